"""The recoders, on the tables printed in Greenacre's lectures and on random data."""

import itertools
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import rankdata, zscore

import chimap
from checks import close, same_fit
from chimap import recode, reference
from memory import far_below_dense
from strategies import measurements
from tables import answers


def digits(text):
    return np.array([list(map(int, word)) for word in text.split()])


RATINGS = digits("2212 2225 4325 2542 4215 1415 1223 1324 3224 3552")
RANKINGS = digits("615432 523164 432516 524361 532146")
LOSSES, WINS = (
    digits("504321 412053 321405 413250 421035"),
    digits("051234 143502 234150 142305 134520"),
)
SUN = np.array(
    [
        [7.55, 0, 0.634, 0.366], [7.09, 0.003, 0.997, 0], [8.33, 0, 0, 1], [7.19, 0, 0.927, 0.073],
        [7.15, 0, 0.959, 0.041], [8.28, 0, 0.041, 0.959], [7.42, 0, 0.740, 0.260],
        [6.56, 0.182, 0.818, 0], [5.49, 0.544, 0.456, 0], [6.35, 0.253, 0.747, 0],
        [7.31, 0, 0.829, 0.171], [7.43, 0, 0.732, 0.268], [6.43, 0.226, 0.774, 0],
        [5.40, 0.574, 0.426, 0], [4.36, 0.926, 0.074, 0], [8.28, 0, 0.041, 0.959],
        [7.43, 0, 0.732, 0.268], [5.54, 0.527, 0.473, 0],
    ]
)  # fmt: skip
DOUBLERS = [
    recode.double_ranks,
    recode.double_standardized,
    lambda x: recode.double_ratings(x, 0, 200),
]


def test_the_printed_doubled_ratings():
    table = recode.double_ratings(pd.DataFrame(RATINGS, columns=list("ABCD")), 1, 5, reverse=True)
    printed = (
        "13130413 13131340 31221340 13403113 31130440 04310440 04131322 04221331 22131331 22404013"
    )
    close(table.values, digits(printed), 0)
    assert table.column_labels[:3] == ("A-", "A+", "B-")


def test_the_printed_doubled_rankings():
    table = recode.double_rankings(RANKINGS)
    close(table[:, ::2], LOSSES, 0)
    close(table[:, 1::2], WINS, 0)
    table = recode.double_rankings(pd.DataFrame(RANKINGS, range(1, 6)), by="rows")
    close(table.values, np.vstack([LOSSES, WINS]), 0)
    assert table.row_labels[4:6] == ("5-", "1+")


@pytest.mark.parametrize("by", ["columns", "rows"])
def test_consistent_paired_comparisons_are_a_ranking(by):
    pairs = list(itertools.combinations(range(6), 2))
    winners = [[min(pair, key=ranks.__getitem__) for pair in pairs] for ranks in RANKINGS]
    table = recode.paired_comparisons(winners, pairs, by)
    close(table.values, recode.double_rankings(RANKINGS, by).values, 0)
    close(table.apply(winners).values, table.values, 0)


def test_a_cycle_and_a_missing_comparison():
    pairs, winners = [("A", "B"), ("B", "C"), ("A", "C")], [["A", "B", "C"], ["A", None, "A"]]
    table = recode.paired_comparisons(winners, pairs, missing="average")
    assert table.values.tolist() == [[1] * 6, [0, 2, 1.5, 0.5, 1.5, 0.5]]


def test_the_printed_fuzzy_and_crisp_codes():
    hinges = [4.14, 7.10, 8.33]
    close(recode.fuzzy(SUN[:, 0], hinges=hinges).values, SUN[:, 1:], 5e-4)
    close(recode.fuzzy(hinges).apply(SUN[:, 0]).values, SUN[:, 1:], 5e-4)
    bands = recode.crisp(hinges).apply(SUN[:, 0]).values.argmax(axis=1) + 1
    assert "".join(map(str, bands)) == "223223221222211321"


@given(measurements(), st.sampled_from(DOUBLERS))
def test_doubled_pairs_sum_to_a_constant_and_lie_on_a_line_through_the_origin(x, double):
    table = double(x)
    sums = table[:, ::2] + table[:, 1::2]
    close(sums, np.full(x.shape, sums[0, 0]))
    assert (table[:, 1::2].argmax(axis=0) == x.argmax(axis=0)).all()
    columns = chimap.ca(table).columns
    moments = columns.masses[:, None] * columns.principal
    close(moments[::2], -moments[1::2])


@given(measurements())
def test_ranks_and_standard_scores_equal_scipys(x):
    x = np.vstack([x, x[:2]])
    close(recode.double_ranks(x)[:, 1::2], rankdata(x, axis=0) - 1, 0)
    close(recode.double_standardized(1e200 * x)[:, 1::2], (1 + zscore(x, ddof=1)) / 2)


@given(measurements(), st.integers(2, 5))
def test_fuzzy_codes_sum_to_one_and_decode_to_the_value(x, n_levels):
    table = recode.fuzzy(x, n_levels)
    codes = table.values.reshape(*x.shape, n_levels)
    hinges = np.quantile(x, np.linspace(0, 1, n_levels), axis=0).T
    close(list(table.learned.values()), hinges)
    close(codes.sum(axis=2), np.ones(x.shape))
    close((codes * hinges).sum(axis=2), x)
    crisp = recode.crisp(x, n_levels).values.reshape(codes.shape)
    assert ((crisp * codes).sum(axis=2) >= 0.5 - 1e-12).all()


@pytest.mark.parametrize("coder", [*DOUBLERS, recode.fuzzy, recode.crisp, recode.indicator])
def test_what_was_learned_applies_to_new_rows(coder):
    frame = pd.DataFrame({"x": [3.0, 1, 4, 1, 3], "y": [9.0, 2, 2, 5, 5]}, list("abcde"))
    table = pickle.loads(pickle.dumps(coder(frame)))
    new = table.apply(frame.assign(other="text").iloc[[3, 0], ::-1])
    close(new.values, table[[3, 0]], 0)
    assert (new.row_labels, new.column_labels) == (("d", "a"), table.column_labels)
    close(chimap.ca(table).project_rows(new).principal, chimap.ca(table).rows.principal[[3, 0]])


def test_new_values_beyond_the_first_ones():
    assert recode.fuzzy([1, 2, 4]).apply([-9, 9]).values.tolist() == [[1, 0, 0], [0, 0, 1]]
    assert recode.double_ranks([1, 2, 4]).apply([-9, 3, 9])[:, 1].tolist() == [0, 1.5, 2]


@pytest.mark.parametrize(
    "coder", [recode.double_ranks, recode.double_standardized, recode.fuzzy, recode.crisp]
)
def test_a_missing_value_is_refused_or_gets_the_average(coder):
    with pytest.raises(chimap.InputError, match="variable 'x' is missing in row 1"):
        coder({"x": [1, None, 2, 7]})
    table, known = coder({"x": [1, None, 2, 7]}, missing="average"), coder({"x": [1, 2, 7]})
    close(table[[0, 2, 3]], known.values)
    close(np.vstack([table[1], table.apply([np.nan])]), [known.values.mean(axis=0)] * 2)


def test_only_a_recoders_negative_cells_are_taken_as_they_are():
    x = {"x": [1, 2, 3, 9.0], "y": [4, 1, 2, 2.0]}
    table = recode.double_standardized(x)
    assert table.values.min() < 0
    mixed = recode.join(table, recode.indicator({"kind": list("abab")}))
    same_fit(chimap.ca(mixed), reference.ca(mixed))
    close(chimap.ca(table.T).inertias, reference.ca(table).inertias)
    close(chimap.distances(table, square=True).values, reference.chi_square_distances(table))
    for own in (table.values, recode.join(table, [[2], [2], [-0.1], [2]])):
        with pytest.raises(chimap.InputError, match="allow_negative"):
            chimap.ca(own)


def test_indicator_and_burt_equal_the_reference():
    survey, weights = answers(50, 4), np.arange(50.0)
    expected = np.hstack(reference.indicator(survey))
    close(recode.indicator(survey).values, expected, 0)
    close(recode.burt(survey, weights).values, expected.T * weights @ expected, 0)
    assert recode.burt(survey).row_labels == chimap.mca(survey).columns.labels
    gaps = {"q": ["a", None, "b"]}
    assert recode.indicator(gaps).column_labels[-1] == ("q", None)
    assert recode.indicator(gaps, missing="exclude").sum(axis=1).tolist() == [1, 0, 1]


def test_a_crosstab_equals_pandas_and_is_sparse_when_large():
    a, b, weights = (pd.Series(own, range(1, 201)) for own in answers(200, 3).T * 2)
    expected = pd.crosstab(a, b, weights, aggfunc="sum").fillna(0)
    table = recode.crosstab(a, b[::-1], weights[::-1])
    close(table.values, expected, 0)
    assert (table.row_labels, table.column_labels) == (tuple(expected.index), tuple(expected))
    with far_below_dense(9000, 4500):
        large = recode.crosstab(np.arange(9000), pl.Series(np.arange(9000) // 2))
    assert (sp.issparse(large.values), large.shape, large.sum()) == (True, (9000, 4500), 9000)
    assert recode.crosstab(["x", None], [1, 2]).row_labels == ("x", None)
    assert recode.crosstab(["x", None], [1, 2], missing="exclude").sum() == 1


def test_daveys_table_of_mercury_by_land_use(read):
    fish = read("hgfish.csv")
    bands = (
        recode.crisp(fish["Hg"], breaks=np.arange(1, 22) / 5),
        pd.cut(fish["Hg"], np.arange(23) / 5),
    )
    for table in (recode.crosstab(fish["LandUse"], own) for own in bands):
        assert (table.shape, (table.sum(axis=0) == 0).sum()) == ((5, 22), 12)
        with pytest.warns(chimap.ChimapWarning, match="empty"):
            assert chimap.chi2_test(table)[:2] == (pytest.approx(95.635, abs=5e-4), 36)


def test_join_matches_rows_by_label_and_applies_its_parts():
    frame = pd.DataFrame({"pet": list("dcd"), "age": [20, 30, 60]}, list("uvw"))
    table = recode.join(recode.indicator(frame[["pet"]]), recode.fuzzy(frame.age[::-1]))
    close(table.values, np.c_[[[0, 1], [1, 0], [0, 1]], np.eye(3)], 0)
    close(table.apply(frame[1:]).values, table[1:], 0)
    close(table.apply(pl.DataFrame(frame.to_dict("list"))).values, table.values, 0)
    assert sp.issparse(recode.join(table, sp.csr_array(np.eye(3))).values)


def test_join_tells_shared_labels_apart():
    table = recode.join(recode.double_ranks([1, 2, 4]), recode.double_standardized([1, 2, 4]))
    assert table.column_labels == ((0, "0-"), (0, "0+"), (1, "0-"), (1, "0+"))
    assert list(table.learned) == [(0, 0), (1, 0)]


def test_booleans_and_categorical_numbers_are_numbers():
    x = {"yes": [True, False, None], "score": pd.Categorical([1, 0, 1])}
    table = recode.double_ratings(x, 0, 1, missing="average")
    assert table[:, 1::2].tolist() == [[1, 1], [0, 0], [0.5, 1]]


def test_similarity_takes_both_forms():
    square = np.array([[0, 10, 30], [10, 0, 20], [30, 20, 0]])
    for form in (square, [10, 30, 20], np.array([10.0, 30, 20])):
        close(recode.similarity(form, 100).values, 100 - square, 0)


NAMED = pd.DataFrame({"q": [1, 8, 3], "k": [2, 2, 2], "t": [0, 0, 5]}, list("abc"))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: recode.double_ratings(NAMED, 0, 5), "variable 'q', row 'b': the rating 8 is off"),
        (lambda: recode.double_ratings(NAMED, 9, 0), "scale .* of variable 'q' must be"),
        (lambda: recode.double_ratings(NAMED, 0, 9, reverse={"Q": True}), "reverse names 'Q'"),
        (
            lambda: recode.double_rankings([[1, 2, 3], [1, 1, 3]]),
            "row 1: '1, 1, 3' is not a ranking",
        ),
        (lambda: recode.double_rankings([[1, np.nan]]), "must be complete"),
        (lambda: recode.double_ranks(NAMED), "variable 'k' is constant"),
        (lambda: recode.double_standardized(NAMED), "variable 'k' is constant"),
        (lambda: recode.double_standardized([1, np.inf]), "infinite in row 1"),
        (lambda: recode.fuzzy(NAMED[["t"]]), "variable 't' has tied hinges"),
        (lambda: recode.fuzzy(NAMED, hinges=[1, 1, 2]), "hinges of variable 'q' must be"),
        (lambda: recode.crisp({"x": ["a", "b"]}), "variable 'x' is not numeric"),
        (lambda: recode.indicator(["a", "b"]).apply(["c"]), "'c' is not a known level"),
        (lambda: recode.paired_comparisons([["C"]], [("A", "B")]), "row 0: 'C' is not a known"),
        (lambda: recode.paired_comparisons([["A"]], [("A", "A")]), "two different items"),
        (lambda: recode.crosstab([1, 2], [1]), "a has 2 records and b has 1"),
        (lambda: recode.similarity([0.5, 11, 0.2]), "row 0, column 2: .* raise the ceiling"),
        (lambda: recode.similarity([0.5, 0.2]), "not one for each pair"),
        (lambda: recode.join(NAMED, NAMED.rename({"a": "z"})), "table 1 has no row labelled 'a'"),
        (lambda: recode.join(NAMED, NAMED[:2]), "table 1 has 2 rows"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(chimap.InputError, match=message):
        call()
