"""Correspondence analysis as a transformer, of a whole table or of a stream."""

from __future__ import annotations

from typing import Any

from sklearn.utils.metaestimators import available_if

from .. import _core
from .._base.errors import InputError, labelled_errors, warn
from .._base.options import fit_codes
from .._base.records import FitCodes
from .._base.types import AxisCount, Floats, SolverName
from .._inputs.frames import Parts
from .._inputs.table import for_core, is_signed
from .._methods.simple.analyse import fit as fit_simple
from .._results.fitted import Fitted, warn_of_groups
from .._results.ordination import Ordination, state_of
from ._base import FITTED
from ._counts import OfCounts, finite_copy, weighted

_STREAM_GAMMA = (
    "partial_fit needs gamma to be 0 or 1 throughout, as other weights depend on rows that are yet "
    "to come; use fit, or chimap.ca on a Dask array"
)
_NO_PROFILES = "inverse_transform gives profiles, so it needs a fit with gamma=1"


class _UnavailableError(InputError, AttributeError):
    """scikit-learn asks `hasattr` whether an estimator has a method."""


def _fit_weighted(parts: Parts, codes: FitCodes, weights: Floats) -> Fitted:
    weights = weights / weights.max()
    weights /= weights.mean()
    with labelled_errors(*parts[1:]):
        return Fitted(
            _core.fit_repeated(for_core(weighted(parts, weights)[0]), codes, weights), parts[1:]
        )


class CA(OfCounts):
    """Correspondence analysis. `transform` gives the rows' principal coordinates.

    An empty row is placed at the origin. A column that was empty in the fit counts for nothing.

    Parameters
    ----------
    n_components : int, "auto" or None
        The most axes; only those with inertia are kept. None is all of them; "auto" is all for a
        table of up to 5 million cells, and else 10.
    gamma : float
        From 1, which analyses the rows' profiles, to 0, which analyses the raw data.
    allow_negative : bool
        Accept negative cells. Column totals must still be positive, and so must row totals unless
        `gamma` is 0.
    solver : {"auto", "svd", "gram", "lanczos"}
        All give the same accuracy; "auto" picks the fastest for the table's shape.
    tolerance : float, optional
        Trades digits for time on a few axes of a large table, from 1e-12 to 0.1. 1e-4 is ample for
        a map or for neighbours.
    threads : int, optional
        The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``, else
        all available cores.

    Attributes
    ----------
    result_ : Ordination
        The full result, for summaries and plots.
    components_ : ndarray of shape (n_components, n_features)
        The columns' standard coordinates.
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
    >>> from chimap.estimators import CA
    >>> CA(1).fit([[8, 2, 1], [3, 7, 2], [1, 3, 9], [4, 4, 4]]).transform([[16, 4, 2]]).round(3)
    array([[-0.778]])
    """

    def __init__(
        self,
        n_components: AxisCount = 2,
        *,
        gamma: float = 1.0,
        allow_negative: bool = False,
        solver: SolverName = "auto",
        tolerance: float | None = None,
        threads: int | None = None,
    ) -> None:
        self.n_components = n_components
        self.gamma = gamma
        self.allow_negative = allow_negative
        self.solver = solver
        self.tolerance = tolerance
        self.threads = threads

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> CA:
        """Find the axes of a table.

        Parameters
        ----------
        X : table of shape (n_samples, n_features)
            Counts or other non-negative amounts, dense or sparse.
        y : None
            Ignored.
        sample_weight : array of shape (n_samples,), optional
            The weights of the rows, by position. A row of weight 2 counts as two rows.

        Returns
        -------
        CA
            This estimator.
        """
        parts, codes = self._parts(X, True, 2), self._codes(X)
        weights = self._weights(sample_weight, X, parts[0].shape[0])
        with self._conventional_errors():
            fit = (
                fit_simple(parts, codes)
                if weights is None
                else _fit_weighted(parts, codes, weights)
            )
        self.__dict__.pop("_stream", None)
        return self._adopt(fit)

    def _codes(self, X: Any) -> FitCodes:
        signed = is_signed(X, self.allow_negative)
        common = self._n_axes(), signed, "warn", self.solver, self.threads
        return fit_codes("ca", *common, self.gamma, tolerance=self.tolerance)

    def _adopt(self, fit: Fitted) -> CA:
        self.result_ = Ordination(fit)
        warn_of_groups(fit.record.groups)
        return self._describe(self.result_, self.result_.total_inertia)

    @available_if(lambda self: self.gamma in (0, 1))  # type: ignore[untyped-decorator]
    def partial_fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> CA:
        """Add some rows of a table that comes in chunks. It needs a `gamma` of 0 or 1.

        The axes are those of all the chunks so far, and are found when they are next used.
        ``result_`` has no rows; `transform` places them.

        Parameters
        ----------
        X : table of shape (n_samples, n_features)
            The next rows, dense or sparse.
        y : None
            Ignored.
        sample_weight : array of shape (n_samples,), optional
            The weights of these rows, by position; only with ``gamma=1``.

        Returns
        -------
        CA
            This estimator.
        """
        from .._chunked.stream import Stream

        stream = vars(self).get("_stream")
        if stream is None and "result_" in vars(self):
            warn(
                "partial_fit starts afresh, as fit keeps nothing to add to; use it for every chunk"
            )
        parts, codes = self._parts(X, stream is None, 1), self._codes(X)
        if sample_weight is not None and codes.method.gamma != 1:
            raise InputError("partial_fit takes sample_weight only with gamma=1; use fit")
        cells = weighted(parts, self._weights(sample_weight, X, parts[0].shape[0]))[0]
        stream = stream or Stream(codes)
        if codes.method.gamma != stream.codes.method.gamma:
            raise InputError(_STREAM_GAMMA)
        with self._conventional_errors():
            stream.add(cells)
        stream.codes = stream.codes._replace(n_axes=codes.n_axes, threads=codes.threads)
        self._stream = stream
        for name in FITTED:
            self.__dict__.pop(name, None)
        return self

    def __getattr__(self, name: str) -> Any:
        if name == "partial_fit":
            raise _UnavailableError(_STREAM_GAMMA)
        if name == "inverse_transform":
            raise _UnavailableError(_NO_PROFILES)
        if name not in FITTED or "_stream" not in vars(self):
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        self._adopt(self._stream.fit(self._names()))
        return vars(self)[name]

    def fit_transform(self, X: Any, y: Any = None, sample_weight: Any = None) -> Floats:
        """Fit, and give the rows' coordinates. Without weights, that takes no second pass.

        Parameters
        ----------
        X : table of shape (n_samples, n_features)
            Counts or other non-negative amounts, dense or sparse.
        y : None
            Ignored.
        sample_weight : array of shape (n_samples,), optional
            The weights of the rows, by position.

        Returns
        -------
        ndarray of shape (n_samples, n_components)
            The rows' principal coordinates.
        """
        self.fit(X, sample_weight=sample_weight)
        return self._own_rows(X, sample_weight)

    def transform(self, X: Any) -> Floats:
        """Place rows on the axes.

        Parameters
        ----------
        X : table of shape (n_samples, n_features)
            Rows with the columns of the fit, in the same order.

        Returns
        -------
        ndarray of shape (n_samples, n_components)
            Their principal coordinates.
        """
        self._require_fit()
        return finite_copy(self._place(self.result_, X).principal)

    @available_if(lambda self: self.gamma == 1)  # type: ignore[untyped-decorator]
    def inverse_transform(self, X: Any) -> Floats:
        """From coordinates to row profiles, which add up to 1. It needs a `gamma` of 1.

        With all the axes it gives each row over its total, which `transform` does not keep.

        Parameters
        ----------
        X : array of shape (n_samples, n_components)
            Principal coordinates.

        Returns
        -------
        ndarray of shape (n_samples, n_features)
            The profiles.
        """
        principal = self._coordinates(X)
        if state_of(self.result_).record.method.gamma != 1:
            raise InputError(_NO_PROFILES)
        profiles: Floats = self.result_.columns.masses * (1 + principal @ self.components_)
        return profiles
