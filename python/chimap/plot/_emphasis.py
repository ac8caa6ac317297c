"""Markers whose size or colour shows a figure of their points."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.ticker import PercentFormatter

from .._base.errors import InputError
from .._base.options import choice
from .._base.types import Floats
from .._results.points import Points, side_of
from ._style import GREY, widen

Measure: TypeAlias = Literal["mass", "contribution", "cos2"]

_LARGEST_AREA, _SMALLEST_AREA = 220.0, 5.0
#: From light to dark, without the yellow that is lost on white.
_SHADES = ListedColormap(colormaps["viridis"](np.linspace(0.85, 0, 256)))


class Emphasis(NamedTuple):
    """For each point of one side; None leaves that as it is."""

    areas: Floats | None = None
    colours: Floats | None = None

    def radii(self) -> Floats | None:
        return None if self.areas is None else np.sqrt(self.areas) / 2

    def restyled(self, style: dict[str, Any], which: Any, shrinking: float) -> dict[str, Any]:
        """The options of `scatter`, for some of the points. A crowd has smaller markers."""
        if self.areas is not None:
            style = style | {"s": self.areas[which], "alpha": min(0.75, shrinking**0.5)}
        if self.colours is not None:
            style = style | {"color": self.colours[which]}
        return style


PLAIN = Emphasis()


def _values(measure: str, points: Points, plane: list[int]) -> Floats:
    if measure == "mass":
        margins = side_of(points).margins
        return np.asarray(margins / margins.sum())
    figures = points.quality(plane) if measure == "cos2" else points.contributions_to(plane)
    return np.nan_to_num(figures)


class Scales:
    """Checked ``size_by=`` and ``color_by=``, with one scale for all the `sides` of a map."""

    def __init__(
        self, size_by: Any, color_by: Any, sides: Sequence[Points], plane: list[int], grouped: bool
    ) -> None:
        self._size_by, self._color_by, self._plane = size_by, color_by, plane
        self._tops: dict[str, float] = {"cos2": 1.0}
        for option, measure in (("size_by", size_by), ("color_by", color_by)):
            if measure is not None:
                choice(option, measure, get_args(Measure))
                top = max(float(_values(measure, own, plane).max(initial=0)) for own in sides)
                self._tops.setdefault(measure, top)
        if color_by is not None and grouped:
            raise InputError("color_by and groups both set the colours; use size_by with groups")

    def _area(self, values: Any) -> Floats:
        areas = _LARGEST_AREA * values / self._tops[self._size_by]
        return np.asarray(np.maximum(areas, _SMALLEST_AREA))

    def of(self, points: Points) -> Emphasis:
        areas = colours = None
        if self._size_by is not None:
            areas = self._area(_values(self._size_by, points, self._plane))
        if self._color_by is not None:
            values = _values(self._color_by, points, self._plane)
            colours = _SHADES(values / self._tops[self._color_by])
        return PLAIN if areas is None and colours is None else Emphasis(areas, colours)

    def explain(self, ax: Axes) -> list[tuple[Any, object]]:
        """Adds the colour bar, and gives the legend's entries for three sizes."""
        if (measure := self._color_by) is not None:
            figure: Any = ax.figure
            figure.colorbar(
                ScalarMappable(Normalize(0, self._tops[measure]), _SHADES),
                ax=ax,
                label=measure if measure == "mass" else f"{_name(measure)} in this plane",
                format=None if measure == "cos2" else PercentFormatter(1),
                fraction=0.04,
                aspect=35,
            )
            widen(ax, 0.9)
        entries: list[tuple[Any, object]] = []
        if (measure := self._size_by) is not None:
            for value in (float(f"{self._tops[measure] / own:.1g}") for own in (1.5, 4, 20)):
                key = ax.scatter([], [], self._area(value), color=GREY, alpha=0.75, linewidths=0)
                key.remove()
                amount = f"{value:g}" if measure == "cos2" else f"{100 * value:g}%"
                entries.append((key, f"{_name(measure)} {amount}"))
        return entries


def _name(measure: str) -> str:
    return measure.replace("2", "²")
