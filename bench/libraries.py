"""Prints the time of the core's product and eigensolver beside the libraries that could serve.

Usage: python bench/libraries.py [BUILD], where BUILD has the C++ tests (default: build/dev).
"""

from __future__ import annotations

import ctypes
import statistics
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.linalg import blas, lapack
from threadpoolctl import threadpool_limits

from hardware import refuse_restricted_blas
from race import settled_time, timer

_ORDERS = 16, 56, 200, 504, 1496, 3000
_MOST_FOR_EIGEN = 1500  # Its QR iteration takes minutes beyond this.


def _compiled(build: Path, folder: str) -> ctypes.CDLL:
    source, library = Path(__file__).with_suffix(".cpp"), f"{folder}/libraries.so"
    eigen = Path(sysconfig.get_path("purelib"), "cmeel.prefix/include/eigen3")
    flags = "-std=c++17 -O3 -DNDEBUG -march=native -shared -fPIC -pthread".split()  # noqa: SIM905
    flags += [f"-I{source.parents[1]}/cpp/src", f"-isystem{eigen}"]
    archive = build / "cpp/tests/libchimap_archive.a"
    subprocess.check_call(["c++", *flags, source, archive, "-o", library])
    return ctypes.CDLL(library)


def _bound(function: Any, matrix: np.ndarray, threads: int) -> Callable[[], np.ndarray]:
    out = np.empty_like(matrix)
    function.argtypes = ctypes.c_int64, ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p
    function.restype = None
    call = partial(function, len(matrix), threads, matrix.ctypes.data, out.ctypes.data)
    return lambda: call() or out


def _cells(library: ctypes.CDLL, job: str, order: int, threads: int) -> list[str]:
    half = np.random.default_rng(0).normal(size=(order, 2 * order))
    matrix = half @ half.T / order
    out = np.empty_like(matrix).T
    host = {
        "product": lambda: blas.dgemm(1, matrix.T, matrix.T, c=out, overwrite_c=True),
        "vectors": lambda: lapack.dsyevd(matrix.T)[1][:, ::-1],
    }
    sides = [_bound(library[f"own_{job}"], matrix, threads), host[job]]
    if threads == 1 and order <= _MOST_FOR_EIGEN:
        sides.append(_bound(library[f"eigen_{job}"], matrix, threads))
    for side in sides[1:]:
        np.testing.assert_allclose(np.abs(side()), np.abs(sides[0]()), atol=1e-8)
    times = [[settled_time(timer(side)) for side in sides] for _ in range(3)]
    ours, *others = map(statistics.median, zip(*times, strict=True))
    return [f"{1e3 * ours:.3g} ms", *(f"{seconds / ours:.2f}×" for seconds in others), ""][:3]


def main(build: Path) -> None:
    print("| job | order | threads | chimap | BLAS or LAPACK | Eigen |\n" + "| --- " * 6 + "|")
    with tempfile.TemporaryDirectory() as folder:
        library = _compiled(build, folder)
        for job in ("product", "vectors"):
            for order in _ORDERS:
                for threads in (1, 2)[: 1 + (order >= 500)]:
                    with threadpool_limits(threads):
                        cells = _cells(library, job, order, threads)
                    print("|", " | ".join([job, f"{order:,}", str(threads), *cells]), "|")


if __name__ == "__main__":
    refuse_restricted_blas()
    main(Path(sys.argv[1] if sys.argv[1:] else "build/dev"))
