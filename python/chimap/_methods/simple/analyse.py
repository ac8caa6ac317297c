"""Any method of one table, by the route that suits it: in memory, from a file, or on Dask."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from ... import _core
from ..._base.errors import InputError, add_labels
from ..._base.records import FitCodes
from ..._base.types import Subset, TableLike
from ..._inputs.annotated import is_anndata, labels_of, matrix_of
from ..._inputs.arrays import is_dask
from ..._inputs.fractions import OnFraction, first_fraction
from ..._inputs.frames import Parts, labels_of_array
from ..._inputs.series import is_of
from ..._inputs.stored import Stored, is_stored_sparse
from ..._inputs.subsets import of_xarray, resolve_subset
from ..._inputs.table import for_core, take_apart
from ..._results.fitted import Fitted, with_warnings
from ..._results.ordination import Ordination


def fit(
    parts: Parts, codes: FitCodes, subset_rows: Subset = None, subset_columns: Subset = None
) -> Fitted:
    """Runs the core on a table in memory, with checked options and without warnings."""
    values, row_labels, column_labels = parts
    rows = columns = None
    if subset_rows is not None:
        rows = resolve_subset(subset_rows, row_labels, values.shape[0], "row", "subset_rows")
    if subset_columns is not None:
        columns = resolve_subset(
            subset_columns, column_labels, values.shape[1], "column", "subset_columns"
        )
    try:  # A context manager would slow a small fit.
        return Fitted(_core.fit(for_core(values), codes, rows, columns), parts[1:])
    except InputError as error:
        add_labels(error, row_labels, column_labels)
        raise


def fit_anywhere(
    parts: Parts, codes: FitCodes, subsets: tuple[Subset, Subset], on_fraction: OnFraction | None
) -> Fitted:
    """`fit`, for values that may also be a Dask collection or `Stored`."""
    values, labels = parts[0], parts[1:]
    if not (isinstance(values, Stored) or is_dask(values)):
        fitted = fit(parts, codes, *subsets)
        if on_fraction is not None and (fraction := first_fraction(values)) is not None:
            on_fraction(fraction.describe(*labels))
        return fitted
    _core.require(codes.method, "chunks")

    from ..._chunked.bands import Task
    from ..._chunked.files import fit_file

    task = Task(codes, labels, subsets, on_fraction)
    if isinstance(values, Stored):
        return Fitted(fit_file(values, task), labels)

    from ..._chunked.arrays import fit_array

    return Fitted(fit_array(values, task), labels)


@lru_cache
def _may_be_elsewhere(kind: Any) -> bool:
    """Remembered, as looking for an attribute that is not there would slow a small fit."""
    return hasattr(kind, "__dask_graph__") or any(
        own.__module__.startswith("anndata") for own in kind.__mro__
    )


def _has_chunks(array: Any) -> bool:
    if not is_of(array, "xarray", "DataArray", "Variable") or array.chunks is None:
        return False
    if is_dask(array.data) and array.ndim != 2:
        raise InputError(
            f"expected a 2-D table (rows by columns), got a Dask-backed xarray with the dimensions "
            f"{array.dims}; select, sum or stack until two remain"
        )
    return is_dask(array.data)


def _parts(table: Any) -> Parts:
    """`take_apart`, but values in chunks or in a file stay there."""
    if is_anndata(table):
        return matrix_of(table), *labels_of(table)
    if is_stored_sparse(table):
        return Stored(table), None, None
    if _has_chunks(table):
        return table.data, *labels_of_array(table)
    if is_dask(table) and not is_of(table, "xarray", "DataArray", "Variable"):
        return table, None, None
    return take_apart(table)


def analyse(
    table: TableLike,
    codes: FitCodes,
    rows: Subset = None,
    columns: Subset = None,
    on_fraction: OnFraction | None = None,
) -> Ordination:
    if (rows is not None or columns is not None) and is_of(table, "xarray", "DataArray"):
        own = labels_of_array(table) if table.ndim == 2 else (None, None)
        rows, columns = of_xarray(rows, own[0], "row"), of_xarray(columns, own[1], "column")
    kind: type = type(table)
    if on_fraction is None and not _may_be_elsewhere(kind):
        return Ordination(with_warnings(fit(take_apart(table), codes, rows, columns)))
    parts = _parts(table)
    fitted = fit_anywhere(parts, codes, (rows, columns), on_fraction)
    if _has_chunks(table):
        from ..._chunked.arrays import review

        review(parts[0], parts[1:])
    return Ordination(with_warnings(fitted))
