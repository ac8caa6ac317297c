"""Parquet and Feather files, through pyarrow."""

from __future__ import annotations

import re
import warnings
from contextlib import suppress
from importlib import import_module
from typing import Any

import numpy as np

from ..._base.errors import listing, quote, warn
from ..._base.extras import need
from ..._inputs.strays import is_label_heading
from ..layout import Declared, Layout
from ..options import Options
from ..sheet import tidy
from ..source import Source, check_cells, check_size, opened_as
from ..typed import TypedColumn, of_texts, text_of, typed_layout

_PURPOSE = "reading Parquet or Feather"


def _check_claims(source: Source, n_rows: int, n_columns: int, size: int = 0) -> None:
    check_cells(source.path, n_rows, n_columns)
    check_size(source.path, max(size, n_rows * n_columns), source.size)


def _of_parquet(arrow: Any, source: Source) -> tuple[Any, Any]:
    """The table, and its schema as it was written: text is read as codes, which cannot blow up."""
    parquet, data = need("pyarrow.parquet", "arrow", _PURPOSE), arrow.py_buffer(source.data)
    file = parquet.ParquetFile(arrow.BufferReader(data))
    about, schema = file.metadata, file.schema_arrow
    groups = [about.row_group(k) for k in range(about.num_row_groups)]
    n_rows = max(about.num_rows, sum(max(own.num_rows, 0) for own in groups))
    _check_claims(source, n_rows, about.num_columns, sum(own.total_byte_size for own in groups))
    texts = [own.name for own in schema if "string" in str(own.type) and own.type.num_fields == 0]
    file = parquet.ParquetFile(arrow.BufferReader(data), metadata=about, read_dictionary=texts)
    return file.read(), schema


def _unpacked_size(data: bytes) -> int:
    """A compressed buffer starts with its length, and then LZ4's or Zstandard's own signature."""
    words = np.frombuffer(data, "<i8", len(data) // 8)
    signatures = np.frombuffer(data, "<u4", 2 * len(words))[2::2]
    claims = words[:-1][(signatures == 0x184D2204) | (signatures == 0xFD2FB528)]
    # A larger one is other data by chance, or fails to be allocated.
    return sum(claims[(claims > 0) & (claims < 2**40)].tolist())


def _of_feather(arrow: Any, source: Source) -> tuple[Any, Any]:
    data = arrow.py_buffer(source.data)
    if source.head.startswith(b"ARROW1"):
        part = need("pyarrow.dataset", "arrow", _PURPOSE).IpcFileFormat().make_fragment(data)
        _check_claims(
            source, part.count_rows(), len(part.physical_schema), _unpacked_size(source.data)
        )
        try:
            table = arrow.ipc.open_file(data).read_all()
        except arrow.ArrowMemoryError as error:
            raise ValueError(str(error)) from None
    else:
        with warnings.catch_warnings():  # That version 1 is old, and never compressed.
            warnings.simplefilter("ignore")
            table = need("pyarrow.feather", "arrow", _PURPOSE).read_table(arrow.BufferReader(data))
    return table, table.schema


def _coded(arrow: Any, cells: Any) -> tuple[Any, list[str]]:
    """Each chunk has a dictionary of its own."""
    places: dict[str, int] = {}
    parts = [np.empty(0, np.int32)]
    for chunk in (
        cells if arrow.types.is_dictionary(cells.type) else cells.dictionary_encode()
    ).chunks:
        levels = chunk.dictionary.to_pylist()
        known = [
            -1 if own is None else places.setdefault(text_of(own), len(places)) for own in levels
        ]
        codes = chunk.indices.cast("int64").fill_null(-1).to_numpy()
        parts.append(np.array([*known, -1], np.int32)[codes])
    return np.concatenate(parts), list(places)


def _column(arrow: Any, name: str, cells: Any, kind: Any) -> TypedColumn | None:
    """None for lists, records and bytes. `kind` is its type as it was written."""
    types = arrow.types
    if types.is_boolean(kind):
        values = cells.cast("float32").to_numpy()
        return TypedColumn(name, values, Declared("text"), None, {0: "False", 1: "True"})
    if types.is_integer(kind) or types.is_floating(kind):
        return TypedColumn(name, cells.to_numpy(), Declared("numbers"))
    if types.is_decimal(kind) or types.is_null(kind):
        return TypedColumn(
            name, cells.cast("string").cast("float64").to_numpy(), Declared("numbers")
        )
    inner = kind.value_type if types.is_dictionary(kind) else kind
    if isinstance(inner, arrow.BaseExtensionType) and inner.extension_name.startswith("pandas."):
        series = cells.to_pandas()  # Periods or intervals.
        items = (None if is_gap else own for own, is_gap in zip(series, series.isna(), strict=True))
        return of_texts(name, items)
    if not (types.is_primitive(inner) or ("string" in str(inner) and inner.num_fields == 0)):
        return None
    codes, texts = _coded(arrow, cells)
    if not types.is_dictionary(kind):
        return TypedColumn(name, codes, Declared("text", (), {""}), texts)
    return TypedColumn(name, codes, Declared("categories", list(map(tidy, texts)), {""}), texts)


def _pandas_notes(schema: Any) -> tuple[list[Any], set[str]]:
    """What pandas says is its index, and which columns were categories."""
    with suppress(ValueError, TypeError, LookupError):  # It has no such record, or a broken one.
        record = schema.pandas_metadata
        categories = {
            own["field_name"] for own in record["columns"] if own["pandas_type"] == "categorical"
        }
        return list(record["index_columns"]), categories
    return [], set()


def _range(note: Any, count: int) -> list[TypedColumn]:
    """An index that pandas stores as its start and step, unless it is the default one."""
    with suppress(ValueError, TypeError, LookupError, OverflowError):
        index = range(note["start"], note["stop"], note["step"])
        if len(index) == count and (index != range(count) or note["name"] is not None):
            values = np.arange(index.start, index.stop, index.step, dtype=np.int64)
            return [TypedColumn(str(note["name"] or ""), values, Declared("numbers"))]
    return []


def _holds_labels(column: TypedColumn) -> bool:
    is_text = column.texts is not None or is_label_heading(column.name)
    return is_text and len(np.unique(column.values)) == len(column.values)


def read(source: Source, options: Options) -> Layout:
    arrow, is_parquet = need("pyarrow", "arrow", _PURPOSE), source.head.startswith(b"PAR1")
    with opened_as(source.path, "Parquet" if is_parquet else "Feather"):
        if re.search(rb'"numpy_type": "(period|interval)\[', source.data[-(2**20) :]):
            with suppress(ImportError):  # This registers their types with Arrow.
                import_module("pandas.core.arrays.arrow.extension_types")
        table, schema = (_of_parquet if is_parquet else _of_feather)(arrow, source)
        table.validate(full=True)
        _check_claims(source, *table.shape)
        index, categories = _pandas_notes(schema)
        leading = [
            own for note in index if isinstance(note, dict) for own in _range(note, len(table))
        ]
        columns, nested = [], []
        for field, cells in zip(schema, table.columns, strict=True):
            if (column := _column(arrow, field.name, cells, field.type)) is None:
                nested.append(quote(field.name))
            elif field.name in index:
                is_unnamed = len(index) == 1 and field.name.startswith("__index_level_")
                leading.append(column._replace(name="") if is_unnamed else column)
            elif field.name in categories and column.declared.kind == "numbers":
                columns.append(column._replace(declared=Declared("categories")))
            else:
                columns.append(column)
    if nested:
        warn(
            f"{source.path}: set aside, as lists, records or bytes: {listing(nested, len(nested))}"
        )
    # A frame that was filtered or sorted keeps its old row numbers, beside its real labels.
    is_leftover = [(own.name, own.declared.kind) for own in leading] == [("", "numbers")]
    if is_leftover and columns and _holds_labels(columns[0]):
        leading = []
    return typed_layout(str(source.path), leading + columns, len(leading) == 1)
