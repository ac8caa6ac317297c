"""Many tables of one shape in one call."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from ... import _core
from ..._base.errors import listing, warn
from ..._base.options import fit_codes
from ..._base.records import BatchFit, Fit, Run, Side, Stack
from ..._base.saving import Savable
from ..._base.types import AxisCount, EmptyRule, Floats, Positions, SolverName
from ..._inputs.annotated import is_anndata
from ..._inputs.containers import rows_as_frame
from ..._inputs.dense import dense_array
from ..._inputs.frames import read_frame
from ..._inputs.sparse import is_sparse
from ..._inputs.table import take_apart
from ..._results.fitted import Fitted
from ..._results.ordination import Ordination
from ..._results.points import frozen

if TYPE_CHECKING:
    from ..._base.archive import Tree


def _one_fit(batch: BatchFit, t: int) -> Fit:
    sigma = batch.singular_values[t, : batch.ranks[t]]

    def side(stack: Stack) -> Side:
        principal, masses = stack.principal[t, :, : len(sigma)], stack.masses[t]
        empty = None if masses.all() else np.flatnonzero(masses == 0)
        return Side(principal, masses, stack.inertias[t], sigma, masses, len(masses), empty=empty)

    solving = int(batch.solvers[t]), int(batch.iterations[t]), float(batch.residuals[t])
    return Fit(
        method=batch.method,
        singular_values=sigma,
        inertias=frozen(sigma**2),
        total_inertia=float(batch.total_inertia[t]),
        grand_total=float(batch.grand_totals[t]),
        rows=side(batch.rows),
        columns=side(batch.columns),
        complete=bool(batch.complete[t]),
        groups=int(batch.groups[t]),
        run=Run(*solving, batch.instruction_set, batch.threads),
    )


class Batch(Sequence[Ordination], Savable):
    """The result of `ca_batch`: stacked arrays, and a sequence with an `Ordination` for each table.

    A table with fewer axes than the arrays have gets zeros in the last ones.

    Attributes
    ----------
    singular_values : ndarray of shape (n_tables, n_axes)
        Each table's singular values, largest first.
    total_inertia : ndarray of shape (n_tables,)
        Each table's total inertia.
    row_principal : ndarray of shape (n_tables, n_rows, n_axes)
        The principal coordinates of the rows.
    column_principal : ndarray of shape (n_tables, n_columns, n_axes)
        The principal coordinates of the columns.
    """

    def __init__(self, record: BatchFit) -> None:
        self.singular_values, self.total_inertia = record.singular_values, record.total_inertia
        self.row_principal, self.column_principal = record.rows.principal, record.columns.principal
        self._record = record

    @cached_property
    def inertias(self) -> Floats:
        """ndarray of shape (n_tables, n_axes): The squares of the singular values."""
        return frozen(self.singular_values**2)

    @property
    def ranks(self) -> Positions:
        """ndarray of shape (n_tables,): The number of axes of each table."""
        return self._record.ranks

    def __len__(self) -> int:
        return len(self.total_inertia)

    @overload
    def __getitem__(self, index: int) -> Ordination: ...
    @overload
    def __getitem__(self, index: slice) -> list[Ordination]: ...
    def __getitem__(self, index: int | slice) -> Ordination | list[Ordination]:
        if isinstance(index, slice):
            return [self[t] for t in range(len(self))[index]]
        if not -len(self) <= index < len(self):
            raise IndexError(f"there is no table {index} in a batch of {len(self)}")
        return Ordination(Fitted(_one_fit(self._record, index), (None, None)))

    def _saved_form(self) -> tuple[str, Tree]:
        from .saved import put_batch

        return "Batch", put_batch(self._record)

    def __repr__(self) -> str:
        count, rows, axes = self.row_principal.shape
        columns = self.column_principal.shape[1]
        return f"<chimap.Batch: {count} tables of {rows} x {columns}, n_axes={axes}>"


def _warn_about(batch: BatchFit) -> None:
    masses = {"row": batch.rows.masses, "column": batch.columns.masses}
    empty = {noun: np.argwhere(side == 0) for noun, side in masses.items() if not side.all()}
    if empty:
        names = (f"table {t} {noun} {k}" for noun, places in empty.items() for t, k in places)
        count = sum(map(len, empty.values()))
        warn(f"empty (all zeros), and given mass 0 and NaN coordinates: {listing(names, count)}")
    if len(split := np.flatnonzero(batch.groups > 1)):
        warn(
            "axes with a singular value of 1 only separate disconnected groups of rows and "
            f"columns, in {listing((f'table {t}' for t in split), len(split))}"
        )


def _numbers(table: Any) -> Any:
    """A frame or an AnnData without its labels, and anything else as it is."""
    if is_anndata(table):
        return take_apart(table)[0]
    table = rows_as_frame(table)
    parts = None if isinstance(table, (np.ndarray, list)) else read_frame(table, review=True)
    return table if parts is None or is_sparse(parts[0]) else parts[0]


def ca_batch(
    tables: Any,
    n_axes: AxisCount = "auto",
    *,
    gamma: float = 1.0,
    allow_negative: bool = False,
    empty: EmptyRule = "warn",
    solver: SolverName = "auto",
    threads: int | None = None,
) -> Batch:
    """Correspondence analysis of each table in a stack, far faster than a loop over `ca`.

    Parameters
    ----------
    tables : array-like of shape (n_tables, n_rows, n_columns)
        Dense tables of one shape, as one array or a list. Labels are not kept.
    n_axes : int, "auto" or None
        The most axes to compute. None is all of them; "auto" is all for a table of up to 5 million
        cells, and else 10.
    gamma : float
        From 1, which analyses the rows' profiles, to 0, which analyses the raw data.
    allow_negative : bool
        Accept negative cells. Column totals must still be positive, and so must row totals unless
        `gamma` is 0.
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
    Batch
        The results as stacked arrays. ``batch[i]`` is the `Ordination` of table i.

    Examples
    --------
    >>> batch = chimap.ca_batch([[[5, 1], [1, 5]], [[3, 6], [1, 2]]])
    >>> batch.singular_values.round(3)
    array([[0.667],
           [0.   ]])
    >>> batch[1].n_axes
    0
    """
    codes = fit_codes("ca", n_axes, allow_negative, empty, solver, threads, gamma)
    if isinstance(tables, (list, tuple)):
        tables = list(map(_numbers, tables))
    batch = _core.fit_batch(dense_array(tables, 3), codes)
    _warn_about(batch)
    return Batch(batch)
