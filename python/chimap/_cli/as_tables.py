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
from .._methods.detrended.result import Detrended, detrended_of
from .._methods.detrended.state import AXES
from .._methods.inference.permutation import PermutationTest
from .._methods.interpret.fitted_variables import FittedVariables, variables_of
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
    fit: Ordination, extras: dict[str, Points], nouns: Sequence[str] = ("row", "column")
) -> dict[str, list[Block]]:
    points = [_points(nouns[0], fit.rows), _points(nouns[1], fit.columns)]
    for side, own in extras.items():
        points.append(_points(f"supplementary {nouns[side != 'rows']}", own))
    return {"points": points, "axes": _axes(fit)}


def of_multiple(fit: MultipleOrdination, extras: dict[str, Points]) -> dict[str, list[Block]]:
    tables = of_ordination(fit, extras, ("respondent", "category"))
    tables["points"].append(tables["points"].pop(0))
    return tables | {"questions": [Block("question", fit.questions, by_axis("eta2", fit.eta2))]}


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
