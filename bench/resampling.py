"""The permutation tests. Each side gives a statistic, a p-value and perhaps its draws."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

import chimap
import workloads
from hardware import Cost
from r_peers import R
from race import THREADS, Race, Timer, timer
from rows import Row

_DRAWS = 9999
_CHUNK = 101  # Tables that stay in the cache.


def _by_chunks(
    table: np.ndarray, expected: np.ndarray, draw: Callable[..., Any]
) -> tuple[Any, ...]:
    """The samplers of NumPy and SciPy, with a generator for each chunk, on two threads."""
    weights = 1 / expected.ravel()

    def statistics(tables: np.ndarray) -> np.ndarray:
        return ((tables - expected) ** 2).reshape(-1, table.size) @ weights

    with ThreadPoolExecutor(THREADS) as pool:
        generators = np.random.default_rng(0).spawn(_DRAWS // _CHUNK)
        draws = np.concatenate(list(pool.map(lambda rng: statistics(draw(rng)), generators)))
    (observed,) = statistics(table)
    return observed, (1 + (draws >= observed).sum()) / (1 + _DRAWS), draws


def _scipy_random_table(table: np.ndarray) -> tuple[Any, ...]:
    law = stats.random_table(table.sum(axis=1), table.sum(axis=0))
    return _by_chunks(table, law.mean(), lambda rng: law.rvs(_CHUNK, random_state=rng))


def _numpy_multinomial(table: np.ndarray) -> tuple[Any, ...]:
    totals, chances = table.sum(axis=0).astype(np.int64), np.full(len(table), 1 / len(table))
    shape = _CHUNK, len(totals)
    return _by_chunks(
        table.T, np.outer(totals, chances), lambda rng: rng.multinomial(totals, chances, shape)
    )


def _permutation_test(table: np.ndarray, null: str, draws: int, threads: int) -> tuple[Any, ...]:
    test = chimap.permutation_test(table, null, n_resamples=draws, threads=threads, progress=False)
    return test.statistic, test.pvalue, test.null_distribution


def _anova(table: np.ndarray, predictors: np.ndarray, draws: int, threads: int) -> tuple[Any, ...]:
    fit = chimap.cca(table, predictors, threads=threads)
    test = chimap.anova(fit, n_resamples=draws, threads=threads, progress=False)
    return test.statistic[0], test.pvalue[0]


def _tests_differ(ours: tuple[Any, ...], theirs: tuple[Any, ...]) -> str | None:
    if not np.allclose(ours[:2], theirs[:2], rtol=1e-9, atol=0):
        return f"gives {theirs[0]} and p = {theirs[1]}"
    if len(theirs) > 2 and stats.ks_2samp(ours[2], theirs[2]).pvalue < 1e-6:
        return "draws from another distribution"
    return None


def _r_test(r: R, package: str, peer: str, table: np.ndarray, count: int = 0) -> Timer:
    return r.timer(package, peer, table, count, lambda *parts: tuple(np.concatenate(parts)))


def _race(
    peers: dict[str, Timer], ours: Callable[..., Any], draws: int, cost: Cost | None = None
) -> Race:
    return Race(partial(ours, draws), peers, _tests_differ, cost, lambda: partial(ours, 10 * draws))


def _fixed_margins(r: R) -> Race:
    table = workloads.community(13, 92, mean=8)[0]
    peers = {
        "R chisq.test": _r_test(r, "stats", "chisq.test", table),
        "SciPy random_table": timer(_scipy_random_table, table),
    }
    return _race(peers, partial(_permutation_test, table, "independence"), _DRAWS)


def _uniform(r: R) -> Race:
    table = workloads.community(13, 92, mean=8)[0]
    peers = {"NumPy multinomial": timer(_numpy_multinomial, table)}
    return _race(peers, partial(_permutation_test, table, "uniform"), _DRAWS)


def _constrained(r: R) -> Race:
    table, predictors = workloads.community(1360, 55)
    both, count = np.hstack([table, predictors]), predictors.shape[1]
    peers = {
        "R vegan": _r_test(r, "vegan", "anova1", both, count),
        "R vegan, 2 processes": _r_test(r, "vegan", "anova2", both, count),
    }
    cost = Cost(999 * 2.0 * count * both.size, both.nbytes)  # X'S and X'X for each permutation.
    return _race(peers, partial(_anova, table, predictors), 999, cost)


RESAMPLING_ROWS = [
    Row("margins", "9,999 tables of 13 × 92, both margins fixed", 12, 20, _fixed_margins),
    Row("uniform", "9,999 tables of 13 × 92, uniform null", 20, 50, _uniform),
    Row("anova", "CCA of 1,360 × 55 on 6 predictors, 999 permutations", 35, 70, _constrained),
]
