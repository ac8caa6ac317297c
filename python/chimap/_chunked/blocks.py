"""The blocks of a Dask array: their tasks and sizes, and their reading as bands of lines."""

from __future__ import annotations

import uuid
from functools import partial
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from dask.delayed import Delayed
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import DataNode, Task, TaskRef
from scipy import sparse

from .._base.errors import InputError
from .._inputs.dense import dense_array
from .._inputs.sparse import compressed, in_layout, is_sparse, with_checked_indices
from .changes import changed
from .passes import Bands
from .work import Piece

_LEAST_BAND = 2**22  # Cells.


class Grid(NamedTuple):
    """A 2-D array of delayed blocks, with the heights and the widths that they should have."""

    blocks: Any
    chunks: tuple[tuple[int, ...], ...]
    #: Whether the blocks are data in memory, as after persist(), and not the results of tasks.
    held: bool

    @property
    def shape(self) -> tuple[int, int]:
        return sum(self.chunks[0]), sum(self.chunks[1])


class _Block(NamedTuple):
    position: tuple[int, int]
    shape: tuple[int, int]


def _is_data(node: Any) -> bool:
    return isinstance(node, (np.ndarray, DataNode)) or is_sparse(node) or hasattr(node, "client")


def grid_of(array: Any) -> Grid:
    given = array.dask
    held = len(getattr(given, "layers", ())) < 2 and all(map(_is_data, given.values()))
    if hasattr(array, "to_delayed"):
        return Grid(array.to_delayed(), array.chunks, held)
    array = array.optimize()  # With query planning, an array has only a graph and its keys.
    name, keys = f"blocks-{uuid.uuid4().hex}", array.__dask_keys__()
    graph = HighLevelGraph({name: dict(array.__dask_graph__())}, {name: set()})
    blocks = np.empty(array.numblocks, object)
    for i, j in np.ndindex(blocks.shape):
        blocks[i, j] = Delayed(keys[i][j], graph, layer=name)
    return Grid(blocks, array.chunks, held)


def _shape(block: Any, *_: None) -> tuple[tuple[int, ...], None]:
    return np.shape(block), None


def measured(grid: Grid) -> Grid:
    """With the sizes that the blocks turn out to have, which takes a pass."""
    blocks = list(grid.blocks.flat)
    each = Bands(blocks, [(lambda block: block, [block.key]) for block in blocks])
    positions = np.ndindex(grid.blocks.shape)
    shapes = dict(zip(positions, each.run(_shape, None, any)[0], strict=True))
    for (i, j), shape in shapes.items():
        if len(shape) != 2 or shape != (shapes[i, 0][0], shapes[0, j][1]):
            raise InputError(
                f"chunk {i, j} has the shape {shape}, but chunks must be 2-D and line up with "
                "their neighbours; correct the step that makes them, or persist() a random one"
            )
    heights = tuple(shape[0] for (_, j), shape in shapes.items() if j == 0)
    widths = tuple(shape[1] for (i, _), shape in shapes.items() if i == 0)
    return grid._replace(chunks=(heights, widths))


class WrongShape(Exception):
    """A block's shape is not the one in the grid."""

    def refusal(self) -> InputError:
        (position, expected), shape = self.args
        return changed(f"chunk {position}", f"its shape went from {expected} to {shape}")


def _readable(block: Any, expected: _Block | None, transposed: bool) -> Any:
    if expected is None:
        return block
    try:
        if is_sparse(block) or hasattr(block, "tocsr"):  # The second is for PyData's sparse.
            block = compressed(block if is_sparse(block) else block.tocsr())
            block = in_layout(block, "csc" if transposed else "csr")
        else:
            block = dense_array(block)
    except InputError as error:
        raise InputError(f"chunk {expected.position}: {error}") from None
    if block.shape != expected.shape:
        raise WrongShape(expected, block.shape)
    return block


def _lines(expected: _Block, transposed: bool, span: slice, block: Any) -> Any:
    """A copy, so that the block itself can be let go."""
    block = _readable(block, expected, transposed)
    block = with_checked_indices(block) if is_sparse(block) else block
    return (block[:, span] if transposed else block[span]).copy()


def _read(start: int, transposed: bool, expected: list[_Block | None], *blocks: Any) -> Piece:
    """`expected` has None for lines that were cut from a block, and were checked then."""
    parts = [_readable(*pair, transposed) for pair in zip(blocks, expected, strict=True)]
    if len(parts) == 1:
        return Piece(parts[0], start)
    if not any(map(is_sparse, parts)):
        return Piece(np.concatenate(parts, axis=int(not transposed)), start)
    parts = [
        with_checked_indices(own) if is_sparse(own) else sparse.csr_array(own) for own in parts
    ]
    return Piece(sparse.vstack(parts, "csc") if transposed else sparse.hstack(parts, "csr"), start)


def _name(row: list[_Block], lines: range, transposed: bool) -> str:
    first, last = row[0].position, row[-1].position
    chunk = f"chunk {first}" if first == last else f"one of the chunks {first} to {last}"
    return f"{chunk}, with {'columns' if transposed else 'rows'} {lines[0]} to {lines[-1]},"


def bands_of(grid: Grid, transposed: bool) -> tuple[Bands, list[str]]:
    """The bands, and what to call each in a message.

    A band is whole lines of the long side, with about as many cells as the largest block has.
    """
    order = slice(None, None, -1 if transposed else 1)
    heights, widths = grid.chunks[order]
    most = max(max(max(heights) * max(widths), _LEAST_BAND) // sum(widths), 1)
    name, tasks, bands, names = f"lines-{uuid.uuid4().hex}", {}, [], []
    for i, (height, start) in enumerate(zip(heights, accumulate((0, *heights)), strict=False)):
        row = [
            _Block((j, i), (width, height)) if transposed else _Block((i, j), (height, width))
            for j, width in enumerate(widths)
            if width
        ]
        for first in range(0, height, most):
            keys = [grid.blocks[own.position].key for own in row]
            expected: list[_Block | None] = [None if height > most else own for own in row]
            if height > most:
                span = slice(first, first + most)
                for j, own in enumerate(row):
                    key = name, start + first, j
                    tasks[key] = Task(key, partial(_lines, own, transposed, span), TaskRef(keys[j]))
                    keys[j] = key
            bands.append((partial(_read, start + first, transposed, expected), keys))
            names.append(_name(row, range(start, start + height), transposed))
    return Bands(list(grid.blocks.flat), bands, tasks), names
