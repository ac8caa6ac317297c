"""What every resampling takes: a number of draws, a seed and a progress bar."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import numpy as np

from .errors import InputError, quote
from .options import flag, whole_number

_PATIENCE = 0.5  # Seconds before a bar appears.


def draw_count(n_resamples: object, least: int = 1) -> int:
    return min(whole_number("n_resamples", n_resamples, least), 2**62)


def seed_from(rng: Any) -> list[int]:
    try:
        generator = np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(
            f"rng must be None, a whole number from 0, or a NumPy Generator; got {quote(rng)}"
        ) from None
    seed: list[int] = generator.integers(2**64, size=4, dtype=np.uint64).tolist()
    return seed


def _in_notebook() -> bool:
    return type(sys.stderr).__module__.startswith("ipykernel")


def _is_watched() -> bool:
    try:
        return _in_notebook() or sys.stderr.isatty()
    except (AttributeError, ValueError):  # There is no standard error, or it is closed.
        return False


@contextmanager
def progress_bar(progress: object, title: str) -> Iterator[Callable[[int, int], None] | None]:
    """Gives the function that the core tells of its draws, or None if nobody is to see them."""
    if not (_is_watched() if progress is None else flag("progress", progress)):
        yield None
        return
    started = time.monotonic()
    bar: Any = None

    def report(done: int, total: int) -> None:
        nonlocal bar
        if bar is not None:
            bar.update(done - bar.n)
        elif time.monotonic() - started > _PATIENCE:
            widgets = _in_notebook() and find_spec("ipywidgets") is not None
            kind = import_module("tqdm.notebook" if widgets else "tqdm").tqdm
            bar = kind(total=total, initial=done, desc=title, unit="draw", leave=False)

    try:
        yield report
    finally:
        if bar is not None:
            bar.update(bar.total - bar.n if sys.exc_info()[0] is None else 0)
            bar.close()
