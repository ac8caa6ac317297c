"""The lines of a description, which its result, summary, picture and saved form share."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from ..._base.types import Floats, LabelTuple, Positions

#: What is described, and by what.
KINDS = ("axes", "groups", "counts")


class Lines(NamedTuple):
    """An element for each line. The first three are positions among labels, with -1 for none."""

    owner: Positions
    variable: Positions
    level: Positions
    estimate: Floats
    overall: Floats
    size: Floats
    test_value: Floats
    log_pvalue: Floats

    @classmethod
    def of(cls, *columns: Any) -> Lines:
        """From arrays that broadcast together."""
        flat: list[Any] = [own.ravel() for own in np.broadcast_arrays(*columns)]
        return cls(*(own.astype(np.int64 if k < 3 else np.float64) for k, own in enumerate(flat)))

    @classmethod
    def joined(cls, parts: list[Lines]) -> Lines:
        """By axis or group; in each the whole variables come first, by falling test value."""
        lines = cls(*map(np.concatenate, zip(*parts, strict=True)))
        order = np.lexsort((-lines.test_value, lines.level >= 0, lines.owner))
        columns: list[Any] = [own[order] for own in lines]
        for own in columns:
            own.setflags(write=False)
        return cls(*columns)


class DescriptionState(NamedTuple):
    kind: str
    #: The axes, from 1, or the groups.
    owners: LabelTuple
    variables: LabelTuple
    levels: LabelTuple
    lines: Lines
    #: The lines of each group were cut to so many; 0 if all are there.
    top: int = 0
    #: The rows' effective number over the number that the tests took.
    precision: float = 1.0

    def label_columns(self) -> dict[str, list[Hashable]]:
        names = "axis" if self.kind == "axes" else "group", "variable", "level"
        labels = self.owners, self.variables, self.levels
        return {
            name: list(map((*own, None).__getitem__, codes.tolist()))
            for name, own, codes in zip(names, labels, self.lines[:3], strict=True)
        }

    def figures(self) -> dict[str, Floats]:
        lines = self.lines
        return {
            "estimate": lines.estimate,
            "test_value": lines.test_value,
            "pvalue": np.exp(lines.log_pvalue),
            "overall": lines.overall,
            "size": lines.size,
        }

    def name(self, line: int) -> Hashable:
        """A variable's, or (variable, level)."""
        variable, level = self.variables[self.lines.variable[line]], self.lines.level[line]
        return variable if level < 0 else (variable, self.levels[level])

    def of_owner(self, owner: int) -> Positions:
        return np.arange(*np.searchsorted(self.lines.owner, [owner, owner + 1]))

    def strongest(self, lines: Positions, most: int | None, max_pvalue: float) -> Positions:
        """Those with the largest test values of either sign, from the highest to the lowest."""
        lines = lines[np.exp(self.lines.log_pvalue[lines]) <= max_pvalue]
        lines = lines[np.argsort(-np.abs(self.lines.test_value[lines]), kind="stable")[:most]]
        return lines[np.argsort(-self.lines.test_value[lines], kind="stable")]

    def signed(self, owner: int) -> Positions:
        """Its lines, less those of whole categorical variables, which have no direction."""
        lines = self.of_owner(owner)
        factors = np.unique(self.lines.variable[lines[self.lines.level[lines] >= 0]])
        return lines[(self.lines.level[lines] >= 0) | ~np.isin(self.lines.variable[lines], factors)]
