"""The states of a selection and of a partition, which results, summaries and saved forms share."""

from __future__ import annotations

from itertools import combinations
from typing import Any, NamedTuple

from ..._base.records import Fractions, SelectionSteps
from ..._base.types import Floats, LabelTuple
from .model import Canonical


class SelectionState(NamedTuple):
    steps: SelectionSteps
    candidates: LabelTuple
    alpha: float
    fit: Canonical | None

    def names(self) -> LabelTuple:
        return tuple(self.candidates[k] for k in self.steps.terms)

    def figures(self) -> dict[str, Any]:
        steps = self.steps
        return {
            "df": steps.df,
            "inertia": steps.inertia,
            "r2": steps.inertia.cumsum() / (steps.total_inertia or 1),
            "pvalue": steps.pvalue,
        }


class PartitionState(NamedTuple):
    record: Fractions
    names: LabelTuple

    def groups(self) -> dict[LabelTuple, int]:
        """Each set, then each pair and so on, with its position in the record's arrays."""
        sets = range(len(self.names))
        return {
            tuple(self.names[s] for s in group): sum(1 << s for s in group)
            for size in sets
            for group in combinations(sets, size + 1)
        }

    def by_group(self, values: Floats) -> dict[LabelTuple, float]:
        return {group: float(values[k]) for group, k in self.groups().items()}
