"""The simple analyses of a Dask array."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from .._base.errors import InputError, labelled_errors
from .._base.options import ALL_AXES, SOLVERS
from .._base.records import Fit
from .._base.types import Labels
from .._inputs.sparse import is_sparse
from .._inputs.strays import suspects_among, warn_of_strays
from .._inputs.table import take_apart
from .bands import Layout, Task, operator_of, require_cells
from .blocks import Grid, WrongShape, bands_of, grid_of, measured
from .changes import Fingerprint
from .passes import Bands
from .work import Piece

_MOST_REDUCED_IF_HELD = 1000  # Columns.
_REVIEWED_CELLS = 2**22


def _check(array: Any) -> None:
    if hasattr(type(array), "divisions"):
        raise InputError("a table of counts must be a Dask array; use to_dask_array(lengths=True)")
    if not hasattr(type(array), "chunks"):
        raise InputError(
            f"a table of counts must be a Dask array, not a {type(array).__name__}; build one "
            "with dask.array.from_delayed, or compute() it first"
        )
    if array.ndim != 2 or array.dtype.kind not in "biuf":
        raise InputError(
            f"expected a 2-D table of numbers, got a {array.ndim}-D Dask array of {array.dtype}"
        )


def _passes_are_cheap(array: Any, grid: Grid, n_axes: int) -> bool:
    """Whether Lanczos beats a reduction, as for a few axes of a persisted sparse table."""
    if not is_sparse(array._meta) or min(grid.shape) <= _MOST_REDUCED_IF_HELD:  # noqa: SLF001
        return False
    return (
        n_axes != ALL_AXES
        and n_axes <= 50
        and all(hasattr(task, "client") for task in array.dask.values())
    )


def _expecting(fingerprint: Fingerprint, piece: Piece) -> Piece:
    return piece._replace(fingerprint=fingerprint)


def _layout(grid: Grid) -> Layout:
    require_cells(grid.shape)
    transposed = grid.shape[1] > grid.shape[0]
    bands, names = bands_of(grid, transposed)

    def guarded(values: Sequence[int]) -> Bands:
        seen = (Fingerprint(*pair, grid.held) for pair in zip(names, values, strict=True))
        return bands.then([partial(_expecting, own) for own in seen])

    return Layout(bands, grid.shape, transposed, guarded)


def fit_array(array: Any, task: Task) -> Fit:
    _check(array)
    grid, codes = grid_of(array), task.codes

    def fit(grid: Grid) -> Fit:
        cheap = SOLVERS[codes.solver] == "auto" and _passes_are_cheap(array, grid, codes.n_axes)
        own = codes._replace(solver=SOLVERS.index("lanczos")) if cheap else codes
        with labelled_errors(*task.labels):
            operator = operator_of(_layout(grid), task._replace(codes=own))
            try:
                return operator.fit(own)
            except WrongShape as error:
                raise error.refusal() from None

    if not np.isnan(array.shape).any():
        with suppress(WrongShape):  # Dask does not hold an array to the sizes that it declares.
            return fit(grid)
    try:
        return fit(measured(grid))
    except WrongShape as error:
        raise error.refusal() from None


def review(array: Any, labels: tuple[Labels | None, Labels | None]) -> None:
    """Warns as for a frame in memory, from the first cells of the lines that are suspect."""
    for axis, own in enumerate(labels):
        if own is not None and suspects_among(own):
            depth = max(_REVIEWED_CELLS // len(own), 3)
            part = (array[:depth] if axis else array[:, :depth]).compute()
            cells = take_apart(part.tocsr() if hasattr(part, "tocsr") else part)[0]
            warn_of_strays(cells, None if axis else own, own if axis else None)
