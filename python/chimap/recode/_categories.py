"""Tables from categorical variables."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, Literal

from scipy import sparse

from .._base.errors import InputError
from .._base.types import Labels
from .._inputs.alignment import read_weights
from .._inputs.answers import read_answers
from .._inputs.levels import review_questions, review_spelling
from .._inputs.matching import Matcher
from .._inputs.table import Table
from .._inputs.variables import Variable, levels_of, without_unused
from ._recoded import Recoded
from ._recodings.categories import Indicator, dense_if_small, indicator_matrix


def _levels(question: Variable, missing: str) -> Labels:
    has_gap = missing == "category" and bool((question.values < 0).any())
    return levels_of(question)[: None if has_gap else -1]


def _used_levels(questions: list[Variable], missing: str) -> dict[Hashable, Labels]:
    review_questions(questions)
    return {question.name: _levels(without_unused(question), missing) for question in questions}


def indicator(
    answers: Any, *, missing: Literal["category", "exclude", "raise"] = "category"
) -> Recoded:
    """The indicator matrix: a column of zeros and ones for each category in use.

    `chimap.mca` analyses this matrix without forming it.

    Parameters
    ----------
    answers : data frame, array, nested lists or dict of columns
        A row for each respondent and a column for each question. Every distinct value is a level,
        numbers included.
    missing : {"category", "exclude", "raise"}
        A missing answer gets a column ``(question, None)``, or only zeros, or is refused.

    Returns
    -------
    Recoded
        Respondents by categories, labelled ``(question, level)``; sparse beyond 5 million cells.
        ``learned`` has each question's levels.

    Examples
    --------
    >>> chimap.recode.indicator({"pet": ["dog", "cat", "dog"]}).column_labels
    (('pet', 'cat'), ('pet', 'dog'))
    """
    questions, named = read_answers(answers, missing)
    recoding = Indicator(_used_levels(questions, missing), named, missing)
    return Recoded(recoding.table(questions), recoding.learned, recoding)


def _crossed(a: Table, b: Table, weights: Any) -> Table:
    records = Matcher(a.row_labels, len(a), owner="the first variable")
    right = sparse.csr_array(b.values)[records.order(b.row_labels, len(b), "b")]
    if (factors := read_weights(weights, records)) is not None:
        right = sparse.diags_array(factors.values) @ right
    product = (sparse.csr_array(a.values).T @ right).tocsr()
    return Table(dense_if_small(product), a.column_labels, b.column_labels)


def burt(
    answers: Any,
    weights: Any = None,
    *,
    missing: Literal["category", "exclude", "raise"] = "category",
) -> Table:
    """The Burt matrix: the crosstab of every question with every other and with itself.

    Parameters
    ----------
    answers : data frame, array, nested lists or dict of columns
        A row for each respondent and a column for each question. Every distinct value is a level,
        numbers included.
    weights : series, array or list, optional
        An amount to add up for each respondent, instead of 1.
    missing : {"category", "exclude", "raise"}
        A missing answer is the category ``(question, None)``, or is not counted, or is refused.

    Returns
    -------
    Table
        Categories by categories, labelled ``(question, level)``; sparse beyond 5 million cells.

    Examples
    --------
    >>> chimap.recode.burt({"pet": ["dog", "cat", "dog"]}).values
    array([[1., 0.],
           [0., 2.]])
    """
    questions, _ = read_answers(answers, missing)
    table = indicator_matrix(questions, _used_levels(questions, missing), missing)
    return _crossed(table, table, weights)


def _side(data: Any, missing: str) -> Table:
    if isinstance(data, Table):
        return data
    questions, _ = read_answers(data, missing)
    for question in questions:
        review_spelling(question, "variable")
    # A categorical type keeps its unused levels, such as the empty bands of a measurement.
    levels = {
        question.name: _levels(question if question.declared else without_unused(question), missing)
        for question in questions
    }
    table = indicator_matrix(questions, levels, missing)
    if len(questions) == 1:
        return Table(table, None, levels[questions[0].name])
    return table


def crosstab(
    a: Any,
    b: Any,
    weights: Any = None,
    *,
    missing: Literal["category", "exclude", "raise"] = "category",
) -> Table:
    """The contingency table: the number of records with each level of `a` and each of `b`.

    Parameters
    ----------
    a, b : series, array or list
        A value for each record, matched by label if both have labels. Several variables give
        stacked tables, and a `Table` of crisp or fuzzy codes is taken as it is.
    weights : series, array or list, optional
        An amount to add up for each record, instead of 1.
    missing : {"category", "exclude", "raise"}
        Records with a missing value get the label None, or are left out, or are refused.

    Returns
    -------
    Table
        The levels of `a` by those of `b`; sparse beyond 5 million cells.

    Examples
    --------
    >>> chimap.recode.crosstab(["wet", "dry", "wet"], ["moss", "grass", "moss"])
    Table of 2 rows x 2 columns
         grass  moss
    dry      1     0
    wet      0     2
    """
    left, right = _side(a, missing), _side(b, missing)
    if len(left) != len(right):
        raise InputError(
            f"a has {len(left)} records and b has {len(right)}; they must be the same records"
        )
    return _crossed(left, right, weights)
