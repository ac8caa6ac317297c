"""What a `Table` shows of itself."""

from __future__ import annotations

from typing import Any

from .._base.report import Grid, Report, counted, lay_out, printable
from .._base.types import Labels
from .sparse import is_sparse

_ROWS, _COLUMNS = 10, 8


def preview(values: Any, row_labels: Labels | None, column_labels: Labels | None) -> Report:
    """The size of a table and its top left corner."""
    n_rows, n_columns = values.shape
    corner = values[:_ROWS, :_COLUMNS]
    sparse = is_sparse(corner)
    row_labels = row_labels or range(n_rows)
    column_labels = (column_labels or range(n_columns))[:_COLUMNS]
    more = ["..."] * (n_columns > _COLUMNS)
    header = ["", *map(printable, column_labels), *more]
    rows = [
        [printable(label), *(f"{value:.6g}" for value in row), *more]
        for label, row in zip(row_labels, corner.toarray() if sparse else corner, strict=False)
    ]
    rows += [["..."] * len(header)] * (n_rows > _ROWS)
    size = f"{counted(n_rows, 'row')} x {counted(n_columns, 'column')}"
    return lay_out([Grid(f"Table of {size}{', sparse' * sparse}", header, rows)])
