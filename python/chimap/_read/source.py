"""The contents of a file, an archive or a folder, unpacked; and the limits on size."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import os
import re
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import IO, Any

from .. import _core
from .._base.errors import InputError, quote
from .._base.packing import DAMAGE, check_packing
from .encoding import as_utf8
from .options import Options

MOST_BYTES = 16 * 2**30
MOST_CELLS = 2_000_000_000
#: The bytes by which a format is told.
HEAD = 2000
_CHUNK = 2**24
_MOST_WRAPPINGS, _MOST_DEPTH, _MOST_LISTED = 4, 3, 10_000
_PACKERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\0": lzma.open,
    **{b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)},
}
#: What a Mac adds to an archive, and the table in a QIIME 2 artifact.
_OF_A_MAC = re.compile(r"__MACOSX/.*|(.*/)?(\._[^/]*|\.DS_Store)")
_OF_AN_ARTIFACT = re.compile(r"[^/]+/data/feature-table\.biom")


def check_size(path: Path, size: int, packed: int, in_memory: int = 0) -> None:
    """For contents that have, or claim to have, `size` bytes, from `packed` on disk.

    `in_memory` is for those that grow to over twice that when they are read.
    """
    if size > MOST_BYTES:
        raise InputError(
            f"{path} holds {size / 2**30:,.1f} GiB, and the limit is {MOST_BYTES // 2**30}; split "
            "it, or pass the table itself from Python"
        )
    check_packing(path, size, packed)
    _core.require_memory(max(2.0 * size, in_memory), f"reading {path}", "split it")


def check_cells(name: object, n_rows: int, n_columns: int) -> None:
    what, remedy = f"{n_rows:,} x {n_columns:,} cells", "save a sparse table as Matrix Market"
    if n_rows * n_columns > MOST_CELLS:
        raise InputError(f"{name} has {what}, and the limit is {MOST_CELLS:,}; {remedy}")
    _core.require_memory(20.0 * n_rows * n_columns, f"reading the {what} of {name}", remedy)


@contextmanager
def opened_as(path: Path, kind: str, remedy: str = "so copy or save it again") -> Iterator[None]:
    """Around a format's library, which raises errors of many types for a broken file."""
    try:
        yield
    except (InputError, ImportError, MemoryError, Warning):
        raise
    except BaseException as error:
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":  # Rust's.
            raise
        raise InputError(
            f"{path} cannot be opened as {kind} ({quote(str(error))}); it may be cut off or "
            f"damaged, {remedy}"
        ) from None


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


@contextmanager
def _unpacking(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (*DAMAGE, ValueError, OverflowError, tarfile.TarError) as error:
        raise InputError(f"{path} is cut off or damaged ({error}); copy or save it again") from None


class EndOfTrial(BaseException):
    """What is left is the bulk of the numbers, which is not worth reading twice."""


class Source:
    """Without `data`, a plain file that stays on disk until its contents are asked for."""

    def __init__(self, path: Path, size: int, data: bytes | None, head: bytes = b"") -> None:
        self.path = path
        #: On disk, against which what it claims to hold is checked.
        self.size = size
        self.head = head if data is None else data[:HEAD]
        #: Of an archive or a folder: each file by its name, with slashes.
        self.members: dict[str, Callable[[], Source]] | None = None
        #: Whether `decode` had to change the encoding.
        self.is_recoded = False
        #: Whether this process only tries it for another; see `trial`.
        self.is_on_trial = False
        self._data = data

    def open(self) -> IO[bytes]:
        with _reading(self.path):
            return self.path.open("rb") if self._data is None else io.BytesIO(self._data)

    @property
    def data(self) -> bytes:
        if self._data is None:
            check_size(self.path, self.size, self.size)
            with self.open() as file, _reading(self.path):
                self._data = file.read(self.size)
        return self._data

    def decode(self, options: Options) -> bytes:
        """Replaces its contents with UTF-8, and gives that."""
        text = as_utf8(self.path, self.data, options)
        self.is_recoded = text is not self.data and not self.data.endswith(text)
        self._data, self.head = text, text[:HEAD]
        return text


def _drain(path: Path, stream: IO[bytes], packed: Callable[[], int] | None) -> bytes:
    """Reads in steps, as what a stream says of its size cannot be trusted."""
    whole = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        whole.write(chunk)
        check_size(path, whole.tell(), packed() if packed else whole.tell())
        if whole.tell() == _CHUNK == chunk.count(0):  # No format, as the caller will say.
            break
    return whole.getvalue()


def _archived(source: Source) -> dict[str, Callable[[], IO[bytes] | None]] | None:
    """The files of a zip or tar archive."""
    if source.head.startswith(b"PK\x03\x04"):
        zipped = zipfile.ZipFile(io.BytesIO(source.data))
        check_size(source.path, sum(own.file_size for own in zipped.infolist()), source.size)
        return {name: partial(zipped.open, name) for name in zipped.namelist() if name[-1:] != "/"}
    if source.head[257:263] in (b"ustar\0", b"ustar ") and b"\0" in source.head[:257]:
        tar = tarfile.TarFile(fileobj=io.BytesIO(source.data))
        files = [own for own in tar if own.isfile()]
        check_size(source.path, sum(own.size for own in files), source.size)
        return {own.name: partial(tar.extractfile, own) for own in files}
    return None


def _unwrapped(source: Source, depth: int = 0) -> Source:
    """What is in a compressed file, or alone in an archive."""
    path, size = source.path, source.size

    def inside(name: Path, stream: Callable[[], Any], packed: Callable[[], int]) -> Source:
        if depth == _MOST_WRAPPINGS:
            raise InputError(f"{path} is packed over {depth} times; unpack the table first")
        with _unpacking(path), stream() as opened:
            return _unwrapped(Source(name, size, _drain(path, opened, packed)), depth + 1)

    for magic, unpack in _PACKERS.items():
        if source.head.startswith(magic):
            packed = io.BytesIO(source.data)
            return inside(path, partial(unpack, packed), lambda: min(packed.tell(), size))  # noqa: B023
    with _unpacking(path):
        if (files := _archived(source)) is None:
            return source
    names = [name for name in files if not _OF_A_MAC.fullmatch(name)]
    if len(alone := list(filter(_OF_AN_ARTIFACT.fullmatch, names)) or names) == 1:
        return inside(path, files[alone[0]], lambda: size)
    source.members = {
        name: partial(inside, Path(f"{path}/{name}"), files[name], lambda: size) for name in names
    }
    return source


def _listed(folder: Path, depth: int) -> Iterator[Path]:
    """The files of a folder, then those of its folders."""
    with _reading(folder):
        entries = sorted(
            own for own in islice(folder.iterdir(), _MOST_LISTED) if own.name[0] != "."
        )
    yield from filter(os.path.isfile, entries)
    for inner in filter(os.path.isdir, entries if depth > 1 else ()):
        if os.access(inner, os.R_OK):
            yield from _listed(inner, depth - 1)


def files_under(path: Path) -> dict[str, Path] | None:
    """Those of a folder; or those whose names start alike, as for one of several 10x samples."""
    if os.path.isdir(path):
        files = islice(_listed(path, _MOST_DEPTH), _MOST_LISTED)
        return {own.relative_to(path).as_posix(): own for own in files}
    if os.path.exists(path) or not any(
        os.path.exists(f"{path}matrix.mtx{end}") for end in ("", ".gz")
    ):
        return None
    return {own.name: own for own in _listed(path.parent, 1) if own.name.startswith(path.name)}


def open_source(path: Path) -> Source:
    if (files := files_under(path)) is not None:
        source = Source(path, 0, b"")
        source.members = {name: partial(open_source, own) for name, own in files.items()}
        return source
    with _reading(path), path.open("rb") as file:
        if size := os.fstat(file.fileno()).st_size * file.seekable():
            source = Source(path, size, None, file.read(HEAD))
        else:  # A pipe has no size.
            data = _drain(path, file, None)
            source = Source(path, len(data), data)
    return _unwrapped(source)
