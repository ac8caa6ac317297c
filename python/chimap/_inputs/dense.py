"""Arrays and nested lists, as arrays that the core can read."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Mapping, Sequence
from numbers import Complex, Number, Real
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._base.errors import InputError, place, quote
from .._base.types import Floats
from .arrays import is_nested, refuse_dask, unmasked
from .labels import is_missing

if TYPE_CHECKING:
    from numpy.typing import NDArray

#: A larger table that is built from its entries is sparse.
MOST_DENSE_CELLS = 5_000_000
_NOUNS = ("table", "row", "column")


def require_dense_memory(shape: Sequence[int], what: str, remedy: str) -> None:
    _core.require_memory(8.0 * math.prod(map(float, shape)), what, remedy)


def readable(array: NDArray[Any]) -> NDArray[Any]:
    """A numeric array itself if the core can read it in place, else a float64 copy."""
    if _core.readable(array):
        return array
    require_dense_memory(array.shape, "a float64 copy of the table", "use float32 or integers")
    return array.astype(np.float64)


def _cell_value(cell: Any) -> float | str:
    """A cell as a number, or else what is wrong with it."""
    if is_missing(cell):
        return np.nan
    if isinstance(cell, (str, bytes)):
        return f"the cell is text ({quote(cell)}), not a number"
    is_number = isinstance(cell, (Number, np.bool_)) and not isinstance(cell, np.timedelta64)
    if not is_number or (isinstance(cell, Complex) and not isinstance(cell, Real)):
        return f"the cell is {quote(cell)}, not a real number"
    try:
        return float(cell)
    except OverflowError:
        return np.inf


def reads_as_number(cell: object) -> bool:
    try:
        float(cell)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        return False
    return True


def numbers_from(cells: NDArray[Any], name_place: Callable[..., str], remedy: str) -> Floats:
    """Converts cell by cell. Of several bad cells, one that is no number at all is named first."""
    values = np.empty(cells.shape)
    quoted_number = None
    for index in np.ndindex(cells.shape):
        cell = cells[index]
        cell = cell.item() if isinstance(cell, (np.str_, np.bytes_, np.complexfloating)) else cell
        value = _cell_value(cell)
        if not isinstance(value, str):
            values[index] = value
        elif not (isinstance(cell, str) and reads_as_number(cell)):
            raise InputError(f"{name_place(*index)}: {value}; {remedy}")
        elif quoted_number is None:
            quoted_number = f"{name_place(*index)}: {value}; convert the text to numbers first"
    if quoted_number is not None:
        raise InputError(quoted_number)
    return values


def _ragged(nested: Any, dimensions: int) -> InputError:
    """Finds the first item whose length differs from that of the first at its depth."""
    nouns = _NOUNS[-dimensions:]
    level: list[tuple[tuple[int, ...], Any]] = [((), nested)]
    for depth in range(dimensions):
        level = [((*index, k), item) for index, part in level for k, item in enumerate(part)]
        is_cell = depth + 1 == dimensions
        for index, item in level:
            where = ", ".join(f"{noun} {k}" for noun, k in zip(nouns, index, strict=False))
            nests = isinstance(item, (list, tuple)) or np.ndim(item) > 0
            if nests == is_cell:
                wanted = "one number" if is_cell else f"a list of {nouns[depth + 1]}s"
                return InputError(f"{where}: the input is ragged; {quote(item)} is not {wanted}")
            if not is_cell and len(item) != len(level[0][1]):
                return InputError(
                    f"{where}: the input is ragged; it has {len(item)} {nouns[depth + 1]}s where "
                    f"the first has {len(level[0][1])}, and all must have the same number"
                )
    return InputError("the input is ragged, or cannot be read as an array")


def _wrong_dimensions(given: object, array: NDArray[Any], dimensions: int) -> InputError:
    wanted = "a 2-D table (rows by columns)" if dimensions == 2 else "a 3-D stack of tables"
    if dimensions == 3 and any(hasattr(item, "toarray") for item in array.flat[:1]):
        return InputError(f"expected {wanted}, which must be dense; convert with toarray()")
    if array.dtype.names or isinstance(given, Mapping):
        kind = "a record array" if array.dtype.names else "a dictionary"
        return InputError(f"expected {wanted}, got {kind}; make a data frame of it")
    if array.ndim == 1 and all(isinstance(item, Mapping) for item in array[:1]) and len(array):
        return InputError(f"expected {wanted}, got a list of dictionaries; make a data frame of it")
    if array.ndim == 0:
        is_path = isinstance(given, (str, os.PathLike))
        hint = "read the file first" if is_path else "pass an array, nested lists or a data frame"
        return InputError(f"expected {wanted}, got {type(given).__name__} {quote(given)}; {hint}")
    hints = {
        (2, 1): "for a single row, pass [row]",
        (2, 3): "for a stack of tables, use ca_batch",
        (3, 2): "for a single table, use ca",
    }
    hint = hints.get((dimensions, array.ndim), "reshape it")
    return InputError(f"expected {wanted}, got {array.ndim}-D input of shape {array.shape}; {hint}")


def dense_array(given: Any, dimensions: int = 2) -> NDArray[Any]:
    """Anything array-like, as a numeric array. Missing cells become NaN, for the core to refuse."""
    refuse_dask(given)
    cells = unmasked(given)
    try:
        array = np.asarray(cells)
    except ValueError:
        raise _ragged(cells, dimensions) from None
    if array.ndim != dimensions or array.dtype.names:
        raise _wrong_dimensions(given, array, dimensions)

    def name_place(*index: int) -> str:
        cell = place(index[-2], index[-1])
        return cell if dimensions == 2 else f"table {index[0]}, {cell}"

    if array.dtype.kind not in "biuf":
        if is_nested(cells):
            array = np.array(cells, dtype=object)  # One string has made every cell text.
        array = numbers_from(array, name_place, "correct it, or drop its row or column")
    return readable(array)
