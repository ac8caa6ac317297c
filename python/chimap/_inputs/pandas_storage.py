"""What a pandas frame holds, without the series that its public methods would build.

A series takes as long to build as a small table takes to analyse. These are the only uses of
pandas' private names, and each falls back on the public way.
"""

from __future__ import annotations

from operator import attrgetter
from typing import Any

import numpy as np

_TYPE_OF_BLOCK = attrgetter("dtype")


def column_types(frame: Any) -> set[Any]:
    """The set of ``frame.dtypes``."""
    try:
        return set(map(_TYPE_OF_BLOCK, frame._mgr.blocks))  # noqa: SLF001
    except AttributeError:
        return set(frame.dtypes)


def lone_block(frame: Any) -> Any:
    """The array of a frame that is stored as one, or None. It must not be changed or kept."""
    try:
        [block] = frame._mgr.blocks  # noqa: SLF001
        return block.values.T if type(block.values) is np.ndarray else None
    except (AttributeError, ValueError):
        return None


def _stands_alone(array: Any) -> bool:
    """Whether `cells_of` reads it as it would its series."""
    if type(array) is np.ndarray:
        return array.dtype.kind in "biuf"
    return array.dtype.name in ("category", "str", "string")


def columns_of(frame: Any) -> list[Any]:
    """Each column, as `cells_of` takes it. They are views, which must not be changed or kept."""
    if (block := lone_block(frame)) is not None and _stands_alone(block):
        return list(block.T)
    try:
        arrays = list(frame._iter_column_arrays())  # noqa: SLF001
        if all(map(_stands_alone, arrays)):
            return arrays
    except AttributeError:
        pass
    return [column for _, column in frame.items()]
