"""Which points of a picture get their names."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np

from .._base.errors import InputError, listing, quote, warn
from .._base.options import is_integer
from .._base.report import spelled
from .._base.types import Floats, Labels, Positions
from .._inputs.labels import plain

LabelChoice: TypeAlias = Literal["auto", "all", "none"] | int | Iterable[Hashable]

CROWDED = 30
_MOST_IN_A_CROWD, _MOST = 25, 500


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

    def chosen(self, labels: Labels, shares: Floats, placed: Any) -> Positions:
        """Those of the `placed` points to name, by falling share."""
        points, rule = np.flatnonzero(placed), self._rule
        if self._wanted is not None:
            points = points[[spelled(labels[k]) in self._wanted for k in points]]
        most = {"auto": len(points), "all": len(points), "none": 0}.get(rule, rule)
        if rule == "auto" and len(points) > CROWDED:
            most = _MOST_IN_A_CROWD
            points = points[shares[points] > shares[points].mean() * (1 + 1e-9)]
        if min(most, len(points)) > _MOST:
            warn(
                f"{len(points):,} labels cannot be read in one picture; the first {_MOST} are tried"
            )
        return points[np.argsort(-shares[points], kind="stable")[: min(most, _MOST)]]
