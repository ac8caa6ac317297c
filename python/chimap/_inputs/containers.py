"""A data frame of any library, as its named columns and the labels of its rows."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from .._base.errors import InputError, quote, warn
from .._base.types import Labels, LabelTuple
from .arrays import gathered, refuse_dask
from .labels import is_default, items_of_index, of_index, same
from .matching import in_another_order, shared_count
from .pandas_storage import columns_of
from .series import cells_of, coordinate, is_of, own_labels


class Frame(NamedTuple):
    names: LabelTuple
    #: As `cells_of` takes them.
    columns: Sequence[Any]
    length: int
    rows: Labels | None = None
    #: Whether its library has no index, so that a column may stand in for one.
    lacks_index: bool = False
    #: The names of the columns in which pandas stored its index.
    stored_index: LabelTuple = ()

    def with_labels(self, holds_labels: Callable[[LabelTuple, Labels], bool]) -> Frame:
        """With row labels from a stored index that is not just numbers, or a first column of text.

        holds_labels(the names of those columns, the labels) has the last word.
        """
        if not self.lacks_index or not self.names:
            return self
        stored = [self.names.index(name) for name in self.stored_index]
        for places in filter(None, (stored, [0])):
            parts = [cells_of(self.columns[j]) for j in places]
            if any(
                own.levels is not None or (places is stored and own.values.dtype.kind not in "biuf")
                for own in parts
            ):
                cells = [own.objects() for own in parts]
                rows = tuple(zip(*cells, strict=True)) if len(cells) > 1 else cells[0]
                if holds_labels(tuple(self.names[j] for j in places), rows):
                    return self._without(places)._replace(rows=rows, lacks_index=False)
        return self

    def _without(self, places: list[int]) -> Frame:
        kept = [j for j in range(len(self.names)) if j not in places]
        names = tuple(self.names[j] for j in kept)
        stored = tuple(name for name in self.stored_index if name in names)
        return self._replace(
            names=names, columns=[self.columns[j] for j in kept], stored_index=stored
        )


def is_pandas_frame(table: object) -> bool:
    return isinstance(table, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def native_frame(table: Any) -> Any:
    """A frame of pandas, Polars or Arrow with the same contents, or None if it is no data frame."""
    if is_pandas_frame(table) or is_of(table, "polars", "DataFrame"):
        return table
    if is_of(table, "pyarrow", "Table", "RecordBatch"):
        return table if is_of(table, "pyarrow", "Table") else sys.modules["pyarrow"].table(table)
    if not hasattr(type(table), "columns"):
        return None
    refuse_dask(table)

    import narwhals.stable.v2 as nw

    frame = nw.from_native(table, pass_through=True)
    if isinstance(frame, nw.LazyFrame):
        raise InputError("the data frame is lazy; collect or compute it first")
    if not isinstance(frame, nw.DataFrame):
        return None
    return frame.to_pandas() if frame.implementation.is_pandas_like() else frame.to_arrow()


def _of_arrow(table: Any) -> Frame:
    """A table that came from pandas says which columns are its index, and which are categories."""
    arrow, names, columns = sys.modules["pyarrow"], tuple(table.column_names), table.columns
    stored: LabelTuple = ()
    with suppress(ValueError, TypeError, LookupError):  # It has no such record, or a broken one.
        record = table.schema.pandas_metadata
        stored = tuple(name for name in record["index_columns"] if name in names)
        declared = {own["name"] for own in record["columns"] if own["pandas_type"] == "categorical"}
        for j, column in enumerate(columns):
            if names[j] in declared and arrow.types.is_dictionary(kind := column.type):
                ordered = arrow.dictionary(kind.index_type, kind.value_type, ordered=True)
                columns[j] = column.cast(ordered)
    return Frame(names, columns, table.num_rows, None, True, stored)


def _of_dataset(data: Any) -> Frame:
    data = gathered(data)
    columns = list(data.data_vars.values())
    for column in columns:
        if column.ndim != 1 or column.dims != columns[0].dims:
            raise InputError(
                f"the variables of an xarray Dataset must share one dimension, but "
                f"{quote(column.name)} has {quote(column.dims)}; select those that do, or pass a "
                "2-D one alone"
            )
    rows = coordinate(data, columns[0].dims[0]) if columns else None
    return Frame(tuple(data.data_vars), columns, len(columns[0]) if columns else 0, rows)


def open_frame(table: Any) -> Frame | None:
    """None for anything but a data frame or an xarray Dataset."""
    if is_of(table, "xarray", "Dataset"):
        return _of_dataset(table)
    if (table := native_frame(table)) is None:
        return None
    if is_pandas_frame(table):
        names = items_of_index(table.columns)
        return Frame(names, columns_of(table), len(table), of_index(table.index))
    if is_of(table, "polars", "DataFrame"):
        return Frame(tuple(table.columns), table.get_columns(), len(table), None, True)
    return _of_arrow(table)


def recorded_index(table: Any) -> range | None:
    """A range that pandas noted as the index of an Arrow table, unless that is the default one.

    It is not used as labels, since Arrow keeps the note as it is when it sorts the rows.
    """
    if is_of(table, "pyarrow", "Table", "RecordBatch"):
        with suppress(ValueError, TypeError, LookupError):
            [note] = table.schema.pandas_metadata["index_columns"]
            index = range(note["start"], note["stop"], note["step"])
            if len(index) == len(table) and index != range(len(table)):
                return index
    return None


def is_one_row(data: Any) -> bool:
    """Whether it is a dictionary of single values. SciPy's DOK format is a dictionary too."""
    if not isinstance(data, Mapping) or hasattr(data, "tocsr"):
        return False
    return all(
        isinstance(own, (str, bytes)) or not isinstance(own, Iterable) for own in data.values()
    )


def rows_as_frame(rows: Any, wanted: Labels | None = None) -> Any:
    """A list of labelled series as a pandas frame with a row for each, and anything else as it is.

    That is for series with the same labels in different orders, which an array would mix up, and
    for those with some of the `wanted` labels. Other series are taken by position.
    """
    if not isinstance(rows, (list, tuple)) or not rows or own_labels(rows[0]) is None:
        return rows
    labels = list(map(own_labels, rows))
    first = labels[0]
    if first is None or any(own is None for own in labels):
        return rows
    others = [own for own in labels if own is not None and not same(first, own)]
    if all(len(own) == len(first) == shared_count(first, own) for own in others) and (
        others or (not is_default(first) and shared_count(first, wanted))
    ):
        series = [gathered(row).to_series() if hasattr(row, "coords") else row for row in rows]
        return sys.modules["pandas"].DataFrame(series)
    if any(in_another_order(first, own) for own in others):
        warn(
            "the series in this list have different labels, and were taken by position; to match "
            "them by label, make a data frame of them, and else pass arrays"
        )
    return rows
