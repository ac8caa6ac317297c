"""The simple analyses of a Dask array."""

from __future__ import annotations

import copy
import uuid
from functools import partial
from typing import Any

import numpy as np
from dask.task_spec import Task, TaskRef
from scipy import sparse

from .. import _core
from .._dense import dense_array
from .._errors import InputError
from .._options import ALL_AXES, PREDICTORS, SOLVERS
from .._sparse import compressed, in_layout, is_sparse, with_checked_indices
from .._subsets import resolve_subset
from .._types import FitCodes, Subset
from .operator import Operator, first_reduction, scan_all
from .passes import Bands
from .work import NOTHING, Piece, Rule, check_margins

_LEAST_BAND = 2**22  # Cells.
_MOST_REDUCED_IF_HELD = 1000  # Columns.


def _readable(block: Any, turned: bool) -> Any:
    if not is_sparse(block) and not hasattr(block, "tocsr"):  # The second is for PyData's sparse.
        return dense_array(block)
    block = compressed(block if is_sparse(block) else block.tocsr())
    return in_layout(block, "csc" if turned else "csr")


def _lines(block: Any, turned: bool, span: slice) -> Any:
    """A copy, so that the block itself can be let go."""
    block = _readable(block, turned)
    block = with_checked_indices(block) if is_sparse(block) else block
    return (block[:, span] if turned else block[span]).copy()


def _read(start: int, turned: bool, *blocks: Any) -> Piece:
    parts = [_readable(block, turned) for block in blocks]
    if len(parts) == 1:
        return Piece(parts[0], start)
    if not any(map(is_sparse, parts)):
        return Piece(np.concatenate(parts, axis=int(not turned)), start)
    parts = [
        with_checked_indices(own) if is_sparse(own) else sparse.csr_array(own) for own in parts
    ]
    return Piece(sparse.vstack(parts, "csc") if turned else sparse.hstack(parts, "csr"), start)


def _bands(array: Any, turned: bool) -> Bands:
    """Whole lines of the long side, about as many cells at a time as the largest block has."""
    heights, widths = array.chunks[:: -1 if turned else 1]
    blocks = array.to_delayed().T if turned else array.to_delayed()
    blocks = blocks[:, np.flatnonzero(widths)]
    most = max(max(max(heights) * max(widths), _LEAST_BAND) // sum(widths), 1)
    name, tasks, bands, start = f"lines-{uuid.uuid4().hex}", {}, [], 0
    for height, row in zip(heights, blocks, strict=True):
        for first in range(0, height, most):
            keys = [block.key for block in row]
            if height > most:
                cut = partial(_lines, turned=turned, span=slice(first, first + most))
                own = {(name, start + first, j): TaskRef(key) for j, key in enumerate(keys)}
                tasks.update({key: Task(key, cut, block) for key, block in own.items()})
                keys = list(own)
            bands.append((partial(_read, start + first, turned), keys))
        start += height
    return Bands(list(blocks.flat), bands, tasks)


def _checked(array: Any) -> Any:
    if not hasattr(array, "chunks"):
        raise InputError("a table of counts must be a Dask array; use to_dask_array(lengths=True)")
    if array.ndim != 2 or array.dtype.kind not in "biuf":
        raise InputError(
            f"expected a 2-D table of numbers, got a {array.ndim}-D Dask array of {array.dtype}"
        )
    if np.isnan(array.shape).any():
        array = copy.copy(array).compute_chunk_sizes()
    if 0 in array.shape:
        raise InputError(f"the table has the shape {array.shape}; it needs a row and a column")
    return array


def _passes_are_cheap(array: Any, n_axes: int) -> bool:
    """Whether Lanczos beats a reduction, as for a few axes of a persisted sparse table."""
    if not is_sparse(array._meta) or min(array.shape) <= _MOST_REDUCED_IF_HELD:
        return False
    return (
        n_axes != ALL_AXES
        and n_axes <= 50
        and all(hasattr(task, "client") for task in array.dask.values())
    )


def fit_array(
    array: Any, codes: FitCodes, predictor: int, subset_rows: Subset, subset_columns: Subset
) -> tuple[_core._Fit, tuple[int, int], list[Any]]:
    """The core's result, the table's shape, and the positions of the subsets."""
    array = _checked(array)
    if SOLVERS[codes.solver] == "auto" and _passes_are_cheap(array, codes.n_axes):
        codes = codes._replace(solver=SOLVERS.index("lanczos"))
    subsets = [
        None if given is None else resolve_subset(given, None, count, noun, f"subset_{noun}s")
        for given, count, noun in zip(
            (subset_rows, subset_columns), array.shape, ("row", "column"), strict=True
        )
    ]
    turned, gamma = array.shape[1] > array.shape[0], codes.gamma
    order = slice(None, None, -1 if turned else 1)
    (n_rows, n_columns), bands = array.shape[order], _bands(array, turned)
    predicted = PREDICTORS[predictor] == ("rows" if turned else "columns")
    rule = Rule(turned, codes.allow_negative, 1.0 if turned else gamma, predicted=predicted)
    # The first pass can reduce the chunks only if a row's weight follows from that row alone.
    alone = rule.gamma in (0, 1) and subsets[order][0] is None
    row_totals, summary = scan_all(
        bands, rule, first_reduction(codes.solver, n_columns) if alone else NOTHING
    )
    total = check_margins(summary, turned, gamma > 0 or not turned)
    whole = rule._replace(total=total, n_rows=n_rows)
    operator = Operator(bands, row_totals, summary, (rule, whole), subsets[order])
    return operator.fit(codes, predictor)[0], array.shape, subsets
