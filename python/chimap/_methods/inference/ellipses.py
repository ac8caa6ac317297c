"""Confidence ellipses in a plane."""

from __future__ import annotations

from numbers import Real
from typing import Any

import numpy as np

from ..._base.errors import InputError, quote
from ..._base.export import Library, by_axis, frame_of
from ..._base.options import whole_number
from ..._base.types import Floats, Labels
from ..._inputs.arrays import small_array
from ..._results.points import frozen


def checked_level(level: Any) -> float:
    if not isinstance(level, Real) or not 0 < float(level) < 1:
        raise InputError(f"level must be between 0 and 1, such as 0.95; got {quote(level)}")
    return float(level)


class Ellipses:
    """Ellipses in a plane, from `Replicates.ellipses` or `group_ellipses`.

    That of an empty point or group has NaN.

    Attributes
    ----------
    labels : tuple
        The point or the group of each ellipse.
    level : float
        The share of a normal distribution that each holds.
    centers : ndarray of shape (n_ellipses, 2)
        The points' principal coordinates in the table itself, or the groups' means.
    radii : ndarray of shape (n_ellipses, 2)
        The semi-major and the semi-minor axis.
    angles : ndarray of shape (n_ellipses,)
        From the plane's first axis to the major axis, anticlockwise in radians, from -pi/2 to pi/2.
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
        """Whether each ellipse contains a point.

        Parameters
        ----------
        points : array-like of shape (2,) or (n_ellipses, 2)
            One point for all the ellipses, such as ``(0, 0)``, or one for each.

        Returns
        -------
        ndarray of bool of shape (n_ellipses,)
            True for a point inside or on the outline.
        """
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
        """The ellipses as closed curves, to draw.

        Parameters
        ----------
        n_points : int
            The number of points on each curve, at least 3.

        Returns
        -------
        ndarray of shape (n_ellipses, n_points, 2)
            The coordinates along each curve.
        """
        turn = np.linspace(0, 2 * np.pi, whole_number("n_points", n_points, 3))
        curves = self.radii[:, :1] * np.cos(turn) + 1j * self.radii[:, 1:] * np.sin(turn)
        curves = curves * np.exp(1j * self.angles)[:, None]
        return np.asarray(np.stack([curves.real, curves.imag], axis=-1) + self.centers[:, None])

    def to_frame(self, library: Library | None = None) -> Any:
        """A data frame of the centres, radii and angles.

        Parameters
        ----------
        library : {"pandas", "polars", "pyarrow"}, optional
            By default the first of these that is installed.

        Returns
        -------
        data frame
            A row for each ellipse.
        """
        figures = by_axis("center", self.centers) | by_axis("radius", self.radii)
        return frame_of(figures | {"angle": self.angles}, self.labels, library)

    def __len__(self) -> int:
        return len(self.centers)

    def __repr__(self) -> str:
        return f"<chimap.Ellipses: {len(self)} points, level={self.level:g}>"
