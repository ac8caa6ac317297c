"""Multiple CA of a Dask data frame, whose partitions are read as parts of its indicator matrix."""

from __future__ import annotations

from collections.abc import Hashable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .. import _core
from .._alignment import read_weights
from .._answers import category_numbers, read_answers, respondents
from .._errors import InputError, labelled_errors
from .._labels import plain
from .._levels import review_levels
from .._points import frozen
from .._types import FitCodes, Labels
from .._variables import Variable, levels_of
from .operator import MOST_REDUCED, Operator, first_reduction
from .passes import Bands
from .work import NOTHING, Piece, Rule, check_margins, merge, scan, widened

_RULE = Rule(False, False, 1.0)


class _Partition(NamedTuple):
    """Its indicator matrix, times the weights. A column's label is (question's position, level)."""

    cells: Any
    labels: Labels
    index: Any


def _indicator(number: int, missing: str, frame: Any, weights: Any = None) -> _Partition:
    if len(frame) == 0:
        return _Partition(np.empty((0, 1)), (), frame.index)
    try:
        questions, _ = read_answers(frame, missing)
        if weights is not None and not weights.index.equals(frame.index):
            raise InputError("the weights have other rows; take them from the same data frame")
        weights = read_weights(weights, respondents(questions))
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
    return _Partition(cells, tuple(labels), frame.index)


def _survey(number: int, missing: str, frame: Any, *weights: Any) -> tuple[_Partition, list[Any]]:
    declared = [plain(own.categories) if hasattr(own, "categories") else () for own in frame.dtypes]
    return _indicator(number, missing, frame, *weights), declared


def _scan(chunk: tuple[_Partition, list[Any]], solver: int, _: None) -> Any:
    own, declared = chunk
    totals, summary = scan(Piece(own.cells), _RULE, first_reduction(solver, len(own.labels)))
    return (totals, own.index, declared), summary and summary._replace(labels=own.labels)


def _aligned(labels: Labels, read: Any, *blocks: Any) -> Piece:
    """With the columns of the whole survey."""
    own = read(*blocks)[0]
    if not own.labels:
        return Piece(own.cells)
    positions = {label: j for j, label in enumerate(labels)}
    indices = np.array([positions[label] for label in own.labels])[own.cells.indices]
    parts = own.cells.data, indices, own.cells.indptr
    return Piece(sparse.csr_array(parts, shape=(own.cells.shape[0], len(labels))))


def _levels(seen: list[Any], declared: list[Labels]) -> Labels:
    """In the order that the whole frame would give: as declared, else sorted."""
    if any(declared):
        return tuple(dict.fromkeys(level for own in declared for level in own))
    with suppress(TypeError):
        return tuple(sorted(seen))
    return tuple(seen)


def _readers(frame: Any, weights: Any, missing: str) -> tuple[list[Any], list[Any]]:
    if not hasattr(frame, "columns") or len(frame.columns) == 0:
        raise InputError(
            "answers in chunks must be a Dask data frame, with a column for each question"
        )
    blocks = [frame.to_delayed()]
    if weights is not None:
        if getattr(weights, "npartitions", None) != frame.npartitions or weights.ndim != 1:
            raise InputError(
                "the weights of a Dask data frame must be a Dask series with its partitions"
            )
        blocks.append(weights.to_delayed())
    readers = [
        (partial(_survey, k, missing), [block.key for block in own])
        for k, own in enumerate(zip(*blocks, strict=True))
    ]
    return [block for own in blocks for block in own], readers


def fit_survey(
    frame: Any, weights: Any, missing: str, exclude: Any, kind: int, codes: FitCodes
) -> tuple[_core._Multiple, list[Variable]]:
    """What the core gives for answers in memory, and the questions without their answers."""
    blocks, readers = _readers(frame, weights, missing)
    most = MOST_REDUCED if codes.solver == 0 else np.inf
    listed, summary = Bands(blocks, readers).run(
        _scan, codes.solver, partial(merge, most_columns=most)
    )
    if summary is None:
        raise InputError("there must be at least one question, and one row")
    row_totals, indexes, declared = zip(*listed, strict=True)
    rows = plain(indexes[0].append(list(indexes[1:])))
    questions, numbered = [], []
    for q, name in enumerate(frame.columns):
        seen = [level for own, level in summary.labels if own == q and level is not None]
        review_levels(name, tuple(seen), any(own[q] for own in declared), len(rows))
        levels = _levels(seen, [own[q] for own in declared])
        questions.append(Variable(name, np.empty(0), levels, rows))
        numbered += [(q, level) for level in levels_of(questions[-1])]
    known = set(summary.labels)
    chosen = [number for number, label in enumerate(numbered) if label in known]
    labels = tuple(numbered[number] for number in chosen)
    if kind != 0 and first_reduction(0, len(labels)) == NOTHING:
        raise InputError(
            f"with over {MOST_REDUCED:,} categories, the inertia of a Dask data frame must be "
            '"indicator"; merge rare categories'
        )
    excluded = set(category_numbers(questions, exclude, missing))
    columns = [j for j, number in enumerate(chosen) if number not in excluded]
    if not columns:
        raise InputError("every category is excluded, so there is nothing to analyse")

    summary = widened(summary, labels)
    bands = Bands(blocks, [(partial(_aligned, labels, read), keys) for read, keys in readers])
    whole = _RULE._replace(total=check_margins(summary, False, True), n_rows=len(rows))
    subset = columns if len(columns) < len(labels) else None
    operator = Operator(bands, row_totals, summary, (_RULE, whole), (None, subset))
    owners = np.array([q for q, _ in labels])
    counts = len(questions), len(questions) - len(set(np.delete(owners, columns)))
    with labelled_errors(rows, None):
        fit, sigma = operator.fit(codes, 0, owners[columns].tolist(), *counts, kind)

    # A question's eta squared is Q times the squares in its part of S'U.
    if subset is None:
        image = np.nan_to_num(np.sqrt(fit[5][1])[:, None] * fit[5][0]) * (sigma / fit[0])
    else:
        left = np.nan_to_num(np.sqrt(fit[4][1])[:, None] * fit[4][0]) / sigma
        image = operator.back_to_every_column(left) if len(sigma) else np.empty((len(labels), 0))
    eta2 = np.zeros((len(questions), len(sigma)))
    np.add.at(eta2, owners, len(questions) * image**2)
    return (fit, sigma, chosen, columns, frozen(np.minimum(eta2, 1)), 0.0), questions
