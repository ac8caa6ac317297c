"""The rows and the columns that the user picked or dropped."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .._base.types import Labels, Positions
from .._inputs.roles import cut_parts
from .._inputs.subsets import resolve_subset
from .._inputs.table import Table, take_apart
from .options import Options


class Picked(NamedTuple):
    """A table, and the sums of what was left out of it, which its totals would still include."""

    table: Table
    other_rows: Any
    other_columns: Any


def named(chosen: Any, labels: Labels | None, count: int, noun: str, name: str) -> list[int]:
    """Like `resolve_subset`, for one label too, and for positions that were typed in a shell."""
    if isinstance(chosen, str):
        chosen = [chosen]
    if labels is None and isinstance(chosen, list):
        chosen = [int(k) if isinstance(k, str) and k.isdecimal() else k for k in chosen]
    return resolve_subset(chosen, labels, count, noun, name)


def kept(labels: Labels | None, count: int, side: str, options: Options) -> Positions | None:
    """Of the file's "rows" or "columns", in the file's order; None for all."""
    side = options.side(side)
    mask = None
    for name, keeps in ((side, True), (f"drop_{side}", False)):
        if (chosen := getattr(options, name)) is not None:
            mask = np.full(count, not keeps) if mask is None else mask
            option = options.spell(name) if options.in_shell else name
            mask[named(chosen, labels, count, side[:-1], option)] = keeps
    return None if mask is None else np.flatnonzero(mask)


def cut(table: Table, rows: Any, columns: Any) -> Table:
    """See `cut_parts`."""
    values, *labels = cut_parts(take_apart(table), rows, columns)
    return Table(values, *(None if own is None else tuple(own) for own in labels))


def picked(table: Table, options: Options) -> Picked:
    rows = kept(table.row_labels, table.shape[0], "rows", options)
    columns = kept(table.column_labels, table.shape[1], "columns", options)
    part = cut(table, rows, columns)
    return Picked(
        part,
        0.0 if rows is None else cut(table, None, columns).sum(axis=0) - part.sum(axis=0),
        0.0 if columns is None else cut(table, rows, None).sum(axis=1) - part.sum(axis=1),
    )
