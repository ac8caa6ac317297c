"""Maps that move: from CA to CA of raw data, and from crisp to fuzzy coding."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import recode
from .._base.errors import InputError
from .._base.options import choice, fit_codes, whole_number
from .._base.types import PathLike
from .._methods.simple.analyse import fit
from .._methods.simple.transition import Transition, following
from .._results.fitted import Fitted
from .._results.ordination import SCALINGS, Ordination, Scaling
from ._frames import Film
from ._groups import Groups
from ._map import Map, axis_title, in_plane
from ._naming import LabelChoice, Naming
from ._style import BLUE, COLUMNS, GREY, INK, ROWS, VERMILLION, open_frame, require

_DPI = 90
_MOST_STEPS = 1000


class _MovingMap:
    """Its limits and its choice of labels hold for every step."""

    def __init__(
        self, ax: Axes, steps: Sequence[Ordination], scaling: Scaling, labels: LabelChoice
    ) -> None:
        if not any(step.n_axes for step in steps):
            raise InputError("there is nothing to animate, as no step has an axis")
        if len(steps) > _MOST_STEPS:
            raise InputError(f"an animation has at most {_MOST_STEPS:,} steps; take fewer")
        self._steps = steps
        self.places = [
            [in_plane(side, range(min(2, step.n_axes))) for side in step.coordinates(scaling)]
            for step in steps
        ]
        naming = Naming(labels, [steps[0].rows.labels, steps[0].columns.labels])
        self.canvas = canvas = Map(ax, ["", ""], naming)
        canvas.labels.steady = True
        self._sides = []
        for k, (name, look) in enumerate((("rows", ROWS), ("columns", COLUMNS))):
            ends = [getattr(step, name) for step in (steps[0], steps[-1])]
            shares = ends[0].contributions_to() + ends[1].contributions_to()
            xy, groups = self.places[-1][k], Groups.single(len(shares), look)
            self._sides.append(canvas.points(xy, ends[0].labels, groups, shares))
        everything = np.vstack([xy for place in self.places for xy in place])
        low, high = np.nanmin(everything, axis=0), np.nanmax(everything, axis=0)
        # At least as high as half its width, so that a flat map has room for its labels.
        reach = 0.58 * np.maximum(high - low, (high - low).max() / 2)
        xlim, ylim = np.column_stack([(low + high) / 2 - reach, (low + high) / 2 + reach])
        ax.set(adjustable="box", xlim=xlim, ylim=ylim)

    def artists(self) -> list[Any]:
        ax = self.canvas.ax
        return [*ax.collections, *ax.artists, *ax.texts, ax.title, ax.xaxis.label, ax.yaxis.label]

    def show(self, k: int, title: str) -> None:
        step, ax = self._steps[k], self.canvas.ax
        for xy, (dots, texts), cloud in zip(
            self.places[k], self._sides, self.canvas.labels.clouds, strict=True
        ):
            dots.set_offsets(xy)
            cloud.xy = xy
            for point, text in texts.items():
                text.xy = tuple(xy[point])
        titles = [
            axis_title(f"Axis {j + 1}", own, step.total_inertia)
            for j, own in enumerate(step.inertias[:2])
        ]
        ax.set(title=title, **dict(zip(("xlabel", "ylabel"), [*titles, "", ""], strict=False)))


def _panel(ax: Axes, gammas: Any, title: str, curves: dict[str, tuple[Any, str, str]]) -> list[Any]:
    """Gives a line for each curve, to be revealed step by step over its faint whole."""
    lines = []
    for name, (values, colour, style) in curves.items():
        ax.plot(gammas, values, style, color=colour, alpha=0.2, linewidth=1)
        lines.append((ax.plot([], [], style, color=colour, label=name)[0], values))
    ax.set(xlim=(1, 0), xlabel="γ", ylim=(0, None))
    ax.set_title(title, fontsize="medium", pad=20)
    ax.legend(
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=3,
        frameon=False,
        fontsize=8,
        borderaxespad=0,
        columnspacing=1,
    )
    open_frame(ax)
    return lines


def animate_transition(
    transition: Transition,
    path: PathLike,
    *,
    scaling: Scaling = "row_principal",
    labels: LabelChoice = "auto",
    seconds: float = 8,
) -> None:
    """From CA to CA of raw data, beside the inertias and the Procrustes statistics.

    It is Figure 3 of Greenacre's raw-data paper; also ``transition.animate(path)``.

    Parameters
    ----------
    transition : Transition
        From `chimap.transition`, with at most 1,000 steps.
    path : str or path
        Ending in .gif, or in .html for one self-contained page with a slider.
    scaling : str
        As in `Ordination.coordinates`.
    labels : {"auto", "all", "none"}, int or list
        The points to name: the large contributors and then all that fit; all or none; that many of
        the largest contributors; or those listed.
    seconds : float
        The length of one run, at most 600.

    Examples
    --------
    >>> steps = chimap.transition([[8, 2, 1], [3, 7, 2], [1, 3, 9]], steps=2)
    >>> chimap.plot.animate_transition(steps, "to_raw.html")
    """
    require(transition, (Transition,), "animate_transition")
    choice("scaling", scaling, list(SCALINGS))
    film, gammas = Film(path, seconds), transition.gammas
    figure = Figure((10.5, 6.2), _DPI, layout="constrained")
    layout: Any = [["map", "inertia"], ["map", "moved"]]
    axes = figure.subplot_mosaic(layout, width_ratios=[2.3, 1])
    moving = _MovingMap(axes["map"], transition, scaling, labels)
    inertias = {"total": (transition.total_inertia, INK, "-")}
    for k, values in enumerate(transition.inertias.T[:2]):
        inertias[f"axis {k + 1}"] = values, GREY, ("--", ":")[k]
    moved = {
        "rows": (transition.row_procrustes, BLUE, "-"),
        "columns": (transition.column_procrustes, VERMILLION, "--"),
    }
    lines = _panel(axes["inertia"], gammas, "Inertia", inertias)
    lines += _panel(axes["moved"], gammas, "Procrustes distance from CA", moved)

    def show(k: int) -> None:
        moving.show(k, f"From CA (γ = 1) to CA of raw data (γ = 0): γ = {gammas[k]:.2f}")
        for line, values in lines:
            line.set_data(gammas[: k + 1], values[: k + 1])

    film.shoot(
        moving.artists() + [line for line, _ in lines],
        len(gammas),
        show,
        "From CA to CA of raw data",
    )


def coding_steps(x: Any, n_levels: int, hinges: Any, shares: Any) -> list[Ordination]:
    """The analyses of (1 - share) × the crisp codes + share × the fuzzy ones."""
    fuzzy = recode.fuzzy(x, n_levels, hinges=hinges)
    breaks = {name: own[:-1] / 2 + own[1:] / 2 for name, own in fuzzy.learned.items()}
    crisp, codes = recode.crisp(x, breaks=breaks), fit_codes("ca", 2, False, "warn", "auto", None)
    steps: list[Fitted] = []
    for share in shares:
        blend = (1 - share) * crisp.values + share * fuzzy.values
        step = fit((blend, fuzzy.row_labels, fuzzy.column_labels), codes)
        steps.append(following(steps[-1], step) if steps else step)
    return list(map(Ordination, steps))


def animate_coding(
    x: Any,
    path: PathLike,
    n_levels: int = 3,
    *,
    hinges: Any = None,
    steps: int = 51,
    labels: LabelChoice = "auto",
    seconds: float = 5,
) -> None:
    """The symmetric map of some measurements, as their coding goes from crisp to fuzzy.

    Rows that share all their crisp levels start at one point, and then part. A line joins the
    levels of each variable.

    Parameters
    ----------
    x : data frame, array or dict of columns
        The measurements, with a column for each variable.
    path : str or path
        Ending in .gif, or in .html for one self-contained page with a slider.
    n_levels : int
        The levels of each variable.
    hinges : list or dict, optional
        As in `chimap.recode.fuzzy`. The crisp bands break halfway between them.
    steps : int
        The number of frames, from 2 to 1,000.
    labels : {"auto", "all", "none"}, int or list
        The points to name: the large contributors and then all that fit; all or none; that many of
        the largest contributors; or those listed.
    seconds : float
        The length of one run, at most 600.

    Examples
    --------
    >>> weather = {"sun": [4.1, 7.1, 8.3, 5.5, 7.4], "rain": [1220, 463, 380, 900, 510]}
    >>> chimap.plot.animate_coding(weather, "to_fuzzy.html", steps=2)
    """
    film = Film(path, seconds)
    shares = np.linspace(0, 1, min(whole_number("steps", steps, 2), _MOST_STEPS + 1))
    fits = coding_steps(x, n_levels, hinges, shares)
    figure = Figure((7.5, 6.5), _DPI, layout="constrained")
    moving = _MovingMap(figure.subplots(), fits, "symmetric", labels)
    names: Any = fits[0].columns.labels
    joined = np.array([(k - 1, k) for k, (_, level) in enumerate(names) if level > 1])
    lines = moving.canvas.lines(moving.places[0][1][joined], VERMILLION, 0.8, 0.5, avoid=False)

    def show(k: int) -> None:
        moving.show(k, f"From crisp to fuzzy coding: {shares[k]:.0%} fuzzy")
        lines.set_segments(list(moving.places[k][1][joined]))

    film.shoot(moving.artists(), len(fits), show, "From crisp to fuzzy coding")
