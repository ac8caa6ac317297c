"""The races: a table, the peers, and the multiples of the fastest peer's speed to reach."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

import chimap
import peers
import workloads
from hardware import cost_of_fit
from r_peers import R
from race import Race, Timer, timer


class Row(NamedTuple):
    key: str
    title: str
    bar: float
    goal: float | None
    race: Callable[[R], Race]


def _ca(table: Any, axes: int | None, threads: int) -> peers.Answer:
    if table.ndim == 3:
        batch = chimap.ca_batch(table, axes, threads=threads)
        return batch.inertias, batch.row_principal, batch.column_principal
    fit = chimap.ca(table, axes, threads=threads)
    return fit.inertias, fit.rows.principal, fit.columns.principal


def maps_differ(ours: peers.Answer, theirs: peers.Answer, slack: float = 1) -> str | None:
    """Compares every inertia, and the coordinates of both sides on two axes, up to sign."""
    if ours[0].shape != theirs[0].shape:
        return f"gives {theirs[0].shape[-1]} axes, not {ours[0].shape[-1]}"
    if not (error := np.abs(ours[0] - theirs[0]).max() / ours[0].max()) < 1e-7 * slack:
        return f"inertias differ by {error:.0e}"
    for a, b in zip(ours[1:], theirs[1:], strict=True):
        a, b = a[..., :2], b[..., :2]
        signs = np.sign((a * b).sum(axis=-2, keepdims=True))
        if not (error := np.abs(a - signs * b).max() / np.abs(a).max()) < 1e-5 * slack:
            return f"coordinates differ by {error:.0e}"
    return None


def _r_map(r: R, peer: str, table: Any, axes: int | None) -> Timer:
    def answer(inertias: np.ndarray, *sides: np.ndarray) -> peers.Answer:
        return inertias, *(side.reshape(len(inertias), -1).T for side in sides)

    return r.timer(peer, peer, table, axes or 0, answer)


_PYTHON_PEERS = {
    "NumPy Gram": peers.numpy_gram,
    "NumPy SVD": peers.numpy_svd,
    "banded Gram": peers.banded_gram,
    "SciPy PROPACK": peers.scipy_propack,
    "SciPy ARPACK": peers.scipy_arpack,
    "scikit-bio": peers.scikit_bio,
    "prince": peers.prince,
}


def map_race(
    make: Callable[[int], Any], axes: int | None, *names: str, grows: bool = True
) -> Callable[[R], Race]:
    """make(n) gives the table with n times its long side."""

    def race(r: R) -> Race:
        table = make(1)
        timers = {
            name: _r_map(r, name.removeprefix("R "), table, axes)
            if name.startswith("R ")
            else timer(_PYTHON_PEERS[name], table, axes)
            for name in names
        }
        fit = chimap.ca(table[0] if table.ndim == 3 else table, axes)
        cost = cost_of_fit(table, fit.n_axes, fit.diagnostics.iterations)
        larger = (lambda: partial(_ca, make(10), axes)) if grows else None
        return Race(partial(_ca, table, axes), timers, maps_differ, cost, larger)

    return race


def community(rows: int, columns: int) -> Callable[[int], np.ndarray]:
    return lambda scale: workloads.community(rows * scale, columns)[0]


@cache
def corpus(scale: int) -> Any:
    return workloads.corpus(100_000 * scale, 20_000, 120)


_DENSE = "NumPy Gram", "scikit-bio", "R ca", "R vegan", "prince"
_SPARSE = "R RSpectra", "R irlba", "SciPy ARPACK", "SciPy PROPACK"

ROWS = [
    Row(
        "batch",
        "20,000 tables of 8 × 12",
        9,
        20,
        map_race(lambda n: workloads.stack(20_000 * n, 8, 12), None, "NumPy Gram", "NumPy SVD"),
    ),
    Row("survey", "1,360 × 55, all axes", 2.3, 4, map_race(community(1360, 55), None, *_DENSE)),
    Row(
        "dense",
        "5,000 × 500, all axes",
        1.3,
        2,
        map_race(community(5000, 500), None, "NumPy Gram", "scikit-bio"),
    ),
    Row(
        "dense10",
        "10,000 × 2,000, 10 axes",
        2.7,
        5,
        map_race(community(10_000, 2000), 10, "SciPy PROPACK", "SciPy ARPACK", "prince"),
    ),
    Row("sparse10", "sparse 100,000 × 20,000, 10 axes", 3.3, 6, map_race(corpus, 10, *_SPARSE)),
    Row("sparse50", "sparse 100,000 × 20,000, 50 axes", 3.5, 6, map_race(corpus, 50, *_SPARSE)),
]
