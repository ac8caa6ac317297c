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
    r2 : ndarray
        For a number, the share of its weighted variance that the axes explain. For a factor, the
        share of the sites' inertia on the axes that lies between its levels.
    pvalue : ndarray
    adjusted_pvalue : ndarray
        Allows for the number of variables, by the smallest p of each draw (Westfall and Young).
    arrows : ndarray, variables by axes
        The direction in which a number grows fastest, at length 1; NaN for a factor.
    centroid_labels : tuple
        ``(name, level)`` for every level of the factors.
    centroids : ndarray, `centroid_labels` by axes
    n_sites : ndarray
        The sites that have a value and are not empty.
    axes : tuple
    n_resamples : int
        The orderings that were tried, besides the observed one.
    exact : bool
        As in `Anova`.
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
        """A data frame of the variables or the centroids; `library` is as in `Table.to_frame`."""
        labels = (self.names, self.centroid_labels)[choice("of", of, ("variables", "centroids"))]
        return frame_of(self._state.figures(of), labels, library)

    def summary(self, *, max_points: int | None = 20) -> Report:
        """The variables and the centroids. Of more than `max_points`, it shows the strongest."""
        from .summary import summarize_variables

        return summarize_variables(self._state, summary_sizes(1, max_points)[1])

    def plot(self, **options: Any) -> Axes:
        """Draw them among the sites; see `chimap.plot.fitted_variables`.

        For the whole map, pass this result to the fit's own ``plot(variables=...)``.
        """
        return cast("Axes", draw("fitted_variables", self, **options))

    def _saved_form(self) -> tuple[str, Tree]:
        from .saved import put_variables

        return "FittedVariables", put_variables(self._state)


def variables_of(fitted: FittedVariables) -> VariablesState:
    return fitted._state  # noqa: SLF001
