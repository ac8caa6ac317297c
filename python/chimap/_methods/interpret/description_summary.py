"""What the summary of a description says."""

from __future__ import annotations

import numpy as np

from ..._base.abbreviations import short_names
from ..._base.report import Grid, Report, formatted, lay_out
from ..._base.types import Floats, Positions
from .lines import DescriptionState

_MOST_OWNERS = 20
_LEAST_PRECISION = 0.9
_TITLES = {
    "axes": "Description of the axes",
    "groups": "Description of the groups",
    "counts": "Specificities",
}
_KEYS = {
    "axes": (
        "The estimate is a number's correlation, a categorical variable's eta squared, or a\n"
        "category's mean coordinate."
    ),
    "groups": (
        "The estimate is a number's mean or a category's share, in the group and overall. For\n"
        "all the groups, it is a number's eta squared or a categorical variable's Cramer's V."
    ),
    "counts": "The estimate is the column's share of the counts, in the group and overall.",
}
_CAUTION = (
    "For variables that made the axes or the groups, p only ranks: it is too small as a test."
)


def _pvalues(logs: Floats) -> list[str]:
    """From the logarithm, so that none is 0."""
    texts = []
    for digits in logs / np.log(10):
        exponent = int(np.floor(digits - np.log10(0.995)))
        small = f"{max(10 ** (digits - exponent), 1):.1f}e{exponent}"
        texts.append(f"{10**digits:.3f}" if digits >= -3 else small)
    return texts


def _grid(state: DescriptionState, caption: str, shown: Positions) -> Grid:
    lines = state.lines
    columns = {
        "": short_names([state.name(k) for k in shown]),
        "estimate": formatted(lines.estimate[shown], ".3f" if state.kind == "axes" else "#.4g"),
    }
    if state.kind != "axes" and np.isfinite(lines.overall[shown]).any():
        columns["overall"] = formatted(lines.overall[shown], "#.4g")
    columns["size"] = formatted(lines.size[shown], ",.0f")
    columns["test value"] = formatted(lines.test_value[shown], ".2f")
    return Grid.of(caption, columns | {"p": _pvalues(lines.log_pvalue[shown])})


def _sections(state: DescriptionState, most: int | None) -> list[tuple[str, Positions]]:
    sections = [("All the groups", state.of_owner(-1))]
    for k, owner in enumerate(short_names(state.owners[: None if most is None else _MOST_OWNERS])):
        lines = state.of_owner(k)
        if state.kind == "axes":
            whole = state.lines.level[lines] < 0
            sections.append((f"Axis {owner}: variables", lines[whole]))
            sections.append((f"Axis {owner}: categories", lines[~whole]))
        else:
            sections.append((f"Group {owner}", lines))
    return [(caption, lines) for caption, lines in sections if len(lines)]


def summarize_description(state: DescriptionState, most: int | None, max_pvalue: float) -> Report:
    blocks: list[str | Grid] = [_TITLES[state.kind]]
    for caption, lines in _sections(state, most):
        passing = state.strongest(lines, None, max_pvalue)
        shown = state.strongest(passing, most, 1)
        if len(shown) < len(passing):
            caption += (
                f" (the {len(shown)} strongest of {len(passing):,} with p up to {max_pvalue:g})"
            )
        nothing = f"{caption}: nothing has a p up to {max_pvalue:g}."
        blocks.append(_grid(state, caption, shown) if len(passing) else nothing)
    notes = [_KEYS[state.kind], _CAUTION]
    if most is not None and len(state.owners) > _MOST_OWNERS:
        notes.append(f"These are the first {_MOST_OWNERS} of {len(state.owners):,} groups.")
    if state.precision < _LEAST_PRECISION:
        notes.append(
            f"With their unequal weights the rows count as {state.precision:.0%} as many, so p is "
            'too small;\nsample_size="effective" allows for that.'
        )
    if state.top:
        notes.append(f"Only the {state.top:,} strongest columns of each group were kept.")
    return lay_out([*blocks, "\n".join(notes)])
