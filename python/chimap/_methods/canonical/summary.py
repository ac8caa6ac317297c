"""What the summaries of a canonical analysis, its tests, a selection and a partition say."""

from __future__ import annotations

import numpy as np

from ..._base.abbreviations import short_names
from ..._base.draws import seed_from
from ..._base.errors import listing
from ..._base.records import AnovaTests, Draws
from ..._base.report import (
    Grid,
    Report,
    counted,
    draws_text,
    formatted,
    lay_out,
    p_format,
)
from ..._base.types import Labels
from ..._results.summary import KEY, MOST_AXES, axis_grid, notes_on, point_grid, score_grid
from .model import Canonical
from .states import PartitionState, SelectionState

_MOST_RESIDUAL_AXES = 4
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


def _r2(fit: Canonical) -> str:
    """The seed is fixed, so that a summary repeats. A large table needs few draws for a mean."""
    model = fit.regression
    if fit.record.residual_df == 0:
        return f"R2 {fit.r2:.4f}"
    cells = model.table.size if isinstance(model.table, np.ndarray) else 4 * len(model.table[3])
    work = cells * len(model.variables)
    count = 999 if work < 1e7 else 99 if work < 1e8 else 9
    adjusted = fit.adjusted_r2(Draws(count, seed_from(0), model.codes.threads), False)
    return f"R2 {fit.r2:.4f}, adjusted {formatted([adjusted], '.3f')[0]} (by permutation)"


def _residual_axes(fit: Canonical, n_axes: int) -> list[Grid]:
    if fit.record.residual_inertia == 0 or fit.residual.n_axes == 0:
        return []
    most, whole = max(n_axes, _MOST_RESIDUAL_AXES), fit.record.total_inertia
    axes = axis_grid(fit.residual, most, part=("residual", whole))
    return [axes._replace(caption=f"Residual {axes.caption.lower()}")]


def summarize_constrained(fit: Canonical, n_axes: int, max_points: int | None) -> Report:
    part, partial = fit.constrained, fit.regression.first_predictor > 0
    heading = (
        f"{'Partial canonical' if partial else 'Canonical'} correspondence analysis\n"
        f"{counted(len(part.rows), 'row')} x {counted(len(part.columns), 'column')}, "
        f"grand total {part.record.grand_total:,.12g}"
    )
    blocks: list[str | Grid] = [heading, _split(fit), _r2(fit)]
    notes = notes_on(part, n_axes)
    if fit.aliased:
        names = listing(short_names(fit.aliased), len(fit.aliased))
        notes.append(f"Aliased, as they add nothing to the variables before them: {names}.")
    if fit.record.residual_df == 0:
        notes.append("No degrees of freedom are left, so the model fits any table and has no test.")
    if part.n_axes == 0:
        notes.append("There are no constrained axes: the predictors explain nothing.")
        return lay_out([*blocks, *_residual_axes(fit, n_axes), "\n".join(notes)])

    axes = axis_grid(part, max(n_axes, MOST_AXES), part=("constrained", fit.record.total_inertia))
    blocks.append(axes._replace(caption=f"Constrained {axes.caption.lower()}"))
    blocks += _residual_axes(fit, n_axes)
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
        "": [*short_names(names), "residual"],
        "df": [f"{df:,}" for df in (*test.df, test.residual_df)],
        "inertia": formatted([*test.inertia, test.residual_inertia], ".6g"),
        "F": [*formatted(test.statistic, ".3f"), ""],
        "p": [*formatted(test.pvalue, p_format(count)), ""],
    }
    caption = f"Test of {_TESTED[by]} ({draws_text(count, test.exact)})"
    notes = [_SITE_TOTALS]
    if by == "terms" and np.count_nonzero(test.df) > 1:
        notes.insert(0, _LATER_TERMS)
    return lay_out(["\n".join([caption, *notes]), Grid.of("", columns)])


def summarize_selection(state: SelectionState) -> Report:
    steps, figures = state.steps, state.figures()
    heading = (
        f"Forward selection at the {100 * state.alpha:g}% level: {steps.n_selected:,} of "
        f"{counted(len(state.candidates), 'candidate')} "
        f"({draws_text(steps.n_draws, steps.exact)})\n"
        "Each p allows for picking the best of the remaining candidates."
    )
    if len(steps.terms) == 0:
        return lay_out(
            [heading, "No candidate could be tested: each is aliased, or fits any table."]
        )
    columns = {
        "": short_names(state.names()),
        "df": [f"{df:,}" for df in steps.df],
        "inertia": formatted(steps.inertia, ".6g"),
        "running R2": formatted(figures["r2"], ".3f"),
        "p": formatted(steps.pvalue, p_format(steps.n_draws)),
        "selected": ["yes" if k < steps.n_selected else "no" for k in range(len(steps.terms))],
    }
    return lay_out([heading, Grid.of("", columns)])


def summarize_partition(state: PartitionState) -> Report:
    record, groups = state.record, state.groups()
    places = list(groups.values())
    sets = list(dict.fromkeys(name for group in groups for name in group))
    short = dict(zip(sets, short_names(sets), strict=True))
    names = [[short[name] for name in group] for group in groups]
    heading = (
        f"Variation partitioning ({counted(record.n_draws, 'permutation')})\n"
        f"Shares of the total inertia of {record.total_inertia:.6g}; a negative one means none."
    )
    fractions = {
        "": [
            *(" & ".join(own) + (" shared" if own[1:] else " alone") for own in names),
            "residual",
        ],
        "adjusted": formatted(record.fractions[[*places, 0]], ".3f"),
        "raw": formatted(record.raw_fractions[[*places, 0]], ".3f"),
    }
    unions = {
        "": [" + ".join(own) for own in names],
        "df": [f"{df:,}" for df in record.df[places]],
        "R2": formatted(record.r2[places], ".3f"),
        "adjusted": formatted(record.adjusted_r2[places], ".3f"),
    }
    return lay_out([heading, Grid.of("Fractions", fractions), Grid.of("Sets together", unions)])
