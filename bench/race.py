"""Times chimap beside its peers: answers are checked, sides alternate, and medians are taken."""

from __future__ import annotations

import math
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from hardware import Cost

#: Runs some calls, and gives the seconds per call and the last answer.
Timer = Callable[[int], tuple[float, Any]]
#: What was measured, the figure, its upper limit and their unit.
Figure = tuple[str, float, float, str]

THREADS = 2
_LEAST_SAMPLE = 0.3  # Seconds. A quick call is repeated, to outlast the processor's waking up.
_PAUSE = 0.15  # Idle OpenBLAS threads spin for about this long.
_ROUNDS, _ROUNDS_IF_SLOW, _SLOW = 9, 3, 2.0
_PAIRS, _PAIRS_TIME = 51, 3.0
_FAR_BEHIND = 2.0  # A peer this far behind the fastest one is not timed again.


def timer(function: Callable[..., Any], *arguments: Any, **options: Any) -> Timer:
    def run(calls: int) -> tuple[float, Any]:
        start = time.perf_counter()
        for _ in range(calls):
            answer = function(*arguments, **options)
        return (time.perf_counter() - start) / calls, answer

    return run


@dataclass
class Race:
    """`disagreement(ours, theirs)` says how two answers differ, or gives None."""

    ours: Callable[[int], Any]  #: Takes the number of threads.
    peers: dict[str, Timer]
    disagreement: Callable[[Any, Any], str | None]
    cost: Cost | None = None
    #: Makes `ours` for ten times the cells, the pairs or the draws.
    larger: Callable[[], Callable[[int], Any]] | None = None
    #: Timed and shown with their own ratio, but not what the bar was set against.
    aside: dict[str, Timer] = field(default_factory=dict)
    #: Whether the time should grow as the size does. If not, its growth is shown with no limit.
    linear: bool = True


@dataclass
class Outcome:
    seconds: dict[str, float] = field(default_factory=dict)
    #: Peers that are not installed, or whose answer differs, with the reason.
    left_out: dict[str, str] = field(default_factory=dict)


def settled_time(side: Timer) -> float:
    time.sleep(_PAUSE)
    calls = 1
    while (seconds := side(calls)[0]) * calls < _LEAST_SAMPLE / 4:
        calls *= 4
    return seconds


def run(race: Race) -> Outcome:
    outcome = Outcome()
    sides, first_times, ours = (
        {"chimap": timer(race.ours, THREADS), **race.peers, **race.aside},
        {},
        None,
    )
    for name, side in sides.items():
        try:
            seconds, answer = side(1)
        except ImportError:
            outcome.left_out[name] = "not installed"
            continue
        ours = answer if ours is None else ours
        if complaint := race.disagreement(ours, answer):
            outcome.left_out[name] = complaint
        else:
            # The first call may have paid for an import.
            first_times[name] = seconds if seconds > _SLOW else settled_time(side)
    best_peer = min((first_times[name] for name in race.peers if name in first_times), default=0)

    samples: dict[str, list[float]] = {name: [] for name in first_times}
    for turn in range(_ROUNDS_IF_SLOW if best_peer > _SLOW else _ROUNDS):
        for name, first in first_times.items():
            if first > _FAR_BEHIND * best_peer and name in race.peers:
                samples[name] = [first]
            elif first < _SLOW or turn < _ROUNDS_IF_SLOW:
                time.sleep(_PAUSE)
                samples[name].append(sides[name](math.ceil(_LEAST_SAMPLE / first))[0])
    outcome.seconds = {name: statistics.median(times) for name, times in samples.items()}
    return outcome


def time_over(slow: Timer, fast: Timer) -> float:
    """The median ratio of calls made back to back, under the same outside load."""
    ratios, end = [], time.perf_counter() + _PAIRS_TIME
    time.sleep(_PAUSE)
    calls = math.ceil(1e-3 / fast(1)[0])
    while not ratios or (len(ratios) < _PAIRS and time.perf_counter() < end):
        ratios.append(slow(calls)[0] / fast(calls)[0])
    return statistics.median(ratios)
