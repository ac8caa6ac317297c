"""BIOM tables, as JSON (version 1) and HDF5 (version 2), with their samples as rows."""

from __future__ import annotations

import json
from typing import Any

import numpy as np
from scipy import sparse

from ... import _core
from ..._base.errors import InputError, quote
from ..._inputs.table import Table
from ..options import Options
from ..sheet import tidy
from ..source import Source
from .hdf5 import root_of

_BYTES_PER_CHARACTER = 20.0  # Of a list of short lists.


def _parsed(source: Source) -> dict[str, Any]:
    _core.require_memory(
        _BYTES_PER_CHARACTER * len(source.data), f"reading {source.path}", "convert it to HDF5"
    )
    try:
        whole: dict[str, Any] = json.loads(source.data)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source.path} is not valid JSON ({error}); copy it again") from None
    if absent := [key for key in ("rows", "columns", "data", "matrix_type") if key not in whole]:
        raise InputError(
            f"{source.path} is JSON, but no BIOM table, as it has no {quote(absent[0])}; save the "
            "table as CSV"
        )
    return whole


def _ids(source: Source, whole: dict[str, Any], side: str) -> list[str]:
    items: list[Any] = whole[side] if isinstance(whole[side], list) else [None]
    for k, item in enumerate(items):
        if not isinstance(item, dict) or not isinstance(item.get("id"), (str, int)):
            raise InputError(f"{source.path}: item {k + 1} of its {side} has no id; give it one")
    return [tidy(str(item["id"])) for item in items]


def _lists(source: Source, data: Any, width: int) -> Any:
    lists = data if isinstance(data, list) else [data]
    for k, own in enumerate(lists):
        if not (
            isinstance(own, list) and len(own) == width and set(map(type, own)) <= {int, float}
        ):
            raise InputError(
                f"{source.path}: item {k + 1} of its data should be {width:,} numbers; got "
                f"{quote(own)}"
            )
    try:
        return np.array(lists, np.float64).reshape(len(lists), width)
    except OverflowError:
        raise InputError(f"{source.path} has a number that is too large for float64") from None


def _of_json(source: Source) -> Table:
    whole = _parsed(source)
    observations, samples = _ids(source, whole, "rows"), _ids(source, whole, "columns")
    shape = [len(observations), len(samples)]
    if whole.get("shape", shape) != shape:
        raise InputError(
            f"{source.path} claims the shape {quote(whole['shape'])}, but has ids for {shape}"
        )
    if whole["matrix_type"] not in ("sparse", "dense"):
        raise InputError(
            f"{source.path}: matrix_type must be sparse or dense; got {quote(whole['matrix_type'])}"
        )
    if whole["matrix_type"] == "dense":
        if len(values := _lists(source, whole["data"], shape[1])) != shape[0]:
            raise InputError(f"{source.path} has {shape[0]:,} rows, but data for {len(values):,}")
        return Table(values.T, samples, observations)
    entries = _lists(source, whole["data"], 3)
    places = entries[:, :2]
    if (bad := ~((places >= 0) & (places < shape) & (places == np.rint(places))).all(axis=1)).any():
        raise InputError(
            f"{source.path}: item {bad.argmax() + 1} of its data, "
            f"{quote(whole['data'][bad.argmax()])}, is no cell of a table of shape {shape}"
        )
    rows, columns = places.astype(np.int32).T
    values = sparse.csr_array((entries[:, 2], (columns, rows)), shape=(shape[1], shape[0]))
    return Table(values, samples, observations)


def read(source: Source, options: Options) -> Table:
    if not source.head.startswith(b"\x89HDF"):
        return _of_json(source)
    with root_of(source) as root:
        samples, observations = root["sample/ids"].texts(), root["observation/ids"].texts()
        root.check_shape(root.attribute("shape"), (len(observations), len(samples)))
        values = root["sample/matrix"].sparse((len(samples), len(observations)))
    return Table(values, samples, observations)
