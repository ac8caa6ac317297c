"""Contribution against abundance: Figures 2 and 3 of Greenacre's paper on rare objects."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullFormatter

from .._base.abbreviations import short_names
from .._base.options import choice
from .._base.types import Floats, Labels, TableLike
from .._inputs.table import Table
from .._methods.canonical.result import Constrained
from .._methods.simple import distances as _distances
from .._results.ordination import Ordination
from .._results.points import PLANE, chosen_axes, side_of
from ._labels import Cloud, Labeller
from ._naming import LabelChoice, Naming
from ._style import GREY, VERMILLION, axes_or_new, open_frame, require, say

_SIZE = 6.6, 5.4
_NOISE = 1e-20  # A contribution below this is the square of rounding error.


def _spearman(x: Floats, y: Floats) -> float:
    from scipy.stats import rankdata

    # In single precision, as rounding error would otherwise split ties.
    ranks = [rankdata(values.astype(np.float32)) for values in (x, y)]
    return float(np.asarray(np.corrcoef(ranks))[0, 1]) if all(map(np.ptp, ranks)) else float("nan")


def _draw(
    masses: Floats, shares: Floats, names: Labels, what: str, labels: LabelChoice, ax: Axes | None
) -> Axes:
    naming, present = Naming(labels, [names]), masses > 0
    ax = axes_or_new(ax, _SIZE)
    if not (placed := present & (shares > _NOISE)).any():
        return say(ax, "There is nothing to draw:\nthere is no association.")
    xy, average = 100 * np.column_stack([masses, shares]), 1 / np.count_nonzero(present)
    above = shares > average * (1 + 1e-9)
    ax.set(xscale="log", yscale="log", xlabel="Abundance (% of the total)")
    ax.set_ylabel(f"Contribution to {what} (%)")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())
    for own, colour, marker in ((placed & ~above, GREY, "o"), (above, VERMILLION, "^")):
        style: Any = {"s": 18 if len(xy) < 1000 else 3, "color": colour, "marker": marker}
        ax.scatter(*xy[own].T, linewidths=0, rasterized=len(xy) > 5000, **style)
    ax.axhline(100 * average, color=GREY, linewidth=0.7, linestyle=(0, (4, 3)), zorder=0)
    ax.margins(0.08)
    for limits, set_limits in ((ax.get_xlim(), ax.set_xlim), (ax.get_ylim(), ax.set_ylim)):
        if limits[1] < 10 * limits[0]:  # So that two powers of ten are marked.
            set_limits(10 ** np.floor(np.log10(limits[0])), 10 ** np.ceil(np.log10(limits[1])))
    open_frame(ax)

    labeller = Labeller.of(ax)
    labeller.clouds.append(Cloud(xy[placed]))
    labeller.avoid_lines([ax.get_xlim()[0], 100 * average], [ax.get_xlim()[1], 100 * average])
    chosen = naming.chosen(names, shares, np.where(placed[:, None], xy, np.nan)).first.tolist()
    for k, name in zip(chosen, short_names(names, chosen), strict=True):
        labeller.add(name, xy[k], shares[k], color=VERMILLION if above[k] else GREY)
    title = f"{np.count_nonzero(above):,} above the average (dashed) give {shares[above].sum():.1%}"
    if not np.isnan(rho := _spearman(masses[present], shares[present])):
        title += f"; Spearman's rho is {rho:.3f}"
    if zeros := np.count_nonzero(present & ~placed):
        title += f"\n{zeros:,} with no contribution cannot be shown"
    ax.set_title(title, fontsize="medium", loc="left")
    return ax


def contributions(
    fit: Ordination | Constrained,
    of: Literal["rows", "columns"] = "columns",
    *,
    axes: int | Iterable[int] = PLANE,
    labels: LabelChoice = "auto",
    ax: Axes | None = None,
) -> Axes:
    """Each point's contribution to some axes against its share of the table, on log scales.

    It shows whether rare points make the map.

    Parameters
    ----------
    fit : Ordination or Constrained
        For the latter, its constrained axes.
    of : {"rows", "columns"}
        The side to draw.
    axes : int or list of int
        Counted from 0.
    labels : {"auto", "all", "none"}, int or list
        The points to name; in a crowd, by default, up to 25 of those above the average.
    ax : matplotlib Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> chimap.plot.contributions(chimap.ca([[8, 2, 1], [3, 7, 2], [1, 3, 9]])).get_yscale()
    'log'
    """
    require(fit, (Ordination, Constrained), "contributions")
    choice("of", of, ("rows", "columns"))
    part = fit.constrained if isinstance(fit, Constrained) else fit
    points = getattr(part, of)
    chosen = chosen_axes(points, axes)
    what = f"ax{'e' if chosen[1:] else 'i'}s {', '.join(str(k + 1) for k in chosen)}"
    masses = side_of(points).margins
    return _draw(masses, points.contributions_to(axes), points.labels, what, labels, ax)


def distance_contributions(
    table: TableLike, *, labels: LabelChoice = "auto", ax: Axes | None = None
) -> Axes:
    """Each column's part in the chi-square distances between the rows, against its abundance.

    Parameters
    ----------
    table : array, sparse matrix, data frame or Table
        Non-negative counts or amounts.
    labels : {"auto", "all", "none"}, int or list
        The columns to name; in a crowd, by default, up to 25 of those above the average.
    ax : matplotlib Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> chimap.plot.distance_contributions([[8, 2, 1], [3, 7, 2], [1, 3, 9]]).get_xscale()
    'log'
    """
    whole = Table(table)
    shares = _distances.distance_contributions(whole)
    names = whole.column_labels or tuple(range(whole.shape[1]))
    return _draw(
        whole.sum(axis=0) / whole.sum(), shares, names, "the squared distances", labels, ax
    )
