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
    categories, each by falling test value. The functions say what the figures are.

    Attributes
    ----------
    estimate, overall, size : ndarray
    test_value : ndarray
        The departure from chance, in standard deviations of a normal variable. It is always finite.
    pvalue, log_pvalue : ndarray
        Two-sided, and not adjusted for the number of lines. The first may underflow to 0.
    """

    def __init__(self, state: DescriptionState) -> None:
        lines = state.lines
        self.estimate, self.overall, self.size = lines.estimate, lines.overall, lines.size
        self.test_value, self.log_pvalue = lines.test_value, lines.log_pvalue
        self.pvalue = frozen(np.exp(lines.log_pvalue))
        self._state = state

    @cached_property
    def labels(self) -> LabelTuple:
        """For each line: its axis (from 1) or its group, its variable, and its level or None."""
        return tuple(zip(*self._state.label_columns().values(), strict=True))

    def strongest(self, n: int = 10, *, max_pvalue: float = 0.05) -> dict[Hashable, LabelTuple]:
        """For each axis or group, what has the highest positive test values.

        That is a number's or a word's name, or a category's ``(variable, level)``.

        Parameters
        ----------
        n : int
            The most for each.
        max_pvalue : float
        """
        state, limits = (
            self._state,
            (whole_number("n", n, 0), probability("max_pvalue", max_pvalue)),
        )
        found = {}
        for k, owner in enumerate(state.owners):
            lines = state.signed(k)
            lines = state.strongest(lines[self.test_value[lines] > 0], *limits)
            found[owner] = tuple(map(state.name, lines))
        return found

    def to_frame(self, library: Library | None = None) -> Any:
        """A data frame of all the lines; `library` is as in `Table.to_frame`.

        Its columns are ``axis`` or ``group``, ``variable``, ``level``, ``estimate``,
        ``test_value``, ``pvalue``, ``overall`` and ``size``.
        """
        return frame_of_columns(self._state.label_columns() | self._state.figures(), None, library)

    def summary(self, *, max_points: int | None = 10, max_pvalue: float = 0.05) -> Report:
        """For each axis or group, its `max_points` strongest lines with a p up to `max_pvalue`."""
        from .description_summary import summarize_description

        most = summary_sizes(1, max_points)[1]
        return summarize_description(self._state, most, probability("max_pvalue", max_pvalue))

    def plot(self, which: Any = None, **options: Any) -> Axes:
        """Draw the strongest test values as bars; see `chimap.plot.description`."""
        return cast("Axes", draw("description", self, which, **options))

    def _saved_form(self) -> tuple[str, Tree]:
        from .saved import put_description

        return "Description", put_description(self._state)


def description_of(description: Description) -> DescriptionState:
    return description._state  # noqa: SLF001
