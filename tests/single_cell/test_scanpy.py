"""chimap in scanpy's own workflow."""

import warnings

import numpy as np
import pytest
import scipy.sparse as sp

from annotated import anndata, annotated, only_our_warnings
from checks import close
from chimap import ChimapWarning, InputError, reference, tl
from manual import count_failures, examples

with warnings.catch_warnings():
    warnings.simplefilter("ignore")  # Those of its own dependencies.
    sc = pytest.importorskip("scanpy", reason="install scanpy, as make test does")

pytestmark = only_our_warnings


def three_types():
    """Cells whose depths differ a hundredfold, and their types."""
    rng = np.random.default_rng(0)
    types, depths = np.arange(300) % 3, 10 ** rng.uniform(0, 2, (300, 1))
    rates = rng.lognormal(0, 1, 200) * rng.lognormal(0, 0.7, (3, 200))
    return sp.csr_matrix(rng.poisson(depths * rates[types]), dtype=np.float32), types


@pytest.mark.parametrize("residuals", ["pearson", "freeman_tukey"])
def test_the_neighbours_of_a_cell_are_of_its_type(residuals, tmp_path):
    table, types = three_types()
    adata = annotated(table.copy())
    adata.layers["counts"] = table.copy()
    sc.pp.normalize_total(adata)
    sc.pp.log1p(adata)
    sc.pp.highly_variable_genes(adata, n_top_genes=100)
    tl.ca(adata, 5, residuals=residuals, layer="counts")
    function = reference.ca if residuals == "pearson" else reference.ca_freeman_tukey
    chosen = table.toarray()[:, adata.var["highly_variable"]]
    close(adata.obsm["X_ca"], function(chosen, 5).rows.principal, 1e-7)

    adata.write_h5ad(tmp_path / "cells.h5ad")
    sc.pp.neighbors(adata := sc.read_h5ad(tmp_path / "cells.h5ad"), use_rep="X_ca")
    cells, neighbours = adata.obsp["distances"].nonzero()
    assert np.mean(types[cells] == types[neighbours]) > 0.99
    assert sc.pl.embedding(adata, "ca", show=False).get_xlabel() == "ca1"


def test_scanpys_own_transforms_are_noticed():
    adata = annotated(three_types()[0])
    adata.layers["counts"] = adata.X.copy()
    sc.pp.normalize_total(adata)
    with pytest.warns(ChimapWarning, match=r"\.X may have been normalised.*layer='counts'"):
        tl.ca(adata, 2)
    sc.pp.log1p(adata)
    with pytest.warns(ChimapWarning, match=r"\.X has been log-normalised.*layer='counts'"):
        tl.ca(adata, 2)
    sc.pp.scale(adata)
    with pytest.raises(InputError, match=r"may have been scaled.*layer='counts'"):
        tl.ca(adata, 2)


def test_the_blood_cells_reach_a_neighbour_graph_in_three_lines(data):
    adata = anndata.AnnData(sp.load_npz(data / "large" / "pbmc.npz"))
    tl.ca(adata, residuals="freeman_tukey")
    sc.pp.neighbors(adata, use_rep="X_ca")
    assert adata.obsm["X_ca"].shape == (3774, 50)
    assert (adata.obsp["distances"].getnnz(axis=1) >= 14).all()


@pytest.mark.parametrize("example", examples(with_anndata=True), ids=lambda test: test.name)
def test_an_example_gives_what_it_shows(example, monkeypatch, tmp_path):
    assert count_failures(example, monkeypatch, tmp_path) == 0
