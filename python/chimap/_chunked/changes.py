"""Notices a chunk that differs between passes, as Dask computes it anew for each.

The first pass takes a fingerprint of each chunk, and the later ones compare theirs with it.
"""

from __future__ import annotations

import zlib
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from .. import _core
from .._base.errors import InputError
from .._inputs.table import for_core

if TYPE_CHECKING:
    from numpy.typing import NDArray

#: A hash of each row of a partition.
Keys: TypeAlias = "NDArray[np.uint64]"


def changed(chunk: str, how: str, remedy: str = "") -> InputError:
    return InputError(
        f"{chunk} changed between two passes: {how}; Dask computes it anew for each pass, so "
        f"persist() the table first, or write it to files and read those{remedy}"
    )


class Fingerprint(NamedTuple):
    """Of a chunk of an array, whose rows have no identity but their order."""

    chunk: str
    value: int
    #: Whether no task computes it, so that a change would last until the last pass.
    held: bool

    def check(self, cells: Any) -> None:
        with suppress(InputError):  # Indices that are broken now were sound in the first pass.
            if _core.fingerprint(for_core(cells)) == self.value:
                return
        raise changed(self.chunk, "it has other cells, or has them in another order")


class RowsFingerprint(NamedTuple):
    """Of a partition of a data frame."""

    n_rows: int
    in_any_order: int
    in_order: int

    @classmethod
    def of(cls, keys: Keys) -> RowsFingerprint:
        return cls(len(keys), int(keys.sum()), zlib.crc32(keys.data))


def row_keys(index: Any, answers: NDArray[Any], numbers: Any, weights: Any) -> Keys:
    """Hashes each row's label, weight and categories, which are `numbers[answers]`."""
    from pandas.util import hash_array, hash_pandas_object

    try:
        labels = hash_pandas_object(index, categorize=False)
    except (TypeError, ValueError):  # Such as for tuples.
        labels = hash_pandas_object(index.map(repr), categorize=False)
    salts = np.random.default_rng(0).integers(2**64, size=len(numbers), dtype=np.uint64)
    sums = salts[numbers][answers] @ np.ones(answers.shape[1], np.uint64) + labels.to_numpy()
    keys: Keys = hash_array(hash_array(sums) ^ np.asarray(weights, np.float64).view(np.uint64))
    return keys


def reordered(values: Any, keys: Keys, wanted: Keys) -> Any:
    """The values of the rows with `keys`, in the order of `wanted`. Equal keys are equal rows."""
    if values is None:
        return None
    moved = np.empty_like(values)
    moved[np.argsort(wanted)] = values[np.argsort(keys)]
    return moved
