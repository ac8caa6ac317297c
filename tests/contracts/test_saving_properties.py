"""Any result comes back from its file with the same figures, and does the same things."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, example, given, reject
from hypothesis import strategies as st
from numpy.testing import assert_equal
from test_saving import public

import chimap
from strategies import (
    count_tables,
    effort,
    gammas,
    models,
    seeds,
    small_surveys,
    ways,
    weighted,
    with_subsets,
)
from tables import Way

pytestmark = pytest.mark.filterwarnings("ignore::chimap.ChimapWarning")
axis_counts = st.none() | st.integers(1, 3)
_atoms = st.text(max_size=3) | st.integers() | st.floats(allow_nan=False) | st.dates()
labels = _atoms | st.tuples(_atoms, st.none() | _atoms)


def survives(result, *uses):
    """Also a second time, as a loaded result can be saved."""
    twin = result
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(2):
            twin.save(Path(folder, "fit.npz"))
            twin = chimap.load(Path(folder, "fit.npz"))
    assert (type(twin), repr(twin)) == (type(result), repr(result))
    assert_equal(list(public(twin)), list(public(result)))
    for use in uses:
        assert_equal(use(twin), use(result))


def uses_of_a_fit(table):
    """A subset of nothing but empty points has no space to place others in."""
    new = table[::-1, ::-1] + 1
    return (
        lambda fit: fit.columns.masses.any() and list(public(fit.project_rows(new))),
        lambda fit: fit.rows.masses.any() and list(public(fit.project_columns(new))),
        lambda fit: fit.reconstruct().values,
        lambda fit: fit.summary(),
    )


@effort(0.3)
@given(with_subsets(count_tables), axis_counts, gammas, ways)
@example((np.diag([1.0, 0]), {"subset_columns": [1]}), 1, 1.0, Way("c", "auto", 1, "baseline"))
def test_a_ca_survives(case, n_axes, gamma, way):
    table, chosen = case
    survives(way.fit(table, n_axes, gamma=gamma, **chosen), *uses_of_a_fit(table))


@effort(0.15)
@given(count_tables, axis_counts, ways, st.sampled_from(["rows", "columns"]))
def test_a_non_symmetric_ca_survives(table, n_axes, way, predictor):
    survives(way.fit(table, n_axes, method=chimap.nsca, predictor=predictor), *uses_of_a_fit(table))


@effort(0.2)
@given(st.lists(labels, min_size=2, max_size=5, unique=True))
def test_labels_survive_with_their_types_and_still_match(names):
    cells = 1 + np.triu(np.ones((len(names), len(names))))
    reordered = chimap.Table(cells[:, ::-1], None, names[::-1])
    survives(
        chimap.ca(chimap.Table(cells, names, names)),
        lambda fit: repr(fit.rows.labels),
        lambda fit: fit.project_rows(reordered).principal,
    )


@effort(0.3)
@given(
    weighted(small_surveys),
    st.integers(1, 3),
    st.sampled_from(["indicator", "burt", "benzecri", "greenacre", "joint"]),
    st.booleans(),
)
def test_a_multiple_or_joint_ca_survives(survey, n_axes, kind, excluding):
    codes, weights = survey
    options = {"weights": weights, "exclude": [(1, int(codes[0, 1]))] if excluding else None}
    if kind == "joint":
        try:
            fit = chimap.jca(codes, n_axes, tolerance=1e-6, max_iterations=200, **options)
        except chimap.ConvergenceError:
            reject()
    else:
        fit = chimap.mca(codes, n_axes, inertia=kind, **options)
    survives(
        fit,
        lambda fit: list(public(fit.project_rows(codes[::-1] + 1, unknown="ignore"))),
        lambda fit: fit.project_categories(codes[::-1]).principal,
        lambda fit: fit.summary(),
    )


@effort(0.2)
@given(models(count_tables), axis_counts, ways)
def test_a_canonical_ca_survives(model, n_axes, way):
    table, x, z = model
    predictors = pd.DataFrame(x).add_prefix("x").assign(soil=np.resize(list("abb"), len(x)))
    z, sites = z if z.size else None, table.any(axis=1)
    survives(
        chimap.cca(way.store(table), predictors, n_axes, covariates=z, solver=way.solver),
        lambda fit: fit.predict(predictors[sites], covariates=z if z is None else z[sites]),
        lambda fit: fit.predict(table=table + 1, covariates=z),
        lambda fit: fit.residual_df and chimap.anova(fit, n_resamples=3, rng=0).null_distribution,
        lambda fit: fit.summary(),
    )


@effort(0.15)
@given(models(count_tables), st.sampled_from([None, "terms", "margin", "axis"]), seeds)
def test_an_anova_survives(model, by, seed):
    fit = chimap.cca(*model[:2], covariates=model[2])
    assume(fit.residual_df)
    survives(chimap.anova(fit, by, n_resamples=7, rng=seed), lambda test: test.summary())


@effort(0.15)
@given(count_tables, axis_counts, gammas)
def test_a_batch_survives(table, n_axes, gamma):
    batch = chimap.ca_batch([table, np.ones_like(table), table[::-1] ** 2], n_axes, gamma=gamma)
    survives(batch, lambda batch: [use(batch[2]) for use in uses_of_a_fit(table)])


@effort(0.15)
@given(count_tables, st.integers(2, 4), st.integers(1, 3))
def test_a_transition_survives(table, steps, n_axes):
    path = chimap.transition(table, steps, n_axes)
    survives(path, lambda path: [use(path[1]) for use in uses_of_a_fit(table)])


@effort(0.15)
@given(count_tables, st.integers(2, 3), gammas, seeds)
def test_a_bootstrap_survives(table, n_axes, gamma, seed):
    result = chimap.bootstrap(table, n_axes, n_resamples=5, gamma=gamma, rng=seed)
    survives(result, lambda own: [side.ellipses().radii for side in (own.rows, own.columns)])


@effort(0.15)
@given(count_tables, st.sampled_from(["independence", "uniform"]), st.integers(0, 3), seeds)
def test_a_permutation_test_survives(table, null, n_axes, seed):
    test = chimap.permutation_test(table, null, n_resamples=5, n_axes=n_axes, rng=seed)
    survives(test, lambda test: test.summary())
