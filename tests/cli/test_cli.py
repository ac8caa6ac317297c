import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import chimap
from checks import close
from chimap import reference
from tables import T, answers, counts, labelled


@pytest.mark.parametrize(("flags", "line"), [([], "0.78265, 57.5%"), (["--raw"], "0.97224, 68.5%")])
def test_benthos(run, data, flags, line):
    status, out, err = run("ca", data / "benthos.csv", "--transpose", *flags)
    assert (status, err) == (0, "")
    assert f"Total inertia {line} on the first two axes" in out


def test_the_example_runs_as_a_module():
    example = Path(__file__).parents[2] / "examples" / "north_sea.csv"
    out = subprocess.check_output([sys.executable, "-m", "chimap", "ca", example, "--json"])
    table = np.loadtxt(example, delimiter=",", skiprows=1, usecols=range(1, 14))
    close(json.loads(out)["inertias"], reference.ca(table).inertias)


def test_json_holds_labels_and_coordinates(run, tmp_path):
    labelled().to_csv(tmp_path / "t.csv")
    result = json.loads(run("ca", tmp_path / "t.csv", "--json", "--axes", 1, "--transpose")[1])
    expected = reference.ca(T.T, 1)
    assert result["rows"]["labels"] == ["a", "b", "c"]
    close(result["total_inertia"], expected.total_inertia)
    close(result["columns"]["principal"], expected.columns.principal)


def test_labels_stay_as_typed_and_warnings_go_to_standard_error(run, tmp_path):
    (tmp_path / "t.csv").write_text(',"a,b",1e3\nNA,1,2\n007,0,0\nx,3,1\n')
    status, out, err = run("ca", tmp_path / "t.csv", "--json")
    result = json.loads(out)
    assert (result["rows"]["labels"], result["columns"]["labels"]) == (
        ["NA", "007", "x"],
        ["a,b", "1e3"],
    )
    assert (status, result["rows"]["principal"][1]) == (0, [None])
    assert err.startswith("chimap: warning: row '007' is empty")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "cannot read"),
        (b"", "is empty"),
        (b",a,b\n", "no rows"),
        (b"1,2\n3,4\n", "labels seem to be missing; pass --no-header"),
        (b",a,b\nx,1,2\ny,3\n", "line 3: it has 2 fields"),
        (b",a,b\nx,1,2\n\ny,3,4x\n", "line 4, column 'b': '4x' is not a number"),
        (
            b",a,b\nx,0,\n",
            "line 2, column 'b': the cell is blank; fill it in, or pass --blank zero",
        ),
        (b",a,b\nx,-1,2\n", "pass --allow-negative"),
        (",a,b\nмох,1,2\n".encode("cp1251"), "pass --encoding"),  # noqa: RUF001
        (b",a,b\nx,0,0\n", "every cell is zero"),
    ],
)
def test_a_bad_file_gives_one_line_and_a_failing_status(run, tmp_path, content, message):
    if content is not None:
        (tmp_path / "t.csv").write_bytes(content)
    status, out, err = run("ca", tmp_path / "t.csv")
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert message in err


def test_a_table_is_tested(run, tmp_path):
    labelled().to_csv(tmp_path / "t.csv")
    arguments = "test", tmp_path / "t.csv", "--null", "uniform", "--axes", 1, "--seed", 3, "--json"
    status, out, err = run(*arguments)
    result = json.loads(out)
    assert (status, err, result["n_resamples"], len(result["axis_pvalues"])) == (0, "", 9999, 1)
    close(result["statistic"], reference.chi2_test(T, "uniform")[0])
    assert run(*arguments)[1] == out


def test_the_barents_fish_run_from_files_to_a_tested_cca(run, data):
    status, out, err = run(
        "cca", data / "barents_fish.csv", "--predictors", data / "barents_env.csv"
    )
    assert (status, err) == (0, "")
    assert out.splitlines()[-2].split() == ["model", "4", "1.08471", "13.430", "0.001"]


@pytest.fixture
def cca(run, tmp_path):
    """Runs on a table of 8 sites, with the given text as the predictors."""
    labelled(counts(8, 5)).to_csv(tmp_path / "t.csv")

    def call(text, *flags):
        (tmp_path / "x.csv").write_text(text)
        return run("cca", tmp_path / "t.csv", "--predictors", tmp_path / "x.csv", *flags)

    return call


SITES = "site,depth,soil,plot,year\n" + "".join(
    f"r{i},{i * i},{'ab'[i % 2]},{i // 4},{i % 3}\n" for i in reversed(range(8))
)


@pytest.mark.parametrize(
    "formula", ["depth", "depth + Condition(soil)", "depth + Condition(soil + plot)"]
)
def test_a_given_column_may_also_be_a_condition_of_the_formula(cca, formula):
    status, out, err = cca(
        SITES, "--formula", formula, "--given", "soil", "--given", "plot", "--json"
    )
    i = np.arange(8)
    expected = reference.cca(counts(8, 5), i * i, covariates=np.c_[i % 2, i // 4])
    assert (status, err) == (0, "")
    close(json.loads(out)["inertias"], expected.constrained.inertias)


def test_columns_are_picked_for_their_roles(cca, tmp_path):
    flags = (
        "--given",
        "soil",
        "--strata",
        "plot",
        "--categorical",
        "year",
        "--by",
        "terms",
        "--json",
    )
    result, i = json.loads(cca(SITES, *flags)[1]), np.arange(8)
    expected = reference.cca(counts(8, 5), np.c_[i * i, i % 3 == 1, i % 3 == 2], covariates=i % 2)
    close(result["inertias"], expected.constrained.inertias)
    close(result["total_inertia"], expected.total_inertia)
    tests = result["anova"]
    assert (tests["names"], tests["df"], tests["n_resamples"]) == (["depth", "year"], [1, 2], 575)

    (tmp_path / "z.csv").write_text(",soil\n" + "".join(f"r{k},{k % 2}\n" for k in i))
    flags = "--use", "year", "depth", "--covariates", tmp_path / "z.csv", "--categorical", "year"
    result = json.loads(cca(SITES.replace(",a,", ",1,", 1), *flags, "--resamples", 0, "--json")[1])
    close(result["inertias"], expected.constrained.inertias)
    assert result["anova"] is None


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        (SITES.replace("49", "NA"), [], "predictor 'depth' is missing in row 'r7'"),
        (SITES.replace("36", "3b"), [], "line 3, column 'depth': '3b' is not a number"),
        (SITES.replace("r3", "R3"), [], "no row labelled 'r3'"),
        (SITES.replace("year", "plot"), [], "more than one column 'plot'"),
        (SITES, ["--use", "Depth"], "no column 'Depth'; it has 'depth', 'soil'"),
        (SITES, ["--categorical", "x"], "no column 'x'"),
        (SITES, ["--transpose"], "no row labelled 'a'"),
    ],
)
def test_bad_predictors_give_one_line(cca, text, flags, message):
    status, out, err = cca(text, *flags)
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert message in err


@pytest.mark.parametrize("labels", [True, False])
def test_a_survey_with_or_without_row_labels(run, tmp_path, labels):
    survey = answers(40, 4, levels=12)
    frame = pd.DataFrame(survey, columns=list("abcd")).assign(w=np.arange(1, 41))
    frame.to_csv(tmp_path / "s.csv", index=labels)
    flags = "--weights", "w", "--supplementary", "d", "--inertia", "burt"
    result = json.loads(run("mca", tmp_path / "s.csv", *flags, "--json")[1])
    close(result["inertias"], reference.mca(survey[:, :3], inertia="burt", weights=frame.w)[1])
    assert [level for _, level in result["supplementary"]["labels"]] == list(
        map(str, np.unique(frame.d))
    )
    assert "Supplementary categories" in run("mca", tmp_path / "s.csv", *flags)[1]


def test_a_joint_analysis(run, data):
    out = run("mca", data / "reference" / "wg93.csv", "--use", *"ABCD", "--joint")[1]
    assert "together explain 85.7%" in out
    out = run("mca", data / "reference" / "wg93.csv", "--use", *"ABCD", "--joint", "--json")[1]
    close(sum(json.loads(out)["explained"]), 0.857, 5e-4)


def test_a_tolerance_reaches_the_fit(run, tmp_path):
    table = counts(1500, 700)
    pd.DataFrame(table.astype(int)).add_prefix("c").rename("r{}".format).to_csv(tmp_path / "t.csv")
    saved = tmp_path / "fit.npz"
    assert run("ca", tmp_path / "t.csv", "--axes", 2, "--tolerance", 1e-2, "--save", saved)[0] == 0
    assert 1e-8 < chimap.load(saved).diagnostics.residual < 1e-2
    assert "from 1e-12 to 0.1" in run("ca", tmp_path / "t.csv", "--tolerance", 2)[2]
