"""What the summary of fitted variables says."""

from __future__ import annotations

import numpy as np

from ..._base.abbreviations import short_names
from ..._base.errors import listing
from ..._base.report import Grid, Report, draws_text, formatted, lay_out, p_format
from ..._base.types import Floats
from .state import VariablesState, strongest


def _by_axis(state: VariablesState, values: Floats) -> dict[str, list[str]]:
    pairs = zip(state.sites.axes, values.T, strict=True)
    return {f"axis {k + 1}": formatted(own, ".3f") for k, own in pairs}


def summarize_variables(state: VariablesState, most: int | None) -> Report:
    record, count = state.record, len(state.names)
    tests = draws_text(record.n_draws, record.exact) if record.n_draws else "not tested"
    blocks: list[str | Grid] = [
        f"Variables fitted to a map ({tests})\n{', '.join(state.sites.titles)}"
    ]
    shown, caption = np.arange(count), "Variables (numbers with their arrows at length 1)"
    if most is not None and count > most:
        shown, caption = strongest(state)[:most], f"Variables (the {most} strongest of {count:,})"
    columns = {
        "": short_names(state.names, shown),
        **_by_axis(state, record.arrows[shown]),
        "r2": formatted(record.r2[shown], ".3f"),
    }
    if record.n_draws:
        columns["p"] = formatted(record.pvalue[shown], p_format(record.n_draws))
        columns["adjusted p"] = formatted(record.adjusted_pvalue[shown], p_format(record.n_draws))
    if (record.n_sites < np.count_nonzero(state.sites.masses)).any():
        columns["sites"] = [f"{n:,}" for n in record.n_sites[shown]]
    blocks.append(Grid.of(caption, columns))

    owners = np.repeat(np.arange(count), [len(levels or ()) for levels in state.levels])
    if len(places := np.flatnonzero(np.isin(owners, shown))):
        labels = state.centroid_labels()
        names = {"": short_names(labels, places)}
        blocks.append(Grid.of("Centroids", names | _by_axis(state, record.centroids[places])))
    if state.circular and record.n_draws:
        listed = listing(short_names(state.circular), len(state.circular))
        blocks.append(f"These also made the map, so their p-values are too small: {listed}.")
    return lay_out(blocks)
