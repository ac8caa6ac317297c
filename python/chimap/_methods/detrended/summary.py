"""What the summary of a detrended correspondence analysis says."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ..._base.report import Grid, Report, counted, formatted, lay_out, percentage
from ..._base.types import Floats, Labels
from ..._results.dominance import Contributors, notes_on_dominance
from ..._results.summary import notes_on_table, score_grid
from .state import DetrendedState, missing_axes

_KEY = (
    "Lengths and scores are in SD of species turnover. With a first axis under 3 SD, linear\n"
    "methods will do; over 4, use unimodal ones such as CA and CCA. Only the additive inertias\n"
    "are shares of the total."
)


def _heading(state: DetrendedState) -> str:
    fit, _, (segments, rescalings, shortest, downweight) = state
    how = f"{segments} segments, {counted(rescalings, 'rescaling')}"
    how += f" of axes from {shortest:g} SD" * (shortest > 0)
    how += ", rare columns downweighted" * downweight
    return (
        f"Detrended correspondence analysis ({how})\n"
        f"{counted(len(fit.row_masses), 'row')} x {counted(len(fit.column_masses), 'column')}, "
        f"grand total {fit.grand_total:,.{6 if downweight else 12}g}\n"
        f"Total inertia {fit.total_inertia:.6g}"
    )


def _axes(state: DetrendedState) -> Grid:
    figures = {name: own[: state.record.n_axes] for name, own in state.figures("axes").items()}
    columns = {
        "axis": [str(k + 1) for k in range(state.record.n_axes)],
        "length": formatted(figures["length"], ".3f"),
        "eigenvalue": formatted(figures["eigenvalue"], ".6f"),
        "decorana value": formatted(figures["decorana_value"], ".6f"),
        "additive inertia": formatted(figures["additive_inertia"], ".6f"),
        "share": formatted(figures["explained"], ".1%"),
    }
    return Grid.of("Axes", columns)


def _points(
    name: str, labels: Labels | None, masses: Floats, scores: Floats, most: int | None
) -> Grid:
    shown = np.arange(len(masses))
    if most is not None and len(masses) > most:
        shown = np.argsort(-masses, kind="stable")[:most]
        name += f" (the {most} heaviest of {len(masses):,})"
    first = {"mass": list(map(percentage, masses[shown]))}
    return score_grid(name, labels or range(len(masses)), scores, first, shown)


def dominance_of(state: DetrendedState, axes: Iterable[int]) -> list[str]:
    """A point's part in the weighted variance of the scores stands for its contribution."""
    fit, labels, _ = state
    sides = []
    for noun, names, masses, scores in (
        ("row", labels[0], fit.row_masses, fit.row_scores),
        ("column", labels[1], fit.column_masses, fit.column_scores),
    ):
        known = np.nan_to_num(scores)
        parts = masses[:, None] * (known - masses @ known / masses.sum()) ** 2
        sides.append(Contributors(noun, names, parts / parts.sum(axis=0).clip(1e-300)))
    return notes_on_dominance(sides, axes, "leave it out, or downweight the rare columns,")


def summarize_detrended(state: DetrendedState, n_axes: int, max_points: int | None) -> Report:
    fit, (rows, columns), _ = state
    blocks: list[str | Grid] = [_heading(state)]
    notes = dominance_of(state, range(min(n_axes, fit.n_axes)))
    notes += notes_on_table(fit.groups, fit.row_masses, fit.column_masses)
    if note := missing_axes(fit):
        notes.append(f"T{note[1:]}.")
    if fit.n_axes:
        blocks.append(_axes(state))
        notes.append(_KEY)
    blocks.append("\n".join(notes))
    if (n_axes := min(n_axes, fit.n_axes)) and max_points != 0:
        blocks.append(_points("Rows", rows, fit.row_masses, fit.row_scores[:, :n_axes], max_points))
        scores = fit.column_scores[:, :n_axes]
        blocks.append(_points("Columns", columns, fit.column_masses, scores, max_points))
    return lay_out(blocks)
