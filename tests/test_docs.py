"""The examples in docstrings and in the manual give what they show."""

import doctest
import importlib
import pkgutil
import re
from pathlib import Path

import numpy as np
import pytest

import chimap

ROOT = Path(__file__).parents[1]
MODULES = ["chimap", *(module.name for module in pkgutil.walk_packages(chimap.__path__, "chimap."))]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def docstring_examples():
    for name in MODULES:
        if name != "chimap.__main__":
            module = importlib.import_module(name)
            yield from doctest.DocTestFinder().find(module, globs={"chimap": chimap, "np": np})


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


def test_the_api_page_names_everything_public():
    page = (ROOT / "docs" / "api.md").read_text("utf-8")
    assert [
        name
        for name in (
            *chimap.__all__,
            *chimap.recode.__all__,
            *chimap.plot.__all__,
            *chimap.estimators.__all__,
        )
        if not re.search(rf"\b{name}\b", page)
    ] == []
