"""CA of the counts in an AnnData file, in memory or chunk by chunk.

Usage: python examples/single_cell.py FILE.h5ad [--lazy]
"""

import sys
from pathlib import Path

import anndata
import h5py

import chimap


def analyse(path: Path, lazy: bool) -> anndata.AnnData:
    if lazy:
        with h5py.File(path) as file:
            obs, var = (anndata.io.read_elem(file[name]) for name in ("obs", "var"))
            counts = anndata.experimental.read_elem_lazy(file["X"])  # A Dask array.
        cells = anndata.AnnData(counts, obs, var)
    else:
        cells = anndata.read_h5ad(path)

    fit = chimap.ca(cells.X, 10)
    cells.obsm["X_ca"] = fit.rows.principal.copy()  # Results are read-only.
    cells.varm["ca"] = fit.columns.standard.copy()
    cells.uns["ca"] = {"inertias": fit.inertias, "explained": fit.explained}
    return cells


if __name__ == "__main__":
    print(analyse(Path(sys.argv[1]), "--lazy" in sys.argv) if sys.argv[1:] else __doc__)
