"""The fitted state with its labels, which results, summaries, pictures and saved files share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from .. import _core
from .._base.errors import name_points, warn
from .._base.records import Fit, Side
from .._base.types import Floats, Labels, LabelTuple
from .points import Points, frozen
from .supplementary import Supplementary

#: Those of the rows and of the columns of the whole table.
BothLabels: TypeAlias = tuple[Labels | None, Labels | None]
_NONE = Supplementary()


def _chosen(labels: Labels | None, side: Side) -> Labels | None:
    if side.subset is None:
        return labels
    return tuple(map((labels or range(side.count_in_table)).__getitem__, side.subset.tolist()))


class Fitted:
    """A fit's record, with its labels and its supplementary points.

    `together` is the share that the axes explain between them, if they are not nested.
    """

    __slots__ = (
        "columns",
        "labels",
        "ordered",
        "record",
        "row_projector",
        "rows",
        "supplementary",
        "together",
    )

    def __init__(
        self,
        record: Fit,
        labels: BothLabels,
        together: float | None = None,
        supplementary: Supplementary = _NONE,
        ordered: LabelTuple = (),
    ) -> None:
        self.record = record
        self.labels = labels
        self.together = together
        self.supplementary = supplementary
        #: The questions, active or not, whose levels came with an order.
        self.ordered = ordered
        #: Kept by the first projection of rows, for the later ones.
        self.row_projector: _core.Projector | None = None
        rows, columns = record.rows, record.columns
        if rows.subset is not None or columns.subset is not None:
            labels = _chosen(labels[0], rows), _chosen(labels[1], columns)
        self.rows = Points(rows, labels[0])
        self.columns = Points(columns, labels[1])

    def __getstate__(self) -> tuple[None, dict[str, object]]:
        """A copy or a pickle prepares its own projection."""
        return None, {name: getattr(self, name) for name in self.__slots__} | {
            "row_projector": None
        }

    def with_supplementary(self, points: Supplementary, ordered: LabelTuple = ()) -> Fitted:
        return Fitted(self.record, self.labels, self.together, points, self.ordered + ordered)

    def side_for(self, role: str) -> str:
        """The side on whose scale some supplementary points are. A table's categories are rows."""
        of_table = self.record.method.name in ("ca", "power_ca", "lra", "freeman_tukey")
        return "rows" if role == "rows" or (role == "categories" and of_table) else "columns"

    @property
    def n_axes(self) -> int:
        return len(self.record.singular_values)

    @property
    def explained(self) -> Floats:
        inertias = self.record.inertias
        if self.together is None:
            return frozen(inertias / self.record.total_inertia)
        return frozen(self.together * inertias / inertias.sum())

    @property
    def title(self) -> str:
        whole = self.record.rows.subset is None and self.record.columns.subset is None
        return _core.title(self.record.method, not whole)

    def axis_figures(self) -> dict[str, Floats]:
        return {
            "singular_value": self.record.singular_values,
            "inertia": self.record.inertias,
            "explained": self.explained,
            "cumulative": self.explained.cumsum(),
        }


def warn_of_empty(
    rows: Sequence[int],
    columns: Sequence[int],
    row_labels: Labels | None,
    column_labels: Labels | None,
    consequence: str,
    cause: str = "all zeros",
) -> None:
    """One warning for all the empty points of a table, if it has any."""
    sides = ("row", rows, row_labels), ("column", columns, column_labels)
    if names := [name_points(*side) for side in sides if side[1]]:
        verb = "is" if len(rows) + len(columns) == 1 else "are"
        warn(f"{' and '.join(names)} {verb} empty ({cause}) and {consequence}")


def warn_of_groups(count: int) -> None:
    if count > 1:
        warn(
            f"the table falls into {count} disconnected groups that share no row or "
            "column; axes with a singular value of 1 only separate them, so analyse each one alone"
        )


def _analysed_empty(side: Side) -> list[int]:
    empty = [] if side.empty is None else side.empty.tolist()
    return empty if side.subset is None else sorted(set(empty).intersection(side.subset.tolist()))


def with_warnings(fit: Fitted, cause: str = "all zeros") -> Fitted:
    """Warns of empty points and of disconnected groups."""
    rows, columns = fit.record.rows, fit.record.columns
    if rows.empty is not None or columns.empty is not None:
        consequence = "given mass 0 and NaN coordinates"
        warn_of_empty(
            _analysed_empty(rows), _analysed_empty(columns), *fit.labels, consequence, cause
        )
    if fit.record.groups > 1:  # The test is for speed.
        warn_of_groups(fit.record.groups)
    return fit
