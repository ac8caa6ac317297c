"""The simple analyses of a Dask array."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from .. import _core
from .._base.errors import InputError, labelled_errors
from .._base.options import ALL_AXES, PREDICTORS, SOLVERS
from .._base.records import Fit, FitCodes
from .._base.types import Labels, Subset
from .._inputs.sparse import is_sparse
from .._inputs.strays import suspects_among, warn_of_strays
from .._inputs.subsets import resolve_subset
from .._inputs.table import for_core, take_apart
from .blocks import Grid, WrongShape, bands_of, grid_of, measured
from .changes import Fingerprint
from .operator import Operator, first_reduction
from .work import NOTHING, Piece, Rule, check_margins, merge, scan

_MOST_REDUCED_IF_HELD = 1000  # Columns.
_REVIEWED_CELLS = 2**22
_Sides: TypeAlias = "tuple[Labels | None, Labels | None]"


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


def fit_array(array: Any, labels: _Sides, codes: FitCodes, subsets: tuple[Subset, Subset]) -> Fit:
    _check(array)
    grid = grid_of(array)

    def fit(grid: Grid) -> Fit:
        cheap = SOLVERS[codes.solver] == "auto" and _passes_are_cheap(array, grid, codes.n_axes)
        own = codes._replace(solver=SOLVERS.index("lanczos")) if cheap else codes
        with labelled_errors(*labels):
            found = _fit(grid, own, _positions(subsets, labels, grid.shape))
        _review(array, labels)
        return found

    if not np.isnan(array.shape).any():
        with suppress(WrongShape):  # Dask does not hold an array to the sizes that it declares.
            return fit(grid)
    try:
        return fit(measured(grid))
    except WrongShape as error:
        raise error.refusal() from None


def _review(array: Any, labels: _Sides) -> None:
    """Warns as for a frame in memory, from the first cells of the lines that are suspect."""
    for axis, own in enumerate(labels):
        if own is not None and suspects_among(own):
            depth = max(_REVIEWED_CELLS // len(own), 3)
            part = (array[:depth] if axis else array[:, :depth]).compute()
            cells = take_apart(part.tocsr() if hasattr(part, "tocsr") else part)[0]
            warn_of_strays(cells, None if axis else own, own if axis else None)


def _positions(subsets: tuple[Subset, Subset], labels: _Sides, shape: tuple[int, int]) -> list[Any]:
    found = []
    for given, own, count, noun in zip(subsets, labels, shape, ("row", "column"), strict=True):
        if own is not None and len(own) != count:
            raise InputError(
                f"the chunks have {count:,} {noun}s, but there are {len(own):,} labels; correct "
                "the step that makes the chunks"
            )
        name = f"subset_{noun}s"
        found.append(None if given is None else resolve_subset(given, own, count, noun, name))
    return found


def _first_scan(piece: Piece, shared: tuple[Rule, int], _: None) -> Any:
    totals, summary = scan(piece, *shared)
    return (totals, _core.fingerprint(for_core(piece.cells))), summary


def _expecting(fingerprint: Fingerprint, piece: Piece) -> Piece:
    return piece._replace(fingerprint=fingerprint)


def _fit(grid: Grid, codes: FitCodes, subsets: list[Any]) -> Fit:
    if 0 in grid.shape:
        raise InputError(f"the table has the shape {grid.shape}; it needs a row and a column")
    transposed, gamma = grid.shape[1] > grid.shape[0], codes.method.gamma
    order = slice(None, None, -1 if transposed else 1)
    n_columns, n_rows = sorted(grid.shape)
    bands, names = bands_of(grid, transposed)
    predicted = PREDICTORS[codes.method.predictor] == ("rows" if transposed else "columns")
    rule = Rule(
        transposed, codes.method.allow_negative, 1.0 if transposed else gamma, predicted=predicted
    )
    # The first pass can reduce the chunks only if a row's weight follows from that row alone.
    alone = rule.gamma in (0, 1) and subsets[order][0] is None
    reduction = first_reduction(codes.solver, n_columns) if alone else NOTHING
    listed, summary = bands.run(_first_scan, (rule, reduction), merge)
    row_totals, values = zip(*listed, strict=True)
    seen = (Fingerprint(*pair, grid.held) for pair in zip(names, values, strict=True))
    bands = bands.then([partial(_expecting, own) for own in seen])
    total = check_margins(summary, transposed, gamma > 0 or not transposed)
    whole = rule._replace(total=total, n_rows=n_rows)
    operator = Operator(bands, row_totals, summary, (rule, whole), subsets[order])
    try:
        return operator.fit(codes)
    except WrongShape as error:
        raise error.refusal() from None
