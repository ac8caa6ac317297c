"""Results as plain objects, for ``--json``."""

from __future__ import annotations

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from .._methods.canonical.anova import Anova
from .._methods.canonical.result import Constrained
from .._methods.inference.permutation import PermutationTest
from .._methods.multiple.result import MultipleOrdination
from .._results.ordination import Ordination
from .._results.points import Points


def _plain(value: Any) -> Any:
    """JSON has no NaN or infinity, so they become null."""
    if isinstance(value, np.ndarray):
        return np.where(np.isfinite(value), value, np.array(None)).tolist()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _fields(result: object, names: str) -> dict[str, Any]:
    return {name: _plain(getattr(result, name)) for name in names.split()}


def of_ordination(fit: Ordination) -> dict[str, Any]:
    points = "labels masses distances inertias principal standard contributions cos2"
    return {
        **_fields(fit, "n_axes total_inertia singular_values inertias explained"),
        "rows": _fields(fit.rows, points),
        "columns": _fields(fit.columns, points),
        "diagnostics": asdict(fit.diagnostics),
    }


def of_simple(fit: Ordination, extras: dict[str, Points]) -> dict[str, Any]:
    figures = "labels distances principal standard cos2"
    placed = {
        f"supplementary_{side}": _fields(extras[side], figures) if side in extras else None
        for side in ("rows", "columns")
    }
    return {**of_ordination(fit), **placed}


def of_constrained(fit: Constrained, test: Anova | None) -> dict[str, Any]:
    own = (
        "total_inertia conditional_inertia constrained_inertia residual_inertia r2 site_scores "
        "predictor_labels biplot vif aliased centroid_labels centroids"
    )
    tests = "by names df inertia statistic pvalue residual_df n_resamples exact"
    anova = None if test is None else _fields(test, tests)
    return {**of_ordination(fit.constrained), **_fields(fit, own), "anova": anova}


def of_multiple(fit: MultipleOrdination, extra: Points | None) -> dict[str, Any]:
    supplementary = None if extra is None else _fields(extra, "labels principal standard")
    own = _fields(fit, "inertia questions eta2 explained_together")
    return {**of_ordination(fit), **own, "supplementary": supplementary}


def of_permutation_test(test: PermutationTest) -> dict[str, Any]:
    return _fields(
        test, "null n_resamples total_inertia statistic pvalue axis_statistics axis_pvalues"
    )
