"""Log-ratio analysis."""

from __future__ import annotations

from ..._base.options import fit_codes
from ..._base.types import AxisCount, SolverName, TableLike
from ..._results.ordination import Ordination
from .analyse import analyse


def lra(
    table: TableLike,
    n_axes: AxisCount = "auto",
    *,
    weighted: bool = True,
    solver: SolverName = "auto",
    threads: int | None = None,
) -> Ordination:
    """Log-ratio analysis: a map of the ratios between the cells of a table without zeros.

    It is the SVD of the logarithms, less their weighted row and column means. Use it for
    compositions, where only ratios matter. For a table with zeros, use `ca` with a small `power`.

    Parameters
    ----------
    table : table
        Positive amounts: an array, nested lists, a SciPy sparse table, a data frame or a `Table`. A
        zero is refused.
    n_axes : int, "auto" or None
        The most axes to compute. None is all of them; "auto" is all for a table of up to 5 million
        cells, and else 10.
    weighted : bool
        Whether rows and columns weigh by their totals, or all the same.
    solver : {"auto", "svd", "gram", "lanczos"}
        All give the same accuracy; "auto" picks the fastest for the table's shape.
    threads : int, optional
        The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``, else
        all available cores.

    Returns
    -------
    Ordination
        Its total inertia is the weighted variance of the log-ratios, and its distances are
        log-ratio distances. New rows and columns need positive cells too.

    References
    ----------
    Greenacre (2009). Computational Statistics & Data Analysis 53: 3107.

    Examples
    --------
    >>> fit = chimap.lra([[8, 2, 1], [3, 7, 2], [1, 3, 9], [4, 4, 4]])
    >>> fit.explained.round(2)
    array([0.87, 0.13])
    """
    codes = fit_codes("lra", n_axes, False, "warn", solver, threads, weighted=weighted)
    return analyse(table, codes)
