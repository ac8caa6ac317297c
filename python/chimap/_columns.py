"""The columns of a frame, a series, an array, nested lists or a dictionary."""

from __future__ import annotations

import sys
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

import numpy as np

from ._dense import refuse_dask
from ._errors import InputError, quote
from ._frames import eager_frame, is_pandas_frame, is_text
from ._labels import of_index
from ._sparse import is_sparse
from ._table import Table
from ._types import Labels

if TYPE_CHECKING:
    from numpy.typing import NDArray

#: Whether a frame without an index has row labels in its first column, given its name and text.
LabelRule: TypeAlias = Callable[[str, Labels], bool]


class Column(NamedTuple):
    #: Its position, if it came without a name.
    name: Hashable
    library: Literal["pandas", "narwhals", "numpy"]
    cells: Any
    rows: Labels | None


def all_different(_: str, cells: Labels) -> bool:
    return len(set(cells)) == len(cells)


def _series(name: Hashable, column: Any) -> Column | None:
    """A series of a data frame library, or None for anything else."""
    pandas = sys.modules.get("pandas")
    if pandas is not None and isinstance(column, pandas.Series):
        return Column(name, "pandas", column, of_index(column.index))
    if pandas is not None and isinstance(column, pandas.api.extensions.ExtensionArray):
        return Column(name, "pandas", pandas.Series(column), None)
    if type(column).__module__.partition(".")[0] not in ("polars", "pyarrow"):
        return None

    import narwhals.stable.v2 as nw

    series = nw.from_native(column, series_only=True, pass_through=True)
    return Column(name, "narwhals", series, None) if isinstance(series, nw.Series) else None


def _as_array(given: Any) -> NDArray[Any]:
    """Lists become objects, as one string would otherwise turn their numbers into text."""
    if "numpy.ma" in sys.modules and np.ma.is_masked(given):
        return np.array(given.tolist(), dtype=object)
    if isinstance(given, (list, tuple)):
        with suppress(ValueError):
            if (array := np.asarray(given)).dtype.kind in "iuf":
                return array
        return np.array(given, dtype=object)
    return np.asarray(given)


def _entry(name: Hashable, column: Any, noun: str) -> Column:
    if series := _series(name, column):
        return series
    if (array := _as_array(column)).ndim != 1:
        raise InputError(f"{noun} {quote(name)} must have one value for each row")
    return Column(name, "numpy", array, None)


def _of_frame(frame: Any, holds_labels: LabelRule) -> list[Column]:
    names, rows = list(frame.columns), None
    if len(names) > 1 and is_text(frame.schema[names[0]]):
        cells = tuple(frame[names[0]].to_list())
        if holds_labels(names[0], cells):
            names, rows = names[1:], cells
    return [Column(name, "narwhals", frame[name], rows) for name in names]


def find_columns(data: Any, noun: str, holds_labels: LabelRule) -> tuple[list[Column], bool]:
    """The columns, and whether they came with names."""
    refuse_dask(data)
    if is_pandas_frame(data):
        index = of_index(data.index)
        return [Column(name, "pandas", column, index) for name, column in data.items()], True
    if isinstance(data, Mapping) and not is_sparse(data):  # SciPy's DOK format is a dictionary.
        return [_entry(name, column, noun) for name, column in data.items()], True
    if (frame := eager_frame(data)) is not None:
        return _of_frame(frame, holds_labels), True
    name = getattr(data, "name", None)
    named = name is not None and name != ""
    if series := _series(name if named else 0, data):
        return [series], named

    rows = names = None
    if isinstance(data, Table) or is_sparse(data):
        data = Table(data)
        rows, names = data.row_labels, data.column_labels
    array = _as_array(data)
    if array.ndim == 1 and array.dtype.names:
        return [_entry(name, array[name], noun) for name in array.dtype.names], True
    if array.ndim not in (1, 2):
        raise InputError(
            f"expected each {noun} as a column of a data frame, an array or a dictionary; got "
            f"{quote(data)}"
        )
    by_column = array[None, :] if array.ndim == 1 else array.T
    columns = [
        Column(j if names is None else names[j], "numpy", column, rows)
        for j, column in enumerate(by_column)
    ]
    return columns, names is not None
