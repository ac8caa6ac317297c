"""Excel's old binary workbooks, through xlrd."""

from __future__ import annotations

import io
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from ..._base.extras import need
from ..options import Options
from ..sheet import Sheet
from ..source import Source, opened_as
from .workbook import REMEDY, Formula, Tab, read_tab


def _check_chains(xlrd: Any, data: bytes) -> None:
    """xlrd would follow a circle of sectors until memory ran out."""

    class Checked(xlrd.compdoc.CompDoc):  # type: ignore[misc]
        def _get_stream(
            self, mem: Any, base: int, sat: Any, size: int, start: int, *more: Any, **named: Any
        ) -> Any:
            sector, steps = start, 0
            while 0 <= sector < len(sat):
                if (steps := steps + 1) > len(sat):
                    raise ValueError("its sectors form a circle")
                sector = sat[sector]
            return super()._get_stream(mem, base, sat, size, start, *more, **named)

    document = Checked(data, logfile=io.StringIO())
    for name in ("Workbook", "Book"):
        document.locate_named_stream(name)


def _open(xlrd: Any, data: bytes) -> Any:
    """Only the formats say what is hidden, and some programs write ones that xlrd refuses."""
    load = partial(xlrd.open_workbook, file_contents=data, logfile=io.StringIO(), ragged_rows=True)
    with suppress(Exception):
        return load(formatting_info=True)
    return load()


def _tabs(data: bytes) -> list[Tab]:
    xlrd = need("xlrd", "excel", "reading an Excel file")
    _check_chains(xlrd, data)
    book = _open(xlrd, data)
    # Libraries save "" as the result of every formula. Unlike spreadsheets, they write no summary.
    is_computed = "SummaryInformation".encode("utf-16-le") in data

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_TEXT and cell.value == "" and not is_computed:
            return Formula("=...")
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def rows(tab: Any) -> Iterator[Iterable[Any]]:
        for row in tab.get_rows():
            cells = list(map(value, row))
            while cells and cells[-1] == "":  # With the formats come blank cells that have one.
                cells.pop()
            yield cells

    def hidden(tab: Any) -> tuple[list[range], list[range]]:
        rows, columns = (
            [range(k, k + 1) for k, own in lines.items() if own.hidden]
            for lines in (tab.rowinfo_map, tab.colinfo_map)
        )
        return rows, columns

    return [
        Tab(tab.name, tab.visibility == 0, partial(rows, tab), partial(hidden, tab))
        for tab in book.sheets()
    ]


def read(source: Source, options: Options) -> Sheet:
    with opened_as(source.path, "a workbook", REMEDY):
        return read_tab(source.path, _tabs(source.data), options)
