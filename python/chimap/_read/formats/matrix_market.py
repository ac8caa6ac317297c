"""Matrix Market files. Those that list their entries stay sparse."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from ..._base.errors import InputError, quote, warn
from ..._base.types import Floats
from ..._inputs.table import Table
from ..options import Options
from ..sheet import DOUBTFUL_POINT, Sheet
from ..source import Source, check_cells

_BANNER = re.compile(
    rb"(?i)\s*%%?MatrixMarket[ \t]+matrix[ \t]+(coordinate|array)[ \t]+"
    rb"(real|double|(?:unsigned-)?integer|pattern)[ \t]+(general|symmetric)[ \t]*"
)
_PREAMBLE = re.compile(rb"(?:\s|%[^\r\n]*)*")
_LINE = re.compile(rb"[^\r\n]*")
_MOST_POINTS = 1_000_000_000
_ANY_POINTS = 10_000_000  # A side may be longer only if there are as many entries.
_CHUNK = 2**25


def _breaks(text: bytes) -> int:
    return text.count(b"\n") or text.count(b"\r")


def _line_at(text: bytes, start: int) -> bytes:
    line = _LINE.match(text, start)
    assert line is not None
    return line[0]


def _blocks(
    path: Path, text: bytes, start: int, shape: list[int], width: int, options: Options
) -> Iterator[Floats]:
    """The entries, a stretch of lines at a time. `shape` bounds the indices that start a line."""
    lines = _breaks(text[:start])
    while start < len(text):
        end = min(start + _CHUNK, len(text))
        end += len(_line_at(text, end))
        sheet = Sheet(str(path), text[start:end], " ")
        records = sheet.records
        values, kinds = sheet.numbers(records, range(width), options.threads)
        bad = (records["length"] != width) | (kinds > DOUBTFUL_POINT).any(axis=1)
        for indices, count in zip(values.T, shape, strict=False):
            bad |= (indices < 1) | (indices > count) | (indices != np.floor(indices))
        if bad.any():
            record = records[bad.argmax()]
            wanted = [
                f"a {noun} from 1 to {n}" for noun, n in zip(("row", "column"), shape, strict=False)
            ]
            raise InputError(
                f"{path}, line {lines + record['line']}: expected "
                f"{', '.join([*wanted, 'a number'][:width])}; got "
                f"{quote(' '.join(sheet.fields(record)))}"
            )
        yield values
        start, lines = end, lines + _breaks(sheet.text)


def _check_claims(path: Path, shape: list[int], count: int, room: int) -> None:
    if max(shape) > min(_MOST_POINTS, max(_ANY_POINTS, count)):
        raise InputError(
            f"{path} claims {shape[0]:,} x {shape[1]:,} cells with {count:,} entries; the limit "
            f"for a side is {_ANY_POINTS:,}, or up to {_MOST_POINTS:,} with as many entries"
        )
    if count > room:
        raise InputError(f"{path} claims {count:,} entries, but is too short; copy it again")


def _mirrored(path: Path, entries: Any) -> Any:
    if (entries.row < entries.col).any() and (entries.row > entries.col).any():
        raise InputError(f"{path} says it is symmetric, but lists both triangles; make it general")
    return entries + entries.T - sparse.diags_array(entries.diagonal())


def matrix_of(path: Path, text: bytes, options: Options) -> Any:
    """An array, or CSR."""
    banner, preamble = _BANNER.match(text), _PREAMBLE.match(text[: 2**20])
    if banner is None or preamble is None:
        first = _line_at(text[:200].lstrip(), 0).decode(errors="replace")
        raise InputError(
            f"{path}, line 1: only real, integer and pattern matrices that are general or "
            f"symmetric can be read; got {quote(first)}"
        )
    layout, numbers, symmetry = (word.lower() for word in banner.groups())
    listed, symmetric = layout == b"coordinate", symmetry == b"symmetric"
    line = _line_at(text, preamble.end())
    sizes = [int(word) if word.isdigit() and len(word) < 30 else -1 for word in line.split()]
    if len(sizes) != 2 + listed or min(sizes) < 0 or (symmetric and sizes[0] != sizes[1]):
        raise InputError(
            f"{path}, line {_breaks(preamble[0]) + 1}: expected the size of the "
            f"{'square ' * symmetric}matrix; got {quote(line.decode())}"
        )
    n_rows, n_columns = shape = sizes[:2]
    count = sizes[2] if listed else n_rows * (n_rows + 1) // 2 if symmetric else n_rows * n_columns
    width = 1 if not listed else 2 if numbers == b"pattern" else 3
    _check_claims(path, shape, count, len(text) // (2 * width))
    check_cells(path, count, 2)

    amounts, places, found = np.ones(count), np.empty((2, count * listed), np.int32), 0
    start = preamble.end() + len(line)
    for block in _blocks(path, text, start, shape * listed, width, options):
        span, found = slice(found, found + len(block)), found + len(block)
        if found <= count and listed:
            places[:, span] = block[:, :2].T - 1
        if found <= count and width != 2:
            amounts[span] = block[:, -1]
    if found != count:
        raise InputError(f"{path} claims {count:,} entries, but has {found:,}; copy it again")
    if listed:
        entries = sparse.coo_array((amounts, tuple(places)), shape=(n_rows, n_columns))
        return (_mirrored(path, entries) if symmetric else entries).tocsr()
    if not symmetric:
        return amounts.reshape(n_columns, n_rows).T
    values = np.empty((n_rows, n_rows))
    upper = np.triu_indices(n_rows)
    values[upper] = values.T[upper] = amounts
    return values


def read(source: Source, options: Options) -> Table:
    path, table = source.path, Table(matrix_of(source.path, source.data, options))
    prefix, is_matrix, _ = path.name.partition("matrix.mtx")
    barcodes = (path.parent / f"{prefix}barcodes.tsv{end}" for end in ("", ".gz"))
    if is_matrix and any(map(os.path.exists, barcodes)):
        whole = path.parent / prefix if prefix else "its folder"
        warn(f"{path} was read alone, without labels; for cells by genes, give {whole}")
    return table
