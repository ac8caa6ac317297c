"""Tests and bootstraps as trees, and back."""

from __future__ import annotations

import numpy as np

from .._anova import Anova
from .._bootstrap import Bootstrap, Replicates
from .._options import NULLS
from .._permutation import PermutationTest
from .._points import Points
from .archive import Branch, Tree
from .ordinations import SIDES, get_ordination, put_labels, put_ordination


def put_bootstrap(result: Bootstrap) -> Tree:
    sides = {
        name: {"replicates": side.replicates, "covariances": side.covariances}
        for name, side in zip(SIDES, (result.rows, result.columns), strict=True)
    }
    return {"ordination": put_ordination(result.ordination), **sides}


def get_bootstrap(branch: Branch) -> Bootstrap:
    fit = get_ordination(branch["ordination"])

    def side(own: Branch, points: Points, draws: int | None) -> Replicates:
        shape = points.principal.shape
        replicates = own.array("replicates", draws, *shape)
        return Replicates(points, replicates, own.array("covariances", *shape, fit.n_axes))

    rows = side(branch["rows"], fit.rows, None)
    return Bootstrap(fit, rows, side(branch["columns"], fit.columns, len(rows.replicates)))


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
