"""The progress bar of a long resampling."""

import gc
import io
import sys

import pytest

import chimap
from chimap._base import draws as _draws
from tables import counts


class Terminal(io.StringIO):
    def isatty(self):
        return True


class Notebook(io.StringIO):
    __module__ = "ipykernel.iostream"


class Interrupted(Terminal):
    def write(self, text):
        raise KeyboardInterrupt


def long_run(monkeypatch, stream, **options):
    monkeypatch.setattr(_draws, "_PATIENCE", 0)
    monkeypatch.setattr(sys, "stderr", stream)
    chimap.permutation_test(counts(100, 100, mean=10), n_resamples=1500, threads=1, **options)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("stream", "progress", "shown"),
    [
        (Terminal, None, True),
        (Notebook, None, True),
        (io.StringIO, None, False),
        (Terminal, False, False),
        (io.StringIO, True, True),
    ],
)
def test_a_bar_shows_where_someone_is_watching(monkeypatch, stream, progress, shown):
    monkeypatch.setattr(_draws, "find_spec", lambda name: None)
    text = long_run(monkeypatch, stream(), progress=progress)
    assert "/1500" in text if shown else text == ""


def test_a_short_run_shows_no_bar(monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal())
    chimap.permutation_test(counts(4, 4), n_resamples=9)
    assert sys.stderr.getvalue() == ""


# Older tqdm complains when it collects a bar whose first drawing was interrupted.
@pytest.mark.filterwarnings("ignore:.*tqdm.__del__:pytest.PytestUnraisableExceptionWarning")
def test_ctrl_c_while_the_bar_is_drawn_stops_the_run(monkeypatch):
    with pytest.raises(KeyboardInterrupt):
        long_run(monkeypatch, Interrupted())
    gc.collect()
