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
        Positive amounts. A zero is refused, by its place.
    n_axes : int, "auto" or None
        The most axes to compute. None is all of them; "auto" is all for a table of up to 5 million
        cells, and else 10.
    weighted : bool
        Whether rows and columns weigh by their totals, as in `ca`, or all the same.
    solver : {"auto", "svd", "gram", "lanczos"}
        All give the same accuracy.
    threads : int, optional
        The most threads to use.

    Returns
    -------
    Ordination
        Its total inertia is the weighted variance of the log-ratios, and its distances are
        log-ratio distances. New rows and columns need positive cells too.

    Examples
    --------
    >>> fit = chimap.lra([[8, 2, 1], [3, 7, 2], [1, 3, 9], [4, 4, 4]])
    >>> fit.explained.round(2)
    array([0.87, 0.13])
    """
    codes = fit_codes("lra", n_axes, False, "warn", solver, threads, weighted=weighted)
    return analyse(table, codes)
