import numpy as np
import pytest
from scipy import stats
from scipy.linalg import orthogonal_procrustes

import chimap
from checks import close, same_fit
from chimap import reference
from memory import far_below_dense
from tables import STORAGES, T, counts, labelled, population, sparse_counts


def stacked(fit, weighted=False):
    sides = fit.rows, fit.columns
    return np.vstack([side.principal * side.masses[:, None] ** (weighted / 2) for side in sides])


@pytest.mark.parametrize("values", [(0.25, 0.15, 0), (0.2, 0.2, 0), (0.22, 0.17, 0.04)], ids=str)
def test_95_percent_ellipses_cover_the_true_map_95_percent_of_the_time(values):
    chances, rng = population(*values), np.random.default_rng(1)
    truth, covered = reference.ca(chances, 2), []
    for _ in range(120):
        result = chimap.bootstrap(
            rng.multinomial(8000, chances.ravel()).reshape(6, 8), n_resamples=200, rng=rng
        )
        turn = orthogonal_procrustes(stacked(truth, True), stacked(result.ordination, True))[0]
        for side, true in ((result.rows, truth.rows), (result.columns, truth.columns)):
            covered.extend(side.ellipses(0.95).contains(true.principal @ turn))
    assert 0.925 < np.mean(covered) < 0.975


@pytest.mark.parametrize(
    "values", [(0.17, 0.17, 0), (0.2, 0.12, 0.12)], ids=["first two", "with the third"]
)
def test_axes_that_flip_and_swap_do_not_inflate_the_ellipses(values):
    """A row's profile has a variance of about 1 / (its total) on each axis."""
    table = np.rint(1e6 * population(*values))
    result = chimap.bootstrap(table, rng=2)
    variances = np.diagonal(result.rows.covariances, axis1=1, axis2=2)
    assert (variances * table.sum(axis=1)[:, None]).max() < 1.5
    close(result.rows.replicates.mean(axis=0), result.ordination.rows.principal, 1e-3)


def test_replicates_are_multinomial():
    """In a 2 x 2 table the rows' coordinates give the singular value, which is |phi|."""
    table = np.array([[30, 10], [12, 25]])
    rows = chimap.bootstrap(table, n_resamples=4000, rng=3).rows.replicates[:, :, 0]
    drawn = np.random.default_rng(3).multinomial(77, table.ravel() / 77, 4000).reshape(-1, 2, 2)
    inertias = [reference.ca(one).total_inertia for one in drawn]
    assert stats.ks_2samp(np.round(-rows.prod(axis=1), 9), np.round(inertias, 9)).pvalue > 1e-3


@pytest.mark.parametrize("gamma", [1.0, 0.0])
def test_the_same_seed_gives_the_same_replicates(gamma, isa):
    table = counts(14, 20)
    first = chimap.bootstrap(table, 3, n_resamples=200, gamma=gamma, rng=4, threads=1)
    same_fit(first.ordination, reference.ca(table, gamma=gamma))
    assert first.columns.replicates.shape == (200, 20, 3)
    other = chimap.bootstrap(table, 3, n_resamples=200, gamma=gamma, rng=4, threads=3)
    assert np.array_equal(other.rows.replicates, first.rows.replicates, equal_nan=True)
    for store in STORAGES.values():
        other = chimap.bootstrap(store(table), 3, n_resamples=5, gamma=gamma, rng=4)
        close(other.columns.replicates, first.columns.replicates[:5])


def test_a_rare_point_is_described_by_the_draws_that_have_it():
    table = labelled(np.vstack([T * 5, [0, 1, 0], [0, 0, 0]]))
    with pytest.warns(chimap.ChimapWarning, match="'r5' is empty"):
        rows = chimap.bootstrap(table, n_resamples=2000, rng=5).rows
    present = ~np.isnan(rows.replicates[:, :, 0])
    close(present.mean(axis=0), [1, 1, 1, 1, 1 - np.exp(-1), 0], 0.04)
    for i in range(5):
        close(rows.covariances[i], np.cov(rows.replicates[present[:, i], i].T), 1e-12)
    with pytest.warns(chimap.ChimapWarning, match="^row 'r4' has under 20 individuals"):
        ellipses = rows.ellipses()
    assert ellipses.labels[5] == "r5"
    assert np.isnan(ellipses.radii[5]).all()
    assert not ellipses.contains((0, 0))[5]


@pytest.mark.filterwarnings("ignore:.*disconnected:chimap.ChimapWarning")
def test_a_sparse_table_is_resampled_sparse():
    table = sparse_counts(20_000, 5000, 12)
    with far_below_dense(*table.shape):
        chimap.bootstrap(table, n_resamples=2, rng=6, threads=2)


def test_the_replicates_of_a_sparse_table_follow_its_map():
    table = sparse_counts(1500, 700, 40)
    result = chimap.bootstrap(table, 4, n_resamples=6, rng=6)
    moved = np.nanmean(result.rows.replicates, axis=0).ravel()
    assert np.corrcoef(moved, result.ordination.rows.principal.ravel())[0, 1] > 0.9


def test_an_outline_is_where_the_mahalanobis_distance_reaches_its_quantile():
    rows = chimap.bootstrap(counts(6, 9, mean=20), 3, rng=7).rows
    with pytest.warns(chimap.ChimapWarning, match="axes 3 and 1 is unstable"):
        ellipses = rows.ellipses(0.9, axes=(2, 0))
    offsets = ellipses.outlines(17) - ellipses.centers[:, None]
    inverses = np.linalg.inv(rows.covariances[:, [2, 0]][:, :, [2, 0]])
    distances = np.einsum("ipa,iab,ipb->ip", offsets, inverses, offsets)
    close(distances, np.full((6, 17), stats.chi2.ppf(0.9, 2)))
    assert ellipses.contains(ellipses.centers + 0.999 * offsets[:, 3]).all()
    assert not ellipses.contains(ellipses.centers + 1.001 * offsets[:, 3]).any()


def test_one_axis_gives_intervals_and_none_gives_points():
    rows = chimap.bootstrap([[50, 10], [20, 40], [30, 30]], rng=8).rows
    assert rows.replicates.shape == (999, 3, 1)
    assert rows.ellipses().contains((0, 0)).tolist() == [False, False, True]
    assert not chimap.bootstrap([[30, 60], [10, 20]]).rows.ellipses().radii.any()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda rows: rows.ellipses(95), "level must be"),
        (lambda rows: rows.ellipses(axes=[0]), "two axes"),
        (lambda rows: rows.ellipses(axes=[0, 2]), "n_axes of 2"),
        (lambda rows: rows.ellipses().contains([1, 2, 3]), "pair"),
    ],
)
def test_bad_options_for_ellipses_are_named(call, message):
    with pytest.raises(chimap.InputError, match=message):
        call(chimap.bootstrap(10 * T, n_resamples=20, rng=0).rows)
