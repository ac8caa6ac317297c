"""Correspondence analysis and its simple variants."""

from __future__ import annotations

from typing import Literal

from ..._base.options import choice, fit_codes
from ..._base.types import AxisCount, EmptyRule, Names, SolverName, Subset, TableLike
from ..._inputs.roles import Roles
from ..._inputs.table import is_signed
from ..._results.ordination import Ordination
from .analyse import analyse
from .supplementary import analyse_with_roles


def ca(
    table: TableLike,
    n_axes: AxisCount = "auto",
    *,
    gamma: float = 1.0,
    power: float = 1.0,
    subset_rows: Subset = None,
    subset_columns: Subset = None,
    supplementary_rows: Names = None,
    supplementary_columns: Names = None,
    supplementary: Names = None,
    supplementary_numbers: Names = None,
    allow_negative: bool = False,
    empty: EmptyRule = "warn",
    solver: SolverName = "auto",
    tolerance: float | None = None,
    threads: int | None = None,
) -> Ordination:
    """Correspondence analysis: a map of the rows and the columns of a table.

    It is the SVD of the standardized residuals from independence. Distances between the rows'
    principal coordinates approximate the chi-square distances between their profiles, and likewise
    for the columns.

    Parameters
    ----------
    table : table
        Counts or other non-negative amounts: an array, nested lists, a SciPy sparse table, a data
        frame, an xarray, an AnnData or a `Table`. A Dask array or a backed AnnData is analysed
        chunk by chunk. It is never changed.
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
        Analyse only these, with the margins of the whole table. Integers are labels if the table
        has such labels.
    supplementary_rows, supplementary_columns : labels, positions, boolean mask or slice, optional
        Leave these out of the analysis, and then place them on its axes. The result keeps them
        under the same names. A cell that is in both may be missing.
    supplementary, supplementary_numbers : labels, positions, boolean mask or slice, optional
        Columns that describe the rows. The first are categorical, and each category is placed at
        the centroid of its rows; a missing value is a category. The second are correlated with the
        axes, without the rows where they are missing.
    allow_negative : bool
        Accept negative cells. Column totals must still be positive, and so must row totals unless
        `gamma` is 0. It does not go with a `power`.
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
        all available cores.

    Returns
    -------
    Ordination
        The axes, with the coordinates and contributions of the rows and the columns.

    Raises
    ------
    InputError
        For a table or an option that cannot be used, or a result too large for memory.
    ConvergenceError
        If the solver cannot reach its accuracy.

    References
    ----------
    Greenacre, M. *The contributions of rare objects in correspondence analysis*.

    Greenacre, M. *Correspondence analysis of raw data*.

    Examples
    --------
    >>> fit = chimap.ca([[8, 2, 1], [3, 7, 2], [1, 3, 9], [4, 4, 4]], n_axes=1)
    >>> round(fit.total_inertia, 5), fit.rows.principal.shape
    (0.40246, (4, 1))
    """
    signed = is_signed(table, allow_negative)
    codes = fit_codes("ca", n_axes, signed, empty, solver, threads, gamma, 0, power, tolerance)
    if (
        supplementary_rows
        is supplementary_columns
        is supplementary
        is supplementary_numbers
        is None
    ):
        return analyse(table, codes, subset_rows, subset_columns)
    roles = Roles(supplementary_rows, supplementary_columns, supplementary, supplementary_numbers)
    return analyse_with_roles(table, codes, roles, (subset_rows, subset_columns))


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
    data, and is placed like any other.

    Parameters
    ----------
    table : table
        Counts or other non-negative amounts: an array, nested lists, a SciPy sparse table, a data
        frame or a `Table`. A Dask array is analysed chunk by chunk.
    n_axes : int, "auto" or None
        The most axes to compute. None is all of them; "auto" is all for a table of up to 5 million
        cells, and else 10.
    subset_rows, subset_columns : labels, positions, boolean mask or slice, optional
        Analyse only these, with the margins of the whole table. Integers are labels if the table
        has such labels.
    allow_negative : bool
        Accept negative cells. Column totals must still be positive.
    empty : {"warn", "raise"}
        What to do about a column of zeros. With "warn" it keeps its place, with mass 0 and NaN
        coordinates.
    solver : {"auto", "svd", "gram", "lanczos"}
        All give the same accuracy; "auto" picks the fastest for the table's shape.
    tolerance : float, optional
        Trades digits for time on a few axes of a large table, from 1e-12 to 0.1. 1e-4 is ample for
        a map or for neighbours.
    threads : int, optional
        The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``, else
        all available cores.

    Returns
    -------
    Ordination
        The axes and the points. Every row has the same mass.

    References
    ----------
    Greenacre, M. *Correspondence analysis of raw data*.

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
    predicted side has a mass of 1.

    Parameters
    ----------
    table : table
        Counts or other non-negative amounts: an array, nested lists, a SciPy sparse table, a data
        frame or a `Table`. A Dask array is analysed chunk by chunk.
    n_axes : int, "auto" or None
        The most axes to compute. None is all of them; "auto" is all for a table of up to 5 million
        cells, and else 10.
    predictor : {"rows", "columns"}
        The side that predicts.
    allow_negative : bool
        Accept negative cells. Row and column totals must still be positive.
    empty : {"warn", "raise"}
        What to do about a row or column of zeros. With "warn" it keeps its place, with mass 0 and
        NaN coordinates.
    solver : {"auto", "svd", "gram", "lanczos"}
        All give the same accuracy; "auto" picks the fastest for the table's shape.
    tolerance : float, optional
        Trades digits for time on a few axes of a large table, from 1e-12 to 0.1. 1e-4 is ample for
        a map or for neighbours.
    threads : int, optional
        The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``, else
        all available cores.

    Returns
    -------
    Ordination
        The axes and the points, with Goodman and Kruskal's tau as `Ordination.tau`.

    References
    ----------
    Greenacre, M. *Correspondence analysis of raw data*.

    Examples
    --------
    >>> round(chimap.nsca([[9, 1], [1, 9]]).tau, 2)
    0.64
    """
    signed = is_signed(table, allow_negative)
    side = choice("predictor", predictor, ("rows", "columns"))
    codes = fit_codes(
        "nsca", n_axes, signed, empty, solver, threads, predictor=1 + side, tolerance=tolerance
    )
    return analyse(table, codes)
