"""The groups that links between points make."""

from __future__ import annotations

import numpy as np

from .types import Positions


def first_linked(count: int, starts: Positions, ends: Positions) -> Positions:
    """For each of `count` points, the first that a chain of links joins it with."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(starts.size), (starts.ravel(), ends.ravel())), (count, count))
    groups = connected_components(links, directed=False)[1]
    firsts: Positions = np.unique(groups, return_index=True)[1]
    return firsts[groups]
