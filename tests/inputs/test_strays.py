"""Rows and columns that are not data are named, in frames and in files, and real data is not."""

import io
import json

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr

import chimap
from checks import close
from chimap import ChimapWarning, estimators, plot, reference
from containers import TABLES, attempt
from tables import T, counts, labelled, mmread

FISH = labelled(counts(8, 5))
STEPS = np.arange(8)
STRAYS = {
    "Total": FISH.sum(axis=1),
    "All": FISH.sum(axis=1),
    "rounded sum": FISH.sum(axis=1) + STEPS % 2,
    "Subtotal": FISH.a + FISH.b,
    "N": FISH.sum(axis=1),
    "All respondents": FISH.sum(axis=1),
    "TOTALCOUNT": FISH.sum(axis=1),
    "Lat.": 60 + STEPS / 7,
    "Unnamed: 0": STEPS,
    "__index_level_0__": STEPS**2,
    "index": STEPS,
    "sample_id": STEPS[::-1] + 101,
    "plotID": STEPS + 1,
    "year": 2001 + STEPS // 3,
    "Latitude": 60 + STEPS / 7,
    "lon (E)": 4 + STEPS / 7,
    "UTM_X": 500_000 + 30 * STEPS,
    "decimalLongitude": 4 + STEPS / 7,
}


@pytest.mark.parametrize("container", [name for name in TABLES if "Table" not in name])
@pytest.mark.parametrize("name", STRAYS)
def test_a_frames_stray_column_is_named_once_and_kept(name, container):
    frame = FISH.assign(**{name: STRAYS[name]})
    given = TABLES[container](frame)
    if getattr(given, "column_names", []).count(name) > 1:
        pytest.skip("this pyarrow gives the index the column's name")
    fit, said = attempt(chimap.ca, given)
    assert len(said.splitlines()) == 1
    assert f"column {name!r} looks like" in said
    close(fit.total_inertia, reference.ca(frame).total_inertia)


@pytest.mark.parametrize("name", STRAYS)
@pytest.mark.parametrize("noun", ["column", "row"])
def test_a_files_stray_line_is_named_once(name, noun, tmp_path):
    frame = FISH.assign(**{name: STRAYS[name]})
    (frame if noun == "column" else frame.T).to_csv(tmp_path / "t.csv")
    _, said = attempt(chimap.read_table, tmp_path / "t.csv")
    assert said.count(f"{noun} {name!r}") == 1


@pytest.mark.parametrize(
    "call",
    [
        *(chimap.ca_raw, chimap.nsca, chimap.chi2_test, chimap.distances, chimap.profiles),
        *(chimap.Table, estimators.CA().fit, plot.heatmap, plot.distance_contributions),
        lambda table: chimap.cca(table, STEPS),
        lambda table: chimap.ca_batch([table]),
        lambda table: chimap.ca(xr.DataArray(table).chunk(3)),
    ],
)
def test_every_function_says_so_once(call):
    with pytest.warns(ChimapWarning, match="'Total' looks like a total") as seen:
        call(FISH.assign(Total=STRAYS["Total"]))
    assert len(seen) == 1


A, B = pd.Series(list("xxxxyyyyzzzzz")), pd.Series([1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3, 1, 2])


@pytest.mark.parametrize(
    ("options", "nouns"),
    [
        ({}, ["column", "row"]),
        ({"normalize": "all"}, ["column", "row"]),
        ({"normalize": "index"}, ["row"]),
        ({"normalize": "columns"}, ["column"]),
        ({"values": np.arange(13.0) ** 2, "aggfunc": "mean"}, ["column", "row"]),
    ],
    ids=str,
)
def test_the_margins_of_a_crosstab_are_named(options, nouns):
    _, said = attempt(chimap.ca, pd.crosstab(A, B, margins=True, **options).fillna(0))
    assert [line.partition(" 'All'")[0] for line in said.splitlines()] == nouns


def test_the_margins_of_a_crosstab_with_two_levels_of_labels_are_named():
    with pytest.warns(ChimapWarning, match=r"row \('All', ''\)|column 'All'") as seen:
        chimap.ca(pd.crosstab([A, B > 1], B[::-1].to_numpy(), margins=True))
    assert len(seen) == 2


def test_a_total_at_the_end_of_very_many_rows_is_named():
    frame = labelled(counts(5000, 3))
    frame.loc["Total"] = frame.sum()
    with pytest.warns(ChimapWarning, match="row 'Total'"):
        chimap.ca(frame)


@pytest.mark.parametrize("read", [pd.read_csv, pl.read_csv])
def test_row_numbers_that_were_read_back_are_named(read):
    with pytest.warns(ChimapWarning, match="looks like a stored index"):
        chimap.ca(read(io.StringIO(",a,b,c\n1,8,2,1\n2,3,7,2\n3,1,3,9\n")))


@pytest.mark.parametrize("name", ["quadrat", "anything", None])
def test_an_index_of_numbers_that_arrow_stored_is_named_once(name):
    with pytest.warns(ChimapWarning, match=f"{name or '__index_level_0__'}', in which") as seen:
        chimap.ca(pa.table(FISH.set_axis(pd.Index(STEPS**2 + 100, name=name))))
    assert len(seen) == 1


def test_x_and_y_are_places_only_if_their_values_are_of_another_sort():
    with pytest.warns(ChimapWarning, match="columns 'x', 'y' look like map coordinates"):
        chimap.ca(FISH.assign(x=STEPS / 3 + 1, y=STEPS[::-1] / 7 + 1))
    assert not attempt(chimap.ca, pd.DataFrame(T, columns=list("xyz")))[1]


@pytest.mark.parametrize(
    "names",
    [
        "None Some All",
        "No Partial Total",
        "level_0 level_1 level_2",
        "TV web X",
        "SP LON ID",
        "Y U N",
    ],
)
def test_ordinary_counts_under_suspect_names_get_no_warning(names):
    frame = pd.DataFrame(
        [[25, 12, 40], [8, 20, 31], [15, 9, 22], [3, 30, 57]], columns=names.split()
    )
    assert not attempt(chimap.ca, frame)[1] + attempt(chimap.ca, frame.T)[1]


def test_a_first_column_of_counts_as_text_is_not_silently_the_labels():
    with pytest.warns(ChimapWarning, match="'a' is text or categories.* holds numbers"):
        chimap.ca(pl.DataFrame({"a": ["9", "1", "8"], "b": [1, 8, 2], "c": [1, 2, 1]}))
    assert not attempt(chimap.ca, pl.DataFrame({"id": ["9", "1"], "b": [1, 8], "c": [3, 2]}))[1]


def test_a_supplementary_point_may_be_a_total():
    fit = chimap.ca(FISH)
    totals = FISH.copy()
    totals.loc["Total"] = FISH.sum()
    close(fit.project_rows(totals).principal[-1], np.zeros(4))


def test_a_table_made_by_hand_is_taken_as_it_is():
    frame = FISH.assign(Total=STRAYS["Total"])
    assert not attempt(chimap.ca, chimap.Table(frame.to_numpy(), frame.index, frame.columns))[1]


OTHER_SORTS = {
    "pH": (4.1 + STEPS / 3, "fractions"),
    "pressure": (1013 + STEPS, "nearly constant"),
}


@pytest.mark.parametrize("name", OTHER_SORTS)
@pytest.mark.parametrize("transpose", [False, True])
def test_a_files_column_of_another_sort_is_named(name, transpose, tmp_path):
    values, cause = OTHER_SORTS[name]
    FISH.assign(**{name: values}).to_csv(path := tmp_path / "t.csv")
    option = "drop_rows" if transpose else "drop_columns"
    with pytest.warns(ChimapWarning, match=f"column '{name}' has {cause}.*{option}="):
        chimap.read_table(path, transpose=transpose)
    assert not attempt(chimap.read_table, path, columns=["a", "b", name])[1]
    assert not attempt(chimap.ca, FISH.assign(**{name: values}))[1]  # No name gives cause.


@pytest.mark.parametrize(
    "table",
    [
        FISH / 4,
        FISH.mask(FISH == 1, 0.1),
        pd.DataFrame({"yes": 900 + STEPS, "no": 60 - 3 * STEPS, "unsure": 40 + 2 * STEPS}),
    ],
    ids=["biomass", "cover with traces", "samples of one size"],
)
def test_amounts_of_one_sort_get_no_warning(table, tmp_path):
    table.set_axis(FISH.index).to_csv(tmp_path / "t.csv")
    assert not attempt(chimap.read_table, tmp_path / "t.csv")[1]


REAL = """benthos.csv barents_fish.csv schlaenggli_veg.csv reference/author.csv
    reference/children.csv reference/dune.csv reference/mortality.csv reference/smoke.csv
    reference/varespec.csv as_saved/benthos.xls as_saved/danube-meadow-data.xlsx
    as_saved/vltava-spe.txt as_saved/hp.abund.txt as_saved/grasslands-spe.csv as_saved/DoubsSpe.csv
    as_saved/GP_otu_table_rand_short.txt.gz as_saved/dune.spe"""


@pytest.mark.parametrize("name", REAL.split())
def test_real_tables_get_no_false_alarm(name, data):
    table, said = attempt(chimap.read_table, data / name, blank="zero")
    for frame in (table.to_frame(), table.T.to_frame()):
        said += attempt(chimap.Table, frame)[1]
    for alarm in ("look like", "looks like", "another sort", "taken as data"):
        assert alarm not in said


def test_words_like_total_and_year_in_a_corpus_get_no_false_alarm(data):
    cells = mmread(data / "associated_press.mtx.gz").tocsc()
    words = pd.read_csv(data / "associated_press_cols.csv", keep_default_na=False).iloc[:, -1]
    frame = pd.DataFrame.sparse.from_spmatrix(cells, columns=words).fillna(0)
    suspects = ["total", "sum", "year", "name", "site", "long", "index", "code"]
    commonest = [*suspects, *frame.sum().drop(suspects).nlargest(1500).index]
    for own in (frame, frame[commonest], frame[commonest].sparse.to_dense().T):
        assert not attempt(chimap.Table, own)[1]


SITES = "site,Depth,cod,dab,eel\nA,120,9,1,0\nB,180,1,8,2\nC,260,8,2,1\nD,340,0,3,9\nE,410,7,1,1"


def test_a_predictor_that_is_also_a_column_of_the_table_is_named():
    frame = pd.read_csv(io.StringIO(SITES), index_col=0)
    with pytest.warns(ChimapWarning, match="'Depth' is a predictor, and also a column"):
        chimap.cca(frame, frame.Depth[::-1])
    assert not attempt(chimap.cca, frame, {"cod": [1, 2, 3, 4, 6]})[1]


@pytest.mark.parametrize(
    "options",
    ["--use Depth", "--use Depth --categorical Depth", "--use cod --strata Depth"],
)
def test_a_variable_in_the_file_of_counts_is_named(options, run, tmp_path):
    (path := tmp_path / "t.csv").write_text(SITES)
    errors = run("cca", path, "--predictors", path, "--resamples", 0, *options.split())[2]
    assert any("'Depth' is a" in line and "--drop-columns" in line for line in errors.splitlines())


@pytest.mark.parametrize("corner", ["NA", ""])
@pytest.mark.parametrize("transpose", [[], ["--transpose"]])
def test_nothing_is_needed_where_supplementary_rows_and_columns_meet(
    corner, transpose, run, tmp_path
):
    text = f",a,b,c,extra\nr1,8,2,1,3\nr2,3,7,2,5\nr3,1,3,9,0.5\nnew,2,2,5,{corner}\n"
    (path := tmp_path / "t.csv").write_text(text)
    rows, columns = ("extra", "new") if transpose else ("new", "extra")
    options = "--supplementary-rows", rows, "--supplementary-columns", columns, *transpose
    status, output, errors = run("ca", path, *options, "--json")
    assert (status, errors) == (0, "")
    close(json.loads(output)["total_inertia"], reference.ca(T[:3]).total_inertia)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--supplementary-columns era", "'era' holds text"),
        ("--supplementary-columns name", "'name' holds the row labels"),
        ("--drop-columns name", "'name' holds the row labels"),
        ("--supplementary-columns a --drop-columns a", "'a' is in both"),
    ],
)
def test_a_column_that_exists_is_not_called_misspelt(options, cause, run, tmp_path):
    (path := tmp_path / "t.csv").write_text("name,era,a,b,c\nP,old,8,2,1\nQ,new,3,7,2\nR,old,1,3,9")
    status, _, errors = run("ca", path, *options.split())
    assert status == 1
    assert cause in errors.splitlines()[-1]
