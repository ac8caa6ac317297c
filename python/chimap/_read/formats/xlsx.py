"""Excel workbooks, through openpyxl."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from functools import cache, partial
from itertools import islice
from typing import Any

from ..._base.extras import need
from ..options import Options
from ..sheet import Sheet
from ..source import Source, opened_as
from .workbook import REMEDY, Formula, Tab, read_tab

_STRICT = re.compile(rb"purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument)/(main|relationships)")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_GUARDED = "x005F\ufdd0_"  # With a code point that is no character.
_TRUE = rb"""=["'](?:1|true)["']"""
_HIDDEN = re.compile(rb"\shidden" + _TRUE)
_TAG = re.compile(rb"<(?:\w+:)?(row|col)\s([^>]*)>")
_ATTRIBUTE = re.compile(rb"""\b(r|min|max)=["'](\d{1,9})["']""")
_OTHER_RESULT = re.compile(rb"f>\s*<(?:\w+:)?v>(?!0?<)")
#: A cell whose formula gave empty text has an empty value, and one that gave nothing has none.
_WITHOUT_VALUE = re.compile(
    rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Z]+\d+)["'][^<>]*>\s*"""
    rb"<(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*</(?:\w+:)?f>)\s*</"
)


def _for_openpyxl(data: bytes) -> bytes:
    """It lacks the namespaces of strict workbooks, and drops the escape of an underscore."""
    with zipfile.ZipFile(io.BytesIO(data)) as old:
        small = (name for name in old.namelist() if name.endswith((".rels", "sharedStrings.xml")))
        if not any(_STRICT.search(xml) or b"x005F_" in xml for xml in map(old.read, small)):
            return data
        with zipfile.ZipFile(buffer := io.BytesIO(), "w") as new:
            for name in dict.fromkeys(old.namelist()):
                xml = _STRICT.sub(rb"schemas.openxmlformats.org/\1/2006/\2", old.read(name))
                if name.endswith("sharedStrings.xml"):
                    xml = xml.replace(b"x005F_", _GUARDED.encode())
                new.writestr(name, xml)
    return buffer.getvalue()


def _unescaped(cell: Any) -> Any:
    if type(cell) is not str or not ("_x" in cell or _GUARDED in cell):
        return cell
    text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), cell.replace(_GUARDED, "x005F_"))
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _hidden(xml: bytes) -> tuple[list[range], list[range]]:
    """openpyxl does not tell, when it reads a row at a time."""
    rows, columns, last = [], [], 0
    for tag in _TAG.finditer(xml if _HIDDEN.search(xml) else b""):
        numbers = {name: int(number) for name, number in _ATTRIBUTE.findall(tag[2])}
        if tag[1] == b"row":
            last = numbers.get(b"r", last + 1)
        if _HIDDEN.search(b" " + tag[2]):
            if tag[1] == b"row":
                rows.append(range(last - 1, last))
            else:
                columns.append(range(numbers.get(b"min", 1) - 1, numbers.get(b"max", 0)))
    return rows, columns


def _is_formula(cell: Any) -> bool:
    return cell.startswith("=") if isinstance(cell, str) else hasattr(cell, "ref")


def _tabs(data: bytes) -> list[Tab]:
    excel = need("openpyxl.reader.excel", "excel", "reading an Excel file")
    data = _for_openpyxl(data)

    @cache
    def opened(results: bool) -> Any:
        reader = excel.ExcelReader(io.BytesIO(data), True, data_only=results, keep_links=False)
        reader.read()
        return reader

    def cells(name: str, results: bool) -> Any:
        tab = opened(results).wb[name]
        tab.reset_dimensions()  # Some programs state them wrongly.
        return tab.iter_rows(values_only=not results)

    reader = opened(False)
    parts = {tab.name: link.target for tab, link in reader.parser.find_sheets()}
    # A program that computes nothing asks the spreadsheet to, and may save 0 in the meantime.
    asks_again = re.search(
        b"fullCalcOnLoad" + _TRUE, reader.archive.read(reader.parser.workbook_part_name)
    )

    def result(own: Any, cell: Any, without_value: set[bytes], is_stale: bool) -> Any:
        if not _is_formula(own) or own == cell.value:
            return own
        if cell.value is None:
            is_computed = cell.data_type == "str" and cell.coordinate.encode() not in without_value
        else:
            is_computed = not (is_stale and type(cell.value) in (int, float) and cell.value == 0)
        return (
            cell.value
            if is_computed
            else Formula(getattr(own, "text", None) or (own if isinstance(own, str) else "=..."))
        )

    def rows(name: str) -> Iterator[Iterable[Any]]:
        results, without_value, is_stale = None, set(), False
        for i, row in enumerate(cells(name, False)):
            if results is None and any(map(_is_formula, filter(None, row))):
                results = islice(cells(name, True), i, None)
                without_value = set(_WITHOUT_VALUE.findall(xml := reader.archive.read(parts[name])))
                is_stale = bool(asks_again and not _OTHER_RESULT.search(xml))
            if results is not None:
                row = [
                    result(*own, without_value, is_stale)
                    for own in zip(row, next(results), strict=True)
                ]
            yield map(_unescaped, row)

    def hidden(name: str) -> tuple[list[range], list[range]]:
        return _hidden(reader.archive.read(parts[name]))

    return [
        Tab(
            tab.title,
            tab.sheet_state == "visible",
            partial(rows, tab.title),
            partial(hidden, tab.title),
        )
        for tab in reader.wb.worksheets
    ]


def read(source: Source, options: Options) -> Sheet:
    with opened_as(source.path, "a workbook", REMEDY), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # About styles and extensions.
        return read_tab(source.path, _tabs(source.data), options)
