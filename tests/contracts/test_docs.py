"""The examples in docstrings and in the manual give what they show."""

import inspect
import operator
import re
import shlex

import pandas as pd
import pytest

import chimap
from manual import ROOT, count_failures, examples
from tables import answers, counts, labelled


@pytest.mark.parametrize("example", examples(with_anndata=False), ids=lambda test: test.name)
def test_an_example_gives_what_it_shows(example, monkeypatch, tmp_path):
    assert count_failures(example, monkeypatch, tmp_path) == 0


def documented_calls():
    page = (ROOT / "docs" / "api.md").read_text("utf-8")
    code = "\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))
    return re.findall(r"^([\w.]+)\((.*?)\)(?: +#|$)", code, re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize(("name", "arguments"), documented_calls(), ids=lambda own: own[:24])
def test_the_api_page_has_each_functions_arguments_and_defaults(name, arguments):
    def described(function):
        parameters = inspect.signature(function).parameters.values()
        return [(own.name, own.default) for own in parameters]

    shown = described(eval(f"(lambda {arguments.replace('...', '')}: None)"))
    actual = described(operator.attrgetter(name)(chimap))
    assert [own for own in actual if "..." not in arguments or own[0] in dict(shown)] == shown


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
