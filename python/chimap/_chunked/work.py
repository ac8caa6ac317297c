"""What is computed of one chunk, and how the results of several combine."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy import linalg

from .. import _core
from .._base.errors import InputError, parts_of, place, placed_error
from .._base.groups import first_linked
from .._base.options import PEARSON
from .._base.types import Floats, Labels, Positions
from .._inputs.table import for_core
from .changes import Fingerprint, Keys
from .tiles import is_tiled, meet, tiles_of

if TYPE_CHECKING:
    from numpy.typing import NDArray

NOTHING, GRAM, FACTOR = range(3)
_CELLS_AT_ONCE = 2**22  # Of a chunk that is made dense for its QR factor.


class Rule(NamedTuple):
    """How rows are weighed; see Chunk in cpp/src/core/chunks.hpp."""

    transposed: bool
    allow_negative: bool
    gamma: float
    total: float = 1.0
    n_rows: int = 1
    predicted: bool = False
    residuals: int = PEARSON
    #: Given for a reduction of Freeman-Tukey residuals, which is then of S itself.
    column_masses: Floats | None = None


class Piece(NamedTuple):
    """A chunk as it lies in the table, and where its first row is."""

    cells: Any
    start: int = 0
    included: NDArray[np.bool_] | None = None
    #: What the first pass saw, if the cells are yet to be compared with that.
    fingerprint: Fingerprint | None = None
    #: Those of its rows, if they have come in another order than in the first pass.
    keys: Keys | None = None


class Margins(NamedTuple):
    totals: Floats
    sizes: Floats
    components: Positions
    non_negative: bool


class Whole(NamedTuple):
    """The table that the chunks make up; see ChunkedTable in cpp/src/core/chunks.hpp."""

    row_totals: Floats
    column_totals: Floats
    transposed: bool
    non_negative: bool
    components: list[int]
    true_rows: int = 0


class Questionnaire(NamedTuple):
    """What makes the fit of an indicator matrix a multiple CA; see mca_of_chunks."""

    question_of_column: list[int]
    n_questions: int
    #: Those with no category left out.
    whole_questions: int
    inertia: int


class Spread(NamedTuple):
    """See ChunkSpread in cpp/src/core/chunks.hpp. `matrix` is A'A, or else an R with R'R = A'A."""

    weight: float
    mean: Floats
    matrix: Floats
    is_gram: bool
    uncentred: bool

    def about(self, centre: Floats) -> Floats:
        """The matrix of the rows less another mean."""
        return _joined(
            [self.matrix], np.sqrt(self.weight) * (self.mean - centre)[None], self.is_gram
        )


class Summary(NamedTuple):
    """Of the columns of some chunks. Its size does not grow with their rows."""

    margins: Margins
    spread: Spread | None
    #: Where chunks differ in their columns, the labels of those that it has.
    labels: Labels | None = None


def _triangle(rows: Floats) -> Floats:
    if len(rows) <= rows.shape[1]:
        return rows
    return np.asarray(linalg.qr(rows, mode="raw", check_finite=False)[1], np.float64)


def _joined(matrices: Sequence[Floats], rows: Floats, is_gram: bool) -> Floats:
    if not is_gram:
        return _triangle(np.vstack([*matrices, rows]))
    total = rows.T @ rows
    for matrix in matrices:
        total += matrix
    return total


def _merged_spread(parts: Sequence[Spread]) -> Spread:
    weights, means = np.array([own.weight for own in parts]), np.array([own.mean for own in parts])
    mean = weights @ means / (weights.sum() or 1)
    between = np.sqrt(weights)[:, None] * (means - mean)
    matrix = _joined([own.matrix for own in parts], between, parts[0].is_gram)
    return Spread(
        weights.sum(), mean, matrix, parts[0].is_gram, any(own.uncentred for own in parts)
    )


def _merged_margins(parts: Sequence[Margins]) -> Margins:
    totals, sizes, components, non_negative = zip(*parts, strict=True)
    count, ends = len(totals[0]), np.concatenate(components)
    firsts = first_linked(count, np.tile(np.arange(count), len(parts)), ends)
    return Margins(np.sum(totals, axis=0), np.sum(sizes, axis=0), firsts, all(non_negative))


def widened(summary: Summary, labels: Labels, with_spread: bool = True) -> Summary:
    """With these columns, in their order. Those that it lacked are all zeros."""
    spread, count = summary.spread if with_spread else None, len(labels)
    positions = {label: j for j, label in enumerate(labels)}
    places = np.array([positions[label] for label in summary.labels or ()], np.int64)

    def spaced(values: Floats) -> Floats:
        wide = np.zeros((*values.shape[:-1], count))
        wide[..., places] = values
        return wide

    totals, sizes, own_components, non_negative = summary.margins
    components = np.arange(count)
    components[places] = places[own_components]
    if spread is not None:
        matrix = spaced(spaced(spread.matrix).T if spread.is_gram else spread.matrix)
        spread = spread._replace(mean=spaced(spread.mean), matrix=matrix)
    return Summary(Margins(spaced(totals), spaced(sizes), components, non_negative), spread, labels)


def merge(parts: Sequence[Summary | None], most_columns: float = np.inf) -> Summary | None:
    """None is a chunk without rows. Beyond `most_columns`, the spread is given up."""
    summaries = [own for own in parts if own is not None]
    if len(summaries) < 2:
        return next(iter(summaries), None)
    if any(own.labels != summaries[0].labels for own in summaries):
        labels = tuple(dict.fromkeys(label for own in summaries for label in own.labels or ()))
        summaries = [widened(own, labels, len(labels) <= most_columns) for own in summaries]
    spreads = [own.spread for own in summaries if own.spread is not None]
    spread = _merged_spread(spreads) if len(spreads) == len(summaries) else None
    return Summary(_merged_margins([own.margins for own in summaries]), spread, summaries[0].labels)


def _refusal(complaint: str, row: int, column: int) -> InputError:
    """Like those of the core, it can be given labels later."""
    return placed_error(f"{place(row, column)}: {complaint}", complaint, row, column)


def _scan(piece: Piece, rule: Rule, reduction: int) -> tuple[Floats, Summary]:
    try:
        found = _core.scan_chunk(for_core(piece.cells), rule, piece.included, reduction)
    except InputError as error:
        complaint, *at = parts_of(error)
        if max(at) < 0:
            raise
        if at[rule.transposed] >= 0:
            at[rule.transposed] += piece.start
        raise _refusal(complaint, *at) from None
    own = None
    if reduction != NOTHING:
        is_gram = reduction == GRAM
        matrix = found.matrix if is_gram else _triangle(found.matrix)
        own = Spread(found.weight, found.mean, matrix, is_gram, found.uncentred)
    margins = Margins(found.column_totals, found.column_sizes, found.components, found.non_negative)
    return found.row_totals, Summary(margins, own)


def scan(piece: Piece, rule: Rule, reduction: int) -> tuple[Floats, Summary | None]:
    """The totals of its rows, and its summary."""
    count, width = piece.cells.shape[:: -1 if rule.transposed else 1]
    height = max(_CELLS_AT_ONCE // width, 4 * width)
    if count == 0:
        return np.empty(0), None
    if piece.fingerprint is not None:
        piece.fingerprint.check(piece.cells)
    meet(piece.cells)
    if reduction != FACTOR or count <= height:
        return _scan(piece, rule, reduction)
    totals, summary = _scan(piece, rule, NOTHING)[0], None  # SciPy may slice only checked indices.
    for first in range(0, count, height):
        span = slice(first, first + height)
        cells = piece.cells[:, span] if rule.transposed else piece.cells[span]
        included = None if piece.included is None else piece.included[span]
        summary = merge(
            [summary, _scan(Piece(cells, piece.start + first, included), rule, FACTOR)[1]]
        )
    return totals, summary


class Request(NamedTuple):
    """What every chunk needs for a product with S; see Request in cpp/src/core/chunks.hpp."""

    weights: str  #: Names the rule, the centres and the scales.
    rule: Rule
    centre: Floats
    scale: Floats
    x: Floats | None
    keep_y: bool
    back: bool
    inertias: bool


def apply(piece: Piece, request: Request, y: Floats | None) -> tuple[Any, Any]:
    """y and the rows' inertias, which are the chunk's own; z and the columns', which add up."""
    if 0 in piece.cells.shape:
        return None, None
    last = request.keep_y or request.x is None  # Only a Lanczos step is sure to be followed.
    fit = request.weights, piece.start
    # A step on the tiled copy does not read the cells, which were checked when it was made.
    if (seen := piece.fingerprint) and (last or not (seen.held or is_tiled(piece.cells, fit))):
        seen.check(piece.cells)
    found = _core.apply_chunk(
        for_core(piece.cells),
        request.rule,
        piece.included,
        request.centre,
        request.scale,
        request.x,
        y,
        request.keep_y,
        request.back,
        request.inertias,
        tiles_of(piece.cells, fit, last),
    )
    return (found.y, found.row_inertias), (found.z, found.column_inertias)


def add(parts: Sequence[Any]) -> Any:
    sums = zip(*(own for own in parts if own is not None), strict=True)
    return tuple(None if terms[0] is None else sum(terms[1:], terms[0]) for terms in sums) or None


def check_margins(summary: Summary, transposed: bool, weighed: bool) -> float:
    """What no single chunk could check. Gives the grand total."""
    totals, sizes = summary.margins[:2]
    most = _core.UNSCALED_TOTAL
    if not (sizes.sum() == 0 or 1 / most <= sizes.sum() <= most):
        raise InputError(
            f"the cells add up to {sizes.sum():g}, and a table in chunks must add up to between "
            f"{1 / most:g} and {most:g}; multiply them by a constant"
        )
    bad = np.flatnonzero((sizes > 0) & (totals <= 16 * np.finfo(float).eps * sizes))
    if weighed and len(bad):
        complaint = (
            f"its cells add up to {totals[bad[0]]:g}, but a mass must be positive even where cells "
            "may be negative; drop it or shift its values"
        )
        raise _refusal(complaint, *((int(bad[0]), -1) if transposed else (-1, int(bad[0]))))
    return float(totals.sum())


def scaled(spread: Spread, rule: Rule, whole: Rule, centre: Floats, scale: Floats) -> Floats:
    """S'S, or its factor. The spread was taken with one rule, and `whole` has the true totals."""
    if rule.column_masses is not None:
        return spread.matrix
    # Before the totals are known, the rows' centres add up to this instead of 1.
    unit = 1.0 if rule == whole else whole.total if rule.gamma == 1 else whole.n_rows
    factors = scale * (1.0 if rule.predicted else np.sqrt(unit)) / whole.total
    matrix = spread.about(centre * whole.total / unit) * factors
    return matrix * factors[:, None] if spread.is_gram else matrix
