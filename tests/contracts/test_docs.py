"""The examples in docstrings and in the manual give what they show."""

import doctest
import importlib
import inspect
import operator
import pkgutil
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import chimap
from tables import answers, counts, labelled

ROOT = Path(__file__).parents[2]
MODULES = ["chimap", *(module.name for module in pkgutil.walk_packages(chimap.__path__, "chimap."))]
PUBLIC = "chimap", "chimap.recode", "chimap.estimators"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


class Finder(doctest.DocTestFinder):
    def _from_module(self, module, item):
        """A public class claims the module that exports it, but is found where it is written."""
        if inspect.isclass(item) and item.__module__ in PUBLIC:
            written = (getattr(own, "__module__", None) for own in vars(item).values())
            if private := next((own for own in written if "._" in str(own)), None):
                return private == module.__name__
        return super()._from_module(module, item)


def docstring_examples():
    for name in MODULES:
        if name != "chimap.__main__":
            module = importlib.import_module(name)
            yield from Finder().find(module, globs={"chimap": chimap, "np": np})


def page_examples():
    for page in PAGES:
        code = "\n".join(re.findall(r"```pycon\n(.*?)```", page.read_text("utf-8"), re.DOTALL))
        yield doctest.DocTestParser().get_doctest(code, {}, page.name, str(page), 0)


EXAMPLES = [test for test in (*docstring_examples(), *page_examples()) if test.examples]


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda test: test.name)
def test_an_example_gives_what_it_shows(example, monkeypatch, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example).failed == 0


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
    assert [run(*command.split())[0] for command in commands] == [0] * 4
