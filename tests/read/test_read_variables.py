"""Predictors and answers: `read_variables`, survey exports, and files with typed columns."""

import datetime
import decimal
import inspect
import json
import re
import struct

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_array_equal

import chimap
from chimap import reference
from files import holds, read, refused, says, variables, write
from memory import MB, memory_below
from samples import (
    ANSWERS,
    CELLS,
    COUNTS,
    FRAME,
    ROWS,
    SURVEYS,
    lines,
    qualtrics_rows,
    surveymonkey_rows,
)

SITES = "site;ph;soil;block\nS4;7,5;clay;1\nS3;7;sand;2\nS2;6;sand;1\nS1;5;clay;2\nS0;4,5;clay;1\n"


def levels(frame):
    return {name: list(own.cat.categories) for name, own in frame.select_dtypes("category").items()}


@pytest.mark.parametrize("library", ["pandas", "polars", "pyarrow"])
def test_predictors_are_matched_by_label_in_any_library(tmp_path, library):
    sites = chimap.read_variables(write(tmp_path, SITES), drop_columns="block", library=library)
    expected = reference.cca(CELLS, np.c_[[4.5, 5, 6, 7, 7.5], [0, 0, 1, 1, 0]])
    assert chimap.cca(FRAME, sites).constrained.inertias == pytest.approx(
        expected.constrained.inertias
    )


@pytest.mark.parametrize("library", ["polars", "pyarrow"])
def test_gaps_are_missing_in_any_library(tmp_path, library):
    frame = chimap.read_variables(write(tmp_path, "a,b\n1,x\nNA,\n1,y\n"), library=library)
    assert pa.table(frame).to_pydict() == {"a": [1, None, 1], "b": ["x", None, "y"]}


def test_columns_are_categorical_on_request(tmp_path):
    path = write(tmp_path, SITES)
    assert levels(variables(path, categorical="b*")[0]) == {
        "soil": ["clay", "sand"],
        "block": ["1", "2"],
    }
    assert list(levels(variables(path, categorical=True, rows=["S1", "S2"])[0])) == [
        "ph",
        "soil",
        "block",
    ]
    refused(
        "categorical: no column is labelled 'x'", path, chimap.read_variables, categorical=["x"]
    )
    message = "line 3, column 'ph': 'acid' is not a number.* in categorical="
    refused(message, write(tmp_path, SITES.replace(";7;", ";acid;")), chimap.read_variables)


def test_counts_are_no_variables(tmp_path):
    refused("is a table of counts", COUNTS["biom json"](tmp_path / "t"), chimap.read_variables)


UNNAMED = "id,Bike,Sports,,\nr1,yes,golf,,judo\nr2,no,,polo,\nr3,yes,golf,polo,\nr4,no,,,judo\n"


def test_a_column_without_a_heading_is_never_dropped_silently(tmp_path, run):
    _, out, err = run("mca", path := write(tmp_path, UNNAMED), "--json")
    assert json.loads(out)["questions"] == [
        "Bike",
        "Sports",
        "Sports (column 4)",
        "Sports (column 5)",
    ]
    assert "no heading: column 4, column 5" in err
    says(variables(path)[1], "set aside, with values but no heading: column 4, column 5")


@pytest.mark.parametrize("kind", ["csv", "workbook", "old"])
def test_qualtrics_sets_aside_its_own_lines_and_columns(tmp_path, kind):
    rows, path = qualtrics_rows(), tmp_path / "t.xlsx"
    if kind != "csv":
        del rows[2]
    if kind == "old":
        rows[0][:3] = "V1", "V2", "V3"
        rows = [[row[2], *row[:2], *row[3:]] for row in rows]
        rows[0][:3] = "V1", "V2", "V3"
    if kind == "workbook":
        pd.DataFrame(rows).to_excel(path, header=False, index=False, engine="openpyxl")
    else:
        lines(path, rows, ",")
    frame, notices = variables(path)
    assert (list(frame), list(frame.index)) == (["Q1", "Q2"], list(ANSWERS.index))
    says(notices, "part of the header of a Qualtrics export")
    says(notices, "the survey platform's own columns: ")
    says(notices, "set aside as free text: 'Q3'")


def test_a_column_of_the_platform_is_read_if_it_is_named(tmp_path, run):
    path = SURVEYS["qualtrics"](tmp_path / "t")
    assert list(variables(path, columns=["Finished", "Q*"])[0]) == ["Finished", "Q1", "Q2"]
    found = json.loads(run("mca", path, "--use", "Q*", "--supplementary", "Finished", "--json")[1])
    assert (found["questions"], len(found["supplementary"]["labels"])) == (["Q1", "Q2"], 2)


def test_the_header_lines_may_be_dropped_by_hand(tmp_path, run):
    path = SURVEYS["qualtrics"](tmp_path / "t")
    out = run(
        "mca", path, "--drop-rows", "Start Date", '{"ImportId": "startDate"}', "R_0", "--json"
    )[1]
    assert json.loads(out)["rows"]["labels"] == list(ANSWERS.index[1:])


def test_the_grouped_columns_of_surveymonkey_are_named_by_both_lines(tmp_path):
    rows = [
        ["RespondentID", "Age?", "Sports?", "", "", "Rate:", ""],
        ["", "Open-Ended Response", "Golf", "Polo", "Other (please specify)", "Tea", "Cake"],
        *(
            [900 - k, 20 + k, "Golf" * (k % 2), "Polo" * (k < 3), "judo" * (k == 1), "good", ""]
            for k in range(7)
        ),
    ]
    frame, notices = variables(lines(tmp_path / "t", rows, ","))
    assert list(frame) == ["Age?", "Sports?: Golf", "Sports?: Polo", "Rate:: Tea", "Rate:: Cake"]
    assert (frame.index[0], frame["Sports?: Polo"].count()) == ("900", 3)
    says(notices, "free text: 'Sports?: Other (please specify)'")


@pytest.mark.parametrize("rows", [qualtrics_rows(), surveymonkey_rows()])
@pytest.mark.parametrize("count", [1, 2])
def test_an_export_without_respondents_is_refused(tmp_path, rows, count):
    refused("no rows", lines(tmp_path / "t", rows[:count], ","), chimap.read_variables)


def test_the_labels_and_missing_codes_of_spss(tmp_path):
    data = pd.DataFrame(
        {
            "CASEID": [7, 3, 5, 1],
            "agree": [2, 1, 9, 3],
            "often": [1, 2, 3, 3],
            "age": [30, 99, 41, -1],
            "hours": [4, 97, 6, 6],
            "sex": ["m", "f", "x", "f"],
            "day": [datetime.date(2024, 5, 1)] * 4,
        }
    )
    labels = {
        "agree": {1: "yes", 2: "no", 3: "no", 9: "refused"},
        "often": {1: "never", 3: "always"},
        "age": {99: "refused"},
        "hours": {97: "varies"},
        "sex": {"m": "man", "f": "woman"},
    }
    missing = {"agree": [9], "age": [99, {"lo": -9, "hi": -1}], "sex": ["x"]}
    pyreadstat.write_sav(
        data,
        tmp_path / "t",
        variable_value_labels=labels,
        missing_ranges=missing,
        variable_measure={"often": "ordinal"},
    )
    frame, notices = variables(tmp_path / "t")
    assert list(frame.index) == list("7351")
    assert levels(frame) == {
        "agree": ["yes", "no (2)", "no (3)"],
        "often": ["never", "2", "always"],
        "sex": ["woman", "man"],
        "day": ["2024-05-01"],
    }
    assert frame.isna().to_numpy().nonzero()[0].tolist() == [1, 2, 2, 3]
    assert_array_equal(frame["age"], [30, np.nan, 41, np.nan])
    says(notices, "column 'hours' was read as numbers, with those labelled 'varies'")


def test_the_extended_missing_values_of_stata(tmp_path):
    data = pd.DataFrame({"q": np.array([1, "a", 2, 1], object)})
    labels = {"q": {1: "yes", 2: "no", "a": "refused"}}
    pyreadstat.write_dta(
        data, tmp_path / "t", variable_value_labels=labels, missing_user_values={"q": ["a"]}
    )
    assert variables(tmp_path / "t")[0]["q"].cat.codes.tolist() == [0, -1, 1, 0]


@pytest.mark.parametrize(("name", "at"), [("spss", 80), ("old stata", 6)])
@pytest.mark.parametrize("claim", [10**8, 10**9])
def test_a_file_that_only_claims_many_cases_is_refused(tmp_path, name, at, claim):
    data = bytearray(SURVEYS[name](tmp_path / "t").read_bytes())
    assert struct.unpack_from("<i", data, at) == (8,)
    struct.pack_into("<i", data, at, claim)
    with memory_below(50 * MB):
        refused("limit|memory", write(tmp_path, bytes(data)), chimap.read_variables)


def test_an_spss_file_need_not_state_its_cases(tmp_path):
    pyreadstat.write_sav(pd.DataFrame({"q": [1, 2] * 5000}), path := tmp_path / "t", compress=True)
    data = bytearray(path.read_bytes())
    struct.pack_into("<i", data, 80, -1)
    assert variables(write(tmp_path, bytes(data)))[0]["q"].tolist() == [1, 2] * 5000


def test_a_parquet_file_that_unpacks_too_far_is_refused(tmp_path):
    part = pa.table({name: pa.nulls(10**7, pa.int8()) for name in "ab"})
    known = inspect.signature(pq.write_table).parameters  # Older versions have no limit to lift.
    sizes = {name: 10**8 for name in ("row_group_size", "max_rows_per_page") if name in known}
    pq.write_table(pa.concat_tables([part] * 8), tmp_path / "t", **sizes)
    with memory_below(50 * MB):
        refused("limit|memory", tmp_path / "t")


def test_the_types_of_arrow(tmp_path):
    table = pa.table(
        {
            "id": [2**60 + 1, 2**60 + 2],
            "a": [True, False],
            "b": [decimal.Decimal("1.234"), None],
            "code": ["007", "10"],
            "group": pa.array([5, 3]).dictionary_encode(),
            "tags": [[1], []],
        }
    )
    with pa.ipc.new_file(tmp_path / "t", table.schema) as file:
        file.write_table(table)
    frame, notices = variables(tmp_path / "t")
    assert levels(frame) == {"a": ["False", "True"], "code": ["007", "10"], "group": ["5", "3"]}
    says(notices, "set aside, as lists, records or bytes: 'tags'")
    refused("row 2, column 'b': the cell is blank", tmp_path / "t")
    found, notices = read(tmp_path / "t", blank="zero")
    holds(found, [[1, 1.234, 7], [0, 0, 10]], [str(2**60 + 1), str(2**60 + 2)], ["a", "b", "code"])
    says(notices, "set aside as text: column 'group'")


@pytest.mark.parametrize(
    ("index", "labels"),
    [
        (pd.RangeIndex(5), None),
        (pd.RangeIndex(1, 6), "12345"),
        (pd.Index([9, 7, 5, 3, 2]), "97532"),
    ],
)
def test_only_an_index_makes_numbers_the_labels(tmp_path, index, labels):
    FRAME.set_axis(index).to_parquet(tmp_path / "t")
    holds(read(tmp_path / "t")[0], CELLS, labels, FRAME.columns.tolist())


def test_records_and_totals_in_what_polars_writes(tmp_path):
    records = pl.DataFrame({"site": list("yxy"), "kind": list("bab"), "n": [1, 2, 4]})
    records.write_ipc(tmp_path / "t")
    holds(read(tmp_path / "t", long=("site", "kind", "n"))[0], [[5, 0], [0, 2]], "yx", "ba")
    pl.DataFrame({"name": ROWS, **FRAME.to_dict("list"), "Total": CELLS.sum(axis=1)}).write_parquet(
        tmp_path / "t"
    )
    holds(read(tmp_path / "t")[0], CELLS, ROWS, FRAME.columns.tolist())


def test_infinity_is_no_count(tmp_path):
    FRAME.replace(7, np.inf).to_parquet(tmp_path / "t")
    refused("row 4, column 'élm': 'inf' is not a number", tmp_path / "t")


@given(arrays(float, st.tuples(st.integers(1, 4), st.integers(1, 4)), elements=st.floats(0, 1e300)))
def test_stored_numbers_come_back_to_the_last_bit(tmp_path_factory, values):
    path = tmp_path_factory.getbasetemp() / "exact"
    pd.DataFrame(values, list("wxyz")[: len(values)]).rename(columns="c{}".format).to_parquet(path)
    assert_array_equal(read(path, keep_totals=True)[0].values, values)


def test_patterns_name_variables(tmp_path, run):
    sites, counts = write(tmp_path, SITES), COUNTS["mothur"](tmp_path / "t")
    assert list(variables(sites, columns=re.compile("o"))[0]) == ["soil", "block"]
    out = run("cca", counts, "--predictors", sites, "--use", "p?", "--given", "b*", "--json")[1]
    assert json.loads(out)["predictor_labels"] == ["ph"]
    assert "no column 'x*'" in run("famd", sites, "--use", "x*")[2]


def test_rising_numbers_in_a_first_typed_column_get_a_notice(tmp_path):
    pd.DataFrame({"trap": [1, 2, 4, 7], "b": [3, 0, 9, 2]}).to_parquet(tmp_path / "t")
    says(read(tmp_path / "t")[1], "'trap' holds numbers that rise, and was taken as data")


def test_the_old_row_numbers_of_a_filtered_frame_are_not_its_labels(tmp_path):
    FRAME.reset_index(names="site").iloc[[3, 0, 1]].to_parquet(tmp_path / "t")
    assert read(tmp_path / "t")[0].row_labels == ("S3", "S0", "S1")


def test_periods_are_labels(tmp_path):
    FRAME.set_axis(pd.period_range("2020-01", periods=5, freq="M")).to_parquet(tmp_path / "t")
    assert read(tmp_path / "t")[0].row_labels[:2] == ("2020-01", "2020-02")


def test_questions_named_like_the_platforms_columns_are_questions(tmp_path):
    rows = qualtrics_rows()
    rows[0][3:5] = "Q_age", "WHAT_DO_YOU"
    assert list(variables(lines(tmp_path / "t", rows, ","))[0]) == ["Q_age", "WHAT_DO_YOU"]


def test_a_pattern_leaves_out_columns_with_another_role(tmp_path, run):
    ANSWERS.assign(w=range(1, 9)).to_csv(path := tmp_path / "t")
    out = run("mca", path, "--use", "*", "--weights", "w", "--json")[1]
    assert json.loads(out)["questions"] == ["Q1", "Q2"]
    assert "'w' is in --use" in run("mca", path, "--use", "Q1", "w", "--weights", "w")[2]
