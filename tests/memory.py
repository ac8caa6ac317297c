"""Measures the memory that some calls take."""

import ctypes
import gc
import re
import tracemalloc
from contextlib import contextmanager
from pathlib import Path

import pytest

MB = 10**6


def _status(name):
    return 1024 * int(re.search(rf"{name}:\s*(\d+)", Path("/proc/self/status").read_text())[1])


@contextmanager
def memory_below(limit):
    """Fails if the block's peak is more than `limit` bytes above its start.

    The kernel's peak of resident memory sees the C++ core, and tracemalloc sees the pages of a
    NumPy array that were never written.
    """
    gc.collect()
    try:
        ctypes.CDLL(None).malloc_trim(0)  # Else freed memory could be reused unseen.
        Path("/proc/self/clear_refs").write_text("5")  # Resets the peak.
    except (AttributeError, OSError, TypeError):
        pytest.skip("measuring memory needs Linux with glibc")
    start = _status("VmRSS")
    tracemalloc.start()
    try:
        yield
        peak = max(_status("VmHWM") - start, tracemalloc.get_traced_memory()[1])
    finally:
        tracemalloc.stop()
    assert peak < limit, f"it took {peak / MB:.0f} MB, and the limit is {limit / MB:.0f} MB"


def far_below_dense(rows, columns):
    """A tenth of the table in float64, so that even a byte for each cell is too much."""
    return memory_below(8 * rows * columns / 10)
