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

from .._base.types import Floats
from ._placement import Crowding, Layout, Room
from ._style import GREY, LABEL_POINTS, LITERAL

_NOTE_STYLE: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": 6.5, "color": GREY}
#: Behind a label that covers this many markers or more.
_BACKING, _BACKED_FROM = {"boxstyle": "square,pad=0.08", "fc": "white", "alpha": 0.7, "lw": 0}, 6
#: Of the usual marker.
RADIUS = 2.5
_RING = np.column_stack([turn(np.arange(8) * np.pi / 4) for turn in (np.cos, np.sin)])


@dataclass
class Cloud:
    """Points that labels should not cover. Those with names can be pointed at in a report."""

    xy: Floats
    names: Sequence[object] = ()
    weight: float = 1.0
    #: Of markers that differ in size, in printer's points.
    radii: Floats | None = None

    def spots(self, centres: Floats) -> Floats:
        """The centres, and a ring of places on each large marker."""
        if self.radii is None:
            return centres
        large = self.radii > RADIUS
        rings = centres[large] + (self.radii[large, None] - 1) * _RING[:, None]
        return np.vstack([centres, *rings])


ANYWHERE = Room()


@dataclass
class _Label:
    text: Annotation
    priority: float
    room: Room
    #: Its position and visibility as they were left; if they differ, the user has taken over.
    state: tuple[Any, bool]
    slot: int | None = None
    is_backed: bool = False


def _note(count: int) -> str:
    return f"{count:,} more label{'s' * (count > 1)} had no room"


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

    def avoid_lines(self, starts: Any, ends: Any, weight: float = 0.05) -> None:
        scale: Any = self.axes.transScale  # type: ignore[union-attr]
        along = np.linspace(scale.transform(starts), scale.transform(ends), 100).reshape(-1, 2)
        self.clouds.append(Cloud(scale.inverted().transform(along), weight=weight))

    def add(
        self, name: str, xy: Floats, priority: float, room: Room = ANYWHERE, **style: Any
    ) -> Annotation:
        ax: Any = self.axes
        text: Annotation = ax.annotate(
            name,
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
        self._labels.append(_Label(text, priority, room, (text.xyann, True)))
        return text

    def _place(self, renderer: Any) -> list[Artist]:
        """Gives the leader lines, and any note on the labels without room."""
        ax: Any = self.axes
        unit = renderer.points_to_pixels(1.0)

        def box_of(artist: Any) -> Floats:
            return np.asarray(artist.get_window_extent(renderer).get_points() / unit)

        low, high = box_of(ax)
        spots = [own.spots(ax.transData.transform(own.xy) / unit) for own in self.clouds]
        weights = np.repeat([own.weight for own in self.clouds], list(map(len, spots)))
        ours = [
            label
            for label in self._labels
            if label.text.axes and label.state == (label.text.xyann, label.text.get_visible())
        ]
        others = {*ax.texts, ax.get_legend()} - {None, *(label.text for label in ours)}
        layout = Layout(
            Crowding(np.vstack([np.empty((0, 2)), *spots]), weights, low, high),
            np.reshape([box_of(other) for other in others if other.get_visible()], (-1, 2, 2)),
        )
        note = Text(text=_note(len(ours) + 1), transform=IdentityTransform(), **_NOTE_STYLE)
        note.set_figure(ax.figure)
        note.set_position(tuple(unit * layout.corner(np.ptp(box_of(note), axis=0))))

        left_out = 0
        for label in sorted(ours, key=lambda label: -label.priority):
            text, place = label.text, None
            anchor = ax.transData.transform(text.xy) / unit
            if ((anchor >= low) & (anchor <= high)).all():
                text.set_visible(True)
                size, last = np.ptp(box_of(text), axis=0), label.slot if self.steady else None
                place = layout.place(anchor, size, label.room, last)
                left_out += place is None and label.room.is_missed
            text.set_visible(place is not None)
            if place is not None:
                text.xyann, label.slot = tuple(place.offset), place.slot
                if (is_backed := place.covered >= _BACKED_FROM) != label.is_backed:
                    text.set_bbox(_BACKING if is_backed else None)
                    label.is_backed = is_backed
            label.state = text.xyann, text.get_visible()

        style: Any = {"colors": GREY, "linewidths": 0.4, "gid": "leaders"}
        leaders = LineCollection(
            list(unit * layout.leaders), transform=IdentityTransform(), **style
        )
        leaders.set_figure(ax.figure)
        note.set_text(_note(left_out))
        return [leaders, note] if left_out else [leaders]

    def draw(self, renderer: Any) -> None:
        if self._labels and self.get_visible():
            for artist in self._place(renderer):
                artist.draw(renderer)
        self.stale = False
