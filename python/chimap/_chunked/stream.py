"""The axes of a stream of row chunks, which are seen only once."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.linalg import lapack

from .. import _core
from .._base.errors import InputError, warn
from .._base.options import SOLVERS
from .._base.records import Fit, FitCodes, Products, Side
from .._base.types import Floats, Labels
from .._inputs.sparse import in_layout, is_sparse
from .._results.fitted import Fitted
from .work import FACTOR, GRAM, Piece, Rule, Summary, Whole, check_margins, merge, scaled, scan

_EPSILON = float(np.finfo(float).eps)
_LEAST_RESOLVED = 0.002  # See small_value_ratio in cpp/src/core/thresholds.hpp.
_LEAST_SUMMED = 100  # Columns. With fewer, a QR factor costs little more.


class _Factor:
    """R in the place of S. They have the same singular values and right vectors."""

    def __init__(self, summary: Summary, rules: tuple[Rule, Rule]) -> None:
        assert summary.spread is not None
        self._spread, self._rules = summary.spread, rules
        # The core expects a row more than there are axes, as centring costs one.
        self.shape = len(self._spread.mean) + 1, len(self._spread.mean)

    def weigh(self, centre: Floats, scale: Floats) -> None:
        factor = scaled(self._spread, *self._rules, centre, scale)
        self._matrix = np.vstack([factor, np.zeros((self.shape[0] - len(factor), self.shape[1]))])

    def factor(self) -> Floats:
        return self._matrix

    def apply(self, x: Any, y: Any, *_: bool) -> Products:
        y, squares = y if x is None else self._matrix @ x, self._matrix**2
        return Products(
            y,
            squares.sum(axis=1),
            None if y is None else self._matrix.T @ y,
            squares.sum(axis=0),
        )


class _Gram(_Factor):
    """The same from S'S, whose Cholesky factor stands for S."""

    def weigh(self, centre: Floats, scale: Floats) -> None:
        self._gram = scaled(self._spread, *self._rules, centre, scale)
        # Each column's rounding is relative to its size before the centre was subtracted.
        sizes = np.sqrt(np.abs(self._gram.diagonal()) + (centre * scale) ** 2)
        sizes[sizes == 0] = 1
        even = self._gram / sizes / sizes[:, None]
        factor, pivots, rank, _ = lapack.dpstrf(even.T, tol=len(sizes) * _EPSILON, overwrite_a=1)
        self._matrix = np.zeros(self.shape)
        self._matrix[:rank, pivots - 1] = np.triu(factor[:rank])
        self._matrix *= sizes

    def gram(self) -> tuple[Floats, bool]:
        return self._gram, True


def _as_gram(summary: Summary | None) -> Summary | None:
    if summary is None or (spread := summary.spread) is None or spread.is_gram:
        return summary
    gram = spread.matrix.T @ spread.matrix
    return summary._replace(spread=spread._replace(matrix=gram, is_gram=True))


def _is_gram(summary: Summary | None) -> bool:
    return summary is not None and summary.spread is not None and summary.spread.is_gram


def _has_axes_above(fit: Fit, n_axes: int, least: float) -> bool:
    """Beside the first singular value and the centre's, which is about 1."""
    sigma = fit.singular_values
    return 0 < n_axes == len(sigma) and bool(sigma[-1] > least * np.hypot(sigma[0], 1))


class Stream:
    """There is no second pass for small singular values, so it keeps a QR factor.

    A sparse stream turns to summing Gram matrices, which is far quicker, once its rows have shown
    that the wanted axes are all well above what those can resolve.
    """

    def __init__(self, codes: FitCodes) -> None:
        self.codes = codes
        self._rule = Rule(False, codes.method.allow_negative, codes.method.gamma)
        self._n_rows = 0
        self._summary: Summary | None = None

    def add(self, cells: Any) -> None:
        if is_sparse(cells):
            cells = in_layout(cells, "csr")
        count, width = self._n_rows + cells.shape[0], cells.shape[1]
        remedy = "for a table this wide, use a Dask array"
        _core.require_memory(80.0 * width * width, "the factor of a stream", remedy)
        piece, summing = Piece(cells, self._n_rows), _is_gram(self._summary)
        if summing or self._suits_gram(cells):
            summary = merge([_as_gram(self._summary), scan(piece, self._rule, GRAM)[1]])
            if summing or self._is_safe(summary, count):
                self._summary, self._n_rows = summary, count
                return
        self._summary = merge([self._summary, scan(piece, self._rule, FACTOR)[1]])
        self._n_rows = count

    def _suits_gram(self, cells: Any) -> bool:
        rows, width = cells.shape
        return (
            is_sparse(cells)
            and 0 < 2 * cells.nnz <= rows * width
            and width >= _LEAST_SUMMED
            and 0 < 4 * self.codes.n_axes < width
            and SOLVERS[self.codes.solver] != "svd"
            and not self._rule.allow_negative
        )

    def _is_safe(self, summary: Summary | None, n_rows: int) -> bool:
        try:
            fit = self._solve(summary, n_rows)
        except InputError:  # Later rows may mend it, and `fit` says so if they do not.
            return False
        return _has_axes_above(fit, self.codes.n_axes, 10 * _LEAST_RESOLVED)

    def _solve(self, summary: Summary | None, n_rows: int) -> Fit:
        assert summary is not None
        margins, total = summary.margins, check_margins(summary, False, True)
        kind, solver = (_Gram, "gram") if _is_gram(summary) else (_Factor, "svd")
        factor = kind(summary, (self._rule, self._rule._replace(total=total, n_rows=n_rows)))
        stand_ins = np.full(factor.shape[0], total / factor.shape[0])
        groups = margins.components.tolist()
        whole = Whole(stand_ins, margins.totals, False, margins.non_negative, groups, n_rows)
        codes = self.codes._replace(solver=SOLVERS.index(solver))
        return _core.fit_chunks(factor, whole, codes, None, None, None)

    def fit(self, labels: Labels | None) -> Fitted:
        """It has no rows, but projects them."""
        fit = self._solve(self._summary, self._n_rows)
        nothing, sigma = np.empty(0), fit.singular_values
        asked = self.codes.n_axes if self.codes.n_axes > 0 else len(sigma)
        if _is_gram(self._summary) and not _has_axes_above(fit, asked, _LEAST_RESOLVED):
            warn(
                "this stream was summed for the axes that its first rows had, so singular values "
                f"below {_LEAST_RESOLVED} are right to only about 1e-7; for all their digits, "
                'start again with solver="svd"'
            )
        rows = Side(np.empty((0, len(sigma))), nothing, nothing, sigma, nothing, self._n_rows)
        return Fitted(fit._replace(rows=rows), (None, labels))
