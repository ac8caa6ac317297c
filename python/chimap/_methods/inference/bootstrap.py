"""How far the points of a map would move in another sample."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from ... import _core
from ..._base.draws import draw_count, progress_bar, seed_from
from ..._base.errors import InputError, labelled_errors, quote
from ..._base.options import NON_NEGATIVE, axis_code, fit_codes, gamma_value, thread_code
from ..._base.saving import Savable
from ..._base.types import AxisCount, LabelTuple, RandomSource, TableLike
from ..._inputs.table import for_core, take_apart
from ..._results.fitted import Fitted, with_warnings
from ..._results.ordination import Ordination, Scaling, state_of
from ..._results.points import PLANE, chosen_axes
from .coverage import Coverage, warn_of_coverage
from .ellipses import Ellipses

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..._base.archive import Tree


class Replicates:
    """The rows or the columns of a `Bootstrap`.

    Attributes
    ----------
    replicates : ndarray, draws by points by axes
        Principal coordinates. A rare point has NaN in the draws that leave it empty.
    covariances : ndarray, points by axes by axes
        Over the draws in which the point is present.
    """

    def __init__(self, coverage: Coverage) -> None:
        self._coverage = coverage
        self.replicates = coverage.replicates
        self.covariances = coverage.covariances

    @property
    def labels(self) -> LabelTuple:
        """The points' labels."""
        return self._coverage.points.labels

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
        chosen = chosen_axes(self._coverage.points, axes)
        if axes is not PLANE and len(chosen) != 2:
            raise InputError(f"an ellipse needs two axes; got {quote(axes)}")
        ellipses = self._coverage.ellipses(level, chosen)
        warn_of_coverage([self._coverage], chosen)
        return ellipses

    def __len__(self) -> int:
        return len(self._coverage.points)

    def __repr__(self) -> str:
        draws, points, axes = self.replicates.shape
        return f"<chimap.Replicates: {draws} draws of {points} points, n_axes={axes}>"


def coverage_of(side: Replicates) -> Coverage:
    return side._coverage  # noqa: SLF001


class Bootstrap(Savable):
    """The result of `bootstrap`.

    Attributes
    ----------
    ordination : Ordination
        The analysis of the table itself, with which the replicates are aligned.
    rows, columns : Replicates
    n_resamples : int
    """

    def __init__(self, fit: Fitted, rows: Coverage, columns: Coverage) -> None:
        self.ordination = Ordination(fit)
        self.rows = Replicates(rows)
        self.columns = Replicates(columns)
        self.n_resamples = len(rows.replicates)

    def plot(self, scaling: Scaling = "symmetric", **options: Any) -> Axes:
        """Draw the map with its ellipses. `chimap.plot.ordination` has the options."""
        return self.ordination.plot(scaling, **{"ellipses": self, **options})

    def _saved_form(self) -> tuple[str, Tree]:
        from .saved import put_bootstrap

        sides = coverage_of(self.rows), coverage_of(self.columns)
        return "Bootstrap", put_bootstrap(state_of(self.ordination), *sides)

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
    and is rotated to agree best with the table's own map. So axes that flip, swap or mix do not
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
        found = _core.bootstrap(values, axes, gamma, *run, report)
    fit, wider = with_warnings(Fitted(found.fit, parts[1:])), found.fit
    if not wider.complete:  # With the spare axes that the replicates had.
        codes = fit_codes("ca", len(found.mixing), False, "warn", "auto", threads, gamma)
        wider = _core.fit(values, codes, None, None)
    totals = _core.totals(values, NON_NEGATIVE, False, False, run[2])
    remainder = found.fit.total_inertia - float(found.fit.inertias.sum())

    def coverage(side: str) -> Coverage:
        points, drawn, own_totals = (getattr(own, side) for own in (fit, found, totals))
        spare = getattr(wider, side).principal[:, fit.n_axes :].copy()
        figures = drawn.replicates, drawn.covariances, own_totals, spare, found.mixing, remainder
        return Coverage(side[:-1], points, *figures)

    return Bootstrap(fit, coverage("rows"), coverage("columns"))
