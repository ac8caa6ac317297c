"""Arrows for numbers and markers for levels, of predictors and of fitted variables alike."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.patches import FancyArrowPatch

from .._base.abbreviations import short_names
from .._base.errors import InputError, warn
from .._base.options import probability
from .._base.types import Floats, Labels
from .._methods.interpret.fitted_variables import FittedVariables, variables_of
from .._methods.interpret.site_map import site_map
from .._methods.interpret.state import strongest
from .._results.points import PLANE
from ._groups import Groups
from ._labels import Cloud
from ._map import Map, in_plane
from ._style import FAINT, GREEN, INK, Look, as_text

_LONGEST_ARROW = 0.85  # Of the distance to the farthest of the bulk of the points.
_FIRST = 2.0  # A priority above that of any point.
_FEW_ARROWS, _MOST_VARIABLES, _MOST_LEVELS = 12, 25, 60


def draw_arrows(canvas: Map, tips: Floats, names: Labels, colour: str = INK) -> None:
    """All stretched alike, to fit among the points that are there."""
    if len(tips) == 0 or not tips.any():
        return
    _add_arrows(
        canvas,
        tips * (_LONGEST_ARROW * canvas.reach / np.hypot(*tips.T).max()),
        names,
        [colour] * len(tips),
    )


class Correlations(NamedTuple):
    xy: Floats
    names: Labels
    colours: Sequence[str]


def draw_correlations(canvas: Map, sets: list[Correlations]) -> None:
    """Numbers as arrows in the circle of a correlation of 1."""
    if not (sets := [own for own in sets if len(own.xy)]):
        return
    radius, turn = canvas.inner_radius(), np.linspace(0, 2 * np.pi, 120)
    canvas.lines(radius * np.column_stack([np.cos(turn), np.sin(turn)])[None], FAINT, 0.7, 1)
    canvas.explain_line("correlation of 1", color=FAINT, linewidth=0.7)
    for correlations, names, colours in sets:
        if len(correlations) > _MOST_VARIABLES:
            warn(f"of {len(names):,} numbers, the {_MOST_VARIABLES} strongest are drawn")
        lengths = np.nan_to_num(np.hypot(*correlations.T))
        shown = np.sort(np.argsort(-lengths, kind="stable")[:_MOST_VARIABLES])
        shown = shown[lengths[shown] > 0]
        _add_arrows(
            canvas,
            radius * correlations[shown],
            tuple(names[k] for k in shown),
            [colours[k] for k in shown],
        )


def _add_arrows(canvas: Map, tips: Floats, names: Labels, colours: Sequence[str]) -> None:
    look: Any = {"weight": "bold"} if len(tips) <= _FEW_ARROWS else {"size": 7.5}
    for name, tip, colour in zip(short_names(names), tips, colours, strict=True):
        style: Any = {"arrowstyle": "-|>", "mutation_scale": 10, "shrinkA": 0, "shrinkB": 0}
        canvas.ax.add_patch(FancyArrowPatch((0, 0), tuple(tip), color=colour, zorder=2.6, **style))
        canvas.labels.add(name, tip, _FIRST, color=as_text(colour), **look)
    canvas.labels.clouds.append(Cloud(tips, names))
    canvas.labels.avoid_lines(0 * tips, tips)
    canvas.ax.update_datalim(tips)


def draw_centroids(canvas: Map, xy: Floats, names: Labels, colour: str = INK) -> None:
    if len(xy) == 0:
        return
    canvas.markers(xy, names, Groups.single(len(xy), Look(colour, "s")))
    for name, place in zip(short_names(names), xy, strict=True):
        if np.isfinite(place).all():
            canvas.labels.add(name, place, _FIRST, color=colour, weight="bold")


def axes_for(fit: Any, fitted: Any, axes: Any) -> Any:
    """The axes of a map that gets ``variables=``, which are by default the first two of those."""
    if fitted is None:
        return axes
    if not isinstance(fitted, FittedVariables):
        raise InputError(
            f"variables takes the result of fit_variables, not {type(fitted).__name__}"
        )
    theirs = variables_of(fitted).sites.scores
    try:
        ours = site_map(fit, fitted.axes).scores
    except InputError:
        ours = theirs[:0]
    if ours.shape != theirs.shape or not np.allclose(ours, theirs, atol=1e-6, equal_nan=True):
        raise InputError("the variables were fitted to another map; call fit_variables on this fit")
    return fitted.axes[:2] if axes is PLANE and fitted.axes[:2] != PLANE else axes


def _shown(fitted: FittedVariables, max_pvalue: float) -> Any:
    level, order = probability("max_pvalue", max_pvalue), strongest(variables_of(fitted))
    if level < 1 and not fitted.n_resamples:
        raise InputError("max_pvalue needs a test; fit the variables with n_resamples above 0")
    order = order[np.isfinite(fitted.r2[order]) & ~(fitted.pvalue[order] > level)]
    if len(order) > _MOST_VARIABLES:
        warn(f"of {len(order):,} variables, the {_MOST_VARIABLES} strongest are drawn")
    return np.sort(order[:_MOST_VARIABLES])


def draw_variables(
    canvas: Map,
    fitted: FittedVariables | None,
    plane: list[int],
    stretch: Any,
    max_pvalue: float,
    colour: str = GREEN,
) -> None:
    """`stretch` has what each axis of the sites was multiplied by."""
    if fitted is None:
        return
    if not set(plane) <= set(fitted.axes):
        raise InputError(
            f"the variables were fitted to the axes {fitted.axes}, not {tuple(plane)}; fit them "
            "again with those"
        )
    state, places = variables_of(fitted), [fitted.axes.index(k) for k in plane]
    shown = _shown(fitted, max_pvalue)
    numbers = [k for k in shown if state.levels[k] is None]
    # A slope shrinks as its axis is stretched. An arrow that leaves the plane looks shorter.
    within = fitted.arrows[numbers][:, places]
    slopes, lengths = within / stretch, np.sqrt(fitted.r2[numbers] * (within**2).sum(axis=1))
    tips = slopes * (lengths / np.linalg.norm(slopes, axis=1).clip(1e-300))[:, None]

    sizes = np.array([len(own or ()) for own in state.levels])
    if sizes[shown].sum() > _MOST_LEVELS:
        shown = [k for k in shown if sizes[k] <= _MOST_LEVELS // 3]
        warn(f"for want of room, factors of over {_MOST_LEVELS // 3} levels are not drawn")
    levels = np.flatnonzero(np.isin(np.repeat(np.arange(len(sizes)), sizes), shown))
    xy = (fitted.centroids[levels] - state.sites.origin)[:, places] * stretch
    both = range(len(plane))
    labels = tuple(fitted.centroid_labels[k] for k in levels)
    draw_centroids(canvas, in_plane(xy, both), labels, colour)
    draw_arrows(canvas, in_plane(tips, both), tuple(fitted.names[k] for k in numbers), colour)
