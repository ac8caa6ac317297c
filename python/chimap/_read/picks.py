"""The rows and the columns that the user picked or dropped."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import InputError, warn
from .._base.types import Labels, Positions
from .._inputs.roles import cut_parts
from .._inputs.subsets import resolve_subset
from .._inputs.table import Table, take_apart
from .layout import Layout
from .options import Options
from .patterns import expanded, is_pattern


class Picked(NamedTuple):
    """A table, and the sums of what was left out of it, which its totals would still include."""

    table: Table
    other_rows: Any
    other_columns: Any


def named(chosen: Any, labels: Labels | None, count: int, noun: str, name: str) -> list[int]:
    """Like `resolve_subset`, also for one label, for patterns, and for positions typed as text."""
    if isinstance(chosen, (str, re.Pattern)):
        chosen = [chosen]
    if labels is not None and isinstance(chosen, (list, tuple)) and any(map(is_pattern, chosen)):
        chosen = expanded(chosen, labels)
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


def kept_lines(layout: Layout, labels: Labels | None, options: Options) -> Positions | None:
    """`kept` for a sheet's rows. A user may drop its subheaders by hand, though they are gone."""
    sheet, side, extra = layout.sheet, options.side("rows"), len(layout.subheaders)
    option, count = f"drop_{side}", len(layout.body)
    if not extra or (dropped := getattr(options, option)) is None:
        return kept(labels, count, "rows", options)
    names = [dropped] if isinstance(dropped, str) else dropped
    if isinstance(names, (list, tuple)) and all(isinstance(name, str) for name in names):
        gone = {
            text for own in layout.subheaders for text in (*sheet.fields(own), str(own["line"]))
        }
        rest: Any = {option: [name for name in names if name not in gone or name in (labels or ())]}
        return kept(labels, count, "rows", options._replace(**rest))
    with suppress(InputError):
        rows = kept(None, count + extra, "rows", options)
        if rows is not None and rows.min(initial=extra) >= extra:
            warn(
                f"{sheet.where(layout.subheaders[0])} is part of the header, and {option} was "
                "taken to count from it; to drop the first rows below it, give their labels"
            )
            return rows - extra
    return kept(labels, count, "rows", options)


def cut(table: Table, rows: Any, columns: Any) -> Table:
    """Some rows and columns, by position; None is all. Those without labels get their positions."""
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
