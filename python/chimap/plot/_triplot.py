"""The triplot of a canonical correspondence analysis."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes

from .._base.options import choice, flag
from .._methods.canonical.result import Constrained, hill_factors, residual_partner
from .._methods.interpret.fitted_variables import FittedVariables
from .._results.ordination import SCALINGS, Scaling
from .._results.points import PLANE
from ._arrows import axes_for, draw_arrows, draw_centroids, draw_variables
from ._map import Map, axis_title, in_plane, plane_of
from ._naming import LabelChoice, Naming
from ._ordination import side_groups
from ._shapes import Shapes, checked_shapes, draw_shapes
from ._style import MAP_SIZE, axes_or_new, require, say


def triplot(
    fit: Constrained,
    scaling: Scaling = "column_principal",
    *,
    axes: Iterable[int] = PLANE,
    sites: Literal["averages", "fitted", "none"] = "averages",
    labels: LabelChoice = "auto",
    size_by_contribution: bool = False,
    groups: Any = None,
    column_groups: Any = None,
    group_shapes: Shapes = None,
    level: float = 0.95,
    hill: bool = False,
    variables: FittedVariables | None = None,
    max_pvalue: float = 1.0,
    ax: Axes | None = None,
) -> Axes:
    """Sites, species, arrows for numeric predictors and centroids for levels; also ``fit.plot()``.

    The arrows are `Constrained.biplot`, scaled like the sites and then all stretched alike to fit.
    With one constrained axis, the second is the first residual axis. Predictors are always named.

    Parameters
    ----------
    scaling : str
        As in `Ordination.coordinates`. The default is vegan's scaling 2, and "row_principal" its 1.
    sites : {"averages", "fitted", "none"}
        Weighted-average scores, or linear-combination scores.
    hill : bool
        As in `Constrained.coordinates`. The other parameters are those of `ordination`.

    Examples
    --------
    >>> fit = chimap.cca([[8, 2, 1], [3, 7, 2], [1, 3, 9], [4, 4, 4]], {"depth": [1, 2, 3, 5]})
    >>> fit.plot().get_xlabel()
    'Constrained axis 1: inertia 0.0691 (17.2%)'
    """
    require(fit, (Constrained,), "triplot")
    choice("scaling", scaling, list(SCALINGS))
    choice("sites", sites, ("averages", "fitted", "none"))
    flag("size_by_contribution", size_by_contribution)
    shapes = checked_shapes(group_shapes, groups is not None or column_groups is not None)
    part = fit.constrained
    if part.n_axes == 0:
        return say(
            axes_or_new(ax, MAP_SIZE), "There are no axes to draw:\nthe predictors explain nothing."
        )
    axes = axes_for(fit, variables, axes)
    plane, (power, mass_power) = plane_of(part.n_axes, axes), SCALINGS[scaling][0]
    titles = [
        axis_title(f"Constrained axis {k + 1}", part.inertias[k], fit.total_inertia) for k in plane
    ]
    both = fit.coordinates(scaling, hill, sites="fitted" if sites == "fitted" else "averages")
    rows, columns = (in_plane(side, plane) for side in both)
    like_sites = part.singular_values**power * hill_factors(part.inertias, hill)
    shown, stretch = plane, like_sites[plane]
    if (rest := residual_partner(fit, axes)) is not None:
        titles.append(axis_title("Residual axis 1", rest.inertias[0], fit.total_inertia))
        factor = hill_factors(rest.inertias, hill)[0]
        rows[:, 1], columns[:, 1] = (side[:, 0] * factor for side in rest.coordinates(scaling))
        shown, stretch = list(PLANE), np.append(stretch, rest.singular_values[0] ** power * factor)

    row_shares, column_shares = (own.contributions_to(plane) for own in (part.rows, part.columns))
    row_groups, species_groups = side_groups(part, groups, column_groups)
    naming = Naming(labels, [part.rows.labels, part.columns.labels])
    canvas = Map(axes_or_new(ax, MAP_SIZE), titles, naming)
    if sites != "none":
        canvas.points(rows, part.rows.labels, row_groups, row_shares)
    draw_shapes(canvas, shapes, rows, part.rows.masses, row_groups, level)
    canvas.points(
        columns, part.columns.labels, species_groups, column_shares, sized=size_by_contribution
    )
    draw_shapes(canvas, shapes, columns, part.columns.masses, species_groups, level)

    # Where the sites are scaled by their masses, as a site of average mass.
    per_site = len(rows) ** -mass_power
    draw_centroids(
        canvas, in_plane(fit.centroids * like_sites, plane) * per_site, fit.centroid_labels
    )
    levels = set(fit.centroid_labels) | set(fit.aliased)
    numeric = [k for k, name in enumerate(fit.predictor_labels) if name not in levels]
    names = tuple(fit.predictor_labels[k] for k in numeric)
    draw_arrows(canvas, in_plane(fit.biplot[numeric] * like_sites, plane), names)
    draw_variables(canvas, variables, shown, stretch * per_site, max_pvalue)
    return canvas.finish()
