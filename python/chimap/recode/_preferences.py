"""The recoders of rankings and paired comparisons."""

from __future__ import annotations

from typing import Any, Literal

from .._base.errors import InputError, quote
from .._base.options import choice
from .._inputs.alignment import read_variables
from .._inputs.answers import read_answers
from ._measurements import Missing
from ._recoded import Recoded
from ._recodings.measurements import MISSING_NUMBER_RULES
from ._recodings.preferences import Comparisons, Rankings, item_columns, items_of


def double_rankings(x: Any, by: Literal["columns", "rows"] = "columns") -> Recoded:
    """Double each rank into the numbers of items that beat it (-) and that it beat (+).

    Parameters
    ----------
    x : data frame, array or dict of columns
        A row for each respondent and a column for each item. Rank 1 is the best.
    by : {"columns", "rows"}
        Each item gets two columns; or each respondent two rows, with all the - rows first.

    Returns
    -------
    Recoded
        The doubled table.

    References
    ----------
    Greenacre, M. *Correspondence Analysis & Related Methods* (lectures).

    Examples
    --------
    >>> chimap.recode.double_rankings([[3, 1, 2]]).values
    array([[2., 0., 0., 2., 1., 1.]])
    """
    variables = read_variables(x, "variable")
    names = tuple(column.name for column in variables.columns)
    recoding = Rankings(names, variables.named, item_columns(names, by), by)
    return Recoded(recoding.table(variables), recoding.learned, recoding)


def paired_comparisons(
    winners: Any,
    pairs: Any,
    by: Literal["columns", "rows"] = "columns",
    *,
    missing: Missing = "raise",
) -> Recoded:
    """Each item's numbers of losses (-) and wins (+) in each respondent's comparisons.

    Parameters
    ----------
    winners : data frame, array or dict of columns
        A row for each respondent and a column for each comparison, holding the preferred item.
    pairs : list of (item, item)
        The two items of each column.
    by : {"columns", "rows"}
        Each item gets two columns; or each respondent two rows, with all the - rows first.
    missing : {"raise", "average"}
        "average" counts a missing answer as half a win for each item.

    Returns
    -------
    Recoded
        The doubled table. ``learned`` has the pair of each column of `winners`.

    References
    ----------
    Greenacre, M. *Correspondence Analysis & Related Methods* (lectures).

    Examples
    --------
    >>> chimap.recode.paired_comparisons([["B", "A", "B"]], [("A", "B"), ("A", "C"), ("B", "C")])
    Table of 1 row x 6 columns
       A-  A+  B-  B+  C-  C+
    0   1   1   0   2   2   0
    """
    choice("missing", missing, MISSING_NUMBER_RULES)
    columns, named = read_answers(winners, "category")
    try:
        couples = [tuple(pair) for pair in pairs]
        valid = len(couples) == len(columns) and all(
            len(pair) == len(set(pair)) == 2 for pair in couples
        )
    except TypeError:
        valid = False
    if not valid:
        raise InputError(
            f"pairs must hold two different items for each of the {len(columns)} columns of "
            f"winners; got {quote(pairs)}"
        )
    learned = {column.name: pair for column, pair in zip(columns, couples, strict=True)}
    recoding = Comparisons(learned, named, item_columns(items_of(couples), by), by, missing)
    return Recoded(recoding.table(columns), learned, recoding)
