"""The rows on which a variable is described: those with a value and a weight."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._base.errors import InputError, quote
from ..._base.options import choice
from ..._base.types import Floats, Labels, LabelTuple
from ..._inputs.alignment import column_names, read_variables, refuse_gaps
from ..._inputs.columns import Column
from ..._inputs.variables import Variable, Variables, as_categories, as_variable, without_unused
from ..._results.ordination import Ordination, state_of
from ..._results.supplementary import refuse_constant
from ..canonical.design import review
from ..mixed.result import MixedOrdination, mixture_of
from ..multiple.result import MultipleOrdination

_MISSING_LEVEL = "(missing)"


class Rules(NamedTuple):
    missing: str
    sample_size: str

    def checked(self) -> Rules:
        choice("missing", self.missing, ("exclude", "category", "raise"))
        choice("sample_size", self.sample_size, ("rows", "effective"))
        return self

    def precision(self, weights: Floats) -> float:
        """Kish's effective size over the size that the tests take."""
        kept = weights[weights > 0] / weights.max()
        return float(kept.mean() ** 2 / (kept**2).mean()) if self.sample_size == "rows" else 1.0


def categorical_in(fit: Any, data: Any) -> set[Hashable]:
    """The variables that a fit took as categorical, whatever their types.

    A name that is only a position counts if the data have as many columns as the fit's had.
    """
    if not isinstance(fit, Ordination):
        return set()
    extra = state_of(fit).supplementary
    names, every = set(extra.category_names()), extra.column_names()
    if isinstance(fit, MultipleOrdination):
        names.update(fit.questions)
    elif isinstance(fit, MixedOrdination):
        names.update(name for name, levels in mixture_of(fit).variables() if levels)
    every.update(getattr(fit, "questions", None) or getattr(fit, "variables", None) or fit.columns)
    if any(type(name) is int for name in names) and set(column_names(data, "variable")) != every:
        return {name for name in names if type(name) is not int}
    return names


def read_described(data: Any, known: Labels | None, categorical: Collection[Hashable]) -> Variables:
    def convert(column: Column, noun: str) -> Variable:
        return (as_categories if column.name in categorical else as_variable)(column, noun)

    return read_variables(data, "variable", convert, known)


def without(given: Variables, names: Sequence[Hashable]) -> Variables:
    kept = [own for own in given.columns if own.name not in names]
    if not kept:
        raise InputError("there must be at least one variable to describe by")
    return Variables(kept, given.named)


class Sample(NamedTuple):
    #: A mask, or a slice for all.
    rows: Any
    #: Numbers, or positions in `levels`.
    values: Any
    levels: LabelTuple | None
    #: The rows' weights, which add up to 1.
    shares: Floats
    size: float


def sample_of(variable: Variable, weights: Floats, rules: Rules) -> Sample:
    remedy = 'fill it in, or pass missing="exclude"' if rules.missing == "raise" else None
    refuse_gaps(variable, "variable", remedy)
    values, levels = variable.values, variable.levels
    if levels is not None and rules.missing == "category":
        values = np.where(values < 0, len(levels), values.astype(np.int64))
        levels = (*levels, _MISSING_LEVEL)
    present = (weights > 0) & (~np.isnan(values) if levels is None else values >= 0)
    rows = slice(None) if present.all() else present
    values, shares = values[rows], weights[rows] / weights.max()
    refuse_constant(variable, values)
    shares /= shares.sum()
    if levels is not None:
        used = without_unused(variable._replace(values=values, levels=levels))
        values, levels = used.values, tuple(used.levels or ())
        if len(levels) == len(values):
            raise InputError(
                f"variable {quote(variable.name)} has a different value in every row, so it cannot "
                "be tested; leave it out, or make it the row labels"
            )
        review(variable, "variable")
    size = len(values) if rules.sample_size == "rows" else 1 / (shares @ shares)
    return Sample(rows, values, levels, shares, size)


def typicality(deviations: Floats, variance: Any, shares: Any, size: float) -> Floats:
    """Of the mean of each part of a sample, against that of as many rows drawn without replacement.

    `deviations` are from the whole sample's mean, and `shares` are the parts' of its weight.
    """
    spreads = np.sqrt(variance * np.maximum(1 - shares, 0) / shares)
    return np.asarray(
        deviations * np.sqrt(max(size - 1, 0)) / np.where(spreads > 0, spreads, np.inf)
    )
