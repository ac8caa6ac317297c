"""The state of a canonical analysis: its fit, and the regression that later calls need."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from ... import _core
from ..._base.draws import progress_bar
from ..._base.records import CanonicalDiagnostics, CanonicalFit, Draws, FitCodes
from ..._base.types import CoreTable, Floats, Labels, LabelTuple
from ..._inputs.matching import Matcher
from ..._results.fitted import BothLabels, Fitted
from ..._results.points import frozen
from .design import Terms


class Regression(NamedTuple):
    """What the core needs to fit a model again, for its residual axes and its tests."""

    table: CoreTable
    covariates: Terms
    predictors: Terms
    #: A row for each label of the covariates, and then of the predictors.
    variables: Floats
    #: The table's row labels; or the predictors', if it has none or only a default index.
    rows: Labels | None
    codes: FitCodes

    @property
    def first_predictor(self) -> int:
        return len(self.covariates.labels)

    def for_core(self) -> tuple[CoreTable, Floats, int, FitCodes]:
        return self.table, self.variables, self.first_predictor, self.codes

    def columns_of_terms(self) -> list[range]:
        """The rows of `variables` for each term of the predictors."""
        ends = accumulate([self.first_predictor, *self.predictors.sizes()])
        return [range(*own) for own in pairwise(ends)]

    def with_terms(self, positions: Sequence[int]) -> Regression:
        """With only these predictors, in this order."""
        columns = self.columns_of_terms()
        rows = [*range(self.first_predictor), *(row for k in positions for row in columns[k])]
        return self._replace(
            predictors=self.predictors.subset(positions), variables=self.variables[rows]
        )


class Canonical:
    def __init__(self, record: CanonicalFit, regression: Regression, labels: BothLabels) -> None:
        self.record = record
        self.regression = regression
        self.constrained = Fitted(record.constrained, labels)
        first = regression.first_predictor
        #: These three are of the predictors alone.
        self.biplot, self.vif = record.biplot[first:], record.vif[first:]
        self.aliased: LabelTuple = ()
        if record.constrained_df < len(names := regression.predictors.labels):
            self.aliased = tuple(names[k] for k in np.flatnonzero(np.isnan(self.vif)))
        self.centroid_labels, self.centroids = self._centroids()

    @cached_property
    def residual(self) -> Fitted:
        return Fitted(_core.cca_residual(*self.regression.for_core()), self.constrained.labels)

    @cached_property
    def diagnostics(self) -> CanonicalDiagnostics:
        scores = self.constrained.rows.standard, self.record.site_scores
        return _core.cca_diagnostics(*self.regression.for_core(), *scores)

    @property
    def r2(self) -> float:
        total = self.record.total_inertia
        return min(1.0, self.record.constrained.total_inertia / total) if total else 0.0

    def adjusted_r2(self, draws: Draws, progress: bool | None) -> float:
        model, total = self.regression, self.record.total_inertia
        if self.record.residual_df == 0:
            return float("nan")

        def adjusted(variables: Floats) -> float:
            if len(variables) == 0 or total == 0:
                return 0.0
            design = model.table, variables, 0, model.codes.method.allow_negative
            with progress_bar(progress, "adjusted R2") as report:
                test = _core.anova(*design, 0, [], [], 0, draws, report)
            by_chance = float(test.draws.mean()) if test.df[0] else 0.0
            return (float(test.inertia[0]) - by_chance) / (total - by_chance)

        return adjusted(model.variables) - adjusted(model.variables[: model.first_predictor])

    def sites(self) -> Matcher:
        """The fitted sites, to match more variables with."""
        rows, columns = self.constrained.labels
        return Matcher(
            rows, len(self.record.site_scores), across=columns, lent=self.regression.rows
        )

    def _centroids(self) -> tuple[LabelTuple, Floats]:
        if not self.regression.predictors.has_categories:
            return (), self.biplot[:0]
        sites, first = self.constrained.rows, self.regression.first_predictor
        labels: list[Hashable] = []
        centroids, scores = [], np.where(sites.masses[:, None] > 0, sites.standard, 0.0)
        for term in self.regression.predictors.terms:
            if term.levels is not None:
                labels += [(term.name, level) for level in term.levels]
                later = self.regression.variables[first : first + len(term.levels) - 1]
                weights = (
                    np.concatenate([1 - later.sum(axis=0, keepdims=True), later]) * sites.masses
                )
                totals = weights.sum(axis=1, keepdims=True)
                sums = weights @ scores
                centroids.append(sums / np.where(totals > 0, totals, np.nan))
            first += len(term.labels())
        return tuple(labels), frozen(np.concatenate(centroids))
