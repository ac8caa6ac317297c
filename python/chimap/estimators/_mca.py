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

    Parameters
    ----------
    n_components : int, "auto" or None
        The most axes; only those with inertia are kept. None is all of them; "auto" is all for a
        table of up to 5 million cells, and else 10.
    inertia : {"indicator", "burt", "benzecri", "greenacre"}
        The inertias to report: those of the indicator matrix, of the Burt matrix, or adjusted ones.
        The last two keep only the axes whose indicator inertia is above 1 / (the number of
        questions).
    missing : {"category", "exclude", "raise"}
        Missing answers are a category of each question, or are left out while the margins stay
        (subset MCA), or are refused.
    handle_unknown : {"error", "ignore"}
        What `transform` does with a category that no fitted row had. "ignore" counts it as an
        average one.
    solver : {"auto", "svd", "gram", "lanczos"}
        All give the same accuracy; "auto" picks the fastest for the table's shape.
    threads : int, optional
        The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``, else
        all available cores.

    Attributes
    ----------
    result_ : MultipleOrdination
        The full result, for summaries and plots.
    components_ : ndarray of shape (n_components, n_categories)
        The categories' standard coordinates.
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
        """Find the axes of some answers.

        Parameters
        ----------
        X : data frame or array of shape (n_samples, n_features)
            A column for each question. Every distinct value is a level, numbers included.
        y : None
            Ignored.
        sample_weight : array of shape (n_samples,), optional
            The weights of the rows, by position.

        Returns
        -------
        MCA
            This estimator.
        """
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
        """Place respondents on the axes.

        Parameters
        ----------
        X : data frame or array of shape (n_samples, n_features)
            Answers to the questions of the fit, in the same order.

        Returns
        -------
        ndarray of shape (n_samples, n_components)
            The respondents' principal coordinates.
        """
        self._require_fit()
        return np.array(
            place_respondents(self.result_, self._answers(X, False), self._remedy()).principal
        )

    def inverse_transform(self, X: Any) -> Any:
        """From coordinates to the likeliest answer to each question.

        With all the axes of the indicator matrix, that undoes `transform`.

        Parameters
        ----------
        X : array of shape (n_samples, n_components)
            Principal coordinates.

        Returns
        -------
        ndarray of shape (n_samples, n_features)
            The answers, as objects.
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
