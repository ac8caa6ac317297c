"""The matrix of an AnnData that stays in its HDF5 or Zarr file, and is read a piece at a time."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np

from .. import _core
from .._base.errors import InputError, parts_of, warn
from .._base.types import Positions
from .dense import dense_array
from .series import is_of
from .sparse import some_columns


def is_stored_sparse(matrix: object) -> bool:
    return is_of(matrix, "anndata.abc", "CSRDataset", "CSCDataset")


def is_stored(matrix: object) -> bool:
    return (
        is_stored_sparse(matrix)
        or is_of(matrix, "h5py", "Dataset")
        or is_of(matrix, "zarr", "Array")
    )


def _broken(what: str) -> InputError:
    return InputError(f"{what}; the sparse table in the file is broken, so write it again")


def _checked_offsets(group: Any, n_lines: int) -> Positions:
    offsets = np.asarray(group["indptr"][:], np.int64)
    n_entries = min(group["data"].shape[0], group["indices"].shape[0])
    if offsets.shape != (n_lines + 1,):
        raise _broken(f"the index pointer (indptr) has {offsets.size} values, not {n_lines + 1}")
    if offsets[0] != 0 or offsets[-1] > n_entries or (np.diff(offsets) < 0).any():
        raise _broken(f"the index pointer (indptr) must rise from 0 to the {n_entries} entries")
    return offsets


class Stored:
    """Its lines are what lies together in the file: the columns of CSC, and else the rows.

    `kept` are the columns to read, in rising order.
    """

    def __init__(self, matrix: Any, kept: Positions | None = None) -> None:
        self._matrix, self._kept, self._sparse = matrix, kept, is_stored_sparse(matrix)
        if self._sparse and not getattr(matrix.group, "id", True):
            raise InputError("the AnnData's file has been closed; read it again")
        if len(matrix.shape) != 2 or matrix.dtype.kind not in "biuf":
            raise InputError(
                f"expected a 2-D table of numbers, but the file has {len(matrix.shape)}-D "
                f"{matrix.dtype}"
            )
        self._whole = n_rows, n_columns = int(matrix.shape[0]), int(matrix.shape[1])
        self.shape = n_rows, n_columns if kept is None else len(kept)
        self.by_columns = bool(self._sparse and matrix.format == "csc")
        if self._sparse:
            self._arrays = matrix.group["data"], matrix.group["indices"]
            self._offsets = _checked_offsets(matrix.group, self._whole[self.by_columns])
        else:
            self._offsets = n_columns * np.arange(n_rows + 1)

    def with_columns(self, kept: Positions) -> Stored:
        return Stored(self._matrix, kept)

    def pieces(self, size: int) -> list[tuple[int, range]]:
        """Runs of lines with about `size` entries, each with its place among the kept lines."""
        work = self._offsets + np.arange(len(self._offsets))
        edges = np.unique([*np.searchsorted(work, np.arange(0, work[-1], size)), len(work) - 1])
        starts = edges
        if self.by_columns and self._kept is not None:
            starts = np.searchsorted(self._kept, edges)
        runs = zip(pairwise(starts.tolist()), pairwise(edges.tolist()), strict=True)
        return [(start, range(*lines)) for (start, end), lines in runs if end > start]

    def read(self, lines: range) -> Any:
        """The kept cells of these lines, as they lie in the table."""
        kept = self._kept
        if not self._sparse:
            cells = dense_array(self._matrix[lines.start : lines.stop])
            return cells if kept is None else cells.take(kept, axis=1)
        if kept is None:
            return self._sparse_lines(lines)
        if self.by_columns:
            kept = kept[(kept >= lines.start) & (kept < lines.stop)] - lines.start
        try:
            return some_columns(self._sparse_lines(lines), kept)
        except InputError as error:  # Its place is one among these lines.
            complaint, *at = parts_of(error)
            line = f"{'column' if self.by_columns else 'row'} {lines.start + max(at)}"
            raise InputError(f"{line} of the file: {complaint}") from None

    def _sparse_lines(self, lines: range) -> Any:
        from scipy import sparse

        offsets = self._offsets[lines.start : lines.stop + 1]
        data, indices = (array[offsets[0] : offsets[-1]] for array in self._arrays)
        narrow = indices.dtype == np.int32 and len(indices) < 2**31  # Or SciPy would widen those.
        arrays = data, indices, (offsets - offsets[0]).astype(np.int32 if narrow else np.int64)
        if self.by_columns:
            return sparse.csc_array(arrays, shape=(self._whole[0], len(lines)))
        return sparse.csr_array(arrays, shape=(len(lines), self._whole[1]))

    def gathered(self) -> Any:
        """All of it, for a function that does not work in pieces."""
        size = float(self._offsets[-1]) * (self._matrix.dtype.itemsize + 8 * self._sparse)
        _core.require_memory(size, "reading the whole file", "analyse it with ca, or take a part")
        warn(
            "this table was read from its file into memory; use to_memory() first if that is meant"
        )
        return self.read(range(len(self._offsets) - 1))
