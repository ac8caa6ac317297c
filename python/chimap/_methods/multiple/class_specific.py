"""Class-specific multiple correspondence analysis."""

from __future__ import annotations

from collections.abc import Sized
from typing import Any, Literal

import numpy as np

from ... import _core
from ..._base.errors import InputError, labelled_errors, quote
from ..._base.options import fit_codes
from ..._base.types import AxisCount, SolverName
from ..._inputs.answers import read_answers
from ..._inputs.labels import plain
from ..._inputs.roles import Roles, split_variables
from ..._inputs.subsets import resolve_subset
from ..._inputs.variables import Variable, as_categories, rows_of, without_unused
from .mca import for_core, result_of
from .result import MultipleOrdination


def _marked(column: Variable) -> list[int]:
    _, codes, levels, *_ = without_unused(column)
    if not set(levels or ()) <= {False, True} or (codes < 0).any():
        raise InputError(
            f"members names {quote(column.name)}, which must be True or False in every row; for "
            "one of its levels, pass a mask such as answers[name] == level"
        )
    marked: list[int] = np.flatnonzero(np.array(levels, bool)[codes]).tolist()
    return marked


def _is_zeros_and_ones(members: Any, count: int) -> bool:
    if not isinstance(members, Sized) or not len(members) == count > 2:
        return False
    return all(type(own) in (int, float) and own in (0, 1) for own in plain(members))


def class_mca(
    answers: Any,
    members: Any,
    n_axes: AxisCount = "auto",
    *,
    weights: Any = None,
    missing: Literal["category", "exclude", "raise"] = "category",
    exclude: Any = None,
    solver: SolverName = "auto",
    threads: int | None = None,
) -> MultipleOrdination:
    """Class-specific MCA: the axes of some respondents, with the distances of the whole sample.

    An MCA of the class alone would make an answer that is rare there count for much. Here every
    category keeps its weight in the sample, and only the centre moves to the class.

    Parameters
    ----------
    answers : data frame, array, nested lists or dict of columns
        The whole sample, with a row for each respondent and a column for each question.
    members : boolean mask, labels, positions, slice, or the name of a boolean column
        The class, of at least two respondents.
    n_axes : int, "auto" or None
        The most axes to compute. None is all of them; "auto" is all for a table of up to 5 million
        cells, and else 10.
    weights : series, array, list or the name of a column, optional
        Survey weights. A respondent of weight 0 is an empty row.
    missing : {"category", "exclude", "raise"}
        Missing answers are a category of each question, or are left out while the margins stay
        (subset MCA), or are refused.
    exclude : list or dict, optional
        Categories to leave out while the margins stay: ``(question, level)`` pairs, levels alone
        for every question that has them, or a dictionary from questions to their levels.
    solver : {"auto", "svd", "gram", "lanczos"}
        All give the same accuracy; "auto" picks the fastest for the table's shape.
    threads : int, optional
        The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``, else
        all available cores.

    Returns
    -------
    MultipleOrdination
        Its rows are the members. A category that none of them chose lies at the origin.

    References
    ----------
    Le Roux and Rouanet (2010), chapter 3.

    Examples
    --------
    >>> answers = {"a": list("xxyyzzxy"), "b": list("ppqqrrqr"), "c": list("uuuvvvvu")}
    >>> chimap.class_mca(answers, [0, 1, 2, 3, 6]).inertias.round(3)
    array([0.912, 0.308, 0.06 ])
    """
    codes = fit_codes("ca", n_axes, False, "warn", solver, threads)
    roles = Roles(members=members if isinstance(members, str) else None)
    split = split_variables(answers, "question", as_categories, roles, weights)
    questions, named = read_answers(split.active, missing)
    survey = for_core(split.active, questions, split.weights, missing, exclude)
    labels, count = questions[0].rows, len(questions[0].values)
    if split.members:
        chosen = _marked(split.members[0])
    elif _is_zeros_and_ones(members, count):
        raise InputError("members has a 0 or a 1 for each row; for a mask, make them booleans")
    else:
        chosen = resolve_subset(members, labels, count, "row", "members")
    with labelled_errors(labels, [question.name for question in questions]):
        found = _core.class_mca(*survey, chosen, codes)
    return result_of(found, rows_of(questions, chosen), named, "indicator", missing)
