"""A map in the making: two axes at the same scale, and sets of points on them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.lines import Line2D
from matplotlib.text import Annotation

from .._base.errors import InputError, quote
from .._base.types import Floats, Labels
from .._results.points import axes_among
from ._groups import Groups
from ._labels import Cloud, Labeller
from ._naming import CROWDED, Naming
from ._style import FAINT, GREY, INK, LABEL_POINTS, add_legend

_AREA = 24.0
_MOST_AS_VECTORS = 5000
_SMALLEST_LABEL, _LARGEST_LABEL = 7.0, 15.0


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


def axis_title(name: str, inertia: float, total: float) -> str:
    percent = 100 * inertia / total
    return f"{name}: inertia {inertia:.3g} ({percent:{'.1f' if percent >= 1 else '.2g'}}%)"


class Map:
    def __init__(self, ax: Axes, titles: Sequence[str], naming: Naming) -> None:
        self.ax, self.naming, self.labels = ax, naming, Labeller.of(ax)
        #: The distance to the farthest of the bulk of the points.
        self.reach = 0.0
        self._legend: list[tuple[Any, object]] = []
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
        self, xy: Floats, names: Labels, groups: Groups, named: Sequence[int] = ()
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
            if CROWDED < count <= _MOST_AS_VECTORS and len(named) and filled and own.any():
                style["s"] = np.where(stands_out[own], _AREA, 0.8 * area)
                style["alpha"] = np.where(stands_out[own], 1, 1 if groups.names else 0.45)
            # The larger crowd goes underneath.
            dots = self.ax.scatter(*xy[own].T, zorder=2.5 - np.log10(count) / 20, **style)
        self.labels.clouds.append(Cloud(xy, names))
        return dots

    def points(
        self,
        xy: Floats,
        names: Labels,
        groups: Groups,
        shares: Floats,
        *,
        sized: bool = False,
        **style: Any,
    ) -> tuple[PathCollection, dict[int, Annotation]]:
        """Markers, and the label of each point that gets one. Points with NaN are left out."""
        chosen = self.naming.chosen(names, shares, np.isfinite(xy).all(axis=1)).tolist()
        if len(distances := np.hypot(*xy[np.isfinite(xy).all(axis=1)].T)):
            self.reach = max(self.reach, float(np.quantile(distances, 0.95)))
        colour = groups.looks[0].colour if len(groups.looks) == 1 else INK
        texts = {}
        for k in chosen:
            size, weight = LABEL_POINTS, shares[k] / max(shares[chosen[0]], 1e-300)
            if sized:
                size = _SMALLEST_LABEL + (_LARGEST_LABEL - _SMALLEST_LABEL) * np.sqrt(weight)
            texts[k] = self.labels.add(names[k], xy[k], weight, color=colour, size=size, **style)
        return self.markers(xy, names, groups, chosen), texts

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
        if all(name != own for _, own in self._legend):
            self._legend.append((Line2D([], [], **style), name))

    def finish(self) -> Axes:
        if self._legend:
            points = np.vstack([cloud.xy for cloud in self.labels.clouds])
            add_legend(self.ax, self._legend, points[np.isfinite(points).all(axis=1)])
        self.ax.autoscale_view()
        return self.ax
