import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("checks")

settings.register_profile(
    "chimap",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=150,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("chimap")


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
