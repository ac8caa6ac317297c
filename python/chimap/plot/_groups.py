"""Groups of points, and the look of each."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .._base.errors import InputError
from .._base.types import Labels
from .._inputs.alignment import read_grouping
from .._inputs.matching import Matcher
from .._inputs.variables import without_unused
from .._results.points import Points, given_labels
from ._style import FAINT, MOST_GROUPS, Look, group_look


class Groups(NamedTuple):
    #: For each point, its position in the other two.
    codes: Any
    #: None for a single group that needs no legend.
    names: Labels | None
    looks: list[Look]

    @classmethod
    def single(cls, count: int, look: Look, name: str | None = None) -> Groups:
        return cls(np.zeros(count, int), None if name is None else (name,), [look])


def read_groups(given: Any, points: Points, option: str, *, filled: bool = True) -> Groups:
    """From a value for each point, or a dictionary from their labels."""
    if isinstance(given, dict):
        by_text = {str(label): group for label, group in given.items()}
        if not by_text.keys().isdisjoint(map(str, points.labels)):
            given = [by_text.get(str(label)) for label in points.labels]
    matcher = Matcher(
        given_labels(points), len(points), "column" if option == "column_groups" else "row"
    )
    _, codes, levels, *_ = without_unused(read_grouping(given, option, option, matcher))
    names = list(levels or ())
    if len(names) > MOST_GROUPS:
        raise InputError(
            f"{option} has {len(names):,} different values, and {MOST_GROUPS} can be told apart; "
            "merge some, or cut a measurement into bands"
        )
    looks = [group_look(k, filled) for k in range(len(names))]
    if (codes < 0).any():
        codes = codes % (len(names) + 1)
        names, looks = [*names, "(missing)"], [*looks, Look(FAINT, ".")]
    return Groups(codes, tuple(names), looks)
