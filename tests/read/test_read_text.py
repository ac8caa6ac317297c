"""Delimited text, as people save it."""

import bz2
import csv
import gzip
import io
import lzma
import zipfile

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import chimap
from files import CLEAN, VALUES, holds, read, says, write
from memory import far_below_dense

SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
with_folder = settings(suppress_health_check=list(HealthCheck))


def zipped(content):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo("t.csv"), content, zipfile.ZIP_DEFLATED)  # With no date.
    return buffer.getvalue()


ORDINARY = {
    "clean": (CLEAN, ""),
    "tabs": (CLEAN.replace(",", "\t"), ""),
    "bars": (CLEAN.replace(",", "|"), ""),
    "aligned": (CLEAN.replace(",", "   ").replace("\n", " \n "), ""),
    "padded": (CLEAN.replace(",", " , "), ""),
    "decimal commas": (SEMICOLONS, ""),
    "quoted decimal commas": (CLEAN.replace("0.5", '"0,5"'), ""),
    "declared separator": ("sep=;\n" + SEMICOLONS, ""),
    "windows": (CLEAN.replace("\n", "\r\n") + "\x1a", ""),
    "old mac": (CLEAN.replace("\n", "\r"), ""),
    "no last line end": (CLEAN.rstrip(), ""),
    "R": (CLEAN.removeprefix("site,"), ""),
    "R with spaces": ('"a" "b" "c"\n"x" 1 20 0\n"y" 4 0.5 6\n"z" 7 8 1200\n', ""),
    "empty edges": ("\n,,\n," + CLEAN.replace("\n", ",,\n,") + ",,,\n\n", ""),
    "comments": ("# made, by hand\n#\n" + CLEAN.replace("y,", "# checked\ny,"), ""),
    "markdown": (
        "```\n|site|a|b|c|\n|---|--:|--|--|\n|x|1|20|0|\n|y|4|.5|6|\n|z|7|8|1200|\n```",
        "",
    ),
    "spellings": ("site,a,b,c\nx,+1,2E1,0.\ny,\uff14,.5,6.0\nz,7,08,1\u202f200\n", ""),
    "thousands": (
        SEMICOLONS.replace("1200", "1.200"),
        "'1.200' and its like were read as thousands",
    ),
    "thousands and decimals": (CLEAN.replace("1200", '"1,200.0"'), ""),
    "title": ("Bog survey, 2024\n\n" + CLEAN, "line 1: 'Bog survey' was set aside as a title"),
    "padded title": ("Survey;;;\nBy:;Ann;;\n" + SEMICOLONS, "line 1 to 2: 'Survey'"),
    "bands over the header": (",dry,wet,\n" + CLEAN, "as a title"),
    "comments with commas": (CLEAN.replace("y,", "# by me, 2020\ny,") + "# a, b, c, d\n", ""),
    "title like R's header": ("Moss, by site, 2020\n" + CLEAN, "'Moss' was set aside as a title"),
    "title as wide as the table": ("Moss, by site, soil, year\n" + CLEAN, "as a title"),
    "pivot table": (",n,,\nspecies,a,b,c\nsite,,,\n" + CLEAN[11:], "'site' was set aside"),
    "citation": (CLEAN + "\nSource: Smith, Jones, 2020\n", "as a note"),
    "footnote": (CLEAN + "* estimated,,,\n", "as a note"),
    "note": (CLEAN + "\nSource: us,,,\n", "line 6: 'Source: us' was set aside as a note"),
    "text": ("site,a,soil,b,c\nx,1,peat,20,0\ny,4,,0.5,6\nz,7,a;b,8,1200\n", "text: column 'soil'"),
    "blanks": (CLEAN.replace(",0\n", ",\n"), "line 2, column 'c': this blank cell counted as 0"),
    "dashes": (CLEAN.replace(",0\n", ",-\n"), "counted as 0"),
    "totals": (
        "site,a,b,c,Total\nx,1,20,0,21\ny,4,0.5,6,10.5\nz,7,8,1200,1215\nAll,12,28.5,1206,1246.5\n",
        "row 'All' is the sum of the others, and was set aside",
    ),
    **{name: (CLEAN.encode(name), "") for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    **{
        pack.__module__: (pack(CLEAN.encode()), "")
        for pack in (gzip.compress, bz2.compress, lzma.compress, zipped)
    },
}


@pytest.mark.parametrize("name", ORDINARY)
def test_an_ordinary_file_reads_like_a_clean_one(tmp_path, name):
    content, notice = ORDINARY[name]
    table, notices = read(write(tmp_path, content))
    holds(table)
    says(notices, notice)


@pytest.mark.parametrize(
    ("content", "message", "options", "values"),
    [
        (";a;b\nx;1.234;5\n", "'1.234' could have three decimals", {"decimal": ","}, [[1234, 5]]),
        (";a;b\nx;1,234;5\n", "decimal=','", {"decimal": ","}, [[1.234, 5]]),
        ("\ta\tb\nx\t1.234\t5\n", "decimal='.'", {"decimal": "."}, [[1.234, 5]]),
        (",a,b\nx,0,\n", "line 2, column 'b': the cell is blank", {"blank": "zero"}, [[0, 0]]),
        (",a,b\nx,1,NA\n", "the cell is 'NA'.*blank='zero'", {"blank": "zero"}, [[1, 0]]),
        ("1,2\n3,5\n", "header=False", {"header": False, "row_labels": False}, [[1, 2], [3, 5]]),
        ("x,2,2\ny,3,5\n", "header=False", {"header": False}, [[2, 2], [3, 5]]),
        ("a,b\n8,2\n3,7\n", "row_labels=False", {"row_labels": False}, [[8, 2], [3, 7]]),
        ("a,b\n8,2\n3,7\n", "row_labels='a'", {"row_labels": "a"}, [[2], [7]]),
        ("By,Ann\n\nx,1,2\ny,3,5\n", "skip_lines", {"skip_lines": 0}, [[1, 2], [3, 5]]),
        (",a,b\nx,1,2\ny,3,5o\n", "line 3, column 'b': '5o'", {"drop_columns": "b"}, [[1], [3]]),
        (",a,b\nx,1,2\ny,3\n", "line 3: it has 2 fields", {"drop_rows": ["y"]}, [[1, 2]]),
        (
            ",a\n\u043c\u043e\u0445,1\n".encode("cp1251"),
            "line 2.*encoding=",
            {"encoding": "cp1251"},
            [[1]],
        ),
        ("No,Yes\n8,2\n3,7\n", "row_labels=False", {"row_labels": False}, [[8, 2], [3, 7]]),
        ("site_1,site_2\n8,2\n3,7\n", "row_labels=", {"row_labels": False}, [[8, 2], [3, 7]]),
        ("OTU_1,0,0\nOTU_2,2,7\n", "header=False", {"header": False}, [[0, 0], [2, 7]]),
        (
            "sex,f,f\nage,o,y\nq,,\nx,1,2\n",
            "second line.*skip_lines=1",
            {"skip_lines": 1},
            [[1, 2]],
        ),
        (",2019,2019\n,1,2\nx,5,6\n", "second line", {"skip_lines": 1}, [[5, 6]]),
        (",a,b\nx,1,l\ny,3,\n", "line 2, column 'b': 'l'", {"drop_columns": "b"}, [[1], [3]]),
        (",u,v,n\n1,a,x,3\n2,a,y,4\n", "like records", {"long": ("u", "v", "n")}, [[3, 4]]),
        ("p,s\n1,a\n1,b\n1,a\n", "looks like records.*long=", {"long": ("p", "s")}, [[2, 1]]),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(
    tmp_path, content, message, options, values
):
    path = write(tmp_path, content)
    with pytest.raises(chimap.InputError, match=message):
        read(path)
    assert read(path, **options)[0].values.tolist() == values


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (" \n\n", "is empty"),
        ("# only, a comment\n#\n", "no rows|no table|one column"),
        (CLEAN + "w,1,2,3,4\n", "line 5: it has 5 fields"),
        (CLEAN.replace("20", "2O"), "line 2, column 'b': '2O' is not a number"),
        (CLEAN.replace("x,", '"x\r\nx",').replace("8", "1e999"), "line 5, column 'b': '1e999'"),
        (CLEAN.replace("20", "2\u00b2"), "'2\u00b2' is not a number"),
        (CLEAN.replace("20", "20%"), "'20%' is not a number"),
        (CLEAN.replace("20", "1_0"), "'1_0' is not a number"),
        (
            SEMICOLONS.replace("20", "2,5").replace("8", "8.5"),
            "line 4, column 'b': '8.5' does not go",
        ),
        (CLEAN.replace(",b,", ",,"), "column 3 has numbers but no label"),
        ("q,r\nyes,no\nno,no\n", "no column of numbers"),
        (",\u00e9\n".encode() + b"\xe9,1\n", "line 2: the byte 0xe9 is not UTF-8"),
        (CLEAN.encode("utf-16")[:-1], "not valid utf-16"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "cut off or damaged"),
        (zipped(CLEAN)[:-30], "cut off or damaged"),
        (b"<!DOCTYPE html>\n<p>Not found", "web page"),
        (np.random.default_rng(0).bytes(4000), "neither text nor an Excel file"),
    ],
    ids=lambda value: ascii(value[:25]),
)
def test_a_faulty_file_is_refused_with_its_place(tmp_path, content, message):
    with pytest.raises(chimap.InputError, match=message):
        read(write(tmp_path, content))


@pytest.mark.parametrize(
    "options",
    [
        *({"separator": ",,"}, {"separator": '"'}, {"decimal": ";"}, {"encoding": "zip"}),
        *({"long": "ab"}, {"long": ("a", "a")}, {"skip_lines": -1}, {"blank": 0}, {"sheet": 0}),
        *({"row_labels": 1}, {"header": 0}, {"transpose": "no"}, {"rows": ["w"]}),
    ],
    ids=str,
)
def test_a_bad_option_is_named(tmp_path, options):
    with pytest.raises(chimap.InputError, match=next(iter(options))):
        read(write(tmp_path, CLEAN), **options)


def test_labels_stay_as_typed(tmp_path):
    content = (
        'name,1.50,TRUE,"a,""b"""\nNA,1,2,4\n007,3,1,1\n1e3,2,2,9\n"Big" pond,1,1,1\n#5,3,3,1\n'
    )
    table, notices = read(write(tmp_path, content))
    assert table.row_labels == ("NA", "007", "1e3", '"Big" pond', "#5")
    assert (table.column_labels, notices) == (("1.50", "TRUE", 'a,"b"'), "")


def test_differences_that_cannot_be_seen_are_removed(tmp_path):
    content = ",a\ne\u0301,1\nwet\u00a0bog\u00a0,2\n"
    assert read(write(tmp_path, content))[0].row_labels == ("\u00e9", "wet bog")


def test_western_text_is_read_with_a_notice(tmp_path):
    table, notices = read(write(tmp_path, ",a\nfor\u00eat,1\n".encode("cp1252")))
    assert table.row_labels == ("for\u00eat",)
    assert "if 'for\u00eat' looks wrong, pass encoding=" in notices


@pytest.mark.parametrize(
    ("content", "rows", "columns", "notice"),
    [
        ("plot,a,b\n9,1,2\n4,3,5\n", "94", "ab", ""),
        ("Aufnahme,a,b\n4,1,2\n9,3,5\n", "49", "ab", "was taken as the row labels"),
        ("a,b\n1,2\n1,5\n", None, "ab", "was taken as data"),
        ("a,b,who\n1.5,2,x\n1,5,y\n", "xy", "ab", "with column 'who' as the row labels"),
        ("Land,1,2\nx,1,2\ny,3,5\n", "xy", "12", "taken as column labels"),
        (",1,2\nx,1,2\ny,3,5\n", "xy", "12", ""),
        (",year,a\nx,2019,2\ny,2020,5\n", "xy", ("year", "a"), "column 'year' was taken as data"),
        ("Birds, Wales\nkind,2019,2020\nx,1,2\ny,3,5\n", "xy", ("2019", "2020"), "as a title"),
        (",a,a\nx,1,2\ny,3,5\n", "xy", "aa", "more than one column is labelled 'a'"),
        (",a,b\n林,1,2\nx,2,2\n林,3,5\n", "林x林", "ab", "more than one row is labelled '林'"),
        (",a,b\né,1,2\ne\u0301,3,5\n", "éé", "ab", "more than one row is labelled 'é'"),
        (",a,b\nx,1,2\n,3,5\n", ("x", ""), "ab", "a row has no label"),
    ],
)
def test_doubtful_labels_are_reported(tmp_path, content, rows, columns, notice):
    table, notices = read(write(tmp_path, content))
    assert (table.row_labels, table.column_labels) == (rows and tuple(rows), tuple(columns))
    says(notices, notice)


def test_percentages_count_only_where_there_is_nothing_else(tmp_path):
    holds(
        read(write(tmp_path, ",a,b\nx,25%,0\ny,12.5 %,3%\n"))[0],
        [[0.25, 0], [0.125, 0.03]],
        "xy",
        "ab",
    )
    table, notices = read(write(tmp_path, ",a,b\nx,25%,1\ny,75%,3\n"))
    holds(table, [[1], [3]], "xy", "b")
    says(notices, "text: column 'a'")


def test_picks_refer_to_the_table_that_is_returned(tmp_path):
    table, _ = read(write(tmp_path, CLEAN), transpose=True, rows=["c", "a"], drop_columns=[1])
    holds(table, np.transpose(VALUES)[::2, ::2], "ac", "xz")


def test_blanks_can_be_refused_always(tmp_path):
    with pytest.raises(chimap.InputError, match="the cell is blank"):
        read(write(tmp_path, ",a,b\nx,1,\n"), blank="raise")


@pytest.mark.parametrize(
    ("name", "sums", "options", "width", "notice"),
    [
        ("Total", [3, 8, 13, 19], {}, 2, "column 'Total' is the sum of the others"),
        ("Summe", [3, 8, 13, 19], {}, 2, "set aside"),
        ("Total", [3, 8, 13, 19], {"keep_totals": True}, 3, ""),
        ("Total", [3, 8, 13, 20], {}, 3, "column 'Total' looks like a total"),
        ("both", [3, 8, 13, 19], {}, 3, "column 'both' looks like a total"),
        ("All", [3, 8, 13, 20], {}, 3, "column 'All' looks like a total"),
        ("Sumac", [3, 8, 13, 20], {}, 3, ""),
    ],
)
def test_totals(tmp_path, name, sums, options, width, notice):
    lines = (
        f"{line},{total}\n"
        for line, total in zip(["w,1,2", "x,3,5", "y,6,7", "z,9,10"], sums, strict=True)
    )
    table, notices = read(write(tmp_path, f",a,b,{name}\n" + "".join(lines)), **options)
    assert table.shape == (4, width)
    says(notices, notice)


@pytest.mark.parametrize("transpose", [False, True])
def test_totals_are_found_after_others_are_dropped(tmp_path, transpose):
    path = write(tmp_path, ",a,b,c,All\nx,1,2,3,6\ny,4,5,6,15\nz,1,1,2,4\nAll,6,8,11,25\n")
    rows, columns = (["z"], ["c"])[:: -1 if transpose else 1]
    table, _ = read(path, transpose=transpose, drop_rows=rows, drop_columns=columns)
    holds(table.T if transpose else table, [[1, 2], [4, 5]], "xy", "ab")


RECORDS = "plot;species;cover;note\n2;oak;1,5;\n1;NA;2;x\n2;oak;3;\n1;oak;4;\n"


def test_records_are_counted_or_added_up(tmp_path):
    path = write(tmp_path, RECORDS)
    holds(read(path, long=("plot", "species"))[0], [[2, 0], [1, 1]], "21", ("oak", "NA"))
    holds(read(path, long=["plot", "species", "cover"])[0], [[4.5, 0], [4, 2]], "21", ("oak", "NA"))
    says(
        read(write(tmp_path, RECORDS + "1;Oak;1;\n"), long=("plot", "species"))[1],
        "'oak' and 'Oak'",
    )


@pytest.mark.parametrize(
    ("last", "message"),
    [("1;;1;", "line 6, column 'species'"), ("1;oak;;", "blank"), ("1;oak;-1;", "-1 is negative")],
)
def test_a_faulty_record_is_refused(tmp_path, last, message):
    with pytest.raises(chimap.InputError, match=message):
        read(write(tmp_path, RECORDS + last), long=("plot", "species", "cover"))


def test_many_records_give_a_sparse_table(tmp_path):
    content = "document,term\n" + "".join(f"d{k},t{k}\nd{k},t0\n" for k in range(9000))
    path = write(tmp_path, content)
    with far_below_dense(9000, 9000):
        values = read(path, long=("document", "term"))[0].values
    assert (values.format, values.shape) == ("csr", (9000, 9000))
    assert (values.nnz, values[0, 0]) == (17_999, 2)


def test_a_file_that_unpacks_too_far_is_refused(tmp_path):
    bomb = gzip.compress(b"0," * 2**23) * 4000  # 64 GiB
    with pytest.raises(chimap.InputError, match="over 500 times its size"):
        read(write(tmp_path, bomb))


def test_a_file_past_the_limit_is_not_read(tmp_path):
    with (tmp_path / "t.csv").open("wb") as file:
        file.truncate(2**35)
    with pytest.raises(chimap.InputError, match=r"holds 32\.0 GiB, and the limit is 16"):
        read(tmp_path / "t.csv")


def test_threads_share_a_large_file(tmp_path):
    values = np.random.default_rng(0).gamma(1, size=(400, 300)).round(9)
    lines = ["," + ",".join(f"c{j}" for j in range(300))]
    lines += [f"r{i}," + ",".join(map(repr, row)) for i, row in enumerate(values.tolist())]
    assert np.array_equal(read(write(tmp_path, "\n".join(lines)), threads=3)[0].values, values)


WORDS = st.text("ab ,;|\"\n'\u00e9#1", max_size=6).map(lambda text: f"q{text}z")


@with_folder
@given(
    st.data(),
    arrays(float, st.tuples(st.integers(2, 6), st.integers(2, 20)), elements=st.floats(0, 1e300)),
    st.sampled_from(",;\t"),
    st.sampled_from(".,"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from([[""], ["site"]]),
)
def test_what_the_csv_module_writes_comes_back_exactly(
    tmp_path, data, values, separator, mark, quoting, corner
):
    rows, columns = (
        data.draw(st.lists(WORDS, min_size=n, max_size=n, unique=True)) for n in values.shape
    )
    values[0, 0] = 0.5  # It shows the decimal mark.
    writer = csv.writer(text := io.StringIO(), delimiter=separator, quoting=quoting)
    writer.writerow(corner + columns)
    for label, row in zip(rows, values.tolist(), strict=True):
        writer.writerow([label, *(repr(value).replace(".", mark) for value in row)])
    table, notices = read(write(tmp_path, text.getvalue()), keep_totals=True)
    holds(table, values, rows, columns)
    assert all("of another sort" in line for line in notices.splitlines())  # Random cells may be.


@with_folder
@given(
    st.lists(
        st.sampled_from([*',;\t\n\n\r"# |.-0129ae\0\u00e9', "NA", "1.234", ",1,2\n"]), max_size=40
    )
)
def test_any_text_is_read_or_refused_cleanly(tmp_path, pieces):
    try:
        table, _ = read(write(tmp_path, "".join(pieces)))
    except chimap.InputError as error:
        message = str(error)
    else:
        message = "t.csv" * bool(np.isfinite(table.values).all())
    assert "t.csv" in message
