"""Results as data frames."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from importlib import import_module
from importlib.util import find_spec
from typing import Any, Literal, TypeAlias

import numpy as np

from .errors import InputError
from .options import choice

Library: TypeAlias = Literal["pandas", "polars", "pyarrow"]
_LIBRARIES = ("pandas", "polars", "pyarrow")


def make_frame(
    values: Any, rows: Sequence[Hashable], columns: Sequence[Hashable], library: Library | None
) -> Any:
    """A frame of the named library, or of the first that is installed."""
    if library is not None:
        choice("library", library, _LIBRARIES)
    candidates = _LIBRARIES if library is None else (library,)
    found = next((name for name in candidates if find_spec(name) is not None), None)
    if found is None:
        raise ImportError(f"to_frame needs a data frame library: pip install {candidates[0]}")
    module = import_module(found)
    if found == "pandas":
        return module.DataFrame(values, index=list(rows), columns=list(columns), copy=True)

    names = [str(label) for label in columns]
    if len(set(names)) < len(names):
        raise InputError(f"{found} needs unique column labels; rename them, or use pandas")
    label_column = "label"
    while label_column in names:
        label_column += "_"
    data = {label_column: [str(label) for label in rows]}
    data.update(zip(names, np.array(values.T, order="C"), strict=True))
    return module.DataFrame(data) if found == "polars" else module.table(data)


def frame_of(columns: dict[str, Any], rows: Sequence[Hashable], library: Library | None) -> Any:
    return make_frame(np.column_stack(list(columns.values())), rows, list(columns), library)
