"""The races of multiple CA, of clustering and of Bray-Curtis dissimilarities."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial.distance import pdist

import chimap
import peers
import workloads
from hardware import Cost
from r_peers import R
from race import Race, timer
from rows import Row, maps_differ

_AXES = 5


def categorical_frame(respondents: int) -> pd.DataFrame:
    codes = workloads.survey(respondents, 20)
    return pd.DataFrame(
        {f"q{q:02}": pd.Categorical.from_codes(own, list("abcde")) for q, own in enumerate(codes.T)}
    )


def _mca(frame: pd.DataFrame, threads: int) -> peers.Answer:
    fit = chimap.mca(frame, _AXES, threads=threads)
    return fit.inertias, fit.rows.principal, fit.columns.principal


def _prince(frame: pd.DataFrame) -> peers.Answer:
    from prince import MCA

    fit = MCA(n_components=_AXES, random_state=0).fit(frame)
    rows, columns = fit.row_coordinates(frame), fit.column_coordinates(frame)
    return fit.eigenvalues_, rows.to_numpy(), columns.to_numpy()


def _numpy_burt(frame: pd.DataFrame) -> peers.Answer:
    """The Burt matrix by one product, which float32 holds exactly below 2^24 respondents."""
    sizes = [len(frame[name].cat.categories) for name in frame]
    indicator = np.zeros((len(frame), sum(sizes)), dtype=np.float32)
    columns = np.column_stack([frame[name].cat.codes for name in frame]) + np.cumsum(
        [0, *sizes[:-1]]
    )
    np.put_along_axis(indicator, columns, 1, axis=1)
    burt = (indicator.T @ indicator).astype(np.float64) / (len(frame) * len(sizes) ** 2)
    roots = np.sqrt(burt.sum(axis=0))
    values, vectors = np.linalg.eigh(burt / np.outer(roots, roots))
    values, standard = values[-2::-1][:_AXES], vectors[:, -2::-1][:, :_AXES] / roots[:, None]
    return values, indicator @ (standard / len(sizes)).astype(np.float32), standard * values**0.5


def _multiple(_: R) -> Race:
    frame = categorical_frame(200_000)
    exact = _numpy_burt(frame)
    if complaint := maps_differ(_mca(frame, 1), exact):
        raise AssertionError(complaint)
    # prince's default solver is randomized, and right to about three digits.
    differ = partial(maps_differ, slack=1e4)
    aside = {"NumPy Burt": timer(_numpy_burt, frame)}
    cost = Cost(2.0 * frame.size * _AXES, frame.size + 8.0 * len(frame) * (_AXES + 2))
    return Race(
        partial(_mca, frame),
        {"prince": timer(_prince, frame)},
        differ,
        cost,
        lambda: partial(_mca, categorical_frame(2_000_000)),
        aside,
    )


def _ward(points: np.ndarray) -> Any:
    from fastcluster import linkage_vector

    return linkage_vector(points, "ward")


def _trees_differ(ours: Any, theirs: Any) -> str | None:
    error = np.abs(ours[:, 2] - theirs[:, 2]).max() / ours[-1, 2]
    return None if error < 1e-9 else f"heights differ by {error:.0e}"


def _clusters(_: R) -> Race:
    def ours(fit: chimap.Ordination) -> Any:
        return lambda threads: chimap.cluster(fit, n_axes=_AXES, threads=threads).linkage

    def fitted(respondents: int) -> chimap.Ordination:
        return chimap.mca(workloads.survey(respondents, 20), _AXES)

    fit = fitted(30_000)
    peer = {"fastcluster": timer(_ward, np.array(fit.rows.principal))}
    return Race(ours(fit), peer, _trees_differ, larger=lambda: ours(fitted(300_000)), linear=False)


def _distances_differ(ours: Any, theirs: Any) -> str | None:
    error = np.abs(ours - theirs).max()
    return None if error < 1e-12 else f"distances differ by {error:.0e}"


def _bray_curtis(_: R) -> Race:
    def ours(table: np.ndarray) -> Any:
        return lambda threads: chimap.distances(table, "braycurtis", threads=threads)

    table = workloads.community(3000, 500)[0]
    pairs = len(table) ** 2 / 2
    # A minimum and a sum, on lanes half as wide as a double's and with twice as many units.
    cost = Cost(1.0 * pairs * table.shape[1], table.nbytes + 8 * pairs)
    peer = {"SciPy pdist": timer(pdist, table, "braycurtis")}
    return Race(
        ours(table), peer, _distances_differ, cost, lambda: ours(workloads.community(9487, 500)[0])
    )


SURVEY_ROWS = [
    Row("mca", "MCA of 200,000 × 20 answers, 5 axes", 200, 500, _multiple),
    Row("cluster", "Ward's clusters of 30,000 respondents on 5 axes", 3, 20, _clusters),
    Row("bray", "Bray–Curtis, 3,000 × 500", 20, 40, _bray_curtis),
]
