"""What the machine allows, and how far a call is from it."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np


class Cost(NamedTuple):
    """The arithmetic that a method cannot avoid, and the bytes that it must read and write."""

    flops: float
    traffic: float


def refuse_restricted_blas() -> None:
    """These settings can hold the peers to narrower kernels than chimap's, and so flatter it."""
    if names := [name for name in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE") if name in os.environ]:
        sys.exit(f"Unset {' and '.join(names)} for this command, so that the peers are not slowed.")


def _best_time(call: Callable[[], Any]) -> float:
    times = []
    for _ in range(5):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


@cache
def _operands() -> tuple[np.ndarray, np.ndarray]:
    return np.ones((1000, 1000)), np.ones((25_000, 2000))


def peaks() -> Cost:
    """Per second and just now, by NumPy's products of matrices and with a vector."""
    square, tall = _operands()
    flops = 2 * len(square) ** 3 / _best_time(lambda: square @ square)
    return Cost(flops, tall.nbytes / _best_time(lambda: tall @ tall[0]))


def least_time(cost: Cost) -> tuple[float, str]:
    """Seconds, and what sets them."""
    flops, traffic = peaks()
    return max((cost.flops / flops, "arithmetic"), (cost.traffic / traffic, "memory"))


def cost_of_fit(table: Any, axes: int, passes: int) -> Cost:
    """`passes` are those of Lanczos, on four vectors; 0 stands for the Gram solver."""
    *count, m, n = *table.shape[:-2], *sorted(table.shape[-2:], reverse=True)
    result = 8.0 * (m + n) * axes * np.prod(count)
    dense = isinstance(table, np.ndarray)
    size = table.nbytes if dense else table.data.nbytes + table.indices.nbytes
    if passes == 0 and not dense:  # With the fullest columns first, an entry meets about a quarter.
        return Cost(table.nnz * (n / 2 + 2.0 * axes), 2 * size + result)
    if passes == 0:  # S'S, S V, and an eigenproblem by divide and conquer.
        flops = np.prod(count) * (m * n * (n + 2.0 * axes) + 14 / 3 * n**3)
        return Cost(flops, 3 * size + result)
    if dense:  # The margins and the inertias take a pass each.
        return Cost(16.0 * table.size * passes, size * (passes + 2) + result)
    # Two passes over the input, and the others over three bytes an entry.
    return Cost(16.0 * table.nnz * passes, 2 * size + 3 * table.nnz * (passes + 2) + result)
