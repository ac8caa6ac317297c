"""Results as named tables, for ``--out``. The first is the main one."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.export import by_axis
from .._base.types import Floats
from .._methods.canonical.anova import Anova, figures_of_tests
from .._methods.canonical.result import Constrained
from .._methods.canonical.selection import Selection, selection_of
from .._methods.clusters.result import Clusters, clusters_of
from .._methods.detrended.result import Detrended, detrended_of
from .._methods.detrended.state import AXES
from .._methods.inference.permutation import PermutationTest
from .._methods.interpret.description import Description, description_of
from .._methods.interpret.fitted_variables import FittedVariables, variables_of
from .._methods.mixed.result import MixedOrdination
from .._methods.multiple.result import MultipleOrdination
from .._results.ordination import Ordination, state_of
from .._results.points import Points, point_figures


class Block(NamedTuple):
    """Rows of one kind. The blocks of a table need not have all its columns."""

    kind: str
    labels: Sequence[object]
    columns: dict[str, Any]


def _points(kind: str, points: Points, **more: Floats) -> Block:
    return Block(kind, points.labels, point_figures(points) | more)


def _axes(fit: Ordination) -> list[Block]:
    return [Block("axis", range(1, fit.n_axes + 1), state_of(fit).axis_figures())]


def of_ordination(
    fit: Ordination, nouns: Sequence[str] = ("row", "column")
) -> dict[str, list[Block]]:
    points = [_points(nouns[0], fit.rows), _points(nouns[1], fit.columns)]
    kinds = {"rows": nouns[0], "columns": nouns[1], "categories": "category", "numbers": "number"}
    for role, own in state_of(fit).supplementary.present():
        points.append(_points(f"supplementary {kinds[role]}", own))
    return {"points": points, "axes": _axes(fit)}


def of_multiple(fit: MultipleOrdination) -> dict[str, list[Block]]:
    tables = of_ordination(fit, ("respondent", "category"))
    tables["points"].append(tables["points"].pop(0))
    return tables | {"questions": [Block("question", fit.questions, by_axis("eta2", fit.eta2))]}


def of_mixed(fit: MixedOrdination) -> dict[str, list[Block]]:
    tables = of_ordination(fit)
    tables["points"].append(
        Block("centroid", fit.centroid_labels, by_axis("principal", fit.centroids))
    )
    return tables | {"r2": [Block("variable", fit.variables, by_axis("r2", fit.r2))]}


def of_clusters(clusters: Clusters) -> dict[str, list[Block]]:
    state = clusters_of(clusters)
    points = [Block(clusters.of[:-1], clusters.labels, state.point_figures())]
    if new := getattr(clusters.ordination, f"supplementary_{clusters.of}"):
        figures = by_axis("principal", new.principal[:, : clusters.centers.shape[1]])
        points.append(
            Block(
                f"supplementary {clusters.of[:-1]}",
                new.labels,
                {"cluster": clusters.predict(new)} | figures,
            )
        )
    return {
        "points": points,
        "clusters": [Block("cluster", range(clusters.n_clusters), state.cluster_figures())],
    }


def of_description(description: Description) -> dict[str, list[Block]]:
    """Of axes or of clusters, whose names are numbers, and so safe as the kind of a row."""
    state, blocks = description_of(description), []
    noun, figures = "axis" if state.kind == "axes" else "cluster", state.figures()
    for k, kind in enumerate(["all clusters", *(f"{noun} {own}" for own in state.owners)], -1):
        lines = state.of_owner(k)
        names = list(map(state.name, lines))
        blocks.append(Block(kind, names, {name: own[lines] for name, own in figures.items()}))
    return {"description": blocks}


def of_constrained(fit: Constrained) -> dict[str, list[Block]]:
    part, names = fit.constrained, ("conditional", "constrained", "residual")
    split = {
        figure: np.array([getattr(fit, f"{name}_{figure}") for name in names])
        for figure in ("df", "inertia")
    }
    return {
        "points": [
            _points("row", part.rows, **by_axis("site_score", fit.site_scores)),
            _points("column", part.columns),
            Block(
                "predictor", fit.predictor_labels, by_axis("biplot", fit.biplot) | {"vif": fit.vif}
            ),
            Block("centroid", fit.centroid_labels, by_axis("standard", fit.centroids)),
        ],
        "axes": _axes(part),
        "inertia": [Block("part", names, split)],
    }


def of_anova(test: Anova) -> dict[str, list[Block]]:
    return {"tests": [Block("test", test.names, figures_of_tests(test))]}


def of_selection(selection: Selection) -> dict[str, list[Block]]:
    return {"selection": [Block("step", selection.names, selection_of(selection).figures())]}


def of_detrended(fit: Detrended) -> dict[str, list[Block]]:
    figures = detrended_of(fit).figures
    rows, columns = (
        Block("row", fit.row_labels, figures("rows")),
        Block("column", fit.column_labels, figures("columns")),
    )
    return {"points": [rows, columns], "axes": [Block("axis", range(1, AXES + 1), figures("axes"))]}


def of_variables(fitted: FittedVariables) -> dict[str, list[Block]]:
    figures = variables_of(fitted).figures
    centroids = Block("centroid", fitted.centroid_labels, figures("centroids"))
    return {"variables": [Block("variable", fitted.names, figures("variables")), centroids]}


def of_permutation_test(test: PermutationTest) -> dict[str, list[Block]]:
    names = ["total", *(f"axis {k + 1}" for k in range(len(test.axis_pvalues)))]
    figures = {
        "statistic": np.append(test.statistic, test.axis_statistics),
        "pvalue": np.append(test.pvalue, test.axis_pvalues),
    }
    return {"tests": [Block("test", names, figures)]}
