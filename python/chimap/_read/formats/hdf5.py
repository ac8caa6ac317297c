"""The groups and arrays of an HDF5 file, read within the limits and from that file alone."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from math import prod
from typing import Any

import numpy as np

from ..._base.errors import InputError, quote
from ..._base.extras import need
from ..._inputs.sparse import canonical
from ..sheet import tidy
from ..source import EndOfTrial, Source, check_size, opened_as

_MOST_LINKS, _MOST_NAMES = 16, 1000
_BYTES_PER_LABEL, _MOST_TRIED = 64, 100_000


class Node:
    """A group or a dataset."""

    def __init__(self, source: Source, h5py: Any, item: Any) -> None:
        self._source, self._h5py, self._item = source, h5py, item
        self.is_group: bool = isinstance(item, h5py.Group)

    def fault(self, complaint: str) -> InputError:
        return InputError(f"{self._source.path}, {quote(self._item.name)}: {complaint}")

    def names(self) -> list[str]:
        return list(map(_text, islice(self._item, _MOST_NAMES))) if self.is_group else []

    def get(self, path: str, links: int = 0) -> Node | None:
        """A step at a time, as HDF5 would follow a link to another file anywhere on the way."""
        h5py = self._h5py
        node: Node | None = Node(self._source, h5py, self._item.file) if path[:1] == "/" else self
        for name in path.split("/"):
            if name in ("", "."):
                continue
            if node is None or not node.is_group:
                return None
            group = node._item  # noqa: SLF001
            if (link := group.get(name, getlink=True)) is None:
                return None
            if isinstance(link, h5py.HardLink):
                node = Node(self._source, h5py, group[name])
            elif isinstance(link, h5py.SoftLink) and links < _MOST_LINKS:
                links += _MOST_LINKS // 4
                node = node.get(link.path, links)
            else:
                target = "in a circle" if isinstance(link, h5py.SoftLink) else "to another file"
                raise node.fault(
                    f"{quote(name)} links {target}, and is not followed; store it here"
                )
        return node

    def __getitem__(self, path: str) -> Node:
        if (node := self.get(path)) is None:
            raise self.fault(f"it has no {quote(path)}; write the file again")
        return node

    def attribute(self, name: str) -> Any:
        """None if it is absent."""
        value = self._item.attrs.get(name)
        return _text(value) if isinstance(value, bytes) else value

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(getattr(self._item, "shape", None) or ())

    def _checked(self, ndim: int, kinds: str, what: str, least_bytes: int = 0) -> Any:
        item = self._item
        if len(self.shape) != ndim or item.dtype.kind not in kinds:
            raise self.fault(f"expected {what}; write the file again")
        if item.external or item.is_virtual:
            raise self.fault("its values are in other files, which are not opened; store them here")
        cells = max(prod(self.shape), prod(item.chunks or ()))
        source = self._source
        check_size(source.path, cells * item.dtype.itemsize, source.size, cells * least_bytes)
        return item

    def numbers(self, ndim: int = 1, kinds: str = "biuf") -> Any:
        item = self._checked(ndim, kinds, f"a {ndim}-D array of numbers", 8)
        if self._source.is_on_trial and item.size > _MOST_TRIED:
            raise EndOfTrial
        return item[()]

    def texts(self, field: int | None = None) -> list[str]:
        """`field` is for an array of records."""
        item = self._checked(1, "SOiu" if field is None else "V", "labels", _BYTES_PER_LABEL)
        cells = item[()] if field is None else item.fields(item.dtype.names[field])[()]
        return [own if own.isascii() else tidy(own) for own in map(_text, cells.tolist())]

    def sparse(self, shape: tuple[int, int], by_rows: bool = True) -> Any:
        """From its `data`, `indices` and `indptr`. The numbers of labels give the `shape`."""
        from scipy import sparse

        offsets = self["indptr"].numbers(1, "iu")
        if len(offsets) != shape[not by_rows] + 1:
            raise self.fault(
                f"it has {len(offsets) - 1:,} {'rows' if by_rows else 'columns'}, but "
                f"{shape[not by_rows]:,} labels for them; write the file again"
            )
        data, indices = self["data"].numbers(), self["indices"].numbers(1, "iu")
        if not len(data) == len(indices) == offsets[-1]:
            raise self.fault("its data, indices and indptr differ in their numbers of entries")
        fits = max(*shape, len(data)) < 2**31 and all(
            0 <= own.min(initial=0) <= own.max(initial=0) < 2**31 for own in (indices, offsets)
        )
        narrow = np.int32 if fits else np.int64
        arrays = (
            data.astype(np.float64),
            *(own.astype(narrow, copy=False) for own in (indices, offsets)),
        )
        kind: Any = sparse.csr_array if by_rows else sparse.csc_array
        try:
            return canonical(kind(arrays, shape=shape))
        except ValueError as error:
            raise self.fault(str(error)) from None

    def check_shape(self, claimed: Any, labelled: tuple[int, int]) -> None:
        if claimed is not None and (own := tuple(np.ravel(claimed).tolist())) != labelled:
            raise self.fault(f"its shape is {quote(own)}, but it has labels for {labelled}")


def _text(cell: object) -> str:
    return cell.decode(errors="backslashreplace") if isinstance(cell, bytes) else str(cell)


@contextmanager
def root_of(source: Source) -> Iterator[Node]:
    h5py = need("h5py", "hdf5", "reading an HDF5 file")
    with source.open() as file, opened_as(source.path, "HDF5"), h5py.File(file, "r") as root:
        yield Node(source, h5py, root)


def top_names(source: Source) -> list[str]:
    """Of the top two levels, as far as they lie in this file."""
    with root_of(source) as root:
        names = root.names()
        for name in names.copy():
            try:
                group = root.get(name)
            except InputError:
                continue
            names += [f"{name}/{own}" for own in (group.names() if group else ())]
    return names
