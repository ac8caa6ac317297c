"""OpenDocument spreadsheets, through calamine.

It gives a blank for an error and for a formula without a result, does not tell what is hidden, and
allocates all that a repeat count claims. So the XML is surveyed for those first.
"""

from __future__ import annotations

import io
import re
import zipfile
from dataclasses import dataclass, field
from functools import partial
from typing import Any
from xml.parsers import expat

from ..._base.errors import InputError, quote
from ..._base.extras import need
from ..options import Options
from ..sheet import Sheet
from ..source import Source, check_size, opened_as
from .workbook import REMEDY, Formula, Tab, check_span, read_tab

_CELLS = ("table:table-cell", "table:covered-table-cell")
_DRAWING = re.compile(rb"""<(/?)draw:(?:[^<>"']|"[^"<]*"|'[^'<]*')*>""")
_BYTES_PER_CELL = 100


@dataclass
class _Notes:
    name: str
    height: int = 0
    width: int = 0
    #: Cells that are written out, as opposed to repeated.
    filled: int = 0
    hidden: tuple[list[range], list[range]] = field(default_factory=lambda: ([], []))
    #: The rows, the columns and the text of errors and of formulas without a result.
    lost: list[tuple[range, range, str]] = field(default_factory=list)


class _Survey:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.tabs: list[_Notes] = []
        self._rows = self._columns = self._cells = range(0)
        self._size = self._repeats = 0
        self._lacks_result = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        def after(last: range, count: str) -> range:
            return range(last.stop, last.stop + max(int(attributes.get(count, 1)), 1))

        if tag in _CELLS:
            self._cells = after(self._cells, "table:number-columns-repeated")
            self._cell(attributes)
        elif tag == "table:table":
            self.tabs.append(_Notes(attributes.get("table:name", "")))
            self._rows = self._columns = range(0)
        elif tag == "table:table-row":
            self._rows, self._cells = after(self._rows, "table:number-rows-repeated"), range(0)
        elif tag == "table:table-column":
            self._columns = after(self._columns, "table:number-columns-repeated")
        elif tag == "text:p" and self._lacks_result:  # The result is empty text, which has no type.
            self.tabs[-1].lost.pop()
            self._lacks_result = False
        elif tag == "text:s":
            self._size += int(attributes.get("text:c", 1)) * self._repeats
        if attributes.get("table:visibility") in ("collapse", "filter"):
            is_column = tag == "table:table-column"
            self.tabs[-1].hidden[is_column].append(self._columns if is_column else self._rows)

    def _cell(self, attributes: dict[str, str]) -> None:
        formula, tab = attributes.get("table:formula"), self.tabs[-1]
        self._repeats, self._lacks_result = len(self._rows) * len(self._cells), False
        if formula is None and not any(name.startswith("office:") for name in attributes):
            return
        tab.height, tab.width = self._rows.stop, max(tab.width, self._cells.stop)
        tab.filled += 1
        self.text(attributes.get("office:string-value", ""))
        if attributes.get("calcext:value-type") == "error":
            tab.lost.append((self._rows, self._cells, "#ERROR"))
        elif formula is not None and "office:value-type" not in attributes:
            tab.lost.append((self._rows, self._cells, Formula(formula.removeprefix("of:"))))
            self._lacks_result = True

    def text(self, text: str) -> None:
        self._size += len(text) * self._repeats

    def check(self) -> None:
        path = self.source.path
        for tab in self.tabs:
            check_span(f"{path}, sheet {quote(tab.name)}", tab.height, tab.width, tab.filled)
        cells = sum(tab.height * tab.width for tab in self.tabs)
        check_size(path, self._size + cells, self.source.size, _BYTES_PER_CELL * cells)


def _surveyed(source: Source) -> list[_Notes]:
    survey, parser = _Survey(source), expat.ParserCreate()
    parser.StartElementHandler, parser.CharacterDataHandler = survey.start, survey.text
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        if "mimetype" in archive.namelist() and b"spreadsheet" not in archive.read("mimetype"):
            raise InputError(
                f"{source.path} is a document, but no spreadsheet; save the table as one"
            )
        with archive.open("content.xml") as content:
            parser.ParseFile(content)
    survey.check()
    return survey.tabs


def _without_drawings(data: bytes) -> bytes:
    """calamine would add the text of a box to that of the cell on which it stands."""
    with zipfile.ZipFile(io.BytesIO(data)) as old:
        if b"<draw:" not in (xml := old.read("content.xml")):
            return data
        parts, depth, end = [], 0, 0
        for tag in _DRAWING.finditer(xml):
            parts += [xml[end : tag.start()]] * (depth == 0)
            depth, end = depth + (-1 if tag[1] else not tag[0].endswith(b"/>")), tag.end()
        with zipfile.ZipFile(buffer := io.BytesIO(), "w") as new:
            for name in dict.fromkeys(old.namelist()):
                new.writestr(
                    name, b"".join([*parts, xml[end:]]) if name == "content.xml" else old.read(name)
                )
    return buffer.getvalue()


def _rows(book: Any, notes: _Notes) -> list[list[Any]]:
    rows: list[list[Any]] = book.get_sheet_by_name(notes.name).to_python(skip_empty_area=False)
    if notes.lost:
        rows += [[] for _ in range(notes.height - len(rows))]
    for lines, columns, text in notes.lost:
        for i in lines:
            rows[i] += [""] * (columns.stop - len(rows[i]))
            rows[i][columns.start : columns.stop] = [text] * len(columns)
    return rows


def read(source: Source, options: Options) -> Sheet:
    calamine = need("python_calamine", "opendocument", "reading an OpenDocument file")
    with opened_as(source.path, "a spreadsheet", REMEDY):
        notes = {own.name: own for own in _surveyed(source)}
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(_without_drawings(source.data)))
        tabs = [
            Tab(
                own.name,
                own.visible == calamine.SheetVisibleEnum.Visible,
                partial(_rows, book, notes[own.name]),
                partial(getattr, notes[own.name], "hidden"),
            )
            for own in book.sheets_metadata
        ]
        return read_tab(source.path, tabs, options)
