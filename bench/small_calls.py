"""Calls on small input, against NumPy written by hand: what counts is the cost of the call."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import lapack
from scipy.special import chdtrc

import chimap
import peers
import workloads
from r_peers import R
from race import Race, timer
from rows import Row, maps_differ

Container = Callable[[np.ndarray], Any]


def _pandas(values: np.ndarray, prefix: str = "species") -> pd.DataFrame:
    return pd.DataFrame(values, columns=[f"{prefix}{j}" for j in range(values.shape[1])])


def _polars(values: np.ndarray) -> Any:
    import polars as pl

    return pl.DataFrame({f"species{j}": column for j, column in enumerate(values.T)})


def _by_hand(peer: Callable[..., Any], *tables: Any) -> dict[str, Any]:
    """The peer takes arrays, so frames are converted in each call."""
    if isinstance(tables[0], np.ndarray):
        return {"NumPy": timer(peer, *tables)}
    if len(tables) == 1:
        return {"NumPy": timer(lambda frame: peer(frame.to_numpy()), *tables)}
    return {"NumPy": timer(lambda x, y: peer(x.to_numpy(), y.to_numpy()), *tables)}


def _values_differ(ours: Any, theirs: Any) -> str | None:
    return None if np.allclose(ours, theirs, 1e-9, 1e-12) else "the values differ"


def _ca(container: Container, _: R) -> Race:
    table = container(workloads.community(13, 92)[0])

    def ours(threads: int) -> peers.Answer:
        fit = chimap.ca(table, threads=threads)
        return fit.inertias, fit.rows.principal, fit.columns.principal

    sides = _by_hand(peers.numpy_gram, table)
    if container is _polars:  # This order spares Polars a turn on its thread pool.
        sides["NumPy, by rows"] = timer(lambda: peers.numpy_gram(table.to_numpy(order="c")))
    return Race(ours, sides, maps_differ)


def _projection(container: Container, _: R) -> Race:
    table = workloads.community(13, 92)[0]
    fit, row = chimap.ca(container(table)), container(table[:1] + table[1:2])
    standard = np.array(fit.columns.standard)

    def peer(row: np.ndarray) -> np.ndarray:
        total = row.sum()  # It is finite only if every cell is.
        if not (0 < total < np.inf and row.min() >= 0):
            raise ValueError("the row is not one of counts")
        return (row / total).dot(standard)

    def ours(threads: int) -> np.ndarray:
        return fit.project_rows(row, threads=threads).principal

    return Race(ours, _by_hand(peer, row), _values_differ)


def _cca_by(qr: Callable[..., Any], svd: Callable[..., Any]) -> Callable[..., peers.Answer]:
    """Q from the weighted, centred variables, and the SVD of Q'S.

    Q is orthogonal to the roots of the row masses, so S need not be centred.
    """

    def peer(table: np.ndarray, variables: np.ndarray) -> peers.Answer:
        rows = table.sum(axis=1)
        total = rows.sum()
        masses = rows / total
        root_r, root_c = np.sqrt(masses)[:, None], np.sqrt(table.sum(axis=0) / total)
        scores = qr((variables - masses.dot(variables)) * root_r) / root_r
        w, sigma, vt = svd(scores.T.dot(table) / (total * root_c))
        return sigma**2, scores.dot(w * sigma), (vt / root_c).T * sigma

    return peer


_numpy_cca = _cca_by(lambda x: np.linalg.qr(x)[0], partial(np.linalg.svd, full_matrices=False))
_lapack_cca = _cca_by(
    lambda x: lapack.dorgqr(*lapack.dgeqrf(x)[:2])[0], lambda x: lapack.dgesdd(x, 1, 0)[:3]
)


def _cca(as_frames: bool, _: R) -> Race:
    table, variables = workloads.community(30, 40)
    if as_frames:
        table, variables = _pandas(table), _pandas(variables, "gradient")

    def ours(threads: int) -> peers.Answer:
        fit = chimap.cca(table, variables, threads=threads).constrained
        return fit.inertias, fit.rows.principal, fit.columns.principal

    aside = {"SciPy's bare LAPACK": _by_hand(_lapack_cca, table, variables)["NumPy"]}
    return Race(ours, _by_hand(_numpy_cca, table, variables), maps_differ, aside=aside)


def _numpy_mca(answers: np.ndarray) -> peers.Answer:
    """CA of the indicator matrix, for whole numbers whose range has no gap."""
    codes = answers - answers.min(axis=0)
    ends = (codes.max(axis=0) + 1).cumsum()
    codes[:, 1:] += ends[:-1]
    indicator = np.zeros((len(codes), ends[-1]))
    indicator[np.arange(len(codes))[:, None], codes] = 1
    return peers.numpy_gram(indicator, ends[-1] - len(ends))


def _mca(container: Container, _: R) -> Race:
    answers = container(workloads.survey(100, 6).astype(np.int64))

    def ours(threads: int) -> peers.Answer:
        fit = chimap.mca(answers, threads=threads)
        return fit.inertias, fit.rows.principal, fit.columns.principal

    return Race(ours, _by_hand(_numpy_mca, answers), maps_differ)


def _numpy_chi2(table: np.ndarray) -> tuple[float, int, float]:
    rows, columns = table.sum(axis=1), table.sum(axis=0)
    expected = (rows / rows.sum())[:, None] * columns
    residuals = table - expected
    statistic = np.vdot(residuals, residuals / expected)
    df = (len(rows) - 1) * (len(columns) - 1)
    return statistic, df, chdtrc(df, statistic)


def _chi2(_: R) -> Race:
    table = workloads.community(13, 92)[0]
    return Race(
        lambda threads: chimap.chi2_test(table, threads=threads),
        _by_hand(_numpy_chi2, table),
        _values_differ,
    )


def _export(_: R) -> Race:
    fit = chimap.ca(workloads.community(13, 92)[0])
    rows = fit.rows

    def peer() -> pd.DataFrame:
        """From figures that it holds, as the result does after its first call."""
        whole = rows.masses, rows.distances, rows.inertias
        by_axis = rows.principal, rows.standard, rows.contributions, rows.cos2
        kinds, axes = ("principal", "standard", "contribution", "cos2"), range(1, fit.n_axes + 1)
        names = ["mass", "distance", "inertia", *(f"{kind}_{k}" for kind in kinds for k in axes)]
        return pd.DataFrame(np.column_stack(whole + by_axis), rows.labels, names, copy=False)

    return Race(
        lambda _: rows.to_frame("pandas"),
        {"pandas": timer(peer)},
        lambda ours, theirs: None if ours.equals(theirs) else "the frames differ",
    )


SMALL_ROWS = [
    Row("small", "one CA, 13 × 92", 4, 8, partial(_ca, np.asarray)),
    Row("small", "one CA, 13 × 92, pandas", 2.5, 5, partial(_ca, _pandas)),
    Row("small", "one CA, 13 × 92, Polars", 1.2, 2, partial(_ca, _polars)),
    Row("small", "projection of one row of 92", 2, 5, partial(_projection, np.asarray)),
    Row("small", "projection of one row, pandas", 1, None, partial(_projection, _pandas)),
    Row("small", "one CCA, 30 × 40 on 6 variables", 1.5, 4, partial(_cca, False)),
    Row("small", "one CCA, 30 × 40, pandas", 1, None, partial(_cca, True)),
    Row("small", "one MCA, 100 × 6 answers", 1, None, partial(_mca, np.asarray)),
    Row("small", "one MCA, 100 × 6, pandas", 1, None, partial(_mca, _pandas)),
    Row("small", "chi-square test, 13 × 92", 1, None, _chi2),
    Row("small", "13 rows on 12 axes as a pandas frame", 1, None, _export),
]
