"""Gaps in a sampling design. Closing one up moves the later sites out of their plots or places."""

from __future__ import annotations

import numpy as np

from ..._base.errors import warn
from ..._base.groups import first_linked
from ..._base.records import Draws
from ..._base.types import Positions

#: Fewer random orderings could keep some sites together by chance.
_LEAST_DRAWS = 19
_GENERATORS, _PARTNERS = 32, 128
#: Each block that is examined takes a search through all the sites.
_MOST_BLOCKS = 8


def _travels_in_company(site: int, block: Positions, moves: Positions) -> bool:
    """Whether it moves with some nearby site, in groups that divide its block and never break up.

    The first of `moves` is the observed ordering.
    """
    sites = moves[0]
    for partner in np.argsort(np.abs(sites - site), kind="stable")[1 : 1 + _PARTNERS]:
        # The finest grouping that joins the two, and that every ordering maps to itself.
        groups, before = np.where(sites == max(site, partner), min(site, partner), sites), sites
        while not np.array_equal(groups, before) and np.ptp(groups[block]):
            before, joined = groups, np.flatnonzero(groups != sites)
            groups = first_linked(len(sites), moves[:, joined], moves[:, groups[joined]])
        if np.ptp(groups[block]):
            return True
    return False


def _break_a_pattern(gaps: Positions, orderings: Positions) -> bool:
    """For gaps that move. The sites of a block are alike, so one gap stands for all of its own."""
    sites = np.arange(orderings.shape[1])
    moves = np.vstack([sites, orderings])
    blocks = first_linked(len(sites), np.broadcast_to(sites, moves.shape), moves)
    gaps = gaps[np.sort(np.unique(blocks[gaps], return_index=True)[1])]
    spread = np.linspace(0, len(gaps) - 1, min(len(gaps), _MOST_BLOCKS)).astype(int)
    return any(
        _travels_in_company(gap, np.flatnonzero(blocks == blocks[gap]), moves)
        for gap in gaps[spread]
    )


def warn_of_gaps(draws: Draws, gaps: Positions, cause: str = "empty sites") -> None:
    """For permutations that the core has checked, and the positions of the sites that are out."""
    if draws.permutations is None or draws.n_draws < _LEAST_DRAWS or not len(gaps):
        return
    some = draws.permutations[np.linspace(0, draws.n_draws - 1, _GENERATORS).astype(int)]
    moving = gaps[(some[:, gaps] != gaps).any(axis=0)]
    if len(moving) and _break_a_pattern(moving, some):
        warn(
            f"the permutations keep sites together, as in plots, a series or a grid, but {cause} "
            "break that pattern, so p-values can be too small; fill the gaps, or drop whole plots"
        )
