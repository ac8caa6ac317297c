import numpy as np
import pytest
from hypothesis import given

import chimap
from checks import close
from chimap import InputError
from strategies import effort, seeds
from tables import T, answers, counts


def covariance(ellipses, k):
    cosine, sine = np.cos(ellipses.angles[k]), np.sin(ellipses.angles[k])
    axes = np.array([[cosine, -sine], [sine, cosine]]) * ellipses.radii[k]
    return axes @ axes.T


def test_a_management_of_the_dune_meadows_has_vegans_ellipse(read):
    fit, sites = chimap.ca(read("reference/dune.csv")), read("reference/dune_env.csv")
    found, sigma = chimap.group_ellipses(fit, sites.Management, "spread"), fit.singular_values[:2]
    k = found.labels.index("BF")  # vegan's sites are in standard coordinates.
    signs = np.sign(found.centers[k])
    close(signs * found.centers[k] / sigma, [0.7257650, 0.1413207], 1e-7)
    expected = [[0.02061515, -0.01681759], [-0.01681759, 0.31488817]]
    close(covariance(found, k) / np.outer(signs * sigma, signs * sigma), expected, 1e-8)


@effort(0.2)
@given(seeds)
def test_each_kind_is_its_multiple_of_numpys_covariance(seed):
    fit, groups = chimap.ca(counts(24, 6, seed)), np.arange(24) % 3
    xy, weights = fit.rows.principal[groups == 1][:, [2, 0]], fit.rows.masses[groups == 1]
    biased, unbiased = (np.cov(xy.T, aweights=weights, ddof=own) for own in (0, 1))
    of_mean = -2 * np.log(0.05) * unbiased * ((weights / weights.sum()) ** 2).sum()
    for kind, expected in {
        "concentration": 4 * biased,
        "spread": unbiased,
        "mean": of_mean,
    }.items():
        found = chimap.group_ellipses(fit, groups, kind, axes=(2, 0))
        close(covariance(found, 1), expected)
        close(found.centers[1], np.average(xy, 0, weights))


def test_the_ellipse_of_a_mean_covers_the_truth_at_its_level():
    fit = chimap.mca(answers(60_000, 9), 2)
    groups = np.random.default_rng(0).integers(1000, size=60_000)
    ellipses = chimap.group_ellipses(fit, groups, "mean")
    assert 0.92 < ellipses.contains((0, 0)).mean() < 0.965  # With 60 members each.


def test_a_group_of_one_has_no_spread_and_a_row_without_a_group_is_left_out():
    found = chimap.group_ellipses(chimap.ca(T), ["a", None, "b", "b"], "mean")
    assert found.labels == ("a", "b")
    assert np.isnan(found.radii[:, 0]).tolist() == [True, False]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"kind": "sd"}, "kind must be"),
        ({"level": 95}, "level must be"),
        ({"axes": [0]}, "two axes"),
    ],
)
def test_bad_input_is_named(options, words):
    with pytest.raises(InputError, match=words):
        chimap.group_ellipses(chimap.ca(T), list("aabb"), **options)


def test_a_concentration_ellipse_holds_the_published_share_of_a_normal_cloud():
    ellipses = chimap.group_ellipses(chimap.mca(answers(40, 4)), np.arange(40) % 2)
    assert round(100 * ellipses.level, 2) == 86.47
