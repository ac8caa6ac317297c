"""The state of a detrended analysis, which its result, summary and saved form share."""

from __future__ import annotations

from typing import NamedTuple

from ..._base.export import by_axis
from ..._base.records import DetrendedFit
from ..._base.types import Floats
from ..._results.fitted import BothLabels

AXES = 4


class Settings(NamedTuple):
    segments: int
    rescalings: int
    shortest: float
    downweight: bool


class DetrendedState(NamedTuple):
    record: DetrendedFit
    labels: BothLabels
    settings: Settings

    def figures(self, of: str) -> dict[str, Floats]:
        """Of the axes, the rows or the columns."""
        fit = self.record
        if of == "rows":
            return {"mass": fit.row_masses, **by_axis("score", fit.row_scores)}
        if of == "columns":
            whole = {"mass": fit.column_masses, "weight": fit.column_weights}
            return whole | by_axis("score", fit.column_scores)
        explained = fit.additive_inertias / (fit.total_inertia or 1)
        return {
            "length": fit.lengths,
            "eigenvalue": fit.eigenvalues,
            "decorana_value": fit.decorana_values,
            "additive_inertia": fit.additive_inertias,
            "explained": explained,
            "cumulative": explained.cumsum(),
            "origin": fit.origin,
        }


def missing_axes(record: DetrendedFit) -> str | None:
    if record.n_axes == AXES:
        return None
    found = ("no axis", "only 1 axis", "only 2 axes", "only 3 axes")[record.n_axes]
    return (
        f"the table has {found}, as it has too few sites or species, or they differ too little; "
        "the scores and figures of the others are 0"
    )
