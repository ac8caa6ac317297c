"""Long form: a record for each individual or amount, with its row and its column."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.errors import InputError, quote, warn
from .._inputs.dense import MOST_DENSE_CELLS
from .._inputs.levels import warn_of_twins
from .._inputs.table import Table
from .cover import read_amounts
from .layout import Layout
from .numbers import check_blanks
from .options import Options
from .row_labels import SAMPLED_ROWS


def from_entries(amounts: Any, rows: Any, columns: Any, shape: tuple[int, int]) -> Any:
    """Repeated entries add up. A large table is sparse."""
    if shape[0] * shape[1] <= MOST_DENSE_CELLS:
        cells = np.asarray(rows, np.int64) * shape[1] + columns
        return np.bincount(cells, amounts, shape[0] * shape[1]).reshape(shape)

    from scipy import sparse

    return sparse.csr_array((amounts, (rows, columns)), shape=shape)


def _labels(layout: Layout, field: int) -> tuple[Any, list[str]]:
    """In order of appearance."""
    codes, labels = layout.sheet.levels(layout.body, [field])
    if "" in labels:
        row = int((codes == labels.index("")).argmax())
        raise InputError(f"{layout.place(row, field)}: the label is blank; fill it in")
    warn_of_twins(f"{layout.sheet.name}, {layout.column(field)}", labels)
    return codes[:, 0], labels


def lacks_header(layout: Layout, fields: Sequence[int]) -> bool:
    """Whether the heading of one of these columns of labels is a label further down."""
    sample = layout.body[:SAMPLED_ROWS]
    return not layout.declared and any(
        layout.names[j] and layout.names[j] in layout.sheet.levels(sample, [j])[1] for j in fields
    )


def read_records(layout: Layout, names: Sequence[str], options: Options) -> Table:
    fields = [layout.field_of(name) for name in names]
    layout.check_lengths()
    (rows, row_labels), (columns, column_labels) = (_labels(layout, j) for j in fields[:2])
    if options.header is None and lacks_header(layout, fields[:2]):
        warn(
            f"{layout.sheet.name}: the header looks like a record, and was not counted; if it is "
            f"one, pass {options.spell('header', False)}, and name the columns '1', '2' and so on"
        )
    amounts = np.ones(len(rows))
    if len(fields) == 3:
        cells = read_amounts(layout, fields[2:], options, "", strict=True)
        if cells.text_fields:
            raise InputError(
                f"{layout.place(0, fields[2])}: the amounts are text, such as "
                f"{quote(layout.cell(0, fields[2]))}; name only two columns to count the records"
            )
        check_blanks(layout, cells, options, may_be_zero=False)
        amounts = cells.values[:, 0]
        if amounts.min() < 0:  # A sum would hide it, and it is often a code for "not known".
            at = cells.first(amounts < 0)
            raise InputError(f"{layout.place(*at)}: {layout.cell(*at)} is negative; correct it")
    shape = len(row_labels), len(column_labels)
    return Table(from_entries(amounts, rows, columns, shape), row_labels, column_labels)
