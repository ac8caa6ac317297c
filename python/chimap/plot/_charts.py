"""Bar charts: the inertias, the margins, and a null distribution."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .. import _core
from .._base.errors import InputError, labelled_errors, listing, quote
from .._base.options import cell_rule, choice, flag, is_integer, whole_number
from .._base.records import Side
from .._base.report import formatted, printable
from .._base.types import Floats, Labels, TableLike
from .._inputs.table import for_core, is_signed, take_apart
from .._methods.canonical.anova import Anova
from .._methods.canonical.result import Constrained
from .._methods.inference.permutation import PermutationTest
from .._results.ordination import Ordination, state_of
from ._style import (
    BLUE,
    INK,
    LABEL_POINTS,
    LITERAL,
    VERMILLION,
    axes_or_new,
    name_ticks,
    open_frame,
    require,
    say,
)


def _dimension(side: Side, *, is_centred: bool) -> int:
    """The most axes that a side allows. Centring costs one, but a subset is not centred again."""
    size = int(np.count_nonzero(side.masses)) or side.count_in_table  # A stream's rows have none.
    is_whole = side.subset is None or len(side.subset) == side.count_in_table
    return size - (is_centred and is_whole)


def _broken_stick(fit: Ordination | Constrained) -> Floats:
    """Of p axes, axis k expects (1/k + ... + 1/p) / p. Empty if they do not make up the total."""
    if isinstance(fit, Constrained):
        return np.empty(0)
    record, count = state_of(fit).record, fit.n_axes
    if record.method.name in ("ca", "power_ca", "lra", "nsca") and not record.complete:
        of_columns = _dimension(record.columns, is_centred=record.method.gamma == 1)
        count = max(min(_dimension(record.rows, is_centred=True), of_columns), count)
    elif state_of(fit).together is not None or not np.isclose(fit.explained.sum(), 1):
        return np.empty(0)
    shares: Floats = (1 / np.arange(count, 0, -1)).cumsum()[::-1] / count
    return shares


def scree(
    fit: Ordination | Constrained,
    n_axes: int = 20,
    *,
    broken_stick: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Each axis's share of the total inertia as a bar, with the running sum in figures above.

    Parameters
    ----------
    fit : Ordination or Constrained
        For the latter, its constrained axes, as shares of the whole table's inertia.
    n_axes : int
        The most to show.
    broken_stick : bool
        Mark the share that each axis would get if the inertia were split at random. It is left out
        for a `Constrained`, a joint analysis and Greenacre's adjusted inertias, and for a fit that
        lacks some axes, unless it is from `ca`, `ca_raw`, `nsca` or `lra`.
    ax : matplotlib Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> len(chimap.plot.scree(chimap.ca([[8, 2, 1], [3, 7, 2], [1, 3, 9]])).patches)
    2
    """
    require(fit, (Ordination, Constrained), "scree")
    part = fit.constrained if isinstance(fit, Constrained) else fit
    inertias = part.inertias[: whole_number("n_axes", n_axes, 1)]
    ax = axes_or_new(ax)
    if part.n_axes == 0:
        return say(ax, "There are no axes to draw:\nthere is no association.")
    shares, axes = 100 * inertias / fit.total_inertia, np.arange(1, len(inertias) + 1)
    whole = f"the total inertia of {fit.total_inertia:.4g}"
    if isinstance(fit, Ordination) and state_of(fit).together is not None:
        shares, whole = 100 * fit.explained[: len(axes)], "the inertia between questions"
    ax.bar(axes, shares, color=BLUE, label="each axis")
    # As figures, since a line up to 100% would flatten the bars.
    marked, sums = slice(None, None, 1 + (len(axes) - 1) // 20), ax.secondary_xaxis("top")
    digits = 2 if shares.sum() < 10 else 0 if len(axes) > 12 and shares[0] >= 10 else 1
    texts = formatted(shares.cumsum()[marked], f".{digits}f")
    sums.set_ticks(axes[marked], texts, fontsize=LABEL_POINTS - 1)
    sums.set_xlabel("Cumulative (%)")
    sums.tick_params(length=0)
    sums.spines["top"].set_visible(False)
    if flag("broken_stick", broken_stick) and len(stick := _broken_stick(fit)[: len(axes)]):
        ax.hlines(100 * stick, axes - 0.45, axes + 0.45, INK, label="broken stick", zorder=1.5)
    ax.xaxis.set_major_locator(MaxNLocator(20, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    more = f" (the first {len(axes)} of {part.n_axes:,})" * (len(axes) < part.n_axes)
    ax.set(xlabel=f"Axis{more}", xlim=(0.4, len(axes) + 0.6))
    ax.set_ylabel(f"Share of {whole} (%)")
    ax.legend(frameon=False)
    open_frame(ax)
    return ax


def checked_totals(table: TableLike) -> list[tuple[Floats, Labels | None]]:
    """Of the rows and of the columns, with their labels. A bad cell is refused."""
    values, *labels = take_apart(table)
    with labelled_errors(*labels):
        both = _core.totals(for_core(values), cell_rule(is_signed(table)), False, False, 0)
    return list(zip(both, labels, strict=False))


def margins(
    table: TableLike,
    of: Literal["rows", "columns"] = "rows",
    *,
    max_points: int = 30,
    ax: Axes | None = None,
) -> Axes:
    """Each row's, or each column's, share of the table as a bar.

    Parameters
    ----------
    table : array, sparse matrix, data frame or Table
        Non-negative counts or amounts.
    of : {"rows", "columns"}
        The side to draw.
    max_points : int
        A side with more shows its largest, in falling order.
    ax : matplotlib Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> [float(bar.get_width()) for bar in chimap.plot.margins([[1, 2], [3, 4]]).patches]
    [30.0, 70.0]
    """
    side, most = choice("of", of, ("rows", "columns")), whole_number("max_points", max_points, 1)
    totals, names = checked_totals(table)[side]
    if not totals.sum() > 0:
        raise InputError("the table has no counts, so it has no shares to draw")
    shown, title = np.arange(len(totals)), "Share of the total (%)"
    if len(totals) > most:
        shown = np.argsort(-totals, kind="stable")[:most]
        title += f"; the {most} largest of {len(totals):,} {of}"
    ax = axes_or_new(ax, (6.4, min(1.6 + 0.2 * len(shown), 40)))
    ax.barh(range(len(shown)), 100 * totals[shown] / totals.sum(), color=(BLUE, VERMILLION)[side])
    name_ticks(ax.yaxis, [k if names is None else names[k] for k in shown])
    ax.set(xlabel=title, ylim=(len(shown) - 0.4, -0.6))
    open_frame(ax)
    return ax


def _one_test(test: PermutationTest | Anova, which: Hashable) -> tuple[Floats, float, float, str]:
    """The draws, the observed value, p, and what was measured."""
    if isinstance(test, PermutationTest):
        if which is None:
            return test.null_distribution, test.statistic, test.pvalue, "n × total inertia"
        if not (is_integer(which) and which in range(len(test.axis_pvalues))):
            raise InputError(
                f"which must be None, or one of the {len(test.axis_pvalues)} axes that were "
                f"tested, counted from 0; got {quote(which)}"
            )
        k = range(len(test.axis_pvalues)).index(which)  # type: ignore[arg-type]
        title = f"n × inertia of axis {k + 1}"
        return test.axis_null[:, k], test.axis_statistics[k], test.axis_pvalues[k], title
    places: dict[Hashable, int] = {None: 0}
    for keys in (range(len(test.names)), test.names):
        places.update((key, k) for k, key in enumerate(keys))
    if not test.names or not isinstance(which, Hashable) or which not in places:
        known = listing(map(quote, test.names), len(test.names))
        raise InputError(f"which must name a test ({known}); got {quote(which)}")
    k = places[which]
    title = f"Inertia explained by {'the model' if test.by is None else printable(test.names[k])}"
    return test.null_distribution[:, k], test.inertia[k], test.pvalue[k], title


def null_distribution(
    test: PermutationTest | Anova, which: Hashable = None, *, ax: Axes | None = None
) -> Axes:
    """A histogram of a test's draws, with the observed value; also ``test.plot()``.

    Parameters
    ----------
    test : PermutationTest or Anova
        From `chimap.permutation_test` or `chimap.anova`.
    which : int or name, optional
        For a `PermutationTest`, an axis counted from 0 instead of the total inertia. For an
        `Anova`, one of its ``names`` or its position; by default the first.
    ax : matplotlib Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> chimap.permutation_test([[9, 1], [1, 9]], rng=0).plot().get_xlabel()
    'n × total inertia'
    """
    require(test, (PermutationTest, Anova), "null_distribution")
    draws, observed, pvalue, title = _one_test(test, which)
    ax = axes_or_new(ax)
    if np.isnan(pvalue) or len(draws) == 0:
        return say(ax, "There is no test to draw:\nnothing could be permuted.")
    # Far from the observed value, narrow bars would be too thin to see.
    low, high = draws.min(), draws.max()
    span = max(high, observed) - min(low, observed) or max(abs(observed), 1)
    width = max((high - low) / 40, span / 150, 1e-9 * abs(high))
    edges = low + width * (np.arange(int((high - low) / width + 0.5) + 2) - 0.5)
    ax.hist(draws, edges.tolist(), color=BLUE, label=f"{len(draws):,} draws under the null")
    label = f"observed: {observed:.5g}, p = {pvalue:.3g}"
    ax.axvline(observed, color=VERMILLION, linewidth=2, label=label)
    ax.set_xlabel(title, **LITERAL)
    ax.set_ylabel("Draws")
    ax.legend(frameon=False, loc="lower left", bbox_to_anchor=(0, 1), ncols=2, borderaxespad=0)
    open_frame(ax)
    return ax
