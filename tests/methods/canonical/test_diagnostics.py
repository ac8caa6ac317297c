"""The figures that describe a canonical CA."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given

import chimap
from checks import close, close_up_to_sign
from chimap import reference
from degenerate import allow_degenerate, occupied, padded, trimmed
from memory import far_below_dense
from strategies import effort, models, ways
from tables import counts, sparse_counts


@pytest.fixture(scope="module")
def dune(read):
    return chimap.cca(
        read("reference/dune.csv"), read("reference/dune_env.csv")[["A1", "Management"]]
    )


def test_the_dune_meadows_give_vegans_figures(dune):
    assert dune.constrained.columns.labels[0] == "Achimill"
    close(dune.goodness()[0, :2], [0.02127443, 0.2337414], 1e-7)
    close(dune.inertia_parts()[0], [0, 0.01621228, 0.03448991], 1e-8)
    close(dune.tolerances()[0, :2], [0.8520298, 0.6489014], 1e-7)
    close(dune.species_environment_correlations[:2], [0.8814940, 0.7426814], 1e-7)
    close_up_to_sign(
        np.array([dune.interset_correlations[0, :2], dune.coefficients[0, :2]]),
        [[-0.3315837, -0.5971529], [-0.01916075, -0.41511273]],
        1e-7,
    )


def test_between_and_within_class_ca_are_those_of_ade4(read):
    fit = chimap.cca(read("reference/dune.csv"), read("reference/dune_env.csv").Management)
    close(fit.constrained.inertias, [0.3186288, 0.1824720, 0.1027373], 1e-7)
    close(fit.residual.inertias[:2], [0.4473747, 0.2030030], 1e-7)


def correlations(r, a, b):
    a, b = (np.sqrt(r)[:, None] * (own - r @ own) for own in (a, b))
    return a.T @ b / np.outer(*(np.linalg.norm(own, axis=0) for own in (a, b)))


@allow_degenerate
@effort(0.7)
@given(models(), ways)
def test_the_diagnostics_follow_their_definitions(model, way):
    table, x, z = model
    with way.active():
        fit = chimap.cca(way.store(table), x, covariates=z)
        parts = fit.inertia_parts("rows"), fit.inertia_parts()
    rows, columns = masks = occupied(table)
    cells, x, z = trimmed(table), x[rows], z[rows]
    S, r = reference.residuals(cells), cells.sum(axis=1) / cells.sum()
    given_only, full = reference._hat(r, z), reference._hat(r, z, x)
    matrices = given_only @ S, (full - given_only) @ S, S - full @ S
    for side, (name, mask) in enumerate(zip(("rows", "columns"), masks, strict=True)):
        expected = np.transpose([(own**2).sum(axis=1 - side) for own in matrices])
        close(parts[side], padded(expected, mask, fill=0))
        whole = (S**2).sum(axis=1 - side)
        if fit.constrained.n_axes and (whole > 1e-9).all():
            close(fit.goodness(name)[mask, -1], expected[:, 1] / whole, 1e-6)

    fitted, averages = fit.constrained.rows.standard[rows], fit.site_scores[rows]
    close(fit.species_environment_correlations, np.diag(correlations(r, fitted, averages)), 1e-7)
    varying = np.ptp(x, axis=0) > 0
    close(fit.interset_correlations[varying], correlations(r, x[:, varying], averages), 1e-7)
    spread = (cells > 0).sum(axis=0) > 1
    tolerances = fit.tolerances()[columns]
    close(tolerances[spread] ** 2, reference.tolerances(cells[:, spread], fitted) ** 2, 1e-7)
    assert np.isnan(tolerances[~spread]).all()
    # What the predictors leave of the fitted scores lies in the span of the covariates.
    left = np.sqrt(r)[:, None] * (fitted - x @ np.nan_to_num(fit.coefficients))
    close(given_only @ left, left, 1e-6)


def test_the_diagnostics_of_a_sparse_table_stay_sparse():
    table = sparse_counts(20_000, 8000, 10)
    fit = chimap.cca(table, np.arange(20_000) % 5, covariates=np.arange(20_000))
    with far_below_dense(*table.shape):
        parts = fit.inertia_parts("rows").sum(axis=0), fit.inertia_parts().sum(axis=0)
    close(parts, [[fit.conditional_inertia, fit.constrained_inertia, fit.residual_inertia]] * 2)


def test_hills_scaling_divides_both_sides():
    table, x = counts(20, 9), np.random.default_rng(0).normal(size=(20, 2))
    fit, expected = chimap.cca(table, x), reference.cca(table, x)
    inertias = expected.constrained.inertias
    rows, columns = fit.coordinates("row_principal", hill=True)
    close(rows, expected.site_scores * np.sqrt(inertias / (1 - inertias)))
    close(columns, expected.constrained.columns.standard / np.sqrt(1 - inertias))
    close(fit.coordinates()[0], expected.site_scores)
    close(fit.coordinates(sites="fitted")[0], expected.constrained.rows.standard)
    with pytest.raises(chimap.InputError, match="below 1"):
        chimap.cca(np.eye(3), [0, 0, 1]).coordinates(hill=True)


def test_the_frames_and_the_summary(dune):
    close(dune.to_frame()["explained"].sum(), dune.r2)
    assert dune.to_frame(of="columns").loc["Achimill", "tolerance_2"] == dune.tolerances()[0, 1]
    close(dune.to_frame(of="rows")["site_score_1"], dune.site_scores[:, 0])
    assert dune.to_frame(of="predictors")["coefficient_1"].iloc[0] == dune.coefficients[0, 0]
    summary = dune.summary()
    assert f"R2 {dune.r2:.4f}, adjusted {dune.adjusted_r2(0):.3f}" in summary
    assert f"{dune.residual.inertias[0]:.6f}" in summary.partition("Residual axes")[2]


def test_a_model_without_axes_or_residual_has_them_too():
    for predictors in (pd.Series([1.0] * 4), list("abcd")):
        fit = chimap.cca(counts(4, 5), predictors)
        assert fit.goodness().shape == fit.tolerances().shape == (5, fit.constrained_df)
        assert len(fit.to_frame()) == fit.constrained_df
        assert "R2" in fit.summary()
