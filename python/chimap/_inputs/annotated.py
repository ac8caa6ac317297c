"""An AnnData as a table: cells by genes, with its names as labels. anndata is never imported."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.errors import InputError, listing, quote
from .._base.types import LabelTuple, Positions
from .arrays import gathered, is_dask
from .dense import dense_array
from .labels import of_index
from .series import is_of
from .sparse import compressed, is_sparse, some_columns
from .stored import Stored, is_stored


def is_anndata(table: object) -> bool:
    """Or its `.raw`."""
    return is_of(table, "anndata", "AnnData", "Raw")


def layer_names(adata: Any) -> list[str]:
    return [name for name in getattr(adata, "layers", ()) if name is not None]


def _known_layers(adata: Any) -> str:
    names = layer_names(adata)
    return (
        f"its layers are {listing(map(quote, names), len(names))}" if names else "it has no layers"
    )


def matrix_of(adata: Any, layer: str | None = None) -> Any:
    """An array, a CSR or CSC table, a Dask array, or `Stored`."""
    if layer is not None and (not isinstance(layer, str) or layer not in layer_names(adata)):
        raise InputError(f"the AnnData has no layer {quote(layer)}; {_known_layers(adata)}")
    matrix = adata.X if layer is None else adata.layers[layer]
    if matrix is None:
        raise InputError(f"the AnnData has no .X; {_known_layers(adata)}")
    if is_stored(matrix):
        return Stored(matrix)
    if is_dask(matrix):
        return matrix
    return compressed(matrix) if is_sparse(matrix) else dense_array(matrix)


def labels_of(adata: Any) -> tuple[LabelTuple, LabelTuple]:
    rows, columns = of_index(adata.obs_names), of_index(adata.var_names)
    return (
        tuple(rows) if isinstance(rows, range) else rows,
        tuple(columns) if isinstance(columns, range) else columns,
    )


def in_memory(matrix: Any) -> Any:
    """What `matrix_of` gave; with a warning if it was not in memory."""
    return matrix.gathered() if isinstance(matrix, Stored) else gathered(matrix)


def _columns_of_block(block: Any, by_block: list[Positions], block_id: tuple[int, int]) -> Any:
    if hasattr(block, "tocsr") and not is_sparse(block):  # PyData's sparse.
        block = block.tocsr()
    own = compressed(block) if is_sparse(block) else dense_array(block)
    return with_columns(own, by_block[block_id[1]])


def with_columns(matrix: Any, kept: Positions) -> Any:
    """Some columns, in rising order, of what `matrix_of` gave. Only one in memory is copied."""
    if isinstance(matrix, Stored):
        return matrix.with_columns(kept)
    if is_sparse(matrix):
        return some_columns(matrix, kept)
    if not is_dask(matrix):
        return matrix.take(kept, axis=1)
    starts = np.cumsum([0, *matrix.chunks[1][:-1]])
    parts = np.split(kept, np.searchsorted(kept, starts[1:]))
    by_block = [own - start for own, start in zip(parts, starts, strict=True)]
    return matrix.map_blocks(
        lambda block, block_id: _columns_of_block(block, by_block, block_id),
        chunks=(matrix.chunks[0], tuple(map(len, by_block))),
        meta=matrix._meta,  # noqa: SLF001
    )
