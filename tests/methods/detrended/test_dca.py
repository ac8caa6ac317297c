"""Detrended CA, and the downweighting of rare species."""

import json

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import block_diag

import chimap
from checks import close
from chimap import recode, reference
from degenerate import allow_degenerate, occupied, padded, trimmed
from memory import far_below_dense
from strategies import effort, seeds, tables, ways
from tables import STORAGES, T, counts, labelled, sparse_counts, transect

FIGURES = """row_scores column_scores origin lengths eigenvalues additive_inertias decorana_values
    total_inertia""".split()  # noqa: SIM905
INERTIAS = "eigenvalues", "additive_inertias"
SETTINGS = {
    "default": {},
    "downweighted": {"downweight": True},
    "not_rescaled": {"rescalings": 0},
    "ten_segments": {"segments": 10},
}
allow_few_axes = pytest.mark.filterwarnings("ignore:the table has .* ax[ie]s:chimap.ChimapWarning")


def same_dca(actual, expected, tolerance=1e-7):
    for name in FIGURES:
        close(getattr(actual, name), getattr(expected, name), tolerance)


@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize("name", ["dune", "varespec"])
def test_it_agrees_with_vegan_to_within_vegans_stopping_error(data, read, name, setting):
    expected = json.loads((data / "reference" / "dca.json").read_text())[name][setting]
    fit = chimap.dca(read(f"reference/{name}.csv"), **SETTINGS[setting])
    for figure, values in expected.items():
        tolerance = 1e-8 if figure == "decorana_values" else 1e-4 if figure in INERTIAS else 1e-3
        close(getattr(fit, figure), values, tolerance)


@pytest.mark.parametrize(
    ("name", "options", "lengths"),
    [
        ("dune", {}, [3.700371, 3.116633, 1.300547, 1.478884]),
        ("dune", {"downweight": True}, [3.547797, 2.782692, 1.488124, 1.246327]),
        ("dune", {"rescalings": 0}, [3.737868, 3.726041, 1.568955, 1.423035]),
        ("varespec", {}, [2.816052, 2.205402, 1.546503, 1.648640]),
    ],
)
def test_the_axis_lengths_are_vegans(read, name, options, lengths):
    close(chimap.dca(read(f"reference/{name}.csv"), **options).lengths, lengths, 2e-4)


def test_the_axis_lengths_of_the_vltava_valley(data):
    table = np.log1p(chimap.read_table(data / "as_saved" / "vltava-spe.txt"))
    close(chimap.dca(table).lengths, [4.544585, 3.542620, 2.920784, 2.972573], 2e-4)


@effort(0.5)
@given(
    seeds,
    st.sampled_from([(30, 20), (15, 60), (120, 90)]),
    ways,
    st.integers(10, 46),
    st.integers(0, 5),
    st.sampled_from([0.0, 2.5]),
    st.booleans(),
)
def test_it_is_the_reference(seed, shape, way, segments, rescalings, shortest, downweight):
    table = counts(*shape, seed) if seed % 2 else transect(*shape, seed)
    options = {"segments": segments, "rescalings": rescalings, "shortest": shortest}
    with way.active() as how:
        fit = chimap.dca(way.store(table), downweight=downweight, threads=how["threads"], **options)
    same_dca(fit, reference.dca(reference.downweight(table) if downweight else table, **options))


@allow_few_axes
@allow_degenerate
@given(tables, ways, st.booleans())
def test_its_identities_hold_for_any_table(table, way, downweight):
    with way.active():
        fit = chimap.dca(way.store(table), downweight=downweight)
        placed = fit.project_rows(way.store(table))
    rows, columns = occupied(table)
    weighted = reference.downweight(trimmed(table)) if downweight else trimmed(table)
    plain, k = reference.ca(weighted), fit.n_axes
    first = plain.inertias[0] if plain.n_axes and plain.inertias[0] > 1e-7 else 0
    close(fit.decorana_values[0], first)
    close(fit.total_inertia, plain.total_inertia)
    averages = reference.profiles(weighted) @ fit.column_scores[columns]
    close(fit.row_scores, padded(averages, rows))
    close(placed, fit.row_scores)
    close(fit.origin, plain.rows.masses @ averages)
    close(fit.lengths, np.ptp(averages, axis=0))
    assert np.isnan(fit.column_scores[~columns]).all()
    assert (np.diff(fit.decorana_values) <= 1e-9).all()
    assert (fit.decorana_values[:k] > 0).all()
    assert not averages[:, k:].any()
    assert fit.additive_inertias.sum() <= plain.inertias[:4].sum() + 1e-9
    close(
        averages.min(axis=0) * (np.maximum(fit.decorana_values, fit.eigenvalues) <= 0.999),
        np.zeros(4),
    )


def test_sites_of_one_species_leave_their_segments_blank():
    table = transect(14, 12)
    table[[0, 5, -1]] = 0
    table[[0, 5, -1], [0, 4, -1]] = 3, 1, 7
    same_dca(chimap.dca(table), reference.dca(table))


@pytest.mark.parametrize("unit", [1e-200, 1e-9, 1e250])
def test_it_does_not_depend_on_the_unit_or_the_order(unit):
    table, rng = transect(60, 40), np.random.default_rng(0)
    rows, columns = rng.permutation(60), rng.permutation(40)
    fit = chimap.dca(table, downweight=True)
    other = chimap.dca(unit * table[np.ix_(rows, columns)], downweight=True)
    close(other.row_scores, fit.row_scores[rows], 1e-7)
    close(other.column_scores, fit.column_scores[columns], 1e-7)


def test_a_species_of_tiny_mass_keeps_its_place():
    table = transect(150, 120)
    rare = np.c_[table, 1e-14 * table[:, 30]]
    scores = chimap.dca(rare).column_scores
    close(scores[-1], scores[30], 1e-8)


@pytest.mark.parametrize("density", [1, 5], ids=["narrow copy", "sparse copy"])
@pytest.mark.slow
def test_a_large_table_is_the_reference_on_any_threads(density):
    table = transect(1200, 900) * (np.arange(900) % density == np.arange(1200)[:, None] % density)
    table[:, ::50] += transect(1200, 18)
    expected = reference.dca(table, rescalings=1)
    for store, threads in ((np.array, 1), (np.asfortranarray, 2), (sp.csr_array, 2)):
        same_dca(chimap.dca(store(table), rescalings=1, threads=threads), expected, 1e-6)


@allow_few_axes
@pytest.mark.parametrize("profiles", [1, 2, 3])
def test_a_large_table_of_few_profiles_has_zeros_where_nothing_is_left(profiles):
    table = (
        np.repeat(counts(3, 200)[:profiles] + 1, 100, axis=0)
        * np.arange(1, 100 * profiles + 1)[:, None]
    )
    fit = chimap.dca(table)
    close(fit.decorana_values[0], reference.ca(table).inertias[:1].sum())
    assert fit.n_axes < profiles + (profiles == 3)


def test_a_sparse_table_stays_sparse():
    table = sparse_counts(30_000, 8000, 12)
    with far_below_dense(*table.shape):
        fit = chimap.dca(table, downweight=True)
        weighted = recode.downweight(table)
    close(fit.decorana_values[0], chimap.ca(weighted, 1).inertias[0])


@allow_degenerate
def test_an_axis_with_no_variance_within_sites_is_not_rescaled():
    # With three groups, one contrast is left after axis 1. With more, rounding would choose.
    fit = chimap.dca(np.eye(4, 3) * [20, 1, 20])
    assert 0 < fit.decorana_values[3] < fit.decorana_values[2] < 0.999
    close(fit.column_scores.T, [[1, -20 / 21, -20 / 21], *3 * [[0, 1, -1 / 20]]])
    close(fit.row_scores[:3], fit.column_scores)


def test_a_disconnected_table_warns_and_is_not_rescaled():
    with pytest.warns(chimap.ChimapWarning, match="2 disconnected groups"):
        fit = chimap.dca(block_diag(transect(20, 15), transect(9, 8)))
    close([fit.decorana_values[0], np.abs(fit.column_scores[:, 0]).max(), fit.origin[0]], [1, 1, 0])


@pytest.mark.parametrize(
    ("table", "axes"), [(np.outer([1, 2, 3], [4, 5]), "no axis"), ([[3, 1], [1, 3]], "only 1 axis")]
)
def test_a_small_table_gives_the_axes_that_exist(table, axes):
    with pytest.warns(chimap.ChimapWarning, match=f"has {axes}, as it has too few sites"):
        fit = chimap.dca(table)
    assert fit.n_axes == (axes != "no axis")
    assert axes in fit.summary()
    assert fit.plot() is not None
    assert not fit.row_scores[:, 1:].any()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"segments": 9}, "segments.*10"),
        ({"segments": 47}, "segments must be from 10 to 46"),
        ({"segments": 26.0}, "segments must be a whole number"),
        ({"rescalings": -1}, "rescalings"),
        ({"rescalings": 10**30}, "rescalings must be from 0 to 1000"),
        ({"shortest": np.nan}, "shortest must be a finite number"),
        ({"downweight": "yes"}, "downweight must be True or False"),
        ({"empty": "raise"}, "column 'd': it is empty"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(chimap.InputError, match=message):
        chimap.dca(labelled(np.c_[T, np.zeros(4)]), **options)


@pytest.mark.parametrize("function", [chimap.dca, recode.downweight])
def test_a_negative_cell_is_named(function):
    with pytest.raises(chimap.InputError, match="row 'r1', column 'b': the cell is negative"):
        function(labelled(np.where(T == 7, -1, T)))


def test_new_sites_are_matched_by_label_and_their_gaps_are_named():
    table = labelled(np.c_[transect(12, 8), np.zeros(12)])
    with pytest.warns(chimap.ChimapWarning, match="column 'i' is empty"):
        fit = chimap.dca(table, downweight=True)
    close(fit.project_rows(table.iloc[:, ::-1]), fit.row_scores)
    close(fit.project_rows(table.iloc[3]), fit.row_scores[3:4])
    with pytest.warns(chimap.ChimapWarning, match="new counts in column 'i' were left out"):
        close(fit.project_rows(table.assign(i=4).iloc[:, ::-1]), fit.row_scores)
    with pytest.warns(chimap.ChimapWarning, match="row 'r0' is empty"):
        assert np.isnan(fit.project_rows(0 * table[:1])).all()
    with pytest.raises(chimap.InputError, match="lacks the fitted table's column 'a'"):
        fit.project_rows(table.drop(columns="a"))


def test_its_frames_have_the_labels():
    fit = chimap.dca(labelled(transect(12, 8)))
    close(fit.to_frame()["length"], fit.lengths)
    assert fit.to_frame(of="rows").loc["r3", "score_2"] == fit.row_scores[3, 1]
    assert fit.to_frame("polars", of="columns")["label"].to_list() == list("abcdefgh")


@given(tables, st.sampled_from(list(STORAGES)), st.floats(1, 20))
def test_downweighting_is_the_reference(table, storage, fraction):
    stored = STORAGES[storage](table)
    weighted = recode.downweight(stored, fraction)
    expected = padded(reference.downweight(trimmed(table), fraction), *occupied(table), fill=0)
    close(np.asarray(weighted), expected)
    close(np.asarray(weighted.apply(stored)), expected)
    assert sp.issparse(weighted.values) == sp.issparse(stored)


@pytest.mark.parametrize("store", [np.array, sp.csc_array])
def test_a_downweighting_is_saved_and_serves_new_rows_by_label(tmp_path, store):
    cells, names = transect(12, 8), list("abcdefgh")
    recode.downweight(chimap.Table(store(cells), None, names), 1.2).save(tmp_path / "w.npz")
    loaded, expected = chimap.load(tmp_path / "w.npz"), reference.downweight(cells, 1.2)
    close(np.asarray(loaded.apply(pd.DataFrame(cells, columns=names).iloc[:, ::-1])), expected)
    close(list(loaded.learned.values()), expected.sum(axis=0) / cells.sum(axis=0))
    close(chimap.cca(loaded, range(12)).total_inertia, reference.ca(expected).total_inertia)
    with pytest.raises(chimap.InputError, match="fraction must be a finite number of at least 1"):
        recode.downweight(cells, 0.2)
