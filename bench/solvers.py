"""The automatic choice of a solver beside the best one, and what a tolerance saves.

Run as a script, it prints every cell of the grid.
"""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import chimap
import workloads
from race import THREADS, Figure, time_over, timer
from sparse_tables import real

_AXES = 2, 10, 30, 50, 100
_MOST_LOSS = 1.3
_ROUNDS, _LEAST_SAMPLE = 3, 0.03


def _community(rows: int, columns: int) -> Any:
    return workloads.community(rows, columns)[0]


def _atlas() -> Any:
    return workloads.atlas(real("pbmc"))


_TABLES: list[tuple[Callable[..., Any], tuple[int, ...]]] = [
    *((_community, shape) for shape in [(2000, 100), (5000, 200), (5000, 500), (20_000, 300)]),
    *((_community, shape) for shape in [(2000, 1000), (1000, 6000), (5000, 2000)]),
    *((workloads.cells, (50_000, 150, depth)) for depth in (30, 600)),
    *((workloads.cells, (30_000, 1000, depth)) for depth in (30, 300, 3000)),
    (workloads.cells, (200_000, 500, 100)),
    (workloads.cells, (10_000, 2500, 800)),
    *((workloads.corpus, (30_000, columns, 120)) for columns in (300, 1000, 3000)),
    (workloads.corpus, (100_000, 1500, 15)),
    (workloads.corpus, (1500, 20_000, 300)),
]
if "CHIMAP_DATA" in os.environ:
    _TABLES += [(_atlas, ()), (real, ("pbmc",))]


def _times(table: Any, axes: int) -> dict[str, float]:
    """The least of a few samples in turn. The SVD does all the Gram solver's work and more."""
    fit = partial(chimap.ca, table, axes, threads=THREADS)
    sides = {solver: timer(fit, solver=solver) for solver in ("auto", "gram", "lanczos")}
    least = {solver: side(1)[0] for solver, side in sides.items()}
    for turn in range(3 * _ROUNDS):
        if turn >= _ROUNDS and least["auto"] < 1.1 * min(least.values()):
            break
        for solver, side in sides.items():
            if solver == "auto" or least[solver] < 2 * min(least.values()):
                seconds = side(math.ceil(_LEAST_SAMPLE / least[solver]))[0]
                least[solver] = min(least[solver], seconds)
    return least


def _grid() -> Iterator[tuple[str, Any, int, dict[str, float]]]:
    for make, arguments in _TABLES:
        table = make(*arguments)
        for axes in _AXES:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", chimap.ChimapWarning)  # Of empty rows.
                yield f"{make.__name__.strip('_')}{arguments}", table, axes, _times(table, axes)


def solver_choice() -> Iterator[Figure]:
    losses = [
        (times.pop("auto") / min(times.values()), f"{name}, {axes} axes")
        for name, _, axes, times in _grid()
    ]
    loss, worst = max(losses)
    what = f"automatic solver's time over the best one's: the worst of {len(losses)}, {worst}"
    yield what, loss, _MOST_LOSS, "×"


def tolerance_gain() -> Iterator[Figure]:
    if "CHIMAP_DATA" in os.environ:
        fit = partial(chimap.ca, real("pbmc"), 30, threads=THREADS)
        share = time_over(timer(fit, tolerance=1e-4), timer(fit))
        yield (
            "blood cells, 30 axes: time at a tolerance of 1e-4 over the default's",
            share,
            0.5,
            "×",
        )


if __name__ == "__main__":
    for name, table, axes, times in _grid():
        chosen = chimap.ca(table, axes).diagnostics.solver
        listed = ", ".join(f"{solver} {1e3 * seconds:.1f} ms" for solver, seconds in times.items())
        loss = times.pop("auto") / min(times.values())
        print(f"{name}, {axes} axes: {listed}; {chosen} at {loss:.2f}×", flush=True)
