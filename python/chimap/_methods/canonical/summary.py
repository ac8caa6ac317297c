"""What the summaries of a canonical correspondence analysis and of its tests say."""

from __future__ import annotations

import numpy as np

from ..._base.errors import listing
from ..._base.records import AnovaTests
from ..._base.report import Grid, Report, counted, formatted, lay_out, p_format, printable
from ..._base.types import Labels
from ..._results.summary import KEY, MOST_AXES, axis_grid, notes_on, point_grid, score_grid
from .model import Canonical

_TESTED = {
    None: "all the predictors together",
    "terms": "each term after those before it",
    "margin": "each term after all the others",
    "axis": "each axis after those before it",
}
_LATER_TERMS = (
    'Later terms count as noise, so a strong one can hide an earlier one; test by "margin" too.'
)
_SITE_TOTALS = "With clumped counts, p is a little too small for a predictor of the site totals."


def _split(state: Canonical) -> Grid:
    fit = state.record
    parts = {
        "covariates": (fit.conditional_df, fit.conditional_inertia),
        "predictors": (fit.constrained_df, fit.constrained.total_inertia),
        "residual": (fit.residual_df, fit.residual_inertia),
    }
    parts["total"] = sum(df for df, _ in parts.values()), fit.total_inertia
    if not state.regression.first_predictor:
        del parts["covariates"]
    rows = [
        [name, f"{df:,}", f"{inertia:.6g}", f"{inertia / (fit.total_inertia or 1):.1%}"]
        for name, (df, inertia) in parts.items()
    ]
    return Grid("Inertia", ["", "df", "inertia", "share"], rows)


def summarize_constrained(fit: Canonical, n_axes: int, max_points: int | None) -> Report:
    part, partial = fit.constrained, fit.regression.first_predictor > 0
    heading = (
        f"{'Partial canonical' if partial else 'Canonical'} correspondence analysis\n"
        f"{counted(len(part.rows), 'row')} x {counted(len(part.columns), 'column')}, "
        f"grand total {part.record.grand_total:,.12g}"
    )
    blocks: list[str | Grid] = [heading, _split(fit)]
    notes = notes_on(part)
    if fit.aliased:
        names = listing(map(printable, fit.aliased), len(fit.aliased))
        notes.append(f"Aliased, as they add nothing to the variables before them: {names}.")
    if fit.record.residual_df == 0:
        notes.append("No degrees of freedom are left, so the model fits any table and has no test.")
    if part.n_axes == 0:
        notes.append("There are no constrained axes: the predictors explain nothing.")
        return lay_out([*blocks, "\n".join(notes)])

    axes = axis_grid(part, max(n_axes, MOST_AXES))
    blocks.append(axes._replace(caption=f"{axes.caption}, as shares of the predictors' inertia"))
    if notes:
        blocks.append("\n".join(notes))
    caption, vif = "Predictors (correlations with the axes)", {"VIF": formatted(fit.vif, ".2f")}
    blocks.append(
        score_grid(caption, fit.regression.predictors.labels, fit.biplot[:, :n_axes], vif)
    )
    if fit.centroid_labels:
        blocks.append(score_grid("Centroids", fit.centroid_labels, fit.centroids[:, :n_axes], {}))
    if max_points != 0:
        blocks.append(point_grid(part.columns, "Columns", min(n_axes, part.n_axes), max_points))
        blocks.append(f"{KEY} All refer to the part that the predictors explain.")
    return lay_out(blocks)


def summarize_anova(by: str | None, names: Labels, test: AnovaTests) -> Report:
    count = test.draws.shape[1]
    columns = {
        "": [*map(printable, names), "residual"],
        "df": [f"{df:,}" for df in (*test.df, test.residual_df)],
        "inertia": formatted([*test.inertia, test.residual_inertia], ".6g"),
        "F": [*formatted(test.statistic, ".3f"), ""],
        "p": [*formatted(test.pvalue, p_format(count)), ""],
    }
    draws = counted(count, "permutation")
    if test.exact:
        draws = f"exact, from all {count + 1:,} orderings"
    caption = f"Test of {_TESTED[by]} ({draws})"
    notes = [_SITE_TOTALS]
    if by == "terms" and np.count_nonzero(test.df) > 1:
        notes.insert(0, _LATER_TERMS)
    return lay_out(["\n".join([caption, *notes]), Grid.of("", columns)])
