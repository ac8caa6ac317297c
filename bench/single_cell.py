"""Prints the time and the peak memory for a million generated cells, beside scanpy's PCA.

Usage: python bench/single_cell.py [CELLS]
"""

from __future__ import annotations

import os
import sys
import tempfile
import time
from pathlib import Path

os.environ.update(OMP_NUM_THREADS="2", OPENBLAS_NUM_THREADS="2", NUMBA_NUM_THREADS="2")

import anndata
import scanpy as sc

import chimap
import workloads
from hardware import refuse_restricted_blas
from memory import in_fresh_process, peak_bytes

_GENES, _DEPTH, _AXES = 2000, 300, 50
#: The title, whether the file stays on disk, the function and its options.
_CALLS = [
    ("`tl.ca`", False, chimap.tl.ca, {}),
    ("`tl.ca`, Freeman–Tukey", False, chimap.tl.ca, {"residuals": "freeman_tukey"}),
    ("`tl.ca`, backed", True, chimap.tl.ca, {}),
    ("`tl.ca`, Freeman–Tukey, backed", True, chimap.tl.ca, {"residuals": "freeman_tukey"}),
    ("`sc.pp.pca` (ARPACK, its default)", False, sc.pp.pca, {}),
    ("`sc.pp.pca`, `covariance_eigh`", False, sc.pp.pca, {"svd_solver": "covariance_eigh"}),
]


def _write(path: Path, n_cells: int) -> str:
    table = workloads.cells(n_cells, _GENES, _DEPTH)
    anndata.AnnData(table).write_h5ad(path)
    size = table.data.nbytes + table.indices.nbytes + table.indptr.nbytes
    return f"{table.shape[0]:,} × {table.shape[1]:,}, {table.nnz:,} entries, {size / 1e9:.2f} GB"


def _measure(path: Path, call: int) -> str:
    title, backed, function, options = _CALLS[call]
    adata = anndata.read_h5ad(path, backed="r" if backed else None)
    start = time.perf_counter()
    function(adata, _AXES, **options)
    return f"| {title} | {time.perf_counter() - start:.3g} s | {peak_bytes() / 1e9:.2f} GB |"


def main(n_cells: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        print(in_fresh_process(_write, path := Path(folder, "cells.h5ad"), n_cells))
        print("\n| call | time | peak memory |\n| --- | --- | --- |")
        for call in range(len(_CALLS)):
            print(in_fresh_process(_measure, path, call), flush=True)


if __name__ == "__main__":
    refuse_restricted_blas()
    main(int(sys.argv[1]) if sys.argv[1:] else 1_000_000)
