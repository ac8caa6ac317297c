"""Which column of a wide table holds the labels of its rows."""

from __future__ import annotations

import numpy as np

from .._base.errors import InputError
from .._inputs.strays import is_label_heading
from .cover_scales import cover_values
from .layout import Declared, Layout
from .numbers import FOR_NOTHING
from .options import Options
from .sheet import BLANK, WHOLE, WORDS

#: The rows that decide.
SAMPLED_ROWS = 10_000


def _distinct_words(layout: Layout) -> int | None:
    """The first field that has a different text in every row."""
    sample, fields = layout.body[:SAMPLED_ROWS], layout.fields
    kinds = layout.sheet.numbers(sample[:20], fields)[1]
    for k in np.flatnonzero((kinds == WORDS).all(axis=0))[:20].tolist():
        if len(set(layout.sheet.texts(sample, [fields[k]]))) == len(sample):
            return int(fields[k])
    return None


def _infer(layout: Layout, options: Options) -> tuple[int | None, str | None]:
    """It is the first column, unless that holds numbers under an ordinary heading."""
    sheet, first, sample = layout.sheet, layout.first, layout.body[:SAMPLED_ROWS]
    heading, kind = layout.names[first], layout.declared.get(first, Declared()).kind
    is_commented = heading.startswith("# ") and not is_label_heading(heading[2:])
    if not is_commented and (
        not heading or is_label_heading(heading) or kind in ("text", "categories")
    ):
        return first, None
    texts = sheet.texts(sample, [first])
    if options.cover is not None:
        codes = {*cover_values(options.cover, "cover"), *FOR_NOTHING}
        if codes.issuperset(texts) and not all(map(str.isdecimal, texts)):
            raise InputError(
                f"{sheet.name}: the first {layout.column(first)} holds cover codes; name the "
                f"column of labels with {options.spell('row_labels')}, or pass "
                f"{options.spell('row_labels', False)}"
            )
    values, kinds = (array[:, 0] for array in sheet.numbers(sample, [first]))
    numbers = values[kinds < BLANK]
    padded = any(text[0] == "0" and text.isdecimal() for text in texts if len(text) > 1)
    if padded or 2 * len(numbers) <= np.count_nonzero(kinds != BLANK):
        return first, None

    start = f"{sheet.name}: the first {layout.column(first)} holds numbers"
    as_labels = options.spell("row_labels", layout.names[first])
    as_data = options.spell("row_labels", False)
    repeats, whole = len(set(texts)) < len(texts), (kinds[kinds < BLANK] == WHOLE).all()
    if kind == "numbers" and not (len(numbers) > 3 and (np.diff(numbers) == 1).all()):
        rise = (
            len(numbers) > 2
            and (numbers == np.rint(numbers)).all()
            and (np.diff(numbers) > 0).all()
        )
        notice = f"{start} that rise, and was taken as data; for row labels, pass {as_labels}"
        return _distinct_words(layout), notice if rise else None
    if options.sum_repeats and whole:
        return first, f"{start}, and was taken as the row labels; if it is data, pass {as_data}"
    if (repeats or not whole) and (other := _distinct_words(layout)) is not None:
        return other, (
            f"{start} and was taken as data, with {layout.column(other)} as the row labels; if "
            f"that is wrong, pass {as_labels}"
        )
    if repeats:
        return None, f"{start} that repeat, and was taken as data; for row labels, pass {as_labels}"
    if len(numbers) == len(texts) and not (whole and (np.diff(numbers) > 0).all()):
        if is_commented:
            return None, f"{start}, and was taken as data; for row labels, pass {as_labels}"
        raise InputError(f"{start}; pass {as_labels} if they are row labels, and {as_data} if not")
    return first, f"{start}, and was taken as the row labels; if it is data, pass {as_data}"


def label_field(layout: Layout, options: Options) -> tuple[int | None, str | None]:
    """The field or None, and a notice if that was in doubt."""
    if options.row_labels is None:
        return _infer(layout, options) if layout.labels is None else (layout.labels, None)
    if isinstance(options.row_labels, str):
        return layout.field_of(options.row_labels), None
    return layout.first if options.row_labels else None, None
