from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist, squareform
from scipy.stats import spearmanr

import chimap
from checks import close
from chimap import reference
from degenerate import allow_degenerate, occupied, padded, trimmed
from strategies import gammas, tables, ways
from tables import T, labelled, sparse_counts

mostly_zeros = st.dictionaries(
    st.tuples(st.integers(0, 59), st.integers(0, 119)), st.integers(1, 9), min_size=30
).map(lambda cells: sp.coo_array((list(cells.values()), np.transpose(list(cells)))).toarray() / 1)
any_tables = tables | mostly_zeros
powers = st.sampled_from([1, 0.25, 0, 2])


def raised(table, power):
    return np.where(table > 0, table**power, 0)


@allow_degenerate
@given(any_tables, ways, powers, gammas)
def test_chi_square_distances_equal_the_reference(table, way, power, gamma):
    options = {"power": power, "gamma": gamma, "threads": way.threads}
    with way.active():
        rows = chimap.distances(way.store(table), square=True, **options)
        columns = chimap.distances(way.store(table), of="columns", **options)
    cells, (i, j) = raised(trimmed(table, gamma), power), occupied(table, gamma)
    between_rows = padded(reference.chi_square_distances(cells, gamma=gamma), i, i)
    np.fill_diagonal(between_rows, 0)
    close(rows.values, between_rows, 1e-12)
    between_columns = squareform(pdist(reference.ca(cells, gamma=gamma).columns.principal))
    close(columns, squareform(padded(between_columns, j, j), checks=False), 1e-10)


@allow_degenerate
@given(any_tables, ways, powers)
def test_bray_curtis_equals_the_reference(table, way, power):
    with way.active():
        rows = chimap.distances(way.store(table), "braycurtis", power=power, threads=way.threads)
        columns = chimap.distances(
            way.store(table), "braycurtis", of="columns", power=power, square=True
        )
    with np.errstate(invalid="ignore"):  # Two empty points are 0 apart.
        close(rows, np.nan_to_num(pdist(raised(table, power), "braycurtis")), 1e-13)
        close(columns.values, np.nan_to_num(reference.bray_curtis(raised(table, power).T)), 1e-13)


@pytest.mark.parametrize("total", [1e4, 2**31 - 1, 2**31, 1e12])
def test_bray_curtis_of_counts_on_both_sides_of_32_bits(total, isa):
    table = np.random.default_rng(0).multinomial(int(total), np.full(110, 1 / 110), 53)
    table[0] = table[1]
    close(chimap.distances(table, "braycurtis"), pdist(table.astype(float), "braycurtis"), 1e-15)


@allow_degenerate
@given(any_tables, ways)
def test_contributions_are_each_columns_part_of_all_the_squared_distances(table, way):
    scaled = reference.profiles(trimmed(table)) / np.sqrt(trimmed(table).sum(axis=0))
    parts = padded(((scaled[:, None] - scaled) ** 2).sum(axis=(0, 1)), table.any(axis=0), fill=0)
    expected = parts / parts.sum() if parts.sum() > 1e-25 else 0 * parts
    close(chimap.distance_contributions(way.store(table)), expected, 1e-12)


@pytest.mark.parametrize("width", [4, 400], ids=["dense", "sparse"])
@pytest.mark.parametrize("metric", ["chisquare", "braycurtis"])
def test_near_twins_keep_their_digits(width, metric):
    table = np.zeros((30, width))
    table[3:, 3:] = np.arange(27)[:, None] == np.arange(width - 3) % 27
    table[3:, 0], table[:3, :3] = 1, 2**40
    table[2, :2] += 1, -1
    exact = 1 / 3 / 2**40 * (1 if metric == "braycurtis" else np.sqrt(6))
    assert chimap.distances(table, metric)[:2] == pytest.approx([0, exact], rel=1e-3, abs=0)


def test_many_points_on_threads(isa):
    table = sparse_counts(700, 210, 60).toarray()
    close(chimap.distances(table, "braycurtis", threads=3), pdist(table, "braycurtis"), 1e-14)
    table = sparse_counts(700, 900, 9)
    close(
        chimap.distances(table, "braycurtis", threads=3),
        pdist(table.toarray(), "braycurtis"),
        1e-14,
    )


def test_empty_rows_have_no_profile_but_do_have_a_dissimilarity():
    table = labelled(np.pad(T, ((0, 2), (0, 1))))
    with pytest.warns(chimap.ChimapWarning, match="rows 'r4', 'r5' are empty .* NaN distances"):
        square = chimap.distances(table, square=True)
    close(square[:4, :4], reference.chi_square_distances(T))
    assert np.isnan(square[4, [0, 5]]).all()
    assert square.column_labels == tuple(table.index)
    assert squareform(chimap.distances(table, "braycurtis"))[4].tolist() == [1, 1, 1, 1, 0, 0]
    with pytest.warns(chimap.ChimapWarning, match="left out"):
        close(chimap.distance_contributions(table), [*chimap.distance_contributions(T), 0])


def test_the_lectures_chain_from_fourth_roots_to_a_map():
    counts = pd.read_csv(Path(__file__).parents[3] / "examples" / "north_sea.csv", index_col=0)
    apart = chimap.distances(counts, "braycurtis", of="columns", power=0.25, square=True)
    frame = 100 * apart.to_frame()
    pairs = [("1", "2"), ("2", "4"), ("3", "R1"), ("R1", "R2")]
    assert [frame.loc[pair] for pair in pairs] == pytest.approx(
        [11.94, 3.31, 27.86, 11.34], abs=5e-3
    )
    fit = chimap.ca(chimap.recode.similarity(apart))
    assert fit.rows.labels == tuple(counts)
    close(fit.inertias, reference.ca(1 - reference.bray_curtis(counts.T**0.25)).inertias)


def test_benthos_in_the_rare_objects_paper(benthos):
    shares = chimap.distance_contributions(benthos)
    assert (shares > 1 / 92).sum() == 18
    assert shares[shares > 1 / 92].sum() == pytest.approx(0.762, abs=5e-4)
    assert spearmanr(shares, benthos.sum()).statistic == pytest.approx(0.637, abs=5e-4)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (
            labelled(T - [2, 0, 0]),
            {"metric": "braycurtis"},
            "row 'r2', column 'a': the cell is negative",
        ),
        (T, {"metric": "euclidean"}, "metric must be"),
        (T, {"power": -1}, "power must be"),
        (T, {"metric": "braycurtis", "gamma": 0}, "chi-square distance only"),
        (np.broadcast_to(1.0, (3_000_000, 1)), {}, "needs .* GB"),
    ],
)
def test_bad_input_is_named(table, options, message):
    with pytest.raises(chimap.InputError, match=message):
        chimap.distances(table, **options)
