"""When bootstrap ellipses cover the truth less often than their level says.

docs/inference.md has the simulations behind the two limits, and bench/ellipses.py runs them.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from ..._base.errors import name_points, warn
from ..._base.types import Floats
from ..._results.points import Points, given_labels, side_of
from .ellipses import Ellipses, checked_level

Mask: TypeAlias = np.ndarray[Any, np.dtype[np.bool_]]

FEWEST_INDIVIDUALS = 20
#: A plane is unstable if its 95% ellipses are estimated to cover less often than this.
_LEAST_COVERAGE = 0.91
_QUANTILE = -2 * np.log(0.05)  # Of chi-square with two degrees of freedom.
#: An axis with less than this fraction of another's inertia hardly mixes with it.
_WELL_APART = 0.25


@dataclass(frozen=True)
class Coverage:
    """What a bootstrap shows about the ellipses of one side.

    `totals`, `spare` and `mixing` are None if it was loaded from a file that lacks them.
    """

    #: "row" or "column".
    noun: str
    points: Points
    replicates: Floats
    covariances: Floats
    #: The individuals of each point.
    totals: Floats | None
    #: Points by axes: principal coordinates on the spare axes, which follow the map's.
    spare: Floats | None
    #: The mean squared weight of a replicate's own axis (row) in each aligned axis (column).
    mixing: Floats | None
    #: The inertia beyond the map's axes.
    remainder: float

    def ellipses(self, level: float, plane: list[int]) -> Ellipses:
        count, size = len(plane), len(self.points)
        centers, covariances = np.zeros((size, 2)), np.zeros((size, 2, 2))
        centers[:, :count] = self.points.principal[:, plane]
        covariances[:, :count, :count] = self.covariances[:, plane][:, :, plane]
        return Ellipses(self.points.labels, checked_level(level), centers, covariances)

    def rare(self) -> Mask:
        """The points that have a place on the map, but too few individuals."""
        if self.totals is None:
            return np.zeros(len(self.points), bool)
        return np.asarray((self.totals < FEWEST_INDIVIDUALS) & (self.points.masses > 0))

    def _mixing_within(self) -> Floats:
        """`mixing` among the map's axes alone, from each aligned replicate's principal axes."""
        roots, count = np.sqrt(self.points.masses)[:, None], self.replicates.shape[2]
        squares = np.zeros((count, count))
        for replicate in self.replicates:
            weighted = roots * np.nan_to_num(replicate)
            squares += np.linalg.eigh(weighted.T @ weighted)[1].T[::-1] ** 2
        return squares / len(self.replicates)

    def _damping(self, others: list[int], plane: list[int]) -> Floats:
        """Towards a larger axis, alignment overshoots, and hides only the inertias' ratio of it."""
        sigma = side_of(self.points).singular_values
        larger = sigma[np.minimum(others, len(sigma) - 1)]
        return np.asarray(np.minimum(sigma[plane] / larger[:, None], 1) ** 2)

    def rival(self, plane: list[int]) -> int | None:
        """The axis that mixes most with the plane, if the plane is unstable.

        Alignment rotates a replicate back into the table's plane, and so hides how far that plane
        tilts from sample to sample. A tilt towards another axis moves each point by the angle times
        its coordinate there. That variance, against the ellipse's own, gives the coverage.
        """
        from scipy.special import chdtr

        filled = (self.points.masses > 0) & ~self.rare()
        if not plane or not filled.any():
            return None
        coordinates = self.points.principal[filled]
        if self.spare is not None:
            coordinates = np.hstack([coordinates, self.spare[filled]])
        others = [axis for axis in range(coordinates.shape[1]) if axis not in plane]
        if not others:
            return None
        mixing = self._mixing_within() if self.mixing is None else self.mixing
        variances = self.covariances[:, plane, plane][filled]
        # A squared coordinate exceeds the population's by its sampling variance.
        squares = np.fmax(coordinates[:, others] ** 2 - variances.mean(axis=1, keepdims=True), 0)
        precisions = 1 / np.where(variances > 0, variances, np.inf)
        tilts = mixing[others][:, plane] * self._damping(others, plane)
        hidden = squares * (precisions @ tilts.T) / len(plane)
        if chdtr(len(plane), _QUANTILE / (1 + hidden.sum(axis=1))).mean() >= _LEAST_COVERAGE:
            return None
        return others[int(hidden.sum(axis=0).argmax())]

    def lacks_the_next_axis(self, plane: list[int]) -> bool:
        """Whether an axis that was not saved could be close to the plane's last."""
        sigma = side_of(self.points).singular_values
        if self.mixing is not None or len(sigma) - 1 not in plane:
            return False
        return bool(self.remainder > _WELL_APART * sigma[-1] ** 2)


def warn_of_coverage(shown_sides: Iterable[Coverage], plane: list[int]) -> None:
    """One warning for each cause, for the rows, the columns or both."""
    sides = {side.noun: side for side in shown_sides}
    rare = {noun: np.flatnonzero(side.rare()).tolist() for noun, side in sides.items()}
    if names := [
        name_points(noun, own, given_labels(sides[noun].points))
        for noun, own in rare.items()
        if own
    ]:
        verb = "has" if sum(map(len, rare.values())) == 1 else "have"
        warn(
            f"{' and '.join(names)} {verb} under {FEWEST_INDIVIDUALS} individuals, and the ellipse "
            "of such a point is too small for its level; disregard it, or merge rare points"
        )

    rivals = {noun: axis for noun, side in sides.items() if (axis := side.rival(plane)) is not None}
    shown = " and ".join(str(axis + 1) for axis in plane)
    shown = f"the plane of axes {shown}" if len(plane) == 2 else f"axis {shown}"
    if rivals:
        whose = " and ".join(f"{noun}s" for noun in rivals)
        warn(
            f"{shown} is unstable: in the replicates it mixes with axis "
            f"{min(rivals.values()) + 1}, so another sample could give another map, and the "
            f"ellipses of the {whose} are too small for their level; read close axes together"
        )

    unknown = []
    if any(side.totals is None for side in sides.values()):
        unknown.append(f"which rows have under {FEWEST_INDIVIDUALS} individuals")
    if not rivals and any(side.lacks_the_next_axis(plane) for side in sides.values()):
        unknown.append(f"whether {shown} is stable")
    if unknown:
        warn(
            f"this bootstrap was saved without the figures that show {' or '.join(unknown)}; run "
            "it again to have that checked"
        )
