"""What a `Table` shows of itself."""

from __future__ import annotations

from typing import Any

from .._base.abbreviations import short_names
from .._base.report import Grid, Report, counted, lay_out
from .._base.types import Labels
from .sparse import is_sparse

_ROWS, _COLUMNS = 10, 8


def preview(values: Any, row_labels: Labels | None, column_labels: Labels | None) -> Report:
    """The size of a table and its top left corner."""
    n_rows, n_columns = values.shape
    corner = values[:_ROWS, :_COLUMNS]
    sparse = is_sparse(corner)
    row_names = short_names((row_labels or range(n_rows))[:_ROWS])
    column_labels = (column_labels or range(n_columns))[:_COLUMNS]
    more = ["..."] * (n_columns > _COLUMNS)
    header = ["", *short_names(column_labels), *more]
    rows = [
        [name, *(f"{value:.6g}" for value in row), *more]
        for name, row in zip(row_names, corner.toarray() if sparse else corner, strict=True)
    ]
    rows += [["..."] * len(header)] * (n_rows > _ROWS)
    size = f"{counted(n_rows, 'row')} x {counted(n_columns, 'column')}"
    return lay_out([Grid(f"Table of {size}{', sparse' * sparse}", header, rows)])
