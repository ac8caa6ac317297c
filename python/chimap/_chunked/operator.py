"""S of a table in chunks, as the core's solvers call it."""

from __future__ import annotations

import uuid
from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np

from .. import _core
from .._base.options import PEARSON, SOLVERS
from .._base.records import Fit, FitCodes, Products
from .._base.types import Floats
from . import work
from .changes import Keys, reordered
from .work import FACTOR, GRAM, NOTHING, Piece, Questionnaire, Request, Rule, Summary, Whole, scaled

#: The longest short side that is reduced to a square matrix, which then takes 128 MB.
MOST_REDUCED = 4000
_LANCZOS = SOLVERS.index("lanczos")


class Passes(Protocol):
    """Calls work(chunk, shared, own[k]) on each chunk of a table."""

    def run(
        self,
        work: Callable[[Any, Any, Any], tuple[Any, Any]],
        shared: Any,
        combine: Callable[[list[Any]], Any],
        own: Sequence[Any] | None = None,
        small: bool = False,
    ) -> tuple[list[Any], Any]:
        """The work gives a pair: a part to list, and one to combine, which may be `small`."""

    def step(
        self,
        work: Callable[[Any, Any, Any], Any],
        shared: Any,
        combine: Callable[[list[Any]], Any],
        own: Sequence[Any],
    ) -> Any:
        """The work gives only a small part to combine."""


def first_reduction(solver: int, n_columns: int) -> int:
    if solver == _LANCZOS or (SOLVERS[solver] == "auto" and n_columns > MOST_REDUCED):
        return NOTHING
    return FACTOR if SOLVERS[solver] == "svd" else GRAM


def _scan(piece: Piece, shared: tuple[Rule, int], included: Any) -> Any:
    return work.scan(piece._replace(included=included), *shared)


def _apply(piece: Piece, request: Request, own: tuple[Any, Any, Any]) -> Any:
    included, y, first_keys = own
    if piece.keys is not None:
        y = reordered(y, first_keys, piece.keys)
    of_rows, of_columns = work.apply(piece._replace(included=included), request, y)
    keys = piece.keys if request.keep_y or request.inertias else None
    return (of_rows, keys), of_columns


def _step(piece: Piece, request: Request, included: Any) -> Any:
    return work.apply(piece._replace(included=included), request, None)[1]


class Operator:
    """The core sees only the subset, in the order that it was asked for."""

    def __init__(
        self,
        bands: Passes,
        row_totals: Sequence[Floats],
        summary: Summary,
        rules: tuple[Rule, Rule],
        subsets: Sequence[list[int] | None],
        keys: Sequence[Keys] | None = None,
    ) -> None:
        """`rules` are that of the summary, and that of the whole table.

        `keys` are those of each band's rows in the first pass, if later ones may reorder them.
        """
        self._keys: Sequence[Any] = keys or [None] * len(row_totals)
        #: The bands whose rows were put back in that order.
        self.restored: set[int] = set()
        self._bands, self._summary, self._rule = bands, summary, rules[1]
        self._row_totals = np.concatenate(row_totals)
        self._edges = np.cumsum([len(own) for own in row_totals])[:-1]
        self._subsets = subsets
        self._sizes = len(self._row_totals), len(summary.margins.totals)
        sides = zip(subsets, self._sizes, strict=True)
        self.shape = [size if own is None else len(own) for own, size in sides]
        #: By `is_gram`: each reduction that has been made, and the rule that it was made with.
        self._spreads = (
            {} if summary.spread is None else {summary.spread.is_gram: (summary.spread, rules[0])}
        )
        self._masks = self._by_band(
            None if subsets[0] is None else self._padded(np.ones(self.shape[0], bool), 0)
        )

    def _padded(self, values: Any, side: int) -> Any:
        if values is None or (subset := self._subsets[side]) is None:
            return values
        whole = np.zeros((self._sizes[side], *values.shape[1:]), values.dtype)
        whole[subset] = values
        return whole

    def _cut(self, values: Any, side: int) -> Any:
        subset = self._subsets[side]
        return values if values is None or subset is None else values[subset]

    def _by_band(self, values: Any) -> list[Any]:
        return [None] * (len(self._edges) + 1) if values is None else np.split(values, self._edges)

    def weigh(self, centre: Floats, scale: Floats) -> None:
        self._centre, self._scale, self._name = centre, scale, uuid.uuid4().hex

    def _reduced(self, is_gram: bool) -> tuple[Floats, bool]:
        if is_gram not in self._spreads:
            rule = self._rule
            if rule.residuals != PEARSON:
                rule = rule._replace(column_masses=self._centre)
            shared = rule, GRAM if is_gram else FACTOR
            summary = self._bands.run(_scan, shared, work.merge, self._masks)[1]
            assert summary.spread is not None
            self._spreads[is_gram] = summary.spread, rule
        spread, rule = self._spreads[is_gram]
        matrix = self._cut(scaled(spread, rule, self._rule, self._centre, self._scale).T, 1).T
        return self._cut(matrix, 1) if is_gram else matrix, spread.uncentred

    def gram(self) -> tuple[Floats, bool]:
        if False in self._spreads:
            return (factor := self.factor()).T @ factor, False
        return self._reduced(True)

    def factor(self) -> Floats:
        return self._reduced(False)[0]

    def _in_first_order(self, band: int, of_rows: Any, keys: Keys | None) -> Any:
        if keys is None:
            return of_rows
        self.restored.add(band)
        return [reordered(values, keys, self._keys[band]) for values in of_rows]

    def _pass(self, request: Request, y: Floats | None) -> Products:
        if y is None and not (request.keep_y or request.inertias):
            return Products(None, None, *self._bands.step(_step, request, work.add, self._masks))
        keys = [None] * len(self._keys) if y is None else self._keys
        own = list(zip(self._masks, self._by_band(self._padded(y, 0)), keys, strict=True))
        found, (z, column_inertias) = self._bands.run(_apply, request, work.add, own, True)
        listed = [self._in_first_order(k, *pair) for k, pair in enumerate(found)]
        y, row_inertias = (
            None if parts[0] is None else self._cut(np.concatenate(parts), 0)
            for parts in zip(*filter(None, listed), strict=True)
        )
        return Products(y, row_inertias, z, column_inertias)

    def apply(self, x: Floats | None, y: Floats | None, *wanted: bool) -> Products:
        scale = self._padded(self._cut(self._scale, 1), 1)
        weights = self._name, self._rule, self._centre, scale
        found = self._pass(Request(*weights, self._padded(x, 1), *wanted), y)
        return found._replace(
            z=self._cut(found.z, 1), column_inertias=self._cut(found.column_inertias, 1)
        )

    def back_to_every_column(self, y: Floats) -> Any:
        """S'y, for the columns outside the subset too."""
        weights = f"{self._name}, whole", self._rule, self._centre, self._scale
        return self._pass(Request(*weights, None, False, True, False), y).z

    def fit(self, codes: FitCodes, survey: Questionnaire | None = None) -> Fit:
        margins, transposed = self._summary.margins, self._rule.transposed
        order = slice(None, None, -1 if transposed else 1)
        # A subset that only reorders the columns, or leaves out empty ones, keeps their groups.
        kept = self._cut(margins.components, 1)
        firsts, groups = np.unique(kept, return_index=True, return_inverse=True)[1:]
        solver = codes.solver or (
            SOLVERS.index("gram") if first_reduction(0, self._sizes[1]) else _LANCZOS
        )
        totals = (self._row_totals, margins.totals)[order]
        whole = Whole(
            totals[0], totals[1], transposed, margins.non_negative, firsts[groups].tolist()
        )
        rows, columns = self._subsets[order]
        return _core.fit_chunks(self, whole, codes._replace(solver=solver), rows, columns, survey)
