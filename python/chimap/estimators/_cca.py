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

    `transform` gives weighted-average site scores, which need no predictors. An empty row is placed
    at the origin. A column that was empty in the fit counts for nothing.

    Parameters
    ----------
    n_components : int, "auto" or None
        The most axes; only those with inertia are kept. None is all of them; "auto" is all for a
        table of up to 5 million cells, and else 10.
    allow_negative : bool
        Accept negative cells. Row and column totals must still be positive.
    threads : int, optional
        The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``, else
        all available cores.

    Attributes
    ----------
    result_ : Constrained
        The full result, for summaries, plots and tests.
    components_ : ndarray of shape (n_components, n_features)
        The columns' standard coordinates on the constrained axes.
    n_components_ : int
        The number of axes, which may be less than `n_components`.
    singular_values_ : ndarray of shape (n_components,)
        The singular values, largest first.
    inertias_ : ndarray of shape (n_components,)
        The principal inertias (eigenvalues).
    total_inertia_ : float
        The inertia of the whole table.
    explained_inertia_ratio_ : ndarray of shape (n_components,)
        Each axis's share of the total inertia.
    n_features_in_ : int
        The number of columns of `X`.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if they are all text.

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
        """Find the axes of what the predictors explain.

        Parameters
        ----------
        X : table of shape (n_samples, n_features)
            Sites by species, dense or sparse.
        y : data frame, series or array
            The predictors, with a row for each site, by position. Text and categorical columns are
            categories, and numbers are measurements.
        sample_weight : array of shape (n_samples,), optional
            The weights of the rows, by position.

        Returns
        -------
        CCA
            This estimator.
        """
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
        """Place sites on the constrained axes, by their counts.

        Parameters
        ----------
        X : table of shape (n_samples, n_features)
            Sites with the species of the fit, in the same order.
        y : None
            Ignored.

        Returns
        -------
        ndarray of shape (n_samples, n_components)
            Their weighted-average scores.
        """
        self._require_fit()
        return finite_copy(self._place(self.result_.constrained, X).standard)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = tags.target_tags.multi_output = True
        return tags
