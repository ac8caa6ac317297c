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
    """The result of `dca`. Its arrays have four axes, in the order in which they were found.

    Attributes
    ----------
    row_scores : ndarray of shape (n_rows, 4)
        The site scores, in standard deviations (SD) of species turnover. Each is the weighted
        average of its species' scores, and the least is 0. An empty site has NaN.
    column_scores : ndarray of shape (n_columns, 4)
        The species scores, in SD. An empty species has NaN.
    origin : ndarray of shape (4,)
        The weighted mean of the scores, which the map has at its centre.
    lengths : ndarray of shape (4,)
        The range of the site scores. Under 3 SD linear methods will do, and over 4 they will not.
    eigenvalues : ndarray of shape (4,)
        The variance of the site scores over that of the species scores. A later one may be larger.
    additive_inertias : ndarray of shape (4,)
        What each axis adds to the earlier ones. Only these are shares of `total_inertia`.
    decorana_values : ndarray of shape (4,)
        What DECORANA and CANOCO call the eigenvalues. The first is that of `ca`.
    total_inertia : float
        The inertia of the table, after any downweighting.
    n_axes : int
        Less than 4 if the table has no more axes; the others are then all zeros.
    row_labels, column_labels : tuple
        The labels; for a table without labels, the positions.
    row_masses : ndarray of shape (n_rows,)
        Each site's share of the grand total, after any downweighting.
    column_masses : ndarray of shape (n_columns,)
        Each species' share of the grand total, after any downweighting.
    column_weights : ndarray of shape (n_columns,)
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
        """Place new sites on these axes. New species cannot be placed.

        Parameters
        ----------
        table : table
            New sites, with all the species of the fitted table. They are matched by label if both
            tables have labels, and else by position, and get the fitted `column_weights`.

        Returns
        -------
        ndarray of shape (n_new, 4)
            Their scores, like `row_scores`.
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
        """A data frame of the axes, the sites or the species.

        Parameters
        ----------
        library : {"pandas", "polars", "pyarrow"}, optional
            By default the first of these that is installed.
        of : {"axes", "rows", "columns"}
            The lengths and eigenvalues of the axes, or the masses and scores of one side.

        Returns
        -------
        data frame
            A row for each axis or point.
        """
        which = choice("of", of, ("axes", "rows", "columns"))
        labels = (range(1, AXES + 1), self.row_labels, self.column_labels)[which]
        return frame_of(self._state.figures(of), labels, library)

    def summary(self, n_axes: int = AXES, *, max_points: int | None = 20) -> Report:
        """A report of the axes, and of the scores of the sites and the species.

        Parameters
        ----------
        n_axes : int
            The number of axes on which each point is described.
        max_points : int or None
            The most points to list on a side; of more, the heaviest. None lists all.

        Returns
        -------
        str
            Text to print, which a notebook shows as tables.
        """
        from .summary import summarize_detrended

        return summarize_detrended(self._state, *summary_sizes(n_axes, max_points))

    def plot(self, **options: Any) -> Axes:
        """Draw the map.

        Parameters
        ----------
        **options
            Those of `chimap.plot.detrended`.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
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
