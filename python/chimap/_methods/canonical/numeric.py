"""Variables that are a block of numbers in the table's order, read all at once.

Anything that needs matching, or could give cause for a warning, is left to `design`, which reads a
column at a time.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np

from ..._base.types import Floats, Labels
from ..._inputs.alignment import may_be_among_numbers
from ..._inputs.blocks import pandas_block, polars_block
from ..._inputs.containers import is_pandas_frame
from ..._inputs.frames import Parts
from ..._inputs.labels import items_of_index, of_index, same
from ..._inputs.series import is_of
from ..._inputs.strays import is_identifier_name
from .design import Term, Terms

_NO_COVARIATES = Terms([], False, "covariate")
#: More cells are not worth a second path, and `design` checks that there is memory for them.
_MOST_CELLS = 1 << 16


@lru_cache(maxsize=64)
def _terms(names: Labels, named: bool, noun: str) -> Terms | None:
    if len(set(names)) < len(names) or any(map(is_identifier_name, names)):
        return None
    return Terms([Term(name, None) for name in names], named, noun)


def _of_frame(frame: Any, rows: Labels | None) -> tuple[Any, Labels] | None:
    """The values, if they are plain numbers, and the names."""
    if is_pandas_frame(frame):
        index, names = frame.index, items_of_index(frame.columns)
        if rows and len(rows) * len(names) <= _MOST_CELLS and same(of_index(index), rows):
            return pandas_block(frame, "iuf"), names
    elif is_of(frame, "polars", "DataFrame") and frame.height * frame.width <= _MOST_CELLS:
        return polars_block(frame), tuple(frame.columns)
    return None


def _read(
    data: Any, noun: str, count: int, rows: Labels | None, columns: Labels | None
) -> tuple[Terms, Floats] | None:
    if type(data) is np.ndarray:
        if data.ndim != 2 or data.dtype.kind not in "iuf" or data.size > _MOST_CELLS:
            return None
        values, terms = data, _terms(range(data.shape[1]), False, noun)
    elif (found := _of_frame(data, rows)) is not None and found[0] is not None:
        values, names = found
        # Other names may be equal and yet differ, as 1 and 1.0 do, which `_terms` would miss.
        if set(map(type, names)) != {str} or not set(names).isdisjoint(columns or ()):
            return None
        terms = _terms(names, True, noun)
    else:
        return None
    if terms is None or not values.size or len(values) != count:
        return None
    return terms, values.T.astype(np.float64, "C")


def read_numeric(
    parts: Parts, predictors: Any, covariates: Any
) -> tuple[Terms, Terms, Floats, Labels | None] | None:
    """The fields of a `Regression` from `covariates` to `rows`; None if they are not so plain."""
    rows: Labels | None
    table, rows, columns = parts
    if rows is None and is_pandas_frame(predictors):
        rows = of_index(predictors.index)
    if rows and may_be_among_numbers(rows):
        return None
    if (tested := _read(predictors, "predictor", table.shape[0], rows, columns)) is None:
        return None
    if covariates is None:
        return _NO_COVARIATES, tested[0], tested[1], rows
    if (given := _read(covariates, "covariate", table.shape[0], rows, columns)) is None:
        return None
    return given[0], tested[0], np.concatenate([given[1], tested[1]]), rows
