"""Results as plain objects, for ``--json``."""

from __future__ import annotations

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from .._methods.canonical.anova import Anova
from .._methods.canonical.result import Constrained
from .._methods.canonical.selection import Selection
from .._methods.clusters.result import Clusters
from .._methods.detrended.result import Detrended
from .._methods.inference.permutation import PermutationTest
from .._methods.interpret.description import Description, description_of
from .._methods.interpret.fitted_variables import FittedVariables
from .._methods.mixed.result import MixedOrdination
from .._methods.multiple.result import MultipleOrdination
from .._results.ordination import Ordination, state_of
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


def _placed(points: Points | None) -> dict[str, Any] | None:
    return None if points is None else _fields(points, "labels distances principal standard cos2")


def of_simple(fit: Ordination) -> dict[str, Any]:
    numbers = fit.supplementary_numbers
    return {
        **of_ordination(fit),
        "supplementary_rows": _placed(fit.supplementary_rows),
        "supplementary_columns": _placed(fit.supplementary_columns),
        "supplementary": _placed(fit.supplementary_categories),
        "supplementary_numbers": numbers and _fields(numbers, "labels correlations"),
    }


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


def of_multiple(fit: MultipleOrdination) -> dict[str, Any]:
    return of_simple(fit) | _fields(fit, "inertia questions eta2 explained_together")


def of_mixed(fit: MixedOrdination) -> dict[str, Any]:
    """The key "variables" is for those that are fitted to the map."""
    return of_simple(fit) | _fields(fit, "r2 centroid_labels centroids") | {"names": fit.variables}


def of_clusters(clusters: Clusters) -> dict[str, Any]:
    own = (
        "of n_clusters proposed labels assignments centers sizes masses inertias explained "
        "paragons specific losses"
    )
    new = getattr(clusters.ordination, f"supplementary_{clusters.of}")
    assigned = new and {"labels": new.labels, "assignments": clusters.predict(new).tolist()}
    return _fields(clusters, own) | {
        "method": state_of(clusters.ordination).title,
        "supplementary": assigned,
    }


def of_description(description: Description) -> dict[str, Any]:
    state = description_of(description)
    return state.label_columns() | {name: _plain(own) for name, own in state.figures().items()}


def of_permutation_test(test: PermutationTest) -> dict[str, Any]:
    return _fields(
        test, "null n_resamples total_inertia statistic pvalue axis_statistics axis_pvalues"
    )
