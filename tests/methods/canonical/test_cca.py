"""Canonical CA against the reference and vegan, and its awkward cases."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from hypothesis import given

import chimap
from checks import close, close_up_to_sign, distinct_axes, same_fit, same_space
from chimap import reference
from degenerate import allow_degenerate, expected_cca, occupied, rank
from strategies import models, ways
from tables import SOLVERS, T, counts, labelled, sparse_counts

X = [1, 2, 3, 5]


def variables(table, seed, covariates, predictors):
    values = np.random.default_rng(seed).normal(size=(table.shape[0], covariates + predictors))
    return values[:, covariates:], values[:, :covariates]


@allow_degenerate
@given(models(), ways)
def test_the_inertia_splits_as_in_the_reference(model, way):
    table, x, z = model
    with way.active() as how:
        fit = chimap.cca(way.store(table), x, covariates=z, **how)
        rest = fit.residual
    expected, sites = expected_cca(table, x, z), occupied(table)[0]
    close(fit.total_inertia, expected.total_inertia, 1e-12)
    close(fit.conditional_inertia, expected.conditional_inertia, 1e-11)
    close(
        fit.conditional_inertia + fit.constrained.total_inertia + rest.total_inertia,
        fit.total_inertia,
        1e-12,
    )
    close(fit.residual_inertia, rest.total_inertia, 1e-11)
    ranks = 1, rank(z[sites]), rank(z[sites], x[sites]), sites.sum()
    assert [fit.conditional_df, fit.constrained_df, fit.residual_df] == np.diff(ranks).tolist()
    assert len(fit.aliased) == x.shape[1] - fit.constrained_df
    for ours, theirs in ((fit.constrained, expected.constrained), (rest, expected.residual)):
        assert ours.n_axes == theirs.n_axes
        same_fit(ours, theirs)
    axes = distinct_axes(expected.constrained.singular_values)
    close(fit.site_scores[:, axes], expected.site_scores[:, axes], 1e-6)
    close(fit.biplot[:, axes], expected.biplot[:, axes], 1e-6)
    if not fit.aliased:
        close(fit.vif, expected.vif, 1e-7)


@allow_degenerate
@given(models(least_covariates=1))
def test_predicting_the_fitted_sites_gives_their_scores(model):
    table, x, z = model
    fit, sites = chimap.cca(table, x, covariates=z), occupied(table)[0]
    close(fit.predict(x, covariates=z)[sites], fit.constrained.rows.standard[sites], 1e-8)
    close(fit.predict(table=table, covariates=z), fit.site_scores, 1e-8)
    cells, design = table[sites], np.c_[np.ones(len(table)), z, x][sites]
    root = np.sqrt(cells.sum(axis=1))[:, None]
    slopes = np.linalg.lstsq(root * design, root * reference.profiles(cells), rcond=1e-10)[0]
    close(fit.predict_profiles(x, covariates=z).values[sites], design @ slopes)
    for part in (fit.constrained, fit.residual):
        close(part.project_columns(table).principal, part.columns.principal, 1e-8)


MODELS = {
    "varespec": ("reference/varespec", "reference/varechem", ["Al", "P", "K"], None),
    "varespec_partial": ("reference/varespec", "reference/varechem", ["Al", "P"], ["pH"]),
    "dune": ("reference/dune", "reference/dune_env", ["A1", "Management"], None),
    "barents": (
        "barents_fish",
        "barents_env",
        ["Latitude", "Longitude", "Depth", "Temperature"],
        None,
    ),
}


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("name", MODELS)
def test_it_agrees_with_vegan(data, read, name, solver):
    vegan = json.loads((data / "reference" / "cca.json").read_text())[name]
    table, sites, predictors, covariates = MODELS[name]
    table, sites = read(f"{table}.csv"), read(f"{sites}.csv")
    fit = chimap.cca(
        table, sites[predictors], covariates=covariates and sites[covariates], solver=solver
    )
    close(
        [fit.total_inertia, fit.conditional_inertia],
        [vegan["total_inertia"], vegan["conditional_inertia"]],
        1e-13,
    )
    close(fit.constrained.inertias, vegan["constrained_inertias"], 1e-13)
    close(fit.residual.inertias, vegan["residual_inertias"], 1e-13)
    ours = (
        fit.constrained.rows.standard,
        fit.constrained.columns.standard,
        fit.site_scores,
        fit.biplot,
    )
    theirs = (vegan[key] for key in ("row_standard", "column_standard", "site_scores", "biplot"))
    close_up_to_sign(np.vstack(ours), np.vstack(list(theirs)))
    close(fit.vif, vegan["vif"][fit.conditional_df :], 1e-12)
    close(chimap.anova(fit, n_resamples=1).statistic, [vegan["F"]], 1e-12)
    for by in ("terms", "margin"):
        test = chimap.anova(fit, by, n_resamples=1)
        assert (list(test.names), test.df.tolist()) == (vegan[by]["names"], vegan[by]["df"])
        close(test.inertia, vegan[by]["inertia"], 1e-13)
        close(test.statistic, vegan[by]["F"], 1e-12)


def test_one_categorical_predictor_gives_the_ca_of_the_pooled_sites():
    table, groups = counts(30, 8), np.array(list("dbca") * 8)[:30]
    fit = chimap.cca(table, {"soil": groups})
    pooled = reference.ca(pd.DataFrame(table).groupby(groups).sum())
    assert fit.predictor_labels == (("soil", "b"), ("soil", "c"), ("soil", "d"))
    assert fit.centroid_labels == tuple(("soil", level) for level in "abcd")
    close(fit.centroids, pooled.rows.standard)
    close(fit.constrained.columns.contributions, pooled.columns.contributions)
    close(fit.predict({"soil": ["c"]}), pooled.rows.standard[[2]])


def test_too_many_predictors_are_listed_as_aliased_and_cannot_be_tested():
    fit = chimap.cca(T, variables(T, 0, 0, 5)[0])
    assert (fit.aliased, fit.constrained.n_axes, fit.residual.n_axes) == ((3, 4), 2, 0)
    assert (fit.r2, fit.residual_df) == (pytest.approx(1), 0)
    assert np.isnan([*fit.vif[3:], fit.adjusted_r2(0)]).all()
    assert "Aliased, as they add nothing to the variables before them: 3, 4" in fit.summary()
    assert "no axes" in fit.residual.summary()
    with pytest.raises(chimap.InputError, match="no residual degrees of freedom"):
        chimap.anova(fit)


def test_constants_and_sums_are_aliased():
    table = counts(12, 6)
    a, b = variables(table, 0, 0, 2)[0].T
    noise = np.where(a > 0, 0.1 + 0.2, 0.3)
    fit = chimap.cca(table, {"a": a, "k": noise, "b": b, "sum": a + 3 * b, "one": ["x"] * 12})
    assert fit.aliased == ("k", "sum", ("one", "x"))
    same_fit(fit.constrained, reference.cca(table, np.c_[a, b]).constrained)


@pytest.mark.parametrize(
    "table", [T, np.outer([1, 2, 3, 4], [2, 3, 7])], ids=["constant", "no association"]
)
def test_a_model_that_explains_nothing_says_so(table):
    fit = chimap.cca(table, [1, 1, 1, 1] if table is T else X)
    assert (fit.constrained.n_axes, fit.r2, fit.adjusted_r2(0)) == (0, 0, 0)
    assert "no constrained axes" in fit.summary()
    assert len(chimap.anova(fit, "axis").names) == 0
    assert not chimap.anova(fit).pvalue[0] < 1


@pytest.mark.parametrize(("scale", "shift"), [(1e300, 0), (1e-300, 0), (1, 1.7e9), (-3, 2**40)])
def test_the_units_of_a_predictor_do_not_matter(scale, shift):
    fit = chimap.cca(T, scale * np.array(X, dtype=float) + shift)
    same_fit(fit.constrained, reference.cca(T, X).constrained)


def test_a_very_light_site_is_still_on_the_regression_line():
    table, x = np.vstack([T, [1e-14, 0, 2e-14]]), np.array([*X, 40.0])
    scores = chimap.cca(table, x).constrained.rows.standard[:, 0]
    close((scores - scores[0]) / (scores[1] - scores[0]), x - 1, 1e-9)


def test_empty_sites_and_species_keep_their_places():
    table = np.pad(counts(9, 5), ((1, 0), (0, 1)))
    x = np.r_[1e9, np.arange(9.0) ** 2]
    with pytest.warns(chimap.ChimapWarning, match="row 0 and column 5 are empty"):
        fit = chimap.cca(table, x)
    whole = chimap.cca(table[1:, :5], x[1:])
    assert np.isnan([fit.site_scores[0, 0], fit.residual.columns.principal[5, 0]]).all()
    close(fit.site_scores[1:], whole.site_scores)
    close(fit.residual.rows.principal[1:], whole.residual.rows.principal)
    close(chimap.anova(fit, rng=0).null_distribution, chimap.anova(whole, rng=0).null_distribution)
    with pytest.raises(chimap.InputError, match="row 0: it is empty"):
        chimap.cca(table, x, empty="raise")


@pytest.mark.parametrize("turned", [False, True])
def test_a_sparse_table_gets_its_residual_axes_by_lanczos(turned):
    table = sparse_counts(700, 420, 12)
    table = table.T.tocsr() if turned else table
    x, z = variables(table, 0, 1, 2)
    fit = chimap.cca(table, x, 4, covariates=z, solver="lanczos")
    assert fit.residual.diagnostics.solver == "lanczos"
    same_fit(fit.residual, reference.cca(table.toarray(), x, covariates=z).residual)


@pytest.mark.parametrize("store", [np.array, sp.csr_array])
def test_a_result_outlives_changes_to_its_input_and_pickling(store):
    table, x = store(counts(10, 6)), np.arange(10.0)
    expected = reference.cca(counts(10, 6), x)
    fit = chimap.cca(table, x)
    (table.data if sp.issparse(table) else table)[:] = 1
    x[:] = 0
    same_space(
        pickle.loads(pickle.dumps(fit)).residual.rows.principal, expected.residual.rows.principal
    )


def test_cut_axes_keep_the_constrained_total():
    table = counts(20, 9)
    x = variables(table, 0, 0, 4)[0]
    fit = chimap.cca(table, x, 2)
    assert (fit.biplot.shape, fit.residual.n_axes) == ((4, 2), 2)
    same_fit(fit.constrained, reference.cca(table, x).constrained)
    assert chimap.anova(fit, "axis", n_resamples=9).names == ("axis 1", "axis 2")


def test_adjusted_r2_is_about_zero_for_noise_and_follows_its_definition():
    table, rng = counts(25, 10), np.random.default_rng(0)
    fits = [chimap.cca(table, rng.normal(size=(25, 5))) for _ in range(200)]
    assert np.mean([fit.r2 for fit in fits]) > 0.15
    assert abs(np.mean([fit.adjusted_r2(rng, n_resamples=99) for fit in fits])) < 0.015

    def adjusted(x):
        orders = (rng.permutation(25) for _ in range(400))
        chance = np.mean([reference.permuted_inertias(table, x, order).sum() for order in orders])
        fit = reference.cca(table, x)
        return 1 - fit.residual.total_inertia / (fit.total_inertia - chance)

    x, z = reference.ca(table, 2).rows.standard.T
    partial = chimap.cca(table, x, covariates=z).adjusted_r2(1)
    assert partial == pytest.approx(adjusted(np.c_[z, x]) - adjusted(z), abs=0.01)


def test_rows_cannot_be_projected_where_their_place_depends_on_variables():
    fit = chimap.cca(T, X)
    close(fit.constrained.project_rows(T).standard, reference.cca(T, X).site_scores)
    for part in (fit.residual, chimap.cca(T, X, covariates=[0, 1, 1, 0]).constrained):
        with pytest.raises(chimap.InputError, match="depends on its predictors"):
            part.project_rows(T)


def test_names_stay_text_in_the_summary():
    fit = chimap.cca(labelled(), {"<b>": ["<i>", "y", "<i>", "y"]})
    for page in (fit._repr_html_(), chimap.anova(fit, "terms")._repr_html_()):
        assert "&lt;b&gt;" in page
        assert "<b>" not in page
        assert "<i>" not in page


@pytest.mark.parametrize("ratio", [1, 0.1, 0.03, 0.01, 1e-4, 1e-8])
def test_constrained_axes_are_accurate_whatever_the_range_of_their_singular_values(isa, ratio):
    """A table with uniform margins and a known SVD, whose left vectors the predictors span."""
    rng = np.random.default_rng(0)
    u, v = (
        np.linalg.qr(np.column_stack([np.ones(size), rng.normal(size=(size, 5))]))[0][:, 1:]
        for size in (30, 40)
    )
    sigma = 0.02 * np.geomspace(1, ratio, 5)
    table = 1 + np.sqrt(30 * 40) * (u * sigma) @ v.T
    fit = chimap.cca(table, u @ rng.normal(size=(5, 5))).constrained
    close(fit.singular_values / sigma[0], sigma / sigma[0], 1e-13)
    for side in (fit.rows, fit.columns):
        vectors = side.contribution_coordinates
        close(vectors.T @ vectors, np.eye(5), 1e-11)
