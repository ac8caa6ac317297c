"""The result of describing axes or groups."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from ..._base.export import Library, frame_of_columns
from ..._base.options import probability, summary_sizes, whole_number
from ..._base.public import draw
from ..._base.report import Report, Summarized
from ..._base.saving import Savable
from ..._base.types import LabelTuple
from ..._results.points import frozen
from .lines import DescriptionState

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..._base.archive import Tree


class Description(Summarized, Savable):
    """The result of `describe_axes`, `describe_groups` or `specificities`: a line for each test.

    The lines are in order of axis or group. Within one, the whole variables come before the
    categories, each by falling test value.

    Attributes
    ----------
    estimate : ndarray of shape (n_lines,)
        A correlation, eta squared, Cramér's V, a mean or a share. Each function says which.
    overall : ndarray of shape (n_lines,)
        The same mean or share in all the rows; NaN for a measure of association.
    size : ndarray of shape (n_lines,)
        The weighted number of rows behind the line; for `specificities`, the count.
    test_value : ndarray of shape (n_lines,)
        The departure from chance, in standard deviations of a normal variable. It is always finite.
    pvalue : ndarray of shape (n_lines,)
        Two-sided, and not adjusted for the number of lines. It may underflow to 0.
    log_pvalue : ndarray of shape (n_lines,)
        The natural logarithm of the p-value, which does not underflow.
    """

    def __init__(self, state: DescriptionState) -> None:
        lines = state.lines
        self.estimate, self.overall, self.size = lines.estimate, lines.overall, lines.size
        self.test_value, self.log_pvalue = lines.test_value, lines.log_pvalue
        self.pvalue = frozen(np.exp(lines.log_pvalue))
        self._state = state

    @cached_property
    def labels(self) -> LabelTuple:
        """tuple: For each line, its axis (from 1) or group, its variable, and its level or None."""
        return tuple(zip(*self._state.label_columns().values(), strict=True))

    def strongest(self, n: int = 10, *, max_pvalue: float = 0.05) -> dict[Hashable, LabelTuple]:
        """For each axis or group, what has the highest positive test values.

        Parameters
        ----------
        n : int
            The most to give for each.
        max_pvalue : float
            Lines with a larger p-value are left out.

        Returns
        -------
        dict
            From each axis or group to a tuple, strongest first, of the names of numbers or words
            and the ``(variable, level)`` of categories.
        """
        limits = whole_number("n", n, 0), probability("max_pvalue", max_pvalue)
        state, found = self._state, {}
        for k, owner in enumerate(state.owners):
            lines = state.signed(k)
            lines = state.strongest(lines[self.test_value[lines] > 0], *limits)
            found[owner] = tuple(map(state.name, lines))
        return found

    def to_frame(self, library: Library | None = None) -> Any:
        """A data frame of all the lines.

        Parameters
        ----------
        library : {"pandas", "polars", "pyarrow"}, optional
            By default the first of these that is installed.

        Returns
        -------
        data frame
            Its columns are ``axis`` or ``group``, ``variable``, ``level``, ``estimate``,
            ``test_value``, ``pvalue``, ``overall`` and ``size``.
        """
        return frame_of_columns(self._state.label_columns() | self._state.figures(), None, library)

    def summary(self, *, max_points: int | None = 10, max_pvalue: float = 0.05) -> Report:
        """A report of the strongest lines of each axis or group.

        Parameters
        ----------
        max_points : int or None
            The most lines to list for each. None lists all.
        max_pvalue : float
            Lines with a larger p-value are left out.

        Returns
        -------
        str
            Text to print, which a notebook shows as tables.
        """
        from .description_summary import summarize_description

        most = summary_sizes(1, max_points)[1]
        return summarize_description(self._state, most, probability("max_pvalue", max_pvalue))

    def plot(self, which: Any = None, **options: Any) -> Axes:
        """Draw the strongest test values as bars.

        Parameters
        ----------
        which : label or list of labels, optional
            The groups, or the axes numbered from 1. By default the first 12.
        **options
            Those of `chimap.plot.description`.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return cast("Axes", draw("description", self, which, **options))

    def _saved_form(self) -> tuple[str, Tree]:
        from .saved import put_description

        return "Description", put_description(self._state)


def description_of(description: Description) -> DescriptionState:
    return description._state  # noqa: SLF001
