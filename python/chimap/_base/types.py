"""Types that the package shares."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

if TYPE_CHECKING:
    import os

    from numpy.random import BitGenerator, Generator, SeedSequence
    from numpy.typing import NDArray

Floats: TypeAlias = np.ndarray[tuple[Any, ...], np.dtype[np.float64]]
Positions: TypeAlias = np.ndarray[tuple[Any, ...], np.dtype[np.int64]]
LabelTuple: TypeAlias = tuple[Hashable, ...]
#: Users get a tuple. Internally, a plain pandas index stays a range, which saves making its labels.
Labels: TypeAlias = LabelTuple | range

#: An array, nested lists, a SciPy sparse table, a data frame or a `Table`.
TableLike: TypeAlias = Any
#: Labels, positions, a boolean mask, or a slice of positions.
Subset: TypeAlias = Iterable[Hashable] | slice | None
#: A subset, or one label or position.
Names: TypeAlias = Subset | Hashable
AxisCount: TypeAlias = int | Literal["auto"] | None
EmptyRule: TypeAlias = Literal["warn", "raise"]
SolverName: TypeAlias = Literal["auto", "svd", "gram", "lanczos"]
#: A seed, or a generator to draw one from; None takes fresh entropy.
RandomSource: TypeAlias = "int | SeedSequence | BitGenerator | Generator | None"
PathLike: TypeAlias = "str | os.PathLike[str]"
#: A dense table, or (is_csr, rows, columns, data, indices, indptr).
CoreTable: TypeAlias = (
    "NDArray[Any] | tuple[bool, int, int, NDArray[Any], NDArray[Any], NDArray[Any]]"
)
