"""The test of a table's inertia, and of its axes, against random tables."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Literal, cast

from ... import _core
from ..._base.draws import draw_count, progress_bar, seed_from
from ..._base.errors import labelled_errors
from ..._base.options import NULLS, choice, thread_code, whole_number
from ..._base.public import draw
from ..._base.records import NullDraws
from ..._base.report import Report, Summarized
from ..._base.saving import Savable
from ..._base.types import RandomSource, TableLike
from ..._inputs.table import for_core, take_apart
from ..._results.fitted import warn_of_empty

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..._base.archive import Tree


class PermutationTest(Summarized, Savable):
    """The result of `permutation_test`. Every statistic is the grand total times an inertia.

    Attributes
    ----------
    null : {"independence", "uniform"}
        The null hypothesis.
    statistic : float
        The table's chi-square.
    pvalue : float
        (1 + the draws that are at least as large) / (1 + the draws).
    null_distribution : ndarray of shape (n_resamples,)
        The statistic of each draw.
    axis_statistics : ndarray of shape (n_axes,)
        The statistic of each axis that was tested.
    axis_pvalues : ndarray of shape (n_axes,)
        The p-value of each axis that was tested.
    axis_null : ndarray of shape (n_resamples, n_axes)
        The statistics of those axes in each draw.
    total_inertia : float
        The table's inertia.
    n_resamples : int
        The number of tables that were drawn.
    """

    def __init__(self, null: str, record: NullDraws) -> None:
        statistics, pvalues, draws = record.statistics, record.pvalues, record.draws
        self.null = null
        self.statistic, self.axis_statistics = float(statistics[0]), statistics[1:]
        self.pvalue, self.axis_pvalues = float(pvalues[0]), pvalues[1:]
        self.null_distribution, self.axis_null = draws[:, 0], draws[:, 1:]
        self.total_inertia = record.total_inertia
        self.n_resamples = len(draws)
        self._record = record

    def summary(self) -> Report:
        """A report of the statistics beside their null distributions.

        Returns
        -------
        str
            Text to print, which a notebook shows as tables.
        """
        from .summary import summarize_permutations

        return summarize_permutations(self.null, self._record)

    def plot(self, which: Hashable = None, *, ax: Axes | None = None) -> Axes:
        """Draw a null distribution and the observed value, by `chimap.plot.null_distribution`.

        Parameters
        ----------
        which : int, optional
            An axis that was tested, counted from 0. By default the whole table.
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default on a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return cast("Axes", draw("null_distribution", self, which, ax=ax))

    def _saved_form(self) -> tuple[str, Tree]:
        from .saved import put_permutation_test

        return "PermutationTest", put_permutation_test(self.null, self._record)

    def __repr__(self) -> str:
        return (
            f"<chimap.PermutationTest: null={self.null!r}, statistic={self.statistic:.6g}, "
            f"pvalue={self.pvalue:.4g}>"
        )


def permutation_test(
    table: TableLike,
    null: Literal["independence", "uniform"] = "independence",
    *,
    n_resamples: int = 9999,
    n_axes: int | None = 0,
    rng: RandomSource = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> PermutationTest:
    """Test a table's inertia against tables that are drawn at random.

    Both nulls assume individuals that were counted independently, so they need whole numbers, and
    they overstate the evidence in clumped counts. For those, use `cca` with `anova`.

    Parameters
    ----------
    table : table
        Whole counts: an array, nested lists, a SciPy sparse table, a data frame or a `Table`.
    null : {"independence", "uniform"}
        "independence" draws tables with both margins fixed, and tests the inertia of `ca`.
        "uniform" spreads each column's total over the rows with equal chances, and tests that of
        `ca_raw`.
    n_resamples : int
        The number of tables to draw.
    n_axes : int or None
        Also test this many axes (None for all), each against the same axis of the drawn tables.
        That shows whether an axis exceeds a table without any structure, and not whether it adds to
        the axes before it.
    rng : int or numpy.random.Generator, optional
        The seed. The same one gives the same draws, on any number of threads.
    threads : int, optional
        The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``, else
        all available cores.
    progress : bool, optional
        Whether a long run shows a bar on standard error. By default it does in a terminal or a
        notebook.

    Returns
    -------
    PermutationTest
        The statistics, their p-values and their null distributions.

    References
    ----------
    Greenacre, M. *Correspondence analysis of raw data*.

    Examples
    --------
    >>> test = chimap.permutation_test([[9, 1], [1, 9]], rng=0)
    >>> round(test.statistic, 1), test.pvalue < 0.01
    (12.8, True)
    """
    code = choice("null", null, NULLS)
    axes = -1 if n_axes is None else min(whole_number("n_axes", n_axes, 0, ", or None"), 2**62)
    values, row_labels, column_labels = take_apart(table)
    labels = row_labels, column_labels
    run = draw_count(n_resamples), seed_from(rng), thread_code(threads)
    with labelled_errors(*labels), progress_bar(progress, "permutation test") as report:
        result = _core.permutation_test(for_core(values), code, axes, *run, report)
    warn_of_empty(result.empty_rows, result.empty_columns, *labels, "left out of the draws")
    return PermutationTest(null, result)
