"""The groups of some rows, from a variable or from clusters."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._base.errors import InputError, quote
from ..._base.types import Floats
from ..._inputs.alignment import read_grouping, read_weights
from ..._inputs.matching import Matcher
from ..._inputs.variables import Variable, Variables, without_unused
from ..._results.points import given_labels
from ..clusters.result import Clusters, clusters_of


def as_grouping(groups: Any) -> Any:
    """Clusters as a variable, and anything else as it is."""
    if isinstance(groups, str):
        raise InputError(f"a fit keeps no data to find {quote(groups)} in; pass that column itself")
    if not isinstance(groups, Clusters):
        return groups
    labels = given_labels(clusters_of(groups).points)
    return Variables(
        [Variable("cluster", groups.assignments, range(groups.n_clusters), labels)], True
    )


def read_groups(groups: Any, rows: Matcher) -> Variable:
    """With only the levels in use. A row without a group has -1."""
    return without_unused(read_grouping(as_grouping(groups), "group", "groups", rows))


def matcher_for(groups: Any, rows: Matcher) -> Matcher:
    """Clusters say which rows there are. The data may have more, such as supplementary ones."""
    if not isinstance(groups, Clusters):
        return rows
    points = clusters_of(groups).points
    return Matcher(given_labels(points), len(points), owner="the clustering")


def weights_within(groups: Variable, weights: Any, rows: Matcher) -> Floats:
    """0 for a row without a group. At least two groups must have some."""
    given = read_weights(weights, rows)
    found = np.where(groups.values >= 0, 1.0 if given is None else given.values, 0.0)
    used = np.unique(groups.values[found > 0])
    if len(used) < 2:
        which = (
            f"every row is in {quote((groups.levels or ())[used[0]])}"
            if len(used)
            else "no row has both a group and a weight"
        )
        raise InputError(f"there must be at least two groups to compare, but {which}")
    return np.asarray(found / found.max())
