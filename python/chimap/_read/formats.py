"""Which reader a file goes to. Its contents decide, and not its name."""

from __future__ import annotations

import re
from pathlib import Path

from .._base.errors import InputError
from .._inputs.table import Table
from .cornell import is_cornell, read_cornell
from .encoding import as_utf8
from .excel import is_workbook, read_sheet
from .layout import Layout, find_layout
from .options import Options
from .picks import picked
from .records import read_records
from .sheet import delimited
from .source import read_bytes
from .strays import note_strays
from .totals import without_totals
from .wide import read_wide

_FOR_SHEETS = ["sheet", "long", "row_labels", "header", "skip_lines", "separator", "decimal"]


def _refuse_unused(path: Path, kind: str, names: list[str], options: Options) -> None:
    for name in names:
        if getattr(options, name) is not None:
            raise InputError(f"{path} is {kind}, so {options.spell(name)} does not apply")


def open_file(path: Path, options: Options) -> Layout | Table:
    """A table, if the format leaves nothing open."""
    data = read_bytes(path)
    if is_workbook(data):
        return find_layout(read_sheet(path, data, options), options)
    text = as_utf8(path, data, options)
    del data
    if re.match(rb"(?i)\s*%%?MatrixMarket", text[:100]):
        from .matrix_market import read_matrix_market

        _refuse_unused(path, "a Matrix Market file", _FOR_SHEETS, options)
        return read_matrix_market(path, text, options)
    if is_cornell(text):
        _refuse_unused(path, "a Cornell file", _FOR_SHEETS, options)
        return read_cornell(path, text)
    _refuse_unused(path, "text", ["sheet"], options)
    sheet = delimited(str(path), text, options.separator, options.skip_lines or 0)
    return find_layout(sheet, options)


def read_file(path: Path, options: Options) -> Table:
    opened = open_file(path, options)
    if isinstance(opened, Table):
        part = picked(opened, options)
    elif options.long is not None:
        part = picked(read_records(opened, options.long, options), options)
    else:
        part = read_wide(opened, options)
    is_wide = not isinstance(opened, Table) and options.long is None
    del opened
    if 0 in part.table.shape:
        raise InputError(f"{path}: no rows or no columns are left to read")
    table = without_totals(str(path), part, options)
    if is_wide:
        note_strays(str(path), table, options)
    return table.T if options.transpose else table
