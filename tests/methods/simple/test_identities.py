"""Identities of CA, on every storage, solver, thread count and instruction set."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

import chimap
from checks import close, same_fit, same_space
from chimap import reference
from degenerate import (
    allow_degenerate,
    count_groups,
    expected_ca,
    expected_nsca,
    notices,
    occupied,
    trimmed,
)
from strategies import gammas, subsets, tables, ways

pytestmark = allow_degenerate


def weights(table, gamma):
    return gamma * table.sum(axis=1) / table.sum() + (1 - gamma) / len(table)


@given(tables, gammas, ways, st.none() | st.integers(1, 14))
def test_a_fit_equals_the_reference_signs_included(table, gamma, way, n_axes):
    fit, expected = way.fit(table, n_axes, gamma=gamma), expected_ca(table, gamma=gamma)
    assert fit.n_axes == min(expected.n_axes, n_axes or expected.n_axes)
    same_fit(fit, expected)


@given(tables, gammas, ways)
def test_empty_points_get_one_warning_or_are_refused(table, gamma, way):
    empty = [np.flatnonzero(~mask) for mask in occupied(table, gamma)]
    with notices() as said:
        way.fit(table, 1, gamma=gamma)
    said = [text for text in said if "disconnected" not in text]
    assert len(said) == any(map(len, empty))
    for noun, positions in zip(("row", "column"), empty, strict=True):
        if len(positions):
            assert f"{noun}{'s' * (len(positions) > 1)} {positions[0]}" in said[0]
    if said:
        with pytest.raises(chimap.InputError, match="it is empty"):
            way.fit(table, 1, gamma=gamma, empty="raise")
    else:
        way.fit(table, 1, gamma=gamma, empty="raise")


@given(tables, ways)
def test_each_further_group_adds_a_singular_value_of_one_and_is_announced(table, way):
    groups = count_groups(table)
    with notices() as said:
        fit = way.fit(table, groups + 1)
    assert (np.abs(fit.singular_values - 1) < 1e-11).sum() == groups - 1
    assert sum(f"{groups} disconnected groups" in text for text in said) == (groups > 1)


@given(tables, gammas, ways)
def test_coordinates_have_zero_mean_and_standard_ones_unit_mean_square(table, gamma, way):
    fit, (i, j) = way.fit(table, gamma=gamma), occupied(table, gamma)
    w, c, zeros = weights(table, gamma), table.sum(axis=0) / table.sum(), np.zeros(fit.n_axes)
    close(w[i] @ fit.rows.principal[i], zeros)
    if gamma == 1:
        close(c[j] @ fit.columns.principal[j], zeros)
    close(w[i] @ fit.rows.standard[i] ** 2, zeros + 1)
    close(c[j] @ fit.columns.standard[j] ** 2, zeros + 1)
    close(fit.rows.contributions.sum(axis=0), zeros + 1)


@given(tables, gammas, ways)
def test_inertia_is_the_sum_of_squared_singular_values_and_chi_square_over_n(table, gamma, way):
    fit, cells = way.fit(table, gamma=gamma), trimmed(table, gamma)
    expected = np.outer(weights(cells, gamma), cells.sum(axis=0))
    close(fit.total_inertia, ((cells - expected) ** 2 / expected).sum() / cells.sum(), 1e-12)
    close((fit.singular_values**2).sum(), fit.total_inertia, 1e-12)
    for points, kept in zip((fit.rows, fit.columns), occupied(table, gamma), strict=True):
        close(points.masses[kept] @ points.distances[kept] ** 2, fit.total_inertia, 1e-12)


@given(tables, gammas, ways)
def test_points_are_barycentres_of_the_other_side(table, gamma, way):
    fit, cells, (i, j) = way.fit(table, gamma=gamma), trimmed(table, gamma), occupied(table, gamma)
    close(fit.columns.principal[j], (cells / cells.sum(axis=0)).T @ fit.rows.standard[i], 1e-7)
    if gamma == 1:
        profiles = cells / cells.sum(axis=1)[:, None]
        close(fit.rows.principal[i], profiles @ fit.columns.standard[j], 1e-7)


@given(tables, gammas, ways)
def test_all_axes_hold_the_chi_square_distances_and_the_table(table, gamma, way):
    fit = way.fit(table, gamma=gamma)
    rows = fit.rows.principal[occupied(table, gamma)[0]]
    expected = reference.chi_square_distances(trimmed(table, gamma), gamma=gamma)
    close(cdist(rows, rows), expected, 1e-8)
    close(fit.reconstruct().values, table, 1e-8)


@given(tables, gammas, ways)
def test_projecting_the_active_points_returns_them(table, gamma, way):
    fit = way.fit(table, 3, gamma=gamma)
    with way.active():
        rows, columns = fit.project_rows(way.store(table)), fit.project_columns(way.store(table))
    for projected, active in ((rows, fit.rows), (columns, fit.columns)):
        close(projected.principal, active.principal, 1e-7)
        close(projected.distances, active.distances)


@given(tables, gammas, ways, st.data(), st.sampled_from([1e-200, 0.3, 7.0, 1e200]))
def test_scaling_and_reordering_change_nothing(table, gamma, way, data, factor):
    rows, columns = (data.draw(st.permutations(range(n))) for n in table.shape)
    fit = way.fit(factor * table[rows][:, columns], gamma=gamma)
    expected = expected_ca(table, gamma=gamma)
    close(fit.singular_values, expected.singular_values, 1e-11)
    same_space(fit.rows.principal, expected.rows.principal[rows])
    same_space(fit.columns.principal, expected.columns.principal[columns])


@given(tables, ways)
def test_splitting_a_row_in_proportion_changes_nothing(table, way):
    fit = way.fit(np.vstack([0.25 * table[0], table[1:], 0.75 * table[0]]))
    expected = expected_ca(table)
    close(fit.singular_values, expected.singular_values, 1e-11)
    same_space(fit.columns.principal, expected.columns.principal)
    close(fit.rows.principal[0], fit.rows.principal[-1], 1e-7)


@given(tables, ways)
def test_transposing_swaps_rows_and_columns(table, way):
    fit, expected = way.fit(table.T), expected_ca(table)
    same_space(fit.rows.principal, expected.columns.principal)
    same_space(fit.columns.principal, expected.rows.principal)


@given(tables, gammas, ways, st.data())
def test_a_subset_equals_the_reference(table, gamma, way, data):
    rows, columns = (data.draw(subsets(n)) for n in table.shape)
    options = {"gamma": gamma, "subset_rows": rows, "subset_columns": columns}
    fit, (i, j) = way.fit(table, **options), occupied(table, gamma)
    if not (i[rows].any() and j[columns].any()):
        assert (fit.n_axes, fit.total_inertia) == (0, 0)
        return
    expected = expected_ca(table, **options)
    assert fit.n_axes == expected.n_axes
    same_fit(fit, expected)


@given(tables, gammas, ways, st.none() | st.integers(1, 3))
def test_a_batch_equals_the_reference(table, gamma, way, n_axes):
    stack = np.array([table, table[::-1], table**2])
    with way.active() as how:
        batch = chimap.ca_batch(stack, n_axes, gamma=gamma, **how)
    for fit, one in zip(batch, stack, strict=True):
        assert fit.n_axes == expected_ca(one, n_axes, gamma=gamma).n_axes
        same_fit(fit, expected_ca(one, gamma=gamma))


@given(tables, ways, st.sampled_from(["rows", "columns"]))
def test_non_symmetric_ca_equals_the_reference(table, way, predictor):
    fit = way.fit(table, method=chimap.nsca, predictor=predictor)
    expected = expected_nsca(table, predictor)
    assert fit.n_axes == expected.n_axes
    same_fit(fit, expected)
    close(fit.tau, expected.tau)
    close(fit.reconstruct().values, table, 1e-8)


@given(tables, ways)
def test_non_symmetric_ca_equals_its_dual_with_squared_masses(table, way):
    """Column profiles, weighted by c^2, in the metric 1 / r."""
    cells = trimmed(table)
    r, c = cells.sum(axis=1) / cells.sum(), cells.sum(axis=0) / cells.sum()
    dual = c[:, None] * ((cells / cells.sum(axis=0)).T - r) / np.sqrt(r)
    fit = way.fit(table, method=chimap.nsca)
    close(fit.singular_values, np.linalg.svd(dual, compute_uv=False)[: fit.n_axes], 1e-11)
    close(fit.total_inertia, (dual**2).sum(), 1e-12)
