"""Ellipses, hulls and spiders around the groups of a map."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal, TypeAlias

import numpy as np

from .._base.errors import InputError
from .._base.options import choice
from .._base.types import Floats
from .._methods.interpret.group_ellipses import ellipses_of
from ._groups import Groups
from ._map import Map
from ._style import GREY

Shape: TypeAlias = Literal["concentration", "spread", "mean", "hull", "spider"]
Shapes: TypeAlias = Shape | Sequence[Shape] | None

#: The line's style and width, and what the legend calls it.
_LOOKS: dict[str, tuple[Any, float, str]] = {
    "concentration": ("-", 1.1, "concentration ellipse (2 SD)"),
    "spread": ("-.", 1.1, "ellipse of the spread (1 SD)"),
    "mean": ("-", 2.0, "{:g}% ellipse of the mean"),
    "hull": ("--", 1.0, "convex hull"),
    "spider": ("-", 0.5, "line to the group's mean"),
}
_MOST_LEGS = 3000


def checked_shapes(shapes: Any, has_groups: bool) -> list[str]:
    kinds = (
        [] if shapes is None else list(shapes) if isinstance(shapes, (list, tuple)) else [shapes]
    )
    for kind in kinds:
        choice("group_shapes", kind, list(_LOOKS))
    if kinds and not has_groups:
        raise InputError("group_shapes needs groups, or column_groups, to draw around")
    return list(dict.fromkeys(kinds))


def _hull(xy: Floats) -> Floats:
    """A closed path. Points on one line give its two ends."""
    from scipy.spatial import ConvexHull, QhullError

    try:
        corners = ConvexHull(xy).vertices
    except QhullError:
        along = xy[:, np.ptp(xy, axis=0).argmax()]
        corners = np.array([along.argmin(), along.argmax()])
    return xy[np.append(corners, corners[0])]


def draw_shapes(
    canvas: Map, kinds: list[str], xy: Floats, masses: Floats, groups: Groups, level: float
) -> None:
    """Around the points as they are drawn. Those without a group get none."""
    if groups.names is None:
        return
    placed = np.isfinite(xy).all(axis=1) & (masses > 0) & (groups.codes != groups.missing)
    codes = np.where(placed, groups.codes, -1)
    colours = np.array([own.colour for own in groups.looks])
    for kind in kinds:
        style, width, name = _LOOKS[kind]
        if kind == "hull":
            drawn = [
                canvas.lines(_hull(xy[codes == k])[None], colours[k], width, 0.9, avoid=False)
                for k in np.unique(codes[placed])
            ]
        elif kind == "spider":
            centers = ellipses_of(xy, masses, codes, groups.names, "concentration", None).centers
            legs = np.flatnonzero(placed)[:: 1 + np.count_nonzero(placed) // _MOST_LEGS]
            paths = np.stack([centers[codes[legs]], xy[legs]], axis=1)
            alpha = float(np.clip(6 / max(len(legs), 1) ** 0.5, 0.1, 0.6))
            drawn = [canvas.lines(paths, colours[codes[legs]], width, alpha, avoid=False)]
        else:
            own = ellipses_of(
                xy, masses, codes, groups.names, kind, level if kind == "mean" else None
            )
            name = name.format(100 * own.level)
            drawn = [canvas.lines(own.outlines(90), colours, width, 0.9)]
        for lines in drawn:
            lines.set(linestyle=style, zorder=1 if kind == "spider" else 2.55, gid=kind)
        canvas.explain_line(name, color=GREY, linewidth=width, linestyle=style)
