"""The map of an ordination."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from itertools import compress
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes

from .._base.errors import InputError
from .._base.options import choice, flag, whole_number
from .._base.types import Floats, Labels
from .._inputs.variables import Variable, Variables
from .._methods.inference.bootstrap import Bootstrap, Replicates, coverage_of
from .._methods.inference.coverage import FEWEST_INDIVIDUALS, warn_of_coverage
from .._methods.interpret.fitted_variables import FittedVariables
from .._methods.mixed.result import GroupedOrdination, MixedOrdination, mixture_of
from .._methods.mixed.state import NUMBER
from .._methods.multiple.result import MultipleOrdination
from .._results.dominance import dominance_in
from .._results.ordination import SCALINGS, Ordination, Scaling, scale_factors, state_of
from .._results.points import PLANE, Points, chosen_axes, given_labels, side_of
from ._arrows import Correlations, axes_for, draw_correlations, draw_variables
from ._categories import Joining, by_question, level_names
from ._emphasis import Measure, Scales
from ._groups import Groups, both_sides
from ._labels import Cloud
from ._map import Map, axis_title, in_plane, plane_of
from ._naming import CROWDED, LabelChoice, Naming, stay_unnamed
from ._shapes import Shapes, checked_shapes, draw_shapes
from ._style import (
    FAINT,
    GREY_ROWS,
    INK,
    MAP_SIZE,
    MOST_GROUPS,
    SIDES,
    axes_or_new,
    require,
    say,
)
from ._supplementary import draw_extras, extras_of

_MOST_RAYS = 200
_RARE = f"unreliable: under {FEWEST_INDIVIDUALS} individuals"


def side_groups(
    fit: Ordination, groups: Any, column_groups: Any, by_default: bool = True
) -> tuple[Groups, Groups]:
    """By default, the categories of an MCA go by their questions, and an MFA's columns by group."""
    if groups is None and column_groups is None and by_default:
        if isinstance(fit, MultipleOrdination):
            return Groups.single(len(fit.rows), GREY_ROWS), by_question(fit.columns.labels)
        if isinstance(fit, GroupedOrdination) and len(fit.groups) <= MOST_GROUPS:
            codes = mixture_of(fit).coding.groups
            column_groups = Variables([Variable("group", codes, fit.groups, None)], True)
    labels = given_labels(fit.rows), given_labels(fit.columns)
    return both_sides(labels, (len(fit.rows), len(fit.columns)), groups, column_groups)


def _with_keys(grouping: Sequence[Groups], sides: Sequence[Points]) -> Sequence[Groups]:
    """Where the points of a side go unnamed, a legend says which side is which."""
    if not any(stay_unnamed(own.labels) for own in sides):
        return grouping
    return [
        own._replace(names=(f"{len(points):,} {noun}",))
        for own, points, noun in zip(grouping, sides, SIDES, strict=True)
    ]


def _titles(fit: Ordination, plane: list[int]) -> list[str]:
    """The axes of a joint analysis have one share between them."""
    if not isinstance(fit, MultipleOrdination) or fit.explained_together is None:
        return [axis_title(f"Axis {k + 1}", fit.inertias[k], fit.total_inertia) for k in plane]
    titles = [f"Axis {k + 1}: inertia {fit.inertias[k]:.3g}" for k in plane]
    which = {1: "", 2: "both axes together: "}.get(fit.n_axes, f"all {fit.n_axes} axes together: ")
    titles[0] += f" ({which}{fit.explained_together:.1%} of that between questions)"
    return titles


def _draw_rays(canvas: Map, xy: Floats, shares: Floats, colours: Any) -> None:
    rays = np.argsort(-shares, kind="stable")[:_MOST_RAYS]
    strong = shares[rays] > shares.mean() * (len(xy) > CROWDED)
    paths = np.stack([0 * xy[rays], xy[rays]], axis=1)
    canvas.lines(paths[~strong], FAINT, 0.5, 0.7, avoid=False)
    canvas.lines(paths[strong], colours[rays[strong]], 0.7, 0.7)


def _pole_pairs(labels: Labels) -> list[tuple[int, int]]:
    if not any(isinstance(label, str) and label.endswith("+") for label in labels):
        return []
    places = {label: k for k, label in enumerate(labels) if isinstance(label, str)}
    ends = ((k, places.get(f"{name[:-1]}+")) for name, k in places.items() if name.endswith("-"))
    return [(low, high) for low, high in ends if high is not None]


def _draw_poles(canvas: Map, xy: Floats, labels: Labels, colours: Any, marks: int) -> None:
    if pairs := _pole_pairs(labels):
        ends = xy[np.array(pairs)]
        canvas.lines(ends, colours[[low for low, _ in pairs]], 0.9, 0.7 if len(ends) < 50 else 0.2)
        inner = np.linspace(ends[:, 0], ends[:, 1], marks)[1:-1].reshape(-1, 2)
        if len(inner):
            canvas.ax.scatter(inner[:, 0], inner[:, 1], s=7, c=INK, linewidths=0, zorder=2)
            canvas.labels.clouds.append(Cloud(inner))


def _replicates(fit: Ordination, ellipses: Any) -> list[Replicates | None]:
    """Those of the rows and of the columns."""
    if ellipses is None:
        return [None, None]
    if not isinstance(ellipses, (Bootstrap, Replicates)):
        raise InputError("ellipses takes the result of bootstrap, or its .rows or its .columns")

    def fits(own: Replicates | None, points: Points) -> bool:
        if own is None:
            return False
        theirs = coverage_of(own).points.principal
        ours = points.principal[:, : theirs.shape[1]]
        theirs = theirs[:, : ours.shape[1]]
        return own.labels == points.labels and np.allclose(ours, theirs, atol=1e-7, equal_nan=True)

    sides = fit.rows, fit.columns
    offered = (
        (ellipses.rows, ellipses.columns) if isinstance(ellipses, Bootstrap) else [ellipses] * 2
    )
    found = [own if fits(own, points) else None for own, points in zip(offered, sides, strict=True)]
    if found == [None, None]:
        raise InputError("the ellipses are of another analysis; draw the bootstrap's .ordination")
    return found


def _mixed_columns(
    fit: MixedOrdination, xy: Floats, stretch: Floats, plane: list[int], colours: Any
) -> Correlations:
    """Moves the categories in `xy` to the means of their members, and takes the numbers out."""
    mixture, principal = mixture_of(fit), fit.columns.principal
    categories, numbers = mixture.is_category(), mixture.coding.levels == NUMBER
    xy[categories] = in_plane(principal[categories][:, plane] * stretch, range(len(plane)))
    xy[numbers] = np.nan
    names = tuple(compress(fit.columns.labels, numbers))
    return Correlations(in_plane(principal[numbers], plane), names, colours[numbers])


def ordination(
    fit: Ordination,
    scaling: Scaling = "symmetric",
    *,
    axes: Iterable[int] = PLANE,
    show: Literal["auto", "both", "rows", "columns"] = "auto",
    labels: LabelChoice = "auto",
    size_by_contribution: bool = False,
    groups: Any = None,
    column_groups: Any = None,
    group_shapes: Shapes = None,
    supplementary: bool = True,
    supplementary_rows: Any = None,
    supplementary_columns: Any = None,
    ellipses: Bootstrap | Replicates | None = None,
    level: float = 0.95,
    poles: bool | int = True,
    variables: FittedVariables | None = None,
    max_pvalue: float = 1.0,
    size_by: Measure | None = None,
    color_by: Measure | None = None,
    join: Literal["auto"] | bool | Iterable[Hashable] = "auto",
    ax: Axes | None = None,
) -> Axes:
    """The map of the rows and the columns; also ``fit.plot(...)``.

    The categories of an MCA are coloured by question. A note above the map says if one point makes
    nearly all of an axis.

    Parameters
    ----------
    fit : Ordination
        From `chimap.ca`, `chimap.mca`, `chimap.famd` or another analysis.
    scaling : str
        As in `Ordination.coordinates`. A side that is scaled by its masses gets lines from the
        origin, as in the contribution biplot.
    axes : pair of int
        Counted from 0. A fit with one axis is drawn along a line.
    show : {"auto", "both", "rows", "columns"}
        "auto" is both, but hides more than 30 respondents of an MCA unless they have `groups`.
    labels : {"auto", "all", "none"}, int or list
        "auto" names the large contributors and then all that fit, but not a crowd of row numbers or
        barcodes. A number names that many of the largest contributors on each side. A label without
        room is left out, and counted in a note.
    size_by_contribution : bool
        Larger labels for larger contributions; in an asymmetric map, for the outer side only.
    groups : series, list, array, dict by label or Clusters, optional
        A category for each row, to set its colour and marker.
    column_groups : series, list, array, dict by label or Clusters, optional
        A category for each column, likewise.
    group_shapes : {"concentration", "spread", "mean", "hull", "spider"} or a list of them, optional
        Around each group: an ellipse as in `chimap.group_ellipses`, the convex hull, or a line from
        each point to the mean.
    supplementary : bool
        Whether to draw the fit's own supplementary points, with hollow markers and slanted labels.
        A number is an arrow, in a circle that stands for a correlation of 1.
    supplementary_rows : Points or table, optional
        More supplementary rows.
    supplementary_columns : Points or table, optional
        More supplementary columns.
    ellipses : Bootstrap or Replicates, optional
        Confidence regions, for both sides or for one. Those of points with under 20 individuals are
        dotted, and it warns as `Replicates.ellipses` does.
    level : float
        The confidence level of those regions, and of the ellipses of the groups' means.
    poles : bool or int
        Whether to join doubled points such as ``A-`` and ``A+``. A number, from 2, also marks a
        rating scale with that many points.
    variables : FittedVariables, optional
        From `chimap.fit_variables` on this fit: arrows, as long as the roots of their R², and
        centroids. The 25 strongest at most are drawn.
    max_pvalue : float
        Fitted variables with a larger p-value are left out.
    size_by : {"mass", "contribution", "cos2"}, optional
        The figure that a marker's area shows. The last two are for the plane that is drawn.
    color_by : {"mass", "contribution", "cos2"}, optional
        The figure that a marker's colour shows, with a colour bar; not together with groups.
    join : "auto", bool or list of questions
        The questions whose levels are joined by a line. "auto" takes those with three or more
        levels in an order: an ordered pandas category, numbers, or bands such as "15-24".
    ax : matplotlib Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> ax = chimap.ca([[8, 2, 1], [3, 7, 2], [1, 3, 9], [4, 4, 4]]).plot("row_contribution")
    >>> ax.get_xlabel()
    'Axis 1: inertia 0.296 (73.5%)'
    """
    require(fit, (Ordination,), "ordination")
    choice("scaling", scaling, list(SCALINGS))
    choice("show", show, ("auto", "both", *SIDES))
    flag("size_by_contribution", size_by_contribution)
    marks = (
        2 if isinstance(poles, bool) else min(whole_number("poles", poles, 2, ", or a bool"), 101)
    )
    if fit.n_axes == 0:
        return say(
            axes_or_new(ax, MAP_SIZE), "There are no axes to draw:\nthere is no association."
        )
    if show == "auto":
        many = isinstance(fit, MultipleOrdination) and len(fit.rows) > CROWDED
        show = "columns" if many and groups is None else "both"

    plane, powers = plane_of(fit.n_axes, axes_for(fit, variables, axes)), SCALINGS[scaling]
    sides = fit.rows, fit.columns
    grouping: Sequence[Groups] = side_groups(fit, groups, column_groups, color_by is None)
    coloured = color_by is not None or any(own.names or own.looks[1:] for own in grouping)
    if show == "both" and not coloured:
        grouping = _with_keys(grouping, sides)
    shown = [k for k, side in enumerate(SIDES) if show in ("both", side)]
    with_own, given_groups = flag("supplementary", supplementary), (groups, column_groups)
    extras = extras_of(fit, (supplementary_rows, supplementary_columns), with_own, scaling)
    is_grouped = any(own is not None for own in given_groups)
    shapes = checked_shapes(group_shapes, is_grouped)
    scales = Scales(size_by, color_by, [sides[k] for k in shown], plane, is_grouped)
    resampled = {
        k: coverage_of(own)
        for k, own in enumerate(_replicates(fit, ellipses))
        if own is not None and k in shown
    }
    outlines = {
        k: own.ellipses(level, chosen_axes(own.points, plane)).outlines(60)
        for k, own in resampled.items()
    }
    of_survey = isinstance(fit, (MultipleOrdination, MixedOrdination))
    known = [sides[k].labels for k in shown] + [own.points.labels for own in extras]
    are_levels = [k == 1 and of_survey for k in shown] + [
        own.role == "categories" or (own.role == "columns" and of_survey) for own in extras
    ]
    texts = level_names(known, are_levels)
    naming = Naming(labels, known + texts)
    joining = Joining(join, known, state_of(fit).ordered)
    warn_of_coverage(resampled.values(), plane)
    canvas = Map(axes_or_new(ax, MAP_SIZE), _titles(fit, plane), naming)
    # Where the rows are scaled by their masses, as a row of average mass.
    stretch = (
        side_of(fit.rows).singular_values[plane] ** powers[0][0] / len(fit.rows) ** powers[0][1]
    )

    arrows = []
    for k, names in zip(shown, texts, strict=False):
        points, own_groups, (p, q) = sides[k], grouping[k], powers[k]
        factors = in_plane(scale_factors(points, p, q, plane), range(len(plane)))
        xy, shares = in_plane(points.principal, plane) * factors, points.contributions_to(plane)
        colours = own_groups.colours()
        if k == 1 and isinstance(fit, MixedOrdination):
            arrows.append(_mixed_columns(fit, xy, stretch, plane, colours))
        elif q:
            _draw_rays(canvas, xy, shares, colours)
        if poles:
            _draw_poles(canvas, xy, points.labels, colours, marks)
        if k in outlines:
            curves, rare = outlines[k] * factors[:, None], resampled[k].rare()
            canvas.lines(curves[~rare], colours[~rare], 0.8, 0.6)
            if rare.any():
                canvas.doubtful_lines(curves[rare], colours[rare], _RARE)
        joining.draw(canvas, xy, points.labels, own_groups, k == 1 and of_survey)
        canvas.points(
            xy,
            points.labels,
            own_groups,
            shares,
            sized=size_by_contribution and p <= powers[1 - k][0],
            only_large=bool(q),
            texts=names,
            emphasis=scales.of(points),
        )
        if given_groups[k] is not None:
            draw_shapes(canvas, shapes, xy, points.masses, own_groups, level)

    draw_extras(canvas, extras, texts[len(shown) :], plane, coloured, joining)
    if with_own and (numbers := fit.supplementary_numbers) is not None:
        xy = in_plane(numbers.principal, plane)
        arrows.append(Correlations(xy, numbers.labels, [INK] * len(xy)))
    draw_correlations(canvas, arrows)
    draw_variables(canvas, variables, plane, stretch, max_pvalue, INK)
    canvas.remark(dominance_in(state_of(fit), plane))
    return canvas.finish(scales)
