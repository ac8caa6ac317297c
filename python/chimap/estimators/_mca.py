"""Multiple correspondence analysis as a transformer."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np

from .._base.errors import InputError
from .._base.options import choice
from .._base.types import AxisCount, Floats, SolverName
from .._inputs.variables import Variables, as_categories
from .._methods.multiple.mca import mca
from .._methods.multiple.result import place_respondents, survey_of
from ._base import every_column
from ._variables import OfVariables, likeliest_levels, refuse_non_finite


class MCA(OfVariables):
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
        questions = every_column(self._checked(X, reset), "question", as_categories)
        for question in questions.columns:
            refuse_non_finite(question, "question", self.missing, "category")
        return questions if reset else questions._replace(named=False)

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> MCA:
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
            weights=self._weights(sample_weight, X, len(answers.columns[0].values)),
            missing=self.missing,
            solver=self.solver,
            threads=self.threads,
        )
        return self._describe(self.result_, self.result_.total_inertia)

    def transform(self, X: Any) -> Floats:
        """Place respondents on the axes."""
        self._require_fit()
        return np.array(
            place_respondents(self.result_, self._answers(X, False), self._remedy()).principal
        )

    def inverse_transform(self, X: Any) -> Any:
        """From coordinates to the likeliest answer to each question, as an array of objects.

        With all the axes of the indicator matrix, that undoes `transform`.
        """
        fitted = self._coordinates(X) @ self.components_
        found = np.full((len(fitted), self.n_features_in_), None, object)
        for q, known in enumerate(survey_of(self.result_).levels.values()):
            if kept := {level: j for level, j in known.items() if j >= 0}:
                own = list(kept.values())
                found[:, q] = likeliest_levels(
                    fitted[:, own], self.result_.columns.masses[own], list(kept)
                )
        return found

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.categorical = True
        tags.input_tags.allow_nan = self.missing != "raise"
        return tags
