"""Numeric and categorical variables, from frames, arrays, lists and dictionaries."""

from __future__ import annotations

import datetime
import sys
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from numbers import Complex, Number, Real
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from ._errors import InputError, place, quote
from ._frames import eager_frame, is_pandas_frame
from ._labels import plain
from ._sparse import is_sparse
from ._table import Table
from ._types import Labels

if TYPE_CHECKING:
    from numpy.typing import NDArray

#: Whether a frame without an index has row labels in its first column, given its name and text.
LabelRule: TypeAlias = Callable[[str, Labels], bool]

_TIMES = (datetime.date, datetime.time, datetime.timedelta, np.datetime64, np.timedelta64)


class Variable(NamedTuple):
    #: Its position, if it came without a name.
    name: Hashable
    #: Numbers with NaN where missing, or positions in `levels` with -1.
    values: NDArray[Any]
    levels: Labels | None
    rows: Labels | None
    #: Whether its type says what it is; text may be numbers that were misread.
    declared: bool = True


class Variables(NamedTuple):
    columns: list[Variable]
    named: bool


def _is_missing(cell: Any) -> bool:
    pandas = sys.modules.get("pandas")
    if cell is None or (pandas is not None and (cell is pandas.NA or cell is pandas.NaT)):
        return True
    return isinstance(cell, (float, np.floating)) and bool(np.isnan(cell))


def _is_number(cell: object) -> bool:
    return isinstance(cell, Number) and not isinstance(cell, bool)


def categorical(
    name: Hashable, cells: Sequence[Any], rows: Labels | None, order: Labels | None = None
) -> Variable:
    """Levels are in the given order, else sorted, else in order of appearance."""
    if order is None:
        order = tuple(dict.fromkeys(cell for cell in cells if not _is_missing(cell)))
        with suppress(TypeError):
            order = tuple(sorted(order))  # type: ignore[type-var]
    positions = {level: k for k, level in enumerate(order)}
    codes = [-1 if _is_missing(cell) else positions[cell] for cell in cells]
    return Variable(name, np.array(codes, dtype=np.int64), order, rows)


def _from_cells(name: Hashable, cells: Labels, rows: Labels | None, noun: str) -> Variable:
    def refuse(row: int, complaint: str) -> InputError:
        where = f"{noun} {quote(name)}, {place(row, -1, rows)}"
        return InputError(f"{where}: {quote(cells[row])} {complaint}")

    present = [i for i, cell in enumerate(cells) if not _is_missing(cell)]
    for i in present:
        cell = cells[i]
        if isinstance(cell, _TIMES):
            raise refuse(i, "is a date or a time; convert it to a number, such as days, or to text")
        imaginary = isinstance(cell, Complex) and not isinstance(cell, Real)
        if imaginary or not isinstance(cell, Hashable):
            raise refuse(i, "is neither a real number nor a category; give one value for each row")
    numbers = [i for i in present if _is_number(cells[i])]
    if len(numbers) == len(present):
        values = np.full(len(cells), np.nan)
        for i in numbers:
            try:
                values[i] = cells[i]
            except OverflowError:
                raise refuse(i, "is too large for float64; rescale the variable") from None
        return Variable(name, values, None, rows)
    if numbers:
        odd = next(i for i in present if _is_number(cells[i]) == (2 * len(numbers) < len(present)))
        raise refuse(odd, "does not fit in; a variable is all numbers or all categories")

    return categorical(name, cells, rows)._replace(declared=False)


def _from_pandas(name: Hashable, column: Any, noun: str) -> Variable:
    rows = plain(column.index) if hasattr(column, "index") else None
    if isinstance(column.dtype, sys.modules["pandas"].CategoricalDtype):
        codes = np.array(getattr(column, "array", column).codes, dtype=np.int64)
        return Variable(name, codes, plain(column.dtype.categories), rows)
    if column.dtype.kind in "iuf":
        return Variable(name, column.to_numpy(np.float64, na_value=np.nan), None, rows)
    return _from_cells(name, plain(column), rows, noun)


def _from_narwhals(name: Hashable, column: Any, rows: Labels | None, noun: str) -> Variable:
    import narwhals as nw

    if column.dtype.is_numeric():
        return Variable(name, column.cast(nw.Float64).to_numpy(), None, rows)
    cells = tuple(column.to_list())
    if column.dtype == nw.Enum:
        return categorical(name, cells, rows, tuple(column.dtype.categories))
    if column.dtype == nw.Categorical:
        return categorical(name, cells, rows)
    return _from_cells(name, cells, rows, noun)


def _native_column(name: Hashable, column: Any, noun: str) -> Variable | None:
    """A series of a data frame library, or None for anything else."""
    pandas = sys.modules.get("pandas")
    if pandas is not None and isinstance(column, (pandas.Series, pandas.Categorical)):
        return _from_pandas(name, column, noun)
    if type(column).__module__.partition(".")[0] not in ("polars", "pyarrow"):
        return None

    import narwhals as nw

    series = nw.from_native(column, series_only=True, pass_through=True)
    return _from_narwhals(name, series, None, noun) if isinstance(series, nw.Series) else None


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


def _from_array(name: Hashable, array: NDArray[Any], rows: Labels | None, noun: str) -> Variable:
    if array.ndim != 1:
        raise InputError(f"{noun} {quote(name)} must have one value for each row")
    if array.dtype.kind in "iuf":
        return Variable(name, array.astype(np.float64), None, rows)
    return _from_cells(name, plain(array), rows, noun)


def _from_frame(
    frame: Any, noun: str, holds_labels: LabelRule, wanted: Callable[[Hashable], bool]
) -> list[Variable]:
    import narwhals as nw

    names, rows = list(frame.columns), None
    if len(names) > 1 and frame.schema[names[0]] in (nw.String, nw.Categorical, nw.Enum):
        cells = tuple(frame[names[0]].to_list())
        if holds_labels(names[0], cells):
            names, rows = names[1:], cells
    return [_from_narwhals(name, frame[name], rows, noun) for name in names if wanted(name)]


def read_variables(
    data: Any, noun: str, holds_labels: LabelRule, only: Sequence[Hashable] | None = None
) -> Variables:
    """Text, booleans and categorical types are categories, and the rest are numbers.

    If the variables have names, those that are not in `only` are not read.
    """

    def wanted(name: Hashable) -> bool:
        return only is None or name in only

    if isinstance(data, Variables):
        return data
    if is_pandas_frame(data):
        columns = [
            _from_pandas(name, column, noun) for name, column in data.items() if wanted(name)
        ]
        return Variables(columns, True)
    if isinstance(data, Mapping):
        columns = [
            _native_column(name, column, noun) or _from_array(name, _as_array(column), None, noun)
            for name, column in data.items()
            if wanted(name)
        ]
        return Variables(columns, True)
    if (frame := eager_frame(data)) is not None:
        return Variables(_from_frame(frame, noun, holds_labels, wanted), True)
    name = getattr(data, "name", None)
    named = name is not None and name != ""
    if variable := _native_column(name if named else 0, data, noun):
        return Variables([variable], named)

    rows = names = None
    if isinstance(data, Table) or is_sparse(data):
        data = Table(data)
        rows, names = data.row_labels, data.column_labels
    array = _as_array(data)
    if array.ndim == 1 and array.dtype.names:
        fields = {name: array[name] for name in array.dtype.names}
        return read_variables(fields, noun, holds_labels, only)
    if array.ndim not in (1, 2):
        raise InputError(
            f"expected each {noun} as a column of a data frame, an array or a dictionary; got "
            f"{quote(data)}"
        )
    by_column = array[None, :] if array.ndim == 1 else array.T
    columns = [
        _from_array(j if names is None else names[j], column, rows, noun)
        for j, column in enumerate(by_column)
        if names is None or wanted(names[j])
    ]
    return Variables(columns, names is not None)
