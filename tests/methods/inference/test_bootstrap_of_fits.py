import numpy as np
import pandas as pd
import pytest
from scipy.linalg import orthogonal_procrustes

import chimap
from checks import close, same_fit
from chimap import InputError, reference
from containers import attempt
from tables import T, answers, counts, labelled

SURVEY = pd.DataFrame(answers(300, 5, levels=3), [f"r{i}" for i in range(300)], list("abcde"))
DRAWS = {"n_resamples": 19, "rng": 1}


@pytest.mark.parametrize("gamma", [1, 0.3, 0])
def test_a_fit_of_a_table_lends_its_gamma_and_leaves_out_its_supplementary_points(gamma):
    active = labelled(9 * counts(9, 5))
    whole = labelled(np.pad(active, (0, 1), constant_values=1)).assign(kind=list("ab") * 5)
    fit = chimap.ca(
        whole, gamma=gamma, supplementary_rows="r9", supplementary_columns="f", supplementary="kind"
    )
    expected = chimap.bootstrap(active, gamma=gamma, **DRAWS).rows.replicates
    for given in (whole, active):
        assert np.array_equal(chimap.bootstrap(given, fit=fit, **DRAWS).rows.replicates, expected)


@pytest.mark.parametrize("inertia", ["indicator", "burt", "benzecri", "greenacre"])
def test_an_mca_is_resampled_with_its_options(inertia):
    weights = np.resize([1, 2, 0.5], 300)
    options = {"inertia": inertia, "weights": weights, "exclude": [("a", 1)]}
    fit = chimap.mca(SURVEY.assign(age=range(300)), supplementary_numbers="age", **options)
    one, three = (
        chimap.bootstrap(SURVEY[::-1].assign(other=1), fit=fit, threads=k, **DRAWS) for k in (1, 3)
    )
    assert one.rows is None
    assert one.columns.labels == fit.columns.labels
    assert np.array_equal(one.columns.replicates, three.columns.replicates)
    close(one.ordination.columns.principal, fit.columns.principal[:, :2])
    close(one.ordination.eta2, fit.eta2[:, :2])
    close(one.columns.covariances[3], np.cov(one.columns.replicates[:, 3].T))
    ax, _ = attempt(fit.plot, ellipses=one)
    assert any(len(own.get_paths()) > 5 for own in ax.collections)


def test_an_array_with_supplementary_rows_and_questions_is_resampled():
    codes = SURVEY.to_numpy()
    fit = chimap.mca(codes, supplementary=[1], supplementary_rows=[0, 5])
    active = np.delete(np.delete(codes, [0, 5], axis=0), 1, axis=1)
    for given in (codes, active):
        same_fit(chimap.bootstrap(given, fit=fit, **DRAWS).ordination, reference.mca(active)[0])


def test_a_replicate_is_the_mca_of_respondents_drawn_again():
    codes = np.array([[0, 0, 0], [0, 1, 1], [1, 1, 0]])
    fit, _ = attempt(chimap.mca, codes)
    drawn = chimap.bootstrap(codes, fit=fit, n_resamples=4000, rng=0).columns.replicates
    present = np.isfinite(drawn).all(axis=(1, 2))
    assert abs(present.mean() - 6 / 27) < 0.02  # Only if all three are drawn.
    close(drawn[present], np.broadcast_to(fit.columns.principal, drawn[present].shape))


@pytest.mark.slow
def test_the_ellipses_of_categories_cover_the_population():
    population, rng = answers(400_000, 8, seed=2, levels=3), np.random.default_rng(0)
    truth, covered = chimap.mca(population, 2).columns, []
    for _ in range(120):
        sample = population[rng.integers(len(population), size=500)]
        fit = chimap.mca(sample, 2)
        weights = np.sqrt(truth.masses)[:, None]
        rotation = orthogonal_procrustes(
            weights * truth.principal, weights * fit.columns.principal
        )[0]
        ellipses, _ = attempt(
            chimap.bootstrap(sample, fit=fit, n_resamples=199, rng=rng).columns.ellipses
        )
        covered.append(ellipses.contains(truth.principal @ rotation))
    assert 0.92 < np.mean(covered) < 0.975


@pytest.mark.parametrize(
    ("fit", "words"),
    [
        (chimap.nsca(T), "non-symmetric"),
        (chimap.ca(T, power=0.5), "power"),
        (chimap.lra(T), "log-ratio"),
        (chimap.ca_freeman_tukey(T), "Freeman"),
        (chimap.ca(T, subset_rows=[0, 1, 2]), "subset correspondence analysis"),
        (chimap.jca(SURVEY, 1), "joint"),
        (chimap.class_mca(SURVEY, slice(99)), "class-specific"),
        (chimap.famd(T), "mixed data"),
        (chimap.mfa({"a": T}), "multiple factor analysis"),
        (chimap.cca(T, [1, 2, 3, 5]), "canonical"),
        (chimap.dca(counts(12, 9)), "detrended"),
    ],
)
def test_a_method_that_cannot_be_resampled_is_refused_by_name(fit, words):
    with pytest.raises(InputError, match=f"{words}.* cannot be bootstrapped"):
        chimap.bootstrap(T, fit=fit)


def test_other_data_are_refused():
    for data, fit in (
        (T + 1, chimap.ca(T)),
        (T[1:], chimap.ca(T)),
        (SURVEY.assign(a=SURVEY.a.to_numpy()[::-1]), chimap.mca(SURVEY)),
    ):
        with pytest.raises(InputError, match="the data that the fit was made of"):
            chimap.bootstrap(data, fit=fit)
    with pytest.raises(InputError, match="but the fit's is 1"):
        chimap.bootstrap(T, fit=chimap.ca(T), gamma=0)
