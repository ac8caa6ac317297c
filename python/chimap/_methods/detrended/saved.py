"""A detrended analysis as a tree, and back."""

from __future__ import annotations

from ..._base.archive import Branch, Tree
from ..._base.records import DetrendedFit
from ..._results.saved import put_both_labels
from .state import AXES, DetrendedState, Settings

_BY_AXIS = "origin", "lengths", "eigenvalues", "additive_inertias", "decorana_values"


def put_detrended(state: DetrendedState) -> Tree:
    fields = state.record._asdict() | state.settings._asdict()
    return {"format_version": 2, **put_both_labels(state.labels), **fields}


def get_detrended(branch: Branch) -> DetrendedState:
    rows, columns = (branch.array(f"{side}_masses", None) for side in ("row", "column"))
    branch.require(len(rows) and len(columns), "row_masses")
    branch.require(0 <= branch.value("n_axes", int) <= AXES, "n_axes")
    record = DetrendedFit(
        row_masses=rows,
        column_masses=columns,
        row_scores=branch.array("row_scores", len(rows), AXES),
        column_scores=branch.array("column_scores", len(columns), AXES),
        column_weights=branch.array("column_weights", len(columns)),
        **{name: branch.array(name, AXES) for name in _BY_AXIS},
        **{name: branch.value(name, int) for name in ("n_axes", "groups")},
        **{name: branch.value(name, float) for name in ("total_inertia", "grand_total")},
    )
    labels = branch.labels("row_labels", len(rows)), branch.labels("column_labels", len(columns))
    settings = map(branch.value, Settings._fields, (int, int, float, bool))
    return DetrendedState(record, labels, Settings(*settings))
