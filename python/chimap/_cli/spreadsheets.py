"""Tables as CSV and Excel files, in which no label can act as a formula."""

from __future__ import annotations

import codecs
import csv
import re
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np

from .._base.errors import InputError
from .._base.extras import need
from .._base.report import spelled
from .as_tables import Block

_EXCEL_ROWS, _EXCEL_COLUMNS, _EXCEL_CHARACTERS = 2**20, 2**14, 32767
_ROWS_AT_ONCE = 1000
#: What a spreadsheet would compute, unless it is just a signed number.
_FORMULA = re.compile(r"\s*(?![-+]\d+(\.\d+)?\Z)[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r]")
#: What XML cannot hold.
_UNWRITABLE = re.compile(r"[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def _header(blocks: list[Block]) -> list[str]:
    return ["kind", "label", *{name: None for block in blocks for name in block.columns}]


def _rows(blocks: list[Block]) -> Iterator[tuple[str, str, list[float | None]]]:
    names = _header(blocks)[2:]
    for kind, labels, columns in blocks:
        absent = np.full(len(labels), np.nan)
        for first in range(0, len(labels), _ROWS_AT_ONCE):
            span = slice(first, first + _ROWS_AT_ONCE)
            values = np.column_stack([columns.get(name, absent)[span] for name in names])
            cells = np.where(np.isfinite(values), values, np.array(None))
            for name in {"cluster", "size"}.intersection(columns):
                if columns[name].dtype.kind == "i":
                    cells[:, names.index(name)] = columns[name][span]
            for label, row in zip(labels[span], cells.tolist(), strict=True):
                yield kind, spelled(label), row


def write_csv(file: BinaryIO, blocks: list[Block], separator: str) -> None:
    """With a byte-order mark, without which Excel would not take it for UTF-8."""
    text = codecs.getwriter("utf-8-sig")(file, "backslashreplace")
    writer = csv.writer(text, delimiter=separator)
    writer.writerow(_header(blocks))
    # A spreadsheet may split at another mark than ours, so a label must not start a formula there.
    quoting = csv.writer(text, delimiter=separator, quoting=csv.QUOTE_NONNUMERIC)
    for kind, label, row in _rows(blocks):
        cells = [kind, "'" * bool(_FORMULA.match(label)) + label, *row]
        (quoting if re.search(r"[;,\t]", label) else writer).writerow(cells)


def _for_excel(label: str) -> str:
    """A spreadsheet would show _x0041_ as A, unless its first underscore is escaped likewise."""
    text = _UNWRITABLE.sub(lambda char: repr(char[0])[1:-1], label)
    return re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text)


def write_excel(file: BinaryIO, tables: dict[str, list[Block]]) -> None:
    openpyxl = need("openpyxl", "excel", "writing an Excel file")
    for name, blocks in tables.items():
        size = 1 + sum(len(block.labels) for block in blocks), len(_header(blocks))
        if size[0] > _EXCEL_ROWS or size[1] > _EXCEL_COLUMNS:
            raise InputError(
                f"the table of {name} has {size[0]:,} x {size[1]:,} cells, which is more than an "
                "Excel sheet holds; write .csv, or ask for fewer --axes"
            )
        labels = (_for_excel(spelled(own)) for block in blocks for own in block.labels)
        if any(len(label) > _EXCEL_CHARACTERS for label in labels):
            raise InputError("a label is longer than an Excel cell holds; write .csv")

    book = openpyxl.Workbook(write_only=True)
    for name, blocks in tables.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "C2"
        for letter, width in (("A", 20), ("B", 28)):
            sheet.column_dimensions[letter].width = width
        sheet.append(_header(blocks))
        for kind, label, row in _rows(blocks):
            cell: Any = openpyxl.cell.WriteOnlyCell(sheet, _for_excel(label))
            cell.data_type, cell.number_format = "s", "@"
            sheet.append([kind, cell, *row])
    book.save(file)
