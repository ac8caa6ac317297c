"""Multiple and joint correspondence analysis."""

from __future__ import annotations

from collections.abc import Hashable
from numbers import Real
from typing import Any, Literal

import numpy as np

from ... import _core
from ..._base.errors import InputError, labelled_errors, quote, warn
from ..._base.options import choice, fit_codes, thread_code, whole_number
from ..._base.records import MultipleFit
from ..._base.types import AxisCount, EmptyRule, Floats, Names, SolverName
from ..._inputs.alignment import read_weights, warn_of_recorded_index
from ..._inputs.answers import MISSING_RULES, category_numbers, read_answers, respondents
from ..._inputs.arrays import is_dask
from ..._inputs.levels import review_questions
from ..._inputs.roles import Roles, SplitVariables, split_variables
from ..._inputs.variables import Variable, Variables, as_categories, levels_of, ordered_among
from ..._results.fitted import Fitted, with_warnings
from ..._results.ordination import state_of
from ..._results.supplementary import UNKNOWN_IN_CALL, Supplementary, numbers_as_points
from .result import MultipleOrdination, place_respondents, survey_of
from .survey import INERTIAS, Survey


def for_core(
    answers: Any, questions: list[Variable], weights: Any, missing: str, exclude: Any
) -> tuple[list[Any], list[int], Floats | None, list[int]]:
    """The codes, the numbers of levels, the weights and the excluded categories."""
    review_questions(questions)
    weights = read_weights(weights, respondents(questions))
    if weights is not None:
        warn_of_recorded_index(answers, weights.rows)
        name = weights.name
        if isinstance(name, str) and any(question.name == name for question in questions):
            warn(f"{quote(name)} is the weight and a question too; leave it out of the answers")
    return (
        [np.ascontiguousarray(question.values) for question in questions],
        [len(question.levels or ()) for question in questions],
        None if weights is None else weights.values,
        category_numbers(questions, exclude, missing),
    )


def result_of(
    found: MultipleFit,
    questions: list[Variable],
    named: bool,
    inertia: str,
    missing: str,
) -> MultipleOrdination:
    every = [(question.name, level) for question in questions for level in levels_of(question)]
    chosen = [every[number] for number in found.chosen]
    places = [-1] * len(chosen)
    for column, category in enumerate(found.columns):
        places[category] = column
    known: dict[Hashable, dict[Hashable, int]] = {question.name: {} for question in questions}
    for (name, level), place in zip(chosen, places, strict=True):
        known[name][level] = place
    labels = [label for label, place in zip(chosen, places, strict=True) if place >= 0]
    if missing == "exclude":
        for own in known.values():
            own[None] = -1
    share = found.explained_together if inertia == "joint" else None
    both = questions[0].rows, tuple(labels)
    fit = with_warnings(Fitted(found.fit, both, share, ordered=ordered_among(questions)))
    return MultipleOrdination(fit, Survey(known, named, inertia, found.eta2, share))


def with_supplementary(fit: MultipleOrdination, split: SplitVariables) -> MultipleOrdination:
    extra = Supplementary(
        split.new_rows and place_respondents(fit, split.new_rows, UNKNOWN_IN_CALL),
        None,
        fit.project_categories(Variables(split.categories, True)) if split.categories else None,
        numbers_as_points(fit.rows, fit.columns, split.numbers),
    )
    state = state_of(fit).with_supplementary(extra, ordered_among(split.categories))
    return MultipleOrdination(state, survey_of(fit))


def mca(
    answers: Any,
    n_axes: AxisCount = "auto",
    *,
    inertia: Literal["indicator", "burt", "benzecri", "greenacre"] = "indicator",
    weights: Any = None,
    missing: Literal["category", "exclude", "raise"] = "category",
    exclude: Any = None,
    supplementary: Names = None,
    supplementary_numbers: Names = None,
    supplementary_rows: Names = None,
    empty: EmptyRule = "warn",
    solver: SolverName = "auto",
    threads: int | None = None,
) -> MultipleOrdination:
    """Multiple correspondence analysis of answers to categorical questions.

    It is the CA of the indicator matrix, which has a column for each category, and is not formed.

    Parameters
    ----------
    answers : data frame, array, nested lists or dict of columns
        A row for each respondent. Every distinct value is a level, numbers included. A Dask data
        frame is analysed partition by partition.
    n_axes : int, "auto" or None
        The most axes to compute. None is all of them; "auto" is all for up to 5 million pairs of a
        respondent and a category, and else 10.
    inertia : {"indicator", "burt", "benzecri", "greenacre"}
        The inertias to report, which also scale the categories' principal coordinates: those of the
        indicator matrix, of the Burt matrix, or adjusted ones. The last two keep only the axes
        whose indicator inertia is above 1 / (the number of questions), and differ in their total.
    weights : series, array, list or the name of a column, optional
        Survey weights. A respondent of weight 0 is an empty row.
    missing : {"category", "exclude", "raise"}
        Missing answers are a category of each question, or are left out while the margins stay
        (subset MCA), or are refused.
    exclude : list or dict, optional
        Categories to leave out while the margins stay: ``(question, level)`` pairs, levels alone
        for every question that has them, or a dictionary from questions to their levels.
    supplementary : names or positions, optional
        Questions to leave out of the analysis. Their categories are then placed by the centroids of
        their respondents, as the result's ``supplementary_categories``. A missing answer is a
        category.
    supplementary_numbers : names or positions, optional
        Numeric columns to correlate with the axes, without the rows where they are missing.
    supplementary_rows : labels, positions, boolean mask or slice, optional
        Respondents to leave out of the analysis, and then to place on its axes.
    empty : {"warn", "raise"}
        What to do about a respondent of weight 0. With "warn" the row keeps its place, with mass 0
        and NaN coordinates.
    solver : {"auto", "svd", "gram", "lanczos"}
        All give the same accuracy; "auto" picks the fastest for the table's shape.
    threads : int, optional
        The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``, else
        all available cores.

    Returns
    -------
    MultipleOrdination
        Its rows are the respondents, and its columns the categories.

    References
    ----------
    Le Roux and Rouanet (2010).

    Examples
    --------
    >>> answers = {"a": list("xxyyzzxy"), "b": list("ppqqrrqr"), "c": list("uuuvvvvu")}
    >>> chimap.mca(answers, inertia="greenacre").explained.round(4)
    array([0.6851, 0.1219])
    """
    codes = fit_codes("ca", n_axes, False, empty, solver, threads)
    kind = choice("inertia", inertia, INERTIAS)
    roles = Roles(supplementary_rows, None, supplementary, supplementary_numbers)
    if is_dask(answers):
        if roles.are_given():
            raise InputError(
                "supplementary points cannot be named in a Dask frame; fit without them, and use "
                "project_categories, correlations or project_rows"
            )
        from ..._chunked.surveys import fit_survey

        choice("missing", missing, MISSING_RULES)
        found, questions = fit_survey(answers, weights, missing, exclude, kind, codes)
        return result_of(found, questions, True, inertia, missing)
    split = split_variables(answers, "question", as_categories, roles, weights)
    questions, named = read_answers(split.active, missing)
    survey = for_core(split.active, questions, split.weights, missing, exclude)
    with labelled_errors(questions[0].rows, [question.name for question in questions]):
        found = _core.mca(*survey, kind, codes)
    fit = result_of(found, questions, named, inertia, missing)
    return with_supplementary(fit, split) if roles.are_given() else fit


def jca(
    answers: Any,
    n_axes: int = 2,
    *,
    weights: Any = None,
    missing: Literal["category", "exclude", "raise"] = "category",
    exclude: Any = None,
    tolerance: float = 1e-12,
    max_iterations: int = 10_000,
    threads: int | None = None,
) -> MultipleOrdination:
    """Joint correspondence analysis: a fit to the crosstabs of different questions alone.

    It leaves out the diagonal blocks of the Burt matrix, which inflate the inertia in `mca`.

    Parameters
    ----------
    answers : data frame, array, nested lists or dict of columns
        A row for each respondent and a column for each question. Every distinct value is a level,
        numbers included.
    n_axes : int
        The number of axes, which are fitted together.
    weights : series, array, list or the name of a column, optional
        Survey weights. A respondent of weight 0 is an empty row.
    missing : {"category", "exclude", "raise"}
        Missing answers are a category of each question, or are left out while the margins stay
        (subset MCA), or are refused.
    exclude : list or dict, optional
        Categories to leave out while the margins stay: ``(question, level)`` pairs, levels alone
        for every question that has them, or a dictionary from questions to their levels.
    tolerance : float
        It has converged when no standardized residual changes by more than this in an iteration.
    max_iterations : int
        The most iterations.
    threads : int, optional
        The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``, else
        all available cores.

    Returns
    -------
    MultipleOrdination
        Its axes are not nested, so read ``explained_together`` rather than ``explained``.

    Raises
    ------
    ConvergenceError
        If it has not converged after `max_iterations`.

    Examples
    --------
    >>> answers = {"a": list("xxxxyyyx"), "b": list("pppqqqqp"), "c": list("uuuuvvuv")}
    >>> round(chimap.jca(answers, 1).explained_together, 6)
    1.0
    """
    axes = min(whole_number("n_axes", n_axes, 1), 2**62)
    most = min(whole_number("max_iterations", max_iterations, 1), 2**62)
    if not isinstance(tolerance, Real) or not float(tolerance) > 0:
        raise InputError(f"tolerance must be a positive number; got {quote(tolerance)}")
    split = split_variables(answers, "question", as_categories, Roles(), weights)
    questions, named = read_answers(split.active, missing)
    survey = for_core(split.active, questions, split.weights, missing, exclude)
    with labelled_errors(questions[0].rows, [question.name for question in questions]):
        found = _core.jca(*survey, axes, float(tolerance), most, thread_code(threads))
    return result_of(found, questions, named, "joint", missing)
