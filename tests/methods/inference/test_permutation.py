"""The two nulls: exact draws, valid p-values, and the same draws everywhere."""

import itertools
import math

import numpy as np
import pytest
import scipy.sparse as sp
from scipy import stats

import chimap
from checks import close, holds_its_level
from chimap import reference
from tables import STORAGES, T, counts, labelled, sparse_counts

NULLS = {"independence": 1.0, "uniform": 0.0}


def spreads(total, places):
    for bars in itertools.combinations(range(total + places - 1), places - 1):
        yield np.diff([-1, *bars, total + places - 1]) - 1


def exact_null(table, null):
    """Every table that the null allows, and its chance."""
    table = np.array(table)
    columns = [list(spreads(total, len(table))) for total in table.sum(axis=0)]
    tables = np.array(list(itertools.product(*columns))).transpose(0, 2, 1)
    if null == "independence":
        tables = tables[(tables.sum(axis=2) == table.sum(axis=1)).all(axis=1)]
    logs = -np.vectorize(math.lgamma)(tables + 1.0).sum(axis=(1, 2))
    chances = np.exp(logs - logs.max())
    return tables, chances / chances.sum()


def follows(draws, values, chances):
    """Each draw is one of the values, and they come as often as they should."""
    distinct, groups = np.unique(np.round(values, 7), return_inverse=True)
    places = np.searchsorted(distinct, draws - 1e-6)
    close(draws, distinct[places], 1e-6)
    expected = len(draws) * np.bincount(groups, chances)
    observed = np.bincount(places, minlength=len(distinct))
    bins = np.unique(np.minimum(expected.cumsum(), len(draws) - 50) // 100, return_inverse=True)[1]
    assert stats.chisquare(np.bincount(bins, observed), np.bincount(bins, expected)).pvalue > 1e-4


@pytest.mark.parametrize("null", NULLS)
@pytest.mark.parametrize(
    "table",
    [
        [[2, 1, 0], [1, 0, 2], [0, 2, 1]],
        [[1, 0, 1, 0], [0, 1, 1, 0], [0, 0, 1, 2]],
        [[2, 0], [0, 1], [1, 2], [0, 1], [0, 2]],
        [[50, 30], [25, 45]],
        [[60, 2, 3], [30, 4, 0]],
        [[400, 2], [420, 9]],
    ],
    ids=["light", "sparse", "tall", "heavy", "mixed", "very heavy"],
)
def test_draws_have_their_exact_chances(table, null):
    table = np.array(table, dtype=int)
    tables, chances = exact_null(table, null)
    expected = reference.expected(table, gamma=NULLS[null])
    pearson = (tables - expected) / np.sqrt(expected)
    test = chimap.permutation_test(table, null, n_resamples=30_000, n_axes=1, rng=1)
    statistics = (pearson**2).sum(axis=(1, 2))
    follows(test.null_distribution, statistics, chances)
    follows(test.axis_null[:, 0], np.linalg.svd(pearson, compute_uv=False)[:, 0] ** 2, chances)
    exact = chances[statistics >= test.statistic - 1e-9].sum()
    assert test.pvalue == pytest.approx(exact, abs=4 * math.sqrt(exact / 30_000) + 1e-4)


@pytest.mark.parametrize("size", [16, 17], ids=["in registers", "in memory"])
def test_both_urns_deal_each_label_to_each_line_as_often_as_they_should(size, isa):
    """Among single individuals, only the one heavy row's overlap with the heavy column counts."""
    table = np.eye(size, dtype=int)
    table[0, 0] = 10
    n, overlap = size + 9, np.arange(11)
    statistics = n * (overlap**2 / 100 + 2 * (10 - overlap) / 10 + size - 11 + overlap - 1)
    draws = chimap.permutation_test(table, n_resamples=30_000, rng=6).null_distribution
    follows(draws, statistics, stats.hypergeom(n, 10, 10).pmf(overlap))


def has_moments(draws, mean, variance):
    assert abs(draws.mean() - mean) < 4 * math.sqrt(variance / len(draws))
    assert abs(draws.var() - variance) < 4 * ((draws - mean) ** 2).std() / math.sqrt(len(draws))


def test_the_uniform_null_of_benthos_has_its_exact_mean_and_variance(benthos):
    test = chimap.permutation_test(benthos, "uniform", n_resamples=99_999, rng=2)
    variance = 2 * 12 * (1 - 1 / benthos.sum()).sum()
    assert (test.statistic, variance) == pytest.approx((9328.64, 1996.1), abs=0.05)
    has_moments(test.null_distribution, 1104, variance)
    assert test.pvalue == 1e-5


@pytest.mark.parametrize(
    "table",
    [
        counts(13, 92),
        counts(16, 300, mean=9),
        counts(17, 300, mean=9),
        counts(60, 200, mean=4),
        sparse_counts(900, 400, 12),
        counts(6, 9) * 7e6,
        T * 1e14,
    ],
    ids=[
        "one batch",
        "a full urn",
        "beyond it",
        "batches",
        "sparse",
        "a billion",
        "near the limit",
    ],
)
def test_every_sampler_has_the_exact_moments(table):
    (rows, columns), n = table.shape, table.sum()
    draws = chimap.permutation_test(table, n_resamples=2000, rng=3).null_distribution
    mean = n / (n - 1) * (rows - 1) * (columns - 1)
    assert abs(draws.mean() - mean) < 4 * draws.std() / math.sqrt(len(draws))
    draws = chimap.permutation_test(table, "uniform", n_resamples=2000, rng=3).null_distribution
    has_moments(draws, (rows - 1) * columns, 2 * (rows - 1) * (1 - 1 / table.sum(axis=0)).sum())


@pytest.mark.parametrize("null", NULLS)
@pytest.mark.parametrize(
    "table",
    [counts(7, 12), counts(12, 5), sparse_counts(90, 60, 3)],
    ids=["wide", "tall", "sparse"],
)
def test_the_axes_of_each_draw_add_up_to_its_statistic(table, null):
    test = chimap.permutation_test(table, null, n_resamples=30, n_axes=None, rng=4)
    close(test.axis_null.sum(axis=1), test.null_distribution)
    dense = table.toarray() if sp.issparse(table) else table
    fit = reference.ca(dense, gamma=NULLS[null])
    close(test.axis_statistics[: fit.n_axes], dense.sum() * fit.inertias)
    close(test.statistic, reference.chi2_test(dense, null)[0])
    close(test.axis_pvalues, (1 + (test.axis_null >= test.axis_statistics - 1e-9).sum(axis=0)) / 31)


@pytest.mark.parametrize("null", NULLS)
def test_a_seed_draws_the_same_tables_with_any_instruction_set(null, monkeypatch):
    draws = []
    for name in ("baseline", "avx2", "avx512"):
        monkeypatch.setenv("CHIMAP_ISA", name)
        draws.append(chimap.permutation_test(counts(13, 92), null, rng=7).null_distribution)
    close(draws[1:], [draws[0]] * 2, 1e-13)


@pytest.mark.parametrize("null", NULLS)
def test_it_holds_its_level_and_finds_a_planted_axis(null):
    rng = np.random.default_rng(5)
    rows = rng.dirichlet(np.full(8, 5.0)) if null == "independence" else np.full(8, 1 / 8)
    rates = 600 * np.outer(rows, rng.dirichlet(np.full(10, 8.0)))

    def pvalues(rates, repeats):
        for _ in range(repeats):
            test = chimap.permutation_test(
                rng.poisson(rates), null, n_resamples=99, n_axes=2, rng=rng
            )
            yield test.pvalue, *test.axis_pvalues

    for column in np.transpose(list(pvalues(rates, 600))):
        holds_its_level(column)
    planted = rates * np.exp(0.9 * np.outer(np.linspace(-1, 1, 8), np.linspace(-1, 1, 10)))
    assert (np.array(list(pvalues(planted, 40)))[:, :2] <= 0.05).mean() > 0.9


@pytest.mark.parametrize("null", NULLS)
def test_a_draw_depends_on_the_seed_and_its_number_alone(null, isa):
    table = counts(15, 40, mean=8)
    first = chimap.permutation_test(table, null, n_resamples=600, n_axes=2, rng=6, threads=1)
    for threads in (2, 5):
        other = chimap.permutation_test(
            table, null, n_resamples=600, n_axes=2, rng=6, threads=threads
        )
        assert (other.statistic, other.pvalue) == (first.statistic, first.pvalue)
        assert np.array_equal(other.axis_null, first.axis_null)
    for store in STORAGES.values():
        other = chimap.permutation_test(
            store(table), null, n_resamples=50, rng=np.random.default_rng(6)
        )
        assert np.array_equal(other.null_distribution, first.null_distribution[:50])
    other = chimap.permutation_test(table, null, n_resamples=600, rng=7)
    assert not set(other.null_distribution) & set(first.null_distribution)


@pytest.mark.parametrize("table", [[[3, 6], [1, 2]], [[1, 0], [0, 1]], [[4, 2, 5]], [[7]]])
def test_ties_count_against_the_table(table):
    test = chimap.permutation_test(table, n_resamples=200, n_axes=2, rng=0)
    assert {test.pvalue, *test.axis_pvalues} == {1.0}


def test_empty_lines_are_left_out_unless_the_null_fills_them():
    table = np.pad(T, ((1, 0), (0, 1)))
    with pytest.warns(chimap.ChimapWarning, match="row 'r0' and column 'd' are empty"):
        test = chimap.permutation_test(labelled(table), n_axes=5, rng=0)
    assert np.array_equal(test.axis_null, chimap.permutation_test(T, n_axes=5, rng=0).axis_null)
    with pytest.warns(chimap.ChimapWarning, match="^column 3 is empty"):
        test = chimap.permutation_test(table, "uniform", n_axes=5, rng=0)
    assert test.null_distribution.mean() == pytest.approx(4 * 3, abs=0.2)
    assert len(test.axis_pvalues) == 3


@pytest.mark.parametrize("function", [chimap.permutation_test, chimap.bootstrap])
@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (
            labelled(T / np.where(np.arange(12).reshape(4, 3) == 3, 2, 1)),
            {},
            "row 'r1', column 'a': .* need counts.* use cca with anova",
        ),
        (sp.csr_array(T / 2), {}, "row 0, column 2: .* not a whole number"),
        (-T, {}, "negative"),
        (0 * T, {}, "every cell is zero"),
        (T * 1e15, {}, r"2\^53"),
        (T * 1e200, {}, r"2\^53"),
        (T, {"n_resamples": 0}, "n_resamples must be"),
        (T, {"n_resamples": 10**30}, "needs .* GB"),
        (T, {"n_axes": -1}, "n_axes must be"),
        (T, {"rng": "seed"}, "rng must be"),
        (T, {"rng": -1}, "rng must be"),
        (T, {"progress": "yes"}, "progress must be"),
    ],
)
def test_bad_input_is_named(function, table, options, message):
    with pytest.raises(chimap.InputError, match=message):
        function(table, **options)


def test_the_summary_gives_each_test():
    test = chimap.permutation_test(T * 3, n_axes=2, rng=0)
    lines = test.summary().splitlines()
    assert [line.split()[-1] for line in lines if line.startswith(("total", "axis"))] == [
        "0.0001"
    ] * 3
    assert "<table>" in test._repr_html_()
