"""Profiles, expected counts and residuals: the steps of an analysis before its axes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ... import _core
from ..._base.errors import labelled_errors
from ..._base.options import cell_rule, choice, gamma_value, thread_code
from ..._base.types import Floats, TableLike
from ..._inputs.arrays import unmasked
from ..._inputs.dense import require_dense_memory
from ..._inputs.frames import Parts
from ..._inputs.sparse import is_sparse
from ..._inputs.table import Table, for_core, is_signed, take_apart
from ..._results.fitted import warn_of_empty

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator


def core_residuals(parts: Parts, gamma: float, cells: int, threads: int) -> _core.Residuals:
    with labelled_errors(*parts[1:]):
        return _core.Residuals(for_core(parts[0]), gamma_value(gamma), cells, threads)


def profiles(
    table: TableLike,
    of: Literal["rows", "columns"] = "rows",
    *,
    allow_negative: bool = False,
    threads: int | None = None,
) -> Table:
    """Each row, or each column, divided by its total.

    A sparse table stays sparse. An empty row or column stays zero, with a warning.

    Parameters
    ----------
    table : table
        Counts or other non-negative amounts: an array, nested lists, a SciPy sparse table, a data
        frame or a `Table`.
    of : {"rows", "columns"}
        The side whose profiles to give.
    allow_negative : bool
        Accept negative cells. The totals that divide them must still be positive.
    threads : int, optional
        The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``, else
        all available cores.

    Returns
    -------
    Table
        The profiles, in the table's shape and with its labels.

    Examples
    --------
    >>> chimap.profiles([[3, 1], [1, 1]]).values
    array([[0.75, 0.25],
           [0.5 , 0.5 ]])
    """
    axis = choice("of", of, ("rows", "columns"))
    values, rows, columns = take_apart(table)
    cells, n_threads = cell_rule(is_signed(table, allow_negative)), thread_code(threads)
    with labelled_errors(rows, columns):
        totals = _core.totals(for_core(values), cells, axis == 0, axis == 1, n_threads)[axis]
    empty = np.flatnonzero(totals == 0).tolist()
    warn_of_empty(*((empty, []) if axis == 0 else ([], empty)), rows, columns, "left as zeros")
    divisors = np.where(totals == 0, 1.0, totals)
    if not is_sparse(values):
        require_dense_memory(values.shape, "the table of profiles", "take a part of the table")
        return Table(values / np.expand_dims(divisors, 1 - axis), rows, columns)
    shares = Table(values).values.copy()
    along_lines = (shares.format == "csr") == (axis == 0)
    lengths = np.diff(shares.indptr)
    shares.data /= np.repeat(divisors, lengths) if along_lines else divisors[shares.indices]
    return Table(shares, rows, columns)


def _expected_counts(matrix: _core.Residuals) -> Floats:
    rows, columns = matrix.row_weights(), matrix.column_masses()
    shape = len(rows), len(columns)
    require_dense_memory(shape, "the table of expected counts", "use residual_operator instead")
    return np.outer(matrix.grand_total() * rows, columns)


def expected(
    table: TableLike,
    *,
    gamma: float = 1.0,
    allow_negative: bool = False,
    threads: int | None = None,
) -> Table:
    """The counts to expect without association, ``n w c'``, as a dense table.

    At ``gamma=1`` they keep both margins; at 0 each column's total is spread evenly over the rows.

    Parameters
    ----------
    table : table
        Counts or other non-negative amounts: an array, nested lists, a SciPy sparse table, a data
        frame or a `Table`.
    gamma : float
        From 1, for independence of rows and columns, to 0, for rows that are all alike.
    allow_negative : bool
        Accept negative cells. Column totals must still be positive, and so must row totals unless
        `gamma` is 0.
    threads : int, optional
        The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``, else
        all available cores.

    Returns
    -------
    Table
        The expected counts, in the table's shape and with its labels.

    Examples
    --------
    >>> chimap.expected([[3, 1], [1, 0]]).values
    array([[3.2, 0.8],
           [0.8, 0.2]])
    """
    parts, cells = take_apart(table), cell_rule(is_signed(table, allow_negative))
    matrix = core_residuals(parts, gamma, cells, thread_code(threads))
    return Table(_expected_counts(matrix), *parts[1:])


def residuals(
    table: TableLike,
    kind: Literal["standardized", "pearson", "raw"] = "standardized",
    *,
    gamma: float = 1.0,
    allow_negative: bool = False,
    threads: int | None = None,
) -> Table:
    """Departures from the `expected` counts, as a dense table; 0 in empty rows and columns.

    Parameters
    ----------
    table : table
        Counts or other non-negative amounts: an array, nested lists, a SciPy sparse table, a data
        frame or a `Table`.
    kind : {"standardized", "pearson", "raw"}
        "standardized" is the matrix S that `ca` decomposes, whose squares add up to the inertia.
        "pearson" is S times the root of the grand total, whose squares add up to chi-square. "raw"
        is observed minus expected.
    gamma : float
        From 1, which analyses the rows' profiles, to 0, which analyses the raw data.
    allow_negative : bool
        Accept negative cells. Column totals must still be positive, and so must row totals unless
        `gamma` is 0.
    threads : int, optional
        The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``, else
        all available cores.

    Returns
    -------
    Table
        The residuals, in the table's shape and with its labels.

    Examples
    --------
    >>> chimap.residuals([[3, 1], [1, 0]]).values.round(2)
    array([[-0.05,  0.1 ],
           [ 0.1 , -0.2 ]])
    """
    choice("kind", kind, ("standardized", "pearson", "raw"))
    parts, n_threads = take_apart(table), thread_code(threads)
    matrix = core_residuals(parts, gamma, cell_rule(is_signed(table, allow_negative)), n_threads)
    if kind == "raw":
        values = _expected_counts(matrix)
        np.subtract(Table(parts[0]), values, out=values)
    else:
        values = matrix.dense(n_threads)
        if kind == "pearson":
            values *= np.sqrt(matrix.grand_total())
    return Table(values, *parts[1:])


def residual_operator(
    table: TableLike,
    *,
    gamma: float = 1.0,
    allow_negative: bool = False,
    threads: int | None = None,
) -> LinearOperator[np.float64]:
    """The standardized `residuals` S as a SciPy ``LinearOperator``, without forming them.

    It keeps its own copy of the table, sparse if the table is.

    Parameters
    ----------
    table : table
        Counts or other non-negative amounts: an array, nested lists, a SciPy sparse table, a data
        frame or a `Table`.
    gamma : float
        From 1, which analyses the rows' profiles, to 0, which analyses the raw data.
    allow_negative : bool
        Accept negative cells. Column totals must still be positive, and so must row totals unless
        `gamma` is 0.
    threads : int, optional
        The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``, else
        all available cores.

    Returns
    -------
    scipy.sparse.linalg.LinearOperator
        It has the table's shape, and multiplies by S or by its transpose.

    Examples
    --------
    >>> (chimap.residual_operator([[3, 1], [1, 0]]) @ [1, 0]).round(2)
    array([-0.05,  0.1 ])
    """
    from scipy.sparse.linalg import LinearOperator

    values, rows, columns = take_apart(table)
    if not is_sparse(values):  # The core copies a sparse table itself.
        _core.require_memory(values.nbytes, "a copy of the table", "pass it as a sparse table")
        values = values.copy(order="C" if values.shape[0] >= values.shape[1] else "F")
    cells, n_threads = cell_rule(is_signed(table, allow_negative)), thread_code(threads)
    matrix = core_residuals((values, rows, columns), gamma, cells, n_threads)

    def times(x: Any, transposed: bool = False) -> Any:
        x = x.toarray() if is_sparse(x) else np.asarray(unmasked(x))
        if np.iscomplexobj(x):
            return times(x.real, transposed) + 1j * times(x.imag, transposed)
        return matrix.times(x[:, None] if x.ndim == 1 else x, transposed, n_threads)

    def transposed_times(x: Any) -> Any:
        return times(x, True)

    operator: Any = LinearOperator
    result: LinearOperator[np.float64] = operator(
        values.shape,
        matvec=times,
        rmatvec=transposed_times,
        matmat=times,
        rmatmat=transposed_times,
        dtype=np.float64,
    )
    return result
