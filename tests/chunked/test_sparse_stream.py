"""A sparse stream sums Gram matrices only where that costs no digit."""

from itertools import pairwise

import numpy as np
import pytest
import scipy.sparse as sp

import chimap
from checks import close, close_up_to_sign
from chimap import reference
from chimap.estimators import CA
from tables import sparse_counts


@pytest.fixture(scope="module")
def table():
    return sparse_counts(900, 150, 20)


def streamed(table, edges=(300, 600), n_axes=4, **options):
    model = CA(n_axes, **options)
    for start, end in pairwise([0, *edges, table.shape[0]]):
        model.partial_fit(table[start:end])
    return model


def same_columns(fit, expected):
    close(fit.singular_values, expected.singular_values, 1e-12)
    close(fit.total_inertia, expected.total_inertia, 1e-12)
    close(fit.columns.distances / expected.columns.distances, np.ones(len(fit.columns)), 1e-10)
    close_up_to_sign(fit.columns.principal, expected.columns.principal, 1e-8)


@pytest.mark.parametrize("gamma", [0.0, 1.0])
@pytest.mark.parametrize("edges", [(), (300, 600), (1, 3, 40, 899)])
def test_it_gives_the_axes_of_the_whole_table(table, edges, gamma):
    fit = streamed(table, edges, gamma=gamma).result_
    assert fit.diagnostics.solver == "gram"
    same_columns(fit, reference.ca(table.toarray(), 4, gamma=gamma))


def test_dense_chunks_may_come_before_and_after(table):
    model = CA(4)
    for chunk in (table[:200].toarray(), table[200:700], table[700:].toarray()):
        model.partial_fit(chunk)
    assert model.result_.diagnostics.solver == "gram"
    same_columns(model.result_, reference.ca(table.toarray(), 4))


def test_repeated_columns_and_columns_of_tiny_mass(table):
    table = sp.hstack([table, table[:, :5], 1e-12 * table[:, 5:9]], format="csr")
    same_columns(streamed(table).result_, reference.ca(table.toarray(), 4))


def test_an_empty_column_gets_no_place(table):
    fit = streamed(sp.hstack([table, 0 * table[:, :1]], format="csr")).result_
    close(fit.singular_values, reference.ca(table.toarray(), 4).singular_values, 1e-12)
    assert np.isnan(fit.columns.principal[-1]).all()


def test_the_svd_keeps_the_factor(table):
    assert streamed(table, solver="svd").result_.diagnostics.solver == "svd"


def faint(table):
    """Three profiles, and a trace of all the others."""
    return table[np.arange(900) % 3][:, :120] + 1e-9 * table[:, :120]


def test_a_stream_with_small_singular_values_keeps_the_factor(table):
    cells = faint(sp.csr_array(table + sp.eye_array(900, 150)))
    cells = cells[:, np.flatnonzero(cells.sum(axis=0))]
    fit = streamed(cells).result_
    assert fit.diagnostics.solver == "svd"
    close(fit.singular_values, reference.ca(cells.toarray(), 4).singular_values, 1e-12)


def test_a_warning_if_small_ones_are_wanted_after_all(table):
    model = streamed(cells := faint(table), n_axes=2)
    model.set_params(n_components=5).partial_fit(cells[:1])
    with pytest.warns(chimap.ChimapWarning, match='start again with solver="svd"'):
        sigma = model.singular_values_
    expected = reference.ca(sp.vstack([cells, cells[:1]]).toarray(), 5).singular_values
    close(sigma, expected[: len(sigma)], 1e-7)


def test_a_bad_cell_leaves_the_stream_as_it_was(table):
    model, bad = streamed(table), table[:50].copy()
    bad.data[bad.indptr[7]] = -1
    with pytest.raises(chimap.InputError, match="negative"):
        model.partial_fit(bad)
    same_columns(model.result_, reference.ca(table.toarray(), 4))
