"""What the summary of FAMD or of MFA says."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._base.report import Grid, Report, counted, formatted, lay_out
from ..._results.fitted import Fitted
from ..._results.summary import (
    KEY,
    MOST_AXES,
    axis_grid,
    notes_on,
    point_grid,
    score_grid,
    share_of_the_map,
    strongest_grid,
    supplementary_grids,
)
from .state import COUNT, NUMBER, Mixture

_COORDINATES = "A number's coord is its correlation with the axis."


def _heading(fit: Fitted, mixture: Mixture) -> str:
    levels, sizes = mixture.coding.levels, [counted(len(fit.rows), "row")]
    if mixture.partial_rows is not None:
        sizes.append(counted(len(mixture.layouts), "group"))
    counts: dict[str, Any] = {
        "number": np.count_nonzero(levels == NUMBER),
        "categorical variable": len(np.unique(mixture.coding.variables[mixture.is_category()])),
        "count column": np.count_nonzero(levels == COUNT),
    }
    sizes += [counted(int(count), noun) for noun, count in counts.items() if count]
    inertia = f"Total inertia {fit.record.total_inertia:.6g}{share_of_the_map(fit)}"
    return f"{fit.title}\n{', '.join(sizes)}\n{inertia}"


def summarize_mixed(fit: Fitted, mixture: Mixture, n_axes: int, most: int | None) -> Report:
    blocks: list[str | Grid] = [_heading(fit, mixture)]
    if fit.n_axes == 0:
        return lay_out([*blocks, "There are no axes."])
    blocks.append(axis_grid(fit, max(n_axes, MOST_AXES)))
    if notes := notes_on(fit, n_axes):
        blocks.append("\n".join(notes))
    n_axes = min(n_axes, fit.n_axes)
    if mixture.partial_rows is not None:
        names = tuple(layout.name for layout in mixture.layouts)
        weights = {"weight": formatted(mixture.coding.group_weights, ".4g")}
        parts = mixture.group_inertias(fit)[:, :n_axes]
        blocks.append(score_grid("Groups (their parts of each inertia)", names, parts, weights))
    if most == 0:
        return lay_out(blocks)
    names, r2 = mixture.r2(fit)
    if names:
        blocks.append(
            strongest_grid("Variables", "r squared or eta squared", names, r2[:, :n_axes], most)
        )
    blocks.append(point_grid(fit.rows, "Rows", n_axes, most))
    blocks.append(point_grid(fit.columns, "Columns", n_axes, most, fit.columns.masses.sum()))
    key = f"{KEY} {_COORDINATES}" if (mixture.coding.levels == NUMBER).any() else KEY
    return lay_out([*blocks, *supplementary_grids(fit, n_axes, most), key])
