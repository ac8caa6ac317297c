"""Real sparse tables, and tall ones of single cells, as `load_npz` and AnnData hold them."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path

import scipy.sparse as sp

import chimap
import peers
import workloads
from r_peers import R
from race import Race, timer
from rows import Row, map_race, maps_differ


def real(name: str) -> sp.csr_array:
    return sp.csr_array(sp.load_npz(Path(os.environ["CHIMAP_DATA"], "large", f"{name}.npz")))


def _row(
    title: str, aims: tuple[float, float], make: Callable[[], sp.csr_array], axes: int, gram: bool
) -> Row:
    """Without `gram`, the short side is so long that its Gram matrix is far behind."""
    peers = ("SciPy PROPACK", "banded Gram")[: 1 + gram]
    race = map_race(lambda _: make(), axes, *peers, grows=False)
    return Row("real", f"{title}, {axes} axes", *aims, race)


def _freeman_tukey(_: R) -> Race:
    table = real("pbmc")

    def ours(threads: int) -> peers.Answer:
        fit = chimap.ca_freeman_tukey(table, 30, threads=threads)
        return fit.inertias, fit.rows.principal, fit.columns.principal

    return Race(ours, {"NumPy Gram": timer(peers.numpy_freeman_tukey, table, 30)}, maps_differ)


SPARSE_ROWS = [
    _row("cells, 200,000 × 500", (4.5, 8), lambda: workloads.cells(200_000, 500, 100), 30, True)
]
if "CHIMAP_DATA" in os.environ:
    SPARSE_ROWS += [
        _row("atlas, 37,740 × 2,000", (3, 6), lambda: workloads.atlas(real("pbmc")), 50, True),
        _row("blood cells, 3,774 × 16,791", (4, 7), lambda: real("pbmc"), 30, True),
        _row("newsgroups, 18,774 × 61,188", (3, 6), lambda: real("newsgroups"), 10, False),
        _row("microbiome, 6,000 × 10,730", (3, 6), lambda: real("microbiome"), 10, False),
        Row(
            "freeman-tukey", "Freeman–Tukey CA of the blood cells, 30 axes", 10, 20, _freeman_tukey
        ),
    ]
