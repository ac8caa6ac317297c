"""What a fit remembers of its table and its method, to place new points and to undo itself."""

from __future__ import annotations

from collections.abc import Sequence

from .._base.errors import name_points, warn
from .._base.types import Floats, Labels, Positions


class Side:
    """The rows or the columns of the whole table, of which a subset may have been analysed."""

    __slots__ = ("count", "empty", "labels", "margins", "subset")

    def __init__(
        self,
        count: int,
        labels: Labels | None,
        empty: Positions | None,
        margins: Floats,
    ) -> None:
        self.count = count
        self.labels = labels
        self.subset: list[int] | None = None
        self.empty = empty
        #: w or c, for the analysed points.
        self.margins = margins

    def restrict(self, subset: list[int], count: int) -> Labels:
        """Records that only a subset of `count` points was analysed, and returns its labels."""
        self.subset, self.count = subset, count
        labels = self.labels or range(count)
        return tuple(labels[k] for k in subset)

    def analysed_empty(self) -> list[int]:
        empty = [] if self.empty is None else self.empty.tolist()
        return empty if self.subset is None else sorted(set(empty).intersection(self.subset))


class Model:
    __slots__ = ("allow_negative", "columns", "gamma", "grand_total", "part", "predictor", "rows")

    def __init__(
        self,
        rows: Side,
        columns: Side,
        grand_total: float,
        gamma: float,
        allow_negative: bool,
        predictor: str | None,
    ) -> None:
        self.rows = rows
        self.columns = columns
        self.grand_total = grand_total
        self.gamma = gamma
        self.allow_negative = allow_negative
        self.predictor = predictor
        #: Of a canonical analysis: "constrained", "partial" if that has covariates, or "residual".
        self.part: str | None = None

    def title(self) -> str:
        if self.part is not None:
            part = "residual" if self.part == "residual" else "constrained"
            return f"Canonical correspondence analysis, {part} part"
        if self.predictor is not None:
            predicted = "columns" if self.predictor == "rows" else "rows"
            return f"Non-symmetric correspondence analysis ({self.predictor} predict {predicted})"
        whole = self.rows.subset is None and self.columns.subset is None
        name = "Correspondence analysis" if whole else "Subset correspondence analysis"
        if self.gamma == 1:
            return name
        return f"{name} of raw data" if self.gamma == 0 else f"{name} with gamma = {self.gamma:g}"


def warn_of_empty(
    rows: Sequence[int],
    columns: Sequence[int],
    row_labels: Labels | None,
    column_labels: Labels | None,
    consequence: str,
) -> None:
    """One warning for all the empty points of a table, if it has any."""
    sides = ("row", rows, row_labels), ("column", columns, column_labels)
    if names := [name_points(*side) for side in sides if side[1]]:
        verb = "is" if len(rows) + len(columns) == 1 else "are"
        warn(f"{' and '.join(names)} {verb} empty (all zeros) and {consequence}")
