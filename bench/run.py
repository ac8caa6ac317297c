"""Prints the benchmarks as Markdown, draws build/benchmarks.png, and fails if a bar is missed.

Usage: python bench/run.py [NAME ...]
"""

from __future__ import annotations

import os
import sys
import warnings
from contextlib import closing
from pathlib import Path

# Two threads for every side. The libraries read these when they load, and R inherits them.
os.environ.update(OMP_NUM_THREADS="2", OPENBLAS_NUM_THREADS="2", MKL_NUM_THREADS="2")

import chart
import chimap
import race
from ecology import ECOLOGY_ROWS
from hardware import least_time, refuse_restricted_blas
from limits import LIMITS
from memory import bytes_added_by
from r_peers import R
from race import THREADS, Race, timer
from resampling import RESAMPLING_ROWS
from rows import ROWS, Row
from shapes import SHAPE_ROWS
from small_calls import SMALL_ROWS
from sparse_tables import SPARSE_ROWS
from surveys import SURVEY_ROWS

_ROWS = [
    *SMALL_ROWS,
    *SPARSE_ROWS,
    *ECOLOGY_ROWS,
    *ROWS,
    *RESAMPLING_ROWS,
    *SURVEY_ROWS,
    *SHAPE_ROWS,
]
_LEAST_SPEEDUP = 1.7  # Of two threads over one, in resampling.
_MOST_GROWTH = 12


def _duration(seconds: float) -> str:
    unit, per_second = ("s", 1) if seconds >= 1 else ("ms", 1e3) if seconds >= 1e-3 else ("µs", 1e6)
    return f"{seconds * per_second:#.3g}".rstrip(".") + f" {unit}"


def _print_row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def _print_header(*names: str) -> None:
    print()
    _print_row(*names)
    _print_row(*["---"] * len(names))


def _times(figure: float, met: bool = True) -> str:
    return f"{figure:.{0 if figure >= 20 else 1 if figure >= 2 else 2}f}×{'' if met else ' MISSED'}"


def _scaling(row: Row, contest: Race) -> list[str]:
    """Memory, threads, growth, and the distance from the hardware's limit."""
    ours = timer(contest.ours, THREADS)
    added = bytes_added_by(lambda: ours(1)) / 1e6
    speedup = race.time_over(timer(contest.ours, 1), ours)
    cells = [
        f"{added:.0f} MB" if added >= 1 else "< 1 MB",
        _times(speedup, speedup >= _LEAST_SPEEDUP or row not in RESAMPLING_ROWS),
        "",
        "",
    ]
    if contest.larger is not None:
        growth = race.time_over(timer(contest.larger(), THREADS), ours)
        cells[2] = _times(growth, growth <= _MOST_GROWTH or not contest.linear)
    if contest.cost is not None:
        distances = []
        for _ in range(3):  # Side by side in time, as other tenants slow both.
            least, limit = least_time(contest.cost)
            distances.append(race.settled_time(ours) / least)
        cells[3] = f"{_times(sorted(distances)[1])} {limit}"
    return cells


def _run_row(row: Row, r: R) -> tuple[float, bool]:
    """Prints a race. Gives its ratio, and whether it met its bars."""
    contest = row.race(r)
    outcome = race.run(contest)
    ours = outcome.seconds.pop("chimap")
    peers = sorted((seconds, name) for name, seconds in outcome.seconds.items())
    ratio = next((seconds / ours for seconds, name in peers if name in contest.peers), float("nan"))
    others = [f"{name} {_times(seconds / ours)}" for seconds, name in peers]
    others += [f"{name}: {reason}" for name, reason in outcome.left_out.items()]
    aims = f"{row.bar:g}× / {row.goal:g}×" if row.goal else f"{row.bar:g}×"
    cells = [
        _duration(ours),
        _times(ratio, ratio >= row.bar),
        aims,
        ", ".join(others),
        *_scaling(row, contest),
    ]
    _print_row(row.title, *cells)
    return ratio, not any("MISSED" in cell for cell in cells)


def main(names: list[str]) -> int:
    known = list(dict.fromkeys(row.key for row in _ROWS)) + list(LIMITS)
    if not set(names) <= set(known):
        sys.exit(f"{__doc__}NAME is one of: {', '.join(known)}")
    refuse_restricted_blas()
    names, met = names or known, []
    warnings.simplefilter("ignore", chimap.ChimapWarning)  # The microbiome has two groups.
    if rows := [row for row in _ROWS if row.key in names]:
        _print_header(
            "work",
            "time",
            "ratio",
            "bar / goal",
            "each peer",
            "memory",
            "2 threads",
            "10 × size",
            "over the limit",
        )
        with closing(R()) as r:
            ratios, reached = zip(*(_run_row(row, r) for row in rows), strict=True)
        met += reached
        chart.draw(list(zip(rows, ratios, strict=True)), Path("build", "benchmarks.png"))
    if limits := [measure for name, measure in LIMITS.items() if name in names]:
        _print_header("figure", "measured", "limit")
        for what, figure, limit, unit in (line for measure in limits for line in measure()):
            met.append(figure <= limit)
            _print_row(
                what, f"{figure:.3g}{unit}{'' if met[-1] else ' MISSED'}", f"{limit:.3g}{unit}"
            )
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
