from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeAlias

from numpy.typing import NDArray

from ._base import records
from ._base.records import Draws, Fit, FitCodes, Method, Side
from ._base.types import CoreTable, Floats, Positions

__version__: str
UNSCALED_TOTAL: float

_Progress: TypeAlias = Callable[[int, int], None] | None
_Selection: TypeAlias = Sequence[int] | None
_Figure: TypeAlias = Literal[
    "distances", "standard", "contribution_coordinates", "contributions", "cos2"
]
_Ability: TypeAlias = Literal[
    "subsets",
    "chunks",
    "bootstrap",
    "resample_respondents",
    "project_rows",
    "project_columns",
    "reconstruct",
]

def check_method(method: Method, /) -> None: ...
def require(method: Method, ability: _Ability, /) -> None: ...
def title(method: Method, of_subset: bool, /) -> str: ...
def fit(table: CoreTable, codes: FitCodes, rows: _Selection, columns: _Selection, /) -> Fit: ...
def fit_repeated(table: CoreTable, codes: FitCodes, multiplicities: Floats, /) -> Fit: ...
def fit_batch(tables: NDArray[Any], codes: FitCodes, /) -> records.BatchFit: ...
def derive(figure: _Figure, side: Side, /) -> Floats: ...
def tau(fit: Fit, /) -> float | None: ...
def reconstruct(fit: Fit, n_axes: int, /) -> Floats: ...

class Projector:
    residual_kind: int
    def __init__(self, fit: Fit, of_columns: bool, /) -> None: ...
    def place(self, table: CoreTable, order: _Selection, threads: int, /) -> records.Projection: ...
    def place_plain(self, table: object, threads: object, /) -> records.Projection | None: ...

def permutation_test(
    table: CoreTable,
    null: int,
    n_axes: int,
    draws: int,
    seed: Sequence[int],
    threads: int,
    progress: _Progress,
    /,
) -> records.NullDraws: ...
def bootstrap(
    table: CoreTable,
    n_axes: int,
    gamma: float,
    draws: int,
    seed: Sequence[int],
    threads: int,
    progress: _Progress,
    /,
) -> records.BootstrapFit: ...
def cca(
    table: CoreTable, variables: Floats, covariates: int, codes: FitCodes, /
) -> records.CanonicalFit: ...
def cca_residual(
    table: CoreTable, variables: Floats, covariates: int, codes: FitCodes, /
) -> Fit: ...
def cca_diagnostics(
    table: CoreTable,
    variables: Floats,
    covariates: int,
    codes: FitCodes,
    fitted: Floats,
    averages: Floats,
    /,
) -> records.CanonicalDiagnostics: ...
def select_terms(
    table: CoreTable,
    variables: Floats,
    covariates: int,
    allow_negative: bool,
    term_sizes: Sequence[int],
    parents: Sequence[Sequence[int]],
    alpha: float,
    draws: Draws,
    progress: _Progress,
    /,
) -> records.SelectionSteps: ...
def partition(
    table: CoreTable,
    variables: Floats,
    allow_negative: bool,
    set_sizes: Sequence[int],
    draws: Draws,
    progress: _Progress,
    /,
) -> records.Fractions: ...
def dca(
    table: CoreTable,
    segments: int,
    rescalings: int,
    shortest: float,
    downweight: bool,
    allow_empty: bool,
    threads: int,
    /,
) -> records.DetrendedFit: ...
def place_sites(
    scores: Floats, weights: Floats, table: CoreTable, order: _Selection, /
) -> records.PlacedSites: ...
def downweights(table: CoreTable, fraction: float, /) -> Floats: ...
def fit_variables(
    scores: Floats,
    weights: Floats,
    values: Floats,
    levels: Positions,
    draws: Draws,
    progress: _Progress,
    /,
) -> records.VariableFits: ...
def anova(
    table: CoreTable,
    variables: Floats,
    covariates: int,
    allow_negative: bool,
    tested: int,
    term_sizes: Sequence[int],
    only_terms: Sequence[int],
    n_axes: int,
    draws: Draws,
    progress: _Progress,
    /,
) -> records.AnovaTests: ...
def mca(
    codes: Sequence[NDArray[Any]],
    levels: Sequence[int],
    weights: Floats | None,
    excluded: Sequence[int],
    inertia: int,
    fit_codes: FitCodes,
    /,
) -> records.MultipleFit: ...
def class_mca(
    codes: Sequence[NDArray[Any]],
    levels: Sequence[int],
    weights: Floats | None,
    excluded: Sequence[int],
    members: Sequence[int],
    fit_codes: FitCodes,
    /,
) -> records.MultipleFit: ...
def bootstrap_survey(
    codes: Sequence[NDArray[Any]],
    levels: Sequence[int],
    weights: Floats | None,
    excluded: Sequence[int],
    inertia: int,
    n_axes: int,
    draws: int,
    seed: Sequence[int],
    threads: int,
    progress: _Progress,
    /,
) -> records.SurveyBootstrap: ...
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
) -> records.MultipleFit: ...
def project_answers(
    answers: Sequence[tuple[Positions, Sequence[int]]],
    masses: Floats,
    centre: Floats,
    standard: Floats,
    singular_values: Floats,
    threads: int,
    /,
) -> records.Projection: ...
def fit_mixed(
    groups: Sequence[records.Group],
    weights: Floats | None,
    impute: bool,
    balanced: bool,
    codes: FitCodes,
    /,
) -> records.MixedFit: ...
def project_mixed(
    groups: Sequence[records.Group],
    impute: bool,
    coding: records.Coding,
    columns: Side,
    threads: int,
    /,
) -> records.Projection: ...
def cluster(
    points: Floats, masses: Floats, n_clusters: int, most_iterations: int, threads: int, /
) -> records.ClusterFit: ...
def nearest_centers(points: Floats, centers: Floats, threads: int, /) -> Positions: ...
def hypergeometric_tails(
    found: Floats, sample: Floats, part: Floats, whole: Floats, threads: int, /
) -> records.LogTails: ...
def distances(
    table: CoreTable,
    metric: int,
    of_columns: bool,
    power: float,
    gamma: float,
    allow_negative: bool,
    square: bool,
    contributions: bool,
    threads: int,
    /,
) -> records.Distances: ...
def totals(
    table: CoreTable, cells: int, row_masses: bool, column_masses: bool, threads: int, /
) -> records.Totals: ...
def chi_square(table: CoreTable, gamma: float, threads: int, /) -> records.ChiSquare: ...
def scan_chunk(
    table: CoreTable, rule: tuple[Any, ...], included: NDArray[Any] | None, reduction: int, /
) -> records.ChunkScan: ...
def residual_kind(method: Method, /) -> int: ...
def thread_limit(threads: int, /) -> int: ...
def fingerprint(table: CoreTable, /) -> int: ...

class TiledChunk:
    def __init__(self) -> None: ...

def apply_chunk(
    table: CoreTable,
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
) -> records.Products: ...
def fit_chunks(
    operator: object,
    whole: tuple[Any, ...],
    codes: FitCodes,
    rows: _Selection,
    columns: _Selection,
    questionnaire: tuple[Any, ...] | None,
    /,
) -> Fit: ...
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
def check_indices(table: CoreTable, /) -> None: ...
def from_lists(rows: list[Any], /) -> NDArray[Any] | None: ...
def readable(array: NDArray[Any], /) -> bool: ...
def require_memory(n_bytes: float, what: str, remedy: str, /) -> None: ...

class Residuals:
    def __init__(self, table: CoreTable, gamma: float, cells: int, threads: int, /) -> None: ...
    def grand_total(self) -> float: ...
    def row_weights(self) -> Floats: ...
    def column_masses(self) -> Floats: ...
    def total_inertia(self, threads: int, /) -> float: ...
    def dense(self, threads: int, /) -> Floats: ...
    def times(self, x: NDArray[Any], transposed: bool, threads: int, /) -> Floats: ...
