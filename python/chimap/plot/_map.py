"""A map in the making: two axes at the same scale, and sets of points on them."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.lines import Line2D
from matplotlib.text import Annotation

from .._base.abbreviations import short_names
from .._base.errors import InputError, quote
from .._base.report import percentage
from .._base.types import Floats, Labels
from .._results.points import axes_among
from ._emphasis import PLAIN, Emphasis, Scales
from ._groups import Groups
from ._labels import ANYWHERE, RADIUS, Cloud, Labeller
from ._naming import CROWDED, Naming
from ._placement import Room
from ._style import FAINT, GREY, INK, LABEL_POINTS, LITERAL, add_legend, as_text, flatten

_AREA = 24.0
_MOST_AS_VECTORS = 5000
_SMALLEST_LABEL, _LARGEST_LABEL = 7.0, 15.0
_SPARE_LABEL, _FEW_SUPPLEMENTARY = 7.5, 12
#: For the labels that only fill free room: if all the points get a try, and if few do.
_IF_FREE, _IF_CLOSE = Room(68, may_cover=False), Room(16, may_cover=False, is_missed=False)


def plane_of(n_axes: int, axes: Iterable[int]) -> list[int]:
    chosen = axes_among(n_axes, axes)
    if len(chosen) > 2:
        raise InputError(f"a map has two axes; got {quote(axes)}")
    return chosen


def in_plane(coordinates: Floats, axes: Sequence[int]) -> Floats:
    """Two columns; with one axis, the second is zero."""
    xy = np.zeros((len(coordinates), 2))
    xy[:, : len(axes)] = coordinates[:, axes]
    return xy


def axis_title(
    name: str, inertia: float, total: float, part: tuple[str, float] | None = None
) -> str:
    """`part` has the name and the inertia of the part of the total that the axis is in."""
    share = percentage(inertia / total)
    if part is not None:
        share += f" of total, {percentage(inertia / part[1])} of {part[0]}"
    return f"{name}: inertia {inertia:.3g} ({share})"


class Map:
    def __init__(self, ax: Axes, titles: Sequence[str], naming: Naming) -> None:
        self.ax, self.naming, self.labels = ax, naming, Labeller.of(ax)
        #: The distance to the farthest of the bulk of the points.
        self.reach = 0.0
        self._legend: list[tuple[Any, object]] = []
        self._line_keys: dict[str, Line2D] = {}
        shared = ax.get_shared_x_axes().get_siblings(ax) + ax.get_shared_y_axes().get_siblings(ax)
        ax.set_aspect("equal", adjustable="box" if len(shared) > 2 else "datalim")
        ax.margins(0.1)
        ax.set_xlabel(titles[0])
        if len(titles) == 2:
            ax.set_ylabel(titles[1])
        else:
            ax.set_yticks([])
        for draw in (ax.axhline, ax.axvline):
            draw(0, color=FAINT, linewidth=0.6, linestyle=(0, (4, 3)), zorder=0)

    def markers(
        self,
        xy: Floats,
        names: Labels,
        groups: Groups,
        named: Sequence[int] = (),
        emphasis: Emphasis = PLAIN,
    ) -> PathCollection:
        """Gives the last group's. In a crowd, the `named` points stand out."""
        placed = np.isfinite(xy).all(axis=1)
        count = max(int(placed.sum()), 1)
        area: Any = np.clip(_AREA * (CROWDED / count) ** 0.4, 1.5, _AREA)
        alpha: Any = np.clip(15 / count**0.4, 0.3, 1)
        stands_out = np.isin(np.arange(len(xy)), named)
        for k, (colour, marker, filled) in enumerate(groups.looks):
            own = placed & (groups.codes == k)
            style: Any = {"marker": marker, "s": _AREA, "color": colour, "linewidths": 1 - filled}
            style |= {} if filled else {"facecolors": "none"}
            if groups.names is not None and (k != groups.missing or own.any()):
                (key := self.ax.scatter([], [], **style)).remove()
                self._legend.append((key, groups.names[k]))
            style |= {"s": area, "alpha": alpha, "rasterized": count > _MOST_AS_VECTORS}
            # Markers that differ take a slower path, so the largest crowds stay alike.
            if count > _MOST_AS_VECTORS and emphasis is PLAIN and (own & stands_out).any():
                again = style | {"s": _AREA / 2, "alpha": 1, "rasterized": False}
                self.ax.scatter(*xy[own & stands_out].T, zorder=2.5, gid="named", **again)
            if CROWDED < count <= _MOST_AS_VECTORS and len(named) and filled and own.any():
                style["s"] = np.where(stands_out[own], _AREA, 0.8 * area)
                style["alpha"] = np.where(stands_out[own], 1, 1 if groups.looks[1:] else 0.45)
            style = emphasis.restyled(style, own, area / _AREA)
            # The larger crowd goes underneath.
            dots = self.ax.scatter(*xy[own].T, zorder=2.5 - np.log10(count) / 20, **style)
        self.labels.clouds.append(Cloud(xy, names, radii=emphasis.radii()))
        return dots

    def points(
        self,
        xy: Floats,
        names: Labels,
        groups: Groups,
        shares: Floats,
        *,
        sized: bool = False,
        only_large: bool = False,
        is_active: bool = True,
        texts: Labels | None = None,
        emphasis: Emphasis = PLAIN,
        **style: Any,
    ) -> tuple[PathCollection, dict[int, Annotation]]:
        """Markers, and the label of each point that gets one. Points with NaN are left out.

        `texts` are written in place of the `names`. With `only_large`, free room in a crowd is not
        filled with the names of small contributors. Large active ones are placed first.
        """
        placed = np.isfinite(xy).all(axis=1)
        first, spare = (own.tolist() for own in self.naming.chosen(names, shares, xy, texts))
        chosen = first if only_large or sized else first + spare
        if placed.any():
            self.reach = max(self.reach, float(np.quantile(np.hypot(*xy[placed].T), 0.95)))
        if_spare = _IF_FREE if len(chosen) == placed.sum() else _IF_CLOSE
        colours = [INK if emphasis.colours is not None else own.colour for own in groups.looks]
        labels, radii = {}, emphasis.radii()
        written = short_names(texts or names, chosen)
        for rank, (k, text) in enumerate(zip(chosen, written, strict=True)):
            weight = shares[k] / max(shares[chosen[0]], 1e-300)
            size, priority, room = LABEL_POINTS, weight if is_active else weight / 1e3, ANYWHERE
            if rank >= len(first):
                size, priority, room = _SPARE_LABEL, weight - 1, if_spare
            elif not is_active and len(xy) > _FEW_SUPPLEMENTARY:
                size, room = _SPARE_LABEL, _IF_FREE
            elif sized:
                size = _SMALLEST_LABEL + (_LARGEST_LABEL - _SMALLEST_LABEL) * np.sqrt(weight)
            if radii is not None:
                room = room._replace(clearance=max(radii[k] - RADIUS, 0))
            look = {"color": as_text(colours[groups.codes[k]]), "size": size, **style}
            labels[k] = self.labels.add(text, xy[k], priority, room, **look)
        stand_out = chosen if if_spare is _IF_FREE else first
        return self.markers(xy, names, groups, stand_out, emphasis), labels

    def lines(
        self, paths: Floats, colours: Any, width: float, alpha: float, *, avoid: bool = True
    ) -> LineCollection:
        """Paths by vertices by 2. With `avoid`, labels keep off straight ones."""
        lines = LineCollection(list(paths), colors=colours, linewidths=width, alpha=alpha, zorder=1)
        lines.set_rasterized(len(paths) > _MOST_AS_VECTORS)
        self.ax.add_collection(lines, autolim=False)
        vertices = paths.reshape(-1, 2)
        self.ax.update_datalim(vertices[np.isfinite(vertices).all(axis=1)])
        if avoid and paths.shape[1] == 2 and len(paths) <= CROWDED:
            self.labels.avoid_lines(paths[:, 0], paths[:, 1])
        return lines

    def doubtful_lines(self, paths: Floats, colours: Any, reason: str) -> None:
        """Faint and dotted, with the reason in the legend."""
        self.lines(paths, colours, 0.7, 0.45).set_linestyle(":")
        self.explain_line(reason, color=GREY, linewidth=1, linestyle=":")

    def explain_line(self, name: str, **style: Any) -> None:
        """Adds a kind of line to the legend, once."""
        self._line_keys.setdefault(name, Line2D([], [], **style))

    def inner_radius(self) -> float:
        """Of a circle around the origin that widens the map little; 1 if that will do."""
        if self.reach == 0 or 0.6 <= 1 / self.reach <= 1.3:
            return 1.0
        sides = np.abs(self.ax.dataLim.get_points())
        return float(np.clip(sides.min(), 0.6 * self.reach, self.reach))

    def remark(self, sentences: Sequence[str]) -> None:
        """Above the map, as its left title."""
        if sentences:
            width = int(self.ax.get_window_extent().width / self.ax.figure.dpi * 17)
            lines = (line for own in sentences for line in textwrap.wrap(own, max(width, 20)))
            self.ax.set_title("\n".join(lines), loc="left", fontsize=LABEL_POINTS, **LITERAL)

    def finish(self, scales: Scales | None = None, *, is_square: bool = False) -> Axes:
        self._legend += [(line, name) for name, line in self._line_keys.items()]
        if scales is not None:
            self._legend += scales.explain(self.ax)
        if self._legend:
            points = np.vstack([cloud.xy for cloud in self.labels.clouds])
            add_legend(self.ax, self._legend, points[np.isfinite(points).all(axis=1)])
        if not is_square and len(self.ax.texts) <= CROWDED and len(self._legend) <= CROWDED // 2:
            flatten(self.ax)
        self.ax.autoscale_view()
        return self.ax
