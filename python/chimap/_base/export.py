"""Results as data frames."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Sequence
from functools import lru_cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any, Literal, TypeAlias

import numpy as np

from .errors import InputError
from .options import choice

Library: TypeAlias = Literal["pandas", "polars", "pyarrow"]
_LIBRARIES = ("pandas", "polars", "pyarrow")


def frame_library(library: Library | None, asker: str = "to_frame") -> tuple[str, Any]:
    """The name and the module of that library, or of the first that is installed."""
    if library is not None:
        choice("library", library, _LIBRARIES)
    candidates = _LIBRARIES if library is None else (library,)
    for name in candidates:
        if sys.modules.get(name) is not None or find_spec(name) is not None:
            return name, import_module(name)
    raise ImportError(f"{asker} needs a data frame library: pip install {candidates[0]}")


@lru_cache(maxsize=32)
def _heading(pandas: Any, names: tuple[str, ...]) -> Any:
    """pandas takes longer to make an index of text than the rest of a small frame."""
    return pandas.Index(names)


def _without_index(
    name: str, module: Any, values: Any, rows: Sequence[Hashable], columns: Sequence[Hashable]
) -> Any:
    names = [str(label) for label in columns]
    if len(set(names)) < len(names):
        raise InputError(f"{name} needs unique column labels; rename them, or use pandas")
    label_column = "label"
    while label_column in names:
        label_column += "_"
    data = {label_column: [str(label) for label in rows]}
    data.update(zip(names, np.array(values.T, order="C"), strict=True))
    return module.DataFrame(data) if name == "polars" else module.table(data)


def make_frame(
    values: Any, rows: Sequence[Hashable], columns: Sequence[Hashable], library: Library | None
) -> Any:
    """A frame of the named library, or of the first that is installed."""
    name, module = frame_library(library)
    if name == "pandas":
        return module.DataFrame(values, index=list(rows), columns=list(columns), copy=True)
    return _without_index(name, module, values, rows, columns)


def frame_of_figures(
    by_column: Any, rows: Sequence[Hashable], names: tuple[str, ...], library: Library | None
) -> Any:
    """`make_frame` for chimap's own names, and a new array with a row for each, which it takes."""
    name, module = frame_library(library)
    if name != "pandas":
        return _without_index(name, module, by_column.T, rows, names)
    heading = _heading(module, names).copy(deep=True)
    return module.DataFrame(by_column.T, index=list(rows), columns=heading, copy=False)


def frame_of(columns: dict[str, Any], rows: Sequence[Hashable], library: Library | None) -> Any:
    return frame_of_figures(np.array(list(columns.values())), rows, tuple(columns), library)


def _one_type(cells: list[Any]) -> list[Any]:
    """Outside pandas a column has one type, so anything but whole numbers becomes text."""
    if set(map(type, cells)) <= {int, type(None)}:
        return cells
    return [None if cell is None else str(cell) for cell in cells]


def frame_of_columns(
    columns: dict[str, Any], rows: Sequence[Hashable] | None, library: Library | None
) -> Any:
    """Of arrays of any type, and of lists of labels, which may hold None."""
    name, module = frame_library(library)
    if name == "pandas":
        frame = module.DataFrame(
            {
                key: module.Series(
                    own, dtype=object if isinstance(own, list) and None in own else None
                )
                for key, own in columns.items()
            }
        )
        return (
            frame if rows is None else frame.set_axis(module.Index(list(rows), tupleize_cols=False))
        )
    data = {} if rows is None else {"label": [str(label) for label in rows]}
    data |= {key: _one_type(own) if isinstance(own, list) else own for key, own in columns.items()}
    return module.DataFrame(data) if name == "polars" else module.table(data)


def by_axis(name: str, values: Any) -> dict[str, Any]:
    """The columns of points by axes, as ``name_1``, ``name_2`` and so on."""
    return {f"{name}_{k + 1}": column for k, column in enumerate(values.T)}
