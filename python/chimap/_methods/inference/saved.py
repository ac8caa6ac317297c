"""Permutation tests and bootstraps as trees, and back."""

from __future__ import annotations

import numpy as np

from ..._base.archive import Branch, Tree
from ..._base.options import NULLS
from ..._base.records import NullDraws
from ..._base.saving import nested_form
from ..._base.types import Floats
from ..._results.ordination import Ordination, state_of
from ..._results.saved import get_fitted, put_fitted
from ..multiple.result import MultipleOrdination
from ..multiple.saved import get_multiple
from .coverage import Coverage


def put_bootstrap(fit: Ordination, rows: Coverage | None, columns: Coverage) -> Tree:
    """Only warnings depend on `totals`, `spare` and `mixing`, so they need no later format."""

    def known(side: Coverage, names: str = "replicates covariances totals spare") -> Tree:
        arrays = {name: getattr(side, name) for name in names.split()}
        return {name: array for name, array in arrays.items() if array is not None}

    shared = {"columns": known(columns), **known(columns, "mixing")}
    if rows is None:
        return {"format_version": 2, "survey": nested_form(fit), **shared}
    return {"ordination": put_fitted(state_of(fit)), "rows": known(rows), **shared}


def _totals_from_masses(masses: Floats, grand_total: float, gamma: float) -> Floats | None:
    """A mass is gamma * total / grand total + (1 - gamma) / points, if rounding has kept that."""
    if gamma < 1 and not gamma > 1e-14 * abs(grand_total):
        return None
    return np.rint((masses - (1 - gamma) / len(masses)) / gamma * grand_total)


def get_bootstrap(branch: Branch) -> tuple[Ordination, Coverage | None, Coverage]:
    of_survey = "survey" in branch
    result = (
        MultipleOrdination(*get_multiple(branch["survey"]))
        if of_survey
        else Ordination(get_fitted(branch["ordination"]))
    )
    fit = state_of(result)
    mixing = branch.array("mixing", None, fit.n_axes) if branch.has_array("mixing") else None
    remainder = fit.record.total_inertia - float(fit.record.inertias.sum())

    def side(name: str, gamma: float, draws: int | None) -> Coverage:
        own, points = branch[name], getattr(fit, name)
        shape, spare = points.principal.shape, None
        replicates = own.array("replicates", draws, *shape)
        own.require(len(replicates) > 1, "replicates")
        covariances = own.array("covariances", *shape, fit.n_axes)
        if own.has_array("totals"):
            totals = own.array("totals", len(points))
        else:
            totals = _totals_from_masses(points.masses, fit.record.grand_total, gamma)
        if mixing is not None:
            spare = own.array("spare", len(points), None)
            own.require(fit.n_axes + spare.shape[1] <= len(mixing), "spare")
        return Coverage(
            name[:-1], points, replicates, covariances, totals, spare, mixing, remainder
        )

    if of_survey:
        return result, None, side("columns", 1.0, None)
    rows = side("rows", fit.record.method.gamma, None)
    return result, rows, side("columns", 1.0, len(rows.replicates))


def put_permutation_test(null: str, test: NullDraws) -> Tree:
    names = "statistics", "pvalues", "draws", "total_inertia"
    return {"null": null, **{name: getattr(test, name) for name in names}}


def get_permutation_test(branch: Branch) -> tuple[str, NullDraws]:
    statistics = branch.array("statistics", None)
    return branch.word("null", NULLS), NullDraws(
        statistics=statistics,
        pvalues=branch.array("pvalues", len(statistics)),
        draws=branch.array("draws", None, len(statistics)),
        total_inertia=branch.value("total_inertia", float),
        empty_rows=[],
        empty_columns=[],
    )
