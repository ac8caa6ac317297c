"""Axes that one point makes almost alone, and that so say little of the others."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .._base.abbreviations import short_names
from .._base.types import Floats, Labels
from .fitted import Fitted
from .points import given_labels

NEARLY_ALL = 0.8
_FEWEST_POINTS = 6  # Among fewer, an axis often sets one point against the rest.


class Contributors(NamedTuple):
    noun: str
    labels: Labels | None
    #: Points by axes; each axis adds up to 1.
    contributions: Floats


def _dominant(side: Contributors, axis: int) -> str | None:
    shares = side.contributions[:, axis]
    if len(shares) < _FEWEST_POINTS or not shares[k := int(shares.argmax())] >= NEARLY_ALL:
        return None
    name = str(k) if side.labels is None else f"'{short_names(side.labels, [k])[0]}'"
    return f"{side.noun} {name} contributes {shares[k]:.1%}"


def notes_on_dominance(
    sides: Sequence[Contributors], axes: Iterable[int], remedy: str
) -> list[str]:
    """A sentence for each such axis, and then the remedy."""
    notes = []
    for axis in axes:
        if found := [own for side in sides if (own := _dominant(side, axis))]:
            notes.append(f"One point dominates axis {axis + 1}: {', and '.join(found)}.")
    return [*notes, f"To see the other points, {remedy} and fit again."] if notes else []


def dominance_in(fit: Fitted, axes: Iterable[int]) -> list[str]:
    method = fit.record.method.name
    nouns, remedy = ("row", "column"), "leave it out"
    if "mca" in method or method == "jca":
        nouns, remedy = ("respondent", "category"), "merge or exclude its rare categories"
    elif method in ("ca", "power_ca", "famd"):
        remedy = "make it supplementary, or leave it out,"
    sides = [
        Contributors(noun, given_labels(points), points.contributions)
        for noun, points in zip(nouns, (fit.rows, fit.columns), strict=True)
    ]
    return notes_on_dominance(sides, (axis for axis in axes if axis < fit.n_axes), remedy)
