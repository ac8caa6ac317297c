"""Correspondence analysis and its simple variants."""

from __future__ import annotations

from functools import lru_cache
from typing import Any, Literal

from ... import _core
from ..._base.errors import InputError, add_labels
from ..._base.options import choice, fit_codes
from ..._base.records import FitCodes
from ..._base.types import AxisCount, EmptyRule, SolverName, Subset, TableLike
from ..._inputs.arrays import is_dask
from ..._inputs.frames import Parts, labels_of_array
from ..._inputs.series import is_of
from ..._inputs.subsets import of_xarray, resolve_subset
from ..._inputs.table import for_core, is_signed, take_apart
from ..._results.fitted import Fitted, with_warnings
from ..._results.ordination import Ordination


def fit(
    parts: Parts, codes: FitCodes, subset_rows: Subset = None, subset_columns: Subset = None
) -> Fitted:
    """Runs the core on checked options, without warnings."""
    values, row_labels, column_labels = parts
    rows = columns = None
    if subset_rows is not None:
        rows = resolve_subset(subset_rows, row_labels, values.shape[0], "row", "subset_rows")
    if subset_columns is not None:
        columns = resolve_subset(
            subset_columns, column_labels, values.shape[1], "column", "subset_columns"
        )
    try:  # A context manager would show in the time of a small fit.
        return Fitted(_core.fit(for_core(values), codes, rows, columns), parts[1:])
    except InputError as error:
        add_labels(error, row_labels, column_labels)
        raise


@lru_cache
def _may_have_chunks(kind: Any) -> bool:
    """Remembered, as looking for an attribute that is not there would show in a small fit."""
    return hasattr(kind, "__dask_graph__")


def _in_chunks(table: Any) -> Parts | None:
    """The Dask collection that it is or that an xarray holds, and the labels."""
    if not is_of(table, "xarray", "DataArray", "Variable"):
        return (table, None, None) if is_dask(table) else None
    if table.chunks is None or not is_dask(table.data):
        return None
    if table.ndim != 2:
        raise InputError(
            f"expected a 2-D table (rows by columns), got a Dask-backed xarray with the dimensions "
            f"{table.dims}; select, sum or stack until two remain"
        )
    return table.data, *labels_of_array(table)


def analyse(
    table: TableLike, codes: FitCodes, rows: Subset = None, columns: Subset = None
) -> Ordination:
    """Any method of one table, in memory or in chunks."""
    if (rows is not None or columns is not None) and is_of(table, "xarray", "DataArray"):
        own = labels_of_array(table) if table.ndim == 2 else (None, None)
        rows, columns = of_xarray(rows, own[0], "row"), of_xarray(columns, own[1], "column")
    kind: type = type(table)
    if not _may_have_chunks(kind) or (parts := _in_chunks(table)) is None:
        return Ordination(with_warnings(fit(take_apart(table), codes, rows, columns)))
    _core.require(codes.method, "chunks")

    from ..._chunked.arrays import fit_array

    array, labels = parts[0], parts[1:]
    return Ordination(
        with_warnings(Fitted(fit_array(array, labels, codes, (rows, columns)), labels))
    )


def ca(
    table: TableLike,
    n_axes: AxisCount = "auto",
    *,
    gamma: float = 1.0,
    power: float = 1.0,
    subset_rows: Subset = None,
    subset_columns: Subset = None,
    allow_negative: bool = False,
    empty: EmptyRule = "warn",
    solver: SolverName = "auto",
    tolerance: float | None = None,
    threads: int | None = None,
) -> Ordination:
    """Correspondence analysis.

    Parameters
    ----------
    table : table
        Counts or other non-negative amounts: an array, nested lists, a SciPy sparse table, a data
        frame, a `Table`, or a Dask array, which is analysed chunk by chunk, in an xarray too. It
        is never changed.
    n_axes : int, "auto" or None
        The most axes to compute. None is all of them; "auto" is all for a table of up to 5 million
        cells, and else 10.
    gamma : float
        From 1, the analysis of profiles, to 0, that of raw data (`ca_raw`). Row i weighs
        ``gamma * mass[i] + (1 - gamma) / n_rows``.
    power : float
        Each cell, also of a supplementary point, is raised to it first. 0.5 damps large counts, and
        towards 0 the map becomes that of the unweighted `lra`. A sparse table stays sparse.
    subset_rows, subset_columns : labels, positions, boolean mask or slice, optional
        Analyse only these, with the margins of the whole table.
    allow_negative : bool
        Accept negative cells. Row and column totals must still be positive.
    empty : {"warn", "raise"}
        What to do about a row or column of zeros. With "warn" it keeps its place, with mass 0 and
        NaN coordinates.
    solver : {"auto", "svd", "gram", "lanczos"}
        All give the same accuracy; "auto" picks the fastest for the table's shape.
    tolerance : float, optional
        Trades digits for time on a few axes of a large table: the Lanczos solver stops when each
        axis has ``|S'S v - sigma^2 v| <= tolerance * sigma_1 * sigma``. From 1e-12 to 0.1; 1e-4 is
        ample for a map or for neighbours. ``diagnostics.residual`` gives what was reached. The
        other solvers are exact whatever it is.
    threads : int, optional
        The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``, else
        the cores that this process may use.

    Returns
    -------
    Ordination

    Raises
    ------
    InputError
        For a table or an option that cannot be used, or a result too large for memory.
    ConvergenceError
        If the solver cannot reach its accuracy.

    Examples
    --------
    >>> fit = chimap.ca([[8, 2, 1], [3, 7, 2], [1, 3, 9], [4, 4, 4]], n_axes=1)
    >>> round(fit.total_inertia, 5), fit.rows.principal.shape
    (0.40246, (4, 1))
    """
    signed = is_signed(table, allow_negative)
    codes = fit_codes("ca", n_axes, signed, empty, solver, threads, gamma, 0, power, tolerance)
    return analyse(table, codes, subset_rows, subset_columns)


def ca_raw(
    table: TableLike,
    n_axes: AxisCount = "auto",
    *,
    subset_rows: Subset = None,
    subset_columns: Subset = None,
    allow_negative: bool = False,
    empty: EmptyRule = "warn",
    solver: SolverName = "auto",
    tolerance: float | None = None,
    threads: int | None = None,
) -> Ordination:
    """Correspondence analysis of raw data: `ca` with ``gamma=0``.

    Rows weigh the same and are not divided by their totals, so they differ in size as well as in
    shape. Use it when the rows are samples of equal area, volume or effort. A row of zeros is then
    data, and is placed like any other. The parameters are those of `ca`.

    Examples
    --------
    >>> chimap.ca_raw([[1, 2], [3, 6]]).inertias.round(3)
    array([0.25])
    """
    signed = is_signed(table, allow_negative)
    codes = fit_codes("ca", n_axes, signed, empty, solver, threads, 0.0, tolerance=tolerance)
    return analyse(table, codes, subset_rows, subset_columns)


def nsca(
    table: TableLike,
    n_axes: AxisCount = "auto",
    *,
    predictor: Literal["rows", "columns"] = "rows",
    allow_negative: bool = False,
    empty: EmptyRule = "warn",
    solver: SolverName = "auto",
    tolerance: float | None = None,
    threads: int | None = None,
) -> Ordination:
    """Non-symmetric correspondence analysis, where one side predicts the other.

    The predictor's profiles are compared in the plain Euclidean metric, so each point on the
    predicted side has a mass of 1. The result's `tau` is Goodman and Kruskal's.

    Parameters
    ----------
    predictor : {"rows", "columns"}
        The side that predicts. The other parameters are those of `ca`.

    Examples
    --------
    >>> round(chimap.nsca([[9, 1], [1, 9]]).tau, 2)
    0.64
    """
    signed, side = (
        is_signed(table, allow_negative),
        choice("predictor", predictor, ("rows", "columns")),
    )
    codes = fit_codes(
        "nsca", n_axes, signed, empty, solver, threads, predictor=1 + side, tolerance=tolerance
    )
    return analyse(table, codes)
