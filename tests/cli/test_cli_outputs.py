"""What the command line picks from a table, and the files that it writes."""

import csv
import json
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
from PIL import Image

import chimap
from checks import close
from chimap import reference
from tables import T, answers, counts, labelled

AWKWARD = ["=1+1", "</script><img src=x onerror=alert(1)>", "$\\frac$ & \u82d4", "-3"]


@pytest.fixture
def table(tmp_path):
    pd.DataFrame(T, AWKWARD, ["@a", "b;=c", "007"]).to_csv(tmp_path / "t.csv")
    return tmp_path / "t.csv"


def test_rows_and_columns_are_picked_dropped_and_made_supplementary(run, tmp_path):
    whole = counts(7, 6)
    labelled(whole).T.to_excel(tmp_path / "t.xlsx")
    flags = "--transpose --drop-rows r0 --columns a b c d"
    flags += " --supplementary-rows r6 --supplementary-columns f"
    status, out, err = run("ca", tmp_path / "t.xlsx", "--json", *flags.split())
    result, expected = json.loads(out), reference.ca(whole[1:6, :4])
    assert (status, err, result["supplementary_rows"]["labels"]) == (0, "", ["r6"])
    close(result["inertias"], expected.inertias)
    for side, own, other in (
        ("rows", whole[6, :4], expected.columns),
        ("columns", whole[1:6, 5], expected.rows),
    ):
        close(result[f"supplementary_{side}"]["principal"], [own / own.sum() @ other.standard])


def test_notices_go_to_standard_error_and_name_flags(run, tmp_path):
    (tmp_path / "t.csv").write_text("Title\nplot;species;n\n1;a;2\n1;b;1\n2;a;1\n2;b;5\n")
    status, out, err = run("ca", tmp_path / "t.csv", "--long", "plot", "species", "n", "--json")
    close(json.loads(out)["inertias"], reference.ca([[2, 1], [1, 5]]).inertias)
    assert (status, err.count("\n"), "--skip-lines" in err) == (0, 1, True)
    assert "--long ROWS COLUMNS AMOUNTS" in run("ca", tmp_path / "t.csv")[2]


def test_labels_stay_text_in_a_workbook(run, table, tmp_path):
    assert run("ca", table, "--out", tmp_path / "o.xlsx")[0] == 0
    book = openpyxl.load_workbook(tmp_path / "o.xlsx")
    labels = [(cell.value, cell.data_type) for cell in book["points"]["B"][1:]]
    assert labels == [(label, "s") for label in [*AWKWARD, "@a", "b;=c", "007"]]
    sheets, expected = pd.read_excel(tmp_path / "o.xlsx", None, engine="openpyxl"), reference.ca(T)
    close(sheets["axes"].inertia, expected.inertias)
    close(sheets["points"].principal_2[4:], expected.columns.principal[:, 1])


@pytest.mark.parametrize(("suffix", "separator"), [("csv", ","), ("tsv", "\t")])
def test_labels_stay_text_in_a_csv_file(run, table, tmp_path, suffix, separator):
    run("ca", table, "--out", path := tmp_path / f"o.{suffix}")
    text = path.read_text("utf-8-sig")
    rows = list(csv.DictReader(text.splitlines(), delimiter=separator))
    assert [row["label"] for row in rows] == ["'=1+1", *AWKWARD[1:], "'@a", "b;=c", "007"]
    assert '"b;=c"' in text
    close([float(row["cos2_1"]) for row in rows[:3]], reference.ca(T).rows.cos2[:3, 0])


def test_the_report_names_the_point_under_the_mouse(run, table, tmp_path, visit):
    assert run("ca", table, "--report", tmp_path / "r.html", "--labels", "none")[::2] == (0, "")
    page = visit(tmp_path / "r.html")
    assert "73.5%" in page.inner_text("body")
    assert set(AWKWARD) <= set(page.locator("tbody th").all_inner_texts())
    drawn = page.locator("#PathCollection_1 use")
    assert drawn.count() == 4
    for marker, label in zip(drawn.all(), AWKWARD, strict=True):
        marker.scroll_into_view_if_needed()
        box = marker.bounding_box()
        page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        assert page.inner_text("#tip").startswith(f"{label} (")
    page.mouse.move(1, 1)
    assert page.is_hidden("#tip")


def test_labels_within_the_reports_map_stay_text(run, table, tmp_path, visit):
    run("ca", table, "--report", tmp_path / "r.html")
    assert set(AWKWARD) <= set(visit(tmp_path / "r.html").locator("svg text").all_text_contents())


@pytest.mark.parametrize(
    ("command", "kinds", "result"),
    [
        ("ca t.csv --plane 2 3 --scaling row_gabriel", {"row", "column"}, chimap.Ordination),
        ("test t.csv --resamples 99", {"test"}, chimap.PermutationTest),
        (
            "cca t.csv --predictors x.xlsx --predictors-sheet 1",
            {"row", "column", "predictor", "centroid"},
            chimap.Constrained,
        ),
        (
            "mca s.csv --supplementary d",
            {"category", "supplementary category", "respondent"},
            chimap.MultipleOrdination,
        ),
    ],
)
def test_every_command_writes_every_output(run, tmp_path, monkeypatch, command, kinds, result):
    monkeypatch.chdir(tmp_path)
    (frame := labelled(counts(8, 5))).to_csv("t.csv")
    pd.DataFrame({"x": np.arange(8) ** 2, "soil": list("abababab")}, frame.index).to_excel("x.xlsx")
    labelled(answers(40, 4)).to_csv("s.csv", sep=";")
    outputs = "--plot o.png --report o.html --out o.csv --save o.npz"
    assert run(*command.split(), *outputs.split())[::2] == (0, "")
    with Image.open("o.png") as picture:
        assert picture.width >= 2100  # 7 inches at 300 dpi, and more for a legend.
        assert 1200 <= picture.height <= 1800
    assert (set(pd.read_csv("o.csv").kind), type(chimap.load("o.npz"))) == (kinds, result)
    assert all(tag in (tmp_path / "o.html").read_text("utf-8") for tag in ("<svg", "<table"))


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        ("--plot o.bmp", 1, "must end in .png or"),
        ("--out no/o.csv", 1, "there is no folder no"),
        ("--out t.csv", 1, "would overwrite the input"),
        ("--plot o.png --plane 1 3", 1, "the fit has 2"),
        ("--supplementary-rows q", 1, "--supplementary-rows: no row is labelled 'q'"),
        (
            "--out o.csv --plot o.png --scaling row_gabriel --supplementary-columns 007",
            1,
            "no mass",
        ),
        ("--sheet 2", 1, "--sheet does not apply"),
        ("--axes none", 2, "see chimap ca --help"),
    ],
)
def test_a_failing_run_writes_nothing(run, table, tmp_path, monkeypatch, flags, status, message):
    monkeypatch.chdir(tmp_path)
    before = table.read_bytes()
    code, out, err = run("ca", "t.csv", *flags.split())
    assert (code, out, err.count("\n"), message in err) == (status, "", 1, True)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def test_a_late_failure_keeps_the_earlier_outputs_as_they_were(run, table, tmp_path, monkeypatch):
    def disk_full(*_, **__):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(np, "savez", disk_full)
    (tmp_path / "o.csv").write_text("old")
    status, _, err = run("ca", table, "--out", tmp_path / "o.csv", "--save", tmp_path / "o.npz")
    assert (status, err.endswith("o.npz: No space left on device\n")) == (1, True)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["o.csv", "t.csv"]
    assert (tmp_path / "o.csv").read_text() == "old"


@pytest.mark.parametrize(
    ("module", "flags", "extra"),
    [("matplotlib", "--plot o.png", "plot"), ("openpyxl", "--out o.xlsx", "excel")],
)
def test_a_missing_extra_is_named(table, module, flags, extra):
    code = f"import sys; sys.modules[{module!r}] = None; import chimap.__main__"
    command = [
        sys.executable,
        "-c",
        f"{code}; sys.exit(sys.modules['chimap._cli'].main())",
        "ca",
        table,
        *flags.split(),
    ]
    done = subprocess.run(command, capture_output=True, text=True, cwd=table.parent, check=False)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert f'pip install "chimap[{extra}]"' in done.stderr


@pytest.mark.parametrize("command", ["ca", "mca", "cca", "test"])
def test_help_ends_with_an_example(run, command):
    status, out, _ = run(command, "--help")
    assert (status, out.splitlines()[-1].split()[:2]) == (0, ["chimap", command])


def test_a_total_can_be_supplementary(run, tmp_path):
    labelled().assign(Total=T.sum(axis=1)).to_csv(tmp_path / "t.csv")
    status, out, err = run("ca", tmp_path / "t.csv", "--supplementary-columns", "Total", "--json")
    assert (status, err) == (0, "")
    close(json.loads(out)["supplementary_columns"]["principal"], [[0, 0]])


def test_predictors_follow_a_table_without_labels_and_may_be_percentages(run, tmp_path):
    whole, cover = counts(6, 4), np.array([10, 20, 10, 50, 20, 35])
    labelled(whole).to_csv(tmp_path / "t.csv", index=False)
    (tmp_path / "x.csv").write_text(
        "pH,cover\n" + "".join(f"{k},{own}%\n" for k, own in enumerate(cover))
    )
    out = run(
        "cca", tmp_path / "t.csv", "--predictors", tmp_path / "x.csv", "--no-row-labels", "--json"
    )[1]
    close(
        json.loads(out)["inertias"],
        reference.cca(whole, np.c_[range(6), cover]).constrained.inertias,
    )


def test_a_report_does_not_say_where_the_input_was_kept(run, tmp_path):
    (tmp_path / "t.csv").write_text("Title\n" + labelled().to_csv())
    run("ca", tmp_path / "t.csv", "--report", tmp_path / "r.html")
    assert "<li>t.csv, line 1: " in (tmp_path / "r.html").read_text("utf-8")
