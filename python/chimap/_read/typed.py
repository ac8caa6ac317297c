"""The typed columns of a binary file, seen as a sheet so that the same rules apply."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._base.errors import InputError
from .._base.types import Floats
from .layout import Declared, Layout
from .sheet import BLANK, RECORD, WHOLE, WORDS, Records, Sheet, quoted, tidy

if TYPE_CHECKING:
    from numpy.typing import NDArray


class TypedColumn(NamedTuple):
    name: str
    #: Numbers with NaN where missing; or positions in `texts`, with -1.
    values: NDArray[Any]
    declared: Declared
    texts: Sequence[str] | None = None
    #: What some of the numbers are called.
    value_labels: Mapping[float, str] = {}

    def coded(self, rows: Any) -> tuple[NDArray[Any], list[str]]:
        """Positions among the texts of these rows."""
        distinct, codes = np.unique(self.values[rows], return_inverse=True)
        if self.texts is not None:
            return codes, ["" if k < 0 else tidy(self.texts[k]) for k in distinct.tolist()]
        return codes, [self.value_labels.get(own) or text_of(own) for own in distinct.tolist()]


def text_of(cell: object) -> str:
    """As it would be typed. A missing value is blank."""
    if isinstance(cell, float):
        return "" if cell != cell else repr(cell).removesuffix(".0")
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        cell = cell.date()
    return "" if cell is None else str(cell)


def of_texts(name: str, cells: Iterable[Any]) -> TypedColumn:
    """None is a missing value."""
    places: dict[Any, int] = {None: -1}
    codes = np.fromiter((places.setdefault(cell, len(places) - 1) for cell in cells), np.int32)
    return TypedColumn(name, codes, Declared("text"), list(map(text_of, places))[1:])


class _TypedSheet(Sheet):
    """A record's `start` is its row, and a number is `WHOLE` as it has no mark to doubt."""

    def __init__(self, name: str, columns: Sequence[TypedColumn]) -> None:
        super().__init__(name, b"", "\t", is_excel=True)
        self._columns = columns
        self.records = records = np.zeros(len(columns[0].values), RECORD)
        records["start"] = np.arange(len(records))
        records["line"] = records["start"] + 1
        records["length"] = records["filled"] = records["extent"] = len(columns)

    @staticmethod
    def _rows(records: Records) -> Any:
        rows = np.atleast_1d(records["start"])
        is_run = len(rows) > 0 and rows[-1] - rows[0] + 1 == len(rows)  # They always rise.
        return slice(rows[0], rows[-1] + 1) if is_run else rows

    def numbers(
        self, records: Records, fields: Iterable[int], threads: int | None = None
    ) -> tuple[Floats, NDArray[np.uint8]]:
        columns, rows = [self._columns[j] for j in fields], self._rows(records)
        values = np.zeros((len(columns), len(records)))
        kinds = np.full(values.shape, WHOLE, np.uint8)
        for k, column in enumerate(columns):
            if column.texts is None:
                values[k] = column.values[rows]
                continue
            codes, texts = column.coded(rows)
            cells = Sheet(
                "", "".join(f"0\t{quoted(own)}\n" for own in texts).encode(errors="replace"), "\t"
            )
            values[k], kinds[k] = (own[codes, 0] for own in cells.numbers(cells.records, [1]))
        if not (is_finite := np.isfinite(values)).all():
            kinds[~is_finite] = np.where(np.isnan(values[~is_finite]), BLANK, WORDS)
            values[~is_finite] = 0
        return values.T, kinds.T

    def texts(self, records: Records, fields: Iterable[int]) -> list[str]:
        codes, texts = self.levels(records, fields)
        return list(map(texts.__getitem__, codes.ravel().tolist()))

    def levels(
        self, records: Records, fields: Iterable[int], mask: NDArray[np.bool_] | None = None
    ) -> tuple[NDArray[np.int32], list[str]]:
        fields, rows = list(fields), np.atleast_1d(records["start"])
        places: dict[str, int] = {}
        found = np.full((len(fields), len(rows)), -1, np.int32)
        for k, field in enumerate(fields):
            own: Any = slice(None) if mask is None else mask[:, k]
            codes, texts = self._columns[field].coded(rows[own])
            # In order of appearance, as in a text file.
            order = np.argsort(np.unique(codes, return_index=True)[1]).tolist()
            merged = np.empty(len(texts), np.int32)
            merged[order] = [places.setdefault(texts[at], len(places)) for at in order]
            found[k, own] = merged[codes]
        return found.T, list(places)


def typed_layout(name: str, columns: Sequence[TypedColumn], is_indexed: bool = False) -> Layout:
    """`is_indexed` says that the first column holds the labels of the rows."""
    if not columns or not len(columns[0].values):
        raise InputError(f"{name} has no {'rows' if columns else 'columns'}")
    sheet = _TypedSheet(name, columns)
    return Layout(
        sheet,
        [tidy(own.name) for own in columns],
        0,
        sheet.records,
        labels=0 if is_indexed else None,
        declared={j: own.declared for j, own in enumerate(columns)},
    )
