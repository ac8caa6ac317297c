"""The state of a clustering, which its result, summary, pictures and saved form share."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..._base.export import by_axis
from ..._base.records import ClusterFit
from ..._base.types import Floats, LabelTuple, Positions
from ..._results.ordination import Ordination
from ..._results.points import Points

SIDES = ("rows", "columns")


class ClusterState(NamedTuple):
    record: ClusterFit
    fit: Ordination
    of: str
    consolidated: bool

    @property
    def points(self) -> Points:
        return self.fit.rows if self.of == "rows" else self.fit.columns

    def sizes(self) -> Positions:
        return np.bincount(self.record.assignments + 1, minlength=len(self.record.centers) + 1)[1:]

    def explained(self) -> float:
        total = self.record.losses.sum()
        return max(0.0, float(1 - self.record.inertias.sum() / total)) if total > 0 else 0.0

    def named(self, positions: Positions) -> tuple[LabelTuple, ...]:
        labels = self.points.labels
        return tuple(tuple(labels[k] for k in own if k >= 0) for own in positions.tolist())

    def distances(self) -> Floats:
        """Of each point to its centre. An empty point has NaN."""
        centers = self.record.centers
        offsets = self.points.principal[:, : centers.shape[1]] - centers[self.record.assignments]
        return np.asarray(np.linalg.norm(offsets, axis=1))

    def point_figures(self) -> dict[str, Any]:
        coordinates = self.points.principal[:, : self.record.centers.shape[1]]
        own = {"cluster": self.record.assignments, "distance": self.distances()}
        return own | by_axis("principal", coordinates)

    def cluster_figures(self) -> dict[str, Any]:
        own = {"size": self.sizes(), "mass": self.record.masses, "inertia": self.record.inertias}
        return own | by_axis("center", self.record.centers)
