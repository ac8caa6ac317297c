"""Labels that do not overlap.

They are placed whenever the axes are drawn, since only then is the size of the text known in the
units of the data. So they stay apart through resizing, zooming and saving in any format.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.text import Annotation, Text
from matplotlib.transforms import IdentityTransform

from .._base.report import printable
from .._base.types import Floats
from ._style import GREY, LABEL_POINTS, LITERAL

# Lengths are in printer's points.
_GAPS = np.array([3.5, 9, 16, 25, 36, 50, 68])
_ANGLES = np.radians([0, 180, 90, 270, 45, 135, 315, 225, 20, 160, 340, 200, 70, 110, 290, 250])
_GAP = np.repeat(_GAPS, len(_ANGLES))
_WAY = np.tile(np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]), (len(_GAPS), 1))
_PADDING, _CELL = 0.75, 2.0
#: What covering a marker or a leader costs, and what staying put earns, in points of distance.
_COVERING, _STAYING = 20.0, 15.0


@dataclass
class Cloud:
    """Points that labels should not cover. Those with names can be pointed at in a report."""

    xy: Floats
    names: Sequence[object] = ()
    weight: float = 1.0


@dataclass
class _Label:
    text: Annotation
    priority: float
    #: Its position and visibility as they were left; if they differ, the user has taken over.
    state: tuple[Any, bool]
    slot: int | None = None


class _Crowding:
    """Counts the markers in any box, through a table of running sums."""

    def __init__(self, points: Floats, weights: Floats, low: Floats, high: Floats) -> None:
        self._low, self._shape = low, np.clip(((high - low) / _CELL).astype(int), 1, 2000)
        self._scale = self._shape / np.maximum(high - low, 1e-9)
        inside = ((points >= low) & (points < high)).all(axis=1)
        cells = (points[inside] - low) * self._scale
        self._sums = np.zeros(self._shape + 2)
        np.add.at(self._sums, tuple(cells.astype(int).T + 1), weights[inside])
        self._sums = self._sums.cumsum(axis=0).cumsum(axis=1)

    def within(self, lows: Floats, highs: Floats) -> Floats:
        (x0, y0), (x1, y1) = (
            np.clip(np.rint((corner - self._low) * self._scale), 0, self._shape).astype(int).T
            for corner in (lows, highs)
        )
        sums = self._sums
        counts: Floats = sums[x1, y1] - sums[x0, y1] - sums[x1, y0] + sums[x0, y0]
        return counts


def _overlaps(lows: Floats, highs: Floats, boxes: Floats) -> Any:
    """For each box from `lows` to `highs`, how many of `boxes` it meets."""
    meets = (lows[:, None] < boxes[:, 1]) & (highs[:, None] > boxes[:, 0])
    return (meets[..., 0] & meets[..., 1]).sum(axis=1)


class Labeller(Artist):
    """Gives each label, the most important first, the nearest free place; or hides it."""

    zorder = 2.9  # Just before the text.

    def __init__(self) -> None:
        super().__init__()
        self.clouds: list[Cloud] = []
        #: Whether labels prefer their last place, as they should in an animation.
        self.steady = False
        self._labels: list[_Label] = []
        self.set_in_layout(False)

    @classmethod
    def of(cls, ax: Axes) -> Labeller:
        labels = next((artist for artist in ax.artists if isinstance(artist, cls)), None)
        if labels is None:
            ax.add_artist(labels := cls())
        return labels

    def avoid_lines(self, starts: Any, ends: Any) -> None:
        scale: Any = self.axes.transScale  # type: ignore[union-attr]
        along = np.linspace(scale.transform(starts), scale.transform(ends), 100).reshape(-1, 2)
        self.clouds.append(Cloud(scale.inverted().transform(along), weight=0.05))

    def add(self, name: object, xy: Floats, priority: float, **style: Any) -> Annotation:
        ax: Any = self.axes
        text: Annotation = ax.annotate(
            printable(name),
            tuple(xy),
            (0, 8),
            textcoords="offset points",
            ha="center",
            va="center",
            annotation_clip=False,
            in_layout=False,
            zorder=4,
            **{"size": LABEL_POINTS, **style, **LITERAL},
        )
        self._labels.append(_Label(text, priority, (text.xyann, True)))
        return text

    def _place(self, renderer: Any) -> tuple[Floats, int]:
        """Gives the leader lines, in pixels, and the number of labels without room."""
        ax: Any = self.axes
        unit = renderer.points_to_pixels(1.0)

        def box_of(artist: Any) -> Floats:
            return np.asarray(artist.get_window_extent(renderer).get_points() / unit)

        low, high = box_of(ax)
        points = np.vstack([np.empty((0, 2)), *(cloud.xy for cloud in self.clouds)])
        weights = np.repeat(
            [own.weight for own in self.clouds], [len(own.xy) for own in self.clouds]
        )
        crowding = _Crowding(ax.transData.transform(points) / unit, weights, low, high)
        ours = [
            label
            for label in self._labels
            if label.text.axes and label.state == (label.text.xyann, label.text.get_visible())
        ]
        others = {*ax.texts, ax.get_legend()} - {None, *(label.text for label in ours)}
        boxes = [box_of(other) for other in others if other.get_visible()]
        taken, count = np.empty((len(boxes) + len(ours), 2, 2)), len(boxes)
        taken[:count] = np.reshape(boxes, (-1, 2, 2))
        leaders, traces, left_out = [], np.empty((0, 2, 2)), 0

        for label in sorted(ours, key=lambda label: -label.priority):
            text = label.text
            anchor = ax.transData.transform(text.xy) / unit
            text.set_visible(bool(((anchor >= low) & (anchor <= high)).all()))
            if text.get_visible():
                half = np.diff(box_of(text), axis=0)[0] / 2 + _PADDING
                tips = anchor + _WAY * _GAP[:, None]
                centres = tips + half * np.clip(1.5 * _WAY, -1, 1)
                lows, highs = centres - half, centres + half
                free = ((lows >= low) & (highs <= high)).all(axis=1)
                free &= _overlaps(lows, highs, taken[:count]) == 0
                covered = crowding.within(lows - 1, highs + 1) + _overlaps(lows, highs, traces) / 3
                costs = _GAP + _COVERING * np.sqrt(np.clip(covered.round(6), 0, 9))
                if self.steady and label.slot is not None:
                    costs[label.slot] -= _STAYING
                slot = label.slot = int(np.where(free, costs, np.inf).argmin())
                text.set_visible(bool(free[slot]))
                left_out += not free[slot]
            if text.get_visible():
                text.xyann = tuple(centres[slot] - anchor)
                taken[count], count = (lows[slot], highs[slot]), count + 1
                if _GAP[slot] > _GAPS[0]:
                    leaders.append([anchor + 2 * _WAY[slot], tips[slot]])
                    along = np.linspace(anchor, tips[slot], int(_GAP[slot] / 4))
                    traces = np.concatenate([traces, np.stack([along, along], axis=1)])
            label.state = text.xyann, text.get_visible()
        return np.reshape(leaders, (-1, 2, 2)) * unit, left_out

    def draw(self, renderer: Any) -> None:
        ax: Any = self.axes
        if not (self._labels and self.get_visible()):
            return
        leaders, left_out = self._place(renderer)
        extras: list[Artist] = [
            LineCollection(
                list(leaders), colors=GREY, linewidths=0.4, transform=IdentityTransform()
            )
        ]
        if left_out:
            note = f"{left_out:,} more label{'s' * (left_out > 1)} had no room"
            style: Any = {"ha": "right", "va": "bottom", "fontsize": 6, "color": GREY}
            extras.append(Text(1, 1.003, note, transform=ax.transAxes, **style))
        for artist in extras:
            artist.set_figure(ax.figure)
            artist.draw(renderer)
        self.stale = False
