"""The chi-square test of a table's total inertia."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any, Literal, NamedTuple

from ... import _core
from ..._base.errors import labelled_errors
from ..._base.options import NULLS, choice, thread_code
from ..._base.types import TableLike
from ..._inputs.table import for_core, take_apart
from ..._results.fitted import warn_of_empty


class Chi2Test(NamedTuple):
    """The result of `chi2_test`, as a named tuple.

    Attributes
    ----------
    statistic : float
        Pearson's chi-square.
    df : int
        Its degrees of freedom.
    pvalue : float
        The upper tail of the chi-square distribution.
    """

    statistic: float
    df: int
    pvalue: float


@cache
def _upper_tail() -> Callable[[float, float], Any]:
    """SciPy loads on first use, and an import in every call would slow a small test."""
    from scipy.special import chdtrc

    return chdtrc


def chi2_test(
    table: TableLike,
    null: Literal["independence", "uniform"] = "independence",
    *,
    threads: int | None = None,
) -> Chi2Test:
    """Pearson's chi-square test, without a continuity correction.

    It assumes individuals that were counted independently, so it needs whole numbers, and it
    overstates the evidence in clumped counts. The p-value is asymptotic, and rough where many
    expected counts are small.

    Parameters
    ----------
    table : table
        Counts. Empty columns add no degrees of freedom, nor do empty rows under independence.
    null : {"independence", "uniform"}
        "independence": rows have the same profile; the statistic is the grand total times the
        inertia of `ca`. "uniform": each column's total falls evenly over the rows; likewise for
        `ca_raw`.
    threads : int, optional
        The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``, else
        all available cores.

    Returns
    -------
    Chi2Test
        The statistic, its degrees of freedom and the p-value.

    References
    ----------
    Greenacre, M. *Correspondence analysis of raw data*.

    Examples
    --------
    >>> test = chimap.chi2_test([[9, 1], [1, 9]])
    >>> round(test.statistic, 1), test.df, round(test.pvalue, 5)
    (12.8, 1, 0.00035)
    """
    independence = choice("null", null, NULLS) == 0
    values, *labels = take_apart(table)
    with labelled_errors(*labels):
        found = _core.chi_square(for_core(values), float(independence), thread_code(threads))
    statistic, rows, columns = found
    if rows or columns:
        warn_of_empty(rows, columns, labels[0], labels[1], "left out of the degrees of freedom")
    n_rows, n_columns = values.shape
    df = int((n_rows - len(rows) - 1) * (n_columns - len(columns) - independence))
    if df == 0:
        return Chi2Test(0.0, 0, 1.0)
    return Chi2Test(statistic, df, float(_upper_tail()(df, statistic)))
