"""SciPy's sparse formats, as the CSR or CSC arrays that the core can read."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._base.errors import InputError
from .dense import readable

if TYPE_CHECKING:
    from numpy.typing import NDArray

_REMEDY = "the sparse table is broken, so build it again"


def is_sparse(table: object) -> bool:
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(table))


def _check_entries(table: Any) -> None:
    """Refuses coordinates that SciPy's own conversion would follow out of its arrays."""
    if not len(table.row) == len(table.col) == len(table.data):
        raise InputError(
            f"there are {len(table.data)} values, {len(table.row)} row indices and "
            f"{len(table.col)} column indices; {_REMEDY}"
        )
    for noun, indices, count in zip(
        ("row", "column"), (table.row, table.col), table.shape, strict=True
    ):
        if len(indices) and not 0 <= indices.min() <= indices.max() < count:
            entry = int(np.argmax((indices < 0) | (indices >= count)))
            raise InputError(
                f"entry {entry}: the sparse {noun} index {indices[entry]} is outside 0 to "
                f"{count - 1}; {_REMEDY}"
            )


def compressed(table: Any) -> Any:
    """A sparse table in CSR or CSC form. The core checks the indices of those two."""
    if len(table.shape) != 2:
        raise InputError(
            f"expected a 2-D table (rows by columns), got {len(table.shape)}-D sparse input of "
            f"shape {table.shape}; reshape it"
        )
    if table.dtype.kind not in "biuf":
        raise InputError(f"the sparse table holds {table.dtype}, not real numbers; convert it")
    if table.format in ("csr", "csc"):
        return table

    from scipy import sparse

    _core.require_memory(
        48.0 * sum(table.shape), "a table with this many rows and columns", "check its shape"
    )
    try:
        if table.format == "bsr":
            table = table.copy()  # The check may change it.
            table.check_format(full_check=True)
        entries = table.tocoo(copy=False)
    except ValueError as error:
        raise InputError(f"{error}; {_REMEDY}") from None
    _check_entries(entries)
    # Repeated entries are added up here, which would wrap around or round in a narrow type.
    values = entries.data.astype(np.float64, copy=False)
    return sparse.csr_array((values, (entries.row, entries.col)), shape=table.shape)


def core_arrays(table: Any) -> tuple[bool, int, int, NDArray[Any], NDArray[Any], NDArray[Any]]:
    """A CSR or CSC table as the core takes it; usually without a copy."""
    data, indices, offsets = map(np.asarray, (table.data, table.indices, table.indptr))
    if not data.ndim == indices.ndim == offsets.ndim == 1:
        raise InputError(f"data, indices and indptr must be 1-D; {_REMEDY}")
    if indices.dtype.kind not in "iu" or offsets.dtype.kind not in "iu":
        raise InputError(
            f"indices and indptr must be integers, got {indices.dtype} and {offsets.dtype}; "
            f"{_REMEDY}"
        )
    narrow = indices.dtype == np.int32 and offsets.dtype == np.int32
    index_type = np.int32 if narrow else np.int64
    return (
        table.format == "csr",
        table.shape[0],
        table.shape[1],
        np.ascontiguousarray(readable(data)),
        np.require(indices, index_type, ["C", "A"]),
        np.require(offsets, index_type, ["C", "A"]),
    )


def with_checked_indices(table: Any) -> Any:
    """A CSR or CSC table as float64, once it is safe for SciPy, which follows indices blindly."""
    from scipy import sparse

    arrays = core_arrays(table)
    _core.check_indices(arrays)
    by_rows, _, _, data, indices, offsets = arrays
    kind: Any = sparse.csr_array if by_rows else sparse.csc_array
    return kind((data.astype(np.float64, copy=False), indices, offsets), shape=table.shape)


def some_columns(table: Any, kept: NDArray[Any]) -> Any:
    """A copy of these columns of a CSR or CSC table, once its indices are safe for SciPy."""
    _core.check_indices(core_arrays(table))
    return table[:, kept]


def in_layout(table: Any, layout: str) -> Any:
    """A CSR or CSC table itself if it has this layout, and else a copy that has."""
    return table if table.format == layout else with_checked_indices(table).asformat(layout)


def canonical(table: Any) -> Any:
    """`with_checked_indices`, sorted and without repeats.

    SciPy's `sum`, `min` and others would make it so in place, in arrays shared with the caller.
    """
    table = with_checked_indices(table)
    if not table.has_canonical_format:
        table = table.copy()
        table.sum_duplicates()
    return table
