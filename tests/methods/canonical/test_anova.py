"""The permutation tests of canonical CA."""

import itertools
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import chimap
from checks import close, distinct_axes, holds_its_level
from chimap import reference
from degenerate import allow_degenerate, allow_unpermuted, expected_cca, rank, trimmed
from memory import far_below_dense
from strategies import count_tables, effort, models, seeds, ways
from tables import clumped, counts, labelled, orders, sparse_counts

GROUPS = [[9, 1], [8, 2], [7, 3], [3, 7], [2, 8], [1, 9]]


def explained(table, tested, after, order, statistic):
    """After one permutation. What the other variables already span has nothing to permute."""
    kept = []
    for column in tested.T:
        if rank(after, *kept, column) > rank(after, *kept):
            kept.append(column)
    if not kept:
        return np.nan
    inertias = reference.permuted_inertias(table, np.transpose(kept), order, covariates=after)
    return statistic(inertias, initial=0)


@allow_unpermuted
@allow_degenerate
@effort(0.6)
@given(models(), ways, st.sampled_from([None, "terms", "margin", "axis"]), st.data())
def test_each_draw_is_the_residualized_predictor_permutation(model, way, by, data):
    table, x, z = model
    sites = np.flatnonzero(table.any(axis=1))
    drawn = [data.draw(st.permutations(range(len(sites)))) for _ in range(3)]
    given_orders = np.tile(np.arange(len(table)), (3, 1))
    given_orders[:, sites] = sites[drawn]
    soil = np.full(len(table), 0)
    soil[sites] = np.arange(len(sites)) % 3
    predictors = {"soil": pd.Categorical(soil), **{f"x{k}": own for k, own in enumerate(x.T[:2])}}
    terms = [np.eye(3)[soil[sites], 1:], *x[sites].T[:2, :, None]]
    with way.active() as how:
        fit = chimap.cca(way.store(table), predictors, covariates=z)
        table, x, z = trimmed(table), np.hstack(terms), z[sites]
        if not (residual_df := len(sites) - rank(z, x)):
            with pytest.raises(chimap.InputError, match="no residual degrees of freedom"):
                chimap.anova(fit, by)
            return
        test = chimap.anova(fit, by, permutations=given_orders, threads=how["threads"])
    whole = expected_cca(table, x, z)
    # Within a repeated eigenvalue, the axes that a test comes after are not determined.
    assume(by != "axis" or distinct_axes(whole.constrained.singular_values)[:-1].all())
    scores = whole.constrained.rows.standard
    steps = {
        None: [(x, z)],
        "terms": [(own, np.hstack([z, *terms[:k]])) for k, own in enumerate(terms)],
        "margin": [
            (own, np.hstack([z, *terms[:k], *terms[k + 1 :]])) for k, own in enumerate(terms)
        ],
        "axis": [(x, np.c_[z, scores[:, :k]]) for k in range(scores.shape[1])],
    }[by]
    statistic = np.max if by == "axis" else np.sum
    expected = np.array(
        [
            [explained(table, tested, after, order, statistic) for tested, after in steps]
            for order in (range(len(sites)), *drawn)
        ]
    )
    df = [1 if by == "axis" else rank(after, tested) - rank(after) for tested, after in steps]
    assert (test.df.tolist(), test.residual_df) == (df, residual_df)
    close(test.inertia, np.nan_to_num(expected[0]), 1e-11)
    close(test.null_distribution, expected[1:], 1e-11)
    if whole.residual.n_axes:
        close(test.statistic, expected[0] / df / (whole.residual.total_inertia / residual_df))
    reached = (expected >= expected[0] * (1 - 1e-10) - 1e-20).mean(axis=0)
    pvalues = np.where(df, reached, np.nan)
    close(test.pvalue, np.maximum.accumulate(pvalues) if by == "axis" else pvalues)


@allow_unpermuted
@allow_degenerate
@effort(0.3)
@given(models(count_tables), seeds)
def test_a_single_term_gets_the_p_value_of_the_whole_model(model, seed):
    table, x, z = model
    fit = chimap.cca(table, x[:, 0], covariates=z)
    assume(fit.residual_df)
    whole = chimap.anova(fit, n_resamples=30, rng=seed, threads=1)
    for by in ("terms", "margin"):
        test = chimap.anova(fit, by, n_resamples=30, rng=seed, threads=3)
        close(test.null_distribution, whole.null_distribution, 1e-12)
        close(test.pvalue, whole.pvalue, 0)


@allow_unpermuted
@allow_degenerate
@effort(0.3)
@given(models(count_tables.map(lambda table: table[np.argsort(~table.any(axis=1))][:4])), st.data())
def test_few_sites_get_every_ordering_within_their_strata(model, data):
    table, x, _ = model
    strata = np.array([data.draw(st.integers(0, 1)) for _ in table])
    fit, sites = chimap.cca(table, x[:, 0]), table.any(axis=1)
    assume(fit.residual_df and fit.constrained_df)
    every = [
        explained(trimmed(table), x[sites, :1], x[sites, :0], order, np.sum)
        for order in itertools.permutations(range(sites.sum()))
        if (strata[sites][list(order)] == strata[sites]).all()
    ]
    assume(len(every) > 1)
    test = chimap.anova(fit, strata=strata)
    assert test.exact
    close(np.sort(test.null_distribution[:, 0]), np.sort(every[1:]), 1e-11)
    close(test.pvalue, [np.mean(np.array(every) >= every[0] * (1 - 1e-10) - 1e-20)])


@pytest.mark.parametrize("shape", [(300, 200), (200, 300)])
def test_a_sparse_table_gets_the_draws_of_a_dense_one(shape):
    table = sparse_counts(*shape, 6)
    x, z = np.random.default_rng(0).normal(size=(2, shape[0], 5))
    tests = [
        chimap.anova(chimap.cca(one, x, covariates=z), rng=0, n_resamples=9)
        for one in (table, table.toarray())
    ]
    close(tests[0].null_distribution, tests[1].null_distribution, 1e-12)


@pytest.mark.parametrize("by", [None, "axis"])
@pytest.mark.parametrize("shape", [(20_000, 10_000), (10_000, 20_000)])
def test_a_sparse_table_is_tested_without_forming_it(shape, by):
    table = sparse_counts(*shape, 6)
    x, z = np.random.default_rng(0).normal(size=(2, shape[0], 2))
    with far_below_dense(*shape):
        chimap.anova(chimap.cca(table, x, covariates=z), by, rng=0, n_resamples=9, threads=2)


@pytest.mark.filterwarnings("ignore:.*empty:chimap.ChimapWarning")
def test_it_holds_its_level_on_clumped_counts_and_finds_a_planted_effect():
    rng = np.random.default_rng(1)

    def pvalue(table, x, z):
        return chimap.anova(chimap.cca(table, x, covariates=z), n_resamples=199, rng=rng).pvalue[0]

    holds_its_level([pvalue(*clumped(rng)) for _ in range(1000)])
    assert np.mean([pvalue(*clumped(rng, 1.0)) <= 0.05 for _ in range(200)]) > 0.45


@pytest.mark.parametrize("by", ["terms", "margin", "axis"])
def test_a_second_term_or_axis_holds_its_level_beside_a_real_first(by):
    rng, pvalues = np.random.default_rng(2), []
    for _ in range(400):
        x = rng.normal(size=(40, 2))
        table = rng.poisson(12 * (1 + 0.2 * np.outer(x[:, 0].clip(-4, 4), np.linspace(-1, 1, 9))))
        pvalues.append(chimap.anova(chimap.cca(table, x), by, n_resamples=99, rng=rng).pvalue)
    first, second = np.transpose(pvalues)
    assert (first <= 0.05).mean() > 0.95
    if by == "axis":  # The first axis takes a dimension of the species too, but not in the draws.
        assert 0.01 < (second <= 0.05).mean() <= 0.06
    else:
        holds_its_level(second)


def test_strata_keep_a_block_effect_out_of_the_test():
    rng, block, pvalues = np.random.default_rng(3), np.repeat(range(5), 6), []
    for _ in range(400):
        table = rng.poisson(10 * rng.gamma(4, 0.25, size=(5, 8))[block] + 3)
        fit = chimap.cca(table, rng.normal(size=5)[block] + 0.5 * rng.normal(size=30))
        pvalues.append(
            [
                chimap.anova(fit, strata=strata, n_resamples=99, rng=rng).pvalue[0]
                for strata in (block, None)
            ]
        )
    within, free = np.transpose(pvalues)
    holds_its_level(within)
    assert (free <= 0.05).mean() > 0.5


BLOCKS = np.repeat(range(4), 4)
WITHIN, OTHER = np.random.default_rng(0).normal(size=(2, 16))


@pytest.mark.parametrize("by", [None, "terms", "margin", "axis"])
@pytest.mark.parametrize("between", [0.1 * BLOCKS**2 + 1e6, np.array(list("abca"))[BLOCKS]])
def test_a_predictor_that_is_constant_within_strata_is_named(by, between):
    fit = chimap.cca(counts(16, 5), {"depth": WITHIN, "farm": between})
    with pytest.warns(
        chimap.ChimapWarning, match="nothing to permute in predictor 'farm':"
    ) as seen:
        chimap.anova(fit, by, strata=BLOCKS, n_resamples=9)
    assert len(seen) == 1


def test_a_predictor_that_varies_within_strata_only_with_a_covariate_is_named():
    table, both = counts(16, 5), {"z": WITHIN, "x": 2 * WITHIN + BLOCKS}
    with pytest.warns(chimap.ChimapWarning, match="predictor 'x': .* tested after"):
        chimap.anova(chimap.cca(table, {"x": both["x"]}, covariates=WITHIN), strata=BLOCKS)
    with pytest.warns(chimap.ChimapWarning, match="predictor 'x':"):
        chimap.anova(chimap.cca(table, both), "terms", strata=BLOCKS)
    with pytest.warns(chimap.ChimapWarning, match="predictors 'z', 'x':"):
        chimap.anova(chimap.cca(table, both), "margin", strata=BLOCKS)


@pytest.mark.parametrize(
    "design", [{"strata": [*BLOCKS, 0]}, {"permutations": [[16, 2, 3, 0, *range(4, 16), 1]]}]
)
def test_an_empty_site_gives_a_predictor_nothing_to_permute(design):
    with pytest.warns(chimap.ChimapWarning, match="empty"):
        fit = chimap.cca(np.vstack([counts(16, 5), np.zeros(5)]), {"farm": [*BLOCKS, 9]})
    with pytest.warns(chimap.ChimapWarning, match=f"{next(iter(design))} leave nothing .* 'farm'"):
        assert chimap.anova(fit, **design).pvalue[0] == 1


@pytest.mark.parametrize(
    ("predictor", "covariates", "df"),
    [
        (1e-12 * WITHIN, BLOCKS, 1),
        (BLOCKS + 1e-4 * WITHIN, OTHER, 1),
        (list("aaaabbbbccccccca"), None, 2),
        (BLOCKS, list("aaaabbbbccccdddd"), 0),
        (np.full(16, 0.1), None, 0),
    ],
    ids=["tiny", "mostly between", "one level moves", "absorbed", "constant"],
)
def test_strata_raise_no_false_alarm(predictor, covariates, df):
    fit = chimap.cca(counts(16, 5), {"x": predictor}, covariates=covariates)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert chimap.anova(fit, "terms", strata=BLOCKS, n_resamples=9).df[0] == df


def test_a_term_hidden_by_a_stronger_later_one_points_to_the_marginal_test():
    rng, a, b = np.random.default_rng(0), np.tile([-1, 1], 8), np.repeat([-1, 1], 8)
    shares = np.c_[50 + 12 * a, 50 - 12 * a, 50 + 40 * b, 50 - 40 * b] / 200
    fit = chimap.cca([rng.multinomial(400, row) for row in shares], {"a": a, "b": b})
    terms, margin = (chimap.anova(fit, by, rng=1) for by in ("terms", "margin"))
    assert (terms.pvalue[0] > 0.05, margin.pvalue[0] < 0.01) == (True, True)
    assert ('"margin"' in terms.summary(), "hide" in margin.summary()) == (True, False)
    assert all("site totals" in test.summary() for test in (terms, margin))


@pytest.mark.parametrize("n_resamples", [720, 9999])
def test_ties_count_and_few_orderings_are_all_taken(n_resamples, isa):
    test = chimap.anova(chimap.cca(GROUPS, list("aaabbb")), n_resamples=n_resamples)
    assert (test.pvalue[0], test.exact, test.n_resamples) == (0.1, True, 719)
    assert "exact, from all 720 orderings" in test.summary()


def test_an_exact_test_within_strata_takes_each_ordering_once():
    table, x = labelled(counts(7, 4)), np.arange(7.0) ** 2
    strata = pd.Series(list("abaabac"), table.index)
    test = chimap.anova(chimap.cca(table, x), strata=strata[::-1])
    allowed = [
        p
        for p in itertools.permutations(range(7))
        if (strata.iloc[list(p)].to_numpy() == strata).all()
    ]
    expected = np.array([reference.permuted_inertias(table, x, order).sum() for order in allowed])
    close(np.sort(test.null_distribution[:, 0]), np.sort(expected[1:]), 1e-12)
    assert test.pvalue[0] == pytest.approx(np.mean(expected >= expected[0]))


def test_a_permutation_that_makes_a_predictor_an_alias_explains_nothing_more():
    table, x, z = np.array(GROUPS)[:4], [0, 1, 0, 1], [0, 0, 1, 1]
    test = chimap.anova(chimap.cca(table, x, covariates=z), permutations=[[0, 2, 1, 3]])
    close(test.null_distribution, [[0]], 1e-14)


def test_a_term_that_a_covariate_absorbs_has_no_degrees_of_freedom():
    table = counts(15, 6)
    x, z = np.random.default_rng(4).normal(size=(2, 15))
    alone = chimap.anova(chimap.cca(table, x, covariates=z), rng=0)
    for by in ("terms", "margin"):
        test = chimap.anova(chimap.cca(table, {"x": x, "z": z}, covariates={"z": z}), by, rng=0)
        assert (test.names, test.df.tolist()) == (("x", "z"), [1, 0])
        close(test.pvalue, [alone.pvalue[0], np.nan])
        assert test.to_frame().loc["z", "inertia"] == 0


def test_the_margin_of_one_term_is_the_overall_test():
    fit = chimap.cca(counts(20, 6), list("abcd" * 5))
    assert chimap.anova(fit, "margin", rng=5).pvalue == chimap.anova(fit, rng=5).pvalue


def test_the_same_seed_gives_the_same_draws(isa):
    fit = chimap.cca(counts(300, 30), np.random.default_rng(0).normal(size=(300, 3)))
    first = chimap.anova(fit, "axis", rng=6, threads=1).null_distribution
    assert len(np.unique(first)) == 3 * 999
    for threads in (2, 5):
        assert np.array_equal(
            chimap.anova(fit, "axis", rng=6, threads=threads).null_distribution, first
        )
    close(chimap.anova(fit, "axis", rng=6, n_resamples=7).null_distribution, first[:7], 1e-15)


def test_given_permutations_pass_over_an_empty_site():
    table, x = counts(6, 4), np.array([1.0, 4, 2, 8, 5, 7])
    with pytest.warns(chimap.ChimapWarning):
        fit = chimap.cca(np.vstack([table, np.zeros(4)]), np.r_[x, 99])
    test = chimap.anova(fit, permutations=[[6, 0, 1, 3, 5, 4, 2]])
    close(test.null_distribution[0], reference.permuted_inertias(table, x, [2, 0, 1, 3, 5, 4]))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"by": "term"}, "by must be one of"),
        ({"n_resamples": 0}, "n_resamples must be"),
        ({"strata": list("abcdef")}, "nothing can be permuted"),
        ({"strata": list("aabb")}, "has 4 rows, but the table has 6"),
        ({"strata": ["a", None, "a", "b", "b", "b"]}, "missing in row 1"),
        ({"strata": np.zeros((6, 2))}, "one variable"),
        ({"permutations": 999}, "permutations must be integers"),
        ({"permutations": orders(2, 5)}, "0 to 5"),
        ({"permutations": orders(2, 6) + 1}, "permutation 0 has 6; each must hold"),
        ({"permutations": [range(6), [0, 1, 2, 3, 4, 4]]}, "permutation 1 has 4 twice"),
        ({"permutations": orders(2, 6), "strata": list("aaabbb")}, "not both"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(chimap.InputError, match=message):
        chimap.anova(chimap.cca(GROUPS, range(6)), **options)


def test_only_a_canonical_analysis_can_be_tested():
    with pytest.raises(chimap.InputError, match="use permutation_test"):
        chimap.anova(chimap.ca(GROUPS))


def test_the_command_line_warns_of_strata_that_leave_nothing_to_permute(run, tmp_path):
    table = labelled(counts(16, 5))
    table.to_csv(tmp_path / "counts.csv")
    sites = pd.DataFrame({"depth": WITHIN, "size": BLOCKS**2, "farm": BLOCKS}, table.index)
    sites.to_csv(tmp_path / "sites.csv")
    files = tmp_path / "counts.csv", "--predictors", tmp_path / "sites.csv"
    status, _, errors = run("cca", *files, "--strata", "farm")
    assert (status, "nothing to permute in predictor 'size':" in errors) == (0, True)
