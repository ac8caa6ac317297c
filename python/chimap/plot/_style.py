"""What all the pictures share: colours, new axes, and text that stays text."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from .._base.errors import InputError, quote
from .._base.report import printable
from .._base.types import Floats

#: From Okabe and Ito's palette, whose colours stay apart under the common colour blindnesses.
COLOURS = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"
BLUE, VERMILLION, GREEN = COLOURS[:3]
INK, GREY, FAINT = "#222222", "#777777", "#BBBBBB"
#: Keeps matplotlib from reading a label as a formula.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
MAP_SIZE = 7.0, 6.0
LABEL_POINTS = 8.5

_MARKERS = "osD^vPX"
MOST_GROUPS = len(COLOURS) * len(_MARKERS)


class Look(NamedTuple):
    colour: str
    marker: str
    filled: bool = True


ROWS, COLUMNS = Look(BLUE, "o"), Look(VERMILLION, "^")


def group_look(k: int, filled: bool = True) -> Look:
    """The marker changes too, so that colour is never the only cue."""
    return Look(COLOURS[k % len(COLOURS)], _MARKERS[k % len(_MARKERS)], filled)


def axes_or_new(ax: Axes | None, size: tuple[float, float] = (6.4, 4.4)) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        return pyplot.subplots(figsize=size, layout="constrained")[1]
    if not isinstance(ax, Axes):
        raise InputError(f"ax must be one matplotlib Axes, or None; got {quote(ax)}")
    return ax


def require(result: object, kinds: tuple[type, ...], function: str) -> None:
    if not isinstance(result, kinds):
        names = " or ".join(kind.__name__ for kind in kinds)
        raise InputError(f"{function} draws a chimap {names}, not {type(result).__name__}")


def say(ax: Axes, message: str) -> Axes:
    """In place of a picture that has nothing to show."""
    ax.text(0.5, 0.5, message, ha="center", va="center", transform=ax.transAxes, wrap=True)
    ax.set(xticks=[], yticks=[])
    return ax


def open_frame(ax: Axes) -> None:
    for side in ("top", "right"):
        ax.spines[side].set_visible(False)


def add_legend(ax: Axes, entries: Sequence[tuple[Any, object]], points: Floats) -> None:
    """In the emptiest corner; or, if it is long and the figure makes room, beside the axes."""
    figure: Any = ax.figure
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1), "frameon": False}
    if (figure.get_layout_engine() is None or len(entries) <= 2) and len(points):
        low, high = points.min(axis=0), points.max(axis=0)
        x, y = ((points - low) / np.where(high > low, high - low, 1)).T
        corners = {
            f"{row} {column}": np.count_nonzero(in_row & in_column)
            for row, in_row in (("upper", y > 0.6), ("lower", y < 0.4))
            for column, in_column in (("right", x > 0.65), ("left", x < 0.35))
        }
        place = {"loc": min(corners, key=corners.__getitem__)}
    handles = [handle for handle, _ in entries]
    # matplotlib would drop a name that starts with an underscore, so the names are set afterwards.
    legend = ax.legend(
        handles, ["-"] * len(handles), fontsize=LABEL_POINTS, ncols=1 + len(handles) // 25, **place
    )
    for text, (_, name) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=printable(name), **LITERAL)


def name_ticks(axis: Any, names: Sequence[object]) -> None:
    """A name at each of 0, 1, 2...; in smaller type, and then fewer, where they would touch."""
    box = axis.axes.get_window_extent()
    length = 0.8 * 72 / axis.figure.dpi * (box.width if axis.axis_name == "x" else box.height)
    size = float(np.clip(length / len(names) / 1.1, 5.5, LABEL_POINTS))
    shown = range(0, len(names), int(np.ceil(1.1 * size * len(names) / length - 1e-9)))
    texts = [printable(names[k]) for k in shown]
    upright = axis.axis_name == "x" and 0.7 * size * max(map(len, texts)) * len(texts) > length
    axis.set_ticks(shown, texts, fontsize=size, rotation=90 * upright, **LITERAL)
