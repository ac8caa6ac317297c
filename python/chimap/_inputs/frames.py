"""Data frames and xarrays as tables of numbers."""

from __future__ import annotations

import sys
from typing import Any, TypeAlias

import numpy as np

from .. import _core
from .._base.errors import InputError, place, quote, warn
from .._base.types import Floats, Labels, LabelTuple
from .arrays import gathered
from .blocks import pandas_block, polars_block
from .containers import Frame, is_pandas_frame, native_frame, open_frame
from .dense import dense_array, numbers_from, readable, reads_as_number
from .labels import is_default, of_index, plain, same
from .pandas_storage import column_types, columns_of, lone_block
from .series import cells_of, coordinate, is_of
from .sparse import compressed
from .strays import is_identifier_name, suspects_among, warn_of_strays

#: Values, row labels and column labels.
Parts: TypeAlias = tuple[Any, LabelTuple | None, LabelTuple | None]


def _as_tuple(labels: Labels | None) -> LabelTuple | None:
    return tuple(labels) if isinstance(labels, range) else labels


def _numbers(frame: Frame, remedy: str) -> Floats:
    values = np.empty((frame.length, len(frame.names)), order="F")
    for j, column in enumerate(frame.columns):
        own = cells_of(column)
        if own.levels is None and own.values.dtype.kind in "biuf":
            values[:, j] = own.values
        else:
            cells = np.fromiter(own.objects(), object, frame.length)
            values[:, j] = numbers_from(
                cells, lambda row, j=j: place(row, j, frame.rows, frame.names), remedy
            )
    return values


def _sparse_columns(frame: Any) -> Any:
    from scipy import sparse

    arrays = [column.array for _, column in frame.items()]
    offsets = np.cumsum([0, *(array.npoints for array in arrays)])
    values = np.concatenate([array.sp_values for array in arrays], dtype=np.float64)
    indices = np.concatenate([array.sp_index.to_int_index().indices for array in arrays])
    return sparse.csc_array((values, indices, offsets), shape=frame.shape)


def read_pandas(frame: Any, review: bool) -> Parts:
    """`read_frame` for pandas, which is read directly, for speed and for its sparse columns."""
    index, names = of_index(frame.index), of_index(frame.columns)
    rows = tuple(index) if isinstance(index, range) else index
    columns = tuple(names) if isinstance(names, range) else names
    block = pandas_block(frame)
    values = _by_columns(frame, rows, columns) if block is None else readable(block)
    # A range has no name that could give cause.
    if review and (suspects_among(columns) or (rows is index and suspects_among(rows))):
        warn_of_strays(values, rows, columns)
    return values, rows, columns


def borrow_pandas(frame: Any) -> Parts:
    """`read_pandas` without a review, for values that will not be changed or kept."""
    if (block := lone_block(frame)) is None or not _core.readable(block):
        return read_pandas(frame, False)
    return block, _as_tuple(of_index(frame.index)), _as_tuple(of_index(frame.columns))


def _by_columns(frame: Any, rows: Labels, columns: Labels) -> Any:
    sparse_type = sys.modules["pandas"].SparseDtype
    if all(
        isinstance(dtype, sparse_type) and dtype.kind in "biuf" for dtype in column_types(frame)
    ):
        for j, (_, column) in enumerate(frame.items()):
            if column.array.npoints < len(column) and not _is_zero(column.array.fill_value):
                raise InputError(
                    f"{place(-1, j, rows, columns)}: the cells that this sparse column does not "
                    f"store are {column.array.fill_value}, not 0; if they are zeros, use fillna(0)"
                )
        return _sparse_columns(frame)

    remedy = "correct it, drop the column, or make it the row labels with set_index"
    cells = Frame(plain(frame.columns), columns_of(frame), len(frame), rows)
    return _numbers(cells, remedy)


def read_row(series: Any, labels: Labels, wanted: Labels | None) -> Parts | None:
    """A pandas series of numbers with just the `wanted` labels, as the frame of that one row.

    None for any other series, of which pandas must build that frame.
    """
    name, dtype = series.name, series.dtype
    if not (is_of(series, "pandas", "Series") and isinstance(dtype, np.dtype)):
        return None
    if dtype.kind not in "iuf" or not (name is None or type(name) in (str, int)):
        return None
    if not wanted or not same(labels, wanted) or is_default(labels):
        return None
    return readable(series.to_numpy()[None]), (0 if name is None else name,), _as_tuple(labels)


def _is_zero(value: object) -> bool:
    return isinstance(value, (int, float, np.number, np.bool_)) and bool(value == 0)


def _holds_labels(names: LabelTuple, rows: Labels) -> bool:
    words = [label for label in rows[:1000] if not reads_as_number(label)]
    if not words and not is_identifier_name(names[0]):
        numbers = np.array(rows[:1000], np.float64)
        if not (np.diff(numbers) > 0).all():
            warn(
                f"column {quote(names[0])} is text or categories, and was taken as the row labels, "
                "but holds numbers; if they are counts, cast it, and if not, name it 'id'"
            )
    elif 0 < 10 * len(words) <= len(rows[:1000]) or len(words) == 1 < len(rows):
        warn(
            f"column {quote(names[0])} is text and was taken as the row labels, but nearly all "
            f"of it is numbers; if it holds counts, correct {quote(words[0])} and cast it"
        )
    return True


def _read_polars(frame: Any) -> Parts | None:
    """None unless it is numbers, after a first column of labels if it has one."""
    if (values := polars_block(frame)) is not None:
        return values, None, tuple(frame.columns)
    if frame.width < 2:
        return None
    rest = frame.clone()  # This copies no cell, and `drop` would plan a query.
    first = rest.drop_in_place(frame.columns[0])
    if (values := polars_block(rest)) is None:
        return None
    rows = Frame((first.name,), [first], len(first), None, True).with_labels(_holds_labels).rows
    return None if rows is None else (values, _as_tuple(rows), tuple(rest.columns))


def labels_of_array(array: Any) -> tuple[LabelTuple | None, LabelTuple | None]:
    """The row labels and the column labels of a 2-D xarray."""
    rows, columns = (_as_tuple(coordinate(array, dimension)) for dimension in array.dims)
    return rows, columns


def _read_data_array(array: Any) -> Parts:
    array = gathered(array)
    if array.ndim != 2:
        return dense_array(array), None, None  # It refuses them.
    cells, (rows, columns) = array.data, labels_of_array(array)
    if hasattr(cells, "tocsr"):  # PyData's sparse.
        return compressed(cells.tocsr()), rows, columns
    if cells.dtype.kind not in "biuf":
        remedy = "correct it, or drop its row or column"
        cells = numbers_from(np.asarray(cells), lambda i, j: place(i, j, rows, columns), remedy)
    return dense_array(cells), rows, columns


def read_frame(table: Any, review: bool) -> Parts | None:
    """The parts of a data frame or an xarray, or None for anything else.

    `review` warns of rows and columns that do not seem to be data.
    """
    stored: LabelTuple = ()
    if is_pandas_frame(native := native_frame(table)):
        return read_pandas(native, review)
    if is_of(native, "polars", "DataFrame") and (whole := _read_polars(native)) is not None:
        parts = whole
    elif is_of(table, "xarray", "DataArray"):
        parts = _read_data_array(table)
    elif (frame := open_frame(table if native is None else native)) is not None:
        remedy = "correct it, or drop the column"
        remedy += "; only the first column may hold row labels" * frame.lacks_index
        frame = frame.with_labels(_holds_labels)
        parts = _numbers(frame, remedy), _as_tuple(frame.rows), frame.names
        stored = frame.stored_index
    else:
        return None
    if review:
        warn_of_strays(*parts, stored)
    return parts
