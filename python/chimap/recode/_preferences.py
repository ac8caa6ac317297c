"""Rankings and paired comparisons, as counts of wins and losses."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from typing import Any, Literal

import numpy as np

from .._base.errors import InputError, place, quote
from .._base.options import choice
from .._base.types import Floats, Labels, LabelTuple
from .._inputs.alignment import in_order, read_variables, refuse_gaps, select
from .._inputs.answers import read_answers
from .._inputs.levels import places_among
from .._inputs.table import Table
from .._inputs.variables import Variable, Variables, as_categories
from ._measurements import Missing, numeric_columns
from ._recoded import Recoded, poles


def _doubled(
    losses: Floats, wins: Floats, rows: Labels | None, items: LabelTuple, by: str
) -> Table:
    if choice("by", by, ("columns", "rows")) == 0:
        return Table(np.stack([losses, wins], axis=2).reshape(len(wins), -1), rows, poles(items))
    labels = poles(rows or range(len(wins)))
    return Table(np.vstack([losses, wins]), labels[::2] + labels[1::2], items)


def _rankings(variables: Variables, by: str) -> Table:
    columns = numeric_columns(
        variables, "a ranking must be complete, so fill it in or drop the row"
    )
    ranks, count = np.column_stack([column.values for column in columns]), len(columns)
    if len(bad := np.flatnonzero((np.sort(ranks) != np.arange(1, count + 1)).any(axis=1))):
        shown = ", ".join(f"{rank:g}" for rank in ranks[bad[0]])
        raise InputError(
            f"{place(int(bad[0]), -1, columns[0].rows)}: {quote(shown)} is not a ranking, which "
            f"has each of 1 to {count} once; correct it, or use double_ratings if ties are meant"
        )
    names = tuple(column.name for column in columns)
    return _doubled(ranks - 1, count - ranks, columns[0].rows, names, by)


def _new_rankings(names: LabelTuple, named: bool, by: str, data: Any) -> Table:
    return _rankings(select(data, "variable", names, named), by)


def double_rankings(x: Any, by: Literal["columns", "rows"] = "columns") -> Recoded:
    """Each rank as the numbers of items that were preferred to it (-) and that it beat (+).

    Parameters
    ----------
    x : data frame, array or dict of columns
        A row for each respondent and a column for each item. Rank 1 is the best.
    by : {"columns", "rows"}
        Each item gets two columns; or each respondent two rows, with all the - rows first.

    Examples
    --------
    >>> chimap.recode.double_rankings([[3, 1, 2]]).values
    array([[2., 0., 0., 2., 1., 1.]])
    """
    variables = read_variables(x, "variable")
    names = tuple(column.name for column in variables.columns)
    return Recoded(_rankings(variables, by), {}, partial(_new_rankings, names, variables.named, by))


def _comparisons(columns: list[Variable], pairs: list[LabelTuple], by: str, missing: str) -> Table:
    items = {
        item: k for k, item in enumerate(dict.fromkeys(item for pair in pairs for item in pair))
    }
    wins, games = np.zeros((len(columns[0].values), len(items))), np.zeros(len(items))
    for column, (first, second) in zip(columns, pairs, strict=True):
        if missing == "raise":
            refuse_gaps(column, "comparison", 'fill it in, or pass missing="average" for a draw')
        outcomes = places_among(
            column, "comparison", (first, second, None), "the winner must be one of the pair"
        )
        share = np.array([1.0, 0.0, 0.5])[outcomes]
        wins[:, items[first]] += share
        wins[:, items[second]] += 1 - share
        games[[items[first], items[second]]] += 1
    return _doubled(games - wins, wins, columns[0].rows, tuple(items), by)


def _new_comparisons(
    pairs: dict[Hashable, LabelTuple], named: bool, by: str, missing: str, data: Any
) -> Table:
    columns = in_order(select(data, "comparison", list(pairs), named, as_categories), "comparison")
    return _comparisons(columns, list(pairs.values()), by, missing)


def paired_comparisons(
    winners: Any,
    pairs: Any,
    by: Literal["columns", "rows"] = "columns",
    *,
    missing: Missing = "raise",
) -> Recoded:
    """Each item's numbers of losses (-) and wins (+) in each respondent's comparisons.

    ``learned`` has each column's pair.

    Parameters
    ----------
    winners : data frame, array or dict of columns
        A row for each respondent and a column for each comparison, holding the preferred item.
    pairs : list of (item, item)
        The two items of each column.
    by : {"columns", "rows"}
        As in `double_rankings`.
    missing : {"raise", "average"}
        "average" counts a missing answer as half a win for each item.

    Examples
    --------
    >>> chimap.recode.paired_comparisons([["B", "A", "B"]], [("A", "B"), ("A", "C"), ("B", "C")])
    Table of 1 row x 6 columns
       A-  A+  B-  B+  C-  C+
    0   1   1   0   2   2   0
    """
    choice("missing", missing, ("raise", "average"))
    columns, named = read_answers(winners, "category")
    try:
        couples = [tuple(pair) for pair in pairs]
        valid = len(couples) == len(columns) and all(
            len(pair) == len(set(pair)) == 2 for pair in couples
        )
    except TypeError:
        valid = False
    if not valid:
        raise InputError(
            f"pairs must hold two different items for each of the {len(columns)} columns of "
            f"winners; got {quote(pairs)}"
        )
    learned = {column.name: pair for column, pair in zip(columns, couples, strict=True)}
    table = _comparisons(columns, couples, by, missing)
    return Recoded(table, learned, partial(_new_comparisons, learned, named, by, missing))
