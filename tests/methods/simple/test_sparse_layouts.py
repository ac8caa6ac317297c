"""The tiles and the Gram matrix of a sparse table, at sizes where each has several pieces."""

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import block_diag
from scipy.sparse.linalg import LinearOperator, svds

import chimap
from checks import close, same_fit
from chimap import reference
from memory import far_below_dense
from strategies import effort, seeds
from tables import counts, sparse_counts, untidy_csr

LAYOUTS = [sp.csr_array, sp.csc_array]


def ragged(rows, columns, seed=0):
    """Rows of every length from 1 to full, and columns from rare to common."""
    rng = np.random.default_rng(seed)
    chances = rng.random((rows, 1)) ** 4 * rng.lognormal(size=columns)
    table = rng.poisson(chances * (0.3 + (np.arange(rows)[:, None] % 4 == np.arange(columns) % 4)))
    table[np.arange(rows), rng.integers(columns, size=rows)] += 1
    table[rows // 2] += 1
    return table.astype(float)


def shuffled(table):
    """The same CSR table with each row's entries in no order."""
    rows = np.repeat(np.arange(table.shape[0]), np.diff(table.indptr))
    order = np.lexsort((np.random.default_rng(0).random(table.nnz), rows))
    return sp.csr_array((table.data[order], table.indices[order], table.indptr), shape=table.shape)


@pytest.fixture(scope="module")
def tall():
    table = ragged(1300, 330)
    return table, reference.ca(table)


@pytest.mark.parametrize("n_axes", [3, 60, None])
@pytest.mark.parametrize("store", [*LAYOUTS, untidy_csr])
@pytest.mark.parametrize("threads", [1, 3])
def test_the_gram_matrix_from_the_entries(tall, store, n_axes, threads, isa):
    fit = chimap.ca(store(tall[0]), n_axes, solver="gram", threads=threads)
    assert fit.diagnostics.solver == "gram"
    same_fit(fit, tall[1])


@effort(0.1)
@given(st.integers(200, 900), st.integers(90, 200), seeds, st.sampled_from([1.0, 0.5, 0.0]))
def test_the_gram_matrix_of_any_shape_and_subset(rows, columns, seed, gamma):
    table, options = ragged(rows, columns, seed), {"gamma": gamma, "subset_rows": range(1, rows)}
    fit = chimap.ca(sp.csr_array(table), 5, solver="gram", **options)
    same_fit(fit, reference.ca(table, **options))


@pytest.mark.parametrize("kind", ["independent", "rank", "masses", "groups", "repeated"])
def test_the_gram_solver_keeps_its_accuracy_on_hard_sparse_tables(kind):
    rng, table = np.random.default_rng(0), ragged(1500, 420)
    if kind == "independent":
        table = np.outer(1 + rng.random(1500), 1 + rng.random(420)) * 1e7 + table
    elif kind == "rank":
        table = table[np.r_[750, rng.integers(5, size=1499)]]
    elif kind == "masses":
        table *= np.outer(*(10.0 ** rng.uniform(-12, 0, size) for size in table.shape))
    elif kind == "groups":
        table = block_diag(*(ragged(200, 60, seed) for seed in range(7)))
    else:
        table = np.kron(np.eye(7) + 0.001, ragged(200, 60))
    s = reference.residuals(table)
    sigma = np.linalg.svd(s, compute_uv=False)[: 5 if kind == "rank" else 8]
    with pytest.warns(chimap.ChimapWarning) if kind == "groups" else np.errstate():
        fit = chimap.ca(sp.csr_array(table), 8, solver="gram")
    close(fit.singular_values, sigma, 1e-10 * sigma[0] + 1e-15)
    for side in (fit.rows, fit.columns):
        vectors = side.contribution_coordinates
        close(vectors.T @ vectors, np.eye(len(sigma)), 1e-8)


def test_the_gram_solver_leaves_the_table_sparse():
    table = sparse_counts(300_000, 600, 6)
    with far_below_dense(*table.shape):
        assert chimap.ca(table, 4, solver="gram").diagnostics.solver == "gram"


def by_arpack(table, n_axes):
    rows, columns = (np.sqrt(table.sum(axis=axis)) for axis in (1, 0))
    scaled, total = sp.csr_array(table / rows[:, None] / columns), table.sum()
    matrix = LinearOperator(
        table.shape,
        lambda x: scaled @ x.ravel() - rows * (columns @ x.ravel()) / total,
        lambda y: scaled.T @ y.ravel() - columns * (rows @ y.ravel()) / total,
    )
    sigma = svds(matrix, n_axes, v0=np.cos(np.arange(len(columns))), return_singular_vectors=False)
    return np.sort(sigma)[::-1], (scaled.data**2).sum() - 1


@pytest.mark.parametrize(
    ("columns", "per_row"), [(2100, 40), (4200, 25), (8300, 9)], ids=["1024", "2048", "4096"]
)
@pytest.mark.parametrize("unit", [1, 300, 1 / 3], ids=["bytes", "float32", "float64"])
def test_tiles_of_each_width_and_type(columns, per_row, unit):
    table = sparse_counts(9000, columns, per_row)
    table = sp.vstack([table, sp.csr_array(1.0 + counts(2, columns) % 3)], format="csr")
    table.data[table.data > 1] *= unit
    sigma, total = by_arpack(table, 4)
    for stored, threads in ((table, 1), (shuffled(table), 3), (table.tocsc(), 3), (table.T, 2)):
        fit = chimap.ca(stored, 4, solver="lanczos", threads=threads)
        close(fit.singular_values, sigma, 1e-10)
        close(fit.total_inertia, total, 1e-11)
