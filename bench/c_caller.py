"""The time of a C caller, which lends no LAPACK, over that of a Python one."""

from __future__ import annotations

import ctypes
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

import chimap
import workloads
from race import THREADS, timer


def _compiled(folder: str) -> Any:
    config = [sys.executable, "-m", "chimap", "config", "--cflags", "--libs"]
    flags, library = shlex.split(subprocess.check_output(config, text=True)), f"{folder}/caller.so"
    source = Path(__file__).with_suffix(".c")
    subprocess.check_call(["cc", "-O2", "-shared", "-fPIC", source, *flags, "-o", library])
    signature = ctypes.CFUNCTYPE(ctypes.c_double, *[ctypes.c_int64] * 5, *[ctypes.c_void_p] * 3)
    return signature(("fit", ctypes.CDLL(library)))


def _ratio(fit: Any, table: Any, axes: int, calls: int, pairs: int) -> tuple[float, float]:
    """The median seconds in C, and the median ratio of runs made back to back."""
    arrays = (table.data, table.indptr, table.indices) if sp.issparse(table) else (table,)
    addresses = [array.ctypes.data for array in arrays] + [None] * (3 - len(arrays))
    in_c = timer(partial(fit, calls, THREADS, axes, *table.shape, *addresses))
    in_python = timer(lambda: chimap.ca(table, axes or None, threads=THREADS).inertias[0])
    np.testing.assert_allclose(in_c(1)[1], in_python(1)[1], rtol=1e-10)
    times = np.array([(in_c(1)[0] / calls, in_python(calls)[0]) for _ in range(pairs)])
    return np.median(times[:, 0]), np.median(times[:, 0] / times[:, 1])


def c_time() -> Iterator[tuple[str, float, float, str]]:
    small = np.ascontiguousarray(workloads.community(13, 92)[0], float)
    corpus = workloads.corpus(100_000, 20_000, 120).astype(float)
    corpus.indices, corpus.indptr = (
        own.astype(np.int32) for own in (corpus.indices, corpus.indptr)
    )
    with tempfile.TemporaryDirectory() as folder:
        fit = _compiled(folder)
        for name, table, axes, calls, pairs in (
            ("one CA, 13 × 92", small, 0, 2000, 51),
            ("sparse, 10 axes", corpus, 10, 1, 21),
            ("sparse, 50 axes", corpus, 50, 1, 5),
        ):
            seconds, ratio = _ratio(fit, table, axes, calls, pairs)
            yield f"from C, {name}: time ({1e3 * seconds:.4g} ms) over Python's", ratio, 1, "×"
