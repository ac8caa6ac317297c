"""Mixed data, clusters and descriptions from the command line."""

import json

import numpy as np
import pandas as pd
import pytest

import chimap
from checks import close
from chimap import reference
from tables import answers, counts, labelled

TABLE = labelled(counts(30, 6))
SURVEY = pd.DataFrame(answers(30, 4, levels=3), TABLE.index, list("pqrs")).map("level {}".format)
PEOPLE = SURVEY.assign(age=np.arange(30) * 1.5, kids=np.arange(30) % 3)
OUTPUTS = "--plot p.png --report r.html --out o.xlsx --save f.npz"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, frame in {"table": TABLE, "survey": SURVEY, "people": PEOPLE}.items():
        frame.to_csv(f"{name}.csv")
    return tmp_path


@pytest.fixture
def figures(run, folder):
    def call(command):
        status, out, err = run(*command.split(), "--json")
        assert (status, "taken as counts" in err or not err) == (0, True), err
        return json.loads(out)

    return call


def test_supplementary_stays_categorical_beside_the_numbers(figures):
    found = figures(
        "mca people.csv --supplementary kids --supplementary-numbers age "
        f"--supplementary-rows r0 {OUTPUTS}"
    )
    assert found["supplementary"]["labels"] == [["kids", str(k)] for k in range(3)]
    scores = reference.mca(SURVEY[1:])[0].rows.principal[:, 0]
    close(
        found["supplementary_numbers"]["correlations"][0][0],
        np.corrcoef(PEOPLE.age[1:], scores)[0, 1],
    )
    assert chimap.load("f.npz").supplementary_rows.labels == ("r0",)
    assert "supplementary number" in set(pd.read_excel("o.xlsx", engine="openpyxl").kind)


def test_famd_takes_text_as_categories_and_codes_on_request(figures):
    found = figures(
        "famd people.csv --categorical kids --groups kids --group-shapes hull mean "
        f"--describe {OUTPUTS}"
    )
    close(
        found["inertias"], reference.famd(PEOPLE.age, PEOPLE.drop(columns="age").map(str)).inertias
    )
    assert set(found["description"]["variable"]) == set(PEOPLE)
    assert "axis 2" in set(pd.read_excel("o.xlsx", "description", engine="openpyxl").kind)


def test_a_table_has_supplementary_variables_and_new_rows_get_clusters(figures, folder):
    TABLE.join(PEOPLE[["p", "age"]]).to_csv("both.csv")
    roles = "--supplementary p --supplementary-numbers age --supplementary-rows r1"
    found, active = figures(f"ca both.csv {roles} {OUTPUTS}"), TABLE.drop("r1")
    close(
        found["supplementary"]["principal"],
        reference.project_rows(active, active.groupby(PEOPLE.p).sum()),
    )
    assert found["supplementary_numbers"]["labels"] == ["age"]
    found = figures(f"cluster both.csv {roles} --out o.csv")
    [expected] = chimap.cluster(chimap.ca(active)).predict(TABLE.loc["r1"])
    assert found["supplementary"] == {"labels": ["r1"], "assignments": [expected]}
    assert f"supplementary row,r1,{expected}," in (folder / "o.csv").read_text("utf-8")


def test_cluster_says_that_it_takes_numbers_as_counts(run, folder):
    assert "pass --method mca if they are codes" in run("cluster", "table.csv")[2]
    assert run("cluster", "table.csv", "--method", "ca")[2] == ""
    assert run("famd", "people.csv", "--groups", "kids", "--plot", "p.png")[0] == 0


def test_a_first_column_of_measurements_is_not_taken_for_labels(figures):
    PEOPLE[["age", "p"]].to_csv("bare.csv", index=False)
    PEOPLE[["age", "p"]].rename_axis("who").to_csv("named.csv")
    assert figures("famd bare.csv")["names"] == figures("famd named.csv")["names"] == ["age", "p"]


@pytest.mark.parametrize("command", ["ca table.csv", "mca survey.csv", "famd people.csv"])
def test_a_report_describes_the_axes(run, folder, command):
    status, out, _ = run(*command.split(), "--report", "r.html")
    assert (status, "Description of the axes" in out) == (0, False)
    assert "Axis 2: " in (folder / "r.html").read_text("utf-8").split("Description of the axes")[1]


def test_a_constant_question_does_not_stop_a_report(run, folder):
    SURVEY.assign(same="yes").to_csv("survey.csv")
    assert run("mca", "survey.csv", "--report", "r.html", "--describe")[0] == 0


@pytest.mark.parametrize(
    ("name", "fit", "variable"),
    [
        ("table", chimap.ca(TABLE), "a"),
        ("survey", chimap.mca(SURVEY), "p"),
        ("people", chimap.famd(PEOPLE), "age"),
    ],
)
def test_cluster_picks_the_method_by_the_types_and_describes_the_clusters(
    figures, folder, name, fit, variable
):
    found = figures(f"cluster {name}.csv --clusters 4 --axes 3 --tree t.svg {OUTPUTS}")
    assert found["assignments"] == chimap.cluster(fit, 4, n_axes=3).assignments.tolist()
    close(sum(found["losses"]), fit.inertias[:3].sum())
    assert variable in found["description"]["variable"]
    assert "Inertia lost" in (folder / "t.svg").read_text("utf-8")
    assert (
        pd.read_excel("o.xlsx", engine="openpyxl").cluster.tolist()
        == chimap.load("f.npz").assignments.tolist()
    )


def test_cluster_takes_a_method_columns_and_a_plain_cut(figures):
    found = figures("cluster table.csv --of columns --clusters 2 --no-consolidate --plot p.png")
    columns = reference.ca(TABLE).columns
    close(found["losses"], reference.ward(columns.principal, columns.masses)[0])
    assert figures("cluster people.csv --method mca --supplementary-numbers age")[
        "method"
    ].startswith("Multiple")


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("cluster table.csv --clusters 99", "99 clusters were asked for"),
        ("cluster table.csv --method ca --weights a", "--weights is for --method mca or famd"),
        ("cluster table.csv --plot x.png --tree x.png", "the same file"),
        (
            "mca people.csv --supplementary-numbers p",
            "'p' is categorical; name it after --supplementary",
        ),
        ("mca people.csv --supplementary age --supplementary-numbers age", "pick one"),
        ("mca survey.csv --group-shapes hull", "needs --groups"),
        ("famd people.csv --rows r0 r3 --use age kids", "variable 'kids': it is constant"),
        ("famd people.csv --categorical kid", "no column 'kid'"),
    ],
)
def test_a_bad_request_is_named(run, folder, command, words):
    status, _, err = run(*command.split())
    assert (status, words in err) == (1, True), err


@pytest.mark.parametrize("levels", [("15-24", "25-59", "+60"), ("0", "1 to 4", "5 to 9.5")])
def test_a_number_among_ranges_is_a_level(figures, levels):
    PEOPLE.assign(band=list(levels) * 10).to_csv("bands.csv")
    found = figures("famd bands.csv")["centroid_labels"]
    assert {level for name, level in found if name == "band"} == set(levels)


@pytest.mark.parametrize("cells", [["1-2", "3-4", *range(28)], ["1-2"] * 29 + [5]])
def test_a_stray_range_among_numbers_is_refused(folder, run, cells):
    PEOPLE.assign(band=cells).to_csv("bands.csv")
    status, _, error = run("famd", "bands.csv")
    assert status == 1
    assert "column 'band': '1-2' is not a number" in error
