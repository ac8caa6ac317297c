"""How far the points of a map would move in another sample."""

from __future__ import annotations

from collections.abc import Iterable
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from ... import _core
from ..._base.draws import draw_count, progress_bar, seed_from
from ..._base.errors import InputError, labelled_errors, quote
from ..._base.options import NON_NEGATIVE, axis_code, fit_codes, gamma_value, thread_code
from ..._base.saving import Savable
from ..._base.types import AxisCount, Floats, LabelTuple, RandomSource, TableLike
from ..._inputs.table import for_core, take_apart
from ..._results.ordination import Ordination, Scaling
from ..._results.points import PLANE
from ..simple.ca import as_ordination, with_warnings
from .coverage import Coverage, warn_of_coverage
from .ellipses import Ellipses

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Replicates:
    """The rows or the columns of a `Bootstrap`.

    Attributes
    ----------
    replicates : ndarray, draws by points by axes
        Principal coordinates. A rare point has NaN in the draws that leave it empty.
    covariances : ndarray, points by axes by axes
        Over the draws in which the point is present.
    """

    def __init__(self, noun: str, coverage: Coverage) -> None:
        self._noun = noun
        self._coverage = coverage
        self._points = coverage.points
        self.replicates = coverage.replicates
        self.covariances = coverage.covariances

    @property
    def labels(self) -> LabelTuple:
        """The points' labels."""
        return self._points.labels

    def ellipses(self, level: float = 0.95, axes: Iterable[int] = PLANE) -> Ellipses:
        """A confidence region for each point, from the covariance of its replicates.

        It warns of regions that are too small for their level: those of points with under 20
        individuals, and all of them if the replicates show that the plane is unstable.

        Parameters
        ----------
        level : float
            Between 0 and 1.
        axes : pair of int
            The plane, counted from 0. By default the first; a fit with one axis gives intervals.
        """
        chosen = self._points._chosen(axes)
        if axes is not PLANE and len(chosen) != 2:
            raise InputError(f"an ellipse needs two axes; got {quote(axes)}")
        ellipses = self._ellipses(level, chosen)
        warn_of_coverage({self._noun: self._coverage}, chosen)
        return ellipses

    def _ellipses(self, level: float, chosen: list[int]) -> Ellipses:
        if not isinstance(level, Real) or not 0 < float(level) < 1:
            raise InputError(f"level must be between 0 and 1, such as 0.95; got {quote(level)}")
        count = len(chosen)
        centers, covariances = np.zeros((len(self), 2)), np.zeros((len(self), 2, 2))
        centers[:, :count] = self._points.principal[:, chosen]
        covariances[:, :count, :count] = self.covariances[:, chosen][:, :, chosen]
        return Ellipses(self.labels, float(level), centers, covariances)

    def __len__(self) -> int:
        return len(self._points)

    def __repr__(self) -> str:
        draws, points, axes = self.replicates.shape
        return f"<chimap.Replicates: {draws} draws of {points} points, n_axes={axes}>"


class Bootstrap(Savable):
    """The result of `bootstrap`.

    Attributes
    ----------
    ordination : Ordination
        The analysis of the table itself, with which the replicates are aligned.
    rows, columns : Replicates
    n_resamples : int
    """

    def __init__(self, ordination: Ordination, rows: Replicates, columns: Replicates) -> None:
        self.ordination = ordination
        self.rows = rows
        self.columns = columns
        self.n_resamples = len(rows.replicates)

    def plot(self, scaling: Scaling = "symmetric", **options: Any) -> Axes:
        """Draw the map with its ellipses. `chimap.plot.ordination` has the options."""
        return self.ordination.plot(scaling, **{"ellipses": self, **options})

    def __repr__(self) -> str:
        return (
            f"<chimap.Bootstrap: {self.n_resamples} draws of {len(self.rows)} x "
            f"{len(self.columns)}, n_axes={self.ordination.n_axes}>"
        )


def bootstrap(
    table: TableLike,
    n_axes: AxisCount = 2,
    *,
    n_resamples: int = 999,
    gamma: float = 1.0,
    rng: RandomSource = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Bootstrap:
    """Confidence regions for the rows and the columns of a map.

    Each replicate draws as many individuals as the table has from its cells, is analysed afresh,
    and is turned to agree best with the table's own map. So axes that flip, swap or mix do not
    widen the regions; where that makes them too small, `Replicates.ellipses` and the plot warn.
    Like `permutation_test`, it assumes individuals counted independently.

    Parameters
    ----------
    table : table
        Counts.
    n_axes, gamma
        As in `ca`.
    n_resamples, rng, threads, progress
        As in `permutation_test`.

    Examples
    --------
    >>> result = chimap.bootstrap([[80, 20, 10], [30, 70, 20], [10, 30, 90], [40, 40, 40]], rng=0)
    >>> result.rows.ellipses(0.95).contains((0, 0))
    array([False, False, False,  True])
    """
    axes, gamma = axis_code(n_axes), gamma_value(gamma)
    parts = take_apart(table)
    run = draw_count(n_resamples, 2), seed_from(rng), thread_code(threads)
    values = for_core(parts[0])
    with labelled_errors(*parts[1:]), progress_bar(progress, "bootstrap") as report:
        arrays, rows, columns, mixing = _core.bootstrap(values, axes, gamma, *run, report)
    fit = with_warnings(as_ordination(arrays, *parts[1:], gamma, False))
    wider = fit
    if not fit._complete:  # With the spare axes that the replicates had.
        codes = fit_codes(len(mixing), gamma, False, "warn", "auto", threads)
        wider = as_ordination(_core.fit(values, *codes, 0, None, None), None, None, gamma, False)
    totals = _core.totals(values, NON_NEGATIVE, False, False, run[2])
    remainder = fit.total_inertia - float(fit.inertias.sum())

    def side(k: int, noun: str, drawn: tuple[Floats, Floats]) -> Replicates:
        points = (fit.rows, fit.columns)[k]
        spare = (wider.rows, wider.columns)[k].principal[:, fit.n_axes :].copy()
        return Replicates(noun, Coverage(points, *drawn, totals[k], spare, mixing, remainder))

    return Bootstrap(fit, side(0, "row", rows), side(1, "column", columns))
