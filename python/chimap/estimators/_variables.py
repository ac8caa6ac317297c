"""What the transformers of categorical and numeric variables share."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from sklearn.utils import check_array

from .._base.errors import InputError, name_points, quote
from .._base.types import Floats
from .._inputs.table import Table
from .._inputs.variables import Variable
from ._base import Transformer, own_errors, screened


def refuse_non_finite(variable: Variable, noun: str, missing: str, allowing: str) -> None:
    """scikit-learn expects an estimator that refuses NaN to refuse infinity too, and by name.

    `allowing` is the least rule for `missing` that takes a gap in this variable.
    """
    if missing in (allowing, "mean", "exclude"):
        return
    values, levels = variable.values, variable.levels
    infinite = [
        k for k, own in enumerate(levels or ()) if isinstance(own, float) and math.isinf(own)
    ]
    for fault, rows in (
        ("missing (NaN)", np.isnan(values) if levels is None else values < 0),
        ("infinite", np.isinf(values) if levels is None else np.isin(values, infinite)),
    ):
        if rows.any():
            where = name_points("row", np.flatnonzero(rows).tolist(), variable.rows)
            raise InputError(
                f"{noun} {quote(variable.name)} is {fault} in {where}; correct it, or pass "
                f'missing="{allowing}"'
            )


def likeliest_levels(fitted: Floats, shares: Floats, levels: Sequence[Hashable]) -> Any:
    """`fitted` has the rows' coordinates times the categories' standard ones."""
    return np.fromiter(levels, object, len(levels))[(shares * (1 + fitted)).argmax(axis=1)]


class OfVariables(Transformer):
    handle_unknown: str

    def _checked(self, X: Any, reset: bool, least_rows: int = 1) -> Any:
        convertible = type(X) is np.ndarray and not (X.size and X.dtype.kind in "biuf")
        if not reset and not convertible and self._has_fitted_features(X):
            return X
        X = screened(X)
        # A frame stays as it is, as an array of objects would lose its categorical types.
        if not hasattr(X, "columns") and not isinstance(X, Table):
            dtype = object if isinstance(X, (list, tuple)) else None
            with own_errors():
                X = check_array(
                    X,
                    ["csr", "csc"],
                    dtype=dtype,
                    ensure_all_finite=False,
                    ensure_min_samples=least_rows,
                )
        self._check_features(X, X.shape, reset)
        return X

    def fit_transform(self, X: Any, y: Any = None, sample_weight: Any = None) -> Floats:
        """Fit, and give the rows' coordinates. Without weights, that takes no second pass.

        Parameters
        ----------
        X : data frame or array of shape (n_samples, n_features)
            A column for each variable.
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

    def _remedy(self) -> str | None:
        return (
            None
            if self.handle_unknown == "ignore"
            else 'correct it, or pass handle_unknown="ignore"'
        )

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.string = tags.input_tags.sparse = True
        return tags
