"""Heat maps of a table, its profiles, its residuals and its distances."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize

from .._base.errors import InputError
from .._base.options import choice, fit_codes, flag
from .._base.types import Floats, Positions, TableLike
from .._inputs.table import Table, is_signed, take_apart, with_signed
from .._methods.simple.analyse import fit
from .._methods.simple.distances import distances
from .._methods.simple.residuals import profiles, residuals
from ._charts import checked_totals
from ._style import SIDES, axes_or_new, name_ticks

_MOST_DISTANCES = 5000
#: A longer side is cut into this many bands at most, so that each is wider than a pixel.
_LONGEST_SIDE, _BANDS = 400, 200
_FEW_CELLS, _SKEWED = 2000, 30
_METRICS = {"chisquare": "Chi-square distance", "braycurtis": "Bray-Curtis dissimilarity"}


def _orders(table: TableLike) -> list[Any]:
    """Of the rows and of the columns along the first axis, with empty ones last."""
    first = fit(take_apart(table), fit_codes("ca", 1, is_signed(table), "warn", "auto", None))
    sides = first.rows, first.columns
    return [np.argsort(points.principal.sum(axis=1), kind="stable") for points in sides]


def _band_width(count: int) -> int:
    return 1 if count <= _LONGEST_SIDE else -(-count // _BANDS)


def _in_bands(table: Table, orders: list[Positions]) -> Table:
    """In these orders, with the neighbours on a long side added up."""
    from scipy.sparse import csr_array

    sums = []
    for order in orders:
        bands = np.arange(len(order)) // _band_width(len(order))
        sums.append(csr_array((np.ones(len(order)), (bands, order))))
    return with_signed(Table(sums[0] @ table.values @ sums[1].T), is_signed(table))


def _colours(values: Floats, kind: str) -> tuple[dict[str, Any], str]:
    """The options of `imshow`, and the ends of the scale that some values lie beyond."""
    if kind == "residuals":
        sizes = np.abs(values)
        top = (np.quantile(sizes, 0.99) if values.size > _FEW_CELLS else 0) or sizes.max() or 1
        extend = "both" if top < sizes.max() else "neither"
        return {"cmap": "RdBu_r", "norm": Normalize(-top, top)}, extend
    positive = values[values > 0]
    if kind == "distances" or values.min() < 0 or len(positive) == 0:
        return {"cmap": "viridis"}, "neither"
    is_skewed = positive.max() > _SKEWED * np.median(positive)
    shades = colormaps["viridis_r"].with_extremes(bad="white", under="white")
    scale = LogNorm() if is_skewed else Normalize(positive.min() / 1e9, positive.max())
    return {"cmap": shades, "norm": scale}, "neither"


def heatmap(
    table: TableLike,
    kind: Literal["profiles", "residuals", "distances", "counts"] = "profiles",
    *,
    of: Literal["rows", "columns"] = "rows",
    metric: Literal["chisquare", "braycurtis"] = "chisquare",
    ordered: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """A table as colours, with zeros white and a log scale where the values are skewed.

    On a side of over 400, neighbours are added up in about 200 bands, so a sparse table stays
    sparse. Distances are drawn for up to 5,000 points.

    Parameters
    ----------
    table : array, sparse matrix, data frame or Table
        Non-negative counts or amounts.
    kind : {"profiles", "residuals", "distances", "counts"}
        Residuals are Pearson's, on a scale that is white at 0.
    of : {"rows", "columns"}
        Whose profiles or distances.
    metric : {"chisquare", "braycurtis"}
        Of the distances.
    ordered : bool
        Sort the rows and the columns along the first axis of the table's CA.
    ax : matplotlib Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> ax = chimap.plot.heatmap([[1, 9], [9, 1], [5, 5]], "residuals", ordered=True)
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['0', '2', '1']
    """
    choice("kind", kind, ("profiles", "residuals", "distances", "counts"))
    choice("metric", metric, list(_METRICS))
    side, table = choice("of", of, ("rows", "columns")), Table(table)
    sides = (side, side) if kind == "distances" else (0, 1)
    n_rows, n_columns = (table.shape[k] for k in sides)
    if 0 in table.shape:
        raise InputError("the table has no cells to draw")
    if kind == "distances" and n_rows > _MOST_DISTANCES:
        raise InputError(
            f"a heat map shows the distances of up to {_MOST_DISTANCES:,} {of}, and this has "
            f"{n_rows:,} x {n_columns:,}; draw a part of the table"
        )
    orders = _orders(table) if flag("ordered", ordered) else list(map(np.arange, table.shape))
    rows, columns = (orders[k] for k in sides)
    widths = [1 if kind == "distances" else _band_width(len(own)) for own in (rows, columns)]
    shown: Any = np.ix_(rows, columns)
    cells = table
    if max(widths) > 1:
        checked_totals(table)  # A sum could hide a bad cell, or give it another place.
        cells, shown = _in_bands(table, orders), np.s_[:, :]
    if kind == "profiles":
        whose = f"{of[:-1]}'s" if widths[side] == 1 else "band's"
        cells, title = profiles(cells, of), f"Share of the {whose} total"
    elif kind == "residuals":
        cells, title = residuals(cells, "pearson"), "Pearson residual"
    elif kind == "distances":
        cells, title = distances(table, metric, of=of, square=True), _METRICS[metric]
    else:
        title = "Count"
    values = np.asarray(cells)[shown]

    steps = np.where(np.equal(widths, 1), (n_rows, n_columns), 28)
    height, width = np.clip(2.5 + 0.13 * steps, 4.5, 13)
    ax = axes_or_new(ax, (width + 1, height))
    colours, extend = _colours(values, kind)
    bottom, right = np.multiply(values.shape, widths) - 0.5
    image = ax.imshow(
        values,
        aspect="equal" if kind == "distances" else "auto",
        extent=(-0.5, right, bottom, -0.5),
        **colours,
    )
    figure: Any = ax.figure
    figure.colorbar(image, ax=ax, label=title, fraction=0.05, aspect=30, extend=extend)
    labels = table.row_labels, table.column_labels
    for axis, order, k, band in zip(
        (ax.yaxis, ax.xaxis), (rows, columns), sides, widths, strict=True
    ):
        if band == 1:
            name_ticks(axis, [(labels[k] or range(len(order)))[j] for j in order.tolist()])
        else:
            how = " along axis 1" * ordered
            axis.set_label_text(f"{len(order):,} {SIDES[k]}{how}, added up in bands of {band:,}")
    return ax
