"""Tables on both sides of the points where the core changes its way of working."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from scipy import stats

import chimap
from checks import close, same_fit
from chimap import reference
from tables import counts


@pytest.fixture(scope="module")
def large():
    """Over a million cells, so that Lanczos reads a narrow copy of them if that is exact."""
    return counts(7003, 149)


@pytest.mark.parametrize("last", [3, 2**15 - 1, 2**15, 0.5, 2**24 + 1, 1 / 3])
@pytest.mark.parametrize("order", "CF")
def test_a_narrow_copy_never_changes_a_cell(large, last, order, isa):
    table = np.array(large, order=order)
    table[-1, -1] = last
    fit, expected = chimap.ca(table, 3, solver="lanczos"), reference.ca(table, 3)
    close(fit.singular_values, expected.singular_values, 1e-13)
    close(fit.total_inertia, expected.total_inertia, 1e-12)


@pytest.mark.parametrize("dtype", [np.int64, np.float32, np.int32, np.int16, np.uint16])
@pytest.mark.parametrize("turn", [False, True], ids=["tall", "wide"])
def test_lanczos_on_a_large_table_of_each_type(large, dtype, turn):
    table = np.ascontiguousarray(large.T if turn else large, dtype)
    same_fit(chimap.ca(table, 3, solver="lanczos"), reference.ca(table))


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("order", [700, 701, 718, 733, 1031])
def test_an_eigenproblem_with_deferred_updates(order, threads, isa):
    table = counts(order + 200, order)
    fit, s = chimap.ca(table, 600, solver="gram", threads=threads), reference.residuals(table)
    gram, vectors = s.T @ s, fit.columns.contribution_coordinates
    close(fit.singular_values, np.linalg.eigvalsh(gram)[:-601:-1] ** 0.5, 1e-10)
    close(gram @ vectors, vectors * fit.inertias, 1e-12)
    close(vectors.T @ vectors, np.eye(600))


@pytest.mark.parametrize("rows", [2, 16, 17, 43, 64, 65])
@pytest.mark.parametrize("columns", [7, 8, 300])
def test_the_uniform_null_has_its_exact_moments_in_lanes_and_outside(rows, columns):
    totals = np.geomspace(1, 3000, columns).round()
    table = np.zeros((rows, columns))
    table[0] = totals
    test = chimap.permutation_test(table, "uniform", n_resamples=6000, rng=8)
    errors = test.null_distribution - (rows - 1) * columns
    variance = 2 * (rows - 1) * (1 - 1 / totals).sum()
    assert abs(errors.mean()) < 4 * stats.sem(errors)
    assert abs((errors**2).mean() - variance) < 4 * stats.sem(errors**2)


def test_a_line_that_is_cut_into_handfuls_is_binomial():
    """The other columns have one individual each, which always adds 1 to the statistic."""
    table = np.array([[200, *[1] * 8], [0] * 9])
    draws = chimap.permutation_test(table, "uniform", n_resamples=40_000, rng=9).null_distribution
    gaps = np.sqrt(np.abs(draws - 8) * 50)
    close(gaps, gaps.round(), 1e-5)
    law = stats.binom(200, 0.5)
    chances = [law.pmf(100), *2 * law.pmf(100 + np.arange(1, 20)), 2 * law.sf(119)]
    seen = np.bincount(np.minimum(gaps.round().astype(int), 20))
    assert stats.chisquare(seen, len(draws) * np.array(chances)).pvalue > 1e-4


def test_a_crosstab_of_answers_holds_more_than_sixteen_bits():
    rng = np.random.default_rng(0)
    answers = rng.integers(5, size=(140_000, 7))
    answers[:136_000] = 2
    columns = (answers + 5 * np.arange(7)).ravel()
    indicator = sp.csr_array((np.ones(answers.size), columns, 7 * np.arange(len(answers) + 1)))
    expected = reference.ca((indicator.T @ indicator).toarray(), 4)
    close(chimap.mca(answers, 4).inertias, expected.singular_values)


def test_a_question_of_one_level_that_nobody_answered_has_one_category():
    frame = pd.DataFrame({"a": list("xyxyzz"), "b": list("pqqpqq")})
    frame["c"] = pd.Categorical([None] * 6, ["yes"])
    expected = reference.ca(pd.get_dummies(frame[["a", "b"]]).assign(c=1).to_numpy(float))
    close(chimap.mca(frame).inertias, expected.inertias)


@pytest.mark.parametrize("index", [pd.RangeIndex(6, name="who"), pd.RangeIndex(20, 2, -3)], ids=str)
def test_a_range_index_acts_as_the_list_of_its_numbers(index, tmp_path):
    frame = pd.DataFrame({"a": list("xyxyzz"), "b": list("pqqpqq")}, index)
    weights = pd.Series([1.0, 2, 3, 4, 5, 6], list(index))
    fit = chimap.mca(frame, weights=weights[::-1])
    close(fit.rows.masses, weights / 21)
    fit.save(tmp_path / "fit.npz")
    model = chimap.cca(counts(6, 4), frame[["b"]])
    for labels in (
        fit.rows.labels,
        fit.project_rows(frame).labels,
        fit.reconstruct().row_labels,
        chimap.load(tmp_path / "fit.npz").rows.labels,
        chimap.recode.indicator(frame).row_labels,
        model.predict_profiles(frame[["b"]]).row_labels,
    ):
        assert labels == tuple(index)
