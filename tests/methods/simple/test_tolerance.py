"""A tolerance saves passes, is kept, and is reported truly."""

import dask
import dask.array as da
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import block_diag

import chimap
from checks import close
from chimap import reference
from chimap.estimators import CA
from degenerate import allow_degenerate, expected_ca
from strategies import tables
from tables import T, counts, sparse_counts

TOLERANCES = [1e-12, 1e-7, 1e-5, 1e-4, 1e-2]


@pytest.fixture(scope="module")
def topics():
    return sparse_counts(1500, 400, 30)


def residuals(fit, table):
    """|S'S v - sigma^2 v| of each axis, on the shorter side."""
    s = reference.residuals(table.toarray() if sp.issparse(table) else table)
    s, side = (s, fit.columns) if s.shape[0] >= s.shape[1] else (s.T, fit.rows)
    vectors = side.contribution_coordinates
    return np.linalg.norm(s.T @ (s @ vectors) - vectors * fit.inertias, axis=0)


def check_accuracy(table, n_axes, tolerance, agreement=1e-3, **options):
    fit = chimap.ca(table, n_axes, solver="lanczos", tolerance=tolerance, **options)
    dense = table.toarray() if sp.issparse(table) else table
    sigma = np.linalg.svd(reference.residuals(dense), compute_uv=False)[:n_axes]
    found = residuals(fit, table)
    assert (found <= tolerance * sigma[0] * sigma + 1e-15 * sigma[0]).all()
    assert fit.diagnostics.residual == pytest.approx(
        found.max() / sigma[0] ** 2, rel=agreement, abs=1e-13 / sigma[0]
    )
    close(fit.singular_values / sigma[0], sigma / sigma[0], max(tolerance, 1e-10))
    return fit


@pytest.mark.parametrize("tolerance", TOLERANCES)
@pytest.mark.parametrize(
    "store",
    [sp.csr_array, sp.csc_array, lambda t: t.T.tocsr(), lambda t: t.toarray(), lambda t: t.sqrt()],
    ids=["csr", "csc", "wide", "dense", "fractions"],
)
def test_each_axis_is_within_it_and_the_report_is_true(topics, store, tolerance, isa):
    check_accuracy(store(topics), 12, tolerance, threads=2)


def test_a_looser_one_takes_fewer_passes_and_single_precision_fewer_still(topics):
    def passes(table, tolerance):
        return chimap.ca(table, 12, solver="lanczos", tolerance=tolerance).diagnostics.iterations

    default = passes(topics, None)
    assert passes(topics, 1e-12) > default > passes(topics, 1e-6) > passes(topics, 1e-2)
    assert passes(topics, 1e-4) < 0.8 * passes(topics.toarray(), 1e-4)


@pytest.mark.parametrize("factor", [1e-40, 1e-15, 1e-9, 1e7, 1e15, 1e40])
def test_cells_of_any_size(topics, factor):
    check_accuracy(topics * factor, 6, 1e-4)


def test_masses_that_span_twelve_orders_of_magnitude(topics):
    """Points of tiny mass are placed anew after the solver has measured its residual."""
    rng = np.random.default_rng(0)
    rows, columns = (10.0 ** rng.uniform(-12, 0, size) for size in topics.shape)
    check_accuracy(sp.csr_array(topics * rows[:, None] * columns), 6, 1e-4, agreement=0.02)


def test_a_table_too_near_independence_for_single_precision(topics):
    check_accuracy(sp.csr_array(topics.toarray() + 1e4), 6, 1e-4)


def test_no_axis_is_invented_beyond_the_rank():
    table = sp.csr_array(counts(900, 4) @ counts(4, 300, seed=1))
    assert chimap.ca(table, 9, solver="lanczos", tolerance=1e-3).n_axes == 3


@pytest.mark.parametrize("tolerance", [1e-6, 1e-4, 1e-2])
def test_a_value_that_is_repeated_more_often_than_a_block_has_vectors(tolerance):
    table = np.kron(np.eye(13) + 0.01, counts(40, 25))
    check_accuracy(sp.csr_array(table), 14, tolerance)


def test_disconnected_groups_keep_their_exact_axes():
    table = sp.csr_array(block_diag(*(counts(300, 100, seed) for seed in range(3))))
    with pytest.warns(chimap.ChimapWarning, match="3 "):
        fit = check_accuracy(table, 6, 1e-3)
    assert list(fit.singular_values[:2]) == [1, 1]


@allow_degenerate
@given(tables, st.integers(1, 6), st.sampled_from(TOLERANCES), st.booleans())
def test_on_any_table_the_values_are_within_it(table, n_axes, tolerance, sparse):
    expected = expected_ca(table, n_axes)
    stored = sp.csr_array(table) if sparse else table
    fit = chimap.ca(stored, n_axes, solver="lanczos", tolerance=tolerance)
    close(fit.singular_values, expected.singular_values, max(tolerance, 1e-10))
    close(fit.total_inertia, expected.total_inertia, 1e-12)


@pytest.mark.parametrize("solver", ["svd", "gram"])
def test_the_direct_solvers_stay_exact(topics, solver):
    fit = chimap.ca(topics, 5, solver=solver, tolerance=0.1)
    assert fit.diagnostics.residual == 0
    assert residuals(fit, topics).max() < 1e-13


def in_chunks(table, n_axes, **options):
    with dask.config.set(scheduler="synchronous"):
        return chimap.ca(da.from_array(table.toarray(), (500, -1)), n_axes, **options)


def by_estimator(table, n_axes, **options):
    return CA(n_axes, **options).fit(table).result_


@pytest.mark.parametrize("method", [chimap.ca_raw, chimap.nsca, in_chunks, by_estimator])
def test_it_reaches_the_solver_from_every_entrance(topics, method):
    exact, loose = (method(topics, 6, solver="lanczos", tolerance=own) for own in (None, 1e-3))
    assert exact.diagnostics.residual < 1e-8 < loose.diagnostics.residual < 1e-3
    close(loose.singular_values / exact.singular_values, np.ones(6), 1e-3)


def test_a_saved_fit_remembers_what_it_reached(topics, tmp_path):
    fit = chimap.ca(topics, 6, solver="lanczos", tolerance=1e-3)
    fit.save(tmp_path / "fit.npz")
    assert chimap.load(tmp_path / "fit.npz").diagnostics == fit.diagnostics


@pytest.mark.parametrize("bad", [0, -1e-4, 1e-13, 0.2, np.nan, np.inf, True, "1e-4", [1e-4]])
def test_a_bad_one_is_refused(bad):
    with pytest.raises(chimap.InputError, match="tolerance must be a number from 1e-12 to"):
        chimap.ca(T, tolerance=bad)
