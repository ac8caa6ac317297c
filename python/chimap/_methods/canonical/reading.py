"""From the arguments of a canonical analysis to its regression."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from ..._base.errors import InputError, quote
from ..._base.records import FitCodes
from ..._inputs.alignment import read_variables, variable_names
from ..._inputs.by_name import names_in
from ..._inputs.frames import Parts
from ..._inputs.matching import Matcher
from ..._inputs.table import private_copy
from ..._inputs.variables import Variables
from .design import Terms, read_for_rows, warn_if_counted
from .model import Regression

_Side = tuple[Terms, Variables]


def _only(variables: Variables, names: Sequence[Hashable]) -> Variables:
    by_name = {own.name: own for own in variables.columns}
    return Variables([by_name[name] for name in names], True)


def _covariates(covariates: Any, sites: Matcher) -> Variables:
    if covariates is None:
        return Variables([], False)
    return read_for_rows(covariates, "covariate", sites)


def _plain(
    data: Any, covariates: Any, named: list[str], reserved: list[str], sites: Matcher
) -> tuple[_Side, _Side]:
    if named or reserved:
        names = [own for own in variable_names(data, sites.labels, named) if own not in reserved]
        wanted = [*names, *named]
        data = read_variables(data, "predictor", known=sites.labels, wanted=wanted, picked=False)
    tested = read_for_rows(data, "predictor", sites)
    given = _only(tested, named) if named else _covariates(covariates, sites)
    if named:
        tested = Variables([own for own in tested.columns if own.name not in named], True)
    return (Terms.of(given, "covariate"), given), (Terms.of(tested, "predictor"), tested)


def _by_formula(
    text: str, data: Any, covariates: Any, named: list[str], reserved: list[str], sites: Matcher
) -> tuple[_Side, _Side]:
    from .formula import Part, names_in_formula, parse, variables_of
    from .formula_terms import FormulaTerms

    columns = variable_names(data, sites.labels, [*names_in_formula(text), *named])
    if not columns:
        raise InputError("a formula needs variables with names; pass a data frame or a dictionary")
    given_too = [] if named or covariates is None else variable_names(covariates, sites.labels, [])
    conditions, predictors, has_dot = parse(text, columns, [*named, *reserved, *given_too])
    conditions += [(Part.of(name),) for name in named if (Part.of(name),) not in conditions]
    wanted = variables_of([*conditions, *predictors])
    data = read_variables(data, "predictor", known=sites.labels, wanted=wanted, picked=not has_dot)
    read = read_for_rows(data, "predictor", sites)
    tested, given = _only(read, variables_of(predictors)), _only(read, variables_of(conditions))

    more = _covariates(None if named else covariates, sites)
    terms = Terms.of(more, "covariate")
    if conditions:
        for own in more.columns:
            if not more.named or own.name in variables_of(conditions):
                raise InputError(
                    f"beside Condition(), covariate {quote(own.name)} needs a name of its own"
                )
        given = Variables([*more.columns, *given.columns], True)
        conditions = [*((Part.of(own.name),) for own in more.columns), *conditions]
        terms = FormulaTerms.learn(conditions, [], given, "covariate")
    return (
        (terms, given if conditions else more),
        (FormulaTerms.learn(predictors, conditions, tested, "predictor"), tested),
    )


def read_regression(
    parts: Parts,
    predictors: Any,
    covariates: Any,
    formula: str | None,
    codes: FitCodes,
    reserved: Sequence[str] = (),
) -> Regression:
    """`reserved` are columns of `predictors` with another role, which only a formula may name."""
    values, rows, columns = parts
    count = values.shape[0]
    sites = Matcher(rows, count, across=columns)
    named = names_in(covariates, "covariates", predictors, rows, count)
    arguments = predictors, covariates, named, list(reserved), sites
    sides = _plain(*arguments) if formula is None else _by_formula(formula, *arguments)
    if not sides[1][0].terms or count == 0:
        raise InputError("cca needs at least one site and one predictor; without any, use ca")
    for terms, variables in reversed(sides):
        warn_if_counted(parts, variables, terms.noun)
    matrix = np.concatenate([terms.encode(variables, count) for terms, variables in sides])
    both = sides[0][0], sides[1][0]
    return Regression(private_copy(values), *both, matrix, sites.lent or sites.labels, codes)
