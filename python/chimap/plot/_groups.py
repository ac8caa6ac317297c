"""Groups of points, and the look of each."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .._base.errors import InputError
from .._base.types import Labels
from .._inputs.alignment import read_grouping
from .._inputs.matching import Matcher
from .._inputs.variables import without_unused
from .._methods.clusters.result import Clusters
from .._methods.interpret.grouping import as_grouping
from .._results.fitted import BothLabels
from ._style import COLUMNS, FAINT, GREY, GREY_ROWS, MOST_GROUPS, ROWS, Look, group_look


class Groups(NamedTuple):
    #: For each point, its position in the other two.
    codes: Any
    #: None for a single group that needs no legend.
    names: Labels | None
    looks: list[Look]
    #: The code of the points without a group, if there are any.
    missing: int = -1

    @classmethod
    def single(cls, count: int, look: Look, name: str | None = None) -> Groups:
        return cls(np.zeros(count, int), None if name is None else (name,), [look])

    def colours(self) -> Any:
        """Of each point."""
        return np.array([look.colour for look in self.looks])[self.codes]


def read_groups(
    given: Any, labels: Labels | None, count: int, option: str, *, filled: bool = True
) -> Groups:
    """From a value for each point, a dictionary from their labels, or clusters."""
    if isinstance(given, dict):
        known = labels or range(count)
        by_text = {str(label): group for label, group in given.items()}
        if not by_text.keys().isdisjoint(map(str, known)):
            given = [by_text.get(str(label)) for label in known]
    matcher = Matcher(labels, count, "column" if option == "column_groups" else "row")
    _, codes, levels, *_ = without_unused(
        read_grouping(as_grouping(given), option, option, matcher)
    )
    names = [f"cluster {own}" if isinstance(given, Clusters) else own for own in levels or ()]
    if len(names) > MOST_GROUPS:
        raise InputError(
            f"{option} has {len(names):,} different values, and {MOST_GROUPS} can be told apart; "
            "merge some, or cut a measurement into bands"
        )
    looks = [group_look(k, filled) for k in range(len(names))]
    if (codes < 0).any():
        every = (*names, "(missing)")
        return Groups(codes % len(every), every, [*looks, Look(FAINT, ".")], len(names))
    return Groups(codes, tuple(names), looks)


def both_sides(
    labels: BothLabels, counts: tuple[int, int], groups: Any, column_groups: Any
) -> tuple[Groups, Groups]:
    """While one side has groups, the other is grey, so that a colour means one thing."""
    rows = Groups.single(counts[0], ROWS if column_groups is None else GREY_ROWS)
    columns = Groups.single(counts[1], COLUMNS if groups is None else Look(GREY, "^"))
    if groups is not None:
        rows = read_groups(groups, labels[0], counts[0], "groups")
    if column_groups is not None:
        columns = read_groups(
            column_groups, labels[1], counts[1], "column_groups", filled=groups is None
        )
    return rows, columns
