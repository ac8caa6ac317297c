"""The result of a clustering."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal, cast

from ... import _core
from ..._base.export import Library, frame_of_columns
from ..._base.options import choice, summary_sizes, thread_code
from ..._base.public import draw
from ..._base.report import Report, Summarized
from ..._base.saving import Savable
from ..._base.types import LabelTuple, Positions
from ..._results.points import Points, require_same_axes
from .state import ClusterState

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..._base.archive import Tree


class Clusters(Summarized, Savable):
    """The result of `cluster`. It can be passed wherever groups are asked for.

    Attributes
    ----------
    assignments : ndarray of shape (n_points,)
        The cluster of each point, from 0 in the order of the centres on the first axis; -1 for an
        empty point.
    n_clusters : int
        The number of clusters.
    proposed : int
        The number of clusters that the tree suggests.
    centers : ndarray of shape (n_clusters, n_axes)
        The weighted means of their members' principal coordinates.
    sizes : ndarray of shape (n_clusters,)
        The number of points in each cluster.
    masses : ndarray of shape (n_clusters,)
        The mass of each cluster.
    inertias : ndarray of shape (n_clusters,)
        The inertia of each cluster about its centre.
    explained : float
        The share of the inertia on these axes that lies between the clusters.
    paragons : tuple of tuples
        For each cluster, the labels of up to five members nearest its centre.
    specific : tuple of tuples
        For each cluster, the labels of up to five members farthest from the nearest other centre.
    losses : ndarray of shape (n_merges,)
        The inertia that each merge of the tree loses, largest first.
    linkage : ndarray of shape (n_merges, 4)
        The tree, for ``scipy.cluster.hierarchy``. Its leaves are the points that are not empty. A
        height is ``sqrt(2 * loss / mean mass)``, which for equal masses is that of SciPy's Ward.
    ordination : Ordination
        The fit whose points were clustered.
    of : {"rows", "columns"}
        The side that was clustered.
    """

    def __init__(self, state: ClusterState) -> None:
        record = state.record
        self.assignments, self.centers = record.assignments, record.centers
        self.n_clusters, self.proposed = len(record.centers), record.proposed
        self.sizes, self.masses, self.inertias = state.sizes(), record.masses, record.inertias
        self.explained = state.explained()
        self.paragons, self.specific = state.named(record.paragons), state.named(record.specific)
        self.losses, self.linkage = record.losses, record.linkage.copy()
        self.ordination, self.of = state.fit, state.of
        self._state = state

    @property
    def labels(self) -> LabelTuple:
        """tuple: The labels of the points, in the order of `assignments`."""
        return self._state.points.labels

    def predict(self, new: Any, *, threads: int | None = None, **options: Any) -> Positions:
        """Assign new points to the cluster with the nearest centre.

        Without consolidation, a fitted point need not be nearest to its own cluster's centre.

        Parameters
        ----------
        new : Points or table
            Points on the fit's axes, or whatever its ``project_rows`` (for clusters of columns,
            ``project_columns``) takes.
        threads : int, optional
            The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``,
            else all available cores.
        **options
            Further keywords for that method, such as ``unknown``.

        Returns
        -------
        ndarray of shape (n_new,)
            The cluster of each point, or -1 for an empty one.
        """
        if not isinstance(new, Points):
            new = getattr(self.ordination, f"project_{self.of}")(new, threads=threads, **options)
        require_same_axes(new, self._state.points, "these points")
        return _core.nearest_centers(new.principal, self.centers, thread_code(threads))

    def to_frame(
        self, library: Library | None = None, *, of: Literal["points", "clusters"] = "points"
    ) -> Any:
        """A data frame of the points or of the clusters.

        Parameters
        ----------
        library : {"pandas", "polars", "pyarrow"}, optional
            By default the first of these that is installed.
        of : {"points", "clusters"}
            Each point's cluster, distance to its centre and coordinates; or each cluster's size,
            mass, inertia and centre.

        Returns
        -------
        data frame
            A row for each point or cluster.
        """
        if choice("of", of, ("points", "clusters")) == 0:
            return frame_of_columns(self._state.point_figures(), self.labels, library)
        return frame_of_columns(self._state.cluster_figures(), range(self.n_clusters), library)

    def summary(self, *, max_points: int | None = 20) -> Report:
        """A report of the clusters and their paragons.

        Parameters
        ----------
        max_points : int or None
            The most clusters to list; of more, the heaviest. None lists all.

        Returns
        -------
        str
            Text to print, which a notebook shows as tables.
        """
        from .summary import summarize_clusters

        return summarize_clusters(self._state, summary_sizes(1, max_points)[1])

    def plot(self, **options: Any) -> Axes:
        """Draw the clusters on the map.

        Parameters
        ----------
        **options
            Those of `chimap.plot.clusters`.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return cast("Axes", draw("clusters", self, **options))

    def plot_tree(self, **options: Any) -> Axes:
        """Draw the top of the tree.

        Parameters
        ----------
        **options
            Those of `chimap.plot.dendrogram`.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return cast("Axes", draw("dendrogram", self, **options))

    def _saved_form(self) -> tuple[str, Tree]:
        from .saved import put_clusters

        return "Clusters", put_clusters(self._state)


def clusters_of(clusters: Clusters) -> ClusterState:
    return clusters._state  # noqa: SLF001
