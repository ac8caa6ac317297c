"""Permutation tests of a canonical correspondence analysis."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, Literal, cast

import numpy as np

from ... import _core
from ..._base.draws import progress_bar
from ..._base.errors import InputError, quote
from ..._base.export import Library, frame_of
from ..._base.options import choice
from ..._base.public import draw
from ..._base.records import AnovaTests
from ..._base.report import Report, Summarized
from ..._base.saving import Savable
from ..._base.types import Labels, RandomSource
from ..inference.gaps import warn_of_gaps
from ..inference.restrictions import draws_for
from .model import Regression
from .result import Constrained, canonical_of
from .unpermuted import warn_of_unpermuted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..._base.archive import Tree


class Anova(Summarized, Savable):
    """The result of `anova`, with an element for each test.

    Attributes
    ----------
    names : tuple
        What was tested: "model", the predictors' names, or "axis 1", "axis 2" and so on.
    df : ndarray of shape (n_tests,)
        The degrees of freedom; 0 for a term that adds nothing to those it is tested after, whose F
        and p are then NaN.
    inertia : ndarray of shape (n_tests,)
        The inertia that each explains.
    statistic : ndarray of shape (n_tests,)
        F = (inertia / df) / (residual_inertia / residual_df).
    pvalue : ndarray of shape (n_tests,)
        The permutation p-values.
    null_distribution : ndarray of shape (n_resamples, n_tests)
        The inertia that the permuted predictors explain, which `inertia` is compared with.
    residual_inertia : float
        The inertia that the whole model leaves.
    residual_df : int
        Its degrees of freedom.
    by : {None, "terms", "margin", "axis"}
        The kind of test.
    n_resamples : int
        The number of permutations that were tried, besides the observed order.
    exact : bool
        Whether they are known to be all that there are; never for ``permutations=``.
    """

    def __init__(self, by: str | None, names: Labels, tests: AnovaTests) -> None:
        self.by = by
        self.names = names
        self.df, self.inertia = tests.df, tests.inertia
        self.statistic, self.pvalue = tests.statistic, tests.pvalue
        self.null_distribution = tests.draws.T
        self.residual_inertia, self.residual_df = tests.residual_inertia, tests.residual_df
        self.exact = tests.exact
        self.n_resamples = len(self.null_distribution)
        self._tests = tests

    def to_frame(self, library: Library | None = None) -> Any:
        """A data frame of the tests.

        Parameters
        ----------
        library : {"pandas", "polars", "pyarrow"}, optional
            By default the first of these that is installed.

        Returns
        -------
        data frame
            A row for each test, with ``df``, ``inertia``, ``statistic`` and ``pvalue``.
        """
        return frame_of(figures_of_tests(self), self.names, library)

    def summary(self) -> Report:
        """A report of the tests.

        Returns
        -------
        str
            Text to print, which a notebook shows as tables.
        """
        from .summary import summarize_anova

        return summarize_anova(self.by, self.names, self._tests)

    def plot(self, which: Hashable = None, *, ax: Axes | None = None) -> Axes:
        """Draw a test's null distribution and observed value, by `chimap.plot.null_distribution`.

        Parameters
        ----------
        which : str or int, optional
            The test, by its name or its position. By default the first.
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default on a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return cast("Axes", draw("null_distribution", self, which, ax=ax))

    def _saved_form(self) -> tuple[str, Tree]:
        from .saved import put_anova

        return "Anova", put_anova(self.by, self.names, self._tests)


def figures_of_tests(test: Anova) -> dict[str, Any]:
    return {name: getattr(test, name) for name in ("df", "inertia", "statistic", "pvalue")}


def _strata_in_model(name: str, model: Regression) -> Any:
    """A fit keeps no other variables than its own."""
    sizes = [*model.covariates.sizes(), *model.predictors.sizes()]
    blocks = np.split(model.variables, np.cumsum(sizes)[:-1])
    for term, values in zip(
        [*model.covariates.terms, *model.predictors.terms], blocks, strict=True
    ):
        if term.name in (name, f"C({name})"):
            return np.unique(values, axis=1, return_inverse=True)[1].ravel()
    raise InputError(
        f"strata= names {quote(name)}, which is no variable of the model; pass the column itself"
    )


def anova(
    constrained: Constrained,
    by: Literal["terms", "margin", "axis"] | None = None,
    *,
    n_resamples: int = 999,
    strata: Any = None,
    permutations: Any = None,
    rng: RandomSource = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Anova:
    """Test a `cca` by permuting its predictors among the sites.

    It permutes what the covariates leave of the predictors, while the table stays in place. That
    keeps its level with clumped counts and unequal site totals.

    Parameters
    ----------
    constrained : Constrained
        The result of `cca`.
    by : {None, "terms", "margin", "axis"}
        None tests all the predictors together. "terms" tests each after those before it, "margin"
        each after all the others, and "axis" each axis after those before it. "terms" counts later
        terms as noise, so a strong one can hide an earlier one; "margin" does not. It leaves out
        the terms that are part of an interaction.
    n_resamples : int
        The number of random permutations. If there are no more than this, all are taken and the
        p-values are exact.
    strata : series, array, list or str, optional
        A block for each site, matched like a predictor, or the name of a variable of the model.
        Sites change places only within a block, so a predictor that is constant within every block
        is not tested, and gets a warning.
    permutations : array of int of shape (n_draws, n_sites), optional
        Permutations to use instead of random ones, as from `orderings`: in draw k, site i gets the
        predictors of site ``permutations[k, i]``. The observed order is always counted too. They do
        not go with `strata`.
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
    Anova
        The inertia, F and p-value of each test.

    References
    ----------
    ter Braak and te Beest (2022).

    Examples
    --------
    >>> fit = chimap.cca([[9, 1], [8, 2], [7, 3], [3, 7], [2, 8], [1, 9]], list("aaabbb"))
    >>> test = chimap.anova(fit)
    >>> test.pvalue, test.exact
    (array([0.1]), True)
    """
    if not isinstance(constrained, Constrained):
        raise InputError(
            f"anova takes the result of cca, not {type(constrained).__name__}; for a table without "
            "predictors, use permutation_test"
        )
    tested = 0 if by is None else 1 + choice("by", by, ("terms", "margin", "axis"))
    state = canonical_of(constrained)
    model, fit = state.regression, state.constrained
    if isinstance(strata, str):
        strata = _strata_in_model(strata, model)
    draws = draws_for(state.sites(), n_resamples, strata, permutations, rng, threads)
    terms = model.predictors
    # Beside its interaction, a term has no test of its own.
    parents = {k for own in terms.parents() for k in own} if by == "margin" else set()
    only = [k for k in range(len(terms.terms)) if k not in parents]
    design = model.table, model.variables, model.first_predictor, model.codes.method.allow_negative
    with progress_bar(progress, "anova") as report:
        tests = _core.anova(*design, tested, terms.sizes(), only, fit.n_axes, draws, report)
    warn_of_unpermuted(model, by, fit.rows.masses, draws, only)
    warn_of_gaps(draws, np.flatnonzero(fit.rows.masses == 0))
    names: Labels = ("model",) if by is None else tuple(terms.terms[k].name for k in only)
    if by == "axis":
        names = tuple(f"axis {k + 1}" for k in range(len(tests.df)))
    return Anova(by, names, tests)
