"""The state of fitted variables, which their result, summary, pictures and saved form share."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..._base.records import VariableFits
from ..._base.types import Floats, LabelTuple
from .site_map import SiteMap


class VariablesState(NamedTuple):
    record: VariableFits
    names: LabelTuple
    #: Of each variable; None for a number.
    levels: tuple[LabelTuple | None, ...]
    sites: SiteMap
    #: The names of those that also made the map.
    circular: LabelTuple

    def centroid_labels(self) -> LabelTuple:
        pairs = zip(self.names, self.levels, strict=True)
        return tuple((name, level) for name, levels in pairs for level in levels or ())

    def _by_axis(self, name: str, values: Floats) -> dict[str, Floats]:
        return {f"{name}_{k + 1}": own for k, own in zip(self.sites.axes, values.T, strict=True)}

    def figures(self, of: str) -> dict[str, Any]:
        """Of the variables or of the centroids."""
        if of == "centroids":
            return self._by_axis("centroid", self.record.centroids)
        names = "r2", "pvalue", "adjusted_pvalue", "n_sites"
        tests = {name: getattr(self.record, name) for name in names}
        return tests | self._by_axis("arrow", self.record.arrows)


def strongest(state: VariablesState) -> Any:
    """The positions of the variables, by rising p and then by falling R²."""
    return np.lexsort((-state.record.r2, state.record.pvalue))
