"""The examples in docstrings and in the manual give what they show."""

import re
import shlex

import pandas as pd
import pytest

from manual import PAGES, ROOT, count_failures, examples
from tables import answers, counts, labelled


@pytest.mark.parametrize("example", examples(with_anndata=False), ids=lambda test: test.name)
def test_an_example_gives_what_it_shows(example, monkeypatch, tmp_path):
    assert count_failures(example, monkeypatch, tmp_path) == 0


def test_the_commands_in_the_manual_run(run, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    table = labelled(counts(12, 5))
    table.to_excel("counts.xlsx")
    for name in ("counts.csv", "fish.csv"):
        table.to_csv(name)
    table.iloc[:, :2].to_csv("sites.csv")
    pd.DataFrame(answers(60, 4), columns=["a", "b", "c", "age"]).map("level {}".format).to_csv(
        "survey.csv"
    )
    page = (ROOT / "docs" / "command-line.md").read_text("utf-8")
    commands = re.findall(r"^    chimap (.*)", page, re.MULTILINE)
    assert [run(*shlex.split(command))[0] for command in commands] == [0] * 8


def test_the_pictures_are_those_that_the_pages_show():
    linked = {
        (page.parent / link).resolve()
        for page in PAGES
        for link in re.findall(r"\]\(([\w./-]*images/[\w-]+\.png)\)", page.read_text("utf-8"))
    }
    assert linked == set((ROOT / "docs" / "images").resolve().iterdir())
