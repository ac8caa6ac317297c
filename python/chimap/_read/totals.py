"""Rows and columns that are totals of others, and would count everything twice."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.errors import name_points, warn
from .._inputs.strays import ENDS, line, named_as_totals
from .._inputs.table import Table
from .options import Options
from .picks import Picked, cut

_MOST_FOR_RUNS = 300
_TOLERANCE = 1e-9


def _suspects(labels: Any) -> list[int]:
    return named_as_totals(labels) if labels and isinstance(labels[0], str) else []


def _equal(cells: Any, sums: Any) -> bool:
    return bool(cells.any()) and np.allclose(cells, sums, rtol=_TOLERANCE, atol=0)


def _grand_totals(values: Any, sums: Any) -> list[int]:
    """The columns that are the sum of all the others. Each holds half of the whole table."""
    if values.shape[0] < 2 or np.count_nonzero(sums) < 3:
        return []
    halves = np.flatnonzero(np.isclose(2 * sums, sums.sum(), rtol=_TOLERANCE, atol=0) & (sums > 0))
    return [k for k in halves[:2].tolist() if _equal(2 * line(values, k), values.sum(axis=1))]


def _subtotals(values: Any, sums: Any) -> list[int]:
    """The columns that are the sum of a run of others, with too many values for that to be luck."""
    if not 2 < len(sums) <= _MOST_FOR_RUNS:
        return []
    # Equal columns have equal weighted sums, so only a few runs need to be compared in full.
    prints = np.sqrt(np.arange(2.0, values.shape[0] + 2)) @ values
    running, counts = np.append(0, prints.cumsum()), np.append(0, (sums != 0).cumsum())
    ends = np.searchsorted(running, running[:-1] + prints[:, None] * (1 - _TOLERANCE))
    ends = np.minimum(ends, len(sums))
    match = np.isclose(running[ends] - running[:-1], prints[:, None], rtol=_TOLERANCE, atol=0)
    found = set()
    for k, start in np.argwhere(match & (counts[ends] - counts[:-1] > 1)).tolist():
        cells, end = line(values, k), int(ends[k, start])
        if k not in found and not start <= k < end and len(np.unique(cells[cells > 0])) >= 4:
            found |= {k} if _equal(cells, values[:, start:end].sum(axis=1)) else set()
    return sorted(found)


def _named_total(values: Any, suspects: list[int], left_out: Any) -> int | None:
    """The suspect that is the sum of the others, with or without those that were left out."""
    if not suspects or (values.shape[1] < 3 and not np.any(left_out)):
        return None
    sums = values.sum(axis=1)
    for k in suspects[:ENDS] + suspects[-ENDS:]:
        if any(_equal(2 * line(values, k), sums + more) for more in (0, left_out)):
            return k
    return None


def _keep_among(name: str, table: Table, left_out: Any, side: str, options: Options) -> Any:
    """The columns to keep, or None for all. `side` says what they are in the file."""
    noun, keep, count = side[:-1], None, table.shape[1]
    places = np.arange(count)
    if getattr(options, options.side(side)) is not None:  # They were picked by name.
        return None
    if table.column_labels and (passive := options.supplementary(side)):
        active = np.array([label not in passive for label in table.column_labels])
        left_out = left_out + cut(table, None, places[~active]).sum(axis=1)
        table, places = cut(table, None, places[active]), places[active]
    suspects = _suspects(table.column_labels)
    if (k := _named_total(table.values, suspects, left_out)) is not None:
        warn(
            f"{name}: {name_points(noun, [k], table.column_labels)} is the sum of the others, and "
            f"was set aside; {options.spell('keep_totals', True)} keeps it"
        )
        keep = np.delete(np.arange(count), places[k])
        table = cut(table, None, np.delete(np.arange(len(places)), k))
        suspects = _suspects(table.column_labels)

    values, labels = table.values, table.column_labels
    sums = np.ones(values.shape[0]) @ values
    if found := sorted({*suspects, *_grand_totals(values, sums), *_subtotals(values, sums)}):
        verdict = "look like totals" if found[1:] else "looks like a total"
        warn(
            f"{name}: {name_points(noun, found, labels)} {verdict}, which would count things "
            f"twice; if so, pass {options.spell('drop_' + options.side(side))}"
        )
    return keep


def without_totals(name: str, part: Picked, options: Options) -> Table:
    table, other_rows, other_columns = part
    if options.keep_totals:
        return table
    with np.errstate(all="ignore"):
        if (columns := _keep_among(name, table, other_columns, "columns", options)) is not None:
            other_rows = np.broadcast_to(other_rows, table.shape[1])[columns]
            table = cut(table, None, columns)
        rows = _keep_among(name, table.T, other_rows, "rows", options)
    return table if rows is None else cut(table, rows, None)
