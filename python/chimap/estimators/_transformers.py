"""CA, CCA and MCA behind the interface of scikit-learn."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal, TypeVar

import numpy as np
from sklearn import base
from sklearn.utils import validation

from .._ca import fit as fit_simple
from .._ca import warn_of_groups
from .._cca import fit_constrained
from .._columns import find_columns
from .._dense import refuse_dask
from .._errors import InputError, warn
from .._frames import Parts, is_pandas_frame
from .._labels import plain
from .._mca import mca
from .._options import FitCodes, choice, fit_codes, whole_number
from .._projection import project
from .._table import Table, is_signed, take_apart
from .._variables import Variables, as_categories, as_variable

if TYPE_CHECKING:
    from .._ordination import Ordination
    from .._types import AxisCount, Floats, SolverName

_FITTED = """
    result_ n_components_ _n_features_out singular_values_ inertias_ total_inertia_
    explained_inertia_ratio_ components_
""".split()  # noqa: SIM905
_Self = TypeVar("_Self", bound="_Transformer")


def _every_column(data: Any, noun: str, convert: Any, keep_rows: bool) -> Variables:
    columns, named = find_columns(data, noun, lambda *_: False)
    own = (column if keep_rows else column._replace(rows=None) for column in columns)
    return Variables([convert(column, noun) for column in own], named)


class _Transformer(
    base.ClassNamePrefixFeaturesOutMixin,  # type: ignore[misc]
    base.TransformerMixin,  # type: ignore[misc]
    base.BaseEstimator,  # type: ignore[misc]
):
    n_components: AxisCount

    def _n_axes(self) -> AxisCount:
        if self.n_components not in ("auto", None):
            whole_number("n_components", self.n_components, 1, ", 'auto', or None for all")
        return self.n_components

    def _check_features(self, X: Any, shape: tuple[int, ...], reset: bool) -> None:
        """scikit-learn keeps track of a frame's names, but does not know a `Table`'s."""
        if not isinstance(X, Table):
            validation.validate_data(
                self,
                X if hasattr(X, "columns") else np.broadcast_to(0, shape),
                reset=reset,
                skip_check_array=True,
            )
            return
        names = X.column_labels or ()
        named = bool(names) and all(isinstance(name, str) for name in names)
        if reset or not named or not hasattr(self, "feature_names_in_"):
            self._check_features(None, shape, reset)
            if reset and named:
                self.feature_names_in_ = np.array(names, dtype=object)
        elif names != tuple(self.feature_names_in_):
            raise InputError("the table's columns must be those of the fit, in the same order")

    def _describe(self: _Self, fit: Ordination, total_inertia: float) -> _Self:
        self.n_components_ = self._n_features_out = fit.n_axes
        self.singular_values_ = fit.singular_values
        self.inertias_ = fit.inertias
        self.total_inertia_ = total_inertia
        self.explained_inertia_ratio_ = fit.inertias / total_inertia
        self.components_ = np.nan_to_num(fit.columns.standard.T)
        return self


class _OfCounts(_Transformer):
    allow_negative: bool
    threads: int | None

    def _parts(self, X: Any, reset: bool, least_rows: int | None = None) -> Parts:
        refuse_dask(X)
        if hasattr(X, "columns"):  # Wrong names explain more than what follows from them.
            self._check_features(X, X.shape, reset)
        checked = validation.check_array(
            X.values if isinstance(X, Table) else X,
            ["csr", "csc"],
            ensure_min_samples=least_rows or 1 + reset,
            ensure_min_features=1 + reset,
            estimator=self,
            input_name="X",
        )
        if not hasattr(X, "columns"):
            self._check_features(X, checked.shape, reset)
        if reset:
            self._signed = is_signed(X) or self.allow_negative
        if not self._signed and least_rows is None:  # A stream names the place itself.
            validation.check_non_negative(checked, type(self).__name__)
        rows = plain(X.index) if is_pandas_frame(X) else getattr(X, "row_labels", None)
        names = getattr(self, "feature_names_in_", None)
        return take_apart(checked)[0], rows, None if names is None else tuple(names)

    def _place(self, fit: Ordination, X: Any) -> Any:
        return project(
            fit._model, fit.columns, self._parts(X, False)[0], False, self.threads, quiet=True
        )

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.input_tags.positive_only = not self.allow_negative
        return tags


class CA(_OfCounts):
    """Correspondence analysis. `transform` gives the rows' principal coordinates.

    An empty row is placed at the origin. A column that was empty in the fit counts for nothing.

    Parameters
    ----------
    n_components : int, "auto" or None
        The most axes; only those with inertia are kept. The others are those of `chimap.ca`.

    Attributes
    ----------
    result_ : Ordination
    n_components_ : int
    components_ : ndarray, axes by features
        The columns' standard coordinates.
    singular_values_, inertias_, explained_inertia_ratio_ : ndarray
    total_inertia_ : float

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
        threads: int | None = None,
    ) -> None:
        self.n_components = n_components
        self.gamma = gamma
        self.allow_negative = allow_negative
        self.solver = solver
        self.threads = threads

    def fit(self, X: Any, y: Any = None) -> CA:
        """Find the axes of a table. `y` is ignored."""
        parts = self._parts(X, True)
        self.__dict__.pop("_stream", None)
        return self._adopt(fit_simple(parts, self._codes()))

    def _codes(self) -> FitCodes:
        return fit_codes(
            self._n_axes(), self.gamma, self._signed, "warn", self.solver, self.threads
        )

    def _adopt(self, fit: Ordination) -> CA:
        self.result_ = fit
        warn_of_groups(fit)
        return self._describe(fit, fit.total_inertia)

    def partial_fit(self, X: Any, y: Any = None) -> CA:
        """Add some rows of a table that comes in chunks. It needs a `gamma` of 0 or 1.

        The axes are those of all the chunks so far, and are found when they are next used.
        ``result_`` has no rows; `transform` places them. `y` is ignored.
        """
        from .._chunked.stream import Stream

        stream = vars(self).get("_stream")
        if stream is None and "result_" in vars(self):
            warn(
                "partial_fit starts afresh, as fit keeps nothing to add to; use it for every chunk"
            )
        cells = self._parts(X, stream is None, 1)[0]
        gamma, signed = self._codes()[1:3]
        if gamma not in (0, 1) or (stream is not None and gamma != stream.rule.gamma):
            raise InputError(
                "partial_fit needs gamma to be 0 or 1 throughout, as other weights depend on rows "
                "that are yet to come; use fit, or chimap.ca on a Dask array"
            )
        stream = stream or Stream(gamma, signed)
        stream.add(cells)
        self._stream = stream
        for name in _FITTED:
            self.__dict__.pop(name, None)
        return self

    def __getattr__(self, name: str) -> Any:
        if name not in _FITTED or "_stream" not in vars(self):
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        names = vars(self).get("feature_names_in_")
        self._adopt(self._stream.ordination(self._codes(), None if names is None else tuple(names)))
        return vars(self)[name]

    def fit_transform(self, X: Any, y: Any = None) -> Floats:
        """`fit`, and the coordinates of its rows without a second pass."""
        return np.nan_to_num(self.fit(X).result_.rows.principal)

    def transform(self, X: Any) -> Floats:
        """Place rows on the axes."""
        validation.check_is_fitted(self, "result_")
        coordinates: Floats = np.nan_to_num(self._place(self.result_, X).principal)
        return coordinates


class CCA(_OfCounts):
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

    def fit(self, X: Any, y: Any) -> CCA:
        """Find the axes of what `y` explains. Its text and categorical columns are categories."""
        if y is None:
            raise InputError(
                "CCA requires y to be passed, but the target y is None; give the predictors"
            )
        parts, predictors = self._parts(X, True), _every_column(y, "predictor", as_variable, False)
        codes = fit_codes(self._n_axes(), 1.0, self._signed, "warn", "auto", self.threads)
        self.result_ = fit_constrained(parts, predictors, None, codes)
        return self._describe(self.result_.constrained, self.result_.total_inertia)

    def transform(self, X: Any, y: Any = None) -> Floats:
        """Place sites on the constrained axes, by their counts. `y` is ignored."""
        validation.check_is_fitted(self, "result_")
        scores: Floats = np.nan_to_num(self._place(self.result_.constrained, X).standard)
        return scores

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = tags.target_tags.multi_output = True
        return tags


class MCA(_Transformer):
    """Multiple correspondence analysis. `transform` gives the respondents' principal coordinates.

    The attributes are those of `CA`, with a column of ``components_`` for each category.

    Parameters
    ----------
    handle_unknown : {"error", "ignore"}
        For an answer that nobody in the fit gave. "ignore" counts it as an average answer. The
        other parameters are those of `CA` and `chimap.mca`.

    Examples
    --------
    >>> from chimap.estimators import MCA
    >>> MCA(1).fit_transform([["x", "p"], ["x", "q"], ["y", "q"]]).shape
    (3, 1)
    """

    def __init__(
        self,
        n_components: AxisCount = 2,
        *,
        inertia: Literal["indicator", "burt", "benzecri", "greenacre"] = "indicator",
        missing: Literal["category", "exclude", "raise"] = "category",
        handle_unknown: Literal["error", "ignore"] = "error",
        solver: SolverName = "auto",
        threads: int | None = None,
    ) -> None:
        self.n_components = n_components
        self.inertia = inertia
        self.missing = missing
        self.handle_unknown = handle_unknown
        self.solver = solver
        self.threads = threads

    def _answers(self, X: Any, reset: bool) -> Variables:
        # A frame stays as it is, as an array of objects would lose its categorical types.
        if not hasattr(X, "columns") and not isinstance(X, Table):
            dtype = object if isinstance(X, (list, tuple)) else None
            X = validation.check_array(X, "csr", dtype=dtype, ensure_all_finite=False)
        self._check_features(X, X.shape, reset)
        questions = _every_column(X, "question", as_categories, True)
        return questions if reset else questions._replace(named=False)

    def fit(self, X: Any, y: Any = None) -> MCA:
        """Find the axes of some answers, with a column for each question. `y` is ignored."""
        choice("handle_unknown", self.handle_unknown, ("error", "ignore"))
        self.result_ = mca(
            self._answers(X, True),
            self._n_axes(),
            inertia=self.inertia,
            missing=self.missing,
            solver=self.solver,
            threads=self.threads,
        )
        return self._describe(self.result_, self.result_.total_inertia)

    def fit_transform(self, X: Any, y: Any = None) -> Floats:
        """`fit`, and the coordinates of its respondents without a second pass."""
        return np.array(self.fit(X).result_.rows.principal)

    def transform(self, X: Any) -> Floats:
        """Place respondents on the axes."""
        validation.check_is_fitted(self, "result_")
        remedy = None if self.handle_unknown == "ignore" else 'handle_unknown="ignore"'
        return np.array(self.result_._place_rows(self._answers(X, False), remedy).principal)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        inputs = tags.input_tags
        inputs.categorical = inputs.string = inputs.sparse = True
        inputs.allow_nan = self.missing != "raise"
        return tags
