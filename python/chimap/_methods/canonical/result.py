"""The result of a canonical correspondence analysis."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from ... import _core
from ..._base.draws import draw_count, progress_bar, seed_from
from ..._base.errors import InputError
from ..._base.options import summary_sizes, thread_code
from ..._base.public import draw
from ..._base.saving import Savable
from ..._base.types import Floats, Labels, RandomSource, TableLike
from ..._inputs.dense import require_dense_memory
from ..._inputs.matching import Matcher
from ..._inputs.table import Table
from ..._inputs.variables import Variables
from ..._results.fitted import Fitted
from ..._results.ordination import Ordination, Scaling
from ..._results.points import given_labels
from ..._results.projection import average_rows
from .design import Terms, aligned
from .model import Canonical

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..._base.archive import Tree
    from ..._base.report import Report


class Constrained(Savable):
    """The result of `cca`. Its scores are on the scale of standard coordinates.

    Attributes
    ----------
    constrained : Ordination
        The part that the predictors explain. Its rows are the linear-combination scores, and its
        total inertia is the constrained inertia.
    total_inertia, conditional_inertia, constrained_inertia, residual_inertia : float
        The table's, and its three parts: the covariates', the predictors' and the rest.
    conditional_df, constrained_df, residual_df : int
    site_scores : ndarray, sites by axes
        The weighted-average scores, from each site's own counts.
    predictor_labels : tuple
        A numeric predictor's name, and ``(name, level)`` for each level but the first of a
        categorical one.
    biplot : ndarray, `predictor_labels` by axes
        The arrows: weighted correlations with the linear-combination scores.
    vif : ndarray
        The variance inflation factor of each of `predictor_labels`; NaN if it is aliased.
    aliased : tuple
        Those of `predictor_labels` that add nothing to the covariates and the earlier predictors.
    centroid_labels : tuple
        ``(name, level)`` for every level of the categorical predictors.
    centroids : ndarray, `centroid_labels` by axes
        The weighted mean of the linear-combination scores of each level's sites.
    """

    def __init__(self, state: Canonical) -> None:
        record = state.record
        self.constrained = Ordination(state.constrained)
        self.total_inertia = record.total_inertia
        self.conditional_inertia = record.conditional_inertia
        self.constrained_inertia = record.constrained.total_inertia
        self.residual_inertia = record.residual_inertia
        self.conditional_df = record.conditional_df
        self.constrained_df = record.constrained_df
        self.residual_df = record.residual_df
        self.site_scores = record.site_scores
        self.predictor_labels = state.regression.predictors.labels
        self.biplot, self.vif, self.aliased = state.biplot, state.vif, state.aliased
        self.centroid_labels, self.centroids = state.centroid_labels, state.centroids
        self._state = state

    @cached_property
    def residual(self) -> Ordination:
        """The part that neither covariates nor predictors explain; computed on first use."""
        record = _core.cca_residual(*self._state.regression.for_core())
        return Ordination(Fitted(record, self._state.constrained.labels))

    @property
    def r2(self) -> float:
        """The predictors' share of the table's total inertia."""
        return (
            min(1.0, self.constrained_inertia / self.total_inertia) if self.total_inertia else 0.0
        )

    def adjusted_r2(
        self,
        rng: RandomSource = None,
        *,
        n_resamples: int = 999,
        threads: int | None = None,
        progress: bool | None = None,
    ) -> float:
        """`r2`, less what as many useless predictors would explain (Peres-Neto et al. 2006).

        It is ``1 - (1 - r2) / (1 - mean r2 of permuted predictors)``. With covariates, it is that
        of all the variables less that of the covariates. It is NaN without residual degrees of
        freedom. The parameters are those of `permutation_test`.
        """
        run = draw_count(n_resamples), seed_from(rng), thread_code(threads)
        if self.residual_df == 0:
            return float("nan")
        model = self._state.regression

        def adjusted(variables: Floats) -> float:
            if len(variables) == 0 or self.total_inertia == 0:
                return 0.0
            with progress_bar(progress, "adjusted R2") as report:
                test = _core.anova(
                    model.table,
                    variables,
                    0,
                    model.codes.method.allow_negative,
                    0,
                    [],
                    0,
                    None,
                    None,
                    *run,
                    report,
                )
            by_chance = float(test.draws.mean()) if test.df[0] else 0.0
            return (float(test.inertia[0]) - by_chance) / (self.total_inertia - by_chance)

        return adjusted(model.variables) - adjusted(model.variables[: model.first_predictor])

    def _centred(self, terms: Terms, variables: Variables, sites: Matcher) -> Floats:
        """Sites by all the model's variables, less their means; zeros outside `terms`."""
        model, means = self._state.regression, self._state.record.means
        is_predictor = terms is model.predictors
        own = slice(model.first_predictor, None) if is_predictor else slice(model.first_predictor)
        variables = aligned(variables, "predictor" if is_predictor else "covariate", sites)
        centred = np.zeros((sites.count, len(means)))
        centred[:, own] = terms.encode(variables, sites.count).T - means[own]
        return centred

    def _new_sites(self, predictors: Any, covariates: Any) -> tuple[Floats, Labels | None]:
        model = self._state.regression
        new = model.predictors.select(predictors)
        sites = Matcher(None, len(new.columns[0].values), owner="the table of predictors")
        centred = self._centred(model.predictors, new, sites)
        rows = sites.labels
        centred += self._centred(model.covariates, model.covariates.select(covariates, rows), sites)
        return centred, rows

    def predict(
        self, predictors: Any = None, *, table: TableLike = None, covariates: Any = None
    ) -> Floats:
        """The scores of new sites on the constrained axes, from their predictors or their counts.

        Parameters
        ----------
        predictors : data frame, array or dict, optional
            Gives linear-combination scores, like ``constrained.rows.standard``. Variables are
            matched by name if both have names, and else by position.
        table : table, optional
            Gives weighted-average scores, like `site_scores`. Columns are matched as in
            `Ordination.project_rows`.
        covariates : data frame, array or dict, optional
            The new sites', if the model has covariates.
        """
        if (predictors is None) == (table is None):
            raise InputError("give either the new sites' predictors, or their counts as table=")
        if table is None:
            return self._new_sites(predictors, covariates)[0] @ self._state.record.score_slopes
        terms = self._state.regression.covariates
        sites = average_rows(self._state.constrained, table)
        rows = given_labels(sites)
        centred = self._centred(terms, terms.select(covariates, rows), Matcher(rows, len(sites)))
        return sites.standard - centred @ self._state.record.covariate_slopes

    def predict_profiles(self, predictors: Any, *, covariates: Any = None) -> Table:
        """The composition that the model expects at new sites; each row adds up to 1.

        The model is linear, so shares can be negative, above all far from the fitted sites. The
        parameters are those of `predict`.
        """
        centred, rows = self._new_sites(predictors, covariates)
        masses = self.constrained.columns.masses
        require_dense_memory((len(centred), len(masses)), "the profiles", "take fewer sites")
        return Table(
            masses + centred @ self._state.record.profile_slopes,
            rows,
            self._state.constrained.labels[1],
        )

    def summary(self, n_axes: int = 2, *, max_points: int | None = 20) -> Report:
        """The split of the inertia, the axes, the predictors and the columns.

        The parameters are those of `Ordination.summary`.
        """
        from .summary import summarize_constrained

        return summarize_constrained(self._state, *summary_sizes(n_axes, max_points))

    def plot(self, scaling: Scaling = "column_principal", **options: Any) -> Axes:
        """Draw the triplot, and return its axes. `chimap.plot.triplot` has the options."""
        return cast("Axes", draw("triplot", self, scaling, **options))

    def _saved_form(self) -> tuple[str, Tree]:
        from .saved import put_constrained

        return "Constrained", put_constrained(self._state)

    def __repr__(self) -> str:
        fit = self.constrained
        return (
            f"<chimap.Constrained: {len(fit.rows)} x {len(fit.columns)}, n_axes={fit.n_axes}, "
            f"r2={self.r2:.4g}>"
        )

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()


def canonical_of(fit: Constrained) -> Canonical:
    return fit._state  # noqa: SLF001
