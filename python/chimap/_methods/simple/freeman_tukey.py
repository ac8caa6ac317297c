"""Correspondence analysis of Freeman-Tukey residuals."""

from __future__ import annotations

from ..._base.options import fit_codes
from ..._base.types import AxisCount, EmptyRule, SolverName, TableLike
from ..._inputs.fractions import warn_of_unit
from ..._results.ordination import Ordination
from .analyse import analyse


def ca_freeman_tukey(
    table: TableLike,
    n_axes: AxisCount = "auto",
    *,
    empty: EmptyRule = "warn",
    solver: SolverName = "auto",
    tolerance: float | None = None,
    threads: int | None = None,
) -> Ordination:
    """Correspondence analysis of Freeman-Tukey residuals, for sparse and overdispersed counts.

    It is the SVD of ``(sqrt(N) + sqrt(N + 1) - sqrt(4 E + 1)) / sqrt(n)``, for the counts N, their
    expected values E and their total n. The roots keep a few large counts, or a rare column, from
    taking an axis of their own. A sparse table stays sparse.

    Parameters
    ----------
    table : table
        Counts: an array, nested lists, a SciPy sparse table, a data frame, a Dask array or a
        `Table`. The result depends on their unit, so a cell that is not a whole number gets a
        warning.
    n_axes : int, "auto" or None
        The most axes to compute. None is all of them; "auto" is all for a table of up to 5 million
        cells, and else 10.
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
        With the masses of `ca`. The residuals are not centred again, so the points' mean is not the
        origin, and a row is not the average of the columns. A new row is placed by its own
        residuals, so its place depends on its total too. The table cannot be reconstructed.

    References
    ----------
    Hsu and Culhane (2023). Scientific Reports 13: 1197.

    Examples
    --------
    >>> fit = chimap.ca_freeman_tukey([[8, 2, 1], [3, 7, 2], [1, 3, 9], [4, 4, 4]], 2)
    >>> fit.rows.principal.shape, fit.project_rows([[9, 1, 1]]).principal.shape
    ((4, 2), (1, 2))
    """
    codes = fit_codes("freeman_tukey", n_axes, False, empty, solver, threads, tolerance=tolerance)
    return analyse(table, codes, on_fraction=warn_of_unit)
