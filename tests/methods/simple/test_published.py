"""Figures from the papers, and from R's ca and ade4."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx  # noqa: PT013
from scipy.stats import spearmanr

import chimap
from checks import close, close_up_to_sign
from chimap import reference
from tables import SOLVERS, mmread


def share(fit, label):
    return fit.columns.contributions_to()[fit.columns.labels.index(label)]


@pytest.mark.parametrize("solver", SOLVERS)
def test_benthos_in_the_raw_data_paper(benthos, solver, isa):
    fit, raw = chimap.ca(benthos, solver=solver), chimap.ca_raw(benthos, solver=solver)
    assert (fit.n_axes, raw.n_axes) == (12, 12)
    assert (fit.total_inertia, raw.total_inertia) == approx((0.782650, 0.972240), abs=5e-7)
    assert (fit.explained[:2].sum(), raw.explained[:2].sum()) == approx((0.5751, 0.6847), abs=5e-5)
    shares = share(fit, "Myri_ocul"), share(raw, "Myri_ocul"), share(raw, "Chae_seto")
    assert shares == approx((0.3179, 0.5697, 0.2760), abs=5e-5)
    assert chimap.ca(benthos, gamma=0.5, solver=solver).total_inertia == approx(0.799243, abs=5e-7)


@pytest.mark.parametrize("library", [chimap, reference])
def test_benthos_under_the_uniform_null(benthos, library):
    statistic, df, _ = library.chi2_test(benthos, "uniform")
    assert (statistic, df) == (approx(9328.64, abs=5e-3), 1104)


def test_raw_data_have_one_more_axis_than_profiles(benthos):
    assert (chimap.ca(benthos.T).n_axes, chimap.ca_raw(benthos.T).n_axes) == (12, 13)


def test_benthos_in_the_rare_objects_paper(benthos):
    species = chimap.ca(benthos).columns
    shares = species.contributions_to((0, 1))
    assert np.count_nonzero(shares > 1 / 92) == 10
    assert shares[shares > 1 / 92].sum() == approx(0.853, abs=5e-4)
    # As printed in Figure 2. It becomes 0.627 if rounding error splits the tied masses.
    assert spearmanr(shares, species.masses).statistic == approx(0.626, abs=5e-4)


def test_the_transition_runs_between_the_two_published_maps(benthos):
    path = chimap.transition(benthos)
    assert path.total_inertia[[0, 50, 100]] == approx([0.782650, 0.799243, 0.972240], abs=5e-7)
    assert path.inertias[[0, -1]].sum(axis=1) / path.total_inertia[[0, -1]] == approx(
        [0.5751, 0.6847], abs=5e-5
    )


@pytest.mark.parametrize("library", [chimap, reference])
def test_wildis_small_tables(library):
    close(np.asarray(library.residuals([[3, 1], [1, 0]])), [[-0.05, 0.10], [0.10, -0.20]], 1e-15)
    close(np.asarray(library.residuals([[3, 6], [1, 2]])), np.zeros((2, 2)), 1e-15)
    assert library.ca([[3, 6], [1, 2]]).n_axes == 0


@pytest.mark.parametrize("library", [chimap, reference])
def test_wildis_schlaenggli(read, library):
    fit = library.ca(read("schlaenggli_veg.csv"))
    assert (fit.total_inertia, *fit.inertias[:2]) == approx(
        (2.365455, 0.447942, 0.192199), abs=5e-7
    )


def test_daveys_mercury_bands_lose_their_empty_columns(read):
    fish = read("hgfish.csv")
    bands = pd.cut(fish["Hg"], np.arange(23) / 5)
    table = pd.crosstab(fish["LandUse"], bands, dropna=False)
    assert table.shape[1] == 22
    with pytest.warns(chimap.ChimapWarning, match="left out of the degrees of freedom"):
        test = chimap.chi2_test(table)
    assert test == (approx(95.635, abs=5e-4), 36, approx(2.62e-7, abs=5e-10))


@pytest.mark.parametrize("turned", [False, True])
def test_associated_press_gives_its_inertias_by_lanczos(data, turned, isa):
    table = mmread(data / "associated_press.mtx.gz")
    fit = chimap.ca(table.T if turned else table)
    assert (fit.n_axes, fit.diagnostics.solver) == (10, "lanczos")
    assert fit.total_inertia == approx(113.295927, abs=5e-7)
    assert fit.inertias[:3] == approx([0.467362, 0.373549, 0.320971], abs=5e-7)


@pytest.fixture(scope="module")
def from_r(data):
    return json.loads((data / "reference" / "ca.json").read_text())


def same_as_r(expected, fit, rows=(), columns=()):
    """`rows` and `columns` are supplementary points, which come first in R's tables."""
    close(fit.singular_values, expected["singular_values"], 1e-12)
    for side, parts in (("row", [*rows, fit.rows]), ("column", [*columns, fit.columns])):
        masses, distances, standard = (
            np.concatenate([getattr(part, name) for part in parts])
            for name in ("masses", "distances", "standard")
        )
        close(masses, [mass or 0 for mass in expected[f"{side}_masses"]], 1e-12)
        close(distances, expected[f"{side}_distances"], 1e-12)
        close_up_to_sign(standard, expected[f"{side}_standard"])


@pytest.mark.parametrize("solver", SOLVERS)
class TestAgainstR:
    @pytest.mark.parametrize("name", ["smoke", "author"])
    def test_simple_ca(self, from_r, read, solver, name):
        same_as_r(from_r[name], chimap.ca(read(f"reference/{name}.csv"), solver=solver))

    def test_a_supplementary_row(self, from_r, read, solver):
        smoke = read("reference/smoke.csv")
        fit = chimap.ca(smoke.iloc[1:], solver=solver)
        same_as_r(from_r["smoke_first_row_supplementary"], fit, [fit.project_rows(smoke.iloc[:1])])

    def test_a_supplementary_column(self, from_r, read, solver):
        smoke = read("reference/smoke.csv")
        fit = chimap.ca(smoke.iloc[:, 1:], solver=solver)
        extra = fit.project_columns(smoke.iloc[:, :1])
        same_as_r(from_r["smoke_first_column_supplementary"], fit, columns=[extra])

    def test_a_subset(self, from_r, read, solver):
        fit = chimap.ca(read("reference/author.csv"), subset_columns=list("aeiou"), solver=solver)
        same_as_r(from_r["author_vowels_subset"], fit)

    def test_non_symmetric_ca(self, from_r, read, solver):
        fit = chimap.nsca(read("reference/smoke.csv"), solver=solver)
        close(fit.inertias, from_r["smoke_nsca"]["inertias"], 1e-14)
        close_up_to_sign(fit.rows.principal, from_r["smoke_nsca"]["row_principal"])
