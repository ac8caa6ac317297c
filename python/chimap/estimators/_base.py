"""What the three transformers share: their input, their features and their fitted attributes."""

from __future__ import annotations

from typing import Any, TypeVar

import numpy as np
from sklearn import base
from sklearn.utils.validation import validate_data

from .._columns import find_columns
from .._dense import refuse_dask
from .._errors import InputError
from .._frames import eager_frame, is_pandas_frame
from .._options import whole_number
from .._ordination import Ordination
from .._sparse import compressed, is_sparse
from .._table import Table
from .._types import AxisCount
from .._variables import Variables

#: Those that a fit sets.
FITTED = """
    result_ n_components_ _n_features_out singular_values_ inertias_ total_inertia_
    explained_inertia_ratio_ components_
""".split()  # noqa: SIM905
_Self = TypeVar("_Self", bound="Transformer")


def screened(X: Any) -> Any:
    """`X` without what scikit-learn would gather, unmask, or convert in a narrow number type."""
    refuse_dask(X)
    if is_sparse(X):
        return compressed(X)
    if np.ma.is_masked(X):
        return X.tolist()
    if not is_pandas_frame(X):
        eager_frame(X)  # Refuses a lazy one.
    return X


def every_column(data: Any, noun: str, convert: Any, keep_rows: bool) -> Variables:
    columns, named = find_columns(data, noun, lambda *_: False)
    own = (column if keep_rows else column._replace(rows=None) for column in columns)
    return Variables([convert(column, noun) for column in own], named)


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

    def _check_features(self, X: Any, shape: tuple[int, ...], reset: bool) -> None:
        """scikit-learn keeps track of a frame's names, but does not know a `Table`'s."""
        if not isinstance(X, Table):
            validate_data(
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
