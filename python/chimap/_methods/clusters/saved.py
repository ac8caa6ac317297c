"""Clusters, with the fit whose points they hold, as a tree, and back."""

from __future__ import annotations

import numpy as np

from ..._base.archive import Branch, Tree
from ..._base.records import ClusterFit
from ..._base.saving import nested_form
from ..._base.types import Floats
from ..._results.ordination import Ordination
from .state import SIDES, ClusterState


def put_clusters(state: ClusterState) -> Tree:
    own = {"of": state.of, "consolidated": state.consolidated, "ordination": nested_form(state.fit)}
    return {"format_version": 2, **state.record._asdict(), **own}


def _is_tree(linkage: Floats) -> bool:
    """Whether every node but the root is merged once, after it was made."""
    nodes, made = linkage[:, :2], len(linkage) + 1 + np.arange(len(linkage))[:, None]
    return np.array_equal(np.sort(nodes, None), np.arange(nodes.size)) and bool(
        (nodes < made).all()
    )


def get_clusters(branch: Branch, fit: Ordination) -> ClusterState:
    of, centers = branch.word("of", SIDES), branch.array("centers", None, None)
    points, (count, n_axes) = getattr(fit, of), centers.shape
    branch.require(count > 0 and 0 < n_axes <= fit.n_axes, "centers")
    assignments = branch.array("assignments", len(points), kind="int64")
    used = np.unique(assignments[assignments != -1])
    branch.require(np.array_equal(used, np.arange(count)), "assignments")
    typical = {
        name: branch.array(name, count, None, kind="int64") for name in ("paragons", "specific")
    }
    for name, own in typical.items():
        branch.require(((own >= -1) & (own < len(points))).all(), name)
    merges = int(np.count_nonzero(assignments >= 0)) - 1
    record = ClusterFit(
        assignments=assignments,
        centers=centers,
        masses=branch.array("masses", count),
        inertias=branch.array("inertias", count),
        linkage=branch.array("linkage", merges, 4),
        losses=branch.array("losses", merges),
        **typical,
        proposed=branch.value("proposed", int),
        iterations=branch.value("iterations", int),
        converged=branch.value("converged", bool),
    )
    branch.require(_is_tree(record.linkage), "linkage")
    return ClusterState(record, fit, of, branch.value("consolidated", bool))
