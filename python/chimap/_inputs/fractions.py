"""Finding a cell that is not a whole number, for the analyses that are meant for counts."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._base.errors import place, warn
from .._base.types import Labels
from .sparse import canonical, is_sparse

_CELLS_AT_ONCE = 2**16


class Fraction(NamedTuple):
    row: int
    column: int
    value: float

    def describe(self, rows: Labels | None, columns: Labels | None) -> str:
        where = place(self.row, self.column, rows, columns)
        return f"{where}: the cell is {self.value:.7g}, not a whole number"


#: Is told of the first fraction, as `Fraction.describe` puts it.
OnFraction: TypeAlias = Callable[[str], None]


def _first_in(lines: Any) -> int | None:
    """Its position among the cells, line by line."""
    width = lines.shape[1]
    height = max(_CELLS_AT_ONCE // width, 1)
    for first in range(0, len(lines), height):
        band = lines[first : first + height]
        if (differs := band != np.floor(band)).any():
            return int(first * width + differs.argmax())
    return None


def first_fraction(values: Any) -> Fraction | None:
    """In an array, or a CSR or CSC table, whose cells the core has accepted."""
    if values.dtype.kind != "f" or 0 in values.shape:
        return None
    if is_sparse(values):
        by_columns = values.format == "csc"
        if (k := _first_in(values.data[: values.indptr[-1], None])) is None:
            return None
        at = int(np.searchsorted(values.indptr, k, "right")) - 1, int(values.indices[k])
        line = slice(*values.indptr[at[0] : at[0] + 2])
        value = values.data[line][values.indices[line] == at[1]].sum(dtype=np.float64)
        if value.is_integer():  # Repeated entries add up.
            return first_fraction(canonical(values))
    else:
        by_columns = abs(values.strides[0]) < abs(values.strides[1])
        lines = values.T if by_columns else values
        if (k := _first_in(lines)) is None:
            return None
        at = divmod(k, lines.shape[1])
        value = lines[at]
    row, column = at[::-1] if by_columns else at
    return Fraction(row, column, float(value))


def warn_of_unit(fraction: str) -> None:
    warn(
        f"{fraction}; Freeman-Tukey residuals depend on the unit and are meant for counts, so pass "
        "the counts themselves, or use plain CA"
    )
