from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, TypedDict, final

from numpy.typing import NDArray
from typing_extensions import Unpack

from ._base.types import FitCodes, Floats, Positions

__version__: str
UNSCALED_TOTAL: float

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
# Degrees of freedom, inertias, F, p, draws, the residual inertia and its df, and whether exact.
_Anova: TypeAlias = tuple[Positions, Floats, Floats, Floats, Floats, float, int, bool]
# Codes, numbers of levels, weights and excluded categories.
_Survey: TypeAlias = tuple[list[NDArray[Any]], list[int], Floats | None, list[int]]
# The fit, the rows' singular values, chosen categories, columns, eta2 and the share together.
_Multiple: TypeAlias = tuple[_Fit, Floats, list[int], list[int], Floats, float]
# y, the inertias of the rows, z, and those of the columns; None for what was not asked for.
_Products: TypeAlias = tuple[Any, Any, Any, Any]
_Progress: TypeAlias = Callable[[int, int], None] | None

class _Constrained(TypedDict):
    constrained: _Fit
    inertias: tuple[float, float, float]  # Total, conditional, residual.
    df: tuple[int, int, int]  # Conditional, constrained, residual.
    site_scores: Floats
    biplot: Floats
    vif: Floats
    means: Floats
    score_slopes: Floats
    covariate_slopes: Floats
    profile_slopes: Floats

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
    ignored: Sequence[int],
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
def permutation_test(
    table: _Table,
    null: int,
    n_axes: int,
    draws: int,
    seed: Sequence[int],
    threads: int,
    progress: _Progress,
    /,
) -> tuple[Floats, Floats, Floats, float, list[int], list[int]]: ...
def bootstrap(
    table: _Table,
    n_axes: int,
    gamma: float,
    draws: int,
    seed: Sequence[int],
    threads: int,
    progress: _Progress,
    /,
) -> tuple[_Fit, tuple[Floats, Floats], tuple[Floats, Floats], Floats]: ...
def cca(
    table: _Table, variables: Floats, covariates: int, /, *options: Unpack[FitCodes]
) -> _Constrained: ...
def cca_residual(
    table: _Table, variables: Floats, covariates: int, /, *options: Unpack[FitCodes]
) -> _Fit: ...
def anova(
    table: _Table,
    variables: Floats,
    covariates: int,
    allow_negative: bool,
    tested: int,
    term_sizes: Sequence[int],
    n_axes: int,
    strata: Positions | None,
    permutations: Positions | None,
    draws: int,
    seed: Sequence[int],
    threads: int,
    progress: _Progress,
    /,
) -> _Anova: ...
def mca(
    codes: Sequence[NDArray[Any]],
    levels: Sequence[int],
    weights: Floats | None,
    excluded: Sequence[int],
    inertia: int,
    /,
    *options: float,
) -> _Multiple: ...
def jca(
    codes: Sequence[NDArray[Any]],
    levels: Sequence[int],
    weights: Floats | None,
    excluded: Sequence[int],
    n_axes: int,
    tolerance: float,
    most_iterations: int,
    threads: int,
    /,
) -> tuple[_Multiple, Floats]: ...
def project_answers(
    answers: Sequence[tuple[Positions, Sequence[int]]],
    masses: Floats,
    standard: Floats,
    threads: int,
    /,
) -> tuple[Floats, Floats]: ...
def distances(
    table: _Table,
    metric: int,
    of_columns: bool,
    power: float,
    gamma: float,
    allow_negative: bool,
    square: bool,
    contributions: bool,
    threads: int,
    /,
) -> tuple[Floats, list[int]]: ...
def totals(
    table: _Table, cells: int, row_masses: bool, column_masses: bool, threads: int, /
) -> tuple[Floats, Floats]: ...
def scan_chunk(
    table: _Table, rule: tuple[Any, ...], included: NDArray[Any] | None, reduction: int, /
) -> tuple[tuple[Floats, Floats, Floats, Positions, bool], tuple[float, Floats, Floats, bool]]: ...
def fingerprint(table: _Table, /) -> int: ...

class TiledChunk: ...

def apply_chunk(
    table: _Table,
    rule: tuple[Any, ...],
    included: NDArray[Any] | None,
    centre: Floats,
    scale: Floats,
    x: Floats | None,
    y: Floats | None,
    keep_y: bool,
    back: bool,
    inertias: bool,
    tiles: TiledChunk | None,
    /,
) -> _Products: ...
def fit_chunks(
    operator: object,
    row_totals: Floats,
    column_totals: Floats,
    turned: bool,
    non_negative: bool,
    leaders: Sequence[int],
    true_rows: int,
    /,
    *options: Any,
) -> tuple[_Fit, Floats]: ...
def split_records(text: bytes, separator: str, most: int, by_lines: bool, /) -> NDArray[Any]: ...
def read_numbers(
    text: bytes, separator: str, starts: Positions, columns: Positions, threads: int, /
) -> tuple[Floats, NDArray[Any]]: ...
def read_texts(
    text: bytes, separator: str, starts: Positions, columns: Positions, /
) -> list[str]: ...
def read_levels(
    text: bytes, separator: str, starts: Positions, columns: Positions, mask: NDArray[Any] | None, /
) -> tuple[NDArray[Any], list[str]]: ...
def hash_texts(texts: tuple[Any, ...], /) -> NDArray[Any]: ...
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
