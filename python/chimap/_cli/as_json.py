"""Results as plain objects, for ``--json``."""

from __future__ import annotations

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from .._methods.canonical.anova import Anova
from .._methods.canonical.result import Constrained
from .._methods.canonical.selection import Selection
from .._methods.detrended.result import Detrended
from .._methods.inference.permutation import PermutationTest
from .._methods.interpret.fitted_variables import FittedVariables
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


def of_constrained(fit: Constrained) -> dict[str, Any]:
    own = (
        "total_inertia conditional_inertia constrained_inertia residual_inertia r2 site_scores "
        "predictor_labels biplot vif aliased centroid_labels centroids coefficients "
        "species_environment_correlations interset_correlations"
    )
    return {**of_ordination(fit.constrained), **_fields(fit, own)}


def of_anova(test: Anova) -> dict[str, Any]:
    return _fields(test, "by names df inertia statistic pvalue residual_df n_resamples exact")


def of_selection(selection: Selection) -> dict[str, Any]:
    return _fields(selection, "selected names df inertia pvalue n_resamples")


def of_detrended(fit: Detrended) -> dict[str, Any]:
    own = (
        "n_axes total_inertia lengths eigenvalues additive_inertias decorana_values origin "
        "row_labels row_masses row_scores column_labels column_masses column_weights column_scores"
    )
    return _fields(fit, own)


def of_variables(fitted: FittedVariables) -> dict[str, Any]:
    own = (
        "names r2 pvalue adjusted_pvalue n_sites arrows centroid_labels centroids n_resamples exact"
    )
    return _fields(fitted, own)


def of_multiple(fit: MultipleOrdination, extra: Points | None) -> dict[str, Any]:
    supplementary = None if extra is None else _fields(extra, "labels principal standard")
    own = _fields(fit, "inertia questions eta2 explained_together")
    return {**of_ordination(fit), **own, "supplementary": supplementary}


def of_permutation_test(test: PermutationTest) -> dict[str, Any]:
    return _fields(
        test, "null n_resamples total_inertia statistic pvalue axis_statistics axis_pvalues"
    )
