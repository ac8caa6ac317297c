"""The races: a table, the peers, and the multiples of the fastest peer's speed to reach."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

import chimap
import peers
import workloads
from r_peers import R
from race import Race, Timer, timer

THREADS = 2


class Row(NamedTuple):
    key: str
    title: str
    bar: float
    goal: float
    race: Callable[[R], Race]


def _ca(table: Any, axes: int | None) -> peers.Answer:
    fit = chimap.ca(table, axes, threads=THREADS)
    return fit.inertias, fit.rows.principal, fit.columns.principal


def _ca_batch(tables: np.ndarray, axes: int | None) -> peers.Answer:
    batch = chimap.ca_batch(tables, axes, threads=THREADS)
    return batch.inertias, batch.row_principal, batch.column_principal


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
    def run(calls: int) -> tuple[float, peers.Answer]:
        if not r.has(peer):
            raise ImportError(peer)
        seconds, (inertias, *sides) = r.time(peer, table, axes or 0, calls)
        return seconds, (inertias, *(side.reshape(len(inertias), -1).T for side in sides))

    return run


_PYTHON_PEERS = {
    "NumPy Gram": peers.numpy_gram,
    "NumPy SVD": peers.numpy_svd,
    "SciPy PROPACK": peers.scipy_propack,
    "SciPy ARPACK": peers.scipy_arpack,
    "scikit-bio": peers.scikit_bio,
    "prince": peers.prince,
}


def _map_race(make: Callable[[], Any], axes: int | None, *names: str) -> Callable[[R], Race]:
    def race(r: R) -> Race:
        table = make()
        timers = {
            name: _r_map(r, name.removeprefix("R "), table, axes)
            if name.startswith("R ")
            else timer(_PYTHON_PEERS[name], table, axes)
            for name in names
        }
        ours = timer(_ca_batch if table.ndim == 3 else _ca, table, axes)
        return Race({"chimap": ours}, timers, maps_differ)

    return race


def _community(rows: int, columns: int) -> Callable[[], np.ndarray]:
    return lambda: workloads.community(rows, columns)[0]


@cache
def _corpus() -> Any:
    return workloads.corpus(100_000, 20_000, 120)


_DENSE = "NumPy Gram", "scikit-bio", "R ca", "R vegan", "prince"
_SPARSE = "R RSpectra", "R irlba", "SciPy ARPACK", "SciPy PROPACK"

ROWS = [
    Row("small", "one CA, 13 × 92", 4, 8, _map_race(_community(13, 92), None, *_DENSE)),
    Row(
        "batch",
        "20,000 tables of 8 × 12",
        3,
        10,
        _map_race(lambda: workloads.stack(20_000, 8, 12), None, "NumPy Gram", "NumPy SVD"),
    ),
    Row("survey", "1,360 × 55, all axes", 1.5, 3, _map_race(_community(1360, 55), None, *_DENSE)),
    Row(
        "dense",
        "5,000 × 500, all axes",
        1.1,
        1.6,
        _map_race(_community(5000, 500), None, "NumPy Gram", "scikit-bio"),
    ),
    Row(
        "dense10",
        "10,000 × 2,000, 10 axes",
        2,
        4,
        _map_race(_community(10_000, 2000), 10, "SciPy PROPACK", "SciPy ARPACK", "prince"),
    ),
    Row("sparse10", "sparse 100,000 × 20,000, 10 axes", 3, 6, _map_race(_corpus, 10, *_SPARSE)),
    Row("sparse50", "sparse 100,000 × 20,000, 50 axes", 3, 6, _map_race(_corpus, 50, *_SPARSE)),
]
