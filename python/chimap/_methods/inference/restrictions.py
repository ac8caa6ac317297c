"""The orderings of the sites that a permutation test may use."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._base.draws import draw_count, seed_from
from ..._base.errors import InputError, quote
from ..._base.options import thread_code
from ..._base.records import Draws
from ..._base.types import Positions, RandomSource
from ..._inputs.alignment import read_grouping, refuse_gaps
from ..._inputs.arrays import small_array
from ..._inputs.matching import Matcher
from ..._inputs.variables import without_unused


def _stratum_codes(strata: Any, sites: Matcher) -> Positions:
    blocks = read_grouping(strata, "stratum", "strata", sites)
    refuse_gaps(blocks, "stratum", "fill it in, or drop such rows from the table")
    return without_unused(blocks).values.astype(np.int64)


def _orderings(permutations: Any, count: int) -> Positions:
    array = small_array(permutations)
    if array.ndim != 2 or array.shape[1] != count or not len(array) or array.dtype.kind not in "iu":
        raise InputError(
            f"permutations must be integers, with a row for each draw that holds 0 to {count - 1} "
            f"in some order; got {quote(permutations)}"
        )
    return array.astype(np.int64, copy=False)


def draws_for(
    sites: Matcher,
    n_resamples: object,
    strata: Any,
    permutations: Any,
    rng: RandomSource,
    threads: object,
    least: int = 1,
) -> Draws:
    """From the arguments that the tests share. `least` is 0 if the test may be skipped."""
    count = draw_count(n_resamples, least)
    if strata is not None:
        strata = _stratum_codes(strata, sites)
    if permutations is not None:
        permutations = _orderings(permutations, sites.count)
        count = len(permutations)
    return Draws(count, seed_from(rng), thread_code(threads), strata, permutations)
