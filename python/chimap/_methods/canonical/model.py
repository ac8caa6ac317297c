"""The state of a canonical analysis: its fit, and the regression that later calls need."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from ..._base.records import CanonicalFit, FitCodes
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
