"""Confidence ellipses in a plane."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._base.errors import InputError
from ..._base.export import Library, by_axis, frame_of
from ..._base.options import whole_number
from ..._base.types import Floats, Labels
from ..._inputs.arrays import small_array
from ..._results.points import frozen


class Ellipses:
    """From `Replicates.ellipses`, one for each point, or from `group_ellipses`, for each group.

    One that is empty has NaN.

    Attributes
    ----------
    labels : tuple
    level : float
    centers : ndarray, points by 2
        The points' principal coordinates in the table itself, or the groups' means.
    radii : ndarray, points by 2
        Half the length, and half the width.
    angles : ndarray
        From the first axis to the length, anticlockwise in radians, from -pi/2 to pi/2.
    """

    def __init__(self, labels: Labels, level: float, centers: Floats, covariances: Floats) -> None:
        xx, xy, yy = covariances[:, 0, 0], covariances[:, 0, 1], covariances[:, 1, 1]
        middle, half_gap = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
        variances = np.column_stack([middle + half_gap, np.maximum(middle - half_gap, 0)])
        quantile = -2 * np.log1p(-level)  # Of chi-square with two degrees of freedom.
        self.labels = labels
        self.level = level
        self.centers = frozen(centers)
        self.radii = frozen(np.sqrt(quantile * variances))
        self.angles = frozen(np.arctan2(2 * xy, xx - yy) / 2)

    def contains(self, points: Any) -> np.ndarray[Any, np.dtype[np.bool_]]:
        """Whether each ellipse holds one point, such as ``(0, 0)``, or its own of several."""
        points = small_array(points, np.float64)
        try:
            offsets = points - self.centers
        except ValueError:
            offsets = np.empty(0)
        if offsets.shape[-2:] != self.centers.shape or np.shape(points)[-1:] != (2,):
            raise InputError(f"points must be one (x, y) pair, or {len(self)} of them")
        rotated = (offsets @ np.array([1, 1j])) * np.exp(-1j * self.angles)
        with np.errstate(divide="ignore", invalid="ignore"):
            along, across = (
                np.where(offset == 0, 0, offset / radius)
                for offset, radius in zip((rotated.real, rotated.imag), self.radii.T, strict=True)
            )
        return np.asarray(np.hypot(along, across) <= 1)

    def outlines(self, n_points: int = 100) -> Floats:
        """Closed curves to draw, as an array of ellipses by `n_points` by 2."""
        turn = np.linspace(0, 2 * np.pi, whole_number("n_points", n_points, 3))
        curves = self.radii[:, :1] * np.cos(turn) + 1j * self.radii[:, 1:] * np.sin(turn)
        curves = curves * np.exp(1j * self.angles)[:, None]
        return np.asarray(np.stack([curves.real, curves.imag], axis=-1) + self.centers[:, None])

    def to_frame(self, library: Library | None = None) -> Any:
        """A data frame of the centres, radii and angles; `library` is as in `Table.to_frame`."""
        figures = by_axis("center", self.centers) | by_axis("radius", self.radii)
        return frame_of(figures | {"angle": self.angles}, self.labels, library)

    def __len__(self) -> int:
        return len(self.centers)

    def __repr__(self) -> str:
        return f"<chimap.Ellipses: {len(self)} points, level={self.level:g}>"
