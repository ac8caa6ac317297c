"""`Table`, and the one place where anything table-like is taken apart."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from .. import _core
from .._base.errors import InputError, labelled_errors, quote
from .._base.export import Library, make_frame
from .._base.options import flag
from .._base.types import CoreTable, Floats, Labels, LabelTuple, TableLike
from .annotated import in_memory, is_anndata, labels_of, matrix_of
from .containers import is_one_row, is_pandas_frame, rows_as_frame
from .dense import dense_array, numbers_from, require_dense_memory
from .frames import Parts, borrow_pandas, read_frame, read_pandas, read_row
from .labels import checked_labels
from .preview import preview
from .series import own_labels
from .sparse import canonical, compressed, core_arrays, is_sparse
from .stored import Stored, is_stored_sparse

if TYPE_CHECKING:
    from numpy.typing import DTypeLike, NDArray


class _Contents(NamedTuple):
    """All that a `Table` holds. Its constructor takes these labels without checking them again."""

    values: Any
    row_labels: LabelTuple | None
    column_labels: LabelTuple | None
    signed: bool


class Table(NDArrayOperatorsMixin):
    """A table of numbers with optional labels.

    It works wherever an array does; arithmetic and indexing give plain arrays.

    Parameters
    ----------
    values : table
        An array, nested lists, a SciPy sparse table, a data frame, an xarray, an AnnData or a
        `Table`. Values that are already float64 are not copied, unless they are sparse with
        unsorted or repeated entries. Sparse values stay sparse.
    row_labels, column_labels : iterable, optional
        They replace the labels that `values` brings.

    Attributes
    ----------
    values : ndarray or sparse table of shape (n_rows, n_columns)
        The cells as float64. A sparse table is CSR or CSC.
    row_labels, column_labels : tuple or None
        The labels, if that side has any.

    Examples
    --------
    >>> table = chimap.Table([[3, 1], [1, 4]], ["wet", "dry"], ["moss", "grass"])
    >>> table.T.row_labels
    ('moss', 'grass')
    >>> table.sum(axis=1)
    array([4., 5.])
    """

    def __init__(
        self,
        values: TableLike,
        row_labels: Iterable[Hashable] | None = None,
        column_labels: Iterable[Hashable] | None = None,
    ) -> None:
        cells, own_rows, own_columns, signed = (
            values if isinstance(values, _Contents) else (*take_apart(values), is_signed(values))
        )
        n_rows, n_columns = cells.shape
        self.row_labels: LabelTuple | None = checked_labels(row_labels, n_rows, "row") or own_rows
        self.column_labels: LabelTuple | None = (
            checked_labels(column_labels, n_columns, "column") or own_columns
        )
        if is_sparse(cells):
            with labelled_errors(self.row_labels, self.column_labels):
                cells = canonical(cells)
        elif cells.dtype != np.float64:
            require_dense_memory(cells.shape, "a float64 Table", "pass the array itself instead")
            cells = cells.astype(np.float64)
        self.values: Any = cells
        #: Whether a recoder made it, with negative cells that are meant.
        self._signed: bool = signed

    @property
    def shape(self) -> tuple[int, int]:
        """tuple: The numbers of rows and of columns."""
        return self.values.shape[0], self.values.shape[1]

    @property
    def T(self) -> Table:
        """Table: The transposed table, on the same values."""
        values = take_apart(self.values.T)[0]
        return Table(_Contents(values, self.column_labels, self.row_labels, self._signed))

    def sum(self, axis: int | None = None, **options: Any) -> Any:
        """The grand total, or the totals of one side.

        Parameters
        ----------
        axis : {None, 0, 1}
            None gives the grand total, 0 the columns' totals and 1 the rows'.
        **options
            Passed to the ``sum`` of `values`.

        Returns
        -------
        float or ndarray
            The total or the totals.
        """
        return self.values.sum(axis=axis, **options)

    def to_frame(self, library: Library | None = None) -> Any:
        """A dense data frame with the labels.

        Parameters
        ----------
        library : {"pandas", "polars", "pyarrow"}, optional
            By default the first of these that is installed. The last two have no index, and get the
            row labels as text in a first column.

        Returns
        -------
        data frame
            A copy of the cells. A side without labels is numbered from 0.
        """
        rows = self.row_labels or range(self.shape[0])
        columns = self.column_labels or range(self.shape[1])
        return make_frame(np.asarray(self), rows, columns, library)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        values: Floats = self.values
        if is_sparse(values):
            if copy is False:
                raise ValueError("a sparse Table cannot be seen as an array without a copy")
            require_dense_memory(self.shape, "this sparse Table as an array", "use its .values")
            return np.asarray(self.values.toarray(), dtype=dtype)
        return np.array(values, dtype=dtype) if copy else np.asarray(values, dtype=dtype)

    def __array_ufunc__(self, ufunc: Any, method: str, /, *inputs: Any, **options: Any) -> Any:
        if any(isinstance(target, Table) for target in options.get("out", ())):
            return NotImplemented
        arrays = (np.asarray(item) if isinstance(item, Table) else item for item in inputs)
        return getattr(ufunc, method)(*arrays, **options)

    def __getitem__(self, key: Any) -> Any:
        return self.values[key]

    def __len__(self) -> int:
        return self.shape[0]

    def __iter__(self) -> Iterator[Any]:
        yield from self.values

    def __repr__(self) -> str:
        return str(preview(self.values, self.row_labels, self.column_labels))

    def _repr_html_(self) -> str:
        return preview(self.values, self.row_labels, self.column_labels)._repr_html_()


def is_signed(table: TableLike, allow_negative: object = False) -> bool:
    """Whether its cells may be negative: by the caller's word, or as a recoder made them so."""
    if allow_negative is not False and flag("allow_negative", allow_negative):
        return True
    return isinstance(table, Table) and table._signed  # noqa: SLF001


def with_signed(table: Table, signed: bool) -> Table:
    """A table on the same values, for which `is_signed` gives `signed`."""
    return Table(_Contents(table.values, table.row_labels, table.column_labels, signed))


def take_apart(table: TableLike, review: bool = True) -> Parts:
    """The values (a numeric array, or CSR or CSC) and the labels, copied only if they must be.

    `review` warns of a frame's rows and columns that do not seem to be data.
    """
    if type(table) is np.ndarray and table.ndim == 2 and _core.readable(table):
        return table, None, None
    if is_pandas_frame(table):
        return read_pandas(table, review)
    if type(table) is list and (values := _core.from_lists(table)) is not None:
        return values, None, None
    if isinstance(table, Table):
        return table.values, table.row_labels, table.column_labels
    if is_sparse(table):
        return compressed(table), None, None
    if is_anndata(table):  # What is not a count has its own place in one, so there is no review.
        return take_apart(in_memory(matrix_of(table)))[0], *labels_of(table)
    if is_stored_sparse(table):
        return Stored(table).gathered(), None, None
    table = rows_as_frame(table)
    return read_frame(table, review) or (dense_array(table), None, None)


def _of_dictionary(amounts: Any, shared: Labels | None) -> tuple[Floats, LabelTuple]:
    """One row and its labels. A Counter has 0 for whatever it lacks."""
    if shared is None:
        raise InputError("the fitted table has no labels to match a dictionary with; give a list")
    if isinstance(amounts, Counter):
        amounts = {**dict.fromkeys(shared, 0), **amounts}
    labels = tuple(amounts)
    cells = np.fromiter(amounts.values(), object, len(labels))
    return numbers_from(cells, lambda k: f"key {quote(labels[k])}", "correct it")[None], labels


def take_apart_new(table: TableLike, of_columns: bool, shared: Labels | None) -> Parts:
    """`take_apart` for supplementary points, which may be totals, or series that bring labels.

    `shared` are the fit's labels on the other side. The values must not be changed or kept.
    """
    if is_pandas_frame(table):
        return borrow_pandas(table)
    if is_one_row(table):
        values, keys = _of_dictionary(table, shared)
        return (values.T, keys, None) if of_columns else (values, None, keys)
    if (given := own_labels(table)) is not None:
        row = read_row(table, given, shared)
        values, own, labels = row or take_apart_new([table], False, shared)
        return (values.T, labels, own) if of_columns else (values, own, labels)
    return take_apart(rows_as_frame(table, None if of_columns else shared), review=False)


def for_core(values: Any) -> CoreTable:
    """The values that `take_apart` gave, as the core takes them."""
    return values if isinstance(values, np.ndarray) else core_arrays(values)


def private_copy(values: Any) -> CoreTable:
    """`for_core`, on arrays that the caller cannot change afterwards."""
    what, remedy = "a copy of the table", "use a sparse table, or a narrower type"
    if isinstance(values, np.ndarray):
        _core.require_memory(float(values.nbytes), what, remedy)
        return values.copy("K")
    is_csr, rows, columns, data, indices, offsets = core_arrays(values)
    _core.require_memory(data.nbytes + indices.nbytes + offsets.nbytes, what, remedy)
    return is_csr, rows, columns, data.copy(), indices.copy(), offsets.copy()
