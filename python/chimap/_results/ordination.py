"""The result of every analysis."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from .._base.errors import InputError, warn
from .._base.options import INSTRUCTION_SETS, SOLVERS, choice, summary_sizes, whole_number
from .._base.saving import Savable
from .._base.types import Floats, TableLike
from .._inputs.dense import require_dense_memory
from .._inputs.frames import Library, frame_of
from .._inputs.table import Table
from .fitted import Model
from .points import Points, frozen
from .projection import project

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .._base.report import Report
    from .._core import _Run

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
    factors: Floats = points._singular_values[axes] ** (p - 1) * points.masses[:, None] ** q
    return factors


@dataclass(frozen=True, kw_only=True)
class Diagnostics:
    """How a result was obtained. Later releases may add attributes.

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
    threads : int
        The most of chimap's own threads that worked at once; 1 for a small table.
    """

    solver: str
    iterations: int
    residual: float
    instruction_set: str
    threads: int


class Ordination(Savable):
    """Axes, and the rows and columns on them. Every analysis gives one.

    Attributes
    ----------
    singular_values : ndarray
        One for each axis, largest first.
    inertias : ndarray
        The principal inertias (eigenvalues): the squares of the singular values.
    total_inertia : float
        That of the whole table or subset, however many axes were computed.
    rows, columns : Points

    Examples
    --------
    >>> fit = chimap.ca([[8, 2, 1], [3, 7, 2], [1, 3, 9], [4, 4, 4]])
    >>> fit.explained.round(3)
    array([0.735, 0.265])
    >>> rows, columns = fit.coordinates("row_contribution")
    >>> fit.project_rows([[16, 4, 2]]).principal.round(3)
    array([[-0.778, -0.324]])
    """

    def __init__(
        self,
        singular_values: Floats,
        inertias: Floats,
        total_inertia: float,
        rows: Points,
        columns: Points,
        model: Model,
        complete: bool,
        groups: int,
        run: _Run,
    ) -> None:
        self.singular_values = singular_values
        self.inertias = inertias
        self.total_inertia = total_inertia
        self.rows = rows
        self.columns = columns
        self._model = model
        self._complete = complete
        self._groups = groups
        self._run = run

    @property
    def n_axes(self) -> int:
        """The number of axes. Only axes with inertia count, so it may be less than was asked."""
        return len(self.singular_values)

    @cached_property
    def explained(self) -> Floats:
        """Each axis's fraction of the total inertia."""
        return frozen(self.inertias / self.total_inertia)

    @property
    def tau(self) -> float | None:
        """Goodman and Kruskal's tau for `nsca`, and None for other analyses.

        It is the share of the predicted side's variation that the predictor explains.
        """
        model = self._model
        if model.predictor is None:
            return None
        margins = (model.columns if model.predictor == "rows" else model.rows).margins
        if self.total_inertia == 0:
            return 0.0
        # 1 - sum(c^2), as the sum over pairs that does not cancel when one margin is nearly 1.
        return self.total_inertia / float(2 * margins[1:] @ np.cumsum(margins)[:-1])

    @property
    def diagnostics(self) -> Diagnostics:
        """The solver, its iterations and residual, the instruction set and the threads."""
        solver, iterations, residual, instruction_set, threads = self._run
        return Diagnostics(
            solver=SOLVERS[solver],
            iterations=iterations,
            residual=residual,
            instruction_set=INSTRUCTION_SETS[instruction_set],
            threads=threads,
        )

    def coordinates(self, scaling: Scaling = "symmetric") -> tuple[Floats, Floats]:
        """The coordinates of the rows and of the columns in one kind of map.

        Parameters
        ----------
        scaling : str
            ``"symmetric"`` has both sides in principal coordinates, and ``"symmetric_biplot"``
            both in standard coordinates times the roots of the singular values. ``"row_..."`` has
            the rows in principal coordinates, and the columns in standard coordinates
            (``"row_principal"``), those times their masses (``"row_gabriel"``) or contribution
            coordinates (``"row_contribution"``). ``"column_..."`` is the other way round.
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
            Columns are matched by label if both tables have labels, and else by position.
        threads : int, optional
            As in `ca`.
        """
        if self._model.part in ("partial", "residual"):
            raise InputError(
                "on these axes a row's place also depends on its predictors or covariates; for the "
                "constrained axes, use predict(table=..., covariates=...)"
            )
        return project(self._model, self.columns, table, False, threads)

    def project_columns(self, table: TableLike, *, threads: int | None = None) -> Points:
        """Place supplementary columns on these axes.

        Parameters
        ----------
        table : table
            New columns, with all the rows of the fitted table; matched as in `project_rows`.
        threads : int, optional
            As in `ca`.
        """
        self._require_rows()
        return project(self._model, self.rows, table, True, threads)

    def _require_rows(self) -> None:
        if len(self.rows) == 0:
            raise InputError(
                "this needs the table's rows, which partial_fit does not keep; use fit"
            )

    def reconstruct(self, n_axes: int | None = None) -> Table:
        """The table again, as counts, from the leading axes.

        Parameters
        ----------
        n_axes : int, optional
            0 gives the expected counts. By default all of this fit's axes are used, with a
            warning if the table has more.
        """
        self._require_rows()
        if n_axes is not None:
            n_axes = whole_number("n_axes", n_axes, 0, ", or None")
            if n_axes > self.n_axes and not self._complete:
                raise InputError(
                    f"{n_axes} axes were asked for, but this fit has {self.n_axes}; fit again with "
                    "a larger n_axes"
                )
        shape = len(self.rows), len(self.columns)
        require_dense_memory(shape, "the reconstructed table", "work with the coordinates instead")
        if n_axes is None and not self._complete:
            warn(
                f"axes were left out of this fit, so its {self.n_axes} only approximate the table; "
                f"fit with n_axes=None, or call reconstruct({self.n_axes}) if that is meant"
            )
        # N = n (w c' + diag(row masses) F Y' diag(column masses)), as one product.
        model = self._model
        left = np.nan_to_num(self.rows.masses[:, None] * self.rows.principal[:, :n_axes])
        right = np.nan_to_num(self.columns.masses[:, None] * self.columns.standard[:, :n_axes])
        left = model.grand_total * np.column_stack([model.rows.margins, left])
        right = np.column_stack([model.columns.margins, right])
        return Table(left @ right.T, self.rows._labels, self.columns._labels)

    def to_frame(self, library: Library | None = None) -> Any:
        """A data frame of the axes: singular value, inertia, and fractions of the total.

        Parameters
        ----------
        library : {"pandas", "polars", "pyarrow"}, optional
            As in `Table.to_frame`.
        """
        return frame_of(self._figures(), range(1, self.n_axes + 1), library)

    def _figures(self) -> dict[str, Floats]:
        names = "singular_value", "inertia", "explained", "cumulative"
        values = self.singular_values, self.inertias, self.explained, self.explained.cumsum()
        return dict(zip(names, values, strict=True))

    def summary(self, n_axes: int = 2, *, max_points: int | None = 20) -> Report:
        """The axes and the points as text, which a notebook shows as HTML tables.

        Parameters
        ----------
        n_axes : int
            The axes for which each point is described.
        max_points : int or None
            A side with more points shows those that contribute most. None shows all.
        """
        from .summary import summarize

        return summarize(self, *summary_sizes(n_axes, max_points))

    def plot(self, scaling: Scaling = "symmetric", **options: Any) -> Axes:
        """Draw the map, and return its axes. `chimap.plot.ordination` has the options."""
        from ..plot import ordination

        return ordination(self, scaling, **options)

    def __repr__(self) -> str:
        return (
            f"<chimap.Ordination: {len(self.rows)} x {len(self.columns)}, n_axes={self.n_axes}, "
            f"total_inertia={self.total_inertia:.6g}>"
        )

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()
