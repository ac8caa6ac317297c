"""Hierarchical clustering on the axes of a fit."""

from __future__ import annotations

from typing import Literal

from ... import _core
from ..._base.errors import InputError, warn
from ..._base.options import choice, flag, thread_code, whole_number
from ..._results.ordination import Ordination
from ..._results.points import require_points
from ..canonical.result import Constrained
from .result import Clusters
from .state import SIDES, ClusterState


def cluster(
    fit: Ordination,
    n_clusters: int | None = None,
    *,
    of: Literal["rows", "columns"] = "rows",
    n_axes: int | None = 5,
    consolidate: bool = True,
    max_iterations: int = 1000,
    threads: int | None = None,
) -> Clusters:
    """Clusters of the rows or the columns of a fit, by Ward's method with their masses.

    Each step merges the two clusters whose union loses the least inertia. Memory is linear in the
    points. Empty points, which have no coordinates, get the cluster -1.

    Parameters
    ----------
    fit : Ordination
        From `ca`, `mca`, `famd` or the like. For a CCA, pass its ``constrained`` or ``residual``
        part.
    n_clusters : int, optional
        By default the q from 3 to 10 with the least W(q) / W(q - 1), where W is the inertia within
        the clusters. Beyond 3, q is at most half the points.
    of : {"rows", "columns"}
        The points to cluster.
    n_axes : int or None
        The points are their principal coordinates on at most this many axes. None is all that the
        fit has.
    consolidate : bool
        Improve the cut of the tree by k-means with the masses, until no move of a point would lower
        the inertia within the clusters. Each point is then nearest to its own cluster's centre.
    max_iterations : int
        The most iterations of k-means. If they do not suffice, there is a warning.
    threads : int, optional
        The most threads to use. The result does not depend on them.

    Returns
    -------
    Clusters
        The cluster of each point, the clusters' centres, and the tree.

    References
    ----------
    Ward (1963); Greenacre (1988), Journal of Classification 5: 39; Husson, Josse and Pagès (2010).

    Examples
    --------
    >>> fit = chimap.ca([[9, 1, 0], [8, 2, 1], [1, 7, 1], [2, 9, 2], [1, 1, 8], [0, 2, 9]])
    >>> clusters = chimap.cluster(fit, 3)
    >>> clusters.assignments, clusters.predict([[7, 1, 1]])
    (array([2, 2, 1, 1, 0, 0]), array([2]))
    """
    if not isinstance(fit, Ordination):
        hint = "; pass its .constrained or its .residual" * isinstance(fit, Constrained)
        raise InputError(
            f"cluster takes the result of ca, mca, famd or the like, not {type(fit).__name__}{hint}"
        )
    choice("of", of, SIDES)
    count = 0 if n_clusters is None else whole_number("n_clusters", n_clusters, 1, ", or None")
    axes = None if n_axes is None else whole_number("n_axes", n_axes, 1, ", or None for all")
    most = whole_number("max_iterations", max_iterations, 1) * flag("consolidate", consolidate)
    points = getattr(fit, of)
    require_points(points)
    found = _core.cluster(
        points.principal[:, :axes],
        points.masses,
        min(count, 2**62),
        min(most, 2**62),
        thread_code(threads),
    )
    if not found.converged:
        warn(
            f"k-means had not settled after {most:,} iterations, so a few points may be nearer "
            "to another cluster's centre; raise max_iterations"
        )
    return Clusters(ClusterState(found, fit, of, bool(consolidate)))
