"""Identities of CA, on every storage, solver, thread count and instruction set."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

import chimap
from checks import close, same_fit, same_space
from chimap import reference
from tables import gammas, tables, ways

seeds = st.integers(0, 999).map(np.random.default_rng)


def weights(table, gamma):
    return gamma * table.sum(axis=1) / table.sum() + (1 - gamma) / len(table)


@given(tables, gammas, ways, st.none() | st.integers(1, 14))
def test_a_fit_equals_the_reference_signs_included(table, gamma, way, n_axes):
    fit, expected = way.fit(table, n_axes, gamma=gamma), reference.ca(table, gamma=gamma)
    assert fit.n_axes == min(expected.n_axes, n_axes or expected.n_axes)
    same_fit(fit, expected)


@given(tables, gammas, ways)
def test_coordinates_have_zero_mean_and_standard_ones_unit_mean_square(table, gamma, way):
    fit = way.fit(table, gamma=gamma)
    w, c, zeros = weights(table, gamma), table.sum(axis=0) / table.sum(), np.zeros(fit.n_axes)
    close(w @ fit.rows.principal, zeros)
    if gamma == 1:
        close(c @ fit.columns.principal, zeros)
    close(w @ fit.rows.standard**2, zeros + 1)
    close(c @ fit.columns.standard**2, zeros + 1)
    close(fit.rows.contributions.sum(axis=0), zeros + 1)


@given(tables, gammas, ways)
def test_inertia_is_the_sum_of_squared_singular_values_and_chi_square_over_n(table, gamma, way):
    fit = way.fit(table, gamma=gamma)
    expected = np.outer(weights(table, gamma), table.sum(axis=0))
    close(fit.total_inertia, ((table - expected) ** 2 / expected).sum() / table.sum(), 1e-12)
    close((fit.singular_values**2).sum(), fit.total_inertia, 1e-12)
    for points in (fit.rows, fit.columns):
        close(points.masses @ points.distances**2, fit.total_inertia, 1e-12)


@given(tables, gammas, ways)
def test_points_are_barycentres_of_the_other_side(table, gamma, way):
    fit = way.fit(table, gamma=gamma)
    close(fit.columns.principal, (table / table.sum(axis=0)).T @ fit.rows.standard, 1e-7)
    if gamma == 1:
        close(fit.rows.principal, table / table.sum(axis=1)[:, None] @ fit.columns.standard, 1e-7)


@given(tables, gammas, ways)
def test_all_axes_hold_the_chi_square_distances_and_the_table(table, gamma, way):
    fit = way.fit(table, gamma=gamma)
    distances = cdist(fit.rows.principal, fit.rows.principal)
    close(distances, reference.chi_square_distances(table, gamma=gamma), 1e-8)
    close(fit.reconstruct().values, table, 1e-8)


@given(tables, gammas, ways)
def test_projecting_the_active_points_returns_them(table, gamma, way):
    fit = way.fit(table, 3, gamma=gamma)
    with way.active():
        rows, columns = fit.project_rows(way.store(table)), fit.project_columns(way.store(table))
    for projected, active in ((rows, fit.rows), (columns, fit.columns)):
        close(projected.principal, active.principal, 1e-7)
        close(projected.distances, active.distances)


@given(tables, gammas, ways, seeds, st.sampled_from([1e-200, 0.3, 7.0, 1e200]))
def test_scaling_and_reordering_change_nothing(table, gamma, way, rng, factor):
    rows, columns = rng.permutation(len(table)), rng.permutation(table.shape[1])
    fit = way.fit(factor * table[rows][:, columns], gamma=gamma)
    expected = reference.ca(table, gamma=gamma)
    close(fit.singular_values, expected.singular_values, 1e-11)
    same_space(fit.rows.principal, expected.rows.principal[rows])
    same_space(fit.columns.principal, expected.columns.principal[columns])


@given(tables, ways)
def test_splitting_a_row_in_proportion_changes_nothing(table, way):
    fit = way.fit(np.vstack([0.25 * table[0], table[1:], 0.75 * table[0]]))
    expected = reference.ca(table)
    close(fit.singular_values, expected.singular_values, 1e-11)
    same_space(fit.columns.principal, expected.columns.principal)
    close(fit.rows.principal[0], fit.rows.principal[-1], 1e-7)


@given(tables, ways)
def test_transposing_swaps_rows_and_columns(table, way):
    fit, expected = way.fit(table.T), reference.ca(table)
    same_space(fit.rows.principal, expected.columns.principal)
    same_space(fit.columns.principal, expected.rows.principal)


@given(tables, gammas, ways, seeds)
def test_a_subset_equals_the_reference(table, gamma, way, rng):
    rows, columns = (rng.permutation(n)[: rng.integers(1, n + 1)].tolist() for n in table.shape)
    options = {"gamma": gamma, "subset_rows": rows, "subset_columns": columns}
    fit, expected = way.fit(table, **options), reference.ca(table, **options)
    assert fit.n_axes == expected.n_axes
    same_fit(fit, expected)


@given(tables, gammas, ways, st.none() | st.integers(1, 3))
def test_a_batch_equals_the_reference(table, gamma, way, n_axes):
    stack = np.array([table, table[::-1], table**2])
    with way.active() as how:
        batch = chimap.ca_batch(stack, n_axes, gamma=gamma, **how)
    for fit, one in zip(batch, stack, strict=True):
        assert fit.n_axes == reference.ca(one, n_axes, gamma=gamma).n_axes
        same_fit(fit, reference.ca(one, gamma=gamma))


@given(tables, ways, st.sampled_from(["rows", "columns"]))
def test_non_symmetric_ca_equals_the_reference(table, way, predictor):
    fit = way.fit(table, method=chimap.nsca, predictor=predictor)
    expected = reference.nsca(table, predictor=predictor)
    assert fit.n_axes == expected.n_axes
    same_fit(fit, expected)
    close(fit.tau, expected.tau)
    close(fit.reconstruct().values, table, 1e-8)


@given(tables, ways)
def test_non_symmetric_ca_equals_its_dual_with_squared_masses(table, way):
    """Column profiles, weighted by c^2, in the metric 1 / r."""
    r, c = table.sum(axis=1) / table.sum(), table.sum(axis=0) / table.sum()
    dual = c[:, None] * ((table / table.sum(axis=0)).T - r) / np.sqrt(r)
    fit = way.fit(table, method=chimap.nsca)
    close(fit.singular_values, np.linalg.svd(dual, compute_uv=False)[: fit.n_axes], 1e-11)
    close(fit.total_inertia, (dual**2).sum(), 1e-12)
