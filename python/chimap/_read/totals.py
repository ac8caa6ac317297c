"""Rows and columns that are totals of others, and would count everything twice."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from .._errors import name_points, warn
from .._sparse import is_sparse
from .._table import Table
from .options import Options
from .picks import cut

#: Words that make a label suspect, whatever its numbers.
_TOTAL_WORDS = (
    *("total", "sum", "gesamt", "totaal", "celkem", "razem", "yhteensä", "toplam"),
    *("итог", "всего", "合計", "合计", "总计", "總計", "합계"),
)
_SUSPECT = re.compile(
    r"(?<![^\W\d_])(?:sub|grand|row|col|ins)?"
    rf"(?:{'|'.join(_TOTAL_WORDS)})(?:s|e|es|me|ma|a|i|t|summe|о)?(?![^\W\d_])"  # noqa: RUF001
)
#: Names that are enough together with the right numbers.
_ALSO_NAMED = {"all", "tot", "overall", "margin", "ensemble", "somme", "soma", "totaux", "σ", "計"}
_MOST_FOR_RUNS = 300
_TOLERANCE = 1e-9


def _suspects(labels: Any) -> list[int]:
    if not labels or not isinstance(labels[0], str):
        return []
    # One search of all the labels together rules most tables out quickly.
    together = "\n".join(labels).lower()
    if not any(word[1] in together and word in together for word in _TOTAL_WORDS):
        return []
    spaced = (re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label).lower() for label in labels)
    return [k for k, label in enumerate(spaced) if _SUSPECT.search(label)]


def _line(values: Any, k: int) -> Any:
    return values[:, [k]].toarray()[:, 0] if is_sparse(values) else values[:, k]


def _equal(line: Any, sums: Any) -> bool:
    return bool(line.any()) and np.allclose(line, sums, rtol=_TOLERANCE, atol=0)


def _grand_totals(values: Any, sums: Any) -> list[int]:
    """The columns that are the sum of all the others. Each holds half of the whole table."""
    if values.shape[1] < 3:
        return []
    halves = np.flatnonzero(np.isclose(2 * sums, sums.sum(), rtol=_TOLERANCE, atol=0) & (sums > 0))
    return [k for k in halves[:2].tolist() if _equal(2 * _line(values, k), values.sum(axis=1))]


def _subtotals(values: Any, sums: Any) -> list[int]:
    """The columns that are the sum of a run of others, with too many values for that to be luck."""
    if len(sums) > _MOST_FOR_RUNS:
        return []
    # Equal columns have equal weighted sums, so only a few runs need to be compared in full.
    prints = np.sqrt(np.arange(2.0, values.shape[0] + 2)) @ values
    running, counts = np.append(0, prints.cumsum()), np.append(0, (sums != 0).cumsum())
    ends = np.searchsorted(running, running[:-1] + prints[:, None] * (1 - _TOLERANCE))
    ends = np.minimum(ends, len(sums))
    match = np.isclose(running[ends] - running[:-1], prints[:, None], rtol=_TOLERANCE, atol=0)
    found = set()
    for k, start in np.argwhere(match & (counts[ends] - counts[:-1] > 1)).tolist():
        line, end = _line(values, k), int(ends[k, start])
        if k not in found and not start <= k < end and len(np.unique(line[line > 0])) >= 4:
            found |= {k} if _equal(line, values[:, start:end].sum(axis=1)) else set()
    return sorted(found)


def _among_columns(name: str, table: Table, side: str, options: Options) -> Table:
    """`side` says what the table's columns are in the file."""
    values, labels, noun = table.values, table.column_labels, side[:-1]
    if getattr(options, options.side(side)) is not None:  # They were picked by name.
        return table
    with np.errstate(all="ignore"):
        sums = np.ones(values.shape[0]) @ values
        suspects, totals = _suspects(labels), _grand_totals(values, sums)
        for k in totals:
            if labels and (k in suspects or str(labels[k]).lower().strip("(.)") in _ALSO_NAMED):
                warn(
                    f"{name}: {name_points(noun, [k], labels)} is the sum of the others, and was "
                    f"set aside; {options.spell('keep_totals', True)} keeps it"
                )
                rest = cut(table, None, np.delete(np.arange(len(sums)), k))
                return _among_columns(name, rest, side, options)
        if values.shape[0] < 2 or np.count_nonzero(sums) < 3:
            totals = []
        found = sorted({*suspects, *totals, *_subtotals(values, sums)})
    if found:
        verdict = "look like totals" if found[1:] else "looks like a total"
        warn(
            f"{name}: {name_points(noun, found, labels)} {verdict}, which would count things "
            f"twice; if so, pass {options.spell('drop_' + options.side(side))}"
        )
    return table


def without_totals(name: str, table: Table, options: Options) -> Table:
    if options.keep_totals:
        return table
    table = _among_columns(name, table, "columns", options)
    return _among_columns(name, table.T, "rows", options).T
