"""Files that anndata writes, and those that scanpy reads too."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

from annotated import anndata
from files import holds, read, refused, says

h5py = pytest.importorskip("h5py")

CELLS = np.array([[9, 1, 0], [6, 3, 1], [0, 6, 2]])


def annotated(values):
    obs = pd.DataFrame({"kind": pd.Categorical(list("ppq"))}, pd.Index(list("xyz"), name="cell"))
    return anndata.AnnData(values, obs, pd.DataFrame(index=list("abc")))


@pytest.mark.parametrize("storage", [np.array, sp.csr_matrix, sp.csc_matrix])
@pytest.mark.parametrize("compression", [None, "gzip"])
def test_an_h5ad_file_keeps_its_labels_and_its_sparsity(tmp_path, storage, compression):
    annotated(storage(CELLS.astype(np.float32))).write_h5ad(
        tmp_path / "t.h5ad", compression=compression
    )
    table, notices = read(tmp_path / "t.h5ad")
    holds(table, CELLS)
    assert (sp.issparse(table.values), notices) == (storage is not np.array, "")


def test_a_layer_or_the_raw_counts_are_offered_for_normalised_ones(tmp_path):
    data = annotated(sp.csr_matrix(CELLS))
    data.raw = data.copy()
    data = data[:, :2].copy()
    data.layers["counts"], data.X = data.X.copy(), data.X.log1p()
    data.write_h5ad(path := tmp_path / "t.h5ad")
    says(read(path)[1], "may be normalised; for counts, layer=... picks one of 'raw', 'counts'")
    holds(read(path, layer="raw")[0], CELLS)
    holds(read(path, layer="counts")[0], CELLS[:, :2], columns="ab")
    refused("no matrix 'spliced'", path, layer="spliced")


@pytest.mark.filterwarnings("ignore")
def test_a_10x_file_is_read_as_scanpy_reads_it(tmp_path):
    import scanpy

    table = sp.csr_array(CELLS)
    with h5py.File(tmp_path / "t.h5", "w") as file:
        group = file.create_group("matrix")
        group.update(data=table.data, indices=table.indices, indptr=table.indptr, shape=[3, 3])
        kinds = ["Gene Expression", "Antibody Capture", "Gene Expression"]
        texts = {"id": "123", "name": "abc", "genome": "ggg", "feature_type": kinds}
        group.update({f"features/{name}": np.array(list(own), "S") for name, own in texts.items()})
        group["barcodes"] = np.array(list("xyz"), "S")
    peer = scanpy.read_10x_h5(tmp_path / "t.h5")
    holds(read(tmp_path / "t.h5")[0], peer.X.toarray(), list(peer.obs_names), list(peer.var_names))
