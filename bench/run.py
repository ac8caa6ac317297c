"""Prints the benchmarks as Markdown, and fails if one misses its bar.

Usage: python bench/run.py [NAME ...]
"""

from __future__ import annotations

import os
import sys
from contextlib import closing

# Two threads for every side. The libraries read these when they load, and R inherits them.
os.environ.update(OMP_NUM_THREADS="2", OPENBLAS_NUM_THREADS="2", MKL_NUM_THREADS="2")

import race
from limits import LIMITS
from r_peers import R
from resampling import RESAMPLING_ROWS
from rows import ROWS, Row
from surveys import SURVEY_ROWS

_LEAST_SPEEDUP = 1.7  # Of two threads over one, in resampling.


def _duration(seconds: float) -> str:
    unit, per_second = ("s", 1) if seconds >= 1 else ("ms", 1e3) if seconds >= 1e-3 else ("µs", 1e6)
    return f"{seconds * per_second:#.3g}".rstrip(".") + f" {unit}"


def _print_row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def _print_header(*names: str) -> None:
    print()
    _print_row(*names)
    _print_row(*["---"] * len(names))


def _run_row(row: Row, r: R) -> bool:
    """Prints a race, and says whether it reached its bar."""
    contest = row.race(r)
    outcome = race.run(contest)
    ours = outcome.seconds["chimap"]
    peers = sorted((outcome.seconds[name], name) for name in contest.peers.keys() & outcome.seconds)
    times = [f"{name} {_duration(seconds)}" for seconds, name in peers] or ["none"]
    for name in contest.aside.keys() & outcome.seconds:
        seconds = outcome.seconds[name]
        times.append(f"{name} {_duration(seconds)} ({seconds / ours:.1f}×)")
    times += [f"{name}: {reason}" for name, reason in outcome.left_out.items()]
    ratio = peers[0][0] / ours if peers else float("nan")
    verdict = f"{ratio:.1f}×{'' if ratio >= row.bar else ' MISSED'}"
    aims = f"{row.bar:g}× / {row.goal:g}×"
    cells, met = [_duration(ours), times[0], verdict, aims, ", ".join(times[1:])], ratio >= row.bar
    if contest.one_thread is not None:
        speedup = race.speedup(contest.one_thread, contest.ours["chimap"])
        cells.append(f"{speedup:.2f}×{'' if speedup >= _LEAST_SPEEDUP else ' MISSED'}")
        met &= speedup >= _LEAST_SPEEDUP
    _print_row(row.title, *cells)
    return met


def main(names: list[str]) -> int:
    known = [row.key for row in ROWS + RESAMPLING_ROWS + SURVEY_ROWS] + list(LIMITS)
    if not set(names) <= set(known):
        sys.exit(f"{__doc__}NAME is one of: {', '.join(known)}")
    names, met = names or known, []
    header = "work", "chimap", "fastest peer", "ratio", "bar / goal", "other peers"
    for group, more in ((ROWS, []), (RESAMPLING_ROWS, ["over one thread"]), (SURVEY_ROWS, [])):
        if rows := [row for row in group if row.key in names]:
            _print_header(*header, *more)
            with closing(R()) as r:
                met += [_run_row(row, r) for row in rows]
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
