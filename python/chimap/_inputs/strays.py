"""Rows and columns that are not data: totals, stored indexes, identifiers and map coordinates.

A name gives cause, and the values decide: a table of words may well have one called "total".
"""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Iterator
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import name_points, warn
from .._base.types import Floats, Labels
from .sparse import is_sparse, with_checked_indices

# The patterns are compiled on first use, which keeps the import quick.
_LABEL_HEADING = (
    r"(?i)#.*|unnamed: 0|(.*[\W_])?id|no\.|nr\.?|(name|label|code|row|site|plot|station|sample|"
    r"relev[eé]|quadrat|year|otu|asv|sp|species|taxon|gene|document|respondent)s?"
    r"[\W_]?(id|no\.?|nr\.?|name|code|number)?"
)
#: What pandas, Polars, Arrow and R call an index that they have written or read as a column.
_STORED_INDEX = r"Unnamed: 0(\.\d+)*|__index_level_\d+__|\.\.\.1|"
_ROW_NUMBER = r"(?i)index|idx|level_[01]|row_?(nr|names?)|(?-i:X|[a-z]+I[Dd])"
_UNIT = r"([\W_]+([nsew]|dd|deg|degrees|dec|m|wgs84))?\W*"
_COORDINATE = (
    r"(?i)((decimal|geo|gps|site|utm)[\W_]?)?(lat|latitude|lon|lng|longitude|easting|northing)"
    rf"{_UNIT}|(utm|coord|gps)[\W_]?[xyne]|[xy][\W_]?(utm|coord|coordinate)"
)
_LONG = rf"(?i)long{_UNIT}"  # Only beside another coordinate.
_SUM = r"(?i)n|count|all\W.*|total.*"
#: Words that make a label suspect of being a total.
_TOTAL_WORDS = (
    *("total", "sum", "gesamt", "totaal", "celkem", "razem", "yhteensä", "toplam"),
    *("итог", "всего", "合計", "合计", "总计", "總計", "합계"),
)
_TOTAL = (
    r"(?<![^\W\d_])(?:sub|grand|row|col|ins)?"
    rf"(?:{'|'.join(_TOTAL_WORDS)})(?:s|e|es|me|ma|a|i|t|summe|о)?(?![^\W\d_])"  # noqa: RUF001
)
#: These count only as the whole label.
_TOTAL_LABELS = {
    "all",
    "tot",
    "overall",
    "margin",
    "ensemble",
    "somme",
    "soma",
    "totaux",
    "σ",
    "計",
}
_ROUNDED = 0.98  # A total of rounded figures may be this much of their sum.
ENDS = 5  # The rows or columns at either end, where such a label or a grand total would stand.
LEADING = 10  # Columns that could well be identifiers.
_SHORT_TEXT = 1000  # Characters.
_MOST_READ = 2000  # Labels of a frame; of more, only half as many at either end are read.


def is_label_heading(heading: str) -> bool:
    """Whether it says that its column holds labels."""
    return re.fullmatch(_LABEL_HEADING, heading) is not None


@cache
def _identifier() -> re.Pattern[str]:
    heading, number = (pattern.removeprefix("(?i)") for pattern in (_LABEL_HEADING, _ROW_NUMBER))
    return re.compile(f"(?i:{heading}|{number})|{_STORED_INDEX}")


def is_identifier_name(name: Hashable) -> bool:
    return isinstance(name, str) and _identifier().fullmatch(name.lstrip("#")) is not None


def _ends(count: int, first: int) -> set[int]:
    return {*range(count)[:first], *range(count)[-ENDS:]}


def named_as_totals(labels: Any) -> list[int]:
    """The positions of such labels, which are all text."""
    found = {k for k in _ends(len(labels), ENDS) if labels[k].lower().strip("(.)") in _TOTAL_LABELS}
    # One search of all the labels together rules most tables out, and one for a letter is fastest.
    together = "\n".join(labels).lower()
    possible: Iterable[str] = _TOTAL_WORDS
    if len(together) > _SHORT_TEXT:
        possible = (word for word in possible if all(letter in together for letter in word))
    if any(map(together.__contains__, possible)):
        spaced = (re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label).lower() for label in labels)
        found.update(k for k, label in enumerate(spaced) if re.search(_TOTAL, label))
    return sorted(found)


class Suspects(NamedTuple):
    """Positions of labels, by what their names suggest."""

    totals: list[int]
    indexes: list[int]
    identifiers: list[int]
    coordinates: list[int]
    #: "x" with "y", which are names for anything.
    planar: list[int]
    #: Names such as "N", which are totals only if they add up exactly.
    sums: list[int]


def _text(label: Hashable) -> str:
    if isinstance(label, tuple):  # pandas calls a margin ("All", "") or ("count", "All").
        parts = [part for part in label if isinstance(part, str) and part]
        return next((part for part in parts if named_as_totals([part])), (parts or ["-"])[-1])
    return label.strip() if isinstance(label, str) else "-"


def _matching(pattern: str, texts: list[str]) -> list[int]:
    return [k for k, found in enumerate(map(re.compile(pattern).fullmatch, texts)) if found]


@lru_cache(maxsize=64)
def _read_names(labels: Labels) -> Suspects | None:
    if {int}.issuperset(map(type, labels)):  # The test is for speed.
        return None
    texts = list(map(_text, labels))
    indexes = _matching(_STORED_INDEX, texts)
    ends = sorted(_ends(len(texts), LEADING).difference(indexes))
    lower = {text.lower(): k for k, text in enumerate(texts)}
    coordinates = _matching(_COORDINATE, texts)
    if coordinates:
        coordinates = sorted(coordinates + _matching(_LONG, texts))
    planar = [lower["x"], lower["y"]] if "x" in lower and "y" in lower else []
    identifiers = [k for k in ends if is_identifier_name(texts[k]) and k not in planar]
    totals = named_as_totals(texts)
    is_sum = re.compile(_SUM).fullmatch
    sums = [k for k in ends if is_sum(texts[k]) and k not in totals]
    found = Suspects(totals, indexes, identifiers, coordinates, planar, sums)
    return found if any(found) else None


def _read_ends(labels: Labels) -> Suspects | None:
    half, skipped = _MOST_READ // 2, len(labels) - _MOST_READ
    found = _read_names((*labels[:half], *labels[-half:]))
    return found and Suspects(*([k + skipped * (k >= half) for k in own] for own in found))


def suspects_among(labels: Labels | None) -> Suspects | None:
    """None if no name gives cause. That costs little for labels that were seen before."""
    if not labels:
        return None
    try:
        return _read_names(labels) if len(labels) <= _MOST_READ else _read_ends(labels)
    except TypeError:  # A label is not hashable.
        return None


def line(values: Any, k: int) -> Floats:
    """A column of a dense or sparse table."""
    cells = values[:, [k]].toarray()[:, 0] if is_sparse(values) else values[:, k]
    return np.asarray(cells, np.float64)


def _is_total(values: Any, k: int, others: Any, exactly: bool) -> bool:
    """Whether a column is the sum of a run of others, covers the sum of all, or is their mean."""
    own = line(values, k)
    if not own.any() or np.count_nonzero(others) < 2:
        return False
    sums = np.asarray(values.sum(axis=0, dtype=np.float64)).ravel()
    running = np.append(0, sums.cumsum())
    ends = np.minimum(np.searchsorted(running, running[:-1] + sums[k] * (1 - 1e-9)), len(sums))
    starts = np.flatnonzero(np.isclose(running[ends] - running[:-1], sums[k], 1e-9, 0))
    for start, end in zip(starts[-20:], ends[starts[-20:]], strict=True):
        run = np.asarray(values[:, start:end].sum(axis=1, dtype=np.float64)).ravel()
        if end - start > 1 and not start <= k < end and np.allclose(own, run, 1e-9, 0):
            return True
    if exactly:
        return False
    if (own >= _ROUNDED * (values @ others.astype(np.float64))).all():
        return True
    if is_sparse(values) or k != len(others) - 1:
        return False
    rest = values[:, others]
    between = (rest.min(axis=1) <= own * (1 + 1e-9)) & (own <= rest.max(axis=1) * (1 + 1e-9))
    return bool(between.all() and (own % 1).any())


def _is_filled(own: Floats) -> bool:
    """As labels and coordinates are, and as the counts of a rare word or species are not."""
    zeros, steps = np.count_nonzero(own == 0), np.diff(own)
    return bool(zeros <= 1 or (2 * zeros <= len(own) and (steps >= 0).all()))


def _is_labelling(values: Any, k: int, others: Any) -> bool:
    """Whether a column runs in order, numbers things without a gap, or dwarfs the counts."""
    own = line(values, k)
    if not _is_filled(own) or not np.isfinite(own).all():
        return False
    steps, distinct = np.diff(own), np.unique(own)
    if len(distinct) > 1 and ((steps >= 0).all() or (steps <= 0).all()):
        return True
    gapless = (np.diff(distinct) == 1).all() or np.ptp(own) < 2 * len(distinct) == 2 * len(own)
    return bool(gapless or (others.any() and own.min() > values[:, others].max()))


def _are_places(values: Any, planar: list[int], others: Any) -> bool:
    pair = np.column_stack([line(values, k) for k in planar])
    others = others & ~np.isin(np.arange(len(others)), planar)
    if is_sparse(values) or not others.any() or not all(map(_is_filled, pair.T)):
        return False
    rest = values[:, others].astype(np.float64)
    fractional = (2 * np.count_nonzero(pair % 1, axis=0) > len(pair)).all()
    return bool((fractional and not (rest % 1).any()) or pair.min() > 10 * rest.max())


def find_strays(values: Any, suspects: Suspects) -> Iterator[tuple[str, list[int]]]:
    """The columns whose values bear their names out, by the fields of `Suspects`."""
    values = with_checked_indices(values) if is_sparse(values) else values
    others = np.ones(values.shape[1], bool)
    others[[k for own in suspects._replace(planar=[], sums=[]) for k in own]] = False
    with np.errstate(all="ignore"):
        places = [k for k in suspects.coordinates if _is_filled(line(values, k))]
        if len(suspects.coordinates) == len(places) == 1 and not (line(values, *places) % 1).any():
            places = [k for k in places if _is_labelling(values, k, others)]  # LON may be London.
        if suspects.planar and _are_places(values, suspects.planar, others):
            places += suspects.planar
        totals = {*suspects.totals[-50:], *suspects.sums}
        found = {
            "totals": sorted(k for k in totals if _is_total(values, k, others, k in suspects.sums)),
            "indexes": [k for k in suspects.indexes if _is_filled(line(values, k))],
            "identifiers": [k for k in suspects.identifiers if _is_labelling(values, k, others)],
            "coordinates": places,
        }
    return ((kind, own) for kind, own in found.items() if own)


#: For each kind, what one is and what several are.
VERDICTS = {
    "totals": ("a total, which would count things twice", "totals, which would count things twice"),
    "indexes": ("a stored index", "stored indexes"),
    "identifiers": ("an identifier", "identifiers"),
    "coordinates": ("a map coordinate", "map coordinates"),
}


def verdict(kind: str, noun: str, found: list[int], labels: Labels | None) -> str:
    """Such as "column 'id' looks like an identifier"."""
    several = len(found) > 1
    return (
        f"{name_points(noun, found, labels)} look{'s' * (not several)} like "
        + (VERDICTS[kind][several])
    )


def warn_of_strays(
    values: Any, rows: Labels | None, columns: Labels | None, stored_index: Labels = ()
) -> None:
    """For a frame, whose cells are all kept. `stored_index` names columns that are known as one."""
    if stored_index and columns is not None:
        known = [k for k, name in enumerate(columns) if name in stored_index]
        warn(
            f"{name_points('column', known, columns)}, in which pandas stored its index, was taken "
            "as data; drop it, or pass the pandas frame"
        )
    for noun, labels in (("column", columns), ("row", rows)):
        if labels is None or (suspects := suspects_among(labels)) is None or 0 in values.shape:
            continue
        for kind, found in find_strays(values if noun == "column" else values.T, suspects):
            if found := [k for k in found if labels[k] not in stored_index]:
                them = "them" if found[1:] else "it"
                labelling = noun == "column" and kind in ("indexes", "identifiers")
                warn(
                    f"{verdict(kind, noun, found, labels)}; if so, drop {them}"
                    f"{f' or make {them} the row labels' * labelling}, as every cell of a frame is "
                    "taken as data"
                )
