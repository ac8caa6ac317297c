"""Rows and columns of a sheet that hold numbers, but do not seem to be part of its counts."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.errors import name_points, warn
from .._base.types import Floats
from .._inputs.strays import LEADING, find_strays, is_label_heading, suspects_among, verdict
from .._inputs.table import Table
from .options import Options
from .picks import cut

_MOST_LINES = 50_000
_SAMPLED_CELLS = 1_000_000
_NEARLY_CONSTANT = 0.1  # A standard deviation over its mean.


def _sample(values: Floats) -> Floats:
    return values[:: max(1, values.size // _SAMPLED_CELLS)]


def _holds_variables(table: Table) -> bool:
    """Whether it is not meant as counts: its columns are of mixed sorts, and none has a zero."""
    named = suspects_among(table.column_labels)
    sample = _sample(table.values)
    sample = np.delete(sample, [k for own in named or () for k in own], axis=1)
    fractions = np.count_nonzero(sample != np.rint(sample), axis=0)
    measured, whole = (
        np.count_nonzero(2 * fractions > len(sample)),
        np.count_nonzero(fractions == 0),
    )
    return bool(0 < whole <= measured and sample.all())


def _fractions_among_counts(values: Floats) -> Any:
    """The columns of measurements, if most columns hold whole numbers alone."""
    fractions = np.count_nonzero(values != np.rint(values), axis=0)
    filled = np.count_nonzero(values, axis=0)
    odd, mostly = fractions > 0, 2 * fractions >= len(values)
    counts = int((~odd & (filled > 0)).sum())
    measured = mostly | (filled >= len(values) - 1)
    return odd & (mostly.any() and measured[odd].all() and counts >= max(2, int(odd.sum())))


def _constant_and_dominant(values: Floats) -> Any:
    """The columns that hardly vary and hold most of the total, beside others that do vary."""
    means = values.mean(axis=0)
    variation = values.std(axis=0) / means
    steady = (means > 0) & (variation <= _NEARLY_CONSTANT)
    rest = (means > 0) & ~steady
    steady &= means > means[rest].sum()
    if np.count_nonzero(rest) < 2:
        return np.zeros_like(steady)
    # Where every sample has the same size, its commonest kind is bound to be steady.
    sizes = values.sum(axis=1)
    return steady & (np.ptp(sizes) > 0.01 * np.ptp(values[:, rest], axis=0).max())


def _of_another_sort(values: Floats) -> list[tuple[str, list[int]]]:
    depth, count = values.shape
    if depth < 3 or not 3 <= count <= _MOST_LINES:
        return []
    sample = _sample(values)
    with np.errstate(all="ignore"):
        masks = {
            "fractions, where the others have whole counts": _fractions_among_counts(sample),
            "nearly constant values that make up most of the total": _constant_and_dominant(sample),
        }
    return [(cause, np.flatnonzero(mask).tolist()) for cause, mask in masks.items()]


def _note_side(name: str, table: Table, side: str, options: Options, of_counts: bool) -> None:
    """Of the columns of `table`. `side` says what they are in the file."""
    noun, labels = side[:-1], table.column_labels
    drop, told = options.spell(f"drop_{options.side(side)}"), set()
    leading = (labels or ())[: LEADING * (side == "columns")]
    if found := [k for k, label in enumerate(leading) if is_label_heading(str(label))]:
        told.update(found)
        warn(
            f"{name}: {name_points(noun, found, labels)} {'were' if found[1:] else 'was'} taken as "
            f"data; if it holds labels, pass {drop} or "
            f"{options.spell('row_labels', leading[found[0]])}"
        )
    if not of_counts:
        return
    if suspects := suspects_among(labels):
        told.update(suspects.totals + suspects.sums)  # They have warnings of their own.
        for kind, named in find_strays(table.values, suspects):
            if found := [k for k in named if k not in told]:
                told.update(found)
                warn(f"{name}: {verdict(kind, noun, found, labels)}; if so, pass {drop}")
    for cause, odd in _of_another_sort(table.values):
        if found := [k for k in odd if k not in told]:
            told.update(found)
            warn(
                f"{name}: {name_points(noun, found, labels)} {'have' if found[1:] else 'has'} "
                f"{cause}, and may be of another sort, such as a measurement; if so, pass {drop}"
            )


def note_strays(name: str, table: Table, options: Options) -> None:
    """Those that the user picked by name, or made supplementary, are as they were meant."""
    sides = {"rows": table.row_labels, "columns": table.column_labels}
    active = []
    for side, labels in sides.items():
        passive = options.supplementary(side)
        kept = [k for k, own in enumerate(labels or ()) if own not in passive] if passive else []
        active.append(kept or None)
    table = cut(table, *active) if any(active) else table
    of_counts = not _holds_variables(table)
    for side, own in (("columns", table), ("rows", table.T)):
        if getattr(options, options.side(side)) is None:
            _note_side(name, own, side, options, of_counts)
