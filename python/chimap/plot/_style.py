"""What all the pictures share: colours, new axes, and text that stays text."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple
from weakref import WeakSet

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb
from matplotlib.layout_engine import ConstrainedLayoutEngine

from .._base.abbreviations import short_names
from .._base.errors import InputError, quote
from .._base.types import Floats

#: Six from Okabe and Ito's palette, which stay apart under the common colour blindnesses; then
#: six darker ones.
COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"),
    *("#882255", "#332288", "#8C8C1E", "#7A4A12", "#9A3FD0", "#1B5E20"),
)
BLUE, VERMILLION, GREEN = COLOURS[:3]
INK, GREY, FAINT = "#222222", "#777777", "#BBBBBB"
#: Keeps matplotlib from reading a label as a formula.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
SIDES = "rows", "columns"
MAP_SIZE = 7.0, 6.0
LABEL_POINTS = 8.5

_MARKERS = "osD^vPX"
MOST_GROUPS = 42
_LIGHTEST_TEXT = 0.46
#: The figures that chimap made, and so may widen.
_OWN_FIGURES: WeakSet[Any] = WeakSet()


class Look(NamedTuple):
    colour: str
    marker: str
    filled: bool = True


ROWS, COLUMNS = Look(BLUE, "o"), Look(VERMILLION, "^")
GREY_ROWS = Look(GREY, "o")


def group_look(k: int, filled: bool = True) -> Look:
    """The marker changes too, so that colour is never the only cue."""
    return Look(COLOURS[k % len(COLOURS)], _MARKERS[k % len(_MARKERS)], filled)


def as_text(colour: Any) -> str:
    """The colour, darkened if small type in it would be hard to read on white."""
    rgb = np.array(to_rgb(colour))
    return to_hex(tuple(rgb * min(1, _LIGHTEST_TEXT / max(rgb @ [0.299, 0.587, 0.114], 1e-9))))


class _Layout(ConstrainedLayoutEngine):
    """A map's limits follow its size, and may bring wider tick labels; so it is laid out twice."""

    def execute(self, fig: Any) -> Any:
        if maps := [ax for ax in fig.axes if ax.get_aspect() == 1 and ax.get_autoscale_on()]:
            super().execute(fig)
            for ax in maps:
                ax.autoscale_view()  # Equal scales would else eat into the margins.
                ax.apply_aspect()
        return super().execute(fig)


def own_axes(figure: Any) -> Axes:
    """The axes of a new figure, whose size may change to suit what is drawn."""
    _OWN_FIGURES.add(figure)
    figure.set_layout_engine(_Layout())
    ax: Axes = figure.subplots()
    return ax


def widen(ax: Axes, inches: float) -> None:
    figure: Any = ax.figure
    if figure in _OWN_FIGURES:
        figure.set_figwidth(round(figure.get_figwidth() + inches, 1))


def flatten(ax: Axes) -> None:
    """Takes height from the figure of a flat map, but keeps room for the titles."""
    figure: Any = ax.figure
    if figure in _OWN_FIGURES and figure.get_figheight() == MAP_SIZE[1] and ax.dataLim.width > 0:
        wanted = 1.3 + MAP_SIZE[1] * ax.dataLim.height / ax.dataLim.width
        least = max(4.0, 0.8 + 0.08 * len(ax.get_ylabel()))
        figure.set_figheight(round(min(max(wanted, least), MAP_SIZE[1]), 1))


def axes_or_new(ax: Axes | None, size: tuple[float, float] = (6.4, 4.4)) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        return own_axes(pyplot.figure(figsize=size))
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
    """In the emptiest corner; or, if it is long or would hide a point, beside the axes."""
    figure: Any = ax.figure
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1), "frameon": False}
    must_be_inside = figure.get_layout_engine() is None
    if (must_be_inside or len(entries) <= 2) and len(points):
        low, high = points.min(axis=0), points.max(axis=0)
        x, y = ((points - low) / np.where(high > low, high - low, 1)).T
        corners = {
            f"{row} {column}": np.count_nonzero(in_row & in_column)
            for row, in_row in (("upper", y > 0.8), ("lower", y < 0.2))
            for column, in_column in (("right", x > 0.65), ("left", x < 0.35))
        }
        if must_be_inside or min(corners.values()) == 0:
            place = {"loc": min(corners, key=corners.__getitem__)}
    handles, columns = [handle for handle, _ in entries], 1 + len(entries) // 29
    # matplotlib would drop a name that starts with an underscore, so the names are set afterwards.
    legend = ax.legend(handles, ["-"] * len(handles), fontsize=LABEL_POINTS, ncols=columns, **place)
    names = short_names([name for _, name in entries])
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set(text=name, **LITERAL)
    if "bbox_to_anchor" in place and names:
        widen(ax, columns * (0.5 + 0.062 * max(map(len, names))))


def name_ticks(axis: Any, names: Sequence[object]) -> None:
    """A name at each of 0, 1, 2...; in smaller type, and then fewer, where they would touch."""
    box = axis.axes.get_window_extent()
    length = 0.8 * 72 / axis.figure.dpi * (box.width if axis.axis_name == "x" else box.height)
    size = float(np.clip(length / len(names) / 1.1, 5.5, LABEL_POINTS))
    shown = range(0, len(names), int(np.ceil(1.1 * size * len(names) / length - 1e-9)))
    texts = short_names(names, shown)
    upright = axis.axis_name == "x" and 0.7 * size * max(map(len, texts)) * len(texts) > length
    axis.set_ticks(shown, texts, fontsize=size, rotation=90 * upright, **LITERAL)
