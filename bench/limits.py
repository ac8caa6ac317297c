"""Memory, growth and import time."""

from __future__ import annotations

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.sparse as sp

import chimap
import workloads
from c_caller import c_time
from chunked import beside_one_process, beyond_memory
from memory import in_fresh_process, peak_bytes
from race import THREADS, Figure
from reading import csv_time
from solvers import solver_choice, tolerance_gain
from surveys import categorical_frame


def _save_corpus(path: Path) -> None:
    sp.save_npz(path, workloads.corpus(1_000_000, 50_000, 120), compressed=False)


def _fit_saved(path: Path) -> tuple[float, float, float]:
    """The bytes of the input, added by the fit, and held in all."""
    table = sp.load_npz(path)
    before = peak_bytes()
    chimap.ca(table, 10, threads=THREADS)
    size = table.data.nbytes + table.indices.nbytes + table.indptr.nbytes
    return size, peak_bytes() - before, peak_bytes()


def sparse_scale() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        in_fresh_process(_save_corpus, path := Path(folder, "corpus.npz"))
        size, added, peak = in_fresh_process(_fit_saved, path)
    name = "sparse 1,000,000 × 50,000, 10 axes"
    yield f"{name}: peak memory, input included", peak / 1e9, 4, " GB"
    yield f"{name}: memory beyond the input", added / 1e9, size / 1e9, " GB"


def _save_survey(path: Path) -> None:
    categorical_frame(2_000_000).to_pickle(path)


def _mca_of_saved(path: Path) -> float:
    chimap.mca(pd.read_pickle(path), inertia="greenacre", threads=THREADS).summary()
    return peak_bytes()


def survey_scale() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "survey.pickle")
        in_fresh_process(_save_survey, path)
        peak = in_fresh_process(_mca_of_saved, path)
    yield (
        "MCA of 2,000,000 × 20 answers, 10 axes: peak memory, input included",
        peak / 1e9,
        1,
        " GB",
    )


def import_time() -> Iterator[Figure]:
    def seconds(module: str) -> float:
        time.sleep(0.05)
        code = (
            f"import time; t = time.perf_counter(); import {module}; print(time.perf_counter() - t)"
        )
        return float(subprocess.check_output([sys.executable, "-c", code]))

    ours, theirs = np.median([[seconds("chimap"), seconds("numpy")] for _ in range(21)], axis=0)
    yield f"import chimap ({1e3 * ours:.0f} ms) over import numpy", ours / theirs, 1.5, "×"


LIMITS = {
    "scale": sparse_scale,
    "answers": survey_scale,
    "solvers": solver_choice,
    "tolerance": tolerance_gain,
    "import": import_time,
    "csv": csv_time,
    "c": c_time,
    "disk": beyond_memory,
    "dask": beside_one_process,
}
