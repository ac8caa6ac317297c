"""Detrending, fitted variables, formulas and selection from the command line."""

import json
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import chimap
from checks import close
from chimap import reference
from manual import ROOT
from tables import answers, labelled, transect

TABLE = labelled(transect(24, 10))
SITES = pd.DataFrame(
    {
        "depth": np.arange(24) + 1.5,
        "wind": np.random.default_rng(0).normal(size=24),
        "soil": list("aab") * 8,
        "block": [1, 2] * 12,
    },
    TABLE.index,
)


@pytest.fixture
def figures(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    TABLE.to_csv("t.csv")
    SITES[::-1].to_csv("s.csv")

    def call(command, *more):
        outputs = "--plot", "p.png", "--report", "r.html", "--out", "o.xlsx", "--save", "f.npz"
        status, out, err = run(*command.split(), *more, "--json", "--seed", 1, *outputs)
        assert status == 0, err
        return json.loads(out)

    return call


def test_dca_with_fitted_variables(figures):
    found = figures(
        "dca t.csv --segments 12 --downweight --variables s.csv --strata block --plane 1 3"
    )
    expected = reference.dca(reference.downweight(TABLE), segments=12)
    close(found["row_scores"], expected.row_scores, 1e-7)
    scores, masses = expected.row_scores[:, [0, 2]], found["row_masses"]
    r2 = [
        reference.fit_variable(scores, masses, SITES[name])[0]
        for name in found["variables"]["names"]
    ]
    close(found["variables"]["r2"], r2, 1e-7)
    assert found["variables"]["names"] == ["depth", "wind", "soil"]
    assert list(pd.read_excel("o.xlsx", None, engine="openpyxl")) == ["points", "axes", "variables"]
    close(chimap.load("f.npz").lengths, expected.lengths, 1e-7)


def test_variables_are_fitted_to_the_other_maps_too(figures):
    found = figures(
        "ca t.csv --downweight --variables s.csv --fit block --categorical block --max-p 0.5"
    )
    close(found["inertias"], reference.ca(reference.downweight(TABLE)).inertias)
    assert found["variables"]["centroid_labels"] == [["block", "1"], ["block", "2"]]
    pd.DataFrame(answers(24, 3), TABLE.index, list("abc")).map("l{}".format).to_csv("a.csv")
    assert figures("mca a.csv --variables s.csv --fit wind")["variables"]["names"] == ["wind"]
    found = figures("cca t.csv --predictors s.csv --use depth --variables s.csv --fit wind --hill")
    assert len(found["variables"]["arrows"][0]) == 2


def test_a_formula_and_a_selection(figures):
    found = figures(
        "cca t.csv --predictors s.csv --by margin --given wind --formula", "log(depth) * soil"
    )
    assert found["anova"]["names"] == ["log(depth):soil"]
    a, x = (SITES.soil == "a").to_numpy(), np.log(SITES.depth)
    expected = reference.cca(TABLE, np.c_[a, x, a * x], covariates=SITES.wind)
    close(found["inertias"], expected.constrained.inertias)
    found = figures("cca t.csv --predictors s.csv --select 0.01")
    assert found["selection"]["selected"] == found["predictor_labels"] == ["depth"]
    found = figures("cca t.csv --predictors s.csv --use wind --select")
    assert (found["selection"]["selected"], chimap.load("f.npz").fit) == ([], None)


@pytest.mark.usefixtures("figures")
@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("cca t.csv --predictors s.csv --formula dept", "names 'dept'.*did you mean 'depth'"),
        ("cca t.csv --predictors s.csv --formula open(depth)", "'open' is not known"),
        ("cca t.csv --predictors s.csv --formula depth --use wind", "--use does not go with"),
        ("cca t.csv --predictors s.csv --select --resamples 0", "--select needs its tests"),
        ("cca t.csv --predictors s.csv --variables s.csv --categorical blok", "no column 'blok'"),
        ("dca t.csv --variables s.csv --max-p 5 --plot p.png", "from 0 to 1"),
        ("dca t.csv --fit depth", "--fit is for fitted variables"),
        ("dca t.csv --variables s.csv --fit dept", "has no column 'dept'"),
        ("dca t.csv --variables s.csv --out s.csv", "would overwrite the input"),
        ("dca t.csv --segments 50", "from 10 to 46"),
    ],
)
def test_bad_flags_are_named(run, command, message):
    status, _, err = run(*command.split())
    assert status == 1
    assert re.search(message, err)


@pytest.mark.parametrize(
    ("files", "length"),
    [
        (("reference/dune.csv", "reference/dune_env.csv"), "3.700"),
        (("barents_fish.csv", "barents_env.csv"), "4.382"),
    ],
)
def test_the_example_takes_a_study_from_its_files_to_its_maps(data, tmp_path, files, length):
    command = [
        sys.executable,
        ROOT / "examples" / "study.py",
        *(data / own for own in files),
        tmp_path,
    ]
    out = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert f"1      {length}" in out
    assert "Test of each term after all the others" in out
    assert {path.name for path in tmp_path.iterdir()} == {"dca.png", "selection.png", "triplot.png"}
