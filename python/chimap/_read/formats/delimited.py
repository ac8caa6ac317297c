"""Text whose fields are set off by commas, tabs or another mark."""

from __future__ import annotations

import re

import numpy as np

from ..options import Options
from ..sheet import SAMPLED_RECORDS, WORDS, Sheet, usual
from ..source import Source

_MOST_TITLES = 10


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


def read(source: Source, options: Options) -> Sheet:
    """With the separator that is given, or that the file declares, or that fits it best."""
    text, separator = source.data, options.separator
    if declared := re.match(rb'(?i)"?sep=([!#-~\t ])"?[,;\t]*(?=[\r\n])', text):
        text, separator = text[declared.end() :], separator or declared[1].decode()
    skip = min(options.skip_lines or 0, len(text))
    return Sheet(str(source.path), text, separator or _separator(text, skip))
