"""Frames of plain numbers, which their libraries can give as one array."""

from __future__ import annotations

import sys
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from .pandas_storage import column_types

if TYPE_CHECKING:
    from numpy.typing import NDArray

#: Polars fills an array by columns on its thread pool, which takes longer than this many by rows.
_FEW_CELLS = 10_000


def pandas_block(frame: Any, kinds: str = "biuf") -> NDArray[Any] | None:
    """None unless each column has a NumPy type of these kinds. It may be a view."""
    types = column_types(frame)
    for dtype in types:
        if not isinstance(dtype, np.dtype) or dtype.kind not in kinds:
            return None
    values: NDArray[Any] = frame.values if len(types) == 1 else frame.to_numpy(np.float64)
    return values


@cache
def _polars_numbers() -> frozenset[type]:
    """The types of which any mixture has a common type that loses no more than float64 would."""
    names = "Float64", "Float32", "Int64", "Int32", "Int16", "Int8", "UInt32", "UInt16", "UInt8"
    return frozenset(getattr(sys.modules["polars"], name) for name in names)


def polars_block(frame: Any) -> NDArray[Any] | None:
    """A copy of the cells, with NaN for null. None unless each column is of plain numbers."""
    types = frame.dtypes
    if not types or not _polars_numbers().issuperset(map(type, types)):
        return None
    order = "c" if len(types) * frame.height <= _FEW_CELLS else "fortran"
    values: NDArray[Any] = frame.to_numpy(order=order, writable=True)
    return values
