"""How far the points of a map would move in another sample."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TypeAlias

from ... import _core
from ..._base.draws import draw_count, progress_bar, seed_from
from ..._base.errors import InputError, labelled_errors, quote
from ..._base.options import NON_NEGATIVE, axis_code, fit_codes, gamma_value, thread_code
from ..._base.records import BootstrapFit, Fit
from ..._base.saving import Savable
from ..._base.types import AxisCount, Floats, LabelTuple, RandomSource, TableLike
from ..._inputs.frames import Parts
from ..._inputs.table import for_core, take_apart
from ..._results.fitted import Fitted, with_warnings
from ..._results.ordination import Ordination, Scaling, state_of
from ..._results.points import PLANE, chosen_axes
from ..multiple.result import MultipleOrdination, survey_of
from ..multiple.survey import INERTIAS
from .coverage import Coverage, warn_of_coverage
from .ellipses import Ellipses
from .resampled import active_survey, active_table, require_method, require_same_data

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..._base.archive import Tree

#: The draws, the seed and the threads.
_Run: TypeAlias = tuple[int, list[int], int]


class Replicates:
    """The rows or the columns of a `Bootstrap`.

    Attributes
    ----------
    replicates : ndarray of shape (n_resamples, n_points, n_axes)
        Principal coordinates. A rare point has NaN in the draws that leave it empty.
    covariances : ndarray of shape (n_points, n_axes, n_axes)
        The covariance of each point's coordinates, over the draws in which it is present.
    """

    def __init__(self, coverage: Coverage) -> None:
        self._coverage = coverage
        self.replicates = coverage.replicates
        self.covariances = coverage.covariances

    @property
    def labels(self) -> LabelTuple:
        """tuple: The points' labels."""
        return self._coverage.points.labels

    def ellipses(self, level: float = 0.95, axes: Iterable[int] = PLANE) -> Ellipses:
        """A confidence region for each point, from the covariance of its replicates.

        It warns of regions that are too small for their level: those of points with under 20
        individuals, and all of them if the replicates show that the plane is unstable.

        Parameters
        ----------
        level : float
            The confidence level, between 0 and 1.
        axes : pair of int
            The plane, counted from 0. By default the first two axes; a fit with one axis gives
            intervals.

        Returns
        -------
        Ellipses
            One for each point.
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
    rows : Replicates or None
        The replicates of the rows. None for an MCA, as a respondent is not an estimate.
    columns : Replicates
        The replicates of the columns.
    n_resamples : int
        The number of replicates.
    """

    def __init__(self, fit: Ordination, rows: Coverage | None, columns: Coverage) -> None:
        self.ordination = fit
        self.rows: Any = None if rows is None else Replicates(rows)
        self.columns = Replicates(columns)
        self.n_resamples = len(columns.replicates)

    def plot(self, scaling: Scaling = "symmetric", **options: Any) -> Axes:
        """Draw the map with its confidence ellipses.

        Parameters
        ----------
        scaling : str
            The kind of map: one of the scalings of `Ordination.coordinates`.
        **options
            Those of `chimap.plot.ordination`.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return self.ordination.plot(scaling, **{"ellipses": self, **options})

    def _saved_form(self) -> tuple[str, Tree]:
        from .saved import put_bootstrap

        rows = None if self.rows is None else coverage_of(self.rows)
        return "Bootstrap", put_bootstrap(self.ordination, rows, coverage_of(self.columns))

    def __repr__(self) -> str:
        return (
            f"<chimap.Bootstrap: {self.n_resamples} draws of {len(self.ordination.rows)} x "
            f"{len(self.columns)}, n_axes={self.ordination.n_axes}>"
        )


def _coverage(side: str, fit: Fitted, found: BootstrapFit, wider: Fit, totals: Floats) -> Coverage:
    """`wider` has the spare axes that the replicates had."""
    drawn, spare = getattr(found, side), getattr(wider, side).principal[:, fit.n_axes :].copy()
    remainder = found.fit.total_inertia - float(found.fit.inertias.sum())
    figures = drawn.replicates, drawn.covariances, totals, spare, found.mixing, remainder
    return Coverage(side[:-1], getattr(fit, side), *figures)


def _of_table(
    parts: Parts, axes: int, gamma: float, run: _Run, report: Any, known: Ordination | None
) -> Bootstrap:
    values = for_core(parts[0])

    def analysis(n_axes: int) -> Fit:
        codes = fit_codes("ca", n_axes, False, "warn", "auto", run[2] or None, gamma)
        return _core.fit(values, codes, None, None)

    with labelled_errors(*parts[1:]):
        if known is not None:
            require_same_data(known, analysis(1))
        found = _core.bootstrap(values, axes, gamma, *run, report)
    fit = with_warnings(Fitted(found.fit, parts[1:]))
    wider = found.fit if found.fit.complete else analysis(len(found.mixing))
    totals = _core.totals(values, NON_NEGATIVE, False, False, run[2])
    rows, columns = (
        _coverage(side, fit, found, wider, getattr(totals, side)) for side in ("rows", "columns")
    )
    return Bootstrap(Ordination(fit), rows, columns)


def _of_survey(
    answers: Any, known: MultipleOrdination, axes: int, run: _Run, report: Any
) -> Bootstrap:
    survey, kind = active_survey(known, answers), INERTIAS.index(known.inertia)

    codes = fit_codes("ca", 1, False, "warn", "auto", run[2] or None)
    require_same_data(known, _core.mca(*survey, kind, codes).fit)
    found, eta2, respondents = _core.bootstrap_survey(*survey, kind, axes, *run, report)
    state = state_of(known)
    record = found.fit._replace(grand_total=state.record.grand_total)
    fit = Fitted(record, state.labels, ordered=state.ordered)
    columns = _coverage("columns", fit, found, found.fit, respondents)
    return Bootstrap(MultipleOrdination(fit, survey_of(known)._replace(eta2=eta2)), None, columns)


def bootstrap(
    table: TableLike,
    n_axes: AxisCount = 2,
    *,
    fit: Ordination | None = None,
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
        Whole counts; or with `fit`, the data that it was made of.
    n_axes : int, "auto" or None
        The most axes to compute and to align. None is all of them; "auto" is all for a table of up
        to 5 million cells, and else 10.
    fit : Ordination, optional
        Resample this analysis, which is from `ca` without a power or a subset, from `ca_raw`, or
        from `mca`. An MCA's respondents are drawn with equal chances and keep their weights, and
        its categories get the ellipses. Any other method is refused.
    n_resamples : int
        The number of replicates, at least 2.
    gamma : float
        From 1, which analyses the rows' profiles, to 0, which analyses the raw data. With `fit`,
        its own is used.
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
    Bootstrap
        The map, and the replicates of its rows and columns, which give the ellipses.

    Examples
    --------
    >>> result = chimap.bootstrap([[80, 20, 10], [30, 70, 20], [10, 30, 90], [40, 40, 40]], rng=0)
    >>> result.rows.ellipses(0.95).contains((0, 0))
    array([False, False, False,  True])
    """
    axes, gamma = axis_code(n_axes), gamma_value(gamma)
    if fit is not None:
        require_method(fit)
        if gamma not in (1, own := state_of(fit).record.method.gamma):
            raise InputError(f"gamma is {gamma:g}, but the fit's is {own:g}; leave it out")
        gamma = own
    run = draw_count(n_resamples, 2), seed_from(rng), thread_code(threads)
    with progress_bar(progress, "bootstrap") as report:
        if isinstance(fit, MultipleOrdination):
            return _of_survey(table, fit, axes, run, report)
        parts = take_apart(table) if fit is None else active_table(fit, table)
        return _of_table(parts, axes, gamma, run, report, fit)
