"""The examples in docstrings and in the manual, as doctests."""

import doctest
import importlib
import inspect
import pkgutil
import re
from pathlib import Path

import numpy as np

import chimap

ROOT = Path(__file__).parents[1]
MODULES = ["chimap", *(module.name for module in pkgutil.walk_packages(chimap.__path__, "chimap."))]
PUBLIC = "chimap", "chimap.recode", "chimap.estimators"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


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
        yield doctest.DocTestParser().get_doctest(
            code, {}, page.relative_to(ROOT).as_posix(), str(page), 0
        )


def examples(with_anndata):
    """Those that need anndata, or the others."""
    return [
        test
        for test in (*docstring_examples(), *page_examples())
        if test.examples and any("anndata" in own.source for own in test.examples) == with_anndata
    ]


def count_failures(example, monkeypatch, folder):
    (folder / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(folder)
    return doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example).failed
