"""Anything array-like as a NumPy array, with care for masks and for Dask's chunks."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._base.errors import InputError, warn

if TYPE_CHECKING:
    from numpy.typing import NDArray

_SCALARS = frozenset({int, float, str, bool, type(None), np.int64, np.float64})
_DEEPEST = 3  # A stack of tables.


def is_dask(table: object) -> bool:
    kind = type(table)  # With query planning, an array has no to_delayed.
    return hasattr(kind, "__dask_graph__") and (
        hasattr(kind, "to_delayed") or kind.__module__.startswith("dask.")
    )


def refuse_dask(table: object) -> None:
    if is_dask(table):
        raise InputError(
            "only ca, ca_raw, nsca and ca_freeman_tukey of a Dask array, and mca of a Dask data "
            "frame, work on chunks; if this fits in memory, compute() it first"
        )


def gathered(data: Any) -> Any:
    """An xarray, or a part of a list or a dictionary, in memory; with a warning if it was not."""
    if not (is_dask(data) or (hasattr(type(data), "__dask_graph__") and data.__dask_graph__())):
        return data
    what = f"this {type(data).__name__}"
    size = getattr(data, "nbytes", 0)
    if isinstance(size, Real):
        _core.require_memory(float(size), f"gathering {what}", "analyse it with ca, or take a part")
    warn(f"{what} was gathered from Dask's chunks into memory; compute() it first if that is meant")
    return data.compute()


def is_nested(given: object) -> bool:
    return isinstance(given, Sequence) and not isinstance(given, (str, bytes))


def _converted(given: Any) -> NDArray[Any]:
    given = gathered(given)
    try:
        array: NDArray[Any] = np.asanyarray(given)
    except InputError:
        raise
    except (TypeError, ValueError, RuntimeError) as error:
        raise InputError(
            f"this {type(given).__name__} does not give an array ({error}); convert it to a NumPy "
            "array, a SciPy sparse table or a data frame"
        ) from None
    return array


def _filled(array: Any, as_numbers: bool) -> NDArray[Any]:
    """A masked cell becomes NaN if `as_numbers` and the others are numbers, and else None."""
    masks = sys.modules.get("numpy.ma")
    if masks is None or not isinstance(array, masks.MaskedArray):
        return np.asarray(array)
    if array.dtype.names:
        return array  # type: ignore[no-any-return]  # Its fields are taken one by one.
    cells, mask = np.asarray(array), masks.getmaskarray(array)
    if not mask.any():
        return cells
    if cells.dtype.kind == "f" or (as_numbers and cells.dtype.kind in "biu"):
        return np.where(mask, np.nan, cells)
    if cells.dtype.kind in "mM":
        return np.where(mask, cells.dtype.type("NaT"), cells)
    return np.where(mask, None, cells.astype(object))  # type: ignore[call-overload,no-any-return]


def unmasked(given: Any, as_numbers: bool = True, depth: int = 0) -> Any:
    """An array, or nested lists of cells and arrays, in which what was masked is missing."""
    if type(given) is np.ndarray and given.ndim:
        return given
    if hasattr(type(given), "__array__") and not isinstance(given, np.generic):
        array = _filled(_converted(given), as_numbers)
        return array[()] if depth and array.ndim == 0 else array
    if not is_nested(given) or isinstance(given, memoryview):
        return given if depth else _converted(given)
    if depth >= _DEEPEST or _SCALARS.issuperset(map(type, given)):
        return given
    return [unmasked(item, as_numbers, depth + 1) for item in given]


def small_array(given: Any, dtype: Any = None) -> NDArray[Any]:
    """An option that should be an array; an empty one if it is not, for the caller to refuse."""
    try:
        return np.asarray(unmasked(given), dtype)
    except (TypeError, ValueError, OverflowError):
        return np.empty(0)
