"""The results of FAMD and of MFA."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import compress
from typing import TYPE_CHECKING, Any, Literal, cast

import numpy as np

from ... import _core
from ..._base.errors import InputError, quote
from ..._base.export import Library, by_axis, frame_of, frame_of_columns
from ..._base.options import choice, summary_sizes, thread_code
from ..._base.public import draw
from ..._base.types import LabelTuple
from ..._inputs.containers import is_one_row
from ..._inputs.levels import remedy_for
from ..._inputs.matching import quoted
from ..._results.fitted import Fitted, warn_of_empty
from ..._results.ordination import Ordination, state_of
from ..._results.points import Points, frozen
from ..._results.projection import warn_of_ignored
from .groups import for_core_group, matched, named_errors, read_new_group
from .state import Mixture

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..._base.archive import Tree
    from ..._base.report import Report


class MixedOrdination(Ordination):
    """The `Ordination` of `famd`. Its columns are the numbers, and then the categories.

    A number's principal coordinates are its correlations with the axes. A category, labelled
    ``(variable, level)``, has the mean of its members' standard coordinates, as in `mca`.

    Attributes
    ----------
    variables : tuple
        The names of the numbers and of the categorical variables.
    r2 : ndarray of shape (n_variables, n_axes)
        A number's squared correlation with each axis, or a categorical variable's eta squared.
    centroid_labels : tuple
        ``(variable, level)`` for each category.
    centroids : ndarray of shape (n_categories, n_axes)
        The mean principal coordinates of each category's members, where the map draws it.
    """

    def __init__(self, state: Fitted, mixture: Mixture) -> None:
        super().__init__(state)
        categories = mixture.is_category()
        self.variables, r2 = mixture.r2(state)
        self.r2 = frozen(r2)
        self.centroid_labels: LabelTuple = tuple(compress(self.columns.labels, categories))
        self.centroids = frozen(self.columns.principal[categories] * self.singular_values)
        self._mixture = mixture

    def project_rows(
        self,
        table: Any,
        *,
        unknown: Literal["raise", "ignore"] = "raise",
        threads: int | None = None,
    ) -> Points:
        """Place new rows on these axes, by the means, deviations and shares of the fit.

        Parameters
        ----------
        table : data frame, series, array or dict
            Variables are matched by name if both sides have names. For `mfa` it is a dictionary
            with a table for each group, or one frame with all their columns.
        unknown : {"raise", "ignore"}
            For a category that nobody in the fit had. "ignore" counts it as an average one.
        threads : int, optional
            The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``,
            else all available cores.

        Returns
        -------
        Points
            The new rows, with mass 0.
        """
        return place_rows(state_of(self), self._mixture, table, remedy_for(unknown), threads)

    def _frames(self) -> tuple[str, ...]:
        return "axes", "rows", "columns", "variables"

    def to_frame(self, library: Library | None = None, *, of: str = "axes") -> Any:
        """A data frame of the axes, the rows, the columns or the variables.

        Parameters
        ----------
        library : {"pandas", "polars", "pyarrow"}, optional
            By default the first of these that is installed.
        of : {"axes", "rows", "columns", "variables"}
            "variables" gives `r2`. The others give the frames of `Ordination.to_frame`.

        Returns
        -------
        data frame
            A row for each axis, point or variable.
        """
        choice("of", of, self._frames())
        if of == "variables":
            return frame_of_columns(by_axis("r2", self.r2), self.variables, library)
        return super().to_frame(library, of=cast("Any", of))

    def summary(self, n_axes: int = 2, *, max_points: int | None = 20) -> Report:
        """A report of the axes, any groups, the variables and the columns.

        Parameters
        ----------
        n_axes : int
            The number of axes on which each point is described.
        max_points : int or None
            The most points to list in a table; of more, those that contribute most. None lists all.

        Returns
        -------
        str
            Text to print, which a notebook shows as tables.
        """
        from .summary import summarize_mixed

        return summarize_mixed(state_of(self), self._mixture, *summary_sizes(n_axes, max_points))

    def _saved_form(self) -> tuple[str, Tree]:
        from .saved import put_mixed

        return type(self).__name__, put_mixed(state_of(self), self._mixture)


class GroupedOrdination(MixedOrdination):
    """The `MixedOrdination` of `mfa`, with each group's part in the axes.

    A name that several groups use becomes ``(group, name)``.

    Attributes
    ----------
    groups : tuple
        The names of the groups.
    column_groups : tuple
        The group of each column.
    group_weights : ndarray of shape (n_groups,)
        1 over the first inertia of each group's own analysis.
    group_inertias : ndarray of shape (n_groups, n_axes)
        Each group's part of an axis's inertia: at most 1, which means that the axis is its first.
    partial_rows : ndarray of shape (n_groups, n_rows, n_axes)
        The rows as each group alone sees them. Their mean over the groups is ``rows.principal``.
    """

    def __init__(self, state: Fitted, mixture: Mixture) -> None:
        super().__init__(state, mixture)
        self.groups: LabelTuple = tuple(layout.name for layout in mixture.layouts)
        self.column_groups: LabelTuple = tuple(self.groups[k] for k in mixture.coding.groups)
        self.group_weights = mixture.coding.group_weights
        self.group_inertias = frozen(mixture.group_inertias(state))
        self.partial_rows = cast("np.ndarray[Any, np.dtype[np.float64]]", mixture.partial_rows)

    def _frames(self) -> tuple[str, ...]:
        return *super()._frames(), "groups", "partial_rows"

    def to_frame(self, library: Library | None = None, *, of: str = "axes") -> Any:
        """A data frame of the axes, the points, the variables, the groups or the partial rows.

        Parameters
        ----------
        library : {"pandas", "polars", "pyarrow"}, optional
            By default the first of these that is installed.
        of : {"axes", "rows", "columns", "variables", "groups", "partial_rows"}
            "groups" gives `group_weights` and `group_inertias`, and "partial_rows" a row for each
            pair of a group and a row. The others give the frames of `MixedOrdination.to_frame`.

        Returns
        -------
        data frame
            A row for each of what `of` names.
        """
        if of == "groups":
            figures = {"weight": self.group_weights} | by_axis("inertia", self.group_inertias)
            return frame_of(figures, self.groups, library)
        if of == "partial_rows":
            owners = {"group": [name for name in self.groups for _ in self.rows]}
            figures = by_axis("principal", np.vstack(list(self.partial_rows)))
            return frame_of_columns(owners | figures, self.rows.labels * len(self.groups), library)
        return super().to_frame(library, of=of)

    def plot_partial(self, rows: Any = None, **options: Any) -> Axes:
        """Draw rows with their partial points.

        Parameters
        ----------
        rows : labels, positions, boolean mask or slice, optional
            By default the eight on which the groups disagree most in the plane.
        **options
            Those of `chimap.plot.partial_rows`.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return cast("Axes", draw("partial_rows", self, rows, **options))


def mixture_of(fit: MixedOrdination) -> Mixture:
    return fit._mixture  # noqa: SLF001


def _tables(mixture: Mixture, table: Any) -> tuple[list[Any], bool]:
    """The data of each group, and whether that has other groups' columns too."""
    names = [layout.name for layout in mixture.layouts]
    if mixture.partial_rows is None:
        return [table], False
    every = [name for layout in mixture.layouts for name in layout.names]
    by_variable = is_one_row(table) and set(every) <= set(table)
    if isinstance(table, Mapping) and table and set(table) <= set(names) and not by_variable:
        if absent := [name for name in names if name not in table]:
            raise InputError(f"the new rows lack the group {quoted(absent)}; add its table")
        return [table[name] for name in names], False
    if len(set(every)) < len(every) or not all(layout.named for layout in mixture.layouts):
        raise InputError(
            "the variables of these groups cannot be told apart by name, so give the new rows as a "
            f"dictionary with a table for each of {quoted(names)}"
        )
    if not (hasattr(table, "columns") or hasattr(table, "keys") or hasattr(table, "column_labels")):
        raise InputError(
            f"new rows must be a frame, or a dictionary with a table for each of {quoted(names)}; "
            f"got {quote(table)}"
        )
    return [table] * len(names), True


def place_rows(
    fit: Fitted, mixture: Mixture, table: Any, remedy: str | None, threads: int | None
) -> Points:
    """`remedy` is for an unknown answer; None allows them."""
    tables, shared = _tables(mixture, table)
    passive = fit.supplementary.column_names()
    groups, rows = matched(
        [read_new_group(mixture, k, own, shared, remedy, passive) for k, own in enumerate(tables)]
    )
    arrays = [for_core_group(own, mixture.missing, rows.labels) for own in groups]
    impute = mixture.missing == "mean"
    with named_errors(mixture.layouts, rows.labels):
        found = _core.project_mixed(
            arrays, impute, mixture.coding, fit.record.columns, thread_code(threads)
        )
    if found.ignored is not None:
        warn_of_ignored("column", found.ignored.tolist(), fit.columns.labels)
    if found.side.empty is not None:
        warn_of_empty(found.side.empty.tolist(), [], rows.labels, None, "given NaN coordinates")
    return Points(found.side, rows.labels)
