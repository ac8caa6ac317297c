"""A sheet of an Excel workbook, rewritten as delimited text so that the same rules apply."""

from __future__ import annotations

import datetime
import io
import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from .._base.errors import InputError, listing, quote, warn
from .._base.extras import need
from .options import Options
from .sheet import Sheet

_OLD_FORMAT, _ZIP = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"
_MOST_ROWS, _MOST_NOTES = 2**20, 20
_MOST_CELLS = 200_000_000
_MOST_SPAN, _ANY_SPAN = 1000, 20_000_000  # Cells spanned for each one that is filled.


class _Tab(NamedTuple):
    name: str
    visible: bool
    rows: Callable[[], Iterable[Iterable[Any]]]


def is_workbook(data: bytes) -> bool:
    return data.startswith((_OLD_FORMAT, _ZIP))


def _new_tabs(data: bytes) -> list[_Tab]:
    openpyxl = need("openpyxl", "excel", "reading an Excel file")

    def cells(name: str, results: bool) -> Any:
        book = books[results] = books.get(results) or open_book(results)
        book[name].reset_dimensions()  # Some programs state them wrongly.
        return book[name].iter_rows(values_only=not results)

    def open_book(results: bool) -> Any:
        return openpyxl.load_workbook(io.BytesIO(data), True, data_only=results, keep_links=False)

    def is_formula(cell: Any) -> bool:
        return cell.startswith("=") if isinstance(cell, str) else hasattr(cell, "ref")

    def rows(name: str) -> Iterator[Iterable[Any]]:
        """A formula that was never computed stays as it is, and is not taken for a blank."""
        results = None
        for i, row in enumerate(cells(name, False)):
            if results is None and any(map(is_formula, filter(None, row))):
                results = islice(cells(name, True), i, None)
            if results is not None:
                row = [
                    own if cell.value is None and cell.data_type != "str" else cell.value
                    for own, cell in zip(row, next(results), strict=True)
                ]
            yield row

    books = {False: open_book(False)}
    return [
        _Tab(tab.title, tab.sheet_state == "visible", partial(rows, tab.title))
        for tab in books[False].worksheets
    ]


def _old_tabs(data: bytes) -> list[_Tab]:
    xlrd = need("xlrd", "excel", "reading an Excel file")
    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def rows(tab: Any) -> Iterator[Iterable[Any]]:
        return (map(value, row) for row in tab.get_rows())

    return [_Tab(tab.name, tab.visibility == 0, partial(rows, tab)) for tab in book.sheets()]


def _field(cell: Any) -> str:
    if cell is None:
        return ""
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        cell = cell.date()
    text = str(cell).upper() if isinstance(cell, bool) else str(cell)
    return text if text.isalnum() or not text else '"' + text.replace('"', '""') + '"'


def _as_sheet(name: str, tab: _Tab) -> Sheet:
    lines, filled, width, fractions = [], 0, 0, False
    for row in map(list, tab.rows()):
        fractions = fractions or any(type(cell) is float and cell % 1 for cell in row)
        fields = list(map(_field, row))
        lines.append(("\t".join(fields), len(fields)))
        filled, width = filled + len(fields) - fields.count(""), max(width, len(fields))
        span = len(lines) * width
        if len(lines) > _MOST_ROWS or span > min(_MOST_CELLS, max(_ANY_SPAN, _MOST_SPAN * filled)):
            raise InputError(
                f"{name} spans {len(lines):,} x {width:,} cells or more, which is past the limit; "
                "delete stray cells far from the table, or save it as CSV"
            )
    padded = (line + "\t" * (width - max(length, 1)) for line, length in lines)
    sheet = Sheet(name, "\n".join(padded).encode(errors="replace"), "\t", is_excel=True)
    sheet.has_true_fractions = fractions
    return sheet


def _breadth(tab: _Tab) -> int:
    """0 for an empty sheet, 1 or 2 for a few notes in that many columns, and 3 for a table."""
    most = pairs = 0
    for row in islice(tab.rows(), _MOST_ROWS):
        filled = sum(cell not in (None, "") for cell in row)
        most, pairs = max(most, filled), pairs + (filled == 2)
        if most > 2 or pairs > _MOST_NOTES:
            return 3
    return most


def _choose(path: Path, tabs: list[_Tab], options: Options) -> _Tab:
    wanted, names = options.sheet, [tab.name for tab in tabs]
    if wanted is None:
        used = [(breadth, tab) for tab in tabs if tab.visible and (breadth := _breadth(tab))]
        if not used:
            raise InputError(f"{path} is empty")
        chosen = max(used, key=lambda own: own[0])[1]
        if others := [quote(tab.name) for _, tab in used if tab is not chosen]:
            warn(
                f"{path}: sheet {quote(chosen.name)} was read; {options.spell('sheet')} picks "
                f"another of {listing(others, len(others))}"
            )
        return chosen
    if isinstance(wanted, str):
        if wanted in names:
            return tabs[names.index(wanted)]
        if options.in_shell and wanted.isdecimal() and 1 <= int(wanted) <= len(tabs):
            return tabs[int(wanted) - 1]
    elif -len(tabs) <= wanted < len(tabs):
        return tabs[wanted]
    raise InputError(
        f"{path} has no sheet {quote(wanted)}; it has {listing(map(quote, names), len(names))}"
    )


def read_sheet(path: Path, data: bytes, options: Options) -> Sheet:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # About styles and extensions.
            tabs = _new_tabs(data) if data.startswith(_ZIP) else _old_tabs(data)
            tab = _choose(path, tabs, options)
            return _as_sheet(f"{path}, sheet {quote(tab.name)}", tab)
    except (InputError, ImportError, MemoryError, Warning):
        raise
    except Exception as error:  # The two libraries raise errors of many types for a broken file.
        raise InputError(
            f"{path} cannot be opened as a workbook ({quote(str(error))}); it may be cut off or "
            "have a password, so save it again as .xlsx or CSV"
        ) from None
