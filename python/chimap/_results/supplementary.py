"""The supplementary points that a fit keeps, and variables placed by its rows."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import InputError, quote
from .._base.types import Floats, LabelTuple
from .._inputs.alignment import refuse_gaps
from .._inputs.variables import Variable, levels_of
from .points import Points, side_of, supplementary

#: The remedy for a supplementary row with an answer that no active one gave.
UNKNOWN_IN_CALL = 'make the row active, or place it with project_rows(unknown="ignore")'


class Supplementary(NamedTuple):
    rows: Points | None = None
    columns: Points | None = None
    categories: Points | None = None
    #: Their principal coordinates are their correlations with the axes.
    numbers: Points | None = None

    def present(self) -> Iterator[tuple[str, Points]]:
        pairs = zip(self._fields, self, strict=True)
        return ((role, points) for role, points in pairs if points is not None)

    def category_names(self) -> list[Hashable]:
        labels: list[Any] = list(self.categories or ())
        return list(dict.fromkeys(name for name, _ in labels))

    def column_names(self) -> set[Hashable]:
        """Those of the data that were not analysed."""
        return {*(self.columns or ()), *self.category_names(), *(self.numbers or ())}


def category_means(rows: Points, questions: list[Variable]) -> tuple[LabelTuple, Floats, Floats]:
    """The categories that have a mass, those masses, and their members' mean principal coordinates.

    A missing answer is a category.
    """
    weighted = np.nan_to_num(rows.masses[:, None] * rows.principal)
    labels: list[Hashable] = []
    parts: list[Floats] = []
    for question in questions:
        levels = levels_of(question)
        codes = question.values.astype(np.int64) % len(levels)
        sums = np.empty((len(levels), weighted.shape[1] + 1))
        for k, own in enumerate([rows.masses, *weighted.T]):
            sums[:, k] = np.bincount(codes, own, len(levels))
        labels += [(question.name, levels[k]) for k in np.flatnonzero(sums[:, 0])]
        parts.append(sums[sums[:, 0] > 0])
    masses, moments = np.hsplit(np.vstack(parts), [1])
    return tuple(labels), masses[:, 0], moments / masses


def category_distances(shares: Floats) -> Floats:
    """From the centroid, as columns of an indicator matrix."""
    return np.sqrt(np.maximum(1 / shares - 1, 0))


def centred(values: Floats, shares: Floats) -> Floats:
    """Less their weighted mean, and in a unit in which no square overflows. They must vary."""
    values = values / np.abs(values).max() - values[0] / np.abs(values).max()
    values /= np.abs(values).max()
    deviations: Floats = values - shares @ values
    return deviations


def refuse_constant(variable: Variable, values: Floats) -> None:
    """`values` are those that count."""
    if len(values) == 0:
        raise InputError(f"variable {quote(variable.name)} is missing in every row; leave it out")
    if values.min() == values.max():
        raise InputError(f"variable {quote(variable.name)} is constant; leave it out")


def weighted_correlations(values: Floats, scores: Floats, weights: Floats) -> Floats:
    """NaN for an axis that does not vary."""
    shares = weights / weights.sum()
    x, y = centred(values, shares), scores - shares @ scores
    spreads = np.sqrt(shares @ x**2 * (shares @ y**2))
    found: Floats = np.clip((shares * x) @ y / np.where(spreads > 0, spreads, np.nan), -1, 1)
    return found


def correlations_with(rows: Points, numbers: list[Variable], remedy: str) -> Floats:
    """Numbers by axes. A row with a missing value is left out for that number."""
    found = np.empty((len(numbers), rows.principal.shape[1]))
    for k, number in enumerate(numbers):
        if number.levels is not None:
            raise InputError(f"variable {quote(number.name)} is categorical; {remedy}")
        refuse_gaps(number, "variable", None)
        present = ~np.isnan(number.values) & (rows.masses > 0)
        refuse_constant(number, values := number.values[present])
        found[k] = weighted_correlations(values, rows.principal[present], rows.masses[present])
    return found


def numbers_as_points(rows: Points, columns: Points, numbers: list[Variable]) -> Points | None:
    if not numbers:
        return None
    found = correlations_with(rows, numbers, "name it in supplementary, not supplementary_numbers")
    names = tuple(number.name for number in numbers)
    return supplementary(found, np.ones(len(numbers)), side_of(columns), names)
