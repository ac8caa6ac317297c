"""The terms of a formula as the numeric columns of a regression, for fitted and new sites alike."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping, Sequence
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..._base.errors import InputError, name_points, quote
from ..._base.types import Floats, Labels
from ..._inputs.dense import require_dense_memory
from ..._inputs.variables import Variable, Variables
from .design import Term, Terms, as_levels, coded_columns
from .expressions import Expression, evaluate, variables_in

if TYPE_CHECKING:
    from .formula import Part, Product


class Factor(NamedTuple):
    """A variable or a call, with what was learned of it from the fitted sites."""

    name: Hashable
    expression: Expression
    levels: Labels | None = None
    #: Of orthonormal polynomials, with p_0 = 1 / norm_0 and one more norm than centres:
    #: p_k+1 = ((x - centre_k) p_k - norm_k p_k-1) / norm_k+1.
    centres: tuple[float, ...] = ()
    norms: tuple[float, ...] = ()

    def labels(self, full: bool) -> Labels | None:
        """Of its columns; None for a plain number. Without `full`, the first level has none."""
        if self.levels is not None:
            return self.levels if full else self.levels[1:] or self.levels
        return range(1, len(self.norms)) if self.norms else None


#: The factors of a term, each with whether its first level has a column too.
Coding = tuple[tuple[Factor, bool], ...]


def _values(name: Hashable, tree: Expression, variables: Mapping[Hashable, Variable]) -> Variable:
    variable = evaluate(tree, variables, name)
    if variable.levels is None:
        _require_finite(name, variable.values[None], variable.rows)
    return variable


def _require_finite(name: Hashable, columns: Floats, rows: Labels | None) -> None:
    if len(bad := np.flatnonzero(~np.isfinite(columns).all(axis=0))):
        raise InputError(
            f"{quote(name)} is infinite or undefined in {name_points('row', bad.tolist(), rows)}; "
            "check the values there, and take log1p if there are zeros"
        )


def _numbers(variable: Variable) -> Floats:
    if variable.levels is not None:
        raise InputError(f"{quote(variable.name)} needs numbers, not categories; convert them")
    return variable.values


def _learn(part: Part, variables: Mapping[Hashable, Variable]) -> Factor:
    variable = _values(part.name, part.expression, variables)
    if not part.degree:
        levels = (as_levels(variable) if part.as_categories else variable).levels
        return Factor(part.name, part.expression, levels)
    x = _numbers(variable)
    if (distinct := len(np.unique(x))) <= part.degree:
        raise InputError(
            f"{quote(part.name)} needs more than {part.degree} different values, but there are "
            f"{distinct}; lower the degree"
        )
    before, last = np.zeros(len(x)), np.full(len(x), len(x) ** -0.5)
    centres, norms = [], [math.sqrt(len(x))]
    for _ in range(part.degree):
        centres.append(float(x @ last**2))
        following = (x - centres[-1]) * last - norms[-1] * before
        norms.append(math.hypot(*following))
        before, last = last, following / norms[-1]
    return Factor(part.name, part.expression, None, tuple(centres), tuple(norms))


def _columns(
    factor: Factor, full: bool, variables: Mapping[Hashable, Variable], noun: str
) -> Floats:
    variable = _values(factor.name, factor.expression, variables)
    if not factor.norms:
        labels = factor.labels(full)
        return coded_columns(variable, factor.levels, len(labels) if labels else 1, noun)
    x = _numbers(variable)
    polynomials = [np.zeros(len(x)), np.full(len(x), 1 / factor.norms[0])]
    for centre, before, norm in zip(factor.centres, factor.norms, factor.norms[1:], strict=False):
        polynomials.append(((x - centre) * polynomials[-1] - before * polynomials[-2]) / norm)
    return np.array(polynomials[2:])


def _term(coding: Coding) -> Term:
    first = coding[0][0]
    if len(coding) == 1 and not first.norms:
        return Term(first.name, first.levels)
    name = ":".join(str(factor.name) for factor, _ in coding)
    sides = [own for factor, full in coding if (own := factor.labels(full)) is not None]
    if (size := math.prod(map(len, sides))) > 100_000:
        raise InputError(f"{quote(name)} has {size:,} columns; merge levels, or leave it out")
    return Term(name, None, tuple((name, *own) if own else name for own in product(*sides)))


class FormulaTerms(Terms):
    def __init__(self, codings: Sequence[Coding], noun: str) -> None:
        super().__init__(list(map(_term, codings)), True, noun, picked=True)
        self.codings = list(codings)
        trees = (factor.expression for own in codings for factor, _ in own)
        self.names = list(dict.fromkeys(name for tree in trees for name in variables_in(tree)))

    @classmethod
    def learn(
        cls, products: Sequence[Product], given: Sequence[Product], variables: Variables, noun: str
    ) -> FormulaTerms:
        """A level is left out only where the model, or `given`, has the term without its factor."""
        by_name = {own.name: own for own in variables.columns}
        parts = dict.fromkeys(part for own in products for part in own)
        factors = {part: _learn(part, by_name) for part in parts}
        present = {frozenset(own) for own in ((), *given, *products)}
        codings = [
            tuple((factors[part], frozenset(own) - {part} not in present) for part in own)
            for own in products
        ]
        return cls(codings, noun)

    def encode(self, variables: Variables, count: int) -> Floats:
        shape = len(self.labels), count
        require_dense_memory(shape, "a model with this many terms", "use a shorter formula")
        by_name = {own.name: own for own in variables.columns}
        blocks = [np.empty((0, count))]
        for term, coding in zip(self.terms, self.codings, strict=True):
            block = np.ones((1, count))
            with np.errstate(all="ignore"):
                for factor, full in coding:
                    own = _columns(factor, full, by_name, self.noun)
                    block = (block[:, None] * own).reshape(len(block) * len(own), count)
            _require_finite(term.name, block, variables.columns[0].rows)
            blocks.append(block)
        return np.concatenate(blocks)

    def parents(self) -> list[list[int]]:
        parts = [{factor.name for factor, _ in coding} for coding in self.codings]
        return [[k for k, other in enumerate(parts) if other < own] for own in parts]

    def subset(self, positions: Sequence[int]) -> FormulaTerms:
        return FormulaTerms([self.codings[k] for k in positions], self.noun)
