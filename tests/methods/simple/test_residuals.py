"""Profiles, expected counts, residuals and the chi-square test."""

import numpy as np
import pytest
import scipy.sparse as sp
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st

import chimap
from checks import close
from chimap import ChimapWarning, InputError, reference
from degenerate import allow_degenerate, occupied, padded, trimmed
from memory import far_below_dense
from strategies import gammas, tables, ways
from tables import T, counts, labelled, sparse_counts


def with_zeros(step, table, *arguments, gamma=1.0):
    """A step of the reference, with zeros for the empty rows and columns."""
    options = {} if step is reference.profiles else {"gamma": gamma}
    values = step(trimmed(table, gamma), *arguments, **options)
    return padded(values, *occupied(table, gamma), fill=0)


@allow_degenerate
@given(tables, gammas, ways)
def test_the_steps_of_an_analysis_equal_the_reference(table, gamma, way):
    stored = way.store(table)
    with way.active():
        for side in ("rows", "columns"):
            actual = np.asarray(chimap.profiles(stored, side))
            close(actual, with_zeros(reference.profiles, table, side), 1e-14)
        actual = chimap.expected(stored, gamma=gamma)
        close(actual.values, with_zeros(reference.expected, table, gamma=gamma), 1e-14)
        for kind in ("standardized", "pearson", "raw"):
            actual = chimap.residuals(stored, kind, gamma=gamma)
            close(actual.values, with_zeros(reference.residuals, table, kind, gamma=gamma), 1e-13)


@given(tables, gammas, ways, st.integers(1, 14))
def test_the_operator_multiplies_as_the_residuals_do(table, gamma, way, width):
    s, rng = with_zeros(reference.residuals, table, gamma=gamma), np.random.default_rng(0)
    x, y = rng.normal(size=(s.shape[1], width)), rng.normal(size=(s.shape[0], width))
    with way.active():
        operator = chimap.residual_operator(way.store(table), gamma=gamma)
        close(operator @ x, s @ x, 1e-13)
        close(operator.T @ y, s.T @ y, 1e-13)
        close(operator @ x[:, 0], s @ x[:, 0], 1e-13)


def test_profiles_and_the_operator_of_a_sparse_table_stay_sparse():
    table = sparse_counts(20_000, 10_000, 6)
    with far_below_dense(*table.shape):
        chimap.profiles(table), chimap.profiles(table, "columns")
        operator = chimap.residual_operator(table)
        operator.T @ (operator @ np.ones(10_000))


def test_labels_and_sparsity_are_kept():
    assert chimap.residuals(labelled()).column_labels == ("a", "b", "c")
    assert sp.issparse(chimap.profiles(sp.csr_array(T)).values)


def test_an_empty_row_has_zero_residuals_and_a_zero_profile():
    table = np.vstack([T, np.zeros(3)])
    close(chimap.residuals(table).values, np.vstack([reference.residuals(T), np.zeros(3)]))
    with pytest.warns(ChimapWarning, match="row 4 is empty"):
        assert not chimap.profiles(table)[4].any()


@pytest.mark.parametrize("store", [np.array, sp.csr_array])
def test_chi_square_agrees_with_scipy(store):
    table = np.random.default_rng(0).poisson(20, (5, 4))
    independence = scipy.stats.chi2_contingency(table, correction=False)
    assert chimap.chi2_test(store(table)) == pytest.approx(
        (independence.statistic, independence.dof, independence.pvalue)
    )
    statistic = scipy.stats.chisquare(table).statistic.sum()
    assert chimap.chi2_test(store(table), "uniform") == pytest.approx(
        (statistic, 16, scipy.stats.chi2.sf(statistic, 16))
    )


def test_an_empty_row_counts_under_the_uniform_null():
    table = np.vstack([counts(4, 3), np.zeros(3)])
    assert chimap.chi2_test(table, "uniform") == pytest.approx(
        reference.chi2_test(table, "uniform")
    )


@pytest.mark.parametrize("store", [np.array, sp.csr_array])
def test_chi_square_needs_counts(store):
    with pytest.raises(InputError, match=r"^row 0, column 2: the cell is 0\.5, not a whole number"):
        chimap.chi2_test(store(T / 2))
