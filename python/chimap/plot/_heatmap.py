"""Heat maps of a table, its profiles, its residuals and its distances."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes

from .._base.errors import InputError
from .._base.options import choice, fit_codes, flag
from .._base.types import TableLike
from .._inputs.table import Table, is_signed, take_apart
from .._methods.simple.analyse import fit
from .._methods.simple.distances import distances
from .._methods.simple.residuals import profiles, residuals
from ._style import axes_or_new, name_ticks

_MOST_CELLS = 25_000_000
_METRICS = {"chisquare": "Chi-square distance", "braycurtis": "Bray-Curtis dissimilarity"}


def _orders(table: TableLike) -> list[Any]:
    """Of the rows and of the columns along the first axis, with empty ones last."""
    first = fit(take_apart(table), fit_codes("ca", 1, is_signed(table), "warn", "auto", None))
    sides = first.rows, first.columns
    return [np.argsort(points.principal.sum(axis=1), kind="stable") for points in sides]


def heatmap(
    table: TableLike,
    kind: Literal["profiles", "residuals", "distances", "counts"] = "profiles",
    *,
    of: Literal["rows", "columns"] = "rows",
    metric: Literal["chisquare", "braycurtis"] = "chisquare",
    ordered: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """A table as colours, for up to 25 million cells.

    Parameters
    ----------
    kind : {"profiles", "residuals", "distances", "counts"}
        Residuals are Pearson's, on a scale that is white at 0.
    of : {"rows", "columns"}
        Whose profiles or distances.
    metric : {"chisquare", "braycurtis"}
    ordered : bool
        Sort the rows and the columns along the first axis of the table's CA.

    Examples
    --------
    >>> ax = chimap.plot.heatmap([[1, 9], [9, 1], [5, 5]], "residuals", ordered=True)
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['0', '2', '1']
    """
    choice("kind", kind, ("profiles", "residuals", "distances", "counts"))
    choice("metric", metric, list(_METRICS))
    side, table = choice("of", of, ("rows", "columns")), Table(table)
    shape = table.shape
    sides = (side, side) if kind == "distances" else (0, 1)
    n_rows, n_columns = (shape[k] for k in sides)
    if not 0 < n_rows * n_columns <= _MOST_CELLS:
        raise InputError(
            f"a heat map shows from 1 to {_MOST_CELLS:,} cells, and this has {n_rows:,} x "
            f"{n_columns:,}; draw a part of the table"
        )
    if kind == "profiles":
        shown, title = profiles(table, of), f"Share of the {of[:-1]}'s total"
    elif kind == "residuals":
        shown, title = residuals(table, "pearson"), "Pearson residual"
    elif kind == "distances":
        shown, title = distances(table, metric, of=of, square=True), _METRICS[metric]
    else:
        shown, title = table, "Count"
    orders = _orders(table) if flag("ordered", ordered) else [np.arange(n) for n in shape]
    rows, columns = (orders[k] for k in sides)
    values = np.asarray(shown)[np.ix_(rows, columns)]

    width, height = np.clip(2.5 + 0.13 * np.array([n_columns, n_rows]), 4.5, 13)
    ax = axes_or_new(ax, (width + 1, height))
    colours: dict[str, Any] = {"cmap": "viridis"}
    if kind == "residuals":
        largest = np.abs(values).max() or 1
        colours = {"cmap": "RdBu_r", "vmin": -largest, "vmax": largest}
    image = ax.imshow(values, aspect="equal" if kind == "distances" else "auto", **colours)
    figure: Any = ax.figure
    figure.colorbar(image, ax=ax, label=title, fraction=0.05, aspect=30)
    for axis, order, names in (
        (ax.yaxis, rows, shown.row_labels),
        (ax.xaxis, columns, shown.column_labels),
    ):
        name_ticks(axis, [k if names is None else names[k] for k in order.tolist()])
    return ax
