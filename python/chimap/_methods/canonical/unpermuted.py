"""Predictors that the orderings of a test leave as they are, so that it says nothing of them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..._base.errors import listing, quote, warn
from ..._base.records import Draws
from ..._base.types import Floats, Positions
from .model import Regression

_ALIASING = 1e-7  # As in the fit: the least part of a variable's spread that counts.


def _added_rank(factor: Floats, given: list[int], own: range) -> int:
    def rank(columns: list[int]) -> int:
        return int(np.linalg.matrix_rank(factor[:, columns], _ALIASING)) if columns else 0

    return rank([*given, *own]) - rank(given)


def _between_strata(
    model: Regression, by: str | None, sites: Positions, strata: Positions
) -> list[int]:
    """The terms that add something to the variables they come after, but not within a stratum."""
    values = model.variables[:, sites].T
    _, firsts, codes = np.unique(strata[sites], return_index=True, return_inverse=True)
    # Differences from one site, unlike those from a mean, are exactly zero for a constant.
    overall, within = values - values[0], values - values[firsts[codes]]
    spreads = np.abs(overall).max(axis=0)
    spreads[spreads == 0] = 1
    # The triangular factors have the same ranks, and no more rows than there are variables.
    overall, within = (np.asarray(np.linalg.qr(own / spreads, "r")) for own in (overall, within))
    found = []
    for k, own in enumerate(model.columns_of_terms()):
        end = {"terms": own.start, "margin": len(spreads)}.get(by or "", model.first_predictor)
        given = [column for column in range(end) if column not in own]
        if _added_rank(within, given, own) == 0 and _added_rank(overall, given, own) > 0:
            found.append(k)
    return found


def _never_moved(model: Regression, sites: Positions, permutations: Positions) -> list[int]:
    """The terms that vary, but whose values are the same in every ordering."""
    values, columns = model.variables[:, sites], model.columns_of_terms()
    found = [k for k, own in enumerate(columns) if np.ptp(values[own], axis=1).any()]
    empty = ~np.isin(np.arange(permutations.shape[1]), sites)
    for ordering in permutations:
        if not found:
            break
        sources = ordering[sites]
        while empty[sources].any():  # As in the test, a cycle passes over the empty sites.
            sources = np.where(empty[sources], ordering[sources], sources)
        moved = (model.variables[:, sources] != values).any(axis=1)
        found = [k for k in found if not moved[columns[k]].any()]
    return found


def unpermuted_terms(
    model: Regression, by: str | None, sites: Positions, draws: Draws
) -> list[int]:
    """For strata or permutations that the core has checked, and the sites that are not empty."""
    if draws.strata is not None:
        return _between_strata(model, by, sites, draws.strata)
    return [] if draws.permutations is None else _never_moved(model, sites, draws.permutations)


def warn_of_unpermuted(
    model: Regression,
    by: str | None,
    masses: Floats,
    draws: Draws,
    only: Sequence[int] = (),
) -> None:
    """`only` has the terms that were tested, if not all were."""
    found = unpermuted_terms(model, by, np.flatnonzero(masses > 0), draws)
    if found := [k for k in found if k in only or not only]:
        source, cause = "permutations", "has the same values in every ordering"
        if draws.strata is not None:
            source, cause = "strata", "is constant within every stratum"
            if model.first_predictor or (by in ("terms", "margin") and model.predictors.terms[1:]):
                cause += ", or varies there only with the variables that it is tested after"
        names = listing((quote(model.predictors.terms[k].name) for k in found), len(found))
        plural, which = ("s", "each") if len(found) > 1 else ("", "it")
        warn(
            f"the {source} leave nothing to permute in predictor{plural} {names}: {which} {cause}, "
            "so no p-value here is a test of its effect; to test a difference between blocks of "
            "sites, add up each block's rows, or permute whole blocks"
        )
