"""The columns of a frame, a series, an array, nested lists, records or a dictionary."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from .._base.errors import InputError, quote
from .._base.types import Labels, LabelTuple
from .arrays import gathered, is_nested, refuse_dask, unmasked
from .containers import open_frame, rows_as_frame
from .series import coordinate, is_of, is_series, own_labels
from .sparse import is_sparse
from .table import Table

if TYPE_CHECKING:
    from numpy.typing import NDArray

#: Whether some columns of a frame without an index are its row labels, given their names, those
#: labels, and the number of the other columns.
LabelRule: TypeAlias = Callable[[LabelTuple, Labels, int], bool]


class Column(NamedTuple):
    #: Its position, if it came without a name.
    name: Hashable
    #: As `cells_of` takes it.
    series: Any
    rows: Labels | None
    is_stored_index: bool = False


def _as_array(given: Any) -> NDArray[Any]:
    """Lists become objects, as one string would otherwise turn their numbers into text."""
    cells = unmasked(given, as_numbers=False)
    if not is_nested(cells):
        return cells  # type: ignore[no-any-return]
    with suppress(ValueError):
        array = np.asarray(cells)
        if array.dtype.kind in "iu" or (array.dtype.kind == "f" and not (abs(array) > 2**53).any()):
            return array
    try:
        return np.array(cells, dtype=object)
    except ValueError:
        return np.fromiter(cells, object, len(cells))


def _entry(name: Hashable, column: Any, noun: str) -> Column:
    if is_series(column):
        return Column(name, column, own_labels(column))
    if (array := _as_array(column)).ndim != 1:
        raise InputError(f"{noun} {quote(name)} must have one value for each row")
    return Column(name, array, None)


def _of_records(records: Any) -> dict[Hashable, NDArray[Any]]:
    """A key that a record lacks is a missing value."""
    names = dict.fromkeys(name for record in records for name in record)
    return {
        name: np.fromiter((record.get(name) for record in records), object, len(records))
        for name in names
    }


def find_columns(data: Any, noun: str, holds_labels: LabelRule) -> tuple[list[Column], bool]:
    """The columns, and whether they came with names."""
    if type(data) is np.ndarray and data.ndim == 2 and data.dtype.kind in "biuf":  # For speed.
        return [Column(j, column, None) for j, column in enumerate(data.T)], False
    refuse_dask(data)
    data = rows_as_frame(gathered(data))
    if (whole := open_frame(data)) is not None:
        frame = whole.with_labels(
            lambda names, rows: holds_labels(names, rows, len(whole.names) - len(names))
        )
        return [
            Column(name, series, frame.rows, name in frame.stored_index)
            for name, series in zip(frame.names, frame.columns, strict=True)
        ], True
    if isinstance(data, (list, tuple)) and data and all(isinstance(own, Mapping) for own in data):
        data = _of_records(data)
    if isinstance(data, Mapping) and not is_sparse(data):  # SciPy's DOK format is a dictionary.
        return [_entry(name, column, noun) for name, column in data.items()], True
    if is_series(data):
        name = None if is_of(data, "pandas", "Index") else getattr(data, "name", None)
        named = name is not None and name != ""
        return [_entry(name if named else 0, data, noun)], named

    rows: Labels | None = None
    names: Labels | None = None
    if isinstance(data, Table) or is_sparse(data):
        data = Table(data)
        rows, names = data.row_labels, data.column_labels
    elif is_of(data, "xarray", "DataArray") and data.ndim == 2:
        rows, names = (coordinate(data, dimension) for dimension in data.dims)
    array = _as_array(data)
    if array.ndim == 1 and array.dtype.names:
        return [_entry(name, array[name], noun) for name in array.dtype.names], True
    if array.ndim not in (1, 2) or array.dtype.names:
        raise InputError(
            f"expected each {noun} as a column of a data frame, an array or a dictionary; got "
            f"{quote(data)}"
        )
    by_column = array[None, :] if array.ndim == 1 else array.T
    columns = [
        Column(j if names is None else names[j], column, rows) for j, column in enumerate(by_column)
    ]
    return columns, names is not None
