"""The chi-square test of a table's total inertia."""

from __future__ import annotations

from typing import Literal, NamedTuple

from ..._base.options import COUNTS, NULLS, choice, thread_code
from ..._base.types import TableLike
from ..._inputs.table import take_apart
from ..._results.fitted import warn_of_empty
from ..simple.residuals import core_residuals, empty_points


class Chi2Test(NamedTuple):
    """The result of `chi2_test`: chi-square, its degrees of freedom and its upper tail."""

    statistic: float
    df: int
    pvalue: float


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
        As in `ca`.

    Examples
    --------
    >>> test = chimap.chi2_test([[9, 1], [1, 9]])
    >>> round(test.statistic, 1), test.df, round(test.pvalue, 5)
    (12.8, 1, 0.00035)
    """
    from scipy.special import chdtrc

    independence = choice("null", null, NULLS) == 0
    parts, n_threads = take_apart(table), thread_code(threads)
    matrix = core_residuals(parts, float(independence), COUNTS, n_threads)
    rows, columns = empty_points(matrix)
    warn_of_empty(rows, columns, *parts[1:], "left out of the degrees of freedom")
    n_rows, n_columns = parts[0].shape
    df = int((n_rows - len(rows) - 1) * (n_columns - len(columns) - independence))
    if df == 0:
        return Chi2Test(0.0, 0, 1.0)
    statistic = matrix.grand_total() * matrix.total_inertia(n_threads)
    return Chi2Test(statistic, df, float(chdtrc(df, statistic)))
