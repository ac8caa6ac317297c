"""The triplot of a canonical correspondence analysis."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch

from .._base.options import choice, flag
from .._base.types import Floats, Labels
from .._methods.canonical.result import Constrained
from .._results.ordination import SCALINGS, Scaling, scale_factors, state_of
from .._results.points import PLANE
from ._groups import Groups
from ._labels import Cloud
from ._map import Map, axis_title, in_plane
from ._naming import LabelChoice, Naming
from ._ordination import plane_of, side_groups
from ._style import INK, MAP_SIZE, Look, axes_or_new, require, say

_LONGEST_ARROW = 0.85  # Of the distance to the farthest of the bulk of the points.
_FIRST = 2.0  # A priority above that of any point.


def _arrows(canvas: Map, tips: Floats, names: Labels, reach: float) -> None:
    if len(tips) == 0 or not tips.any():
        return
    tips = tips * (_LONGEST_ARROW * reach / np.hypot(*tips.T).max())
    for name, tip in zip(names, tips, strict=True):
        style: Any = {"arrowstyle": "-|>", "mutation_scale": 10, "shrinkA": 0, "shrinkB": 0}
        canvas.ax.add_patch(FancyArrowPatch((0, 0), tuple(tip), color=INK, zorder=2.6, **style))
        canvas.labels.add(name, tip, _FIRST, color=INK, weight="bold")
    canvas.labels.clouds.append(Cloud(tips, names))
    canvas.labels.avoid_lines(0 * tips, tips)
    canvas.ax.update_datalim(tips)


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
        Weighted-average scores, or linear-combination scores. The other parameters are those of
        `ordination`.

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
    part = fit.constrained
    if part.n_axes == 0:
        return say(
            axes_or_new(ax, MAP_SIZE), "There are no axes to draw:\nthe predictors explain nothing."
        )
    plane, row_powers = plane_of(part.rows, axes), SCALINGS[scaling][0]
    titles = [
        axis_title(f"Constrained axis {k + 1}", part.inertias[k], fit.total_inertia) for k in plane
    ]
    rows, columns = (in_plane(side, plane) for side in part.coordinates(scaling))
    if sites == "averages":
        principal = (fit.site_scores * part.singular_values)[:, plane]
        rows[:, : len(plane)] = principal * scale_factors(part.rows, *row_powers, plane)
    row_shares, column_shares = (own.contributions_to(plane) for own in (part.rows, part.columns))
    only_axis = len(plane) == 1 and state_of(part).record.complete
    if axes is PLANE and only_axis and (rest := fit.residual).n_axes:
        titles.append(axis_title("Residual axis 1", rest.inertias[0], fit.total_inertia))
        rows[:, 1], columns[:, 1] = (side[:, 0] for side in rest.coordinates(scaling))

    row_groups, species_groups = side_groups(part, groups, column_groups)
    naming = Naming(labels, [part.rows.labels, part.columns.labels])
    canvas = Map(axes_or_new(ax, MAP_SIZE), titles, naming)
    if sites != "none":
        canvas.points(rows, part.rows.labels, row_groups, row_shares)
    canvas.points(
        columns, part.columns.labels, species_groups, column_shares, sized=size_by_contribution
    )

    like_sites = part.singular_values ** row_powers[0]
    if fit.centroid_labels:
        # Where the sites are scaled by their masses, as a site of average mass.
        centroids = in_plane(fit.centroids * like_sites, plane) / len(rows) ** row_powers[1]
        canvas.markers(
            centroids, fit.centroid_labels, Groups.single(len(centroids), Look(INK, "s"))
        )
        for name, xy in zip(fit.centroid_labels, centroids, strict=True):
            if np.isfinite(xy).all():
                canvas.labels.add(name, xy, _FIRST, color=INK, weight="bold")
    levels = set(fit.centroid_labels) | set(fit.aliased)
    numeric = [k for k, name in enumerate(fit.predictor_labels) if name not in levels]
    drawn = [columns] if sites == "none" else [rows, columns]
    reach = max(float(np.nanquantile(np.hypot(*xy.T), 0.95)) for xy in drawn)
    names = tuple(fit.predictor_labels[k] for k in numeric)
    _arrows(canvas, in_plane(fit.biplot[numeric] * like_sites, plane), names, reach)
    return canvas.finish()
