"""Tiled copies of the sparse chunks that stay in a worker's memory, for the length of one fit.

A chunk that is read anew for each pass is a new object each time, so it is never tiled. One that
is met twice is persisted. Its copy ends with the fit's passes, or with the chunk itself.
"""

from __future__ import annotations

import weakref
from typing import Any

from .. import _core
from .._inputs.sparse import is_sparse

#: By the id of a chunk: the fit that it was tiled for and the tiles, or None if it was only met.
_known: dict[int, tuple[Any, _core.TiledChunk] | None] = {}


def meet(cells: Any) -> bool:
    """Whether this sparse chunk was met before."""
    if id(cells) in _known:
        return True
    if is_sparse(cells):
        _known[id(cells)] = None
        weakref.finalize(cells, _known.pop, id(cells), None)
    return False


def is_tiled(cells: Any, fit: Any) -> bool:
    entry = _known.get(id(cells))
    return entry is not None and entry[0] == fit


def tiles_of(cells: Any, fit: Any, last: bool) -> _core.TiledChunk | None:
    if not meet(cells):
        return None
    entry = _known[id(cells)]
    if entry is None or entry[0] != fit:
        entry = fit, _core.TiledChunk()
    _known[id(cells)] = None if last else entry
    return entry[1]
