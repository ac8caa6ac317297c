"""The recoding that multiplies each column by a weight."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from scipy import sparse

from ..._base.types import Floats, Labels
from ..._inputs.matching import Matcher
from ..._inputs.sparse import is_sparse
from ..._inputs.table import Table, take_apart_new


@dataclass(frozen=True, eq=False)
class Downweighting:
    columns: Labels
    weights: Floats
    #: Whether the columns came with labels.
    named: bool

    @property
    def learned(self) -> dict[Hashable, float]:
        return dict(zip(self.columns, self.weights.tolist(), strict=True))

    def __call__(self, data: Any) -> Table:
        labels = self.columns if self.named else None
        table = Table(*take_apart_new(data, False, labels))
        first = Matcher(labels, len(self.weights), "column", owner="the downweighted table")
        order = first.exact_order(table.column_labels, table.shape[1], table.row_labels)
        values = table.values if order is None else table.values[:, order]
        if is_sparse(values):
            values = sparse.csr_array(values) @ sparse.diags_array(self.weights)
        else:
            values = values * self.weights
        return Table(values, table.row_labels, labels or table.column_labels)
