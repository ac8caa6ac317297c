"""Ellipses that cover the truth too seldom come with a warning, and the others without."""

import json
import warnings

import numpy as np
import pytest
from matplotlib.collections import LineCollection
from scipy.linalg import orthogonal_procrustes

import chimap
from checks import close
from chimap import reference
from tables import STORAGES, T, labelled, population

RARE = labelled(np.array([[80, 20, 40, 9], [30, 70, 40, 9], [0, 19, 0, 0], [10, 5, 4, 1]]))


def said(call, *arguments, **options):
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always")
        call(*arguments, **options)
    assert all(own.category is chimap.ChimapWarning and own.filename == __file__ for own in seen)
    return [str(own.message) for own in seen]


def resampled(values, n_axes=2, **options):
    """The rows have equal totals, so that the singular values are near `values` for any gamma."""
    table = np.rint(8000 * reference.profiles(population(*values)))
    return chimap.bootstrap(table, n_axes, n_resamples=300, rng=0, **options)


def saved(result, folder, early=False):
    """Saved and loaded; `early` leaves only the members that release 0.1.0 wrote."""
    result.save(path := folder / "draws.npz")
    with np.load(path) as file:
        assert json.loads(file["chimap"].tobytes())["format_version"] == 1
        later = ("totals", "spare", "mixing") if early else ()
        arrays = {name: file[name] for name in file if name.split("/")[-1] not in later}
    np.savez(path, **arrays)
    return chimap.load(path)


@pytest.mark.parametrize("gamma", [1.0, 0.3, 0.0])
def test_points_of_under_20_individuals_are_named_once(gamma, tmp_path):
    fresh = chimap.bootstrap(RARE, 3, n_resamples=50, gamma=gamma, rng=0)
    for result in (fresh, saved(fresh, tmp_path), saved(fresh, tmp_path, early=gamma > 0)):
        for call, names in (
            (result.rows.ellipses, "row 'r2' has"),
            (result.columns.ellipses, "column 'd' has"),
            (result.plot, "row 'r2' and column 'd' have"),
        ):
            rare = [text.partition(" under 20")[0] for text in said(call) if "under 20" in text]
            assert rare == [names]
    assert "column" not in said(fresh.plot, show="rows")[0]


@pytest.mark.parametrize("storage", STORAGES)
def test_individuals_are_counted_in_every_storage(storage):
    result = chimap.bootstrap(STORAGES[storage](RARE.to_numpy(float)), n_resamples=9, rng=0)
    assert said(result.plot)[0].startswith("row 2 and column 3 have under 20")


def test_an_empty_row_of_raw_data_has_a_place_and_so_is_named():
    result = chimap.bootstrap(np.vstack([10 * T, [0, 0, 0]]), 3, gamma=0, rng=0)
    assert said(result.rows.ellipses)[0].startswith("row 4 has under 20")


def test_the_ellipses_of_rare_points_are_dotted_and_explained():
    result = chimap.bootstrap(RARE, n_resamples=99, rng=0)
    with pytest.warns(chimap.ChimapWarning):
        ax, rows = result.plot(), result.rows.ellipses().outlines(60)
    drawn = [own for own in ax.collections if isinstance(own, LineCollection)]
    assert [own.get_linestyle()[0][1] is None for own in drawn] == [True, False, True, False]
    close(drawn[0].get_segments(), rows[[0, 1, 3]])
    close(drawn[1].get_segments(), rows[[2]])
    legend = [text.get_text() for text in ax.get_legend().get_texts()]
    assert legend == ["unreliable: under 20 individuals"]


@pytest.mark.parametrize("gamma", [1.0, 0.5, 0.0])
def test_a_plane_is_unstable_if_its_last_axis_is_close_to_the_next(gamma, tmp_path):
    unstable = resampled((0.2, 0.12, 0.115), gamma=gamma)
    (text,) = said(unstable.plot)
    assert "axes 1 and 2 is unstable: in the replicates it mixes with axis 3" in text
    assert said(saved(unstable, tmp_path).plot) == [text]
    assert said(resampled((0.17, 0.17, 0.04), gamma=gamma).plot) == []


@pytest.mark.parametrize("early", [False, True])
def test_each_plane_has_its_own_verdict(early, tmp_path):
    result = saved(resampled((0.2, 0.19, 0.06), 3), tmp_path, early)
    assert said(result.rows.ellipses) == []
    assert "mixes with axis 2" in said(result.rows.ellipses, axes=(2, 0))[0]
    assert "mixes with axis 1" in said(result.plot, axes=(1, 2))[0]
    assert said(result.plot, axes=[0])[0].startswith("axis 1 is unstable")


def test_a_single_axis_can_be_unstable():
    assert said(resampled((0.2, 0.19, 0), 1).rows.ellipses)[0].startswith("axis 1 is unstable")
    assert said(resampled((0.2, 0.1, 0), 1).plot) == []


def test_an_early_file_says_what_it_cannot_show(tmp_path):
    (text,) = said(saved(resampled((0.2, 0.12, 0.115)), tmp_path, early=True).plot)
    assert "show whether the plane of axes 1 and 2 is stable; run it again" in text
    assert said(saved(resampled((0.2, 0.12, 0.03)), tmp_path, early=True).plot) == []
    raw = saved(chimap.bootstrap(10 * T, 3, gamma=0, rng=0), tmp_path, early=True)
    for result in (raw, saved(raw, tmp_path)):
        assert "show which rows have under 20" in said(result.rows.ellipses)[-1]


def test_the_warning_fires_where_coverage_is_poor_and_seldom_where_it_is_good():
    rng, rates = np.random.default_rng(0), []
    for third in (0.0, 0.03, 0.06, 0.135, 0.14, 0.145):
        chances, covered, warned = population(0.22, 0.15, third), [], []
        truth = reference.ca(chances, 2)
        true = np.vstack([truth.rows.principal, truth.columns.principal])
        for _ in range(30):
            table = rng.multinomial(20_000, chances.ravel()).reshape(6, 8)
            result = chimap.bootstrap(table, n_resamples=99, rng=rng)
            sides = result.ordination.rows, result.ordination.columns
            weighted = np.vstack([side.masses[:, None] * side.principal for side in sides])
            turned = true @ orthogonal_procrustes(true, weighted)[0]
            with warnings.catch_warnings(record=True) as seen:
                warnings.simplefilter("always")
                covered.append(result.rows.ellipses().contains(turned[:6]))
            warned.append(bool(seen))
        rates.append((np.mean(covered), np.mean(warned)))
    good, poor = np.array(rates[:3]), np.array(rates[3:])
    assert good[:, 0].min() > 0.88
    assert good[:, 1].max() < 0.1
    assert poor[:, 0].max() < 0.8
    assert poor[:, 1].min() > 0.9
