"""What the summary of a canonical correspondence analysis says."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..._base.errors import listing
from ..._base.report import Grid, Report, counted, lay_out, printable
from ..._results.summary import (
    KEY,
    MOST_AXES,
    axis_grid,
    formatted,
    notes_on,
    point_grid,
    score_grid,
)

if TYPE_CHECKING:
    from .result import Constrained


def _split(fit: Constrained) -> Grid:
    parts = {
        "covariates": (fit.conditional_df, fit.conditional_inertia),
        "predictors": (fit.constrained_df, fit.constrained_inertia),
        "residual": (fit.residual_df, fit.residual_inertia),
    }
    parts["total"] = sum(df for df, _ in parts.values()), fit.total_inertia
    if not fit._regression.first_predictor:
        del parts["covariates"]
    rows = [
        [name, f"{df:,}", f"{inertia:.6g}", f"{inertia / (fit.total_inertia or 1):.1%}"]
        for name, (df, inertia) in parts.items()
    ]
    return Grid("Inertia", ["", "df", "inertia", "share"], rows)


def summarize_constrained(fit: Constrained, n_axes: int, max_points: int | None) -> Report:
    part, partial = fit.constrained, fit._regression.first_predictor > 0
    heading = (
        f"{'Partial canonical' if partial else 'Canonical'} correspondence analysis\n"
        f"{counted(len(part.rows), 'row')} x {counted(len(part.columns), 'column')}, "
        f"grand total {part._model.grand_total:,.12g}"
    )
    blocks: list[str | Grid] = [heading, _split(fit)]
    notes = notes_on(part)
    if fit.aliased:
        names = listing(map(printable, fit.aliased), len(fit.aliased))
        notes.append(f"Aliased, as they add nothing to the variables before them: {names}.")
    if fit.residual_df == 0:
        notes.append("No degrees of freedom are left, so the model fits any table and has no test.")
    if part.n_axes == 0:
        notes.append("There are no constrained axes: the predictors explain nothing.")
        return lay_out([*blocks, "\n".join(notes)])

    axes = axis_grid(part, max(n_axes, MOST_AXES))
    blocks.append(axes._replace(caption=f"{axes.caption}, as shares of the predictors' inertia"))
    if notes:
        blocks.append("\n".join(notes))
    caption, vif = "Predictors (correlations with the axes)", {"VIF": formatted(fit.vif, ".2f")}
    blocks.append(score_grid(caption, fit.predictor_labels, fit.biplot[:, :n_axes], vif))
    if fit.centroid_labels:
        blocks.append(score_grid("Centroids", fit.centroid_labels, fit.centroids[:, :n_axes], {}))
    if max_points != 0:
        blocks.append(
            point_grid(part, part.columns, "Columns", min(n_axes, part.n_axes), max_points)
        )
        blocks.append(f"{KEY} All refer to the part that the predictors explain.")
    return lay_out(blocks)
