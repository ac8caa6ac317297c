"""Detrended CA, fitted variables and forward selection."""

from __future__ import annotations

from typing import Any

import numpy as np

import chimap
import workloads
from r_peers import R
from race import Race, timer
from rows import Row

_DRAWS = 999


def _detrended(r: R) -> Race:
    table = workloads.community(5000, 500, mean=0.5)[0]

    def ours(threads: int) -> tuple[Any, ...]:
        fit = chimap.dca(table, threads=threads)
        return fit.decorana_values, fit.lengths

    def differ(own: tuple[Any, ...], theirs: tuple[Any, ...]) -> str | None:
        """vegan stops its solver early, which moves the later axes."""
        alike = np.allclose(own[0], theirs[0], 1e-3) and np.allclose(own[1], theirs[1], 1e-2)
        return None if alike else f"gives {theirs}"

    return Race(ours, {"R vegan": r.timer("vegan", "decorana", table, 0, lambda *own: own)}, differ)


def _numpy_envfit(scores: np.ndarray, r: np.ndarray, z: np.ndarray) -> tuple[np.ndarray, ...]:
    """The weights move instead of the variables, so that all the draws share each product."""
    rng, root = np.random.default_rng(0), np.sqrt(r)[:, None]
    basis = np.linalg.qr(root * (scores - r @ scores))[0] * root
    orders = rng.permuted(np.tile(np.arange(len(r)), (_DRAWS + 1, 1)), axis=1)
    orders[0] = np.arange(len(r))
    moved = np.take(np.vstack([r, basis.T]), orders, axis=1)
    z = z - r @ z
    mean, *along = (moved.reshape(-1, len(r)) @ z).reshape(-1, _DRAWS + 1, z.shape[1])
    r2 = sum(own**2 for own in along) / (moved[0] @ z**2 - mean**2)
    return r2[0], (r2 >= r2[0]).mean(axis=0)


def _fitted(_: R) -> Race:
    table, variables = workloads.community(1360, 55)
    z = np.c_[variables, np.random.default_rng(1).normal(size=(1360, 194))]
    fit = chimap.ca(table)

    def ours(threads: int) -> tuple[np.ndarray, ...]:
        fitted = chimap.fit_variables(fit, z, threads=threads, progress=False)
        return fitted.r2, fitted.pvalue

    def differ(own: tuple[Any, ...], theirs: tuple[Any, ...]) -> str | None:
        alike = np.allclose(own[0], theirs[0], 1e-8) and np.allclose(own[1], theirs[1], atol=0.1)
        return None if alike else "gives other figures"

    peer = timer(_numpy_envfit, fit.rows.standard[:, :2], fit.rows.masses, z)
    return Race(ours, {"NumPy": peer}, differ)


def _selection(r: R) -> Race:
    table, variables = workloads.community(300, 55)
    candidates = np.c_[variables, np.random.default_rng(1).normal(size=(300, 14))]

    def ours(threads: int) -> set[Any]:
        return set(
            chimap.select_predictors(
                table, candidates, rng=0, threads=threads, progress=False
            ).selected
        )

    def differ(own: set[Any], theirs: set[Any]) -> str | None:
        """The rules for stopping differ, and both are random."""
        return None if len(own ^ theirs) <= 2 else f"selects {sorted(theirs)}"

    both = np.hstack([table, candidates])
    peer = r.timer("vegan", "ordiR2step", both, 20, lambda own: set(own.astype(int).tolist()))
    return Race(ours, {"R vegan": peer}, differ)


ECOLOGY_ROWS = [
    Row("dca", "DCA of 5,000 × 500", 5, 15, _detrended),
    Row("envfit", "200 variables fitted to 1,360 sites, 999 permutations", 1.5, 3, _fitted),
    Row("select", "selection among 20 variables of 300 × 55", 100, 500, _selection),
]
