"""What the summary of a permutation test says."""

from __future__ import annotations

import numpy as np

from ..._base.records import NullDraws
from ..._base.report import Grid, Report, counted, formatted, lay_out, p_format

_NULLS = {
    "independence": "independence, with both margins fixed",
    "uniform": "each column's total falls on the rows with equal chances",
}


def summarize_permutations(null: str, test: NullDraws) -> Report:
    draws, n_axes = test.draws, len(test.pvalues) - 1
    columns = {
        "": ["total", *(f"axis {k + 1}" for k in range(n_axes))],
        "n x inertia": formatted(test.statistics, ",.2f"),
        "null mean": formatted(draws.mean(axis=0), ",.2f"),
        "null 95%": formatted(np.quantile(draws, 0.95, axis=0), ",.2f"),
        "p": formatted(test.pvalues, p_format(len(draws))),
    }
    heading = (
        f"Permutation test, {counted(len(draws), 'draw')}\nNull: {_NULLS[null]}\n"
        f"Total inertia {test.total_inertia:.6g}"
    )
    notes = "The null takes individuals as independent, so clumped counts overstate the evidence."
    if n_axes > 1:
        notes += "\nA later axis is compared with tables that lack the earlier axes too."
    return lay_out([heading, Grid.of("", columns), notes])
