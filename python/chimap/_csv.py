"""A clean CSV file: UTF-8, commas, and labels in the first line and the first column."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Callable, Container, Hashable
from pathlib import Path

import numpy as np

from ._dense import reads_as_number
from ._errors import InputError, quote, warn
from ._table import Table
from ._types import Labels
from ._variables import Variable, categorical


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


def _labelled_records(path: Path) -> tuple[str, list[str], list[tuple[int, list[str]]]]:
    """The corner, the column labels, and the other lines, which all have the right length."""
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
    for line, fields in body:
        if len(fields) != len(columns) + 1:
            raise InputError(
                f"{path}, line {line}: it has {len(fields)} fields, but line {first_line} has "
                f"{len(columns) + 1}; every line needs a label and one value for each column"
            )
    return corner, columns, body


def read_csv(path: Path, labels_are_checked: bool = False) -> Table:
    corner, columns, body = _labelled_records(path)
    values = np.empty((len(body), len(columns)))
    for i, (line, fields) in enumerate(body):
        where = f"{path}, line {line}"
        values[i] = [_number(text, where, columns[j]) for j, text in enumerate(fields[1:])]
    rows = [fields[0] for _, fields in body]
    if not labels_are_checked and corner.strip() and all(map(reads_as_number, rows)):
        warn(f"the first column, {quote(corner)}, holds numbers and was taken as the row labels")
    return Table(values, rows, columns)


def _in_numeric_order(cells: list[str | None]) -> Labels | None:
    """The levels, if all are numbers, so that 10 follows 9."""
    levels = {cell for cell in cells if cell is not None}
    numeric = all(map(reads_as_number, levels))
    return tuple(sorted(sorted(levels), key=float)) if numeric else None


def read_csv_variables(
    path: Path,
    as_text: Callable[[str], bool],
    only: Container[str] | None = None,
    needs_labels: bool = True,
) -> dict[Hashable, Variable | None]:
    """The columns by name, with None for those outside `only`. Blanks and NA are missing."""
    corner, names, body = _labelled_records(path)
    rows, first = tuple(fields[0] for _, fields in body), 1
    if not needs_labels and corner.strip() and len(set(rows)) < len(rows):
        rows, names, first = tuple(str(line) for line, _ in body), [corner, *names], 0
    variables: dict[Hashable, Variable | None] = {}
    for j, name in enumerate(names, first):
        if name in variables:
            raise InputError(f"{path} has more than one column {quote(name)}; rename one")
        variables[name] = None
        if only is not None and name not in only:
            continue
        cells = [None if (text := fields[j].strip()) in ("", "NA") else text for _, fields in body]
        present = [i for i, cell in enumerate(cells) if cell is not None]
        words = [i for i in present if "_" in str(cells[i]) or not reads_as_number(cells[i])]
        if as_text(name) or 0 < len(words) == len(present):
            variables[name] = categorical(name, cells, rows, _in_numeric_order(cells))
        elif words:
            raise InputError(
                f"{path}, line {body[words[0]][0]}, column {quote(name)}: {quote(cells[words[0]])} "
                "is not a number, but others in the column are; correct it"
                + (", or name the column after --categorical" if needs_labels else "")
            )
        else:
            numbers = [math.nan if cell is None else float(cell) for cell in cells]
            variables[name] = Variable(name, np.array(numbers), None, rows)
    return variables
