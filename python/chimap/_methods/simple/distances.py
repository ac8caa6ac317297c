"""Chi-square distances and Bray-Curtis dissimilarities."""

from __future__ import annotations

import math
from numbers import Real
from typing import Any, Literal, overload

from ... import _core
from ..._base.errors import InputError, labelled_errors, quote
from ..._base.options import choice, flag, gamma_value, thread_code
from ..._base.types import Floats, Labels, TableLike
from ..._inputs.table import Table, for_core, is_signed, take_apart
from ..._results.fitted import warn_of_empty


def _measure(
    table: TableLike, metric: str, of: str, power: Any, gamma: float, kind: str, threads: int | None
) -> tuple[Floats, Labels | None]:
    code = choice("metric", metric, ("chisquare", "braycurtis"))
    of_columns = choice("of", of, ("rows", "columns")) == 1
    if not isinstance(power, Real) or not 0 <= float(power) < math.inf:
        raise InputError(f"power must be a number of at least 0, such as 0.25; got {quote(power)}")
    if gamma_value(gamma) != 1 and metric == "braycurtis":
        raise InputError("gamma applies to the chi-square distance only; leave it out")
    values, rows, columns = take_apart(table)
    options = code, of_columns, float(power), float(gamma), is_signed(table)
    with labelled_errors(rows, columns):
        result, empty = _core.distances(
            for_core(values), *options, kind == "square", kind == "shares", thread_code(threads)
        )
    places = ([], empty) if of_columns else (empty, [])
    warn_of_empty(*places, rows, columns, "left out" if kind == "shares" else "given NaN distances")
    return result, columns if of_columns else rows


@overload
def distances(
    table: TableLike,
    metric: Literal["chisquare", "braycurtis"] = ...,
    *,
    of: Literal["rows", "columns"] = ...,
    power: float = ...,
    gamma: float = ...,
    square: Literal[False] = ...,
    threads: int | None = ...,
) -> Floats: ...
@overload
def distances(
    table: TableLike,
    metric: Literal["chisquare", "braycurtis"] = ...,
    *,
    of: Literal["rows", "columns"] = ...,
    power: float = ...,
    gamma: float = ...,
    square: Literal[True],
    threads: int | None = ...,
) -> Table: ...
def distances(
    table: TableLike,
    metric: Literal["chisquare", "braycurtis"] = "chisquare",
    *,
    of: Literal["rows", "columns"] = "rows",
    power: float = 1.0,
    gamma: float = 1.0,
    square: bool = False,
    threads: int | None = None,
) -> Floats | Table:
    """The chi-square distance or Bray-Curtis dissimilarity between each pair of rows or columns.

    Parameters
    ----------
    table : table
        Counts or other non-negative amounts: an array, nested lists, a SciPy sparse table, a data
        frame or a `Table`.
    metric : {"chisquare", "braycurtis"}
        The distance that `ca` maps, which is NaN for an empty point; or the Bray-Curtis
        dissimilarity, from 0 to 1, which is 0 between two empty points.
    of : {"rows", "columns"}
        The points to compare.
    power : float
        Cells are raised to it first: 0.25 takes fourth roots, and 0 keeps only presence.
    gamma : float
        For the chi-square distance only: from 1, which compares profiles, to 0, which compares raw
        data.
    square : bool
        Return a labelled square table.
    threads : int, optional
        The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``, else
        all available cores.

    Returns
    -------
    ndarray or Table
        The n (n - 1) / 2 distances between n points, in the order of SciPy's ``pdist``; or with
        `square`, a table of n by n.

    Examples
    --------
    >>> chimap.distances([[3, 1], [1, 3], [0, 4]], "braycurtis")
    array([0.5 , 0.75, 0.25])
    """
    kind = "square" if flag("square", square) else "condensed"
    values, labels = _measure(table, metric, of, power, gamma, kind, threads)
    return Table(values.reshape(math.isqrt(len(values)), -1), labels, labels) if square else values


def distance_contributions(
    table: TableLike,
    *,
    of: Literal["rows", "columns"] = "rows",
    power: float = 1.0,
    gamma: float = 1.0,
    threads: int | None = None,
) -> Floats:
    """Each column's share of all the squared chi-square distances between rows.

    It visits no pairs, so it suits tables of any size.

    Parameters
    ----------
    table : table
        Counts or other non-negative amounts: an array, nested lists, a SciPy sparse table, a data
        frame or a `Table`.
    of : {"rows", "columns"}
        The points that are compared. The shares are those of the other side.
    power : float
        Cells are raised to it first: 0.25 takes fourth roots, and 0 keeps only presence.
    gamma : float
        From 1, which compares profiles, to 0, which compares raw data.
    threads : int, optional
        The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``, else
        all available cores.

    Returns
    -------
    ndarray
        A share for each column, or with ``of="columns"`` for each row. They add up to 1, or are all
        0 if the distances are.

    References
    ----------
    Greenacre, M. *The contributions of rare objects in correspondence analysis*.

    Examples
    --------
    >>> chimap.distance_contributions([[3, 1], [1, 3], [0, 4]]).round(3)
    array([0.667, 0.333])
    """
    return _measure(table, "chisquare", of, power, gamma, "shares", threads)[0]
