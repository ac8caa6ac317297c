"""Runs the peers in peers.R, which times them itself, so moving the table costs them nothing."""

from __future__ import annotations

import shutil
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

from race import Timer


class R:
    """One R process, started only if R is installed."""

    def __init__(self) -> None:
        self._home = tempfile.TemporaryDirectory()
        self._folder = Path(self._home.name)
        self._table = None
        self._process = None
        if program := shutil.which("Rscript"):
            command = [program, str(Path(__file__).with_name("peers.R"))]
            pipe = subprocess.PIPE
            self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True)

    def close(self) -> None:
        if self._process is not None:
            self._process.communicate()
        self._home.cleanup()

    def _ask(self, *words: object) -> float:
        print(*words, sep="\t", file=self._process.stdin, flush=True)
        reply = self._process.stdout.readline()
        if not reply:
            raise RuntimeError(f"R stopped at {words}")
        return float(reply)

    def timer(
        self, package: str, peer: str, table: Any, count: int, answer: Callable[..., Any]
    ) -> Timer:
        """`answer` puts the parts of R's answer together."""

        def run(calls: int) -> tuple[float, Any]:
            if self._process is None or self._ask("has", package) != 1:
                raise ImportError(package)
            seconds, parts = self._time(peer, table, count, calls)
            return seconds, answer(*parts)

        return run

    def _load(self, table: Any) -> None:
        for old in self._folder.iterdir():
            old.unlink()
        np.array(table.shape, dtype=np.int32).tofile(self._folder / "shape")
        if sp.issparse(table):
            columns = sp.csc_array(table)
            columns.indices.astype(np.int32).tofile(self._folder / "indices")
            columns.indptr.astype(np.int32).tofile(self._folder / "offsets")
        values = columns.data if sp.issparse(table) else table.ravel(order="F")
        values.astype(np.float64).tofile(self._folder / "values")
        self._ask("load", self._folder)
        self._table = table

    def _time(self, peer: str, table: Any, axes: int, calls: int) -> tuple[float, list[np.ndarray]]:
        """Seconds per call, and the parts of the answer, flat and column by column."""
        if table is not self._table:
            self._load(table)
        seconds = self._ask("time", peer, axes, calls)
        paths = sorted(self._folder.glob("answer*"))
        answer = [np.fromfile(path) for path in paths]
        for path in paths:
            path.unlink()
        return seconds, answer
