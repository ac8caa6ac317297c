"""What crosses the binding. The extension makes these by name, and checks that the fields agree."""

# Annotations are not postponed here: NamedTuple would compile each one, and slow the import.
from typing import Any, NamedTuple

from .types import Floats, Positions


class Method(NamedTuple):
    """Which analysis a fit is. The core has a description for each name."""

    name: str
    gamma: float = 1.0
    #: A position in `PREDICTORS`.
    predictor: int = 0
    allow_negative: bool = False
    power: float = 1.0
    weighted: bool = True


class FitCodes(NamedTuple):
    """The checked options of a fit, in the form that the core takes."""

    method: Method
    n_axes: int
    allow_empty: bool
    solver: int
    threads: int
    #: 0 is full accuracy.
    tolerance: float


class Side(NamedTuple):
    """The rows or the columns that were analysed, or supplementary ones."""

    principal: Floats
    masses: Floats
    inertias: Floats
    #: The principal coordinates over the standard ones.
    singular_values: Floats
    #: The centre, w or c.
    margins: Floats
    #: `subset` and `empty` are positions in the whole table, and None if there is no such thing.
    count_in_table: int
    subset: Positions | None = None
    empty: Positions | None = None
    #: What the method's transform took from each point.
    offsets: Floats | None = None
    #: These two are given only where they do not follow from the rest.
    distances: Floats | None = None
    cos2: Floats | None = None


class Run(NamedTuple):
    """`Diagnostics`, with positions in `SOLVERS` and `INSTRUCTION_SETS`."""

    solver: int
    iterations: int
    residual: float
    instruction_set: int
    threads: int


class Fit(NamedTuple):
    """The fitted state of any method; see Ordination in cpp/src/core/fitted.hpp."""

    method: Method
    singular_values: Floats
    inertias: Floats
    total_inertia: float
    grand_total: float
    rows: Side
    columns: Side
    #: Whether no axis with inertia was left out.
    complete: bool
    #: The number of disconnected groups of rows and columns.
    groups: int
    run: Run


class Projection(NamedTuple):
    side: Side
    #: The fit's empty points in which the new table has counts, if there are any.
    ignored: Positions | None


class Stack(NamedTuple):
    """One side of every table of a batch."""

    principal: Floats
    masses: Floats
    inertias: Floats


class BatchFit(NamedTuple):
    """Its arrays have an element, or a layer, for each table."""

    method: Method
    singular_values: Floats
    total_inertia: Floats
    grand_totals: Floats
    rows: Stack
    columns: Stack
    ranks: Positions
    complete: Positions
    groups: Positions
    solvers: Positions
    iterations: Positions
    residuals: Floats
    instruction_set: int
    threads: int


class MultipleFit(NamedTuple):
    """See Multiple in cpp/src/core/mca.hpp."""

    fit: Fit
    chosen: list[int]
    columns: list[int]
    eta2: Floats
    explained_together: float


class Group(NamedTuple):
    """See cpp/src/core/mixed.hpp, also for the next two. The codes are flattened."""

    numbers: Floats
    codes: Any
    levels: Positions
    counts: Any


class Coding(NamedTuple):
    groups: Positions
    variables: Positions
    levels: Positions
    centres: Floats
    spreads: Floats
    group_weights: Floats


class MixedFit(NamedTuple):
    fit: Fit
    coding: Coding
    partial_rows: Floats | None


class ClusterFit(NamedTuple):
    """See Clusters in cpp/src/core/clusters.hpp."""

    assignments: Positions
    centers: Floats
    masses: Floats
    inertias: Floats
    linkage: Floats
    losses: Floats
    paragons: Positions
    specific: Positions
    proposed: int
    iterations: int
    converged: bool


class LogTails(NamedTuple):
    """See cpp/src/core/tails.hpp."""

    at: Floats
    beyond: Floats


class CanonicalFit(NamedTuple):
    """See Constrained in cpp/src/core/cca.hpp. The covariates come before the predictors."""

    constrained: Fit
    total_inertia: float
    conditional_inertia: float
    residual_inertia: float
    conditional_df: int
    constrained_df: int
    residual_df: int
    site_scores: Floats
    biplot: Floats
    vif: Floats
    means: Floats
    score_slopes: Floats
    covariate_slopes: Floats
    profile_slopes: Floats


class CanonicalDiagnostics(NamedTuple):
    """See cpp/src/core/cca.hpp, also for the next two."""

    row_parts: Floats
    column_parts: Floats
    row_inertias: Floats
    column_inertias: Floats
    species_environment: Floats
    interset: Floats
    tolerances: Floats


class SelectionSteps(NamedTuple):
    terms: Positions
    df: Positions
    inertia: Floats
    pvalue: Floats
    n_selected: int
    total_inertia: float
    n_draws: int
    exact: bool


class Fractions(NamedTuple):
    """An element for each group of sets, whose position has bit s if set s is in it."""

    df: Positions
    r2: Floats
    adjusted_r2: Floats
    raw_fractions: Floats
    fractions: Floats
    total_inertia: float
    n_draws: int
    empty_rows: list[int]
    empty_columns: list[int]


class AnovaTests(NamedTuple):
    df: Positions
    inertia: Floats
    statistic: Floats
    pvalue: Floats
    #: Tests by draws.
    draws: Floats
    residual_inertia: float
    residual_df: int
    exact: bool


class Draws(NamedTuple):
    """The orderings of the sites in a test, and the threads that share them."""

    n_draws: int
    seed: list[int]
    threads: int
    strata: Positions | None = None
    permutations: Positions | None = None


class DetrendedFit(NamedTuple):
    """See Detrended in cpp/src/core/dca.hpp."""

    n_axes: int
    row_scores: Floats
    column_scores: Floats
    origin: Floats
    lengths: Floats
    eigenvalues: Floats
    additive_inertias: Floats
    decorana_values: Floats
    total_inertia: float
    row_masses: Floats
    column_masses: Floats
    column_weights: Floats
    grand_total: float
    groups: int


class PlacedSites(NamedTuple):
    scores: Floats
    #: The fit's empty columns in which the new table has counts.
    ignored: list[int]


class VariableFits(NamedTuple):
    """See FittedVariables in cpp/src/core/variables.hpp."""

    r2: Floats
    pvalue: Floats
    adjusted_pvalue: Floats
    arrows: Floats
    centroids: Floats
    n_sites: Positions
    unpermuted: list[int]
    n_draws: int
    exact: bool


class NullDraws(NamedTuple):
    """Of a permutation test. Element 0 is for the total inertia, and element k for axis k."""

    statistics: Floats
    pvalues: Floats
    #: Draws by statistics.
    draws: Floats
    total_inertia: float
    empty_rows: list[int]
    empty_columns: list[int]


class Resampled(NamedTuple):
    replicates: Floats
    covariances: Floats


class BootstrapFit(NamedTuple):
    """See Bootstrap in cpp/src/core/resampling.hpp."""

    fit: Fit
    rows: Resampled | None
    columns: Resampled
    mixing: Floats


class SurveyBootstrap(NamedTuple):
    bootstrap: BootstrapFit
    eta2: Floats
    respondents: Floats


class Totals(NamedTuple):
    rows: Floats
    columns: Floats


class ChiSquare(NamedTuple):
    statistic: float
    empty_rows: list[int]
    empty_columns: list[int]


class Distances(NamedTuple):
    values: Floats
    empty: list[int]


class ChunkScan(NamedTuple):
    """See ChunkMargins and ChunkSpread in cpp/src/core/chunks.hpp."""

    row_totals: Floats
    column_totals: Floats
    column_sizes: Floats
    components: Positions
    non_negative: bool
    weight: float
    mean: Floats
    matrix: Floats
    uncentred: bool


class Products(NamedTuple):
    """y = S x and z = S'y, and the inertias. None is for what was not asked for."""

    y: Any
    row_inertias: Any
    z: Any
    column_inertias: Any
