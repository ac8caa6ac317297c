"""Variables fitted to a map."""

import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import chimap
from checks import close, holds_its_level
from chimap import reference
from degenerate import allow_degenerate
from memory import MB, memory_below
from strategies import count_tables, effort, seeds, ways
from tables import T, answers, clumped, counts, labelled, orders, transect

allow_idle = pytest.mark.filterwarnings("ignore:variables? .*(not vary|every ordering)")


def fitted(fit, variables, **options):
    return chimap.fit_variables(fit, variables, **{"n_resamples": 0, **options})


def test_the_dune_meadows_give_vegans_arrows_and_the_weighted_r2(read):
    fit, env = chimap.ca(read("reference/dune.csv")), read("reference/dune_env.csv")
    result = chimap.fit_variables(fit, env[["A1", "Management"]][::-1], rng=0)
    close(np.abs(result.arrows[0]), [0.9981613, 0.0606136], 1e-7)
    close(result.r2, [0.3111192, 0.4441407], 1e-7)
    assert result.centroid_labels[0] == ("Management", "BF")
    close(np.abs(result.centroids[0]), [0.7257650, 0.1413207], 1e-7)
    assert np.isnan(result.arrows[1]).all()
    assert result.pvalue[1] < 0.02 < result.pvalue[0] < 0.1
    scores = fit.rows.principal[:, :2]
    close(reference.fit_variable(scores, fit.rows.masses, env.Management)[0], 0.4180007, 1e-7)


@allow_idle
@allow_degenerate
@effort(0.7)
@given(count_tables, ways, seeds, st.integers(1, 3))
def test_each_draw_is_the_reference_on_the_sites_with_a_value(table, way, seed, n_axes):
    fit, rng = chimap.ca(table), np.random.default_rng(seed)
    sites = np.flatnonzero(table.any(axis=1))
    assume(fit.n_axes >= n_axes and len(sites) > 5)
    numbers = rng.normal(size=(len(table), 2)) * [1, 1e9] + [0, 1e9]
    frame = pd.DataFrame(numbers, columns=["x", "y"]).assign(f=rng.choice(list("abc"), len(table)))
    frame = frame.join(frame.mask(rng.random(frame.shape) < 0.2).add_suffix(" with gaps"))
    drawn = np.tile(np.arange(len(table)), (9, 1))
    drawn[:, sites] = sites[orders(9, len(sites), seed)]
    with way.active() as how:
        options = {"axes": range(n_axes), "permutations": drawn, "threads": how["threads"]}
        result = chimap.fit_variables(fit, frame, **options)

    centroids = dict(zip(result.centroid_labels, result.centroids, strict=True))
    for k, (name, column) in enumerate(frame.items()):
        present = column.notna().to_numpy() & table.any(axis=1)
        values, scores = column.to_numpy(), fit.rows.standard[present, :n_axes]
        assert result.n_sites[k] == present.sum()
        if len(set(values[present])) < 2:
            assert np.isnan([result.r2[k], result.pvalue[k]]).all()
            continue
        spread = np.linalg.svd(scores - scores[0], compute_uv=False)
        if present.sum() <= n_axes or spread.min() < 1e-3:
            continue
        (r2, place), *draws = (
            reference.fit_variable(scores, fit.rows.masses[present], values[order[present[order]]])
            for order in (np.arange(len(table)), *drawn)
        )
        close(result.r2[k], r2, 1e-8)
        least_tied = r2 - 1e-10 * np.sqrt(r2) - 1e-20
        close(result.pvalue[k], (1 + sum(own >= least_tied for own, _ in draws)) / 10)
        if name.startswith("f"):
            close([centroids[name, level] for level in sorted(set(values[present]))], place)
        elif r2 > 1e-6:
            close(result.arrows[k], place, 1e-6)
    tested = ~np.isnan(result.pvalue)
    assert (result.pvalue[tested] <= result.adjusted_pvalue[tested]).all()


def test_each_kind_of_fit_gives_its_own_scores():
    table, rng = transect(30, 20), np.random.default_rng(0)
    z, x = rng.normal(size=30), rng.normal(size=(30, 3))
    dca, cca, one = chimap.dca(table), chimap.cca(table, x), chimap.cca(table, x[:, 0])
    mca = chimap.mca(answers(30, 4), weights=1 + np.arange(30))
    masses = table.sum(axis=1)
    for fit, axes, scores, weights in [
        (dca, (2, 0), dca.row_scores[:, [2, 0]], masses),
        (cca, (0, 1), cca.site_scores[:, :2], masses),
        (one, (0, 1), np.c_[one.site_scores, one.residual.rows.standard[:, 0]], masses),
        (mca, 1, mca.rows.standard[:, 1:2], 1 + np.arange(30)),
    ]:
        result = fitted(fit, {"z": z, "f": list("abc") * 10}, axes=axes)
        r2, arrow = reference.fit_variable(scores, weights, z)
        close([result.r2[0], *result.arrows[0]], [r2, *arrow])
        close(result.centroids, reference.fit_variable(scores, weights, list("abc") * 10)[1])


def test_few_sites_give_the_exact_p():
    fit, z = chimap.ca(counts(5, 6)), np.array([3.0, 1, 4, 1.5, 9])
    result = chimap.fit_variables(fit, z)
    scores = fit.rows.standard[:, :2], fit.rows.masses
    r2 = [reference.fit_variable(*scores, own)[0] for own in itertools.permutations(z)]
    assert (result.exact, result.n_resamples) == (True, 119)
    close([*result.pvalue, *result.adjusted_pvalue], [np.mean(np.array(r2) >= r2[0] - 1e-12)] * 2)


def test_the_adjusted_p_is_that_of_the_smallest_p_but_for_ties():
    fit, z = chimap.ca(counts(25, 9)), np.random.default_rng(0).normal(size=(25, 6))
    drawn, scores = orders(199, 25), (fit.rows.standard[:, :2], fit.rows.masses)
    every = (np.arange(25), *drawn)
    r2 = np.array([[reference.fit_variable(*scores, own)[0] for own in z[k].T] for k in every])
    p = (r2[None] >= r2[:, None]).mean(axis=1)
    adjusted = chimap.fit_variables(fit, z, permutations=drawn).adjusted_pvalue
    assert (adjusted <= (p.min(axis=1)[:, None] <= p[0]).mean(axis=0)).all()
    assert (adjusted >= (p.min(axis=1)[:, None] < p[0]).mean(axis=0)).all()


@allow_degenerate
def test_it_holds_its_level_on_clumped_counts_and_finds_a_planted_effect():
    rng, single, smallest, found = np.random.default_rng(1), [], [], []
    for _ in range(600):
        table = clumped(rng)[0]
        noise = {k: rng.exponential(size=30) for k in range(30)}
        noise |= {
            "f": rng.choice(list("abcdefgh"), 30),
            "gaps": np.r_[rng.normal(size=24), [np.nan] * 6],
        }
        result = chimap.fit_variables(chimap.ca(table), noise, n_resamples=199, rng=rng)
        single.append(result.pvalue[[0, -2, -1]])
        smallest.append(result.adjusted_pvalue.min())
    for pvalues in (*np.transpose(single), smallest):
        holds_its_level(pvalues)
    for seed in range(40):
        z = np.c_[np.arange(40) + rng.normal(scale=8, size=40), rng.normal(size=(40, 300))]
        result = chimap.fit_variables(
            chimap.dca(transect(40, 25, seed)), z, n_resamples=199, rng=rng
        )
        found.append(result.adjusted_pvalue[0] <= 0.05)
    assert np.mean(found) > 0.9


@pytest.mark.parametrize("how", ["strata", "permutations"])
def test_a_missing_value_keeps_the_others_within_their_blocks(how):
    block = np.tile([0, 1, 2], 8)
    z = np.where(np.arange(24) % 7 == 1, np.nan, block)
    design = block if how == "strata" else chimap.orderings(24, blocks=block, rng=0)
    with pytest.warns(chimap.ChimapWarning, match="'z' fits the same in every ordering"):
        result = chimap.fit_variables(chimap.ca(counts(24, 8)), {"z": z}, **{how: design})
    assert result.pvalue[0] == 1


def test_within_blocks_the_values_move_in_the_order_of_the_draw():
    fit, block = chimap.ca(counts(24, 8)), np.tile([0, 1, 2], 8)
    z = np.where(np.arange(24) % 7 == 1, np.nan, np.random.default_rng(0).normal(size=24))
    drawn, present = chimap.orderings(24, 99, blocks=block, rng=0), ~np.isnan(z)
    r2 = []
    for order in (np.arange(24), *drawn):
        moved = z.copy()
        for own in np.arange(3)[:, None] == block:
            moved[own & present] = z[order[own & present[order]]]
        scores = fit.rows.standard[present, :2], fit.rows.masses[present]
        r2.append(reference.fit_variable(*scores, moved[present])[0])
    close(chimap.fit_variables(fit, z, permutations=drawn).pvalue, [np.mean(r2 >= r2[0])])


def test_strata_may_name_a_column():
    fit, frame = chimap.ca(counts(24, 8)), pd.DataFrame({"z": np.arange(24.0), "b": [1, 2, 3] * 8})
    named = chimap.fit_variables(fit, frame, strata="b", rng=0)
    assert named.names == ("z",)
    assert named.pvalue == chimap.fit_variables(fit, frame.z, strata=frame.b, rng=0).pvalue


def test_twenty_thousand_variables_take_little_memory_and_do_not_depend_on_their_company():
    fit, z = chimap.ca(counts(50, 9)), np.random.default_rng(0).normal(size=(50, 20_000))
    z[:, -1] += 2 * fit.rows.standard[:, 0]
    z[7, ::1000] = np.nan
    with memory_below(130 * MB):
        result = chimap.fit_variables(fit, z, rng=0, threads=2)
    few = chimap.fit_variables(fit, z[:, ::500], rng=0, threads=1)
    close(result.pvalue[::500], few.pvalue)
    holds_its_level(result.pvalue)
    assert np.flatnonzero(result.adjusted_pvalue <= 0.01).tolist() == [19_999]
    assert "the 20 strongest of 20,000" in result.summary()


def test_a_variable_that_does_not_vary_gets_nan_and_a_warning():
    frame = {"same": [2.0] * 4, "none": [np.nan] * 4, "one": list("aaaa"), "z": [1, 2, 4, 3]}
    with pytest.warns(chimap.ChimapWarning, match="'same', 'none', 'one' do not vary"):
        result = chimap.fit_variables(chimap.ca(T), frame)
    assert np.isnan(result.r2).tolist() == [True, True, True, False]
    assert result.adjusted_pvalue[3] == result.pvalue[3]


def test_the_summary_says_which_variables_made_the_map():
    frame = pd.DataFrame({"x": np.arange(12.0), "y": np.arange(12.0) % 5})
    result = chimap.fit_variables(chimap.cca(counts(12, 6), frame[["x"]]), frame)
    assert result.summary().endswith("too small: x.")
    close(result.to_frame().loc["y", ["arrow_1", "arrow_2"]], result.arrows[1])


def test_the_categorical_variables_of_mixed_data_made_the_map_too():
    own = {"x": np.arange(12.0), "kind": list("abc") * 4}
    for fit in (chimap.famd(own), chimap.mfa({"all": own})):
        result = chimap.fit_variables(fit, own | {"y": np.arange(12.0) % 5}, n_resamples=9)
        assert result.summary().endswith("too small: x, kind.")


@pytest.mark.parametrize(
    ("fit", "variables", "options", "message"),
    [
        (T, [1, 2, 3, 4], {}, "result of ca, dca, cca or mca, not ndarray"),
        (None, {"z": [1, np.inf, 3, 4]}, {}, "variable 'z' is infinite in row 'r1'"),
        (None, [1, 2, 3], {}, "has 3 rows, but the table has 4"),
        (None, {}, {}, "at least one variable"),
        (None, [1, 2, 3, 4], {"axes": (0, 2)}, "n_axes of 2"),
        (None, {"z": [1, 2, 3, 4]}, {"strata": "Z"}, "names 'Z'.*did you mean 'z'"),
        (None, [1, 2, 3, 4], {"permutations": [[0, 0, 1, 2]]}, "permutation 0 has 0 twice"),
        (None, [1, 2, 3, 4], {"n_resamples": 10**30, "strata": [1, 2, 3, 4]}, "keeping the draws"),
    ],
)
def test_bad_input_is_named(fit, variables, options, message):
    with pytest.raises(chimap.InputError, match=message):
        chimap.fit_variables(chimap.ca(labelled()) if fit is None else fit, variables, **options)
