"""The map of a detrended analysis, and that of fitted variables among their sites."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes

from .._base.errors import InputError, quote
from .._base.options import choice
from .._base.types import Floats
from .._methods.detrended.result import Detrended, detrended_of
from .._methods.detrended.summary import dominance_of
from .._methods.interpret.fitted_variables import FittedVariables, variables_of
from .._results.points import PLANE
from ._arrows import axes_for, draw_variables
from ._groups import Groups, both_sides, read_groups
from ._map import Map, in_plane, plane_of
from ._naming import LabelChoice, Naming
from ._shapes import Shapes, checked_shapes, draw_shapes
from ._style import INK, MAP_SIZE, ROWS, axes_or_new, require, say


def _shares(xy: Floats, masses: Floats) -> Floats:
    """Like contributions: which points deserve a name."""
    shares: Floats = np.nan_to_num(masses * (xy**2).sum(axis=1))
    return shares


def detrended(
    fit: Detrended,
    *,
    axes: Iterable[int] = PLANE,
    show: Literal["both", "rows", "columns"] = "both",
    labels: LabelChoice = "auto",
    groups: Any = None,
    column_groups: Any = None,
    group_shapes: Shapes = None,
    level: float = 0.95,
    variables: FittedVariables | None = None,
    max_pvalue: float = 1.0,
    ax: Axes | None = None,
) -> Axes:
    """The sites and the species of a DCA, in SD from its origin; also ``fit.plot()``.

    Parameters
    ----------
    fit : Detrended
        From `chimap.dca`.
    axes : pair of int
        Counted from 0.
    show : {"both", "rows", "columns"}
        The sites, the species, or both.
    labels : {"auto", "all", "none"}, int or list
        The points to name: the large contributors and then all that fit; all or none; that many of
        the largest contributors; or those listed.
    groups : series, list, array, dict by label or Clusters, optional
        A category for each site, to set its colour and marker.
    column_groups : series, list, array, dict by label or Clusters, optional
        A category for each species, likewise.
    group_shapes : {"concentration", "spread", "mean", "hull", "spider"} or a list of them, optional
        Around each group: an ellipse as in `chimap.group_ellipses`, the convex hull, or a line from
        each point to the mean.
    level : float
        The confidence level of the ellipses of the means.
    variables : FittedVariables, optional
        From `chimap.fit_variables` on this fit: arrows, as long as the roots of their R², and
        centroids. The 25 strongest at most are drawn.
    max_pvalue : float
        Fitted variables with a larger p-value are left out.
    ax : matplotlib Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> chimap.dca(np.triu(np.tril(np.ones((12, 15)), 3))).plot().get_xlabel()
    'DCA axis 1 (SD): length 8.52, eigenvalue 0.905'
    """
    require(fit, (Detrended,), "detrended")
    choice("show", show, ("both", "rows", "columns"))
    shapes = checked_shapes(group_shapes, groups is not None or column_groups is not None)
    if fit.n_axes == 0:
        return say(
            axes_or_new(ax, MAP_SIZE), "There are no axes to draw:\nthere is no association."
        )
    plane = plane_of(fit.n_axes, axes_for(fit, variables, axes))
    titles = [
        f"DCA axis {k + 1} (SD): length {fit.lengths[k]:.2f}, eigenvalue {fit.eigenvalues[k]:.3g}"
        for k in plane
    ]
    counts = len(fit.row_labels), len(fit.column_labels)
    looks = both_sides(detrended_of(fit).labels, counts, groups, column_groups)
    sides = [
        (fit.row_scores, fit.row_labels, fit.row_masses, looks[0]),
        (fit.column_scores, fit.column_labels, fit.column_masses, looks[1]),
    ][{"both": slice(2), "rows": slice(1), "columns": slice(1, 2)}[show]]
    naming = Naming(labels, [side[1] for side in sides])
    canvas = Map(axes_or_new(ax, MAP_SIZE), titles, naming)
    for scores, names, masses, own_groups in sides:
        xy = in_plane(scores - fit.origin, plane)
        canvas.points(xy, names, own_groups, _shares(xy, masses))
        draw_shapes(canvas, shapes, xy, masses, own_groups, level)
    draw_variables(canvas, variables, plane, 1.0, max_pvalue, INK)
    canvas.remark(dominance_of(detrended_of(fit), plane))
    return canvas.finish()


def fitted_variables(
    fitted: FittedVariables,
    *,
    axes: Iterable[int] = PLANE,
    max_pvalue: float = 1.0,
    labels: LabelChoice = "auto",
    groups: Any = None,
    group_shapes: Shapes = None,
    level: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """Arrows and centroids among the sites that they were fitted to; also ``fitted.plot()``.

    An arrow's length is proportional to the root of its R².

    Parameters
    ----------
    fitted : FittedVariables
        From `chimap.fit_variables`.
    axes : pair of int
        Two of ``fitted.axes``; by default the first two.
    max_pvalue : float
        Fitted variables with a larger p-value are left out.
    labels : {"auto", "all", "none"}, int or list
        The points to name: the large contributors and then all that fit; all or none; that many of
        the largest contributors; or those listed.
    groups : series, list, array, dict by label or Clusters, optional
        A category for each site, to set its colour and marker.
    group_shapes : {"concentration", "spread", "mean", "hull", "spider"} or a list of them, optional
        Around each group: an ellipse as in `chimap.group_ellipses`, the convex hull, or a line from
        each point to the mean.
    level : float
        The confidence level of the ellipses of the means.
    ax : matplotlib Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> fit = chimap.ca([[9, 1, 0], [8, 2, 1], [5, 5, 1], [3, 7, 3], [1, 4, 8]])
    >>> chimap.fit_variables(fit, {"depth": [1, 2, 4, 5, 8]}).plot().get_xlabel()
    'Axis 1'
    """
    require(fitted, (FittedVariables,), "fitted_variables")
    sites, shapes = variables_of(fitted).sites, checked_shapes(group_shapes, groups is not None)
    plane = list(sites.axes[:2]) if axes is PLANE else plane_of(max(sites.axes) + 1, axes)
    if not set(plane) <= set(sites.axes):
        raise InputError(f"axes must be among the fitted ones, {sites.axes}; got {quote(axes)}")
    places, count = [sites.axes.index(k) for k in plane], len(sites.masses)
    names, looks = sites.labels or range(count), Groups.single(count, ROWS)
    if groups is not None:
        looks = read_groups(groups, sites.labels, count, "groups")
    naming = Naming(labels, [names])
    canvas = Map(axes_or_new(ax, MAP_SIZE), [sites.titles[k] for k in places], naming)
    xy = in_plane(sites.scores - sites.origin, places)
    canvas.points(xy, names, looks, _shares(xy, sites.masses))
    draw_shapes(canvas, shapes, xy, sites.masses, looks, level)
    draw_variables(canvas, fitted, plane, 1.0, max_pvalue, INK)
    return canvas.finish()
