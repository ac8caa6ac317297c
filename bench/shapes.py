"""Other kinds of table, and sizes on both sides of each switch of method; none may lose."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse as sp

import workloads
from rows import Row, map_race

_GRAM, _OPERATOR = ("NumPy Gram",), ("SciPy PROPACK",)


def _dense(
    rows: int, columns: int, store: Callable[[np.ndarray], Any] = np.asarray
) -> Callable[[], Any]:
    return lambda: store(workloads.community(rows, columns)[0])


def _sparse(store: Callable[[Any], Any]) -> Callable[[], Any]:
    return lambda: store(workloads.corpus(30_000, 8000, 120))


def _press() -> Any:
    path = Path(os.environ["CHIMAP_DATA"], "associated_press.mtx.gz")
    return sp.csr_array(scipy.io.mmread(path, spmatrix=False), dtype=float)


def _row(title: str, make: Callable[[], Any], axes: int | None, peers: tuple[str, ...]) -> Row:
    title += f", {axes or 'all'} axes"
    return Row("shapes", title, 1, None, map_race(lambda _: make(), axes, *peers, grows=False))


SHAPE_ROWS = [
    _row("wide 500 × 5,000", _dense(500, 5000), None, _GRAM),
    _row("Fortran-order 5,000 × 500", _dense(5000, 500, np.asfortranarray), None, _GRAM),
    _row("int64 5,000 × 500", _dense(5000, 500, np.int64), None, _GRAM),
    _row("float32 5,000 × 500", _dense(5000, 500, np.float32), None, _GRAM),
    _row("square 400 × 400 (small singular values)", _dense(400, 400), None, _GRAM),
    _row("300 × 90 (QL)", _dense(300, 90), None, _GRAM),
    _row("300 × 100 (divided)", _dense(300, 100), None, _GRAM),
    _row("1,000 × 800 (deferred updates)", _dense(1000, 800), None, _GRAM),
    _row("3,600 × 2,950", _dense(3600, 2950), None, _GRAM),
    _row("3,600 × 3,050", _dense(3600, 3050), None, _GRAM),
    _row("5,000 × 200", _dense(5000, 200), 10, _GRAM + _OPERATOR),
    _row("5,000 × 500", _dense(5000, 500), 10, _GRAM + _OPERATOR),
    _row("2,000 × 1,000", _dense(2000, 1000), 100, _GRAM + _OPERATOR),
    _row("wide 2,000 × 10,000", _dense(2000, 10_000), 10, _OPERATOR),
    _row("2,000 tables of 24 × 30 (lanes)", lambda: workloads.stack(2000, 24, 30), None, _GRAM),
    _row("2,000 tables of 25 × 30 (in turn)", lambda: workloads.stack(2000, 25, 30), None, _GRAM),
    _row("CSC 30,000 × 8,000", _sparse(sp.csc_array), 10, _OPERATOR),
    _row("wide CSR 8,000 × 30,000", _sparse(lambda table: table.T.tocsr()), 10, _OPERATOR),
    _row("fractional CSR 30,000 × 8,000", _sparse(lambda table: table.log1p()), 10, _OPERATOR),
]
if "CHIMAP_DATA" in os.environ:
    SHAPE_ROWS.append(
        _row("Associated Press, 2,246 × 10,473", _press, 10, (*_OPERATOR, "R RSpectra"))
    )
