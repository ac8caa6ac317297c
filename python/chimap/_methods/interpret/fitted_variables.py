"""The result of fitting variables to a map."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal, cast

from ..._base.export import Library, frame_of
from ..._base.options import choice, summary_sizes
from ..._base.public import draw
from ..._base.report import Report, Summarized
from ..._base.saving import Savable
from .state import VariablesState

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..._base.archive import Tree


class FittedVariables(Summarized, Savable):
    """The result of `fit_variables`, with an element or a row for each variable.

    Attributes
    ----------
    names : tuple
        The names of the variables.
    r2 : ndarray of shape (n_variables,)
        For a number, the share of its weighted variance that the axes explain. For a factor, the
        share of the sites' inertia on the axes that lies between its levels.
    pvalue : ndarray of shape (n_variables,)
        The permutation p-value of each `r2`; NaN if there was no test.
    adjusted_pvalue : ndarray of shape (n_variables,)
        Allows for the number of variables, by the smallest p of each draw (Westfall and Young).
    arrows : ndarray of shape (n_variables, n_axes)
        The direction in which a number grows fastest, at length 1; NaN for a factor.
    centroid_labels : tuple
        ``(name, level)`` for every level of the factors.
    centroids : ndarray of shape (n_levels, n_axes)
        The weighted mean of the scores of each level's sites.
    n_sites : ndarray of shape (n_variables,)
        The number of sites that have a value and are not empty.
    axes : tuple
        The axes of the map, counted from 0.
    n_resamples : int
        The number of permutations that were tried, besides the observed order.
    exact : bool
        Whether they are known to be all that there are; never for ``permutations=``.
    """

    def __init__(self, state: VariablesState) -> None:
        record = state.record
        self.names, self.axes = state.names, state.sites.axes
        self.r2, self.pvalue = record.r2, record.pvalue
        self.adjusted_pvalue = record.adjusted_pvalue
        self.arrows, self.n_sites = record.arrows, record.n_sites
        self.centroid_labels, self.centroids = state.centroid_labels(), record.centroids
        self.n_resamples, self.exact = record.n_draws, record.exact
        self._state = state

    def to_frame(
        self, library: Library | None = None, *, of: Literal["variables", "centroids"] = "variables"
    ) -> Any:
        """A data frame of the variables or of the centroids.

        Parameters
        ----------
        library : {"pandas", "polars", "pyarrow"}, optional
            By default the first of these that is installed.
        of : {"variables", "centroids"}
            Each variable's R², p-values and arrow; or each level's centroid.

        Returns
        -------
        data frame
            A row for each variable or level.
        """
        labels = (self.names, self.centroid_labels)[choice("of", of, ("variables", "centroids"))]
        return frame_of(self._state.figures(of), labels, library)

    def summary(self, *, max_points: int | None = 20) -> Report:
        """A report of the variables and the centroids.

        Parameters
        ----------
        max_points : int or None
            The most to list; of more, the strongest. None lists all.

        Returns
        -------
        str
            Text to print, which a notebook shows as tables.
        """
        from .summary import summarize_variables

        return summarize_variables(self._state, summary_sizes(1, max_points)[1])

    def plot(self, **options: Any) -> Axes:
        """Draw the variables among the sites.

        For the whole map, pass this result to the fit's own ``plot(variables=...)``.

        Parameters
        ----------
        **options
            Those of `chimap.plot.fitted_variables`.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return cast("Axes", draw("fitted_variables", self, **options))

    def _saved_form(self) -> tuple[str, Tree]:
        from .saved import put_variables

        return "FittedVariables", put_variables(self._state)


def variables_of(fitted: FittedVariables) -> VariablesState:
    return fitted._state  # noqa: SLF001
