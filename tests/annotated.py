"""AnnData objects for the tests, with their counts in each place that they can be."""

import warnings
from itertools import count

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

with warnings.catch_warnings():
    warnings.simplefilter("ignore")  # Those of its own dependencies.
    anndata = pytest.importorskip("anndata", reason="install anndata, as make test-slow does")

#: Other libraries warn of each other's deprecations.
only_our_warnings = pytest.mark.filterwarnings("ignore", "error::chimap.ChimapWarning")
_numbers = count()


def annotated(matrix, **more):
    obs, var = (
        pd.DataFrame(index=[f"{noun}{k}" for k in range(size)])
        for noun, size in zip(("cell", "gene"), matrix.shape, strict=True)
    )
    return anndata.AnnData(matrix, obs, var, **more)


def written(matrix, folder):
    annotated(matrix).write_h5ad(path := folder / f"{next(_numbers)}.h5ad")
    return path


def backed(matrix, folder):
    return anndata.read_h5ad(written(matrix, folder), backed="r")


def _in_chunks(table, storage):
    import dask.array as da

    chunks = [max(size // 3, 1) for size in table.shape]
    return annotated(da.from_array(table, chunks).map_blocks(storage, meta=storage(table[:1, :1])))


def _lazy(table, folder):
    return anndata.experimental.read_lazy(written(sp.csr_matrix(table), folder))


def _in_zarr(table, folder):
    import zarr

    annotated(sp.csr_matrix(table)).write_zarr(path := folder / f"{next(_numbers)}.zarr")
    return annotated(anndata.io.sparse_dataset(zarr.open(path)["X"]))


IN_MEMORY = {
    "dense": lambda table, _: annotated(table.astype(np.float32)),
    "csr": lambda table, _: annotated(sp.csr_matrix(table, dtype=np.float32)),
    "csc": lambda table, _: annotated(sp.csc_array(table)),
    "view": lambda table, _: annotated(sp.csr_matrix(np.vstack([table, table])))[: len(table)],
    "dense view": lambda table, _: annotated(np.vstack([table, table]))[: len(table)],
}
IN_PIECES = {
    "backed dense": lambda table, folder: backed(table, folder),
    "backed csr": lambda table, folder: backed(sp.csr_matrix(table, dtype=np.float32), folder),
    "backed csc": lambda table, folder: backed(sp.csc_matrix(table), folder),
    "zarr": _in_zarr,
    "dask dense": lambda table, _: _in_chunks(table, np.array),
    "dask csr": lambda table, _: _in_chunks(table, sp.csr_matrix),
    "lazy": _lazy,
}
PLACES = IN_MEMORY | IN_PIECES
