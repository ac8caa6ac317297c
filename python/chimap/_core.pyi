from collections.abc import Sequence
from typing import Any, TypeAlias, final

from numpy.typing import NDArray

from ._types import Floats, Positions

__version__: str

# A dense table, or (is_csr, rows, columns, data, indices, indptr).
_Table: TypeAlias = NDArray[Any] | tuple[bool, int, int, NDArray[Any], NDArray[Any], NDArray[Any]]
# Principal coordinates, masses, inertias, margins, and the empty points of the whole table.
_Points: TypeAlias = tuple[Floats, Floats, Floats, Floats, Positions | None]
# Solver, iterations, residual, instruction set, threads.
_Run: TypeAlias = tuple[int, int, float, int, int]
# Singular values, inertias, total inertia, grand total, rows, columns, complete, groups, run.
_Fit: TypeAlias = tuple[Floats, Floats, float, float, _Points, _Points, bool, int, _Run]
# Stacked principal coordinates, masses and inertias.
_Stacked: TypeAlias = tuple[Floats, Floats, Floats]
# Singular values, total inertias, grand totals, rows, columns, facts (rank, complete, groups,
# solver, iterations), residuals, instruction set, threads.
_Batch: TypeAlias = tuple[Floats, Floats, Floats, _Stacked, _Stacked, Positions, Floats, int, int]

def fit(
    table: _Table,
    n_axes: int,
    gamma: float,
    allow_negative: bool,
    allow_empty: bool,
    solver: int,
    threads: int,
    predictor: int,
    rows: Sequence[int] | None,
    columns: Sequence[int] | None,
    /,
) -> _Fit: ...
def fit_batch(
    tables: NDArray[Any],
    n_axes: int,
    gamma: float,
    allow_negative: bool,
    allow_empty: bool,
    solver: int,
    threads: int,
    /,
) -> _Batch: ...
def project(
    table: _Table,
    of_columns: bool,
    positions: Sequence[int],
    masses: Floats,
    margins: Floats,
    standard: Floats,
    grand_total: float,
    gamma: float,
    fitted: int,
    predicted: bool,
    allow_negative: bool,
    threads: int,
    /,
) -> tuple[Floats, Floats]: ...
def totals(
    table: _Table, cells: int, row_masses: bool, column_masses: bool, threads: int, /
) -> tuple[Floats, Floats]: ...
def check_indices(table: _Table, /) -> None: ...
def readable(array: NDArray[Any], /) -> bool: ...
def require_memory(n_bytes: float, what: str, remedy: str, /) -> None: ...

@final
class Residuals:
    def __init__(self, table: _Table, gamma: float, cells: int, threads: int, /) -> None: ...
    def grand_total(self) -> float: ...
    def row_weights(self) -> Floats: ...
    def column_masses(self) -> Floats: ...
    def total_inertia(self, threads: int, /) -> float: ...
    def dense(self, threads: int, /) -> Floats: ...
    def times(self, x: NDArray[Any], transposed: bool, threads: int, /) -> Floats: ...
