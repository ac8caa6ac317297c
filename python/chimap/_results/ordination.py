"""The result of every analysis."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, cast

import numpy as np

from .. import _core
from .._base.errors import InputError, warn
from .._base.export import Library, frame_of, frame_of_columns
from .._base.options import INSTRUCTION_SETS, SOLVERS, choice, summary_sizes, whole_number
from .._base.public import draw
from .._base.report import Report, Summarized
from .._base.saving import Savable
from .._base.types import Floats, TableLike
from .._inputs.table import Table
from .fitted import Fitted
from .points import Points, given_labels, point_figures, require_points, side_of
from .projection import project_columns, project_rows

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .._base.archive import Tree

Scaling: TypeAlias = Literal[
    "symmetric",
    "row_principal",
    "column_principal",
    "symmetric_biplot",
    "row_gabriel",
    "column_gabriel",
    "row_contribution",
    "column_contribution",
]

# A map shows standard coordinates times sigma^p times mass^q. These are (p, q), rows first.
SCALINGS = {
    "symmetric": ((1, 0), (1, 0)),
    "row_principal": ((1, 0), (0, 0)),
    "column_principal": ((0, 0), (1, 0)),
    "symmetric_biplot": ((0.5, 0), (0.5, 0)),
    "row_gabriel": ((1, 0), (0, 1)),
    "column_gabriel": ((0, 1), (1, 0)),
    "row_contribution": ((1, 0), (0, 0.5)),
    "column_contribution": ((0, 0.5), (1, 0)),
}


def scale_factors(
    points: Points, p: float, q: float, axes: list[int] | slice = slice(None)
) -> Floats:
    """Points by axes: what turns principal coordinates into those of a scaling."""
    factors: Floats = side_of(points).singular_values[axes] ** (p - 1) * points.masses[:, None] ** q
    return factors


@dataclass(frozen=True, kw_only=True)
class Diagnostics:
    """How the axes of an `Ordination` were computed. Later releases may add attributes.

    Attributes
    ----------
    solver : {"svd", "gram", "lanczos"}
        The solver whose answer was kept.
    iterations : int
        Passes of the Lanczos solver over the table; 0 for the other two.
    residual : float
        For Lanczos, the largest ``|S'S v - sigma^2 v| / sigma_1^2`` of the returned axes. The other
        two solvers do not iterate to a tolerance, and report 0.
    instruction_set : {"baseline", "avx2", "avx512"}
        That of the kernels that ran.
    threads : int
        The most of chimap's own threads that worked at once; 1 for a small table.
    """

    solver: str
    iterations: int
    residual: float
    instruction_set: str
    threads: int


class Ordination(Summarized, Savable):
    """Axes, and the rows and columns on them: the result of `ca` and its variants.

    Attributes
    ----------
    singular_values : ndarray of shape (n_axes,)
        The singular values, largest first.
    inertias : ndarray of shape (n_axes,)
        The principal inertias (eigenvalues): the squares of the singular values.
    total_inertia : float
        The inertia of the whole table or subset, however many axes were computed.
    rows, columns : Points
        The active points, with their coordinates, masses and contributions.

    Examples
    --------
    >>> fit = chimap.ca([[8, 2, 1], [3, 7, 2], [1, 3, 9], [4, 4, 4]])
    >>> fit.explained.round(3)
    array([0.735, 0.265])
    >>> rows, columns = fit.coordinates("row_contribution")
    >>> fit.project_rows([[16, 4, 2]]).principal.round(3)
    array([[-0.778, -0.324]])
    """

    def __init__(self, state: Fitted) -> None:
        record = state.record
        self.singular_values = record.singular_values
        self.inertias = record.inertias
        self.total_inertia = record.total_inertia
        self.rows = state.rows
        self.columns = state.columns
        self._state = state

    @property
    def n_axes(self) -> int:
        """int: The number of axes. Only those with inertia count, so it may be less than asked."""
        return len(self.singular_values)

    @cached_property
    def explained(self) -> Floats:
        """ndarray of shape (n_axes,): Each axis's share of the total inertia.

        For `jca`, it is the share of the inertia between different questions.
        """
        return self._state.explained

    @property
    def tau(self) -> float | None:
        """float or None: Goodman and Kruskal's tau for `nsca`, and None for other analyses.

        It is the share of the predicted side's variation that the predictor explains.
        """
        return _core.tau(self._state.record)

    @property
    def diagnostics(self) -> Diagnostics:
        """Diagnostics: The solver, its iterations and residual, the instruction set and threads."""
        solver, iterations, residual, instruction_set, threads = self._state.record.run
        return Diagnostics(
            solver=SOLVERS[solver],
            iterations=iterations,
            residual=residual,
            instruction_set=INSTRUCTION_SETS[instruction_set],
            threads=threads,
        )

    @property
    def supplementary_rows(self) -> Points | None:
        """Points or None: The rows that the call named in ``supplementary_rows``, if any."""
        return self._state.supplementary.rows

    @property
    def supplementary_columns(self) -> Points | None:
        """Points or None: The columns that the call named in ``supplementary_columns``, if any."""
        return self._state.supplementary.columns

    @property
    def supplementary_categories(self) -> Points | None:
        """Points or None: The categories of the variables named in ``supplementary``, if any."""
        return self._state.supplementary.categories

    @property
    def supplementary_numbers(self) -> Points | None:
        """Points or None: The variables named in ``supplementary_numbers``, if any.

        Their coordinates are correlations with the axes.
        """
        return self._state.supplementary.numbers

    def coordinates(self, scaling: Scaling = "symmetric") -> tuple[Floats, Floats]:
        """The coordinates of the rows and of the columns in one kind of map.

        Parameters
        ----------
        scaling : str
            ``"symmetric"`` has both sides in principal coordinates, and ``"symmetric_biplot"`` both
            in standard coordinates times the roots of the singular values. ``"row_..."`` has the
            rows in principal coordinates, and the columns in standard coordinates
            (``"row_principal"``), those times their masses (``"row_gabriel"``) or contribution
            coordinates (``"row_contribution"``). ``"column_..."`` is the other way round.

        Returns
        -------
        rows : ndarray of shape (n_rows, n_axes)
            The coordinates of the rows.
        columns : ndarray of shape (n_columns, n_axes)
            The coordinates of the columns.
        """
        choice("scaling", scaling, list(SCALINGS))
        rows, columns = (
            points.principal * scale_factors(points, *powers)
            for points, powers in zip((self.rows, self.columns), SCALINGS[scaling], strict=True)
        )
        return rows, columns

    def project_rows(self, table: TableLike, *, threads: int | None = None) -> Points:
        """Place supplementary rows on these axes.

        Parameters
        ----------
        table : table
            New rows, with all the columns of the fitted table, even if a subset was analysed.
            Columns are matched by label if both tables have labels, and else by position. One row
            may be a series or a dictionary; a Counter need not have every column.
        threads : int, optional
            The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``,
            else all available cores.

        Returns
        -------
        Points
            The new rows, with mass 0.
        """
        return project_rows(self._state, table, threads)

    def project_columns(self, table: TableLike, *, threads: int | None = None) -> Points:
        """Place supplementary columns on these axes.

        It is refused for `famd` and `mfa`; relate variables to their axes with `describe_axes`.

        Parameters
        ----------
        table : table
            New columns, with all the rows of the fitted table. Rows are matched by label if both
            tables have labels, and else by position.
        threads : int, optional
            The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``,
            else all available cores.

        Returns
        -------
        Points
            The new columns, with mass 0.
        """
        require_points(self.rows)
        return project_columns(self._state, table, threads)

    def reconstruct(self, n_axes: int | None = None) -> Table:
        """Reconstruct the table from the leading axes.

        It is refused for `ca_freeman_tukey`, `famd` and `mfa`.

        Parameters
        ----------
        n_axes : int, optional
            The number of axes to use; 0 gives the expected counts. By default all of this fit's,
            with a warning if the table has more.

        Returns
        -------
        Table
            Dense, in the unit of the analysed table and with its labels.
        """
        record = self._state.record
        _core.require(record.method, "reconstruct")
        require_points(self.rows)
        if n_axes is not None:
            n_axes = whole_number("n_axes", n_axes, 0, ", or None")
            if n_axes > self.n_axes and not record.complete:
                raise InputError(
                    f"{n_axes} axes were asked for, but this fit has {self.n_axes}; fit again with "
                    "a larger n_axes"
                )
        cells = _core.reconstruct(record, self.n_axes if n_axes is None else min(n_axes, 2**62))
        if n_axes is None and not record.complete:
            warn(
                f"axes were left out of this fit, so its {self.n_axes} only approximate the table; "
                f"fit with n_axes=None, or call reconstruct({self.n_axes}) if that is meant"
            )
        return Table(cells, given_labels(self.rows), given_labels(self.columns))

    def to_frame(
        self, library: Library | None = None, *, of: Literal["axes", "rows", "columns"] = "axes"
    ) -> Any:
        """A data frame of the axes, the rows or the columns.

        Parameters
        ----------
        library : {"pandas", "polars", "pyarrow"}, optional
            By default the first of these that is installed.
        of : {"axes", "rows", "columns"}
            "axes" gives singular values, inertias and shares of the total. The others give
            `Points.to_frame` of that side and then of its supplementary points, with a column
            ``role``: "active", "supplementary", "category" or "number".

        Returns
        -------
        data frame
            A row for each axis or point.
        """
        if choice("of", of, ("axes", "rows", "columns")) > 0:
            return _frame_of_side(self._state, of, library)
        return frame_of(self._state.axis_figures(), range(1, self.n_axes + 1), library)

    def summary(self, n_axes: int = 2, *, max_points: int | None = 20) -> Report:
        """A report of the axes, the rows and the columns.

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
        from .summary import summarize

        return summarize(self._state, *summary_sizes(n_axes, max_points))

    def plot(self, scaling: Scaling = "symmetric", **options: Any) -> Axes:
        """Draw the map.

        Parameters
        ----------
        scaling : str
            The kind of map: one of the scalings of `Ordination.coordinates`.
        **options
            Those of `chimap.plot.ordination`.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return cast("Axes", draw("ordination", self, scaling, **options))

    def _saved_form(self) -> tuple[str, Tree]:
        from .saved import put_fitted

        return "Ordination", put_fitted(self._state)

    def __repr__(self) -> str:
        return (
            f"<chimap.Ordination: {len(self.rows)} x {len(self.columns)}, n_axes={self.n_axes}, "
            f"total_inertia={self.total_inertia:.6g}>"
        )


def _frame_of_side(fit: Fitted, side: str, library: Library | None) -> Any:
    nouns = {"categories": "category", "numbers": "number"}
    sets = [("active", getattr(fit, side))] + [
        (nouns.get(role, "supplementary"), points)
        for role, points in fit.supplementary.present()
        if fit.side_for(role) == side
    ]
    figures = [point_figures(points) for _, points in sets]
    columns: dict[str, Any] = {"role": [role for role, points in sets for _ in range(len(points))]}
    columns |= {name: np.concatenate([own[name] for own in figures]) for name in figures[0]}
    return frame_of_columns(columns, [label for _, points in sets for label in points], library)


def state_of(fit: Ordination) -> Fitted:
    return fit._state  # noqa: SLF001
