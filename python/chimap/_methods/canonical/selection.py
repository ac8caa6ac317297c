"""Forward selection of the predictors of a canonical analysis."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, cast

import numpy as np

from ... import _core
from ..._base.draws import progress_bar
from ..._base.errors import InputError, labelled_errors, quote, warn
from ..._base.export import Library, frame_of
from ..._base.options import fit_codes, real_number
from ..._base.public import draw
from ..._base.report import Report, Summarized
from ..._base.saving import Savable
from ..._base.types import RandomSource, TableLike
from ..._inputs.alignment import warn_of_recorded_index
from ..._inputs.by_name import strata_named
from ..._inputs.matching import Matcher
from ..._inputs.table import is_signed, take_apart
from ..._results.fitted import with_warnings
from ..inference.gaps import warn_of_gaps
from ..inference.restrictions import draws_for
from .model import Canonical
from .reading import read_regression
from .result import Constrained
from .states import SelectionState
from .unpermuted import warn_of_unpermuted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..._base.archive import Tree


class Selection(Summarized, Savable):
    """The result of `select_predictors`.

    Attributes
    ----------
    selected : tuple
        The names of the terms that entered, in order.
    fit : Constrained or None
        The analysis on those, if there are any. Its own tests give p-values that are too small.
    names : tuple
        The best candidate of each step: the selected ones, and then any that was refused.
    df : ndarray of shape (n_steps,)
        The degrees of freedom that each step's candidate adds.
    inertia : ndarray of shape (n_steps,)
        The inertia that it adds to the earlier ones.
    pvalue : ndarray of shape (n_steps,)
        Its p-value, which allows for picking the best of the remaining candidates.
    n_resamples : int
        The number of permutations in a step, besides the observed order.
    """

    def __init__(self, state: SelectionState) -> None:
        steps = state.steps
        self.names = state.names()
        self.selected = self.names[: steps.n_selected]
        self.fit = None if state.fit is None else Constrained(state.fit)
        self.df, self.inertia, self.pvalue = steps.df, steps.inertia, steps.pvalue
        self.n_resamples = steps.n_draws
        self._state = state

    def to_frame(self, library: Library | None = None) -> Any:
        """A data frame of the steps.

        Parameters
        ----------
        library : {"pandas", "polars", "pyarrow"}, optional
            By default the first of these that is installed.

        Returns
        -------
        data frame
            A row for each step, with ``df``, ``inertia``, the cumulative ``r2`` and ``pvalue``.
        """
        return frame_of(self._state.figures(), self.names, library)

    def summary(self) -> Report:
        """A report of the steps.

        Returns
        -------
        str
            Text to print, which a notebook shows as tables.
        """
        from .summary import summarize_selection

        return summarize_selection(self._state)

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Draw what each step adds, by `chimap.plot.selection`. The triplot is ``fit.plot()``.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default on a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return cast("Axes", draw("selection", self, ax=ax))

    def _saved_form(self) -> tuple[str, Tree]:
        from .saved import put_selection

        return "Selection", put_selection(self._state)


def selection_of(result: Selection) -> SelectionState:
    return result._state  # noqa: SLF001


def select_predictors(
    table: TableLike,
    candidates: Any,
    *,
    covariates: Any = None,
    alpha: float = 0.05,
    n_resamples: int = 999,
    formula: str | None = None,
    strata: Any = None,
    permutations: Any = None,
    allow_negative: bool = False,
    rng: RandomSource = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Selection:
    """Choose the predictors of a `cca` by forward selection.

    Each step takes the candidate that adds the most inertia for each degree of freedom. It is
    tested against the best candidate of each permutation, so that among many useless candidates one
    is selected no more often than `alpha`.

    Parameters
    ----------
    table : table
        Sites by species, as counts, cover or biomass; dense or sparse.
    candidates : data frame, series, array, list or dict of columns
        A row for each site, matched by label if both have labels. Text, booleans and categorical
        types are categories, and the rest are numbers.
    covariates : data frame, series, array, dict of columns or names, optional
        Variables whose effect is taken out first, or the names of those among `candidates`.
    alpha : float
        The selection stops at the first p-value above it.
    n_resamples : int
        The number of random permutations in each step.
    formula : str, optional
        The terms to make of `candidates`, such as ``"log(depth) * season"``, in the syntax of
        `cca`. An interaction may enter only after its parents.
    strata : series, array, list or str, optional
        A block for each site, or the name of a column of `candidates`. Sites are permuted only
        within their block.
    permutations : array of int of shape (n_draws, n_sites), optional
        Permutations to use instead of random ones, such as those of `orderings`. They do not go
        with `strata`.
    allow_negative : bool
        Accept negative cells. Row and column totals must still be positive.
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
    Selection
        The selected terms, the test of each step, and the final fit.

    Examples
    --------
    >>> table = [[9, 1], [8, 2], [7, 3], [6, 3], [3, 7], [2, 8], [1, 9]]
    >>> sites = {"depth": [1, 2, 3, 4, 7, 8, 9], "wind": [3, 1, 4, 1, 5, 2, 2]}
    >>> chimap.select_predictors(table, sites, rng=0).selected
    ('depth',)
    """
    if not 0 < (level := real_number("alpha", alpha, 0)) <= 1:
        raise InputError(f"alpha must be above 0 and at most 1, such as 0.05; got {quote(alpha)}")
    codes = fit_codes("ca", "auto", is_signed(table, allow_negative), "warn", "auto", threads)
    values, rows, columns = parts = take_apart(table)
    strata, reserved = strata_named(strata, candidates, rows)
    model = read_regression(parts, candidates, covariates, formula, codes, reserved)
    warn_of_recorded_index(table, model.rows)
    sites = Matcher(rows, values.shape[0], across=columns, lent=model.rows)
    draws = draws_for(sites, n_resamples, strata, permutations, rng, threads)
    terms = model.predictors
    design = model.table, model.variables, model.first_predictor, codes.method.allow_negative
    with labelled_errors(rows, columns), progress_bar(progress, "selection") as report:
        steps = _core.select_terms(*design, terms.sizes(), terms.parents(), level, draws, report)

    if level * (steps.n_draws + 1) < 1:
        warn(
            f"no p-value from {steps.n_draws + 1:,} orderings can be {level:g} or less, so nothing "
            "can be selected; use more, or raise alpha"
        )
    if strata is not None or permutations is not None:
        totals = np.asarray(abs(values).sum(axis=1)).ravel()
        warn_of_unpermuted(model, None, totals, draws)
        warn_of_gaps(draws, np.flatnonzero(totals == 0))
    fit = None
    if steps.n_selected:
        chosen = model.with_terms(steps.terms[: steps.n_selected].tolist())
        fit = Canonical(_core.cca(*chosen.for_core()), chosen, (rows, columns))
        with_warnings(fit.constrained)
    return Selection(SelectionState(steps, tuple(own.name for own in terms.terms), level, fit))
