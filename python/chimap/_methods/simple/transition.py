"""From CA to CA of raw data in small steps: Figure 3 of Greenacre's raw-data paper."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from ... import _core
from ..._base.options import fit_codes, whole_number
from ..._base.public import draw
from ..._base.saving import Savable
from ..._base.types import AxisCount, EmptyRule, Floats, PathLike, SolverName, TableLike
from ..._inputs.table import is_signed, take_apart
from ..._results.fitted import Fitted, with_warnings
from ..._results.ordination import Ordination, state_of
from ..._results.points import frozen
from .analyse import fit

if TYPE_CHECKING:
    from ..._base.archive import Tree


def _procrustes(first: Floats, other: Floats) -> float:
    """The share of one map's sum of squares left after shifting, rotating and scaling the other."""
    if first.shape[1] == 0 or other.shape[1] == 0:
        return float(first.shape[1] != other.shape[1])
    placed = ~(np.isnan(first[:, 0]) | np.isnan(other[:, 0]))
    x, y = (points[placed] - points[placed].mean(axis=0) for points in (first, other))
    sizes = float(np.linalg.norm(x)), float(np.linalg.norm(y))
    if min(sizes) == 0:
        return float(max(sizes) > 0)
    agreement = np.linalg.svd((x / sizes[0]).T @ (y / sizes[1]), compute_uv=False).sum()
    return max(0.0, 1.0 - float(agreement) ** 2)


def following(previous: Fitted, current: Fitted) -> Fitted:
    """A fresh fit, with those axes flipped that point away from the step before."""
    shared, record = min(previous.n_axes, current.n_axes), current.record
    before, now = previous.columns.principal[:, :shared], current.columns.principal[:, :shared]
    signs = np.ones(current.n_axes)
    signs[:shared] = np.where(current.columns.masses @ np.nan_to_num(before * now) < 0, -1, 1)
    rows, columns = (
        side._replace(principal=frozen(side.principal * signs))
        for side in (record.rows, record.columns)
    )
    return Fitted(record._replace(rows=rows, columns=columns), current.labels)


class Transition(Sequence[Ordination], Savable):
    """The result of `transition`: a sequence with an `Ordination` for each step.

    Each step's axes have the signs that follow on from the step before.

    Attributes
    ----------
    gammas : ndarray of shape (n_steps,)
        The gamma of each step, from 1 down to 0.
    total_inertia : ndarray of shape (n_steps,)
        The total inertia of each step.
    inertias : ndarray of shape (n_steps, n_axes)
        The principal inertias; 0 for an axis that a step does not have.
    row_procrustes, column_procrustes : ndarray of shape (n_steps,)
        The Procrustes statistic between these points in a step's row-principal map and in the first
        step's, from 0 (the same shape) to 1.
    """

    def __init__(self, gammas: Floats, states: Sequence[Fitted]) -> None:
        self._steps = steps = list(map(Ordination, states))
        self.gammas = frozen(gammas)
        self.total_inertia = frozen(np.array([step.total_inertia for step in steps]))
        inertias = np.zeros((len(steps), max(step.n_axes for step in steps)))
        moved = np.zeros((2, len(steps)))
        first = steps[0].coordinates("row_principal")
        for k, step in enumerate(steps):
            inertias[k, : step.n_axes] = step.inertias
            if k > 0:
                moved[:, k] = list(map(_procrustes, first, step.coordinates("row_principal")))
        self.inertias = frozen(inertias)
        self.row_procrustes: Floats = frozen(moved[0])
        self.column_procrustes: Floats = frozen(moved[1])

    def __len__(self) -> int:
        return len(self._steps)

    @overload
    def __getitem__(self, index: int) -> Ordination: ...
    @overload
    def __getitem__(self, index: slice) -> list[Ordination]: ...
    def __getitem__(self, index: int | slice) -> Ordination | list[Ordination]:
        return self._steps[index]

    def animate(self, path: PathLike, **options: Any) -> None:
        """Write the moving map to a file.

        Parameters
        ----------
        path : str or path
            A name that ends in .gif or .html.
        **options
            Those of `chimap.plot.animate_transition`.
        """
        draw("animate_transition", self, path, **options)

    def _saved_form(self) -> tuple[str, Tree]:
        from .saved import put_transition

        return "Transition", put_transition(self.gammas, list(map(state_of, self._steps)))

    def __repr__(self) -> str:
        first, last = self.total_inertia[[0, -1]]
        return f"<chimap.Transition: {len(self)} steps, total inertia {first:.6g} to {last:.6g}>"


def transition(
    table: TableLike,
    steps: int = 101,
    n_axes: AxisCount = 2,
    *,
    allow_negative: bool = False,
    empty: EmptyRule = "warn",
    solver: SolverName = "auto",
    threads: int | None = None,
) -> Transition:
    """A series of analyses with gamma going evenly from 1 (`ca`) to 0 (`ca_raw`).

    It shows how the map changes as the rows' totals come to count. The first step has the usual
    signs, and each later one takes those that follow on from it.

    Parameters
    ----------
    table : table
        Counts or other non-negative amounts: an array, nested lists, a SciPy sparse table, a data
        frame or a `Table`.
    steps : int
        The number of analyses, both ends included; at least 2.
    n_axes : int, "auto" or None
        The most axes to compute. None is all of them; "auto" is all for a table of up to 5 million
        cells, and else 10.
    allow_negative : bool
        Accept negative cells. Row and column totals must still be positive.
    empty : {"warn", "raise"}
        What to do about a row or column of zeros. With "warn" it keeps its place, with mass 0 and
        NaN coordinates.
    solver : {"auto", "svd", "gram", "lanczos"}
        All give the same accuracy; "auto" picks the fastest for the table's shape.
    threads : int, optional
        The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``, else
        all available cores.

    Returns
    -------
    Transition
        The analyses, and how far each map has moved from the first.

    References
    ----------
    Greenacre, M. *Correspondence analysis of raw data*.

    Examples
    --------
    >>> path = chimap.transition([[8, 2, 1], [6, 14, 4], [1, 3, 9]], steps=3)
    >>> path.gammas
    array([1. , 0.5, 0. ])
    """
    steps = whole_number("steps", steps, 2)
    codes = fit_codes("ca", n_axes, is_signed(table, allow_negative), empty, solver, threads)
    parts = take_apart(table)
    fits = [with_warnings(fit(parts, codes))]
    step_bytes = 4000 + 8 * sum(parts[0].shape) * (fits[0].n_axes + 4)
    _core.require_memory(min(steps, 2**62) * step_bytes, "this transition", "take fewer steps")
    gammas = np.linspace(1.0, 0.0, steps)
    for gamma in gammas[1:].tolist():
        own = codes._replace(method=codes.method._replace(gamma=gamma))
        fits.append(following(fits[-1], fit(parts, own)))
    return Transition(gammas, fits)
