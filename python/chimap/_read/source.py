"""The bytes of a file, unpacked if it is compressed, and the limits on size."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import os
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

from .. import _core
from .._base.errors import InputError, listing
from .._base.packing import DAMAGE, check_packing

MOST_BYTES = 16 * 2**30
MOST_CELLS = 2_000_000_000
_CHUNK = 2**24
_PACKERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\0": lzma.open,
    **{b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)},
}


def check_size(path: Path, size: int, packed: int) -> None:
    """For contents that have, or claim to have, `size` bytes, from `packed` on disk."""
    if size > MOST_BYTES:
        raise InputError(
            f"{path} holds {size / 2**30:,.1f} GiB, and the limit is {MOST_BYTES // 2**30}; split "
            "it, or pass the table itself from Python"
        )
    check_packing(path, size, packed)
    _core.require_memory(2.0 * size, f"reading {path}", "split it")


def check_cells(name: object, n_rows: int, n_columns: int) -> None:
    what, remedy = f"{n_rows:,} x {n_columns:,} cells", "save a sparse table as Matrix Market"
    if n_rows * n_columns > MOST_CELLS:
        raise InputError(f"{name} has {what}, and the limit is {MOST_CELLS:,}; {remedy}")
    _core.require_memory(20.0 * n_rows * n_columns, f"reading the {what} of {name}", remedy)


def _drain(path: Path, stream: IO[bytes], consumed: Callable[[], int] | None) -> bytes:
    """Reads in steps, as what a stream says of its size cannot be trusted."""
    whole = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        whole.write(chunk)
        check_size(path, whole.tell(), consumed() if consumed else whole.tell())
        if chunk.count(0) == _CHUNK:  # Not text, as the caller will say.
            break
    return whole.getvalue()


def _unzip(path: Path, data: bytes) -> bytes:
    """The one file in an archive. A workbook stays as it is."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_size(path, sum(member.file_size for member in archive.infolist()), len(data))
        names = [name for name in archive.namelist() if not name.endswith("/")]
        if "[Content_Types].xml" in names:
            return data
        if "content.xml" in names:
            raise InputError(f"{path} is an OpenDocument file; save it as .xlsx or CSV")
        names = [name for name in names if not name.startswith("__MACOSX/")]
        if len(names) != 1 or names[0].lower().endswith((".xlsx", ".xlsm", ".npy")):
            shown = listing(map(repr, names), len(names)) or "nothing"
            raise InputError(f"{path} is an archive that holds {shown}; unpack the table first")
        with archive.open(names[0]) as member:
            return _drain(path, member, None)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            check_size(path, size, size)
            data = file.read(size) if size else _drain(path, file, None)  # A pipe has no size.
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    try:
        if data.startswith(b"PK\x03\x04"):
            return _unzip(path, data)
        for magic, unpack in _PACKERS.items():
            if data.startswith(magic):
                packed = io.BytesIO(data)
                with unpack(packed) as stream:
                    data = _drain(path, stream, packed.tell)
                return _unzip(path, data) if data.startswith(b"PK\x03\x04") else data
    except InputError:
        raise
    except (*DAMAGE, ValueError) as error:
        raise InputError(f"{path} is cut off or damaged ({error}); copy or save it again") from None
    return data
