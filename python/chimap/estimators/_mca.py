"""Multiple correspondence analysis as a transformer."""

from __future__ import annotations

import math
from typing import Any, Literal

import numpy as np
from sklearn.utils import check_array

from .._base.errors import InputError, name_points, quote
from .._base.options import choice
from .._base.types import AxisCount, Floats, SolverName
from .._inputs.table import Table
from .._inputs.variables import Variable, Variables, as_categories
from .._methods.multiple.mca import mca
from .._methods.multiple.result import place_respondents
from ._base import Transformer, every_column, own_errors, screened


def _refuse_non_finite(question: Variable) -> None:
    """scikit-learn expects an estimator that refuses NaN to refuse infinity too, and by name."""
    levels = question.levels or ()
    infinite = [k for k, own in enumerate(levels) if isinstance(own, float) and math.isinf(own)]
    for fault, rows in (
        ("missing (NaN)", question.values < 0),
        ("infinite", np.isin(question.values, infinite)),
    ):
        if rows.any():
            where = name_points("row", np.flatnonzero(rows).tolist(), question.rows)
            raise InputError(
                f"question {quote(question.name)} is {fault} in {where}; correct it, or pass "
                'missing="category"'
            )


class MCA(Transformer):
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

    def _checked(self, X: Any, reset: bool) -> Any:
        convertible = type(X) is np.ndarray and not (X.size and X.dtype.kind in "biuf")
        if not reset and not convertible and self._has_fitted_features(X):
            return X
        X = screened(X)
        # A frame stays as it is, as an array of objects would lose its categorical types.
        if not hasattr(X, "columns") and not isinstance(X, Table):
            dtype = object if isinstance(X, (list, tuple)) else None
            with own_errors():
                X = check_array(X, ["csr", "csc"], dtype=dtype, ensure_all_finite=False)
        self._check_features(X, X.shape, reset)
        return X

    def _answers(self, X: Any, reset: bool) -> Variables:
        questions = every_column(self._checked(X, reset), "question", as_categories)
        if self.missing == "raise":
            for question in questions.columns:
                _refuse_non_finite(question)
        return questions if reset else questions._replace(named=False)

    def fit(self, X: Any, y: Any = None) -> MCA:
        """Find the axes of some answers, with a column for each question. `y` is ignored."""
        choice("handle_unknown", self.handle_unknown, ("error", "ignore"))
        answers = self._answers(X, True)
        if self.inertia in ("benzecri", "greenacre") and len(answers.columns) == 1:
            raise InputError(
                "adjusted inertias need at least two questions, but n_features = 1; add a "
                'question, or pass inertia="indicator"'
            )
        self.result_ = mca(
            answers,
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
        self._require_fit()
        ignore = self.handle_unknown == "ignore"
        remedy = None if ignore else 'correct it, or pass handle_unknown="ignore"'
        return np.array(place_respondents(self.result_, self._answers(X, False), remedy).principal)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        inputs = tags.input_tags
        inputs.categorical = inputs.string = inputs.sparse = True
        inputs.allow_nan = self.missing != "raise"
        return tags
