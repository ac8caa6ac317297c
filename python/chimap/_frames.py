"""Data frames, in and out. pandas is read directly, for its index and its sparse columns."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Sequence
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from ._dense import numbers_from, readable, reads_as_number, refuse_dask
from ._errors import InputError, place, quote, warn
from ._labels import plain
from ._options import choice
from ._types import Floats, Labels, LabelTuple

if TYPE_CHECKING:
    from numpy.typing import NDArray

Library: TypeAlias = Literal["pandas", "polars", "pyarrow"]
#: Values, row labels and column labels.
Parts: TypeAlias = tuple[Any, LabelTuple | None, LabelTuple | None]

_LIBRARIES = ("pandas", "polars", "pyarrow")


def _column_numbers(
    cells: NDArray[Any], column: int, rows: Labels | None, columns: Labels, remedy: str
) -> Floats:
    return numbers_from(cells, lambda row: place(row, column, rows, columns), remedy)


def _sparse_columns(frame: Any) -> Any:
    from scipy import sparse

    arrays = [column.array for _, column in frame.items()]
    offsets = np.cumsum([0, *(array.npoints for array in arrays)])
    values = np.concatenate([array.sp_values for array in arrays], dtype=np.float64)
    indices = np.concatenate([array.sp_index.to_int_index().indices for array in arrays])
    return sparse.csc_array((values, indices, offsets), shape=frame.shape)


def _read_pandas(frame: Any) -> Parts:
    rows, columns = plain(frame.index), plain(frame.columns)
    types = set(frame.dtypes)
    if all(isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in types):
        return readable(frame.to_numpy(None if len(types) == 1 else np.float64)), rows, columns
    sparse_type = sys.modules["pandas"].SparseDtype
    if all(isinstance(dtype, sparse_type) and dtype.kind in "biuf" for dtype in types):
        for j, (_, column) in enumerate(frame.items()):
            if column.array.npoints < len(column) and not _is_zero(column.array.fill_value):
                raise InputError(
                    f"{place(-1, j, rows, columns)}: the cells that this sparse column does not "
                    f"store are {column.array.fill_value}, not 0; if they are zeros, use fillna(0)"
                )
        return _sparse_columns(frame), rows, columns

    values = np.empty(frame.shape, order="F")
    remedy = "correct it, drop the column, or make it the row labels with set_index"
    for j, (_, column) in enumerate(frame.items()):
        if column.dtype.kind in "biuf":
            values[:, j] = column.to_numpy(np.float64, na_value=np.nan)
        else:
            values[:, j] = _column_numbers(column.to_numpy(object), j, rows, columns, remedy)
    return values, rows, columns


def _is_zero(value: object) -> bool:
    return isinstance(value, (int, float, np.number, np.bool_)) and bool(value == 0)


def is_text(dtype: Any) -> bool:
    """For a type of Narwhals."""
    import narwhals.stable.v2 as nw

    return dtype in (nw.String, nw.Categorical, nw.Enum)


def _read_with_narwhals(frame: Any) -> Parts:
    """These frames have no index, so a first column of text serves as one."""
    import narwhals.stable.v2 as nw

    schema = dict(frame.schema)
    rows = None
    first = next(iter(schema), None)
    if first is not None and is_text(schema[first]):
        del schema[first]
        rows = tuple(frame[first].to_list())
        words = [label for label in rows[:1000] if not reads_as_number(label)]
        if 0 < 10 * len(words) <= len(rows[:1000]) or len(words) == 1 < len(rows):
            warn(
                f"column {quote(first)} is text and was taken as the row labels, but nearly all "
                f"of it is numbers; if it holds counts, correct {quote(words[0])} and cast it"
            )
    columns = tuple(schema)
    values = np.empty((len(frame), len(columns)), order="F")
    remedy = "correct it, or drop the column; only the first column may hold row labels"
    for j, (name, dtype) in enumerate(schema.items()):
        if dtype.is_numeric() or dtype == nw.Boolean:
            values[:, j] = frame[name].cast(nw.Float64).to_numpy()
        else:
            cells = np.fromiter(frame[name].to_list(), dtype=object)
            values[:, j] = _column_numbers(cells, j, rows, columns, remedy)
    return values, rows, columns


def is_pandas_frame(table: object) -> bool:
    return isinstance(table, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def eager_frame(table: Any) -> Any:
    """A data frame as Narwhals wraps it, or None for anything else."""
    if not hasattr(type(table), "columns"):
        return None

    refuse_dask(table)

    import narwhals.stable.v2 as nw

    frame = nw.from_native(table, pass_through=True)
    if isinstance(frame, nw.LazyFrame):
        raise InputError("the data frame is lazy; collect or compute it first")
    return frame if isinstance(frame, nw.DataFrame) else None


def read_frame(table: Any) -> Parts | None:
    """The parts of a data frame, or None for anything else."""
    if is_pandas_frame(table):
        return _read_pandas(table)
    if (frame := eager_frame(table)) is None:
        return None
    if frame.implementation.is_pandas_like():
        return _read_pandas(frame.to_pandas())
    return _read_with_narwhals(frame)


def make_frame(
    values: Any, rows: Sequence[Hashable], columns: Sequence[Hashable], library: Library | None
) -> Any:
    """A frame of the named library, or of the first that is installed."""
    if library is not None:
        choice("library", library, _LIBRARIES)
    candidates = _LIBRARIES if library is None else (library,)
    found = next((name for name in candidates if find_spec(name) is not None), None)
    if found is None:
        raise ImportError(f"to_frame needs a data frame library: pip install {candidates[0]}")
    module = import_module(found)
    if found == "pandas":
        return module.DataFrame(values, index=list(rows), columns=list(columns), copy=True)

    names = [str(label) for label in columns]
    if len(set(names)) < len(names):
        raise InputError(f"{found} needs unique column labels; rename them, or use pandas")
    label_column = "label"
    while label_column in names:
        label_column += "_"
    data = {label_column: [str(label) for label in rows]}
    data.update(zip(names, np.array(values.T, order="C"), strict=True))
    return module.DataFrame(data) if found == "polars" else module.table(data)


def frame_of(columns: dict[str, Any], rows: Sequence[Hashable], library: Library | None) -> Any:
    return make_frame(np.column_stack(list(columns.values())), rows, list(columns), library)
