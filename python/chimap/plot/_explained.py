"""What predictors explain: the steps of a selection, and the Venn diagram of a partition."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Ellipse

from .._base.abbreviations import short_names
from .._base.options import flag
from .._base.report import formatted
from .._methods.canonical.partition import Partition
from .._methods.canonical.selection import Selection, selection_of
from ._style import (
    BLUE,
    COLOURS,
    FAINT,
    INK,
    LABEL_POINTS,
    LITERAL,
    axes_or_new,
    name_ticks,
    open_frame,
    require,
    say,
)

#: For each set: its ellipse's centre, width, height and angle, and the place of its name.
_LAYOUTS: dict[int, list[Any]] = {
    2: [((-0.5, 0), 2, 2, 0, (-0.7, 1.13)), ((0.5, 0), 2, 2, 0, (0.7, 1.13))],
    3: [
        ((-0.5, 0.3), 2, 2, 0, (-0.7, 1.43)),
        ((0.5, 0.3), 2, 2, 0, (0.7, 1.43)),
        ((0, -0.57), 2, 2, 0, (0, -1.7)),
    ],
    4: [
        ((-0.6, -0.3), 2.88, 1.8, -40, (-1.55, -1.25)),
        ((-0.2, 0.1), 2.88, 1.8, -40, (-0.75, 1.42)),
        ((0.2, 0.1), 2.88, 1.8, 40, (0.75, 1.42)),
        ((0.6, -0.3), 2.88, 1.8, 40, (1.55, -1.25)),
    ],
}


def selection(result: Selection, *, ax: Axes | None = None) -> Axes:
    """The share of the inertia that each step adds, with its p-value; also ``result.plot()``.

    Parameters
    ----------
    result : Selection
        From `chimap.select_predictors`.
    ax : matplotlib Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> table = [[9, 1], [8, 2], [7, 3], [6, 3], [3, 7], [2, 8], [1, 9]]
    >>> len(chimap.select_predictors(table, {"depth": range(7)}, rng=0).plot().patches)
    1
    """
    require(result, (Selection,), "selection")
    count, total = len(result.names), selection_of(result).steps.total_inertia
    ax = axes_or_new(ax, (6.4, min(1.6 + 0.35 * count, 40)))
    if count == 0:
        return say(ax, "There are no steps to draw:\nno candidate could be tested.")
    entered = np.arange(count) < len(result.selected)
    colours = np.where(entered, BLUE, FAINT).tolist()
    bars = ax.barh(range(count), 100 * result.inertia / (total or 1), color=colours)
    texts = [
        f"p = {p:.3g}{', not selected' * (not own)}"
        for p, own in zip(result.pvalue, entered, strict=True)
    ]
    ax.bar_label(bars, texts, padding=4, fontsize=LABEL_POINTS)
    name_ticks(ax.yaxis, result.names)
    ax.margins(x=0.4)
    ax.set(xlabel="Share of the total inertia that the step adds (%)", ylim=(count - 0.4, -0.6))
    open_frame(ax)
    return ax


def _middles(ellipses: list[Ellipse]) -> dict[int, Any]:
    """The point of each region that is farthest from every outline. Bit s is for ellipse s."""
    side = np.linspace(-2, 2, 201)
    points = np.stack(np.meshgrid(side, side), axis=-1).reshape(-1, 2)
    radii = np.array(
        [np.hypot(*own.get_patch_transform().inverted().transform(points).T) for own in ellipses]
    )
    regions, room = (1 << np.arange(len(ellipses))) @ (radii < 1), np.abs(radii - 1).min(axis=0)
    best = {k: room[regions == k].max() for k in range(1, 1 << len(ellipses))}
    return {
        k: points[(regions == k) & (room >= 0.97 * own)].mean(axis=0) for k, own in best.items()
    }


def venn(partition: Partition, *, adjusted: bool = True, ax: Axes | None = None) -> Axes:
    """The fractions of a partition as a Venn diagram; also ``partition.plot()``.

    The areas are not to scale.

    Parameters
    ----------
    partition : Partition
        From `chimap.partition_variation`.
    adjusted : bool
        Show `Partition.fractions`, or else `Partition.raw_fractions`.
    ax : matplotlib Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> table = [[9, 1], [8, 2], [7, 3], [6, 3], [3, 7], [2, 8], [1, 9]]
    >>> sets = {"depth": [1, 2, 3, 4, 7, 8, 9], "wind": [3, 1, 4, 1, 5, 2, 2]}
    >>> len(chimap.partition_variation(table, sets, rng=0).plot().patches)
    2
    """
    require(partition, (Partition,), "venn")
    fractions = partition.fractions if flag("adjusted", adjusted) else partition.raw_fractions
    ax, names, ellipses = axes_or_new(ax, (6.4, 5.2)), partition.names, []
    centred: Any = {"ha": "center", "va": "center", **LITERAL}
    for name, colour, (*shape, angle, place) in zip(
        short_names(names, most=24), COLOURS, _LAYOUTS[len(names)], strict=False
    ):
        ellipses.append(Ellipse(*shape, angle=angle, facecolor=(colour, 0.18), edgecolor=colour))
        ax.add_patch(ellipses[-1])
        ax.text(place[0], place[1], name, color=colour, weight="bold", **centred)
    middles = _middles(ellipses)
    for group, text in zip(fractions, formatted(fractions.values(), ".1%"), strict=True):
        x, y = middles[sum(1 << names.index(name) for name in group)]
        size = LABEL_POINTS if len(names) == 4 else 11
        ax.text(x, y, "0.0%" if text == "-0.0%" else text, color=INK, size=size, **centred)
    ax.set(aspect="equal", xticks=[], yticks=[], frame_on=False)
    ax.update_datalim([own[-1] for own in _LAYOUTS[len(names)]])
    ax.margins(0.06)
    ax.autoscale_view()
    kind, rest = "adjusted R²" if adjusted else "R²", 1 - sum(fractions.values())
    ax.set_xlabel(f"Shares of the total inertia, by {kind}; {rest:.1%} is not explained")
    return ax
