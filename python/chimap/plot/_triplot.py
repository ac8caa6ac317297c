"""The triplot of a canonical correspondence analysis."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes

from .._base.options import choice, flag
from .._methods.canonical.result import Constrained, hill_factors, residual_partner
from .._methods.interpret.fitted_variables import FittedVariables
from .._results.dominance import dominance_in
from .._results.ordination import SCALINGS, Scaling, state_of
from .._results.points import PLANE
from ._arrows import axes_for, draw_arrows, draw_centroids, draw_variables
from ._emphasis import Measure, Scales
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
    size_by: Measure | None = None,
    color_by: Measure | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Sites, species, arrows for numeric predictors and centroids for levels; also ``fit.plot()``.

    The arrows are `Constrained.biplot`, scaled like the sites and then all stretched alike to fit.
    With one constrained axis, the second is the first residual axis. Predictors are always named.

    Parameters
    ----------
    fit : Constrained
        From `chimap.cca`.
    scaling : str
        As in `Ordination.coordinates`. The default is vegan's scaling 2, and "row_principal" its 1.
    axes : pair of int
        Counted from 0.
    sites : {"averages", "fitted", "none"}
        Weighted-average scores, or linear-combination scores.
    labels : {"auto", "all", "none"}, int or list
        The points to name: the large contributors and then all that fit; all or none; that many of
        the largest contributors; or those listed.
    size_by_contribution : bool
        Larger labels for the species with larger contributions.
    groups : series, list, array, dict by label or Clusters, optional
        A category for each site, to set its colour and marker.
    column_groups : series, list, array, dict by label or Clusters, optional
        A category for each species, likewise.
    group_shapes : {"concentration", "spread", "mean", "hull", "spider"} or a list of them, optional
        Around each group: an ellipse as in `chimap.group_ellipses`, the convex hull, or a line from
        each point to the mean.
    level : float
        The confidence level of the ellipses of the means.
    hill : bool
        Hill's scaling, as in `Constrained.coordinates`.
    variables : FittedVariables, optional
        From `chimap.fit_variables` on this fit: arrows, as long as the roots of their R², and
        centroids. The 25 strongest at most are drawn.
    max_pvalue : float
        Fitted variables with a larger p-value are left out.
    size_by : {"mass", "contribution", "cos2"}, optional
        The figure that a marker's area shows. The last two are for the plane that is drawn.
    color_by : {"mass", "contribution", "cos2"}, optional
        The figure that a marker's colour shows, with a colour bar; not together with groups.
    ax : matplotlib Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> fit = chimap.cca([[8, 2, 1], [3, 7, 2], [1, 3, 9], [4, 4, 4]], {"depth": [1, 2, 3, 5]})
    >>> fit.plot().get_xlabel()
    'Constrained axis 1: inertia 0.0691 (17.2% of total, 100.0% of constrained)'
    """
    require(fit, (Constrained,), "triplot")
    choice("scaling", scaling, list(SCALINGS))
    choice("sites", sites, ("averages", "fitted", "none"))
    flag("size_by_contribution", size_by_contribution)
    is_grouped = groups is not None or column_groups is not None
    shapes = checked_shapes(group_shapes, is_grouped)
    part = fit.constrained
    if part.n_axes == 0:
        return say(
            axes_or_new(ax, MAP_SIZE), "There are no axes to draw:\nthe predictors explain nothing."
        )
    axes = axes_for(fit, variables, axes)
    plane, (power, mass_power) = plane_of(part.n_axes, axes), SCALINGS[scaling][0]
    wholes = fit.total_inertia, ("constrained", fit.constrained_inertia)
    titles = [axis_title(f"Constrained axis {k + 1}", part.inertias[k], *wholes) for k in plane]
    both = fit.coordinates(scaling, hill, sites="fitted" if sites == "fitted" else "averages")
    rows, columns = (in_plane(side, plane) for side in both)
    like_sites = part.singular_values**power * hill_factors(part.inertias, hill)
    shown, stretch = plane, like_sites[plane]
    if (rest := residual_partner(fit, axes)) is not None:
        wholes = fit.total_inertia, ("residual", fit.residual_inertia)
        titles.append(axis_title("Residual axis 1", rest.inertias[0], *wholes))
        factor = hill_factors(rest.inertias, hill)[0]
        rows[:, 1], columns[:, 1] = (side[:, 0] * factor for side in rest.coordinates(scaling))
        shown, stretch = list(PLANE), np.append(stretch, rest.singular_values[0] ** power * factor)

    row_shares, column_shares = (own.contributions_to(plane) for own in (part.rows, part.columns))
    row_groups, species_groups = side_groups(part, groups, column_groups)
    scales = Scales(size_by, color_by, [part.rows, part.columns], plane, is_grouped)
    naming = Naming(labels, [part.rows.labels, part.columns.labels])
    canvas = Map(axes_or_new(ax, MAP_SIZE), titles, naming)
    if sites != "none":
        canvas.points(
            rows,
            part.rows.labels,
            row_groups,
            row_shares,
            only_large=bool(mass_power),
            emphasis=scales.of(part.rows),
        )
    draw_shapes(canvas, shapes, rows, part.rows.masses, row_groups, level)
    canvas.points(
        columns,
        part.columns.labels,
        species_groups,
        column_shares,
        sized=size_by_contribution,
        only_large=bool(SCALINGS[scaling][1][1]),
        emphasis=scales.of(part.columns),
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
    canvas.remark(dominance_in(state_of(part), plane))
    return canvas.finish(scales)
