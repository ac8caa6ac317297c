"""What the summaries of permutation tests say."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..._base.report import Grid, Report, counted, lay_out, printable
from ..._results.summary import formatted

if TYPE_CHECKING:
    from ..canonical.anova import Anova
    from .permutation import PermutationTest

_NULLS = {
    "independence": "independence, with both margins fixed",
    "uniform": "each column's total falls on the rows with equal chances",
}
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


def _p_format(draws: int) -> str:
    """Enough decimals for the smallest p-value."""
    return f".{max(3, len(str(draws)))}f"


def summarize_permutations(test: PermutationTest) -> Report:
    draws = np.column_stack([test.null_distribution, test.axis_null])
    columns = {
        "": ["total", *(f"axis {k + 1}" for k in range(len(test.axis_pvalues)))],
        "n x inertia": formatted([test.statistic, *test.axis_statistics], ",.2f"),
        "null mean": formatted(draws.mean(axis=0), ",.2f"),
        "null 95%": formatted(np.quantile(draws, 0.95, axis=0), ",.2f"),
        "p": formatted([test.pvalue, *test.axis_pvalues], _p_format(test.n_resamples)),
    }
    heading = (
        f"Permutation test, {counted(test.n_resamples, 'draw')}\nNull: {_NULLS[test.null]}\n"
        f"Total inertia {test.total_inertia:.6g}"
    )
    notes = "The null takes individuals as independent, so clumped counts overstate the evidence."
    if len(test.axis_pvalues) > 1:
        notes += "\nA later axis is compared with tables that lack the earlier axes too."
    return lay_out([heading, Grid.of("", columns), notes])


def summarize_anova(test: Anova) -> Report:
    columns = {
        "": [*map(printable, test.names), "residual"],
        "df": [f"{df:,}" for df in (*test.df, test.residual_df)],
        "inertia": formatted([*test.inertia, test.residual_inertia], ".6g"),
        "F": [*formatted(test.statistic, ".3f"), ""],
        "p": [*formatted(test.pvalue, _p_format(test.n_resamples)), ""],
    }
    draws = counted(test.n_resamples, "permutation")
    if test.exact:
        draws = f"exact, from all {test.n_resamples + 1:,} orderings"
    caption = f"Test of {_TESTED[test.by]} ({draws})"
    notes = [_SITE_TOTALS]
    if test.by == "terms" and np.count_nonzero(test.df) > 1:
        notes.insert(0, _LATER_TERMS)
    return lay_out(["\n".join([caption, *notes]), Grid.of("", columns)])
