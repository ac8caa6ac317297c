"""The promised accuracy, against LAPACK's SVD of S, on tables that are hard for some solver."""

import warnings

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, svds

import chimap
from checks import close, close_up_to_sign, same_fit
from chimap import reference
from tables import SOLVERS, STORAGES, counts, sparse_counts

ROUNDING = 1e-15  # Of the inputs themselves.


def hard_tables():
    rng = np.random.default_rng(1)
    plain = counts(180, 90)
    margins = np.outer(rng.uniform(1, 3, 180), rng.uniform(1, 3, 90))
    along = np.linspace(0, 1, 180)[:, None] - np.linspace(0, 1, 90)
    yield "plain", plain
    yield "nearly independent", np.round(1e6 * margins) + plain
    yield "nearly independent, huge counts", np.round(1e11 * margins) + 1e3 * plain
    yield "row masses over 12 orders", (plain + 1) * np.logspace(0, -12, 180)[:, None]
    yield "column masses over 12 orders", plain * np.logspace(0, -12, 90)
    yield "low rank", 1.0 * rng.integers(1, 9, (180, 4)) @ rng.integers(1, 9, (4, 90))
    yield (
        "small singular values beside a strong one",
        np.kron(1e7 * np.eye(2) + 1e6, np.ones((90, 45))) + plain,
    )
    for size in (1e-3, 1e-6, 1e-9):
        nudges = rng.random((180, 3)) * [1e-2, size, size / 3]
        yield f"columns that are twins to {size}", np.c_[plain, plain[:, :3] + nudges, plain[:, 4]]
    yield "ten copies of each value", np.kron(np.eye(11), counts(12, 9)) + 0.01
    yield "flat spectrum", rng.poisson(5, (180, 90)) + 1.0
    yield (
        "geometric spectrum",
        1 + np.cos(np.arange(1, 9) * along[..., None] * 3) @ 0.05 ** np.arange(1, 9),
    )


HARD = dict(hard_tables())


@pytest.mark.parametrize("name", HARD)
@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("n_axes", [None, 13])
def test_values_rank_vectors_and_residuals(name, solver, n_axes, isa):
    for storage, gamma in (("c", 1.0), ("csr", 1.0), ("fortran", 0.5), ("csc", 0.0)):
        table = HARD[name]
        s, expected = (
            reference.residuals(table, gamma=gamma),
            reference.ca(table, n_axes, gamma=gamma),
        )
        fit = chimap.ca(STORAGES[storage](table), n_axes, gamma=gamma, solver=solver)
        largest = expected.singular_values[0]
        assert fit.n_axes == expected.n_axes
        close(fit.singular_values, expected.singular_values, 1e-10 * largest + ROUNDING)
        u, v = fit.rows.contribution_coordinates, fit.columns.contribution_coordinates
        close(u.T @ u, np.eye(fit.n_axes), 1e-8)
        close(v.T @ v, np.eye(fit.n_axes), 1e-8)
        residual = np.linalg.norm(s.T @ (s @ v) - v * fit.inertias, axis=0).max() / largest**2
        assert residual <= 1e-8 + ROUNDING / largest
        if fit.diagnostics.solver == "lanczos":
            floor = 1e-13 + 10 * ROUNDING / largest
            assert fit.diagnostics.residual == pytest.approx(
                residual, rel=0.1, abs=floor + 1e-14 / largest
            )


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("side", ["row", "column"])
def test_the_lightest_points_are_barycentres_too(side, solver):
    table = HARD[f"{side} masses over 12 orders"]
    fit = chimap.ca(table, 3, solver=solver)
    close(fit.rows.principal, reference.profiles(table) @ fit.columns.standard, 1e-7)
    close(fit.columns.principal, reference.profiles(table, "columns").T @ fit.rows.standard, 1e-7)


def test_sparse_inertias_do_not_cancel_in_a_full_and_nearly_independent_table():
    table = HARD["nearly independent"]
    fit, expected = chimap.ca(sp.csr_array(table), 2), reference.ca(table)
    np.testing.assert_allclose(fit.rows.inertias, expected.rows.inertias, rtol=1e-8)
    np.testing.assert_allclose(fit.columns.inertias, expected.columns.inertias, rtol=1e-8)


@pytest.mark.parametrize("solver", SOLVERS)
def test_each_disconnected_group_but_one_gives_a_singular_value_of_one(solver, isa):
    table = sp.block_diag([sp.coo_array(counts(15, 10, seed)) for seed in range(20)], format="csr")
    with pytest.warns(chimap.ChimapWarning, match="20 disconnected groups"):
        fit = chimap.ca(table, 21, solver=solver)
    close(fit.singular_values[:19], np.ones(19), 1e-13)
    same_fit(fit, reference.ca(table.toarray()))


@pytest.mark.parametrize("storage", ["c", "fortran", "csr", "csc"])
@pytest.mark.parametrize("solver", ["gram", "lanczos"])
@pytest.mark.parametrize("shape", [(4500, 131), (131, 4500)])
def test_tables_large_enough_for_threads_give_the_same_axes(shape, solver, storage, isa):
    table = counts(*shape)
    expected = reference.ca(table)
    for threads, kind in ((1, np.float64), (2, np.int64), (3, np.float32)):
        fit = chimap.ca(STORAGES[storage](table.astype(kind)), 13, solver=solver, threads=threads)
        assert fit.diagnostics.threads == threads
        same_fit(fit, expected)


@pytest.mark.parametrize("scale", [1, 300, 0.1], ids=["uint8", "float32", "float64"])
@pytest.mark.parametrize("layout", ["csr", "csc", "wide", "shuffled subset"])
def test_a_sparse_table_of_many_tiles_agrees_with_arpack(layout, scale, isa):
    table = sparse_counts(11_000, 9000, 12)
    table.data[::3] *= scale
    r, c = table.sum(axis=1) / table.sum(), table.sum(axis=0) / table.sum()
    a = sp.diags_array(r**-0.5) @ (table / table.sum()) @ sp.diags_array(c**-0.5)
    order = np.random.default_rng(0).permutation(9000)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*disconnected")
        if layout == "shuffled subset":
            fit = chimap.ca(table, 3, subset_columns=order)
            a, c = a[:, order], c[order]
        else:
            fit = chimap.ca({"csr": table, "csc": table.tocsc(), "wide": table.T}[layout], 3)
    rows, columns = (fit.columns, fit.rows) if layout == "wide" else (fit.rows, fit.columns)

    s = LinearOperator(
        a.shape,
        lambda x: a @ x.ravel() - r**0.5 * (c**0.5 @ x.ravel()),
        lambda y: a.T @ y.ravel() - c**0.5 * (r**0.5 @ y.ravel()),
    )
    sigma = svds(s, 3, v0=np.cos(np.arange(9000)), return_singular_vectors=False)
    close(fit.singular_values, np.sort(sigma)[::-1], 1e-10)
    close(
        rows.contribution_coordinates * fit.singular_values,
        s @ columns.contribution_coordinates,
        1e-8,
    )
    close(rows.inertias, (a * a).sum(axis=1) - r, 1e-12)
    close(columns.inertias, (a * a).sum(axis=0) - c, 1e-12)


def test_gram_on_a_sparse_table_of_many_bands():
    table = sparse_counts(3000, 60, 4)
    same_fit(chimap.ca(table, solver="gram"), reference.ca(table.toarray()))


def test_a_few_small_singular_values_do_not_cost_an_svd_of_the_table():
    table = counts(200, 200)
    fit = chimap.ca(table)
    assert fit.singular_values[-1] < 2e-3 * fit.singular_values[0]
    assert fit.diagnostics.solver == "gram"
    close(fit.reconstruct().values, table, 1e-12)


@pytest.mark.parametrize("order", [520, 1010])
def test_a_large_eigenproblem(order):
    table = counts(order + 80, order)
    fit, expected = chimap.ca(table), reference.ca(table)
    assert fit.n_axes == order - 1
    close(fit.singular_values, expected.singular_values, 1e-10)
    close_up_to_sign(fit.rows.principal[:, :3], expected.rows.principal[:, :3])


def test_a_fit_is_repeatable_to_the_bit():
    table = sparse_counts(20_000, 5000, 20)
    first, second = (chimap.ca(table, 4, threads=2) for _ in range(2))
    np.testing.assert_array_equal(first.rows.principal, second.rows.principal)
