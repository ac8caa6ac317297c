"""What FAMD and MFA keep of their variables, beside the fitted state."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from ..._base.records import Coding
from ..._base.types import Floats, LabelTuple
from ..._results.fitted import Fitted

MISSING_RULES = ("category", "mean", "raise")
#: In `Coding.levels`, for a column that is no category.
NUMBER, COUNT = -2, -3


class Layout(NamedTuple):
    """The variables of a group, in the order in which they came."""

    name: Hashable
    names: LabelTuple
    #: Of each variable; None for a number, or for a column of counts.
    levels: tuple[LabelTuple | None, ...]
    #: Whether the variables came with names.
    named: bool
    of_counts: bool

    def core_order(self) -> list[int]:
        """The core has the numbers before the questions."""
        return sorted(range(len(self.names)), key=lambda k: self.levels[k] is not None)


class Mixture(NamedTuple):
    layouts: tuple[Layout, ...]
    coding: Coding
    missing: str
    #: None in FAMD.
    partial_rows: Floats | None

    def variables(self) -> list[tuple[Hashable, LabelTuple | None]]:
        """Names and levels, in the core's order. A name in several groups is (group, name)."""
        uses = Counter(name for layout in self.layouts for name in layout.names)
        return [
            (name if uses[name := own.names[k]] == 1 else (own.name, name), own.levels[k])
            for own in self.layouts
            for k in own.core_order()
        ]

    def column_labels(self) -> LabelTuple:
        variables = self.variables()
        pairs = zip(self.coding.variables.tolist(), self.coding.levels.tolist(), strict=True)
        return tuple(
            name if levels is None else (name, (*levels, None)[level])
            for variable, level in pairs
            for name, levels in [variables[variable]]
        )

    def is_category(self) -> Any:
        return self.coding.levels > NUMBER

    def group_inertias(self, fit: Fitted) -> Floats:
        """Groups by axes."""
        sums = np.zeros((len(self.layouts), fit.n_axes))
        np.add.at(sums, self.coding.groups, fit.columns.contributions * fit.record.inertias)
        return sums

    def r2(self, fit: Fitted) -> tuple[LabelTuple, Floats]:
        """The numbers and the questions, and their squared correlations or eta squared."""
        coding, variables = self.coding, self.variables()
        parts = fit.columns.contributions * fit.record.inertias
        sums = np.zeros((len(variables), fit.n_axes))
        np.add.at(sums, coding.variables, parts / coding.group_weights[coding.groups, None])
        kept = np.unique(coding.variables[coding.levels != COUNT])
        return tuple(variables[k][0] for k in kept), np.minimum(sums[kept], 1)
