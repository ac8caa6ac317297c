"""A table with a line for each row and a field for each column."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from .._errors import InputError, listing, quote, warn
from .._table import Table
from .._types import Labels
from .layout import LABEL_HEADING, Layout
from .numbers import Cells, check_blanks, read_cells
from .options import Options
from .picks import kept
from .sheet import BLANK, SAMPLED_RECORDS, WHOLE

_LONG_FORM = ("rows", "columns", "amounts")


def _starts_with_labels(layout: Layout, options: Options, notices: list[str]) -> bool:
    """Whether the first column holds row labels, which is in doubt only if they are numbers."""
    sheet, first, sample = layout.sheet, layout.first, layout.body[: 50 * SAMPLED_RECORDS]
    if (
        options.assume_labels
        or not layout.names[first]
        or LABEL_HEADING.search(layout.names[first])
    ):
        return True
    texts = sheet.texts(sample, [first])
    values, kinds = (array[:, 0] for array in sheet.numbers(sample, [first]))
    numbers = values[kinds < BLANK]
    padded = any(text[0] == "0" and text.isdecimal() for text in texts if len(text) > 1)
    if padded or 2 * len(numbers) <= np.count_nonzero(kinds != BLANK):
        return True
    start = f"{sheet.name}: the first {layout.column(first)} holds numbers"
    labels, data = options.spell("row_labels", True), options.spell("row_labels", False)
    if options.in_shell:
        labels = f"{labels} {layout.names[first]}"
    if len(set(texts)) < len(texts):
        notices.append(f"{start} that repeat, and was taken as data; for row labels, pass {labels}")
        return False
    if len(numbers) == len(texts) and not ((kinds == WHOLE).all() and (np.diff(numbers) > 0).all()):
        raise InputError(f"{start}; pass {labels} if they are row labels, and {data} if not")
    notices.append(f"{start}, and was taken as the row labels; if it is data, pass {data}")
    return True


def _label_field(layout: Layout, options: Options, notices: list[str]) -> int | None:
    if isinstance(options.row_labels, str):
        return layout.field_of(options.row_labels)
    if options.row_labels is None:
        return layout.first if _starts_with_labels(layout, options, notices) else None
    return layout.first if options.row_labels else None


def _refuse_records(layout: Layout, cells: Cells, options: Options) -> None:
    sample = layout.sheet.texts(layout.body[: 50 * SAMPLED_RECORDS], [layout.first])
    repeats = any(sample) and 4 * len(set(sample)) <= 3 * len(sample)
    if repeats and cells.text_fields and options.row_labels is None:
        names = [name for name in layout.names if name]
        raise InputError(
            f"{layout.sheet.name} looks like records, as its first column repeats; pass "
            f"{options.spell('long', _LONG_FORM)} with two or three of "
            f"{listing(map(quote, names), len(names))}, or for a table name its column of labels "
            f"with {options.spell('row_labels')}"
        )


def _note_text(layout: Layout, fields: list[int]) -> None:
    def example(field: int) -> str:
        texts = layout.sheet.texts(layout.body[:SAMPLED_RECORDS], [field])
        text = next(filter(None, texts), "")
        return layout.column(field) + f" ({quote(text[:30] + '...' * (len(text) > 30))})" * bool(
            text
        )

    if fields:
        shown = listing(map(example, fields), len(fields))
        warn(f"{layout.sheet.name}: set aside as text: {shown}")


def _note_repeats(name: str, labels: Sequence[object] | None, noun: str) -> None:
    # Sorted hashes rule repeats out several times sooner than a set of millions of labels would.
    hashes = np.sort(np.fromiter(map(hash, labels or ()), np.int64))
    if not (hashes[1:] == hashes[:-1]).any():
        return
    if repeated := [label for label, count in Counter(labels).items() if count > 1]:
        shown = listing(map(quote, repeated), len(repeated))
        warn(f"{name}: more than one {noun} is labelled {shown}; they were kept apart")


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


def read_wide(layout: Layout, options: Options) -> Table:
    sheet = layout.sheet
    if len(layout.fields) < 2:
        remedy = "" if sheet.is_excel else f"; if it has more, pass {options.spell('separator')}"
        raise InputError(f"{sheet.name} has only one column{remedy}")
    notices: list[str] = []
    label_field = _label_field(layout, options, notices)
    labels: Labels | None = None
    if label_field is not None:
        labels = tuple(sheet.texts(layout.body, [label_field]))
    if (rows := kept(labels, len(layout.body), "rows", options)) is not None:
        labels = tuple(map((labels or range(len(layout.body))).__getitem__, rows))
        layout = layout._replace(body=layout.body[rows])
    fields = [field for field in layout.fields if field != label_field]
    names = tuple(layout.names[field] for field in fields)
    if (columns := kept(names, len(names), "columns", options)) is not None:
        fields = [fields[k] for k in columns]
    if not fields or not len(layout.body):
        return Table(np.empty((len(layout.body), len(fields))))

    layout.check_lengths()
    drop = options.spell(f"drop_{options.side('columns')}")
    cells = read_cells(layout, fields, options, f", or leave the column out with {drop}")
    _refuse_records(layout, cells, options)
    cells = _named_cells(layout, cells, options)
    if not cells.fields:
        example = layout.cell(0, fields[0])
        raise InputError(
            f"{sheet.name} has no column of numbers ({layout.column(fields[0])} starts with "
            f"{quote(example)}); for records pass {options.spell('long', _LONG_FORM[:2])}, and "
            "for answers to questions use mca"
        )
    check_blanks(layout, cells, options)
    for notice in notices:
        warn(notice)
    _note_text(layout, cells.text_fields)
    table = Table(cells.values, None, [layout.names[field] for field in cells.fields])
    table.row_labels = labels
    _note_repeats(sheet.name, labels, "row")
    _note_repeats(sheet.name, table.column_labels, "column")
    return table
