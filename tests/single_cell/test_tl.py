"""`tl.ca`: what it stores, and what it says of data that are not counts."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import chimap
from annotated import PLACES, anndata, annotated, backed, only_our_warnings
from checks import close
from chimap import ChimapWarning, InputError, reference, tl
from degenerate import notices
from tables import counts

pytestmark = only_our_warnings
TABLE = counts(40, 12)
MASK = np.arange(12) % 4 != 1
REFERENCES = {"pearson": reference.ca, "freeman_tukey": reference.ca_freeman_tukey}


def holds(adata, expected, mask=slice(None), keys=("X_ca", "ca", "ca")):
    genes = np.zeros((adata.n_vars, expected.n_axes))
    genes[mask] = expected.columns.principal
    close(adata.obsm[keys[0]], expected.rows.principal)
    close(adata.varm[keys[1]], genes)
    for name in ("singular_values", "inertias", "explained", "total_inertia"):
        close(adata.uns[keys[2]][name], getattr(expected, name))


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("residuals", REFERENCES)
@pytest.mark.parametrize("mask", [None, MASK], ids=["all", "masked"])
def test_it_stores_the_references_figures_wherever_the_counts_are(place, residuals, mask, tmp_path):
    adata, kept = PLACES[place](TABLE, tmp_path), slice(None) if mask is None else mask
    assert tl.ca(adata, 3, residuals=residuals, mask_var=mask) is None
    holds(adata, REFERENCES[residuals](TABLE[:, kept], 3), kept)
    assert adata.obsm["X_ca"].flags.writeable


def test_fifty_axes_are_the_default_and_a_small_table_has_fewer():
    for table, n_axes in ((counts(90, 70), 50), (TABLE, 11)):
        for arguments in ((), (None,)):
            tl.ca(adata := annotated(table), *arguments)
            assert adata.obsm["X_ca"].shape[1] == adata.uns["ca"]["params"]["n_comps"] == n_axes


def test_the_highly_variable_genes_are_used_unless_the_call_says_otherwise():
    adata = annotated(TABLE)
    adata.var["highly_variable"], adata.var["first"] = MASK, pd.array(np.arange(12) < 5, "boolean")
    backwards = adata.var["highly_variable"][::-1]
    for options, mask, stored in (
        ({}, MASK, "highly_variable"),
        ({"mask_var": None}, slice(None), None),
        ({"mask_var": "first"}, slice(5), "first"),
        ({"mask_var": backwards}, MASK, MASK),
        ({"mask_var": MASK.tolist()}, MASK, MASK),
    ):
        tl.ca(adata, 2, **options)
        holds(adata, reference.ca(TABLE[:, mask], 2), mask)
        np.testing.assert_equal(adata.uns["ca"]["params"]["mask_var"], stored)


def test_a_layer_a_key_and_a_copy():
    adata = annotated(np.log1p(TABLE), layers={"counts": sp.csr_matrix(TABLE)})
    copy = tl.ca(adata, 2, layer="counts", key_added="mine", copy=True)
    holds(copy, reference.ca(TABLE, 2), keys=["mine"] * 3)
    assert (list(copy.obsm), copy.uns["mine"]["params"]["layer"]) == (["mine"], "counts")
    assert len(adata.obsm) == len(adata.varm) == len(adata.uns) == 0
    close(copy.X, np.log1p(TABLE))


@pytest.mark.parametrize("mask", [None, "chosen", MASK], ids=["none", "name", "array"])
def test_what_it_stores_survives_a_file(mask, tmp_path):
    adata = annotated(sp.csr_matrix(TABLE), layers={"counts": TABLE})
    adata.var["chosen"] = MASK
    tl.ca(adata, 3, residuals="freeman_tukey", layer="counts", mask_var=mask, tolerance=1e-6)
    adata.write_h5ad(tmp_path / "cells.h5ad")
    again = anndata.read_h5ad(tmp_path / "cells.h5ad")
    for name in ("obsm", "varm", "uns"):
        np.testing.assert_equal(dict(getattr(again, name)), dict(getattr(adata, name)))


@pytest.mark.parametrize("place", ["dense", "csr", "backed csr", "backed csc", "dask csr"])
@pytest.mark.parametrize("residuals", REFERENCES)
def test_empty_cells_and_genes_get_zeros_and_a_warning_each(place, residuals, tmp_path):
    table = np.insert(np.insert(TABLE, 5, 0, 0), 2, 0, 1)
    table = np.c_[table, np.ones(41)]  # The cell is empty only among the chosen genes.
    with notices() as texts:
        adata = PLACES[place](table, tmp_path)
        tl.ca(adata, 3, residuals=residuals, mask_var=np.arange(14) < 13)
    expected = REFERENCES[residuals](TABLE, 3)
    close(adata.obsm["X_ca"], np.insert(expected.rows.principal, 5, 0, 0))
    close(adata.varm["ca"], np.insert(expected.columns.principal, [2, 12], 0, 0))
    assert len(texts) == 2
    assert "no counts of the chosen genes in cell 'cell5'" in texts[0]
    assert "no cell has gene 'gene2'" in texts[1]


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("residuals", REFERENCES)
def test_data_that_are_not_counts_are_named_wherever_they_are(place, residuals, tmp_path):
    table = TABLE.copy()
    table[33, 10] = 0.25
    options = {"residuals": residuals, "mask_var": MASK}
    with notices() as texts:
        tl.ca(PLACES[place](table, tmp_path), 2, **options)
    assert len(texts) == 1
    assert texts[0].startswith("row 'cell33', column 'gene10': the cell is 0.25, not a whole")
    assert texts[0].endswith("layer='counts'")
    table[33, 10] = -0.25
    with pytest.raises(
        InputError, match=r"^row 'cell33', column 'gene10': .*scaled.*layer='counts'$"
    ):
        tl.ca(PLACES[place](table, tmp_path), 2, **options)


@pytest.mark.parametrize(
    ("layers", "remedy"),
    [(["spliced", "raw_counts"], "such as layer='raw_counts'$"), (["a", "b"], "one of 'a', 'b'$")],
)
def test_the_remedy_names_the_layers_that_there_are(layers, remedy):
    with pytest.warns(ChimapWarning, match=remedy):
        tl.ca(annotated(TABLE / 3, layers=dict.fromkeys(layers, TABLE)), 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"layer": "count"}, "no layer 'count'; its layers are 'counts'"),
        ({"layer": ["counts"]}, "no layer"),
        ({"mask_var": "hvg"}, "no column 'hvg'; it has 'mean', 'gaps'"),
        ({"mask_var": "mean"}, r"\.var\['mean'\] must have True or False"),
        ({"mask_var": "gaps"}, r"\.var\['gaps'\] is missing or masked at position 0"),
        ({"mask_var": MASK.astype(int)}, "must have True or False"),
        ({"mask_var": True}, "must have True or False"),
        ({"mask_var": MASK[1:]}, "has 11 booleans, but there are 12 genes"),
        ({"mask_var": MASK & False}, "selects no gene"),
        ({"residuals": "freemantukey"}, "'pearson', 'freeman_tukey'"),
        ({"n_comps": 0}, "n_comps must be a whole number"),
        ({"key_added": "a/b"}, "without a slash"),
        ({"copy": "yes"}, "copy must be True or False"),
    ],
)
def test_a_bad_option_is_named_and_nothing_is_stored(options, message):
    adata = annotated(TABLE, layers={"counts": TABLE})
    adata.var["mean"], adata.var["gaps"] = (
        TABLE.mean(axis=0),
        pd.array([None, *MASK[1:]], "boolean"),
    )
    with pytest.raises(InputError, match=message):
        tl.ca(adata, **options)
    assert len(adata.obsm) == len(adata.uns) == 0


def test_what_cannot_be_analysed_or_hold_a_result_is_refused(tmp_path):
    on_disk = backed(sp.csr_matrix(TABLE), tmp_path)
    for call, message in (
        (lambda: tl.ca(TABLE), "needs an AnnData, not a ndarray"),
        (lambda: tl.ca(anndata.AnnData(layers={"counts": TABLE})), r"no \.X; its layers are 'co"),
        (lambda: tl.ca(on_disk, copy=True), "cannot be copied without a file"),
        (lambda: tl.ca(on_disk[:20]), "a view of a backed AnnData"),
        (lambda: chimap.ca(backed(TABLE[:0], tmp_path)), "needs a row and a column"),
    ):
        with pytest.raises(InputError, match=message):
            call()
