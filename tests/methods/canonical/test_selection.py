"""Forward selection, and variation partitioning."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import chimap
from checks import close, holds_its_level
from chimap import reference
from degenerate import allow_degenerate
from strategies import effort, seeds, ways
from tables import clumped, counts, orders, transect


def blocks_of(frame):
    return [pd.get_dummies(frame[[name]], drop_first=True).to_numpy(float) for name in frame]


def study(seed, rows=24):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(rng.normal(size=(rows, 3)), columns=list("xyz"))
    return counts(rows, 8, seed), frame.assign(f=rng.permutation(np.resize(list("abc"), rows)))


@effort(0.2)
@given(seeds, ways, st.booleans())
def test_each_step_is_the_reference(seed, way, partial):
    (table, frame), drawn = study(seed), orders(9, 24, seed)
    given = np.random.default_rng(seed + 1).normal(size=(24, int(partial)))
    with way.active() as how:
        options = {"permutations": drawn, "alpha": 0.8, "threads": how["threads"]}
        result = chimap.select_predictors(way.store(table), frame, covariates=given, **options)
    left, after = dict(zip(frame, blocks_of(frame), strict=True)), given
    for name, df, inertia, pvalue in zip(
        result.names, result.df, result.inertia, result.pvalue, strict=True
    ):
        best, expected = reference.selection_step(
            table, list(left.values()), drawn, covariates=after
        )
        assert (name, df, pvalue) == (
            list(left)[best],
            left[name].shape[1],
            pytest.approx(expected),
        )
        close(inertia, reference.cca(table, left[name], covariates=after).constrained.total_inertia)
        after = np.c_[after, left.pop(name)]
    count = len(result.selected)
    assert (result.pvalue[:count] <= 0.8).all()
    assert count == 4 or result.pvalue[count:] > 0.8
    if count:
        close(result.fit.constrained_inertia, result.inertia[:count].sum())
        close(
            result.fit.predict(frame, covariates=given if partial else None),
            result.fit.constrained.rows.standard,
        )
    else:
        assert result.fit is None


@allow_degenerate
def test_the_best_of_ten_holds_its_level_on_clumped_counts_also_after_a_real_one():
    rng, first, second, found = np.random.default_rng(1), [], [], []
    for _ in range(500):
        table, noise = clumped(rng)[0], rng.normal(size=(30, 10))
        first.append(chimap.select_predictors(table, noise, n_resamples=99, rng=rng).pvalue[0])
        table, x, _ = clumped(rng, 1.5)
        options = {"n_resamples": 99, "rng": rng}
        second.append(chimap.select_predictors(table, noise, covariates=x, **options).pvalue[0])
        if len(found) < 100:
            found.append(
                chimap.select_predictors(table, np.c_[x, noise], **options).selected[:1] == (0,)
            )
    holds_its_level(first)
    holds_its_level(second)
    assert np.mean(found) > 0.4


def test_an_interaction_enters_only_after_its_parents():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(60, 3)), columns=list("abc"))
    table = 1 + rng.poisson(20 * np.exp(np.outer(frame.a * frame.b, np.linspace(-0.5, 0.5, 6))))
    assert chimap.select_predictors(table, frame, formula="a:b + c", rng=0).names[0] == "a:b"
    result = chimap.select_predictors(table, frame, formula="a * b", alpha=1, n_resamples=9)
    assert result.selected[2] == "a:b"
    close(result.fit.predict(frame), result.fit.constrained.rows.standard)


def test_a_parent_among_the_covariates_does_not_hold_back_its_interaction():
    table, frame = study(0)
    result = chimap.select_predictors(table, frame, formula="f * x + Condition(f)", alpha=1)
    assert result.selected == ("x", "f:x")


def test_the_selected_fit_takes_unnamed_candidates_in_their_first_order(tmp_path):
    table, frame = study(0)
    x = np.c_[frame.x, frame.y, chimap.ca(table).rows.standard[:, 0]]
    result = chimap.select_predictors(table, x, alpha=1, n_resamples=9)
    assert result.selected[0] == 2
    result.fit.save(tmp_path / "fit.npz")
    for fit in (result.fit, chimap.load(tmp_path / "fit.npz")):
        close(fit.predict(x), fit.constrained.rows.standard)
        with pytest.raises(chimap.InputError, match="among all the candidates"):
            fit.predict(x[:, :2])
    with pytest.raises(chimap.InputError, match="by name"):
        chimap.select_predictors(table, frame[["x", "y"]], alpha=1).fit.predict(x[:, :2])


def test_a_set_that_is_never_permuted_gets_a_warning():
    table, frame = study(0)
    for design in ({"strata": frame.f}, {"permutations": chimap.orderings(24, blocks=frame.f)}):
        with pytest.warns(chimap.ChimapWarning, match="nothing to permute in 'f'"):
            chimap.partition_variation(table, {"a": frame.x, "b": frame.f}, **design)


def test_more_candidates_than_sites_stop_before_the_model_fits_any_table():
    noise = np.random.default_rng(0).normal(size=(7, 20))
    result = chimap.select_predictors(counts(7, 9), np.c_[noise, noise], alpha=1, n_resamples=9)
    assert (len(result.selected), result.fit.residual_df, result.fit.aliased) == (5, 1, ())


def test_selection_warns_if_it_cannot_select_and_names_bad_input():
    table, frame = study(0)
    with pytest.warns(chimap.ChimapWarning, match="from 10 orderings can be 0.05 or less"):
        assert chimap.select_predictors(table, frame, n_resamples=9).selected == ()
    with pytest.warns(chimap.ChimapWarning, match="nothing to permute in predictor 'f'"):
        chimap.select_predictors(table, frame, strata=frame.f)
    assert "of 3 candidates" in chimap.select_predictors(table, frame, strata="f").summary()
    assert "No candidate could be tested" in chimap.select_predictors(table, [1] * 24).summary()
    for alpha in (0, 5, "0.05"):
        with pytest.raises(chimap.InputError, match="alpha must be"):
            chimap.select_predictors(table, frame, alpha=alpha)


def test_the_dune_meadows_are_partitioned_as_by_vegan(read):
    env = read("reference/dune_env.csv").astype({"Moisture": "category"})
    sets = {"soil": env[["A1", "Moisture"]], "use": env.Management}
    result = chimap.partition_variation(read("reference/dune.csv"), sets, rng=0)
    assert list(result.fractions) == [("soil",), ("use",), ("soil", "use")]
    close(list(result.r2.values()), [0.3516042, 0.2854670, 0.5385459], 1e-7)
    close(list(result.fractions.values()), [0.12, 0.09, 0.06], 0.02)


@effort(0.2)
@given(seeds, ways, st.integers(2, 4))
def test_the_fractions_are_the_reference_and_add_up(seed, way, count):
    (table, frame), drawn = study(seed), orders(3, 24, seed)
    frame = frame.iloc[:, -count:]
    with way.active() as how:
        sets = dict(enumerate(frame[name] for name in frame))
        result = chimap.partition_variation(
            way.store(table), sets, permutations=drawn, threads=how["threads"]
        )
    for fractions, draws in ((result.fractions, drawn), (result.raw_fractions, ())):
        expected = reference.partition_variation(table, blocks_of(frame), list(draws))
        assert list(fractions) == list(expected)
        close(list(fractions.values()), list(expected.values()))
    close(sum(result.raw_fractions.values()), chimap.cca(table, frame).r2)
    close(sum(result.fractions.values()) + result.residual, 1)
    close(result.to_frame()["adjusted_r2"].iloc[-1], 1 - result.residual)


@allow_degenerate
def test_useless_sets_explain_nothing_on_average_once_adjusted():
    rng, figures = np.random.default_rng(0), []
    for _ in range(300):
        sets = {"few": rng.normal(size=(30, 1)), "many": rng.normal(size=(30, 6))}
        result = chimap.partition_variation(clumped(rng)[0], sets, n_resamples=49, rng=rng)
        figures.append([*result.fractions.values(), result.raw_fractions["many",]])
    *adjusted, raw = np.mean(figures, axis=0)
    assert np.abs(adjusted).max() < 0.01 < 0.15 < raw


@pytest.mark.parametrize(
    ("sets", "message"),
    [
        (lambda f: {"a": f[["x", "y"]], "b": f[["z", "y"]]}, "'a' and 'b' overlap.*variable 'y'"),
        (lambda f: {"a": f.x.to_numpy(), "b": f[["z", "x"]].to_numpy()}, "overlap"),
        (lambda f: {"a": f}, "two to four sets.*got 1"),
        (lambda f: [f.x, f.y], "dictionary.*got a list"),
        (lambda f: {"a": f.x, "b": f[[]]}, "set 'b' has no variable"),
        (lambda f: {"a": f.x, "b": f.y.shift()}, "set 'b': predictor 'y' is missing in row 0"),
        (lambda f: {"a": f.x, "b": np.eye(24)}, "a parameter for each row"),
    ],
)
def test_bad_sets_are_named(sets, message):
    with pytest.raises(chimap.InputError, match=message):
        chimap.partition_variation(transect(24, 9), sets(study(0)[1]))
