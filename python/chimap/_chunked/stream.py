"""The axes of a stream of row chunks, which are seen only once."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import _core
from .._base.options import SOLVERS
from .._base.types import FitCodes, Floats, Labels
from .._inputs.sparse import in_layout, is_sparse
from .._methods.simple.ca import as_ordination
from .._results.ordination import Ordination
from .work import FACTOR, Piece, Rule, Summary, check_margins, merge, scaled, scan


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

    def apply(self, x: Any, y: Any, *_: bool) -> _core._Products:
        y, squares = y if x is None else self._matrix @ x, self._matrix**2
        return (
            y,
            squares.sum(axis=1),
            None if y is None else self._matrix.T @ y,
            squares.sum(axis=0),
        )


class Stream:
    """It always keeps the QR factor, as there is no second pass should an axis prove faint."""

    def __init__(self, codes: FitCodes) -> None:
        self.codes = codes
        self._rule = Rule(False, codes.allow_negative, codes.gamma)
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

    def ordination(self, labels: Labels | None) -> Ordination:
        """It has no rows, but projects them."""
        assert self._summary is not None
        codes, margins = self.codes, self._summary.margins
        total = check_margins(self._summary, False, True)
        factor = _Factor(
            self._summary, (self._rule, self._rule._replace(total=total, n_rows=self._n_rows))
        )
        stand_ins = np.full(factor.shape[0], total / factor.shape[0])
        arrays = _core.fit_chunks(
            factor,
            stand_ins,
            margins.totals,
            False,
            margins.non_negative,
            margins.leaders.tolist(),
            self._n_rows,
            *codes._replace(solver=SOLVERS.index("svd")),
            *(0, None, None, [], 0, 0, 0),
        )[0]
        nothing = np.empty(0)
        rows = np.empty((0, len(arrays[0]))), nothing, nothing, nothing, None
        fit = as_ordination(
            (*arrays[:4], rows, *arrays[5:]), None, labels, codes.gamma, codes.allow_negative
        )
        fit._model.rows.count = self._n_rows
        return fit
