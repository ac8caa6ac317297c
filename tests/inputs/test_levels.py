"""Levels that look misspelt, and questions that do not look like questions, get a warning."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pytest

import chimap
from chimap import ChimapWarning, estimators, recode
from containers import attempt
from tables import counts

N = 120
SUGAR = ["yes", "no", "no", "yes", "no"] * (N // 5)
FIT, TABLE = chimap.mca({"a": SUGAR, "b": SUGAR[1:] + SUGAR[:1]}), counts(N, 4)
OF_QUESTIONS = {
    "mca": lambda x: chimap.mca({"x": x, "sugar": SUGAR}),
    "polars": lambda x: chimap.mca(pl.DataFrame({"sugar": SUGAR, "x": x})),
    "dask": lambda x: chimap.mca(dd.from_pandas(pd.DataFrame({"x": x, "sugar": SUGAR}), 3)),
    "estimator": lambda x: estimators.MCA().fit(pd.DataFrame({"x": x, "sugar": SUGAR})),
    "project_categories": lambda x: FIT.project_categories({"x": x}),
    "indicator": lambda x: recode.indicator({"x": x}),
    "burt": lambda x: recode.burt({"x": x}),
}
OF_CATEGORIES = OF_QUESTIONS | {
    "categorical": lambda x: chimap.mca({"x": pd.Categorical(x), "sugar": SUGAR}),
    "crosstab": lambda x: recode.crosstab(x, SUGAR),
    "predictor": lambda x: chimap.cca(TABLE, {"x": x}),
    "strata": lambda x: chimap.anova(chimap.cca(TABLE, SUGAR), strata=x, n_resamples=9),
    "groups": lambda x: chimap.ca(TABLE).plot(groups=x, labels="none"),
}
WIDE = "".join(chr(ord(letter) + 0xFEE0) for letter in "tea")


@pytest.mark.parametrize("call", OF_CATEGORIES)
def test_levels_that_differ_only_in_their_spelling_are_named_together(call):
    spellings = ["Tea", "tea", "tea.", " tea ", "tea;", WIDE]
    _, said = attempt(OF_CATEGORIES[call], [*spellings, "milk", "milk"] * (N // 8))
    assert len(said.splitlines()) == 1
    assert all(repr(own) in said for own in spellings)
    assert "milk" not in said


@pytest.mark.parametrize(
    "levels", [("A+", "A-"), ("<5", ">5"), (".5", "5"), ("1 2", "12"), (".", ","), ("a", "á")]
)
def test_levels_that_differ_in_meaning_are_not(levels):
    assert not attempt(OF_QUESTIONS["mca"], [*levels, "z"] * (N // 3))[1]


def test_a_spelling_that_nobody_used_is_not_named():
    drinks = pd.Categorical(["tea", "milk"] * (N // 2), ["tea", "Tea", "milk"])
    assert not attempt(OF_QUESTIONS["mca"], drinks)[1]


def test_an_ignored_answer_that_is_a_known_one_misspelt_is_named():
    with pytest.warns(ChimapWarning, match="'Yes' counted as unknown"):
        FIT.project_rows({"a": ["Yes", "perhaps"], "b": ["no", "no"]}, unknown="ignore")


@pytest.mark.parametrize("call", OF_QUESTIONS)
@pytest.mark.parametrize("kind", [int, float, str])
def test_a_number_with_dozens_of_values_is_named(call, kind):
    _, said = attempt(OF_QUESTIONS[call], [kind(18 + k % 29) for k in range(N)])
    assert "'x' has 29 different numbers" in said


@pytest.mark.parametrize(
    "x",
    [
        np.arange(N) % 11,
        np.where(np.arange(N) % 7, np.arange(N) % 3, 999),
        pd.Categorical(np.arange(N) % 29),
        [f"county {k % 29}" for k in range(N)],
    ],
    ids=["a scale", "far codes", "declared", "text"],
)
def test_codes_and_names_are_not(x):
    assert not attempt(OF_QUESTIONS["mca"], x)[1]


@pytest.mark.parametrize(
    ("name", "values"), [("who", list("abcdefgh")), ("who", range(8)), ("id", list("abcdefgg"))]
)
def test_an_identifier_in_a_small_survey_is_named(name, values):
    _, said = attempt(chimap.mca, {"a": list("xxyyzzxy"), name: values, "b": list("ppqqrrqr")})
    assert f"question {name!r} has" in said
    assert "identifier" in said


def test_the_command_line_names_a_number_among_the_questions(run, tmp_path):
    pd.DataFrame({"sugar": SUGAR, "age": 18 + np.arange(N) % 29}).to_csv(tmp_path / "s.csv")
    assert "'age' has 29 different numbers" in run("mca", tmp_path / "s.csv")[2]


@pytest.mark.parametrize(("name", "columns"), [("wg93", slice(None)), ("tea", slice(18))])
def test_real_surveys_get_no_false_alarm(read, name, columns):
    assert not attempt(chimap.mca, read(f"reference/{name}.csv").iloc[:, columns])[1]
