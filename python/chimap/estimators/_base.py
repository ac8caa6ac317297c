"""What the transformers share: their input, their features and their fitted attributes."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np
from sklearn import base
from sklearn.utils.validation import check_array, check_is_fitted, validate_data

from .._base.errors import InputError, warn
from .._base.options import whole_number
from .._base.types import AxisCount, Floats, Labels
from .._inputs.alignment import read_weights
from .._inputs.annotated import is_anndata
from .._inputs.arrays import gathered, is_nested, refuse_dask, unmasked
from .._inputs.columns import find_columns
from .._inputs.containers import is_pandas_frame, native_frame, rows_as_frame
from .._inputs.labels import of_index, same
from .._inputs.matching import Matcher, in_another_order
from .._inputs.series import is_of, own_labels
from .._inputs.sparse import compressed, is_sparse
from .._inputs.table import Table
from .._inputs.variables import Variables
from .._results.ordination import Ordination

#: Those that a fit sets.
FITTED = """
    result_ n_components_ _n_features_out singular_values_ inertias_ total_inertia_
    explained_inertia_ratio_ components_
""".split()  # noqa: SIM905
_SAME_ORDER = "the table's columns must be those of the fit, in the same order"
_Self = TypeVar("_Self", bound="Transformer")


class _WrongType(InputError, TypeError):
    """scikit-learn's conventions ask for a TypeError."""


@contextmanager
def own_errors() -> Iterator[None]:
    """Turns scikit-learn's refusals into chimap's, with the words that its users know."""
    try:
        yield
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        kind = _WrongType if isinstance(error, TypeError) else InputError
        raise kind(str(error)) from None


def screened(X: Any) -> Any:
    """`X` without what scikit-learn would gather, unmask, unlabel, or convert in a narrow type."""
    refuse_dask(X)
    X = gathered(X)
    if is_sparse(X):
        return compressed(X)
    if isinstance(X, Table):
        return X
    if is_anndata(X):
        return Table(X)
    if is_of(X, "xarray", "DataArray", "Dataset") and X.indexes:
        with own_errors():
            X = X.to_pandas()
    X = rows_as_frame(X)
    if (frame := native_frame(X)) is not None:
        return frame
    return unmasked(X) if is_nested(X) or hasattr(X, "__array__") else X


def every_column(data: Any, noun: str, convert: Any) -> Variables:
    columns, named = find_columns(data, noun, lambda *_: False)
    return Variables([convert(column, noun) for column in columns], named)


class Transformer(
    base.ClassNamePrefixFeaturesOutMixin,  # type: ignore[misc]
    base.TransformerMixin,  # type: ignore[misc]
    base.BaseEstimator,  # type: ignore[misc]
):
    n_components: AxisCount

    def _n_axes(self) -> AxisCount:
        if self.n_components not in ("auto", None):
            whole_number("n_components", self.n_components, 1, ", 'auto', or None for all")
        return self.n_components

    def _require_fit(self) -> None:
        if "result_" not in vars(self):  # The test is for speed.
            check_is_fitted(self, "result_")

    def _has_fitted_features(self, X: Any) -> bool:
        """Whether it is an array or a pandas frame in which `_check_features` would find nothing.

        This is for speed: scikit-learn's checks take a hundred times as long as placing a row.
        """
        own = vars(self)
        names = own.get("feature_names_in_")
        if type(X) is np.ndarray:
            return names is None and X.ndim == 2 and X.shape[1] == own.get("n_features_in_")
        if names is None or not is_pandas_frame(X):
            return False
        labels = of_index(X.columns)
        return (
            same(labels, tuple(names.tolist()))
            and same(labels, own.get("_column_labels") or ())
            and set(map(type, labels)) == {str}
        )

    def _check_features(self, X: Any, shape: tuple[int, ...], reset: bool) -> None:
        """scikit-learn keeps track of a frame's names, but does not know a `Table`'s."""
        if not isinstance(X, Table):
            features = X if hasattr(X, "columns") else np.broadcast_to(0, shape)
            with own_errors():
                validate_data(self, features, reset=reset, skip_check_array=True)
            self._check_order(of_index(X.columns) if is_pandas_frame(X) else None, reset)
            return
        names = X.column_labels or ()
        named = bool(names) and all(isinstance(name, str) for name in names)
        if reset or not named or not hasattr(self, "feature_names_in_"):
            self._check_features(None, shape, reset)
            if reset and named:
                self.feature_names_in_ = np.array(names, dtype=object)
        elif names != tuple(self.feature_names_in_):
            raise InputError(_SAME_ORDER)
        self._check_order(X.column_labels, reset)

    def _check_order(self, labels: Labels | None, reset: bool) -> None:
        """scikit-learn compares only names that are text."""
        if reset:
            self._column_labels = labels
        elif in_another_order(vars(self).get("_column_labels"), labels):
            raise InputError(f"{_SAME_ORDER}; to match by position, pass an array")

    def _weights(self, sample_weight: Any, X: Any, count: int) -> Floats | None:
        """By position, like all of scikit-learn's rows."""
        if sample_weight is None:
            return None
        rows = of_index(X.index) if is_pandas_frame(X) else getattr(X, "row_labels", None)
        if in_another_order(rows, own_labels(sample_weight)):
            warn(
                "X and sample_weight have row labels in another order, and an estimator matches "
                "rows by position; to match by label, pass sample_weight.loc[X.index]"
            )
        with own_errors():
            given = np.asarray(sample_weight, np.float64)
        if given.shape not in ((), (count,)):
            raise InputError(f"sample_weight has the shape {given.shape}, but X has {count} rows")
        weights: Floats = read_weights(np.broadcast_to(given, count), Matcher(None, count)).values  # type: ignore[union-attr]
        if not weights.any():
            raise InputError("every sample weight is zero, so there is nothing to analyse")
        return weights

    def _own_rows(self, X: Any, sample_weight: Any) -> Floats:
        """The fitted rows' coordinates. One of weight 0 has none in the fit, so all are placed."""
        found: Floats = (
            np.nan_to_num(self.result_.rows.principal)
            if sample_weight is None
            else self.transform(X)
        )
        return found

    def _coordinates(self, X: Any) -> Floats:
        """What `inverse_transform` takes."""
        self._require_fit()
        with own_errors():
            found: Floats = check_array(X, dtype=np.float64, ensure_min_features=0)
        if found.shape[1] != self.n_components_:
            raise InputError(
                f"X has {found.shape[1]} columns, but there are {self.n_components_} axes"
            )
        return found

    def _describe(self: _Self, fit: Ordination, total_inertia: float) -> _Self:
        self.n_components_ = self._n_features_out = fit.n_axes
        self.singular_values_ = fit.singular_values
        self.inertias_ = fit.inertias
        self.total_inertia_ = total_inertia
        self.explained_inertia_ratio_ = fit.inertias / total_inertia
        self.components_ = np.nan_to_num(fit.columns.standard.T)
        return self
