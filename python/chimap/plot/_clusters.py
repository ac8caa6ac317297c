"""Clusters on the map, and the top of their tree."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from .._base.options import whole_number
from .._base.types import Floats, Positions
from .._methods.clusters.result import Clusters, clusters_of
from ._naming import CROWDED, tell_nothing
from ._ordination import ordination
from ._shapes import Shapes
from ._style import (
    GREY,
    LABEL_POINTS,
    MOST_GROUPS,
    add_legend,
    axes_or_new,
    group_look,
    name_ticks,
    open_frame,
    require,
    say,
)

_PARAGONS_NAMED = 2


def clusters(result: Clusters, *, group_shapes: Shapes = "hull", **options: Any) -> Axes:
    """The clustered points on the map, in a colour for each cluster; also ``clusters.plot()``.

    In a crowd, only each cluster's first two paragons are named.

    Parameters
    ----------
    result : Clusters
        From `chimap.cluster`.
    group_shapes : {"concentration", "spread", "mean", "hull", "spider"} or a list of them, optional
        Around each group: an ellipse as in `chimap.group_ellipses`, the convex hull, or a line from
        each point to the mean.
    **options
        Those of `ordination`; ``show="both"`` adds the other side.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> fit = chimap.ca([[9, 1, 0], [8, 2, 1], [1, 7, 1], [2, 9, 2], [1, 1, 8], [0, 2, 9]])
    >>> [text.get_text() for text in chimap.cluster(fit, 2).plot().get_legend().get_texts()]
    ['cluster 0', 'cluster 1', 'convex hull']
    """
    require(result, (Clusters,), "clusters")
    own: dict[str, Any] = {"groups" if result.of == "rows" else "column_groups": result}
    own |= {"show": result.of, "supplementary": False}
    if len(result.assignments) > CROWDED and options.get("show", result.of) == result.of:
        paragons = () if tell_nothing(result.labels) else result.paragons
        own["labels"] = [label for named in paragons for label in named[:_PARAGONS_NAMED]]
    return ordination(result.ordination, group_shapes=group_shapes, **own | options)


def _branch_of_each_leaf(linkage: Floats, first: int) -> Positions:
    """The node that it is in, before merge number `first`."""
    leaves = len(linkage) + 1
    parents = np.arange(leaves + first)
    parents[linkage[:first, :2].astype(np.int64)] = leaves + np.arange(first)[:, None]
    while not np.array_equal(higher := parents[parents], parents):
        parents = higher
    return parents[:leaves]


def dendrogram(result: Clusters, n_leaves: int = 30, *, ax: Axes | None = None) -> Axes:
    """The last merges of the tree, at the heights of their losses; also ``clusters.plot_tree()``.

    A branch below the cut has the colour of the cluster that holds most of its points.

    Parameters
    ----------
    result : Clusters
        From `chimap.cluster`.
    n_leaves : int
        The most branches at the bottom, but no fewer than the clusters. A branch of several points
        is named by their number.
    ax : matplotlib Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> fit = chimap.ca([[9, 1, 0], [8, 2, 1], [1, 7, 1], [2, 9, 2], [1, 1, 8], [0, 2, 9]])
    >>> chimap.cluster(fit, 3).plot_tree().get_ylabel()
    'Inertia lost by the merge'
    """
    require(result, (Clusters,), "dendrogram")
    record, count = clusters_of(result).record, result.n_clusters
    linkage, losses = record.linkage, record.losses[::-1]
    leaves = np.flatnonzero(record.assignments >= 0)
    wanted = max(whole_number("n_leaves", n_leaves, 2), count)
    ax = axes_or_new(ax, (7.0, 4.6))
    if len(leaves) == 1:
        return say(ax, "There is no tree to draw:\nthere is one point.")
    first, cut = max(len(leaves) - wanted, 0), len(leaves) - count
    branches = _branch_of_each_leaf(linkage, first)

    bottom, waiting = [], [2 * len(leaves) - 2]
    while waiting:
        if (merge := (node := waiting.pop()) - len(leaves)) < first:
            bottom.append(node)
        else:
            waiting += linkage[merge, 1::-1].astype(np.int64).tolist()
    places = {node: (float(k), 0.0) for k, node in enumerate(bottom)}
    members = {
        node: np.bincount(record.assignments[leaves[branches == node]], minlength=count)
        for node in bottom
    }
    names = [
        result.labels[leaves[node]] if node < len(leaves) else f"({members[node].sum():,})"
        for node in bottom
    ]

    def colour(node: int) -> str:
        return GREY if node - len(leaves) >= cut else group_look(int(members[node].argmax())).colour

    paths: list[Any] = []
    colours: list[str] = []
    for merge in range(first, len(linkage)):
        children, node = linkage[merge, :2].astype(np.int64).tolist(), len(leaves) + merge
        places[node] = (places[children[0]][0] + places[children[1]][0]) / 2, losses[merge]
        members[node] = members[children[0]] + members[children[1]]
        tops = [(places[child][0], losses[merge]) for child in children]
        paths += [*([places[child], top] for child, top in zip(children, tops, strict=True)), tops]
        colours += map(colour, [*children, node])
    ax.add_collection(LineCollection(paths, colors=colours, linewidths=1.4, capstyle="projecting"))
    keys: list[tuple[Any, object]] = [
        (Line2D([], [], color=group_look(k).colour), f"cluster {k} ({size:,})")
        for k, size in enumerate(result.sizes if count <= MOST_GROUPS else ())
    ]
    if count > 1:
        height = (losses[cut] + (losses[cut - 1] if cut else 0)) / 2
        keys.append(
            (ax.axhline(height, color=GREY, linewidth=0.8, linestyle=(0, (4, 3))), "the cut")
        )
    ax.set(
        xlim=(-0.7, len(bottom) - 0.3),
        ylim=(0, 1.05 * losses[-1] or 1),
        ylabel="Inertia lost by the merge",
    )
    if first:
        ax.set_xlabel("Branches, with their numbers of points", fontsize=LABEL_POINTS + 1)
    name_ticks(ax.xaxis, names)
    open_frame(ax)
    add_legend(ax, keys, np.empty((0, 2)))
    return ax
