"""C and Python give the same figures for any input. Field numbers are those of chimap.h."""

import ctypes

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import example, given
from hypothesis import strategies as st
from test_c_abi import POINTS, Result, struct
from test_c_abi import table as c_table

import chimap
from checks import close
from degenerate import allow_degenerate, allow_identifiers, allow_unpermuted, count_groups, occupied
from strategies import count_tables, effort, gammas, models, small_surveys, weighted, with_subsets
from tables import SOLVERS

pytestmark = [
    allow_degenerate,
    allow_identifiers,
    pytest.mark.filterwarnings("ignore:the new counts .* were left out:chimap.ChimapWarning"),
]
ROWS, COLUMNS = 100, 200
INERTIAS = ["indicator", "burt", "benzecri", "greenacre"]
storages = st.sampled_from([np.array, np.asfortranarray, sp.csr_array, sp.csc_array])
solvers = st.sampled_from(SOLVERS)
axis_counts = st.none() | st.integers(1, 4)


def options(kind, n_axes, solver, **members):
    return struct(kind, n_axes=n_axes or -1, solver=SOLVERS.index(solver), **members)


def same(result, figures):
    for field, expected in figures.items():
        close(result[field], np.squeeze(expected), 1e-12)


def figures_of_points(first, points):
    return {field: getattr(points, name) for field, name in enumerate(POINTS.split(), first)}


def figures_of_axes(fit):
    spectrum = {1: fit.n_axes, 2: fit.singular_values, 3: fit.inertias, 4: fit.total_inertia}
    return spectrum | figures_of_points(ROWS, fit.rows) | figures_of_points(COLUMNS, fit.columns)


def same_projections(result, fit, cells, store):
    """Of other counts, some of them where the fit had none."""
    new = store(cells[::-1, ::-1] ** 2)
    for name, first in (("project_rows", ROWS), ("project_columns", COLUMNS)):
        if not (fit.columns if first == ROWS else fit.rows).masses.any():
            # A subset of nothing but empty points has no space to place others in.
            with pytest.raises(chimap.InputError, match="is empty"):
                getattr(fit, name)(new)
            with pytest.raises(RuntimeError, match=r"^\(2, .*is empty"):
                Result(name, result.handle, c_table(new))
            continue
        expected = figures_of_points(first, getattr(fit, name)(new))
        same(Result(name, result.handle, c_table(new)), expected)


@effort(0.6)
@given(with_subsets(count_tables), storages, axis_counts, solvers, gammas)
@example((np.array([[3.0, 1, 0], [1, 2, 0]]), {"subset_columns": [2]}), np.array, 1, "auto", 1.0)
def test_ca_and_its_projections_agree(case, store, n_axes, solver, gamma):
    (cells, chosen), members = case, {}
    for name, subset in chosen.items():
        members |= {name: np.array(subset), f"n_{name}": len(subset)}
    method = {1: {}, 0: {"method": 1}}.get(gamma, {"method": 2, "gamma": gamma})
    how = options("options", n_axes, solver, **method, **members)
    result = Result("ca", c_table(store(cells)), how)
    fit = chimap.ca(store(cells), n_axes, gamma=gamma, solver=solver, **chosen)
    same(result, figures_of_axes(fit) | {5: cells.sum()})
    same_projections(result, fit, cells, store)
    if gamma == 1 and not chosen:
        rows, columns = (np.flatnonzero(~mask) for mask in occupied(cells))
        same(result, {7: count_groups(cells), 110: rows, 210: columns})


@effort(0.4)
@given(count_tables, storages, axis_counts, solvers, st.sampled_from(["rows", "columns"]))
def test_non_symmetric_ca_and_its_tau_agree(cells, store, n_axes, solver, predictor):
    how = options("options", n_axes, solver, method=3 + (predictor == "columns"))
    result = Result("ca", c_table(store(cells)), how)
    fit = chimap.nsca(store(cells), n_axes, predictor=predictor, solver=solver)
    same(result, figures_of_axes(fit) | {13: fit.tau})
    same_projections(result, fit, cells, store)


@effort(0.4)
@given(count_tables, axis_counts, solvers, gammas)
@example(np.array([[1.0, 0], [0, 0]]), None, "auto", 1.0)  # Empty points, and no axes.
def test_a_batch_agrees_and_has_zeros_beyond_each_rank(cells, n_axes, solver, gamma):
    stack = np.array([cells, np.ones_like(cells), cells[::-1] ** 2])
    how = options("options", n_axes, solver, method=2, gamma=gamma)
    result = Result("ca_batch", c_table(stack), ctypes.c_int64(3), ctypes.c_int64(0), how)
    batch = chimap.ca_batch(stack, n_axes, gamma=gamma, solver=solver)
    for layer, fit in enumerate(batch):
        for field, expected in figures_of_axes(fit).items():
            if field in (2, 3) or np.ndim(expected) == 2:
                beyond = batch.singular_values.shape[1] - fit.n_axes
                expected = np.pad(expected, [(0, 0)] * (expected.ndim - 1) + [(0, beyond)])
            close(result[field][layer], np.squeeze(expected), 1e-12)


def c_survey(codes, **members):
    return struct(
        "survey",
        codes=np.array(codes.T, np.int32, order="C"),
        respondents=len(codes),
        questions=codes.shape[1],
        levels=np.full(codes.shape[1], 9),
        **members,
    )


def same_survey_fit(result, fit, codes):
    questions, levels = np.transpose(fit.columns.labels)
    same(result, figures_of_axes(fit) | {400: questions, 401: levels, 402: fit.eta2})
    new = np.c_[codes[::-1, :1], codes[:, 1:]]
    new[0, 0] = 8  # Nobody gave this answer.
    expected = figures_of_points(ROWS, fit.project_rows(new, unknown="ignore"))
    same(Result("project_answers", result.handle, c_survey(new), 1), expected)


@effort(0.6)
@given(weighted(small_surveys), axis_counts, solvers, st.sampled_from(INERTIAS), st.booleans())
def test_multiple_ca_and_its_projection_agree(survey, n_axes, solver, inertia, excluding):
    codes, weights = survey
    exclude = [(1, int(codes[0, 1]))] * excluding
    given_survey = c_survey(
        codes, weights=weights, excluded=np.array(exclude), n_excluded=len(exclude)
    )
    how = options("mca", n_axes, solver, inertia=INERTIAS.index(inertia))
    fit = chimap.mca(
        codes, n_axes, inertia=inertia, weights=weights, exclude=exclude or None, solver=solver
    )
    same_survey_fit(Result("mca", given_survey, how), fit, codes)


@effort(0.4)
@given(weighted(small_surveys), st.integers(1, 2))
def test_joint_ca_agrees_or_fails_to_converge_in_both(survey, n_axes):
    codes, weights = survey
    limits = {"tolerance": 1e-6, "max_iterations": 200}
    arguments = "jca", c_survey(codes, weights=weights), struct("mca", n_axes=n_axes, **limits)
    try:
        fit = chimap.jca(codes, n_axes, weights=weights, **limits)
    except chimap.ConvergenceError:
        with pytest.raises(RuntimeError, match=r"^\(4,"):
            Result(*arguments)
    else:
        same_survey_fit(result := Result(*arguments), fit, codes)
        same(result, {403: fit.explained_together})


def c_design(x, z):
    values = np.ascontiguousarray(np.c_[z, x].T)
    return struct(
        "design", rows=len(x), values=values, predictors=x.shape[1], covariates=z.shape[1]
    )


@effort(0.6)
@given(models(count_tables), storages, axis_counts, solvers)
def test_canonical_ca_and_its_projections_agree(model, store, n_axes, solver):
    cells, x, z = model
    arguments = c_table(store(cells)), c_design(x, z), options("options", n_axes, solver)
    result = Result("cca", *arguments)
    fit = chimap.cca(store(cells), x, n_axes, covariates=z, solver=solver)
    parts = fit.conditional_inertia, fit.constrained_inertia, fit.residual_inertia
    degrees = fit.conditional_df, fit.constrained_df, fit.residual_df
    same(result, figures_of_axes(fit.constrained) | {4: fit.total_inertia})
    same(result, dict(enumerate([*parts, *degrees, fit.site_scores], 300)))
    same(Result("cca_residual", *arguments), figures_of_axes(fit.residual))

    def by_variable(field):
        return result[field].reshape(z.shape[1] + x.shape[1], fit.constrained.n_axes)

    close(by_variable(307)[z.shape[1] :], fit.biplot, 1e-12)
    close(result[308].ravel()[z.shape[1] :], fit.vif, 1e-12)
    centred, covariates = np.c_[z, x] - result[309], z if z.size else None
    close(centred @ by_variable(310), fit.predict(x, covariates=covariates))
    placed = Result("project_rows", result.handle, arguments[0])[104].reshape(fit.site_scores.shape)
    close(placed - centred @ by_variable(311), fit.predict(table=cells, covariates=covariates))
    expected = figures_of_points(COLUMNS, fit.constrained.project_columns(store(cells[::-1])))
    same(Result("project_columns", result.handle, c_table(store(cells[::-1]))), expected)


@allow_unpermuted
@effort(0.4)
@given(models(count_tables), st.sampled_from([None, "terms", "margin", "axis"]), st.data())
def test_anova_agrees_on_the_same_permutations(model, by, data):
    cells, x, z = model
    sites = np.flatnonzero(cells.any(axis=1))
    orders = np.tile(np.arange(len(cells)), (3, 1))
    orders[:, sites] = [data.draw(st.permutations(sites.tolist())) for _ in orders]
    code = [None, "terms", "margin", "axis"].index(by)
    how = struct("resampling", by=code, draws=3, permutations=orders)
    fit = chimap.cca(cells, x, covariates=z)
    if fit.residual_df == 0:
        with pytest.raises(RuntimeError, match="no residual degrees of freedom"):
            Result("anova", c_table(cells), c_design(x, z), how)
        return
    test = chimap.anova(fit, by, permutations=orders)
    figures = test.statistic, test.pvalue, test.null_distribution, test.inertia, test.df, test.exact
    expected = dict(enumerate(figures, 600)) | {302: test.residual_inertia, 305: test.residual_df}
    same(Result("anova", c_table(cells), c_design(x, z), how), expected)


@effort(0.3)
@given(count_tables, storages, gammas, st.sampled_from(["rows", "columns"]), st.booleans())
def test_distances_agree(cells, store, gamma, side, bray_curtis):
    members = {"metric": 1} if bray_curtis else {"method": 2, "gamma": gamma}
    keywords = {"metric": "braycurtis"} if bray_curtis else {"gamma": gamma}
    how = struct("distance", of_columns=side == "columns", power=0.5, **members)
    expected = chimap.distances(store(cells), of=side, power=0.5, **keywords)
    same(Result("distances", c_table(store(cells)), how), {500: expected})


@effort(0.3)
@given(count_tables, storages, st.booleans())
def test_resampling_starts_from_the_same_observed_figures(cells, store, uniform):
    """The draws themselves differ, as Python derives the core's seed from `rng`."""
    stored, null = store(cells), "uniform" if uniform else "independence"
    how = struct("resampling", draws=2, n_axes=2, null_model=uniform)
    test = chimap.permutation_test(stored, null, n_resamples=2, n_axes=2, rng=0)
    statistics = np.r_[test.statistic, test.axis_statistics]
    same(Result("permutation_test", c_table(stored), how), {600: statistics})
    how = struct("options", method=uniform), struct("resampling", draws=2)
    fit = chimap.bootstrap(stored, n_resamples=2, gamma=1 - uniform, rng=0).ordination
    same(Result("bootstrap", c_table(stored), *how), figures_of_axes(fit))
