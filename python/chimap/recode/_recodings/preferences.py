"""The codings of rankings and paired comparisons, as counts of wins and losses."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base.errors import InputError, place, quote
from ..._base.options import choice
from ..._base.types import Floats, Labels, LabelTuple
from ..._inputs.alignment import in_order, refuse_gaps, select
from ..._inputs.levels import places_among
from ..._inputs.table import Table
from ..._inputs.variables import Variable, Variables, as_categories
from .measurements import numeric_columns, poles

SIDES = ("columns", "rows")


def item_columns(items: Labels, by: str) -> Labels:
    """The column labels: two for each item, unless it is the rows that are doubled."""
    return tuple(poles(items)) if choice("by", by, SIDES) == 0 else items


def items_of(pairs: Iterable[LabelTuple]) -> LabelTuple:
    return tuple(dict.fromkeys(item for pair in pairs for item in pair))


def _doubled(losses: Floats, wins: Floats, rows: Labels | None, columns: Labels, by: str) -> Table:
    if by == "columns":
        return Table(np.stack([losses, wins], axis=2).reshape(len(wins), -1), rows, columns)
    labels = poles(rows or range(len(wins)))
    return Table(np.vstack([losses, wins]), labels[::2] + labels[1::2], columns)


@dataclass(frozen=True)
class Rankings:
    items: Labels
    #: Whether the items came with names.
    named: bool
    columns: Labels
    #: The side that is doubled.
    by: str

    @property
    def learned(self) -> dict[Hashable, Any]:
        return {}

    def __call__(self, data: Any) -> Table:
        return self.table(select(data, "variable", self.items, self.named))

    def table(self, variables: Variables) -> Table:
        items = numeric_columns(
            variables, "a ranking must be complete, so fill it in or drop the row"
        )
        ranks, count = np.column_stack([item.values for item in items]), len(items)
        if len(bad := np.flatnonzero((np.sort(ranks) != np.arange(1, count + 1)).any(axis=1))):
            shown = ", ".join(f"{rank:g}" for rank in ranks[bad[0]])
            raise InputError(
                f"{place(int(bad[0]), -1, items[0].rows)}: {quote(shown)} is not a ranking, which "
                f"has each of 1 to {count} once; correct it, or use double_ratings if ties are "
                "meant"
            )
        return _doubled(ranks - 1, count - ranks, items[0].rows, self.columns, self.by)


@dataclass(frozen=True)
class Comparisons:
    #: The pair of items of each comparison.
    learned: dict[Hashable, LabelTuple]
    #: Whether the comparisons came with names.
    named: bool
    columns: Labels
    #: The side that is doubled.
    by: str
    missing: str

    def __call__(self, data: Any) -> Table:
        given = select(data, "comparison", list(self.learned), self.named, as_categories)
        return self.table(in_order(given, "comparison"))

    def table(self, winners: list[Variable]) -> Table:
        items = {item: k for k, item in enumerate(items_of(self.learned.values()))}
        wins, games = np.zeros((len(winners[0].values), len(items))), np.zeros(len(items))
        for winner, (first, second) in zip(winners, self.learned.values(), strict=True):
            if self.missing == "raise":
                remedy = 'fill it in, or pass missing="average" for a draw'
                refuse_gaps(winner, "comparison", remedy)
            outcomes = places_among(
                winner, "comparison", (first, second, None), "the winner must be one of the pair"
            )
            share = np.array([1.0, 0.0, 0.5])[outcomes]
            wins[:, items[first]] += share
            wins[:, items[second]] += 1 - share
            games[[items[first], items[second]]] += 1
        return _doubled(games - wins, wins, winners[0].rows, self.columns, self.by)
