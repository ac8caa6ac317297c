"""A clean CSV file: UTF-8, commas, and labels in the first line and the first column."""

from __future__ import annotations

import csv
import io
import math
from pathlib import Path

import numpy as np

from ._dense import reads_as_number
from ._errors import InputError, quote, warn
from ._table import Table


def _records(path: Path) -> list[tuple[int, list[str]]]:
    """The lines that are not blank, with their numbers."""
    try:
        text = path.read_bytes().decode("utf-8-sig")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}, line {line}: this is not UTF-8 text; save it as CSV UTF-8"
        ) from None
    reader = csv.reader(io.StringIO(text, newline=""), strict=True)
    try:
        return [(reader.line_num, fields) for fields in reader if any(map(str.strip, fields))]
    except csv.Error as error:
        raise InputError(
            f"{path}, line {reader.line_num}: this is not valid CSV ({error})"
        ) from None


def _number(field: str, where: str, column: str) -> float:
    try:
        value = float(field)
    except ValueError:
        value = math.nan
    if 0 <= value < math.inf and "_" not in field:
        return value
    if not field.strip():
        fault = "the cell is blank; write 0 if nothing was counted"
    elif value < 0:
        fault = f"the cell is negative ({field.strip()}); correct it"
    else:
        fault = f"{quote(field)} is not a finite number; correct it"
    raise InputError(f"{where}, column {quote(column)}: {fault}")


def read_csv(path: Path) -> Table:
    records = _records(path)
    if not records:
        raise InputError(f"{path} is empty")
    (first_line, (corner, *columns)), *body = records
    if not columns:
        raise InputError(
            f"{path}, line {first_line}: there is no comma; the first line must hold the column "
            "labels, separated by commas"
        )
    if reads_as_number(corner):
        raise InputError(
            f"{path}, line {first_line}: it starts with the number {corner}, so the labels seem to "
            "be missing; add a line of column labels, and a first column of row labels"
        )
    if not body:
        raise InputError(f"{path} has column labels but no rows")

    values = np.empty((len(body), len(columns)))
    for i, (line, fields) in enumerate(body):
        where = f"{path}, line {line}"
        if len(fields) != len(columns) + 1:
            raise InputError(
                f"{where}: it has {len(fields)} fields, but line {first_line} has "
                f"{len(columns) + 1}; every line needs a label and one number for each column"
            )
        values[i] = [_number(text, where, columns[j]) for j, text in enumerate(fields[1:])]
    rows = [fields[0] for _, fields in body]
    if corner.strip() and all(map(reads_as_number, rows)):
        warn(f"the first column, {quote(corner)}, holds numbers and was taken as the row labels")
    return Table(values, rows, columns)
