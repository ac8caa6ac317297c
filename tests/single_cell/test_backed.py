"""A backed AnnData is read in pieces, and gives what its table gives in memory."""

import subprocess
import sys
from unittest import mock

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

import chimap
from annotated import anndata, backed, only_our_warnings, written
from checks import close, same_fit
from chimap import InputError, reference
from chimap._inputs.stored import Stored
from degenerate import allow_degenerate, expected_ca, expected_nsca, occupied, padded_fit, trimmed
from memory import MB, memory_below
from strategies import count_tables, effort
from tables import SOLVERS, counts, sparse_counts

pytestmark = [only_our_warnings, allow_degenerate]
LAYOUTS = [np.array, sp.csr_matrix, sp.csc_matrix]


def expected_freeman_tukey(table):
    return padded_fit(reference.ca_freeman_tukey(trimmed(table)), *occupied(table))


METHODS = [
    (chimap.ca_freeman_tukey, expected_freeman_tukey, {}),
    *((chimap.ca, expected_ca, {"gamma": gamma}) for gamma in (1, 0, 0.4)),
    *((chimap.nsca, expected_nsca, {"predictor": side}) for side in ("rows", "columns")),
]


def in_pieces_of(size):
    pieces = Stored.pieces
    return mock.patch.object(Stored, "pieces", lambda self, _: pieces(self, size))


@effort(1)
@given(
    count_tables,
    st.sampled_from(LAYOUTS),
    st.sampled_from(METHODS),
    st.sampled_from(SOLVERS),
    st.integers(1, 5),
    st.none() | st.integers(1, 3),
)
def test_any_pieces_give_the_reference(
    tmp_path_factory, table, layout, method, solver, pieces, n_axes
):
    function, expected, options = method
    adata, wanted = backed(layout(table), tmp_path_factory.mktemp("h5")), expected(table, **options)
    with in_pieces_of(table.size // pieces + 1):
        fit = function(adata, n_axes, solver=solver, **options)
    assert fit.n_axes == min(wanted.n_axes, n_axes or wanted.n_axes)
    same_fit(fit, wanted)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_masks_subsets_and_places_count_across_the_pieces(layout, tmp_path):
    table, mask = counts(50, 30), ~np.isin(np.arange(30), [0, 3, *range(8, 20)])
    adata = backed(layout(table), tmp_path)
    with in_pieces_of(90):
        chimap.tl.ca(adata, 3, mask_var=mask)
        close(adata.obsm["X_ca"], reference.ca(table[:, mask], 3).rows.principal)
        fit = chimap.ca(adata, subset_rows=["cell40", "cell2", "cell9"], subset_columns=mask)
        same_fit(fit, reference.ca(table, subset_rows=[40, 2, 9], subset_columns=mask.nonzero()[0]))
        table[44, 27] = np.nan
        with pytest.raises(InputError, match=r"^row 'cell44', column 'gene27': .*missing"):
            chimap.tl.ca(backed(layout(table), tmp_path), mask_var=mask)


def test_the_threads_do_not_change_a_bit(tmp_path):
    adata = backed(sp.csr_matrix(counts(200, 20)), tmp_path)
    with in_pieces_of(300):
        one, three = (chimap.ca(adata, threads=count).rows.principal for count in (1, 3))
    np.testing.assert_array_equal(one, three)


@pytest.mark.parametrize(
    ("residuals", "columns"), [("pearson", 800), ("freeman_tukey", 800), ("pearson", 4100)]
)
def test_memory_does_not_grow_with_the_entries(residuals, columns, tmp_path):
    block = sp.csr_matrix(sparse_counts(2000, columns, 600), dtype=np.float32)
    table = sp.vstack([block] * 84, format="csr")
    adata, size = backed(table, tmp_path), 8 * table.nnz
    assert size > 400 * MB
    chimap.ca(backed(block, tmp_path), 2)  # The first call has imports to make.
    with memory_below(200 * MB):
        chimap.tl.ca(adata, 2, residuals=residuals, threads=2)
    function = chimap.ca if residuals == "pearson" else chimap.ca_freeman_tukey
    close(adata.obsm["X_ca"], function(table, 2).rows.principal, 1e-6)


def test_it_needs_no_dask(tmp_path):
    path = written(sp.csr_matrix(counts(30, 8)), tmp_path)
    code = f"""
import sys, anndata, chimap
adata = anndata.read_h5ad({str(path)!r}, backed="r")
chimap.tl.ca(adata)
print("chimap._chunked.passes" in sys.modules, adata.obsm["X_ca"].shape)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False (30, 7)\n"


@pytest.mark.parametrize("mask", [None, np.arange(8) > 0], ids=["all", "masked"])
@pytest.mark.parametrize(
    ("array", "position", "value", "message"),
    [
        ("indices", -1, 99, r"^row '?(cell)?29'?.*: the sparse index 99 is outside 0 to 7"),
        ("indptr", 4, 0, r"\(indptr\) must rise"),
        ("indptr", -1, 9999, r"\(indptr\) must rise"),
    ],
)
def test_a_broken_file_is_refused(array, position, value, message, mask, tmp_path):
    import h5py

    with h5py.File(path := written(sp.csr_matrix(counts(30, 8)), tmp_path), "r+") as file:
        file["X"][array][position] = value
    with in_pieces_of(50), pytest.raises(InputError, match=message):
        chimap.tl.ca(anndata.read_h5ad(path, backed="r"), mask_var=mask)


def test_the_matrix_alone_is_read_in_pieces_until_its_file_is_closed(tmp_path):
    adata = backed(sp.csr_matrix(table := counts(30, 8)), tmp_path)
    same_fit(chimap.ca(matrix := adata.X), reference.ca(table))
    adata.file.close()
    with pytest.raises(InputError, match="file has been closed"):
        chimap.ca(matrix)
