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
from ..._base.types import AxisCount, EmptyRule, Floats, SolverName
from ..._inputs.alignment import read_weights, warn_of_recorded_index
from ..._inputs.answers import MISSING_RULES, category_numbers, read_answers, respondents
from ..._inputs.arrays import is_dask
from ..._inputs.levels import review_questions
from ..._inputs.variables import Variable, levels_of
from ..._results.fitted import Fitted, with_warnings
from .result import MultipleOrdination
from .survey import INERTIAS, Survey


def _survey(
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


def _result(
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
    fit = with_warnings(Fitted(found.fit, (questions[0].rows, tuple(labels)), share))
    return MultipleOrdination(fit, Survey(known, named, inertia, found.eta2, share))


def mca(
    answers: Any,
    n_axes: AxisCount = "auto",
    *,
    inertia: Literal["indicator", "burt", "benzecri", "greenacre"] = "indicator",
    weights: Any = None,
    missing: Literal["category", "exclude", "raise"] = "category",
    exclude: Any = None,
    empty: EmptyRule = "warn",
    solver: SolverName = "auto",
    threads: int | None = None,
) -> MultipleOrdination:
    """Multiple correspondence analysis of answers to categorical questions.

    Parameters
    ----------
    answers : data frame, array, nested lists or dict of columns
        A row for each respondent. Every distinct value is a level, numbers included. A Dask
        data frame is analysed partition by partition.
    n_axes : int, "auto" or None
        As in `ca`, for a table of respondents by categories.
    inertia : {"indicator", "burt", "benzecri", "greenacre"}
        It sets the inertias and the categories' principal coordinates. The last two keep only the
        axes whose indicator inertia is above 1 / (the number of questions).
    weights : series, array or list, optional
        Survey weights. A respondent of weight 0 is an empty row.
    missing : {"category", "exclude", "raise"}
        Missing answers are a category of each question, or are left out while the margins stay
        (subset MCA), or are refused.
    exclude : list or dict, optional
        Categories to leave out likewise: ``(question, level)`` pairs, levels alone for every
        question that has them, or a dictionary from questions to their levels. The other
        parameters are those of `ca`.

    Examples
    --------
    >>> answers = {"a": list("xxyyzzxy"), "b": list("ppqqrrqr"), "c": list("uuuvvvvu")}
    >>> chimap.mca(answers, inertia="greenacre").explained.round(4)
    array([0.6851, 0.1219])
    """
    codes = fit_codes("ca", n_axes, False, empty, solver, threads)
    kind = choice("inertia", inertia, INERTIAS)
    if is_dask(answers):
        from ..._chunked.surveys import fit_survey

        choice("missing", missing, MISSING_RULES)
        found, questions = fit_survey(answers, weights, missing, exclude, kind, codes)
        return _result(found, questions, True, inertia, missing)
    questions, named = read_answers(answers, missing)
    survey = _survey(answers, questions, weights, missing, exclude)
    with labelled_errors(questions[0].rows, [question.name for question in questions]):
        found = _core.mca(*survey, kind, codes)
    return _result(found, questions, named, inertia, missing)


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

    Its axes are not nested, so read `explained_together` rather than `explained`.

    Parameters
    ----------
    n_axes : int
    tolerance : float
        It has converged when no standardized residual changes by more than this in an iteration.
    max_iterations : int
        After these it raises `ConvergenceError`. The other parameters are those of `mca`.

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
    questions, named = read_answers(answers, missing)
    survey = _survey(answers, questions, weights, missing, exclude)
    with labelled_errors(questions[0].rows, [question.name for question in questions]):
        found = _core.jca(*survey, axes, float(tolerance), most, thread_code(threads))
    return _result(found, questions, named, "joint", missing)
