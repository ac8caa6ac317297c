"""Gaps in a sampling design. Closing one up moves the later sites out of their plots or places."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._base.errors import warn
from ..._base.records import Draws
from ..._base.types import Positions

#: Fewer random orderings could keep some sites together by chance.
_LEAST_DRAWS = 19
_GENERATORS, _PARTNERS = 32, 128


def _components(count: int, starts: Any, ends: Any) -> Positions:
    """For each site, the first that it is linked with."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(starts.size), (starts.ravel(), ends.ravel())), (count, count))
    groups = connected_components(links, directed=False)[1]
    firsts: Positions = np.unique(groups, return_index=True)[1]
    return firsts[groups]


def _travels_in_company(site: int, orderings: Positions) -> bool:
    """Whether the orderings move it with some nearby site, in groups that they never break up."""
    count = orderings.shape[1]
    moves = np.vstack([np.arange(count), orderings])
    blocks = _components(count, np.broadcast_to(moves[0], moves.shape), moves)
    block = np.flatnonzero(blocks == blocks[site])
    for partner in np.argsort(np.abs(moves[0] - site), kind="stable")[1 : 1 + _PARTNERS]:
        # The finest grouping that joins the two, and that every ordering maps to itself.
        groups, before = (
            np.where(moves[0] == max(site, partner), min(site, partner), moves[0]),
            moves[0],
        )
        while not np.array_equal(groups, before) and np.ptp(groups[block]):
            joined = np.flatnonzero(groups != moves[0])
            groups, before = _components(count, moves[:, joined], moves[:, groups[joined]]), groups
        if np.ptp(groups[block]):
            return True
    return False


def warn_of_gaps(draws: Draws, gaps: Any, cause: str = "empty sites") -> None:
    """For permutations that the core has checked, and the positions of the sites that are out."""
    if draws.permutations is None or draws.n_draws < _LEAST_DRAWS or not len(gaps):
        return
    some = draws.permutations[np.linspace(0, draws.n_draws - 1, _GENERATORS).astype(int)]
    moving = [int(site) for site in gaps if (some[:, site] != site).any()]
    if moving and _travels_in_company(moving[0], some):
        warn(
            f"the permutations keep sites together, as in plots, a series or a grid, but {cause} "
            "break that pattern, so p-values can be too small; fill the gaps, or drop whole plots"
        )
