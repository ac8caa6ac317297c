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


def tidy(label: str) -> str:
    """Without differences that cannot be seen, so that files from different systems match."""
    label = label.replace("\N{NO-BREAK SPACE}", " ").strip().strip("\0\ufeff\N{ZERO WIDTH SPACE}")
    return unicodedata.normalize("NFC", label)


def quoted(text: str) -> str:
    """As a field of delimited text."""
    return text if text.isalnum() or not text else '"' + text.replace('"', '""') + '"'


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
        #: The formulas that stand in it for want of their results.
        self.uncomputed: set[str] = set()
        self._starts: dict[tuple[int, int], list[str]] = {}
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

    def start_of(self, record: Any, count: int) -> list[str]:
        """Its first fields; blank ones, past its end. Each dialect asks, so they are kept."""
        if (key := (int(record["start"]), count)) not in self._starts:
            self._starts[key] = self.texts(record, range(count))
        return self._starts[key]

    def lines_of(self, record: Any) -> int:
        """How many it takes, as a quoted field may hold line breaks."""
        texts = [] if self.is_excel else self.fields(record)
        return 1 + sum(len(re.findall("\r\n?|\n", text)) for text in texts)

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
