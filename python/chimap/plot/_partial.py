"""The rows of a multiple factor analysis, with their partial points."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._base.errors import InputError
from .._inputs.subsets import resolve_subset
from .._methods.mixed.result import GroupedOrdination
from .._results.points import PLANE, given_labels
from ._groups import Groups
from ._map import Map, axis_title, in_plane, plane_of
from ._naming import Naming
from ._style import FAINT, INK, MAP_SIZE, MOST_GROUPS, Look, axes_or_new, group_look, require

_SHOWN = 8


def partial_rows(
    fit: GroupedOrdination, rows: Any = None, *, axes: Iterable[int] = PLANE, ax: Axes | None = None
) -> Axes:
    """Some rows, each joined to where every group alone puts it; also ``fit.plot_partial()``.

    Parameters
    ----------
    fit : GroupedOrdination
        From `chimap.mfa`.
    rows : labels, positions, boolean mask or slice, optional
        By default the eight on which the groups disagree most in this plane. The others are faint.
    axes : pair of int
        Counted from 0.
    ax : matplotlib Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> fit = chimap.mfa({"body": {"height": [160, 172, 181, 168]}, "home": list("aabc")})
    >>> [text.get_text() for text in fit.plot_partial().get_legend().get_texts()]
    ['body', 'home']
    """
    require(fit, (GroupedOrdination,), "partial_rows")
    if len(fit.groups) > MOST_GROUPS:
        raise InputError(
            f"the fit has {len(fit.groups):,} groups, and {MOST_GROUPS} can be told apart"
        )
    plane, points = plane_of(fit.n_axes, axes), fit.rows
    xy = in_plane(points.principal, plane)
    partial = np.array([in_plane(own, plane) for own in fit.partial_rows])
    spreads = np.nan_to_num(points.masses * ((partial - xy) ** 2).sum(axis=(0, 2)))
    chosen = np.argsort(-spreads, kind="stable")[:_SHOWN].tolist()
    if rows is not None:
        rows = [rows] if isinstance(rows, (str, int)) else rows
        chosen = resolve_subset(rows, given_labels(points), len(points), "row", "rows")
    if not chosen:
        raise InputError("rows must name at least one row")
    labels = tuple(points.labels[k] for k in chosen)
    titles = [axis_title(f"Axis {k + 1}", fit.inertias[k], fit.total_inertia) for k in plane]
    canvas = Map(axes_or_new(ax, MAP_SIZE), titles, Naming("all", [labels]))
    canvas.markers(xy, points.labels, Groups.single(len(xy), Look(FAINT, ".")))
    for k, (name, own) in enumerate(zip(fit.groups, partial[:, chosen], strict=True)):
        look = group_look(k, filled=False)
        canvas.lines(np.stack([xy[chosen], own], axis=1), look.colour, 0.8, 0.8)
        canvas.markers(own, labels, Groups(np.zeros(len(own), int), (name,), [look]))
    canvas.points(xy[chosen], labels, Groups.single(len(chosen), Look(INK, "o")), spreads[chosen])
    return canvas.finish()
