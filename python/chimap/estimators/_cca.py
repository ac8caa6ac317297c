"""Canonical correspondence analysis as a transformer."""

from __future__ import annotations

from typing import Any

from .._base.errors import InputError, warn
from .._base.options import fit_codes
from .._base.types import AxisCount, Floats, Labels
from .._inputs.matching import in_another_order
from .._inputs.table import is_signed
from .._inputs.variables import Variables, as_variable
from .._methods.canonical.cca import fit_constrained
from .._methods.canonical.result import Constrained
from ._base import every_column
from ._counts import OfCounts, finite_copy, weighted


def _by_position(predictors: Variables, rows: Labels | None) -> Variables:
    """Without their labels, as scikit-learn matches rows by position."""
    given = predictors.columns[0].rows if predictors.columns else None
    if in_another_order(rows, given):
        warn(
            "X and y have row labels in another order, and an estimator matches rows by "
            "position; to match by label, pass y.loc[X.index], and else pass y as an array"
        )
    return predictors._replace(columns=[own._replace(rows=None) for own in predictors.columns])


class CCA(OfCounts):
    """Canonical correspondence analysis of a table `X` with predictors `y`.

    `transform` gives weighted-average site scores, which need no predictors. The parameters, the
    attributes and the treatment of empty rows are as in `CA`; ``result_`` is a `Constrained`.

    Examples
    --------
    >>> from chimap.estimators import CCA
    >>> CCA().fit([[8, 2, 1], [3, 7, 2], [1, 3, 9], [4, 4, 4]], [1, 2, 3, 5]).inertias_.round(5)
    array([0.06909])
    """

    def __init__(
        self,
        n_components: AxisCount = 2,
        *,
        allow_negative: bool = False,
        threads: int | None = None,
    ) -> None:
        self.n_components = n_components
        self.allow_negative = allow_negative
        self.threads = threads

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> CCA:
        """Find the axes of what `y` explains. Its text and categorical columns are categories."""
        if y is None:
            raise InputError(
                "CCA requires y to be passed, but the target y is None; give the predictors"
            )
        parts, signed = self._parts(X, True, 2), is_signed(X, self.allow_negative)
        parts = weighted(parts, self._weights(sample_weight, X, parts[0].shape[0]))
        predictors = _by_position(every_column(y, "predictor", as_variable), parts[1])
        codes = fit_codes("ca", self._n_axes(), signed, "warn", "auto", self.threads)
        with self._conventional_errors():
            self.result_ = Constrained(fit_constrained(parts, predictors, None, codes))
        return self._describe(self.result_.constrained, self.result_.total_inertia)

    def transform(self, X: Any, y: Any = None) -> Floats:
        """Place sites on the constrained axes, by their counts. `y` is ignored."""
        self._require_fit()
        return finite_copy(self._place(self.result_.constrained, X).standard)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = tags.target_tags.multi_output = True
        return tags
