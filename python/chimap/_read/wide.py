"""A table with a line for each row and a field for each column."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.errors import InputError, listing, quote, warn
from .._base.types import LabelTuple
from .._inputs.table import Table
from .cover import read_amounts
from .layout import Layout
from .numbers import Cells, check_blanks
from .options import Options
from .picks import Picked, kept, kept_lines
from .records import lacks_header
from .repeats import note_repeats, takes_a_rank
from .row_labels import SAMPLED_ROWS, label_field
from .sheet import BLANK, SAMPLED_RECORDS
from .source import check_cells

_LONG_FORM = ("rows", "columns", "amounts")


def _refuse_records(layout: Layout, cells: Cells, options: Options) -> None:
    if not cells.text_fields or options.row_labels is not None or layout.labels is not None:
        return
    sample = layout.sheet.texts(layout.body[:SAMPLED_ROWS], [layout.first])
    repeats = not options.sum_repeats and any(sample) and 4 * len(set(sample)) <= 3 * len(sample)
    if repeats or (len(cells.fields) == 1 and len(cells.text_fields) > 1):
        names = [name for name in layout.names if name]
        if options.header is None and lacks_header(layout, [layout.first, *cells.text_fields]):
            raise InputError(
                f"{layout.sheet.name} looks like records without a header; pass "
                f"{options.spell('header', False)} and {options.spell('long', _LONG_FORM)}, whose "
                "names are then '1', '2' and so on"
            )
        raise InputError(
            f"{layout.sheet.name} looks like records; pass {options.spell('long', _LONG_FORM)} "
            f"with two or three of {listing(map(quote, names), len(names))}, or for a table name "
            f"its column of labels with {options.spell('row_labels')}"
        )


def _refuse_misnamed(layout: Layout, fields: Sequence[int], role: str, options: Options) -> None:
    """For columns that exist but are not in the table, which an option cannot name for it."""
    side = options.side("columns")
    for option in (f"supplementary_{side}", side, f"drop_{side}"):
        chosen = getattr(options, option)
        if isinstance(chosen, (str, list, tuple)):
            names = [chosen] if isinstance(chosen, str) else chosen
            if found := [j for j in fields if layout.names[j] in names]:
                raise InputError(
                    f"{layout.sheet.name}: {layout.column(found[0])} {role}; take it out of "
                    f"{options.spell(option)}"
                )


def _unused_corner(
    layout: Layout, labels: LabelTuple | None, cells: Cells, options: Options
) -> Any:
    """The cells where supplementary rows and columns meet, which nothing reads; or None."""
    rows, columns = (set(options.supplementary(side)) for side in ("rows", "columns"))
    if not rows or not columns:
        return None
    return np.outer(
        [label in rows for label in labels or map(str, range(len(layout.body)))],
        [layout.names[field] in columns for field in cells.fields],
    )


def _note_text(layout: Layout, fields: list[int]) -> None:
    def example(field: int) -> str:
        texts = layout.sheet.texts(layout.body[:SAMPLED_RECORDS], [field])
        text = next(filter(None, texts), "")
        start = text[:30] + "..." * (len(text) > 30)
        return f"{layout.column(field)} ({quote(start)})" if text else layout.column(field)

    if fields:
        shown = listing(map(example, fields), len(fields))
        warn(f"{layout.sheet.name}: set aside as text: {shown}")


def _named_cells(layout: Layout, cells: Cells, options: Options) -> Cells:
    """Without the empty columns that space a sheet out."""
    unnamed = [k for k, field in enumerate(cells.fields) if not layout.names[field]]
    if not unnamed:
        return cells
    if used := [k for k in unnamed if (cells.kinds[:, k] != BLANK).any()]:
        raise InputError(
            f"{layout.sheet.name}: {layout.column(cells.fields[used[0]])} has numbers but no "
            f"label; give it one, or pass {options.spell('skip_lines')} if the labels are lower"
        )
    fields = [field for field in cells.fields if layout.names[field]]
    values, kinds = np.delete(cells.values, unnamed, 1), np.delete(cells.kinds, unnamed, 1)
    return Cells(fields, values, kinds, cells.text_fields)


def read_wide(layout: Layout, options: Options) -> Picked:
    sheet, other_rows = layout.sheet, layout.body[:0]
    if len(layout.fields) < 2:
        remedy = "" if sheet.is_excel else f"; if it has more, pass {options.spell('separator')}"
        raise InputError(f"{sheet.name} has only one column{remedy}")
    labelled, notice = label_field(layout, options)
    if labelled != layout.first and layout.names[layout.first].startswith("# "):
        headings = layout.names.copy()
        headings[layout.first] = headings[layout.first][2:]
        layout = layout._replace(names=headings)
    labels: LabelTuple | None = None
    if labelled is not None:
        labels = tuple(sheet.texts(layout.body, [labelled]))
    if (rows := kept_lines(layout, labels, options)) is not None:
        labels = tuple(map((labels or range(len(layout.body))).__getitem__, rows))
        layout, other_rows = layout._replace(body=layout.body[rows]), np.delete(layout.body, rows)
    fields = [field for field in layout.fields if field != labelled]
    other_fields: list[int] = []
    names = tuple(layout.names[field] for field in fields)
    if labelled is not None and layout.names[labelled] not in names:
        _refuse_misnamed(layout, [labelled], "holds the row labels", options)
    if (columns := kept(names, len(names), "columns", options)) is not None:
        fields, other_fields = [fields[k] for k in columns], np.delete(fields, columns).tolist()
    if not fields or not len(layout.body):
        raise InputError(f"{sheet.name}: no rows or no columns are left to read")

    layout.check_lengths()
    drop = options.spell(f"drop_{options.side('columns')}")
    cells = read_amounts(layout, fields, options, f", or leave the column out with {drop}")
    _refuse_records(layout, cells, options)
    cells = _named_cells(layout, cells, options)
    if not cells.fields:
        example = layout.cell(0, fields[0])
        raise InputError(
            f"{sheet.name} has no column of numbers ({layout.column(fields[0])} starts with "
            f"{quote(example)}); for records pass {options.spell('long', _LONG_FORM[:2])}, and "
            "for answers to questions use mca"
        )
    only_supplementary = options._replace(rows=None, columns=None)
    _refuse_misnamed(layout, cells.text_fields, "holds text, and not amounts", only_supplementary)
    check_blanks(layout, cells, options, unused=_unused_corner(layout, labels, cells, options))
    if notice is not None:
        warn(notice)
    _note_text(layout, cells.text_fields)
    table = Table(cells.values, None, [layout.names[field] for field in cells.fields])
    table.row_labels = labels
    hint = f", and records need {options.spell('long', _LONG_FORM)}" * (len(layout.fields) <= 3)
    if not takes_a_rank(options):
        if labelled is not None:
            note_repeats(sheet.name, labels or (), "row", options, hint)
        note_repeats(sheet.name, table.column_labels or (), "column", options)
    check_cells(sheet.name, len(layout.body) + len(other_rows), len(names))
    return Picked(
        table,
        sheet.numbers(other_rows, cells.fields)[0].sum(axis=0),
        sheet.numbers(layout.body, other_fields)[0].sum(axis=1) if other_fields else 0.0,
    )
