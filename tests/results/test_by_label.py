"""Reading results by label, and one new row by its labels."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest

import chimap
from checks import close
from chimap import InputError, reference
from tables import T, labelled

FIT, EXPECTED = chimap.ca(labelled()), reference.ca(T)
SURVEY = pd.DataFrame({"a": list("xxyyzzxy"), "b": list("ppqqxxqx"), "c": [1, 1, 1, 2, 2, 2, 2, 1]})


def test_one_point_is_found_by_its_label():
    point = FIT.rows["r2"]
    for name in ("principal", "standard", "contributions", "cos2"):
        close(getattr(point, name), getattr(EXPECTED.rows, name)[2])
    close(
        [point.mass, point.distance, point.inertia],
        [13 / 48, EXPECTED.rows.distances[2], EXPECTED.rows.inertias[2]],
    )
    assert (point.label, "r2" in FIT.rows, "a" in FIT.rows) == ("r2", True, False)
    assert list(FIT.columns) == list("abc")
    assert chimap.ca(T).rows[np.int64(3)].label == 3


def test_a_category_is_found_by_its_level_where_that_is_enough():
    columns = chimap.mca(SURVEY).columns
    assert (columns["q"].label, columns["b", "x"].label) == (("b", "q"), ("b", "x"))
    with pytest.raises(InputError, match=r"'x' could be any of \('a', 'x'\), \('b', 'x'\)"):
        columns["x"]


def test_an_unknown_label_is_a_key_error_with_a_hint():
    with pytest.raises(KeyError, match=r"^no point is labelled 'R2'; did you mean 'r2'"):
        FIT.rows["R2"]
    with pytest.raises(InputError, match="the labels start with 'r0'"):
        FIT.rows[99]


def test_one_figure_comes_as_a_frame():
    frame = FIT.columns.to_frame(of="contributions")
    assert (list(frame.index), list(frame)) == (list("abc"), [1, 2])
    close(frame, EXPECTED.columns.contributions)
    close(
        FIT.columns.to_frame(of="correlations"),
        EXPECTED.columns.principal / EXPECTED.columns.distances[:, None],
    )
    assert FIT.rows.to_frame("polars", of="principal").columns == ["label", "1", "2"]
    with pytest.raises(InputError, match="of must be one of"):
        FIT.rows.to_frame(of="masses")


def test_a_categorys_correlation_is_that_of_its_indicator():
    fit = chimap.mca(SURVEY)
    close(
        fit.columns["q"].correlations[0],
        np.corrcoef(SURVEY.b == "q", fit.rows.principal[:, 0])[0, 1],
    )


def test_the_top_contributors_come_largest_first():
    shares = pd.Series(EXPECTED.rows.contributions[:, 1], labelled().index).nlargest(2)
    found = FIT.rows.top_contributors(1, 2)
    assert list(found) == list(shares.index)
    close(list(found.values()), shares)


def test_one_new_row_may_be_a_dictionary():
    expected = reference.project_rows(T, [[5, 0, 2]])
    close(FIT.project_rows({"c": 2, "a": 5, "b": 0}).principal, expected)
    close(FIT.project_rows(Counter("aaaaacc")).principal, expected)
    column = dict(zip(FIT.rows, T[:, 0], strict=True))
    close(FIT.project_columns(column).principal, EXPECTED.columns.principal[:1])
    fit = chimap.mca(SURVEY)
    close(fit.project_rows({"c": 2, "b": "q", "a": "y"}).principal, fit.rows.principal[[3]])
    fit = chimap.cca(T, {"depth": [1, 2, 3, 5]})
    close(fit.predict({"depth": 3}), fit.constrained.rows.standard[[2]])


@pytest.mark.parametrize(
    ("fit", "row", "words"),
    [
        (FIT, {"a": 5, "b": 1}, "lacks the fitted table's column 'c'"),
        (FIT, Counter("abz"), "no column labelled 'z'"),
        (FIT, {"a": 5, "b": "many", "c": 1}, "key 'b'"),
        (chimap.ca(T), {"a": 5, "b": 1, "c": 1}, "no labels"),
        (chimap.mca(SURVEY), {"a": "x", "b": "p"}, "lack the question 'c'"),
    ],
)
def test_a_bad_dictionary_is_named(fit, row, words):
    with pytest.raises(InputError, match=words):
        fit.project_rows(row)
