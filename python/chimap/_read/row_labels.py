"""Which column of a wide table holds the labels of its rows."""

from __future__ import annotations

import numpy as np

from .._base.errors import InputError
from .._inputs.strays import is_label_heading
from .layout import Layout
from .options import Options
from .sheet import BLANK, WHOLE, WORDS

#: The rows that decide.
SAMPLED_ROWS = 10_000


def _distinct_words(layout: Layout) -> int | None:
    """The first field that has a different text in every row."""
    sample = layout.body[:SAMPLED_ROWS]
    kinds = layout.sheet.numbers(sample[:20], layout.fields)[1]
    for k in np.flatnonzero((kinds == WORDS).all(axis=0))[:20].tolist():
        if len(set(layout.sheet.texts(sample, [layout.fields[k]]))) == len(sample):
            return layout.first + int(k)
    return None


def _infer(layout: Layout, options: Options) -> tuple[int | None, str | None]:
    """It is the first column, unless that holds numbers under an ordinary heading."""
    sheet, first, sample = layout.sheet, layout.first, layout.body[:SAMPLED_ROWS]
    if not layout.names[first] or is_label_heading(layout.names[first]):
        return first, None
    texts = sheet.texts(sample, [first])
    values, kinds = (array[:, 0] for array in sheet.numbers(sample, [first]))
    numbers = values[kinds < BLANK]
    padded = any(text[0] == "0" and text.isdecimal() for text in texts if len(text) > 1)
    if padded or 2 * len(numbers) <= np.count_nonzero(kinds != BLANK):
        return first, None

    start = f"{sheet.name}: the first {layout.column(first)} holds numbers"
    as_labels = options.spell("row_labels", layout.names[first])
    as_data = options.spell("row_labels", False)
    repeats, whole = len(set(texts)) < len(texts), (kinds[kinds < BLANK] == WHOLE).all()
    if (repeats or not whole) and (other := _distinct_words(layout)) is not None:
        return other, (
            f"{start} and was taken as data, with {layout.column(other)} as the row labels; if "
            f"that is wrong, pass {as_labels}"
        )
    if repeats:
        return None, f"{start} that repeat, and was taken as data; for row labels, pass {as_labels}"
    if len(numbers) == len(texts) and not (whole and (np.diff(numbers) > 0).all()):
        raise InputError(f"{start}; pass {as_labels} if they are row labels, and {as_data} if not")
    return first, f"{start}, and was taken as the row labels; if it is data, pass {as_data}"


def label_field(layout: Layout, options: Options) -> tuple[int | None, str | None]:
    """The field or None, and a notice if that was in doubt."""
    if options.row_labels is None:
        return _infer(layout, options)
    if isinstance(options.row_labels, str):
        return layout.field_of(options.row_labels), None
    return layout.first if options.row_labels else None, None
