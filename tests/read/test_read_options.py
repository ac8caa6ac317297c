"""Patterns, repeated labels, lines below the header, and headers that are not what they seem."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from files import CLEAN, VALUES, holds, read, refused, says, write
from samples import lines


def test_a_pattern_picks_in_the_files_order_and_a_label_is_no_pattern(tmp_path):
    path = write(tmp_path, "site,b2,a?,ab,b1\nx,1,2,3,4\ny,5,6,7,9\n")
    for chosen, labels in [
        ("b*", ("b2", "b1")),
        (["b1", "a?"], ("a?", "b1")),
        (re.compile("b$"), ("ab",)),
    ]:
        assert read(path, columns=chosen)[0].column_labels == labels
    assert read(path, drop_columns=["b[0-9]", "?b"])[0].column_labels == ("a?",)
    refused(r"no column is labelled 'c\*'", path, columns=["b*", "c*"])


@given(
    st.lists(st.tuples(st.sampled_from("xyz"), st.integers(0, 9), st.integers(0, 9)), min_size=1)
)
def test_rows_that_share_a_label_add_up(tmp_path_factory, rows):
    sums = {}
    for label, *row in rows:
        sums[label] = np.add(sums.get(label, 0), row)
    path = lines(tmp_path_factory.getbasetemp() / "repeats", [["name", "a", "b"], *rows])
    holds(read(path, sum_repeats=True)[0], list(sums.values()), list(sums), "ab")


def test_repeats_are_offered_a_sum_which_leaves_blank_labels_apart(tmp_path):
    path = write(tmp_path, "otu,genus,a,b,a\no1,x,1,2,4\no2,,3,4,0\no3,x,5,6,1\no4,,1,1,1\n")
    says(read(path, row_labels="genus")[1], "sum_repeats=True adds them up")
    table, _ = read(path, row_labels="genus", sum_repeats=True)
    holds(table, [[11, 8], [3, 4], [2, 1]], ["x", "", ""], "ab")


@pytest.mark.parametrize(
    ("between", "count"),
    [
        (",kg,kg,kg\n", 1),
        ("size,1,1,2\n", 1),
        (",,,\n", 1),
        ('"two\nlines",a,b,c\n\nunit,g,g,g\n', 3),
        ("", 0),
    ],
)
@pytest.mark.parametrize("title", ["", "A title\n\n"])
def test_lines_below_the_header_are_skipped(tmp_path, between, count, title):
    path = write(tmp_path, title + CLEAN.replace("\n", "\n" + between, 1))
    holds(read(path, skip_after_header=count)[0])
    refused("no rows", path, skip_after_header=count + 3)


@pytest.mark.parametrize("separator", [",", " ", "\t"])
@pytest.mark.parametrize("first", [[9, 4, 7], [4, 4, 7]])
def test_the_header_of_numpy_does_not_cost_the_first_column(tmp_path, separator, first):
    values = np.c_[first, np.array(VALUES)[:, 1:]]
    np.savetxt(tmp_path / "t", values, "%g", separator, header=separator.join("abc"))
    table, notices = read(tmp_path / "t")
    holds(table, values, None)
    says(notices, "was taken as data")


def test_the_first_of_some_records_is_not_offered_as_their_header(tmp_path):
    path = lines(tmp_path / "t", [[tree, plot, 7] for tree in "xy" for plot in "abc"])
    refused("records without a header; pass header=False", path)
    says(read(path, long=("x", "a"))[1], "the header looks like a record")
    holds(read(path, header=False, long=("1", "2", "3"))[0], np.full((2, 3), 7), "xy")
