"""Which points of a picture get their names."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from .._base.errors import InputError, listing, quote, warn
from .._base.options import is_integer
from .._base.report import spelled
from .._base.types import Floats, Labels, Positions
from .._inputs.labels import plain
from .._results.dominance import NEARLY_ALL

LabelChoice: TypeAlias = Literal["auto", "all", "none"] | int | Iterable[Hashable]

CROWDED = 30
_MOST_IN_A_CROWD, _MOST_TRIED, _MOST = 25, 120, 500
_BARCODE = re.compile(r"(?<![A-Z])[ACGT]{12,24}(?![A-Z])")


class Chosen(NamedTuple):
    #: By falling share.
    first: Positions
    #: Those to name after them, where there is room.
    spare: Positions


def tell_nothing(labels: Labels) -> bool:
    """Whether they only count the points, from 0 or 1, or are the barcodes of cells."""
    sample = [str(label) for label in labels[:_MOST_TRIED]]
    if all(map(_BARCODE.search, sample)):
        return True
    # Rows may have been dropped, or set aside as supplementary.
    if not all(text.isdecimal() and len(text) < 12 for text in (*sample, str(labels[-1]))):
        return False
    numbers = list(map(int, sample))
    return numbers == sorted(set(numbers)) and int(str(labels[-1])) <= 2 * len(labels)


def stay_unnamed(labels: Labels) -> bool:
    return len(labels) > CROWDED and tell_nothing(labels)


def _falling(points: Positions, values: Floats) -> Positions:
    return points[np.argsort(-values[points], kind="stable")]


class Naming:
    """A checked ``labels=``. `known` has the labels of each set of points."""

    def __init__(self, choice: Any, known: Sequence[Labels]) -> None:
        self._wanted: set[str] | None = None
        if choice is None or isinstance(choice, bool):
            choice = "all" if choice else "none"
        self._rule = choice
        if isinstance(choice, str):
            valid = choice in ("auto", "all", "none")
        elif is_integer(choice):
            valid = choice >= 0
        elif valid := isinstance(choice, Iterable):
            wanted = plain(choice)
            if valid := all(isinstance(label, Hashable) for label in wanted):
                self._wanted, self._rule = set(map(spelled, wanted)), "all"
        if not valid:
            raise InputError(
                "labels must be 'auto', 'all', 'none', a number of points or a list of labels; "
                f"got {quote(choice)}"
            )
        if self._wanted and (
            unknown := self._wanted.difference(*(map(spelled, own) for own in known))
        ):
            shown = listing(sorted(map(quote, unknown)), len(unknown))
            raise InputError(f"labels: no point of this picture is labelled {shown}")

    def chosen(
        self, labels: Labels, shares: Floats, xy: Floats, names: Labels | None = None
    ) -> Chosen:
        """The points to name, of those with finite `xy`. They may be asked for by their `names`."""
        points, rule = np.flatnonzero(np.isfinite(xy).all(axis=1)), self._rule
        if rule == "auto" and len(points) > CROWDED:
            return _in_a_crowd(_falling(points, shares), labels, shares, xy)
        if self._wanted is not None:
            both = ({spelled(labels[k]), spelled((names or labels)[k])} for k in points)
            points = points[[not self._wanted.isdisjoint(own) for own in both]]
        most = {"auto": len(points), "all": len(points), "none": 0}.get(rule, rule)
        if min(most, len(points)) > _MOST:
            warn(
                f"{len(points):,} labels cannot be read in one picture; the first {_MOST} are tried"
            )
        return Chosen(_falling(points, shares)[: min(most, _MOST)], points[:0])


def _in_a_crowd(points: Positions, labels: Labels, shares: Floats, xy: Floats) -> Chosen:
    """`points` are by falling share."""
    own = shares[points]
    if tell_nothing(labels):  # But for a point that makes one of the two axes.
        return Chosen(points[own > NEARLY_ALL / 3 * own.sum()], points[:0])
    count = min(np.count_nonzero(own > own.mean() * (1 + 1e-9)), _MOST_IN_A_CROWD)
    first, spare = points[:count], points[count:]
    if len(points) > _MOST_TRIED:  # The next largest, and the outermost, which catch the eye.
        outer = _falling(spare, np.hypot(*xy.T))[: _MOST_TRIED // 3]
        spare = spare[np.isin(spare, outer) | (np.arange(len(spare)) < _MOST_TRIED // 3)]
    return Chosen(first, spare)
