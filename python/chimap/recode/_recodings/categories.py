"""The indicator coding of categorical variables."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ..._base.types import Labels
from ..._inputs.alignment import in_order, select
from ..._inputs.dense import MOST_DENSE_CELLS
from ..._inputs.levels import places_among
from ..._inputs.table import Table
from ..._inputs.variables import Variable, as_categories


def dense_if_small(values: Any) -> Any:
    return values.toarray() if values.shape[0] * values.shape[1] <= MOST_DENSE_CELLS else values


def indicator_matrix(
    questions: list[Variable], levels: dict[Hashable, Labels], missing: str
) -> Table:
    """Always sparse. A missing answer that is excluded has no 1."""
    rows, columns = [], []
    labels: list[Hashable] = []
    for question, (name, own) in zip(questions, levels.items(), strict=True):
        known = (*own, None) if missing == "exclude" else own
        places = places_among(
            question, "question", known, "correct it, or recode all the rows together"
        )
        present = np.flatnonzero(places < len(own))
        rows.append(present)
        columns.append(len(labels) + places[present])
        labels += [(name, level) for level in own]
    cells, shape = (np.concatenate(rows), np.concatenate(columns)), (len(places), len(labels))
    ones = sparse.csr_array((np.ones(len(cells[0])), cells), shape=shape)
    return Table(ones, questions[0].rows, labels)


@dataclass(frozen=True)
class Indicator:
    #: The levels of each question.
    learned: dict[Hashable, Labels]
    #: Whether the questions came with names.
    named: bool
    missing: str

    @property
    def columns(self) -> Labels:
        return tuple((name, level) for name, own in self.learned.items() for level in own)

    def __call__(self, data: Any) -> Table:
        given = select(data, "question", list(self.learned), self.named, as_categories)
        return self.table(in_order(given, "question"))

    def table(self, questions: list[Variable]) -> Table:
        ones = indicator_matrix(questions, self.learned, self.missing)
        return Table(dense_if_small(ones.values), ones.row_labels, ones.column_labels)
