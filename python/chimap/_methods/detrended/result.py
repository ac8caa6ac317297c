"""The result of a detrended correspondence analysis."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal, cast

import numpy as np

from ... import _core
from ..._base.errors import labelled_errors
from ..._base.export import Library, frame_of
from ..._base.options import choice, summary_sizes
from ..._base.public import draw
from ..._base.report import Report, Summarized
from ..._base.saving import Savable
from ..._base.types import Floats, TableLike
from ..._inputs.matching import Matcher
from ..._inputs.table import for_core, take_apart_new
from ..._results.fitted import warn_of_empty
from ..._results.projection import warn_of_ignored
from .state import AXES, DetrendedState

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..._base.archive import Tree


class Detrended(Summarized, Savable):
    """The result of `dca`. Each figure has four axes, in the order in which they were found.

    Attributes
    ----------
    row_scores, column_scores : ndarray, points by 4
        In SD. A site's score is the weighted average of its species', and the least is 0. An empty
        point has NaN.
    origin : ndarray
        The weighted mean of the scores, which the map has at its centre.
    lengths : ndarray
        The range of the site scores. Under 3 SD linear methods will do, and over 4 they will not.
    eigenvalues : ndarray
        The variance of the site scores over that of the species scores. A later one may be larger.
    additive_inertias : ndarray
        What each axis adds to the earlier ones. Only these are shares of `total_inertia`.
    decorana_values : ndarray
        What DECORANA and CANOCO call the eigenvalues. The first is that of `ca`.
    total_inertia : float
    n_axes : int
        Less than 4 if the table has no more; the others are then all zeros.
    row_labels, column_labels : tuple
    row_masses, column_masses : ndarray
        After any downweighting, like `total_inertia`.
    column_weights : ndarray
        What each species was multiplied by; 0 for an empty one.
    """

    def __init__(self, state: DetrendedState) -> None:
        record, (rows, columns), _ = state
        self.row_scores, self.column_scores = record.row_scores, record.column_scores
        self.origin, self.lengths = record.origin, record.lengths
        self.eigenvalues = record.eigenvalues
        self.additive_inertias = record.additive_inertias
        self.decorana_values = record.decorana_values
        self.total_inertia = record.total_inertia
        self.n_axes = record.n_axes
        self.row_labels = tuple(rows or range(len(record.row_masses)))
        self.column_labels = tuple(columns or range(len(record.column_masses)))
        self.row_masses, self.column_masses = record.row_masses, record.column_masses
        self.column_weights = record.column_weights
        self._state = state

    def project_rows(self, table: TableLike) -> Floats:
        """The scores of new sites, like `row_scores`. New species cannot be placed.

        Parameters
        ----------
        table : table
            As in `Ordination.project_rows`. Its columns get the fitted `column_weights`.
        """
        record, (_, shared), _ = self._state
        values, rows, columns = take_apart_new(table, False, shared)
        fitted = Matcher(shared, len(record.column_weights), "column", owner="the fitted table")
        order = fitted.exact_order(columns, values.shape[1], rows)
        species = record.column_scores, record.column_weights
        with labelled_errors(rows, columns):
            scores, ignored = _core.place_sites(*species, for_core(values), order)
        warn_of_ignored("column", ignored, shared)
        empty = np.flatnonzero(np.isnan(scores[:, 0])).tolist()
        warn_of_empty(empty, [], rows, None, "given NaN scores")
        return scores

    def to_frame(
        self, library: Library | None = None, *, of: Literal["axes", "rows", "columns"] = "axes"
    ) -> Any:
        """A data frame of the axes, or of the scores and masses of one side.

        `library` is as in `Table.to_frame`.
        """
        which = choice("of", of, ("axes", "rows", "columns"))
        labels = (range(1, AXES + 1), self.row_labels, self.column_labels)[which]
        return frame_of(self._state.figures(of), labels, library)

    def summary(self, n_axes: int = AXES, *, max_points: int | None = 20) -> Report:
        """The axes, and the scores of the heaviest points, as in `Ordination.summary`."""
        from .summary import summarize_detrended

        return summarize_detrended(self._state, *summary_sizes(n_axes, max_points))

    def plot(self, **options: Any) -> Axes:
        """Draw the map, and return its axes. `chimap.plot.detrended` has the options."""
        return cast("Axes", draw("detrended", self, **options))

    def _saved_form(self) -> tuple[str, Tree]:
        from .saved import put_detrended

        return "Detrended", put_detrended(self._state)

    def __repr__(self) -> str:
        return (
            f"<chimap.Detrended: {len(self.row_scores)} x {len(self.column_scores)}, "
            f"lengths={', '.join(f'{length:.3g}' for length in self.lengths)}>"
        )


def detrended_of(fit: Detrended) -> DetrendedState:
    return fit._state  # noqa: SLF001
