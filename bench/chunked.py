"""Fits on a Dask cluster of two one-thread workers: beyond their memory, and beside one process."""

from __future__ import annotations

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import dask
import dask.array as da
import numpy as np
import scipy.sparse as sp
from distributed import Client, LocalCluster, wait

import chimap
import workloads
from memory import peak_bytes
from race import THREADS, Figure, timer

_WORKER_BYTES = 500e6
_CHUNK = 10_000, 500


def _cluster(memory: float) -> LocalCluster:
    options = {"host": "127.0.0.1", "dashboard_address": None}
    return LocalCluster(n_workers=2, threads_per_worker=1, memory_limit=int(memory), **options)


def _stacked(parts: list[Any], shape: tuple[int, int], like: Any) -> da.Array:
    return da.concatenate([da.from_delayed(part, shape, meta=like[:0]) for part in parts])


def beyond_memory() -> Iterator[Figure]:
    """Each file has the same rows in another order, so the axes are those of one of them."""
    rng, rows = np.random.default_rng(0), workloads.community(*_CHUNK)[0].astype(float)
    count = int(np.ceil(4.2 * 2 * _WORKER_BYTES / rows.nbytes))
    with (
        tempfile.TemporaryDirectory() as folder,
        _cluster(_WORKER_BYTES) as own,
        Client(own) as client,
    ):
        paths = [Path(folder, f"{k}.npy") for k in range(count)]
        for path in paths:
            np.save(path, rng.permutation(rows))
        table, before = (
            _stacked([dask.delayed(np.load)(path) for path in paths], _CHUNK, rows),
            set(client.run(peak_bytes)),
        )
        seconds, fit = timer(chimap.ca, table, 10)(1)
        peaks = client.run(peak_bytes)
    assert set(peaks) == before, "a worker was restarted"
    np.testing.assert_allclose(fit.inertias, chimap.ca(rows, 10).inertias, rtol=1e-9)
    size = f"{table.nbytes / 1e9:.1f} GB on disk"
    name = f"Dask, {size} ({len(table):,} × 500, 10 axes, {seconds:.0f} s)"
    yield f"{name}: a worker's peak memory", max(peaks.values()) / 1e9, _WORKER_BYTES / 1e9, " GB"


def beside_one_process() -> Iterator[Figure]:
    tables = {
        "dense 400,000 × 500": lambda: workloads.community(400_000, 500)[0].astype(float),
        "sparse 400,000 × 3,000": lambda: sp.csr_array(workloads.corpus(400_000, 3000, 120)),
        "sparse 1,000,000 × 20,000": lambda: sp.csr_array(workloads.corpus(1_000_000, 20_000, 120)),
    }
    for name, make in tables.items():
        table = make()
        height = table.shape[0] // 8
        with _cluster(6e9) as own, Client(own) as client:
            parts = client.scatter([table[k * height : (k + 1) * height] for k in range(8)])
            wait(array := _stacked(parts, (height, table.shape[1]), table).persist())
            sides = timer(chimap.ca, array, 10), timer(chimap.ca, table, 10, threads=THREADS)
            np.testing.assert_allclose(*(side(1)[1].inertias for side in sides), rtol=1e-9)
            times = [[time.sleep(0.2) or side(1)[0] for side in sides] for _ in range(3)]
            del array, parts, sides
        ours, theirs = np.median(times, axis=0)
        yield (
            f"Dask, {name}, 10 axes: time ({ours:.1f} s) over one process's",
            ours / theirs,
            2,
            "×",
        )
