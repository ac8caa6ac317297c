"""One column of pandas, Polars, Arrow or xarray, in a form that is the same for all of them."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._base.types import Labels
from .arrays import gathered, unmasked
from .labels import arrow_text, is_missing, items_of_index, of_index, plain

if TYPE_CHECKING:
    from numpy.typing import NDArray

_EXACT = 2**53  # Larger whole numbers would round to one another as floats.
_FEW_TEXTS = 500  # Python codes this many in the time that pandas or Polars takes to start.


class Cells(NamedTuple):
    #: Numbers, times or objects; or positions in `levels`, with -1 for a missing value.
    values: NDArray[Any]
    levels: Labels | None = None
    #: Whether it has a categorical type. Plain text has levels too.
    declared: bool = False
    #: Whether that type ranks the levels. Only pandas tells that from a mere order of listing.
    ordered: bool = False

    def objects(self) -> Labels:
        """Each cell as Python's own object."""
        if self.levels is None:
            return plain(self.values)
        return tuple(map((*self.levels, None).__getitem__, self.values.tolist()))


def is_of(item: object, library: str, *classes: str) -> bool:
    """Whether it is of one of these classes of a library, which is not imported for this."""
    module = sys.modules.get(library)
    if module is not None:
        for name in classes:  # A generator would take twice as long.
            if isinstance(item, getattr(module, name, ())):
                return True
    return False


def own_labels(series: Any) -> Labels | None:
    """Those of a pandas series, or of a 1-D xarray with a coordinate."""
    if is_of(series, "pandas", "Series"):
        return of_index(series.index)
    if is_of(series, "xarray", "DataArray") and series.ndim == 1:
        return coordinate(series, series.dims[0])
    return None


def coordinate(data: Any, dimension: Hashable) -> Labels | None:
    """The labels along a dimension of an xarray."""
    indexes = getattr(data, "indexes", {})
    return of_index(indexes[dimension]) if dimension in indexes else None


def is_series(given: Any) -> bool:
    if is_of(given, "xarray", "DataArray"):
        return bool(given.ndim == 1)
    return (
        is_of(given, "pandas", "Series")
        or (is_of(given, "pandas", "Index") and given.nlevels == 1)
        or is_of(given, "pandas.api.extensions", "ExtensionArray")
        or is_of(given, "polars", "Series")
        or is_of(given, "pyarrow", "Array", "ChunkedArray")
    )


def _objects(cells: Sequence[Any]) -> Cells:
    return Cells(np.fromiter(cells, object, len(cells)))


def coded(codes: NDArray[Any], distinct: Labels, ordered: bool, declared: bool = False) -> Cells:
    """From positions among some values, which may be missing or repeat.

    Unless they are `ordered` already, the levels are sorted where they can be.
    """
    levels = [cell for cell in dict.fromkeys(distinct) if not is_missing(cell)]
    if not ordered:
        with suppress(TypeError):
            levels = sorted(levels)  # type: ignore[type-var]
    places = {level: k for k, level in enumerate(levels)}
    recoded = np.array([*(places.get(cell, -1) for cell in distinct), -1], np.int32)
    return Cells(recoded[codes], plain(levels), declared)


def _of_texts(cells: list[Any]) -> Cells:
    """`coded`, for text and None."""
    levels = tuple(sorted(set(cells) - {None}))
    places = dict(zip((None, *levels), range(-1, len(levels)), strict=True))
    return Cells(np.fromiter(map(places.__getitem__, cells), np.int32, len(cells)), levels)


def _of_pandas(column: Any) -> Cells:
    pandas, dtype = sys.modules["pandas"], column.dtype
    if isinstance(dtype, pandas.CategoricalDtype):
        codes = getattr(column, "array", column).codes
        return Cells(np.asarray(codes), items_of_index(dtype.categories), True, bool(dtype.ordered))
    if len(column) <= _FEW_TEXTS and (texts := arrow_text(column)) is not None:
        return _of_texts(texts.to_numpy().tolist())
    if isinstance(dtype, pandas.ArrowDtype):
        return _of_arrow(sys.modules["pyarrow"].array(getattr(column, "array", column)))
    if isinstance(dtype, (np.dtype, pandas.SparseDtype)) and dtype.kind in "biuf":
        return Cells(np.asarray(column))
    if dtype.kind in "iuf":
        gaps, numbers = np.asarray(column.isna()), column.to_numpy(np.float64, na_value=np.nan)
        if dtype.kind == "f" or not (np.abs(numbers) >= _EXACT).any():
            return Cells(numbers if gaps.any() else np.asarray(column.to_numpy(dtype.type)))
    with suppress(TypeError):  # A cell is not hashable.
        codes, found = column.factorize()
        distinct = plain(found)
        # Among other objects, 1, 1.0 and True have been merged.
        if dtype != np.dtype(object) or all(type(cell) is str for cell in distinct):
            return coded(codes, distinct, False)
    return _objects(plain(column))


def _of_arrow(column: Any) -> Cells:
    arrow = sys.modules["pyarrow"]
    types, kind = arrow.types, column.type
    if not column.null_count and (types.is_floating(kind) or types.is_integer(kind)):
        return Cells(np.asarray(column))  # For speed.
    column = arrow.chunked_array([column]) if isinstance(column, arrow.Array) else column
    if types.is_string(kind) or types.is_large_string(kind):
        return _of_arrow(column.dictionary_encode())._replace(declared=False)
    if types.is_dictionary(kind) and len(column):
        with suppress(NotImplementedError, arrow.ArrowInvalid, TypeError):
            chunks = column.unify_dictionaries().chunks
            codes = np.concatenate([own.indices.cast("int64").fill_null(-1) for own in chunks])
            return coded(codes, plain(chunks[0].dictionary), kind.ordered, True)
    if types.is_dictionary(kind):
        listed = [own.dictionary for own in column.chunks]
        levels = [level for own in listed for level in own.to_pylist()]
        with suppress(TypeError):
            places = {level: k for k, level in enumerate(levels)}
            codes = np.array([places.get(cell, -1) for cell in column.to_pylist()], np.int64)
            return coded(codes, tuple(levels), kind.ordered, True)
    times = types.is_timestamp(kind) or types.is_date(kind) or types.is_duration(kind)
    if times or types.is_integer(kind) or types.is_floating(kind) or types.is_boolean(kind):
        values = np.asarray(column)
        if not (types.is_integer(kind) and column.null_count and (abs(values) >= _EXACT).any()):
            return Cells(values)
    return _objects(column.to_pylist())


def _of_polars(column: Any) -> Cells:
    polars, dtype = sys.modules["polars"], column.dtype
    if type(dtype) is polars.String and len(column) <= _FEW_TEXTS:
        return _of_texts(column.to_list())
    column = column.alias("")  # Polars would take a name like ^x$ for a pattern.
    if dtype in (polars.String, polars.Categorical, polars.Enum):
        if dtype != polars.Enum:
            column = column.cast(polars.String)
            column = column.cast(polars.Enum(column.drop_nulls().unique().sort()))
        codes = column.to_physical().cast(polars.Int32).fill_null(-1).to_numpy()
        return Cells(codes, tuple(column.dtype.categories), dtype != polars.String)
    native = dtype.is_float() or (dtype.is_integer() and "128" not in str(dtype))
    if native or dtype in (polars.Boolean, polars.Date, polars.Datetime, polars.Duration):
        values = column.to_numpy()
        if not (dtype.is_integer() and column.null_count() and (abs(values) >= _EXACT).any()):
            return Cells(values)
    return _objects(column.to_list())


def cells_of(series: Any) -> Cells:
    """Of a 1-D array, or of anything for which `is_series` holds."""
    if type(series) is np.ndarray:
        return Cells(series)
    if is_of(series, "pandas.api.extensions", "ExtensionArray"):
        return _of_pandas(series)
    if is_of(series, "xarray", "DataArray"):
        series = gathered(series).data
    if is_of(series, "polars", "Series"):
        return _of_polars(series)
    if is_of(series, "pyarrow", "Array", "ChunkedArray"):
        return _of_arrow(series)
    return _of_pandas(series) if is_series(series) else Cells(unmasked(series, as_numbers=False))
