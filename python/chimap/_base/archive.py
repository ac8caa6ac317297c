"""A tree of values and arrays, as an .npz file that can be read without trusting it."""

from __future__ import annotations

import json
import math
import tokenize
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias

import numpy as np

from .. import _core
from .errors import InputError, quote
from .packing import DAMAGE, check_packing
from .saved_labels import decode
from .types import Labels

#: JSON values, in dictionaries that may also hold arrays.
Tree: TypeAlias = dict[str, Any]

#: The newest that can be read.
FORMAT_VERSION = 2
_HEADER = "chimap"
#: What parsing can raise for a file that was changed, besides the errors of the archive itself.
_FAULTS = (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, SyntaxError)


def write_tree(file: BinaryIO, kind: str, tree: Tree) -> None:
    """In format 1, unless the tree has a `format_version` because it needs a later one."""
    arrays = {}

    def values_of(branch: Tree, prefix: str) -> Tree:
        values = {}
        for name, item in branch.items():
            if isinstance(item, np.ndarray):
                arrays[prefix + name] = item
            else:
                values[name] = (
                    values_of(item, f"{prefix}{name}/") if isinstance(item, dict) else item
                )
        return values

    about = {"format_version": 1, "written_by": _core.__version__, "kind": kind}
    header = json.dumps({**about, **values_of(tree, "")}, allow_nan=False, separators=(",", ":"))
    arrays[_HEADER] = np.frombuffer(header.encode(), np.uint8)
    everything: Any = arrays
    np.savez(file, **everything)


def _read_array(archive: zipfile.ZipFile, name: str) -> Any:
    """Its size is checked against the archive's before anything is allocated."""
    with archive.open(member := archive.getinfo(f"{name}.npy")) as stream:
        if np.lib.format.read_magic(stream) != (1, 0):
            raise ValueError(f"{name} is in another version of the NPY format")
        shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
        if dtype.kind not in "biuf":
            raise ValueError(f"{name} does not hold numbers")
        if math.prod(shape) * dtype.itemsize != member.file_size - stream.tell():
            raise ValueError(f"{name} does not have the size that it claims")
        stream.seek(0)
        array = np.lib.format.read_array(stream, allow_pickle=False)
    return array.astype(dtype.newbyteorder("="), copy=False)


class Branch:
    """Part of a saved tree. Whatever is taken from it is checked, and a fault is a ValueError."""

    def __init__(self, archive: zipfile.ZipFile, values: Tree, prefix: str = "") -> None:
        self._archive, self._values, self._prefix = archive, values, prefix

    def require(self, condition: object, name: str) -> None:
        if not condition:
            raise ValueError(f"{self._prefix}{name} does not fit the rest")

    def __getitem__(self, name: str) -> Branch:
        return Branch(self._archive, self.value(name, dict), f"{self._prefix}{name}/")

    def __contains__(self, name: str) -> bool:
        return name in self._values

    def has_array(self, name: str) -> bool:
        return f"{self._prefix}{name}.npy" in self._archive.namelist()

    def value(self, name: str, *kinds: type | None) -> Any:
        value = self._values[name]
        self.require((value if value is None else type(value)) in kinds, name)
        return value

    def word(self, name: str, allowed: Sequence[str | None]) -> Any:
        self.require(self._values[name] in allowed, name)
        return self._values[name]

    def array(self, name: str, *shape: int | None, kind: str | None = "float64") -> Any:
        """Read-only. None stands for any length, or any type of number."""
        array = _read_array(self._archive, self._prefix + name)
        sizes = zip(array.shape, shape, strict=False)
        fits = array.ndim == len(shape) and all(size in (own, None) for own, size in sizes)
        self.require(fits and kind in (None, array.dtype.name), name)
        array.flags.writeable = False
        return array

    def positions(self, name: str, count: int) -> Any:
        """Different ones, among `count` things."""
        array = self.array(name, None, kind="int64")
        inside = ((array >= 0) & (array < count)).all()
        self.require(inside and len(np.unique(array)) == len(array), name)
        return array

    def labels(self, name: str, count: int | None = None) -> Labels | None:
        if (values := self.value(name, list, None)) is None:
            return None
        self.require(count in (None, len(values)), name)
        return tuple(map(decode, values))


def _root(path: Path, archive: zipfile.ZipFile) -> Branch:
    if f"{_HEADER}.npy" not in archive.namelist():
        raise InputError(f"{path} is not a result that chimap saved; for a table, use read_table")
    size = sum(member.file_size for member in archive.infolist())
    check_packing(path, size, path.stat().st_size)
    _core.require_memory(size, f"loading {path}", "use a machine with more")
    root = Branch(archive, json.loads(_read_array(archive, _HEADER).tobytes()))
    version = root.value("format_version", int)
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} is in format {version}, from chimap {quote(root.value('written_by', str))}, "
            f"and this release reads up to format {FORMAT_VERSION}; upgrade chimap"
        )
    root.require(version > 0, "format_version")
    return root


@contextmanager
def open_tree(path: Path) -> Iterator[Branch]:
    """Faults that are found while the tree is read become an `InputError`."""
    try:
        with path.open("rb") as file:
            start = file.read(4)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if not b"PK\x03\x04".startswith(start):
        raise InputError(f"{path} is not a result that chimap saved; for a table, use read_table")
    try:
        with zipfile.ZipFile(path) as archive:
            yield _root(path, archive)
    except InputError:
        raise
    except (*DAMAGE, *_FAULTS, tokenize.TokenError) as error:
        cause = f"no {error}" if type(error) is KeyError and " " not in str(error) else error
        raise InputError(f"{path} is cut off or damaged ({cause}); copy or save it again") from None
