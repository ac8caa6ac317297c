"""The formats, each told by its contents and not by its name.

A format is a module of this folder and a line in `FORMATS`. Its `read` gives a `Table`; or a
`Sheet`, in which the table is still to be found; or a `Layout` of typed columns.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from importlib import import_module
from typing import Literal, NamedTuple

from ..._base.errors import InputError, listing, quote
from ..._inputs.table import Table
from ..layout import Layout
from ..options import Options
from ..search import find_layout, table_records
from ..sheet import Sheet
from ..source import Source
from .hdf5 import top_names


class Format(NamedTuple):
    name: str
    module: str
    #: What `signature` is matched with: the name of a file in an archive or a folder, a path in an
    #: HDF5 file, the first bytes, or the start of the text.
    told_by: Literal["member", "hdf5", "bytes", "text"]
    signature: str
    #: Those of `_SPECIFIC` that it takes.
    options: Sequence[str] = ()


_COLUMNS = ("long", "row_labels", "cover")
_TEXT = (*_COLUMNS, "header", "skip_lines", "skip_after_header", "separator", "cutoff")
_BOOK = (*_TEXT, "sheet")
_SPECIFIC = (*_BOOK, "features", "layer")
_CORNELL = r"(?i)[^\r\n]*(\r\n?|\n) *(\([ \dXTRP,]*I\d[^\r\n]*\)([ \d][^\r\n]*)?|FREE *)[\r\n]"

FORMATS = (
    Format("an Excel file", "xlsx", "member", r"\[Content_Types\]\.xml\Z", _BOOK),
    Format("an OpenDocument file", "opendocument", "member", r"content\.xml\Z", _BOOK),
    Format("a 10x folder", "tenx", "member", r"(?i).*matrix\.mtx(\.\w+)?\Z", ["features"]),
    Format("an Excel file", "xls", "bytes", "\xd0\xcf\x11\xe0", _BOOK),
    Format("a 10x file", "tenx", "hdf5", r"matrix\Z|.*/gene_names\Z", ["features"]),
    Format("an h5ad file", "h5ad", "hdf5", r"obs\Z", ["layer"]),
    Format("a BIOM file", "biom", "hdf5", r"observation\Z"),
    Format("a Parquet file", "arrow", "bytes", "PAR1[\0-\x1f](?<![\t\n\r])", _COLUMNS),
    Format("a Feather file", "arrow", "bytes", "ARROW1\0|FEA1\0", _COLUMNS),
    Format("an SPSS file", "readstat", "bytes", r"\$FL[23]@\(#\)", _COLUMNS),
    Format("a Stata file", "readstat", "bytes", "<stata_dta>|[h-s][\1\2]\1\0", _COLUMNS),
    Format("a BIOM file", "biom", "text", r'\s*\{\s*"'),
    Format("a Matrix Market file", "matrix_market", "text", r"(?i)\s*%%?MatrixMarket"),
    Format("a Cornell file", "cornell", "text", _CORNELL),
)
_DELIMITED = Format("text", "delimited", "text", "", _TEXT)
#: Those whose libraries have been seen to crash or hang on a damaged file: HDF5 and SPSS.
_FRAGILE = re.compile(rb"\x89HDF|\$FL[23]@")
#: The ways in which programs lay a sheet out. The `find` of each gives a `Layout`, or None.
DIALECTS = ("mothur", "metaphlan", "qiime", "qualtrics", "surveymonkey")


def _matching(told_by: str, texts: Collection[str]) -> Format | None:
    candidates = (own for own in FORMATS if own.told_by == told_by)
    return next(
        (own for own in candidates if any(re.match(own.signature, text) for text in texts)), None
    )


def _by_names(
    source: Source, told_by: str, names: Collection[str], kind: str, remedy: str
) -> Format:
    if (found := _matching(told_by, names)) is None:
        shown = listing(map(quote, names), len(names)) or "nothing"
        raise InputError(f"{source.path} is {kind} that holds {shown}; {remedy}")
    return found


def _format_of(source: Source, options: Options) -> Format:
    if source.members is not None:
        kind, remedy = (
            ("an archive", "unpack the table first")
            if source.head
            else ("a folder", "give the table's file")
        )
        return _by_names(source, "member", source.members, kind, remedy)
    if source.head.startswith(b"\x89HDF"):
        remedy = "only those of 10x, AnnData and BIOM are known, so load it in Python"
        return _by_names(source, "hdf5", top_names(source), "an HDF5 file", remedy)
    if binary := _matching("bytes", [source.head.decode("latin-1")]):
        return binary
    source.decode(options)
    return _matching("text", [source.head.decode("latin-1")]) or _DELIMITED


def _layout_of(sheet: Sheet, options: Options) -> Layout:
    records = table_records(sheet, options)
    by_hand = options.header is False or options.skip_after_header is not None
    for name in () if by_hand else DIALECTS if options.cutoff is None else ["mothur"]:
        found: Layout | None = import_module(f"{__name__}.{name}").find(sheet, records, options)
        if found is not None:
            return found
    options.refuse_unused(sheet.name, "not a mothur shared file", ["cutoff"])
    return find_layout(sheet, records, options)


def open_format(source: Source, options: Options) -> Layout | Table:
    """A table, if the format leaves nothing open."""
    if _FRAGILE.match(source.head):
        from ..trial import try_first

        try_first(open_format, source, options)
    own = _format_of(source, options)
    unused = [name for name in _SPECIFIC if name not in own.options]
    options.refuse_unused(source.path, own.name, unused)
    opened: Sheet | Layout | Table = import_module(f"{__name__}.{own.module}").read(source, options)
    return _layout_of(opened, options) if isinstance(opened, Sheet) else opened
