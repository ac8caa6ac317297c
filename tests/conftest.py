import os
import shutil
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("checks", "embedding", "files", "memory", "pictures")
os.environ["MPLBACKEND"] = "agg"

settings.register_profile(
    "chimap",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=150,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.register_profile(
    "explore",
    settings.get_profile("chimap"),
    derandomize=False,
    print_blob=True,
    max_examples=int(os.environ.get("CHIMAP_EXPLORE") or 1),
)
settings.load_profile("explore" if os.environ.get("CHIMAP_EXPLORE") else "chimap")


@pytest.fixture(scope="session")
def data():
    """The folder of public data, which is not part of the project."""
    folder = os.environ.get("CHIMAP_DATA")
    if not folder:
        pytest.skip("set CHIMAP_DATA to the folder of public data")
    return Path(folder)


@pytest.fixture(scope="session")
def read(data):
    import pandas as pd

    return lambda name: pd.read_csv(data / name, index_col=0)


@pytest.fixture(scope="session")
def benthos(read):
    """Sites by species, as the papers analyse it."""
    return read("benthos.csv").T


@pytest.fixture(params=["baseline", "avx2", "avx512"])
def isa(request, monkeypatch):
    """Each ceiling on the instruction set; a processor without one runs the next below it."""
    monkeypatch.setenv("CHIMAP_ISA", request.param)
    return request.param


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.fixture(scope="module")
def browser():
    if not (program := shutil.which("chromium")):
        pytest.skip("install chromium to test the web pages")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program)


@pytest.fixture
def visit(browser):
    """Opens a file, which must then report no error and ask for nothing else."""
    page, trouble = browser.new_page(), []
    page.on("pageerror", trouble.append)
    page.on("console", lambda message: trouble.append(message.text))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))

    def go(path):
        own = path.as_uri(), "data:"
        page.on("request", lambda sent: sent.url.startswith(own) or trouble.append(sent.url))
        page.goto(path.as_uri())
        return page

    yield go
    page.close()
    assert trouble == []


@pytest.fixture
def run(capsys):
    """Runs the command line, and gives its status, output and errors."""
    from chimap._cli import main

    def call(*arguments):
        try:
            status = main(list(map(str, arguments)))
        except SystemExit as end:
            status = end.code
        return status, *capsys.readouterr()

    return call
