"""The columns that are unusually frequent or rare in each row of a table, or each group of rows."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Literal

import numpy as np

from ... import _core
from ..._base.errors import InputError, labelled_errors
from ..._base.options import NON_NEGATIVE, thread_code, whole_number
from ..._base.types import Floats, LabelTuple, Positions, TableLike
from ..._inputs.fractions import first_fraction
from ..._inputs.frames import Parts
from ..._inputs.matching import Matcher
from ..._inputs.roles import Roles, cut_parts, split_table
from ..._inputs.table import for_core, take_apart
from ..._inputs.variables import Variables
from .description import Description
from .grouping import matcher_for, read_groups, weights_within
from .lines import DescriptionState, Lines
from .tails import hypergeometric_test

_ALL_UP_TO_CELLS, _TOP = 1_000_000, 100
_LINES_AT_A_TIME = 1 << 18


def _open(table: TableLike, groups: Any, weights: Any) -> tuple[Parts, Any, Any]:
    """Takes out of the table the groups and the weights that are given by name."""
    names = [own if isinstance(own, str) else None for own in (groups, weights)]
    if names == [None, None]:
        return take_apart(table), groups, weights
    split = split_table(table, Roles(groups=names[0], weights=names[1]))
    groups = Variables(split.categories, True) if split.categories else groups
    return split.active, groups, Variables(split.numbers, True) if split.numbers else weights


def _check_counts(parts: Parts, threads: int) -> None:
    with labelled_errors(*parts[1:]):
        total = _core.totals(for_core(parts[0]), NON_NEGATIVE, False, False, threads).rows.sum()
    if (fraction := first_fraction(parts[0])) is not None:
        raise InputError(f"{fraction.describe(*parts[1:])}, but specificities need whole counts")
    if not 0 < total < 2**53:
        raise InputError(f"the counts must add up to at least 1 and under 2^53; got {total:g}")


def _summed(parts: Parts, groups: Any, weights: Any) -> tuple[Any, LabelTuple]:
    """Groups by columns, as CSR without repeats, and the names of the groups."""
    from scipy.sparse import csr_array

    values, labels, columns = parts
    count = values.shape[0]
    if groups is None:
        if weights is not None:
            raise InputError("weights are for the rows within groups; give groups too")
        return csr_array(values, dtype=np.float64, copy=True), labels or tuple(range(count))
    rows = matcher_for(groups, Matcher(labels, count, across=columns))
    if not isinstance(order := rows.order(labels, count, "the table"), slice):
        values = cut_parts((values, None, None), order, None)[0]
    grouping = read_groups(groups, rows)
    weights = weights_within(grouping, weights, rows)
    kept, names = np.flatnonzero(weights), tuple(grouping.levels or ())
    cells = weights[kept] / weights[kept].mean(), (grouping.values[kept], kept)
    sums = csr_array(csr_array(cells, (len(names), rows.count)) @ values)
    sums.data = np.rint(sums.data)
    return sums, names


def _candidates(sums: Any, totals: Floats, top: int) -> Iterator[tuple[int, Positions, Floats]]:
    """Each group's columns that could be among its `top`, and their counts.

    Of the columns that it lacks, the commonest in the table are the most surprising.
    """
    commonest, counts = np.argsort(-totals, kind="stable"), np.zeros(len(totals))
    for group in range(sums.shape[0]):
        own = slice(*sums.indptr[group : group + 2])
        present = sums.indices[own]
        counts[present] = sums.data[own]
        others = commonest[: len(present) + top]
        columns = np.sort(np.concatenate([present, others[counts[others] == 0][:top]]))
        yield group, columns, counts[columns]
        counts[present] = 0


def _test(
    band: list[tuple[int, Positions, Floats]], sizes: Floats, totals: Floats, top: int, threads: int
) -> Lines:
    numbers, by_group, counts_by_group = zip(*band, strict=True)
    lengths = list(map(len, by_group))
    groups = np.repeat(numbers, lengths)
    columns, counts = np.concatenate(by_group), np.concatenate(counts_by_group)
    samples, whole = sizes[groups], sizes.sum()
    log_p, values = hypergeometric_test(
        counts, samples, totals[columns], whole, mid=False, threads=threads
    )
    shares = counts / np.where(samples > 0, samples, np.nan)
    lines = Lines.of(groups, columns, -1, shares, totals[columns] / whole, counts, values, log_p)
    if max(lengths) <= top:
        return lines
    ends = np.cumsum(lengths)
    kept = [
        start + np.sort(np.argsort(log_p[start:end], kind="stable")[:top])
        for start, end in zip(ends - lengths, ends, strict=True)
    ]
    return Lines(*(own[np.concatenate(kept)] for own in lines))


def specificities(
    table: TableLike,
    groups: Any = None,
    *,
    top: int | Literal["auto"] | None = "auto",
    weights: Any = None,
    threads: int | None = None,
) -> Description:
    """The characteristic words, or other columns, of each row or each group of rows.

    A count is compared with the hypergeometric distribution of as many words drawn from the whole
    table. p is twice the tail, on the side of the departure, that includes the count. A line's
    estimate is the column's share of the group's counts, ``overall`` its share of all, and ``size``
    the count. A sparse table stays sparse.

    Parameters
    ----------
    table : table
        Whole counts, none of them missing.
    groups : Clusters, series, array, list or the name of a column, optional
        The rows of a group are added up, and a row without one is left out. By default each row is
        a group.
    top : int, "auto" or None
        Keep each group's so many strongest columns, whether frequent or rare. None keeps all, and
        so does "auto" for up to a million pairs of a group and a column; beyond that, it is 100.
    weights : series, array, list or the name of a column, optional
        Survey weights of the rows. They are scaled to a mean of 1, and the groups' sums rounded.
    threads : int, optional
        The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``, else
        all available cores.

    Returns
    -------
    Description
        A line for each group and each column that is kept.

    References
    ----------
    Lafon (1980).

    Examples
    --------
    >>> table = chimap.Table([[30, 2, 9], [3, 25, 10]], ["farm", "bank"], ["cow", "loan", "the"])
    >>> chimap.specificities(table).strongest()
    {'farm': ('cow',), 'bank': ('loan',)}
    """
    automatic, workers = isinstance(top, str) and top == "auto", thread_code(threads)
    most = None if automatic or top is None else whole_number("top", top, 1, ", 'auto' or None")
    parts, groups, weights = _open(table, groups, weights)
    _check_counts(parts, workers)
    sums, names = _summed(parts, groups, weights)
    sums.sum_duplicates()
    sums.eliminate_zeros()
    count, width = sums.shape
    most = min(_TOP if automatic and count * width > _ALL_UP_TO_CELLS else most or width, width)
    _core.require_memory(
        200.0 * count * most, "a line for each of these counts", "pass groups, or a smaller top"
    )
    sizes, totals = sums.sum(axis=1), sums.sum(axis=0)
    if not totals.any():
        raise InputError("the rows that have a group have no counts")
    found: list[Lines] = []
    band: list[tuple[int, Positions, Floats]] = []
    waiting = 0
    for own in _candidates(sums, totals, most):
        band.append(own)
        if (waiting := waiting + len(own[1])) >= _LINES_AT_A_TIME or own[0] == count - 1:
            found.append(_test(band, sizes, totals, most, workers))
            band, waiting = [], 0
    columns, lines = parts[2] or tuple(range(width)), Lines.joined(found)
    return Description(DescriptionState("counts", names, columns, (), lines, most * (most < width)))
