"""The simple analyses of a table in bands of whole lines, wherever those come from."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from .. import _core
from .._base.errors import InputError
from .._base.options import PEARSON, PREDICTORS
from .._base.records import FitCodes
from .._base.types import Labels, Subset
from .._inputs.fractions import Fraction, OnFraction, first_fraction
from .._inputs.subsets import resolve_subset
from .._inputs.table import for_core
from .operator import Operator, Passes, first_reduction
from .work import NOTHING, Piece, Rule, check_margins, merge, scan


class Task(NamedTuple):
    """All that a fit takes besides the cells."""

    codes: FitCodes
    labels: tuple[Labels | None, Labels | None]
    subsets: tuple[Subset, Subset] = (None, None)
    on_fraction: OnFraction | None = None


class Layout(NamedTuple):
    bands: Passes
    shape: tuple[int, int]
    #: Whether the lines are the table's columns.
    transposed: bool
    #: For bands that may change: takes their fingerprints, and gives bands that check those.
    guarded: Callable[[Sequence[int]], Passes] | None = None


def require_cells(shape: tuple[int, int]) -> None:
    if 0 in shape:
        raise InputError(f"the table has the shape {shape}; it needs a row and a column")


def _positions(task: Task, shape: tuple[int, int]) -> list[Any]:
    found = []
    sides = zip(task.subsets, task.labels, shape, ("row", "column"), strict=True)
    for given, own, count, noun in sides:
        if own is not None and len(own) != count:
            raise InputError(
                f"the chunks have {count:,} {noun}s, but there are {len(own):,} labels; correct "
                "the step that makes the chunks"
            )
        name = f"subset_{noun}s"
        found.append(None if given is None else resolve_subset(given, own, count, noun, name))
    return found


def _fraction_in(piece: Piece, transposed: bool) -> Fraction | None:
    if (found := first_fraction(piece.cells)) is None:
        return None
    if transposed:
        return found._replace(column=found.column + piece.start)
    return found._replace(row=found.row + piece.start)


def _first_scan(piece: Piece, shared: tuple[Rule, int, bool, bool], _: None) -> Any:
    rule, reduction, guarded, of_counts = shared
    totals, summary = scan(piece, rule, reduction)
    fingerprint = _core.fingerprint(for_core(piece.cells)) if guarded else 0
    fraction = _fraction_in(piece, rule.transposed) if of_counts else None
    return (totals, fingerprint, fraction), summary


def operator_of(layout: Layout, task: Task) -> Operator:
    """Takes the first pass, which checks the cells."""
    bands, shape, transposed, guarded = layout
    subsets, method = _positions(task, shape), task.codes.method
    order = slice(None, None, -1 if transposed else 1)
    n_rows, n_columns = shape[transposed], shape[not transposed]
    rule = Rule(
        transposed,
        method.allow_negative,
        1.0 if transposed else method.gamma,
        predicted=PREDICTORS[method.predictor] == ("rows" if transposed else "columns"),
        residuals=_core.residual_kind(method),
    )
    # The first pass can reduce the chunks only if a row's weight follows from that row alone.
    alone = rule.gamma in (0, 1) and subsets[order][0] is None and rule.residuals == PEARSON
    reduction = first_reduction(task.codes.solver, n_columns) if alone else NOTHING
    shared = rule, reduction, guarded is not None, task.on_fraction is not None
    listed, summary = bands.run(_first_scan, shared, merge, small=reduction == NOTHING)
    row_totals, fingerprints, fractions = zip(*listed, strict=True)
    total = check_margins(summary, transposed, method.gamma > 0 or not transposed)
    if task.on_fraction and (fraction := next(filter(None, fractions), None)):
        task.on_fraction(fraction.describe(*task.labels))
    whole = rule._replace(total=total, n_rows=n_rows)
    later = bands if guarded is None else guarded(fingerprints)
    return Operator(later, row_totals, summary, (rule, whole), subsets[order])
