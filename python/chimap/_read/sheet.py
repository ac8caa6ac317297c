"""Records of fields, as every text file and spreadsheet is seen."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from .. import _core
from .._base.options import thread_code
from .._base.types import Floats, Positions

if TYPE_CHECKING:
    from numpy.typing import NDArray

#: As in cpp/text/records.hpp: the offset, the line, the number of fields, how many of them are
#: filled, the first that is, and one past the last.
RECORD = np.dtype(
    {"names": ["start", "line", "length", "filled", "first", "extent"], "formats": [*"qqiiii"]}
)
Records: TypeAlias = "NDArray[Any]"
#: What a cell holds, as in cpp/text/numerals.hpp. A doubtful mark may set off thousands.
WHOLE, POINT, DOUBTFUL_POINT, COMMA, DOUBTFUL_COMMA, BLANK, WORDS = range(7)

SAMPLED_RECORDS = 200
_MOST_TITLES = 10


def tidy(label: str) -> str:
    """Without differences that cannot be seen, so that files from different systems match."""
    label = label.replace("\N{NO-BREAK SPACE}", " ").strip().strip("\0\ufeff\N{ZERO WIDTH SPACE}")
    return unicodedata.normalize("NFC", label)


def _positions(fields: Iterable[int]) -> Positions:
    return np.fromiter(fields, np.int64)


class Sheet:
    """UTF-8 text and its records that are not blank. Fields are always given in rising order."""

    def __init__(
        self, name: str, text: bytes, separator: str, *, is_excel: bool = False, most: int = 2**62
    ) -> None:
        self.name = name
        self.text = text
        self.separator = separator
        self.is_excel = is_excel
        #: Whether some of its fields were stored as fractions, and are written with a point.
        self.has_true_fractions = False
        self.records: Records = _core.split_records(text, separator, most, not is_excel).view(
            RECORD
        )

    def line(self, record: Any) -> str:
        return f"{'row' if self.is_excel else 'line'} {record['line']}"

    def where(self, record: Any) -> str:
        return f"{self.name}, {self.line(record)}"

    def numbers(
        self, records: Records, fields: Iterable[int], threads: int | None = None
    ) -> tuple[Floats, NDArray[np.uint8]]:
        """The value and the kind of each cell."""
        return _core.read_numbers(
            self.text, self.separator, records["start"], _positions(fields), thread_code(threads)
        )

    def texts(self, records: Records, fields: Iterable[int]) -> list[str]:
        """Record by record."""
        starts = np.atleast_1d(records["start"])
        return self._tidy(_core.read_texts(self.text, self.separator, starts, _positions(fields)))

    def fields(self, record: Any) -> list[str]:
        return self.texts(record, range(record["extent"]))

    def levels(
        self, records: Records, fields: Iterable[int], mask: NDArray[np.bool_] | None = None
    ) -> tuple[NDArray[np.int32], list[str]]:
        """Each cell's position among the distinct texts, or -1 outside the mask; and the texts."""
        codes, texts = _core.read_levels(
            self.text, self.separator, records["start"], _positions(fields), mask
        )
        places: dict[str, int] = {}
        merged = [places.setdefault(text, len(places)) for text in self._tidy(texts)]
        if len(places) < len(merged):
            codes = np.array([*merged, -1], np.int32)[codes]
        return codes, list(places)

    def is_prose(self, record: Any) -> bool:
        """Whether each separator in it is followed by a space, as in a sentence."""
        if self.separator not in ",;" or record["filled"] < 2:
            return False
        start, mark = record["start"], self.separator.encode()
        line = self.text[start : start + 1000].splitlines()[0].rstrip(mark)
        return b'"' not in line and line.count(mark) == line.count(mark + b" ")

    def has_numbers(self, record: Any) -> bool:
        """After its first filled field."""
        fields = range(record["first"] + 1, record["extent"])
        return bool((self.numbers(np.atleast_1d(record), fields)[1] < BLANK).any())

    @cached_property
    def _is_ascii(self) -> bool:
        return self.text.isascii()

    def _tidy(self, texts: list[str]) -> list[str]:
        return texts if self._is_ascii else list(map(tidy, texts))


def usual(counts: NDArray[Any]) -> int:
    """The most common of some counts; the largest, in a tie."""
    values, times = np.unique(counts, return_counts=True)
    return int(values[::-1][times[::-1].argmax()])


def _fit(text: bytes, separator: str, skip: int) -> tuple[float, float]:
    """The shares of lines that split alike, and of their later fields that hold numbers."""
    sheet = Sheet("", text, separator, most=SAMPLED_RECORDS + skip)
    records = sheet.records[sheet.records["line"] > skip]
    lengths = records["length"]
    if not (lengths > 1).any():
        return 0, 0
    length = usual(lengths[lengths > 1])
    alike = lengths == length
    first = int(alike.argmax())
    short_header = first > 0 and lengths[first - 1] == length - 1 > 1
    # Above a line that does not split there can only be titles, whatever marks they contain.
    if len(whole := np.flatnonzero(lengths[: min(_MOST_TITLES, len(lengths) // 2)] == 1)):
        alike[: whole[-1]] = False
    kinds = sheet.numbers(records[lengths == length][-20:], range(1, min(length, 1000)))[1]
    return (alike.sum() + short_header) / len(records), float(np.mean(kinds != WORDS))


def _separator(text: bytes, skip: int) -> str:
    """Labels seldom hold tabs, but often commas and spaces, so those must fit better to win."""
    fits = {mark: _fit(text, mark, skip) for mark in "\t;,|"}
    if fits["\t"][0] >= 0.5:
        return "\t"
    best = max(fits, key=lambda mark: fits[mark][0])
    alike, numeric = _fit(text, " ", skip)
    return (
        " "
        if alike > fits[best][0] and (numeric > fits[best][1] or (alike == 1 and not fits[best][0]))
        else best
    )


def delimited(name: str, text: bytes, separator: str | None, skip: int) -> Sheet:
    """With the separator that is given, or that the file declares, or that fits it best."""
    if declared := re.match(rb'(?i)"?sep=([!#-~\t ])"?[,;\t]*(?=[\r\n])', text):
        text, separator = text[declared.end() :], separator or declared[1].decode()
    return Sheet(name, text, separator or _separator(text, min(skip, len(text))))
