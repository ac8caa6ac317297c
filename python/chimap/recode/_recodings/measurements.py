"""The codings of numeric variables, one variable at a time."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from ..._base.errors import InputError, place, quote
from ..._base.options import choice
from ..._base.types import Floats, Labels
from ..._inputs.alignment import in_order, refuse_gaps, select
from ..._inputs.dense import reads_as_number
from ..._inputs.table import Table, with_signed
from ..._inputs.variables import Variable, Variables

MISSING_NUMBER_RULES = ("raise", "average")


def _as_numbers(column: Variable) -> Variable:
    """Booleans, and numbers with a categorical type, count as numbers here."""
    if column.levels is None:
        return column
    if words := [level for level in column.levels if not isinstance(level, Real)]:
        example = next((word for word in words if not reads_as_number(word)), words[0])
        raise InputError(
            f"variable {quote(column.name)} is not numeric, as it has {quote(example)}; convert "
            "it, or use recode.indicator"
        )
    return column._replace(
        values=np.array([*column.levels, np.nan], float)[column.values], levels=None
    )


def numeric_columns(variables: Variables, remedy: str | None) -> list[Variable]:
    """`remedy` is for missing values; None allows them."""
    columns = [_as_numbers(column) for column in in_order(variables, "variable")]
    for column in columns:
        refuse_gaps(column, "variable", remedy)
    return columns


def remedy_for(missing: str) -> str | None:
    average = choice("missing", missing, MISSING_NUMBER_RULES) == 1
    return None if average else 'fill it in, drop the row, or pass missing="average"'


def poles(names: Iterable[Hashable]) -> list[Hashable]:
    return [f"{name}{sign}" for name in names for sign in "-+"]


def _rating(column: Variable, scale: tuple[float, float, bool]) -> Floats:
    (low, high, reverse), x = scale, column.values
    if len(off := np.flatnonzero((x < low) | (x > high))):
        raise InputError(
            f"variable {quote(column.name)}, {place(int(off[0]), -1, column.rows)}: the rating "
            f"{x[off[0]]:g} is off the scale of {low:g} to {high:g}; if it is a code for "
            "no answer, make it missing"
        )
    return np.column_stack([x - low, high - x] if reverse else [high - x, x - low])


def _ranks(column: Variable, ordered: Floats) -> Floats:
    below, up_to = (np.searchsorted(ordered, column.values, side) for side in ("left", "right"))
    last = len(ordered) - 1
    ranks = np.clip((below + up_to - 1) / 2, 0, last)
    return np.column_stack([last - ranks, ranks])


def _standardized(column: Variable, moments: tuple[float, float]) -> Floats:
    z = (column.values - moments[0]) / moments[1]
    return np.column_stack([(1 - z) / 2, (1 + z) / 2])


def _fuzzy(column: Variable, hinges: Floats) -> Floats:
    levels = np.arange(len(hinges))
    return np.column_stack([np.interp(column.values, hinges, levels == k) for k in levels])


def _crisp(column: Variable, breaks: Floats) -> Floats:
    bands = np.searchsorted(breaks, column.values)
    return np.asarray(bands[:, None] == np.arange(len(breaks) + 1), dtype=np.float64)


#: For each recoder, what codes a variable's values, which may be NaN, with what was learned of it.
CODES: dict[str, Callable[[Variable, Any], Floats]] = {
    "double_ratings": _rating,
    "double_ranks": _ranks,
    "double_standardized": _standardized,
    "fuzzy": _fuzzy,
    "crisp": _crisp,
}


def labels_of(kind: str, name: Hashable, learned: Any) -> list[Hashable]:
    """Those of the columns of one variable."""
    if kind in ("fuzzy", "crisp"):
        return [(name, k + 1) for k in range(len(learned) + (kind == "crisp"))]
    return poles([name])


@dataclass(frozen=True, eq=False)
class Measurements:
    #: The recoder, which is a key of `CODES`.
    kind: str
    #: The scale, sorted values, moments, hinges or breaks of each variable.
    learned: dict[Hashable, Any]
    #: Whether the variables came with names.
    named: bool
    columns: Labels
    #: The column means of the first rows, for missing values; None if those are refused.
    averages: Floats | None

    @property
    def missing(self) -> str:
        return "raise" if self.averages is None else "average"

    def __call__(self, data: Any) -> Table:
        given = select(data, "variable", list(self.learned), self.named)
        variables = numeric_columns(given, remedy_for(self.missing))
        return self.table(variables, coded_blocks(self.kind, variables, self.learned))

    def table(self, variables: list[Variable], blocks: list[Floats]) -> Table:
        """From the `coded_blocks` of the variables, whose missing values are filled in place."""
        if self.averages is not None:
            ends = np.cumsum([block.shape[1] for block in blocks])
            averages = np.split(self.averages, ends[:-1])
            for variable, block, means in zip(variables, blocks, averages, strict=True):
                block[np.isnan(variable.values)] = means
        table = Table(np.hstack(blocks), variables[0].rows, self.columns)
        return with_signed(table, self.kind == "double_standardized")


def coded_blocks(
    kind: str, variables: list[Variable], learned: dict[Hashable, Any]
) -> list[Floats]:
    """The columns of each variable."""
    return [CODES[kind](*pair) for pair in zip(variables, learned.values(), strict=True)]


def column_means(variables: list[Variable], blocks: list[Floats]) -> Floats:
    """Each over the rows in which its variable is present."""
    pairs = zip(variables, blocks, strict=True)
    return np.concatenate([block[~np.isnan(own.values)].mean(axis=0) for own, block in pairs])
