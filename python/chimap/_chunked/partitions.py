"""The partitions of a Dask data frame of answers, read as parts of its indicator matrix."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._base.errors import InputError, listing, quote
from .._base.types import Labels, Positions
from .._inputs.alignment import read_weights
from .._inputs.answers import read_answers, respondents
from .._inputs.labels import plain
from .._inputs.variables import levels_of
from .changes import Keys, RowsFingerprint, changed, row_keys
from .passes import Bands
from .work import Piece


class Partition(NamedTuple):
    """Its indicator matrix, times the weights. A column's label is (question's position, level)."""

    cells: Any
    labels: Labels
    index: Any
    #: For each question, the levels of its categorical type, if it has one.
    declared: list[Labels]

    def keys(self, numbers: Positions) -> Keys:
        """`numbers` stand for its columns, and must mean the same in each pass."""
        if not self.labels:
            return np.empty(0, np.uint64)
        answers = self.cells.indices.reshape(len(self.index), -1)
        return row_keys(self.index, answers, numbers, self.cells.data[:: answers.shape[1]])


def _with_questions(frame: Any, questions: Labels) -> Any:
    """Dask does not check that a partition has the columns that the data frame declares."""
    names = plain(getattr(frame, "columns", ()))
    if names == questions:
        return frame
    if len(names) == len(questions) and set(names) == set(questions):
        return frame[list(questions)]
    found, wanted = (listing(map(quote, own), len(own)) for own in (names, questions))
    raise InputError(
        f"its columns are [{found}], where the data frame's are [{wanted}]; correct the step that "
        "makes it, or that step's meta"
    )


def _in_order_of(index: Any, weights: Any) -> Any:
    if weights is None or weights.index.equals(index):
        return weights
    if len(weights) == len(index) and weights.index.is_unique and index.is_unique:
        places = weights.index.get_indexer(index)
        if (places >= 0).all():
            return weights.iloc[places].set_axis(index)
    raise InputError("the weights have other rows; take them from the same data frame")


def _read(number: int, names: Labels, missing: str, block: Any) -> Partition:
    frame, weights = block if isinstance(block, _Weighted) else (block, None)
    if len(frame) == 0 and plain(frame.columns) != names:
        frame = frame.reindex(columns=list(names))
    try:
        frame = _with_questions(frame, names)
        declared: list[Labels] = [plain(getattr(own, "categories", ())) for own in frame.dtypes]
        if len(frame) == 0:
            return Partition(np.empty((0, 1)), (), frame.index, declared)
        questions, _ = read_answers(frame, missing)
        weights = read_weights(_in_order_of(frame.index, weights), respondents(questions))
    except InputError as error:
        raise InputError(f"partition {number}: {error}") from None
    labels: list[Hashable] = []
    indices = np.empty((len(frame), len(questions)), np.int64)
    for q, question in enumerate(questions):
        levels = levels_of(question)
        codes = question.values.astype(np.int64) % len(levels)
        used = np.bincount(codes, minlength=len(levels)) > 0
        indices[:, q] = (used.cumsum() + (len(labels) - 1))[codes]
        labels += [(q, levels[k]) for k in np.flatnonzero(used)]
    values = np.ones(indices.size) if weights is None else weights.values.repeat(len(questions))
    offsets = np.arange(0, indices.size + 1, len(questions))
    cells = sparse.csr_array((values, indices.ravel(), offsets), shape=(len(frame), len(labels)))
    return Partition(cells, tuple(labels), frame.index, declared)


class _Weighted(NamedTuple):
    frame: Any
    weights: Any


def _with_weights(frame: Any, weights: Any) -> Any:
    """One collection, so that a step that both come from runs once, and gives both one order."""
    from dask.dataframe import map_partitions

    series = hasattr(type(weights), "npartitions") and hasattr(type(weights), "divisions")
    if not series or weights.npartitions != frame.npartitions or weights.ndim != 1:
        raise InputError(
            "the weights of a Dask data frame must be a Dask series with its partitions"
        )
    unchecked = {"enforce_metadata": False, "transform_divisions": False, "align_dataframes": False}
    return map_partitions(_Weighted, frame, weights, meta=frame._meta, **unchecked)  # noqa: SLF001


def partitions_of(frame: Any, weights: Any, missing: str) -> Bands:
    """Each is read as a `Partition`."""
    if not hasattr(type(frame), "divisions") or frame.ndim != 2 or len(frame.columns) == 0:
        raise InputError(
            "answers in chunks must be a Dask data frame, with a column for each question"
        )
    blocks = (frame if weights is None else _with_weights(frame, weights)).to_delayed()
    names = plain(frame.columns)
    readers = [(partial(_read, k, names, missing), [own.key]) for k, own in enumerate(blocks)]
    return Bands(blocks, readers)


def aligned(
    number: int, labels: Labels, first_columns: Positions, first: RowsFingerprint, own: Partition
) -> Piece:
    """With the columns of the whole survey, of which it had `first_columns` in the first pass."""
    name, numbers = f"partition {number}", {labels[j]: k for k, j in enumerate(first_columns)}
    if len(own.index) != first.n_rows:
        raise changed(name, f"it went from {first.n_rows:,} rows to {len(own.index):,}")
    if not own.labels:
        return Piece(own.cells)
    if new := [label for label in own.labels if label not in numbers]:
        level = new[0][1]  # type: ignore[index]
        raise changed(name, f"it has a new answer, {quote(level)}")
    places = np.array([numbers[label] for label in own.labels])
    keys = own.keys(places)
    now = RowsFingerprint.of(keys)
    if now.in_any_order != first.in_any_order:
        raise changed(
            name,
            "its row labels have other answers or weights, as when a merge or a shuffle numbers "
            "the rows in another order",
            ", or use set_index to label each row by an identifier",
        )
    parts = own.cells.data, first_columns[places][own.cells.indices], own.cells.indptr
    cells = sparse.csr_array(parts, shape=(first.n_rows, len(labels)))
    return Piece(cells, keys=None if now == first else keys)
