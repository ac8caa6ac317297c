"""The axes of a stream of row chunks, which are seen only once."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import _core
from .._base.options import SOLVERS
from .._base.records import FitCodes, Products, Side
from .._base.types import Floats, Labels
from .._inputs.sparse import in_layout, is_sparse
from .._results.fitted import Fitted
from .work import FACTOR, Piece, Rule, Summary, Whole, check_margins, merge, scaled, scan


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


class Stream:
    """It always keeps the QR factor, as there is no second pass for small singular values."""

    def __init__(self, codes: FitCodes) -> None:
        self.codes = codes
        self._rule = Rule(False, codes.method.allow_negative, codes.method.gamma)
        self._n_rows = 0
        self._summary: Summary | None = None

    def add(self, cells: Any) -> None:
        if is_sparse(cells):
            cells = in_layout(cells, "csr")
        width = cells.shape[1]
        remedy = "for a table this wide, use a Dask array"
        _core.require_memory(80.0 * width * width, "the factor of a stream", remedy)
        self._summary = merge(
            [self._summary, scan(Piece(cells, self._n_rows), self._rule, FACTOR)[1]]
        )
        self._n_rows += cells.shape[0]

    def fit(self, labels: Labels | None) -> Fitted:
        """It has no rows, but projects them."""
        assert self._summary is not None
        margins = self._summary.margins
        total = check_margins(self._summary, False, True)
        factor = _Factor(
            self._summary, (self._rule, self._rule._replace(total=total, n_rows=self._n_rows))
        )
        stand_ins = np.full(factor.shape[0], total / factor.shape[0])
        groups = margins.components.tolist()
        whole = Whole(stand_ins, margins.totals, False, margins.non_negative, groups, self._n_rows)
        by_svd = self.codes._replace(solver=SOLVERS.index("svd"))
        fit = _core.fit_chunks(factor, whole, by_svd, None, None, None)
        nothing, sigma = np.empty(0), fit.singular_values
        rows = Side(np.empty((0, len(sigma))), nothing, nothing, sigma, nothing, self._n_rows)
        return Fitted(fit._replace(rows=rows), (None, labels))
