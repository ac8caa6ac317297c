"""What holds for the bootstrap and the permutation tests on any table of counts."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import chimap
from checks import close, same_fit
from chimap import reference
from degenerate import allow_degenerate, expected_ca, occupied, trimmed
from strategies import count_tables, effort, gammas, seeds, ways

pytestmark = allow_degenerate
GAMMAS = {"independence": 1.0, "uniform": 0.0}
nulls = st.sampled_from(list(GAMMAS))


def resample(function, way, table, *arguments, **options):
    with way.active():
        return function(way.store(table), *arguments, threads=way.threads, **options)


@effort(0.4)
@given(count_tables, st.integers(1, 3), gammas, ways, seeds)
def test_a_bootstrap_has_the_fit_and_the_covariances_of_its_replicates(
    table, n_axes, gamma, way, seed
):
    result = resample(chimap.bootstrap, way, table, n_axes, gamma=gamma, n_resamples=8, rng=seed)
    expected = expected_ca(table, gamma=gamma)
    k = min(n_axes, expected.n_axes)
    same_fit(result.ordination, expected)
    for side, kept in zip((result.rows, result.columns), occupied(table, gamma), strict=True):
        assert side.replicates.shape == (8, len(kept), k)
        assert np.isnan(side.replicates[:, ~kept]).all()
        for point, covariance in zip(side.replicates.swapaxes(0, 1), side.covariances, strict=True):
            present = point[~np.isnan(point).any(axis=1)]
            if k and len(present) > 1:
                close(covariance, np.cov(present.T).reshape(k, k), 1e-12)
            else:
                assert np.isnan(covariance).all()


@effort(0.3)
@given(count_tables, gammas, ways, seeds)
def test_replicates_depend_only_on_the_seed_and_their_number(table, gamma, way, seed):
    options = {"gamma": gamma, "rng": seed}
    with way.active():
        stored = way.store(table)
        short = chimap.bootstrap(stored, n_resamples=3, threads=1, **options)
        long = chimap.bootstrap(stored, n_resamples=9, threads=3, **options)
    assert_array_equal(long.rows.replicates[:3], short.rows.replicates)
    assert_array_equal(long.columns.replicates[:3], short.columns.replicates)


@effort(0.3)
@given(count_tables, ways, seeds)
def test_replicates_of_a_huge_sample_lie_on_the_map_even_if_axes_are_tied(table, way, seed):
    """With 1e10 individuals or more a point, its sampling error is of the order of 1e-5."""
    result = resample(chimap.bootstrap, way, 1e10 * table, None, n_resamples=3, rng=seed)
    fit = result.ordination
    for side, points in ((result.rows, fit.rows), (result.columns, fit.columns)):
        for replicate in side.replicates:
            close(replicate, points.principal, 1e-3)


@effort(0.3)
@given(count_tables, ways, seeds)
def test_a_replicate_of_raw_data_is_centred(table, way, seed):
    """At gamma = 0 the rows have equal masses in every draw, and a rotation keeps their mean."""
    rows = resample(chimap.bootstrap, way, table, gamma=0, n_resamples=5, rng=seed).rows
    close(rows.replicates.mean(axis=1), np.zeros((5, rows.replicates.shape[2])))


@effort(0.5)
@given(count_tables, nulls, ways, seeds)
def test_a_p_value_counts_the_draws_that_reach_chi_square(table, null, way, seed):
    test = resample(chimap.permutation_test, way, table, null, n_resamples=19, n_axes=2, rng=seed)
    fit = reference.ca(trimmed(table, GAMMAS[null]), gamma=GAMMAS[null])
    observed = np.r_[test.statistic, test.axis_statistics]
    expected = table.sum() * np.r_[fit.total_inertia, fit.inertias, 0, 0]
    assert len(observed) > min(2, fit.n_axes)
    close(observed, expected[: len(observed)], 1e-11)
    draws = np.c_[test.null_distribution, test.axis_null]
    reached = draws >= expected[: len(observed)] * (1 - 1e-10) - 1e-20
    close(np.r_[test.pvalue, test.axis_pvalues], (1 + reached.sum(axis=0)) / 20, 1e-15)


@effort(0.3)
@given(count_tables, nulls, ways, seeds)
def test_the_axes_of_each_draw_descend_and_add_up_to_its_statistic(table, null, way, seed):
    test = resample(chimap.permutation_test, way, table, null, n_resamples=5, n_axes=None, rng=seed)
    assert (np.diff(test.axis_null, append=0) <= 0).all()
    close(test.axis_null.sum(axis=1), test.null_distribution, 1e-10)


@effort(0.3)
@given(count_tables, nulls, ways, seeds)
def test_draws_depend_on_neither_storage_threads_nor_empty_lines(table, null, way, seed):
    long = resample(chimap.permutation_test, way, table, null, n_resamples=40, rng=seed)
    cells = trimmed(table, GAMMAS[null])
    short = chimap.permutation_test(cells, null, n_resamples=7, rng=seed, threads=1)
    close(long.null_distribution[:7], short.null_distribution, 1e-12)


@effort(0.3)
@given(count_tables, nulls, ways, seeds)
def test_the_null_distribution_has_its_exact_mean(table, null, way, seed):
    """It is df under the uniform null, and df n / (n - 1) with both margins fixed."""
    test = resample(chimap.permutation_test, way, table, null, n_resamples=2000, rng=seed)
    (rows, columns), n = trimmed(table, GAMMAS[null]).shape, table.sum()
    mean = (rows - 1) * (columns if null == "uniform" else (columns - 1) * n / max(n - 1, 1))
    # The second term allows for outcomes that are too rare to have been drawn.
    error = 6 * test.null_distribution.std() / np.sqrt(2000) + 0.02 * np.sqrt(mean) + 1e-9
    assert abs(test.null_distribution.mean() - mean) < error
