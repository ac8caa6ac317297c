"""Tests and bootstraps as trees, and back."""

from __future__ import annotations

import numpy as np

from ..._base.archive import Branch, Tree
from ..._base.options import NULLS
from ..._base.types import Floats
from ..._results.saved import SIDES, get_ordination, put_labels, put_ordination
from ..canonical.anova import Anova
from .bootstrap import Bootstrap, Replicates
from .coverage import Coverage
from .permutation import PermutationTest


def put_bootstrap(result: Bootstrap) -> Tree:
    """Only warnings depend on `totals`, `spare` and `mixing`, so they need no later format."""

    def known(side: Replicates, names: str) -> Tree:
        arrays = {name: getattr(side._coverage, name) for name in names.split()}
        return {name: array for name, array in arrays.items() if array is not None}

    sides = {
        name: known(side, "replicates covariances totals spare")
        for name, side in zip(SIDES, (result.rows, result.columns), strict=True)
    }
    return {
        "ordination": put_ordination(result.ordination),
        **sides,
        **known(result.rows, "mixing"),
    }


def _totals_from_masses(masses: Floats, grand_total: float, gamma: float) -> Floats | None:
    """A mass is gamma * total / grand total + (1 - gamma) / points, if rounding has kept that."""
    if gamma < 1 and not gamma > 1e-14 * abs(grand_total):
        return None
    return np.rint((masses - (1 - gamma) / len(masses)) / gamma * grand_total)


def get_bootstrap(branch: Branch) -> Bootstrap:
    fit = get_ordination(branch["ordination"])
    mixing = branch.array("mixing", None, fit.n_axes) if branch.has_array("mixing") else None
    remainder = fit.total_inertia - float(fit.inertias.sum())

    def side(name: str, gamma: float, draws: int | None) -> Replicates:
        own, points = branch[name], getattr(fit, name)
        shape, spare = points.principal.shape, None
        replicates = own.array("replicates", draws, *shape)
        own.require(len(replicates) > 1, "replicates")
        covariances = own.array("covariances", *shape, fit.n_axes)
        if own.has_array("totals"):
            totals = own.array("totals", len(points))
        else:
            totals = _totals_from_masses(points.masses, fit._model.grand_total, gamma)
        if mixing is not None:
            spare = own.array("spare", len(points), None)
            own.require(fit.n_axes + spare.shape[1] <= len(mixing), "spare")
        figures = replicates, covariances, totals, spare, mixing, remainder
        return Replicates(name[:-1], Coverage(points, *figures))

    rows = side("rows", fit._model.gamma, None)
    return Bootstrap(fit, rows, side("columns", 1.0, len(rows.replicates)))


def put_permutation_test(test: PermutationTest) -> Tree:
    return {
        "null": test.null,
        "statistics": np.append(test.statistic, test.axis_statistics),
        "pvalues": np.append(test.pvalue, test.axis_pvalues),
        "draws": np.column_stack([test.null_distribution, test.axis_null]),
        "total_inertia": test.total_inertia,
    }


def get_permutation_test(branch: Branch) -> PermutationTest:
    statistics = branch.array("statistics", None)
    return PermutationTest(
        branch.word("null", NULLS),
        statistics,
        branch.array("pvalues", len(statistics)),
        branch.array("draws", None, len(statistics)),
        branch.value("total_inertia", float),
    )


def put_anova(test: Anova) -> Tree:
    fields = "by df inertia statistic pvalue null_distribution residual_inertia residual_df exact"
    return {
        "names": put_labels(test.names),
        **{name: getattr(test, name) for name in fields.split()},
    }


def get_anova(branch: Branch) -> Anova:
    names = branch.labels("names") or ()
    arrays = (
        branch.array("df", len(names), kind="int64"),
        branch.array("inertia", len(names)),
        branch.array("statistic", len(names)),
        branch.array("pvalue", len(names)),
        branch.array("null_distribution", None, len(names)).T,
        branch.value("residual_inertia", float),
        branch.value("residual_df", int),
        branch.value("exact", bool),
    )
    return Anova(branch.word("by", (None, "terms", "margin", "axis")), names, arrays)
