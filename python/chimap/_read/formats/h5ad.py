"""The files of AnnData: one matrix of cells by genes, with their names."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._base.errors import InputError, listing, quote, warn
from ..._inputs.table import Table
from ..options import Options
from ..source import Source, check_cells
from .hdf5 import Node, root_of

_SAMPLED_CELLS = 100_000


def _names(frame: Node) -> list[str]:
    """The index of a data frame. Before version 0.7, a frame was an array of records."""
    if not frame.is_group:
        return frame.texts(0)
    index = frame[str(frame.attribute("_index") or "_index")]
    if not index.is_group:
        return index.texts()
    if (codes := index.get("codes")) is None:
        return index["values"].texts()
    levels = index["categories"]
    texts = (levels["values"] if levels.is_group else levels).texts()
    return [texts[k] if k >= 0 else "" for k in codes.numbers(1, "iu").tolist()]


def _matrices(root: Node) -> dict[str, tuple[str, str]]:
    """By name, the path of each matrix and of its genes."""
    top, layers = root.names(), root.get("layers")
    found = {"X": ("X", "var")} if "X" in top else {}
    if "raw.X" in top:
        found["raw"] = "raw.X", "raw.var"
    elif "raw" in top and "X" in root["raw"].names():
        found["raw"] = "raw/X", "raw/var"
    for name in layers.names() if layers else ():
        found[f"layers/{name}" if name in found else name] = f"layers/{name}", "var"
    return found


def _values(source: Source, matrix: Node, shape: tuple[int, int]) -> Any:
    if not matrix.is_group:
        matrix.check_shape(matrix.shape, shape)
        check_cells(source.path, *shape)
        return matrix.numbers(2)
    layout = matrix.attribute("encoding-type") or f"{matrix.attribute('h5sparse_format')}_matrix"
    if layout not in ("csr_matrix", "csc_matrix"):
        raise matrix.fault(f"expected a CSR or CSC matrix; got {quote(layout)}")
    for name in ("shape", "h5sparse_shape"):
        matrix.check_shape(matrix.attribute(name), shape)
    return matrix.sparse(shape, layout == "csr_matrix")


def read(source: Source, options: Options) -> Table:
    with root_of(source) as root:
        matrices = _matrices(root)
        if (name := "X" if options.layer is None else options.layer) not in matrices:
            known = listing(map(quote, matrices), len(matrices)) or "none"
            raise InputError(
                f"{source.path} has no matrix {quote(name)}; {options.spell('layer')} picks one, "
                f"and it has {known}"
            )
        path, genes = matrices.pop(name)
        rows, columns = _names(root["obs"]), _names(root[genes])
        table = Table(_values(source, root[path], (len(rows), len(columns))), rows, columns)
    cells = table.values.flat if isinstance(table.values, np.ndarray) else table.values.data
    sample = cells[:_SAMPLED_CELLS]
    if options.layer is None and matrices and (sample != np.rint(sample)).any():
        warn(
            f"{source.path}: X holds fractions, and may be normalised; for counts, "
            f"{options.spell('layer')} picks one of {listing(map(quote, matrices), len(matrices))}"
        )
    return table
