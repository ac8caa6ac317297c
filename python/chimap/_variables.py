"""Numeric and categorical variables, from frames, arrays, lists and dictionaries."""

from __future__ import annotations

import datetime
import sys
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from numbers import Complex, Number, Real
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ._columns import Column, LabelRule, find_columns
from ._errors import InputError, place, quote
from ._frames import is_text
from ._labels import plain
from ._types import Labels

if TYPE_CHECKING:
    from numpy.typing import NDArray

_DENSE_RANGE = 1000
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


def levels_of(variable: Variable) -> Labels:
    """Its levels, and then None for a missing value; so the code -1 stands for the last."""
    return (*(variable.levels or ()), None)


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
    positions = dict.fromkeys(cells, -1)
    if order is None:
        order = tuple(cell for cell in positions if not _is_missing(cell))
        with suppress(TypeError):
            order = tuple(sorted(order))  # type: ignore[type-var]
    positions.update((level, k) for k, level in enumerate(order))
    codes = np.fromiter(map(positions.__getitem__, cells), np.int32, len(cells))
    return Variable(name, codes, plain(order), rows)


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


def _from_pandas(name: Hashable, column: Any, rows: Labels | None, noun: str) -> Variable:
    if isinstance(column.dtype, sys.modules["pandas"].CategoricalDtype):
        codes = np.asarray(getattr(column, "array", column).codes)
        return Variable(name, codes, plain(column.dtype.categories), rows)
    if column.dtype.kind in "iuf":
        return Variable(name, column.to_numpy(np.float64, na_value=np.nan), None, rows)
    return _from_cells(name, plain(column), rows, noun)


def _narwhals_categories(name: Hashable, column: Any, rows: Labels | None) -> Variable:
    import narwhals.stable.v2 as nw

    order = tuple(column.dtype.categories) if column.dtype == nw.Enum else None
    column = column.cast(nw.String)
    present = ~column.is_null().to_numpy()
    column = column.drop_nulls()
    order = order or tuple(sorted(column.unique().to_list()))
    codes = np.full(len(present), -1, dtype=np.int32)
    if len(column):
        places = list(range(len(order)))
        codes[present] = column.replace_strict(order, places, return_dtype=nw.Int32).to_numpy()
    return Variable(name, codes, order, rows)


def _from_narwhals(name: Hashable, column: Any, rows: Labels | None, noun: str) -> Variable:
    import narwhals.stable.v2 as nw

    if column.dtype.is_numeric():
        return Variable(name, column.cast(nw.Float64).to_numpy(), None, rows)
    if is_text(column.dtype):
        return _narwhals_categories(name, column, rows)._replace(declared=column.dtype != nw.String)
    return _from_cells(name, tuple(column.to_list()), rows, noun)


def as_variable(column: Column, noun: str) -> Variable:
    """Text, booleans and categorical types are categories, and the rest are numbers."""
    name, library, cells, rows = column
    if library == "pandas":
        return _from_pandas(name, cells, rows, noun)
    if library == "narwhals":
        return _from_narwhals(name, cells, rows, noun)
    if cells.dtype.kind in "iuf":
        return Variable(name, cells.astype(np.float64), None, rows)
    return _from_cells(name, plain(cells), rows, noun)


def _array_categories(name: Hashable, cells: NDArray[Any], rows: Labels | None) -> Variable:
    if cells.dtype.kind in "iu" and len(cells):
        low, high = int(cells.min()), int(cells.max())
        if high - low < _DENSE_RANGE:  # Levels that nobody chose are dropped later.
            codes = cells.astype(np.int16) - cells.dtype.type(low).astype(np.int16)
            return Variable(name, codes, tuple(range(low, high + 1)), rows, False)
    if cells.dtype.kind not in "biufmM":
        return categorical(name, plain(cells), rows)
    distinct, codes = np.unique(cells, return_inverse=True)
    if len(distinct) and distinct[-1] != distinct[-1]:  # NaN or NaT, which sort last as one.
        distinct, codes = distinct[:-1], np.where(codes == len(distinct) - 1, -1, codes)
    levels: Any = plain(distinct)
    if cells.dtype.kind == "f":  # Whole numbers become floats in a column with a gap.
        levels = tuple(int(level) if float(level).is_integer() else level for level in levels)
    return Variable(name, codes, levels, rows)


def as_categories(column: Column, noun: str) -> Variable:
    """Every distinct value is a level, numbers included. Some levels may be unused."""
    name, library, cells, rows = column
    try:
        if library == "narwhals":
            if is_text(cells.dtype):
                return _narwhals_categories(name, cells, rows)
            if cells.null_count() and not cells.dtype.is_float():
                return categorical(name, cells.to_list(), rows)
            cells = cells.to_numpy()
        elif library == "pandas":
            if isinstance(cells.dtype, sys.modules["pandas"].CategoricalDtype):
                return _from_pandas(name, cells, rows, noun)
            if not isinstance(cells.dtype, np.dtype) or cells.dtype.kind not in "biuf":
                codes, distinct = cells.factorize()
                own = categorical(name, plain(distinct), rows)
                return own._replace(values=np.append(own.values, -1)[codes])
            cells = cells.to_numpy()
        return _array_categories(name, cells, rows)
    except TypeError:
        raise InputError(
            f"{noun} {quote(name)} has a cell that cannot be a category, such as a list; give one "
            "value for each row"
        ) from None


def read_variables(
    data: Any,
    noun: str,
    holds_labels: LabelRule,
    only: Sequence[Hashable] | None = None,
    convert: Callable[[Column, str], Variable] = as_variable,
) -> Variables:
    """If the variables have names, those that are not in `only` are not read."""
    if isinstance(data, Variables):
        return data
    columns, named = find_columns(data, noun, holds_labels)
    wanted = (column for column in columns if only is None or not named or column.name in only)
    return Variables([convert(column, noun) for column in wanted], named)
