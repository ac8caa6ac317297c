"""The result of a multiple or a joint correspondence analysis."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ... import _core
from ..._base.options import summary_sizes
from ..._base.types import Floats, Labels, LabelTuple, TableLike
from ..._inputs.alignment import in_order, read_matched, select_fitted, warn_of_unused_labels
from ..._inputs.answers import read_answers
from ..._inputs.levels import places_among, remedy_for, review_questions
from ..._inputs.matching import Matcher
from ..._inputs.table import Table, take_apart_new
from ..._inputs.variables import as_categories
from ..._results.fitted import Fitted
from ..._results.ordination import Ordination, state_of
from ..._results.points import Points, given_labels, side_of, supplementary
from ..._results.supplementary import category_distances, category_means, correlations_with
from .survey import Survey

if TYPE_CHECKING:
    from ..._base.archive import Tree
    from ..._base.report import Report

_AVERAGE = -2  # The core's code for an answer that counts as the average one.


class MultipleOrdination(Ordination):
    """The `Ordination` of `mca`, `class_mca` or `jca`: respondents as rows, categories as columns.

    A category's label is ``(question, level)``, with None as the level of a missing answer.

    Attributes
    ----------
    questions : tuple
        The names of the active questions.
    eta2 : ndarray of shape (n_questions, n_axes)
        The share of the respondents' variance on an axis that lies between a question's categories.
    inertia : {"indicator", "burt", "benzecri", "greenacre", "joint"}
        What ``inertias``, ``total_inertia`` and the categories' principal coordinates refer to.
    explained_together : float or None
        For `jca`, the share of the inertia between different questions that the axes explain.
        ``columns.quality`` over all the axes is the same share for each category. The axes are not
        nested, so ``explained`` and ``columns.cos2`` only divide those shares among them, in
        proportion to the inertias and to the squared coordinates.
    """

    def __init__(self, state: Fitted, survey: Survey) -> None:
        super().__init__(state)
        self.questions: LabelTuple = tuple(survey.levels)
        self.inertia = survey.inertia
        self.eta2 = survey.eta2
        self.explained_together = survey.explained_together
        self._survey = survey

    def project_rows(
        self,
        table: Any,
        *,
        unknown: Literal["raise", "ignore"] = "raise",
        threads: int | None = None,
    ) -> Points:
        """Place supplementary respondents on these axes.

        Parameters
        ----------
        table : data frame, array or dict
            Their answers. Questions are matched by name if both sides have names. One respondent
            may be a series, or a dictionary of single answers.
        unknown : {"raise", "ignore"}
            For an answer that nobody in the fit gave. "ignore" counts it as an average answer.
        threads : int, optional
            Not used; a respondent costs one look-up for each question.

        Returns
        -------
        Points
            The new respondents, with mass 0.
        """
        return place_respondents(self, table, remedy_for(unknown))

    def _respondents(self) -> Matcher:
        return Matcher(given_labels(self.rows), len(self.rows), owner="the survey")

    def _as_categories(self, means: Floats, distances: Floats, labels: Labels | None) -> Points:
        """Points from means of the respondents' principal coordinates.

        Such a mean is a row of crosstabs with the active questions, projected as in the Burt
        matrix. It has no diagonal block, and so nothing for an adjustment to take out.
        """
        if self.inertia == "indicator":
            sigma = side_of(self.rows).singular_values
            return supplementary(means / sigma, distances, side_of(self.columns), labels)
        return supplementary(means, np.full(len(means), np.nan), side_of(self.columns), labels)

    def project_categories(self, answers: Any) -> Points:
        """Place the categories of supplementary questions, at the centroids of their respondents.

        With adjusted or joint inertias they are on the scale of the active categories, as in R's
        ``mjca``. An active question that is projected then lies beyond its own place, as its
        crosstab with itself counts.

        Parameters
        ----------
        answers : data frame, series, array or dict
            The fitted respondents' answers, matched by label if both sides have labels.

        Returns
        -------
        Points
            The categories, labelled ``(question, level)``. Their ``distances`` and ``cos2`` are NaN
            unless ``inertia="indicator"``.
        """
        questions, _ = read_answers(answers, "category", self._respondents())
        review_questions(questions)
        labels, shares, means = category_means(self.rows, questions)
        return self._as_categories(means, category_distances(shares), labels)

    def project_columns(self, table: TableLike, *, threads: int | None = None) -> Points:
        """Place supplementary columns of amounts, such as fuzzy codes, like `project_categories`.

        Parameters
        ----------
        table : table
            A row for each fitted respondent, without the survey weights.
        threads : int, optional
            The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``,
            else all available cores.

        Returns
        -------
        Points
            The new columns, on the scale of the categories.
        """
        from scipy.sparse import diags_array

        respondents = self._respondents()
        new, masses = Table(*take_apart_new(table, True, respondents.labels)), self.rows.masses
        warn_of_unused_labels(table, new.row_labels, respondents.labels)
        order = respondents.order(new.row_labels, len(new), "the new table")
        weighted = diags_array(masses / masses.max()) @ new.values[order]
        points = super().project_columns(
            Table(weighted, given_labels(self.rows), new.column_labels), threads=threads
        )
        return self._as_categories(
            points.principal * side_of(self.rows).singular_values,
            points.distances,
            given_labels(points),
        )

    def correlations(self, variables: Any) -> Table:
        """The weighted correlation of supplementary numeric variables with each axis.

        A respondent with a missing value is left out for that variable.

        Parameters
        ----------
        variables : data frame, series, array or dict
            A row for each fitted respondent, matched by label if both sides have labels.

        Returns
        -------
        Table
            Variables by axes, with the axes numbered from 1.
        """
        columns = read_matched(variables, "variable", self._respondents()).columns
        result = correlations_with(self.rows, columns, "use project_categories")
        return Table(result, [column.name for column in columns], range(1, self.n_axes + 1))

    def reconstruct(self, n_axes: int | None = None) -> Table:
        """Reconstruct the indicator matrix, times the weights, from the leading axes.

        It needs ``inertia="indicator"`` or ``"burt"``, as the others drop or change axes.

        Parameters
        ----------
        n_axes : int, optional
            The number of axes to use. By default all of this fit's, with a warning if there are
            more.

        Returns
        -------
        Table
            Respondents by categories.
        """
        return super().reconstruct(n_axes)

    def summary(self, n_axes: int = 2, *, max_points: int | None = 20) -> Report:
        """A report of the axes, the questions and the categories.

        Parameters
        ----------
        n_axes : int
            The number of axes on which each point is described.
        max_points : int or None
            The most points to list in a table; of more, those that contribute most. None lists all.

        Returns
        -------
        str
            Text to print, which a notebook shows as tables.
        """
        from .summary import summarize_multiple

        return summarize_multiple(state_of(self), self._survey, *summary_sizes(n_axes, max_points))

    def _saved_form(self) -> tuple[str, Tree]:
        from .saved import put_multiple

        return "MultipleOrdination", put_multiple(state_of(self), self._survey)


def survey_of(fit: MultipleOrdination) -> Survey:
    return fit._survey  # noqa: SLF001


def place_respondents(fit: MultipleOrdination, table: Any, remedy: str | None) -> Points:
    """`remedy` is for an unknown answer; None allows them."""
    survey = survey_of(fit)
    passive = state_of(fit).supplementary.column_names()
    given = select_fitted(table, "question", fit.questions, survey.named, as_categories, passive)
    questions = in_order(given, "question")
    answers = []
    for question, known in zip(questions, survey.levels.values(), strict=True):
        places = places_among(question, "question", tuple(known), remedy)
        columns = list(known.values())
        answers.append((np.array([*columns, _AVERAGE])[places], [j for j in columns if j >= 0]))
    sigma = side_of(fit.rows).singular_values
    own = side_of(fit.columns)
    found = _core.project_answers(answers, own.masses, own.margins, fit.columns.standard, sigma, 1)
    return Points(found.side, questions[0].rows)
