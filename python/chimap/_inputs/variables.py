"""Numeric and categorical variables, from the cells of a column."""

from __future__ import annotations

import datetime
from collections.abc import Hashable, Iterable
from numbers import Complex, Number, Real
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._base.errors import InputError, place, quote
from .._base.types import Labels, LabelTuple
from .columns import Column
from .labels import is_missing, part_of, plain
from .series import Cells, cells_of, coded

if TYPE_CHECKING:
    from numpy.typing import NDArray

_DENSE_RANGE = 1000
_FEW_CELLS = 1000  # NumPy searches this many in the time that it takes to start a reduction.
_TIMES = (datetime.date, datetime.time, datetime.timedelta, np.datetime64, np.timedelta64)


class Variable(NamedTuple):
    #: Its position, if it came without a name.
    name: Hashable
    #: Numbers with NaN where missing, or positions in `levels` with -1.
    values: NDArray[Any]
    levels: Labels | None
    rows: Labels | None
    #: Whether its type makes it categorical; text may be numbers that were misread.
    declared: bool = True
    #: Whether its type ranks the levels.
    ordered: bool = False


class Variables(NamedTuple):
    columns: list[Variable]
    named: bool


def levels_of(variable: Variable) -> Labels:
    """Its levels, and then None for a missing value; so the code -1 stands for the last."""
    return (*(variable.levels or ()), None)


def ordered_among(variables: Iterable[Variable]) -> LabelTuple:
    """The names of those with ranked levels."""
    return tuple([own.name for own in variables if own.ordered])


def without_unused(variable: Variable) -> Variable:
    if variable.levels is None:
        return variable
    codes = variable.values.astype(np.int64)
    used = np.bincount(codes + 1, minlength=len(variable.levels) + 1)[1:] > 0
    if used.all():
        return Variable(variable.name, codes, tuple(variable.levels), *variable[3:])
    levels = tuple(variable.levels[k] for k in np.flatnonzero(used))
    return variable._replace(values=np.append(used.cumsum() - 1, -1)[codes], levels=levels)


def rows_of(variables: list[Variable], positions: Any) -> list[Variable]:
    """Some rows of variables that are in one order. Rows without labels get their positions."""
    if not variables:
        return []
    positions = np.asarray(positions, np.int64)
    labels = part_of(variables[0].rows, len(variables[0].values), positions)
    return [own._replace(values=own.values[positions], rows=labels) for own in variables]


def _is_number(cell: object) -> bool:
    return isinstance(cell, Number) and not isinstance(cell, bool)


def _categorical(name: Hashable, cells: Cells, rows: Labels | None) -> Variable:
    return Variable(name, cells.values, cells.levels, rows, cells.declared, cells.ordered)


def _of_objects(cells: Labels) -> Cells:
    """Levels are sorted, or else in order of appearance. TypeError is for a cell like a list."""
    try:
        distinct = dict.fromkeys(cells)
    except TypeError:  # NumPy's masked constant is not hashable.
        cells = tuple(None if is_missing(cell) else cell for cell in cells)
        distinct = dict.fromkeys(cells)
    places = {cell: k for k, cell in enumerate(distinct)}
    codes = np.fromiter(map(places.__getitem__, cells), np.int32, len(cells))
    return coded(codes, tuple(distinct), ordered=False)


def _from_cells(name: Hashable, cells: Labels, rows: Labels | None, noun: str) -> Variable:
    def refuse(row: int, complaint: str) -> InputError:
        where = f"{noun} {quote(name)}, {place(row, -1, rows)}"
        return InputError(f"{where}: {quote(cells[row])} {complaint}")

    present = [i for i, cell in enumerate(cells) if not is_missing(cell)]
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

    return _categorical(name, _of_objects(cells), rows)


def as_variable(column: Column, noun: str) -> Variable:
    """Text, booleans and categorical types are categories, and the rest are numbers."""
    name, cells, rows = column.name, cells_of(column.series), column.rows
    if cells.levels is None and cells.values.dtype.kind in "iuf":
        return Variable(name, cells.values.astype(np.float64), None, rows)
    if cells.declared or (cells.levels and all(type(level) is str for level in cells.levels)):
        return _categorical(name, cells, rows)
    return _from_cells(name, cells.objects(), rows, noun)


def _extremes(cells: NDArray[Any]) -> tuple[int, int]:
    if len(cells) <= _FEW_CELLS:
        return cells.item(cells.argmin()), cells.item(cells.argmax())
    return int(cells.min()), int(cells.max())


def _of_array(cells: NDArray[Any]) -> Cells:
    if cells.dtype.kind in "iu" and len(cells):
        low, high = _extremes(cells)
        if high - low < _DENSE_RANGE:  # Levels that nobody chose are dropped later.
            codes: NDArray[Any] = cells.astype(np.int16)
            if low:
                codes -= cells.dtype.type(low).astype(np.int16)
            return Cells(codes, tuple(range(low, high + 1)))
    if cells.dtype.kind not in "biufmM":
        return _of_objects(plain(cells))
    distinct, codes = np.unique(cells != 0 if cells.dtype.kind == "b" else cells, False, True)
    if len(distinct) and distinct[-1] != distinct[-1]:  # NaN or NaT, which sort last as one.
        distinct, codes = distinct[:-1], np.where(codes == len(distinct) - 1, -1, codes)
    levels: Any = plain(distinct)
    if cells.dtype.kind == "f":  # Whole numbers become floats in a column with a gap.
        levels = tuple(int(level) if float(level).is_integer() else level for level in levels)
    return Cells(codes, levels)


def as_categories(column: Column, noun: str) -> Variable:
    """Every distinct value is a level, numbers included. Some levels may be unused."""
    cells = cells_of(column.series)
    try:
        cells = _of_array(cells.values) if cells.levels is None else cells
    except TypeError:
        raise InputError(
            f"{noun} {quote(column.name)} has a cell that cannot be a category, such as a list; "
            "give one value for each row"
        ) from None
    return _categorical(column.name, cells, column.rows)
