"""What the summary of a clustering says."""

from __future__ import annotations

from itertools import islice

import numpy as np

from ..._base.abbreviations import short_names
from ..._base.report import Grid, Report, counted, formatted, lay_out, percentage
from ..._results.ordination import state_of
from .state import ClusterState

_SHOWN_AXES = 5


def _heading(state: ClusterState) -> str:
    record, (count, n_axes) = state.record, state.record.centers.shape
    points = counted(int(state.sizes().sum()), state.of[:-1])
    axes = "1 axis" if n_axes == 1 else f"{n_axes:,} axes"
    method = "Ward's method" + ", consolidated by k-means" * state.consolidated
    proposal = "as proposed" if count == record.proposed else f"{record.proposed} proposed"
    return (
        f"{counted(count, 'cluster')} ({proposal}) by {method}\n"
        f"{state_of(state.fit).title}: {points} on {axes}\n"
        f"{state.explained():.1%} of the inertia on these axes lies between the clusters"
    )


def summarize_clusters(state: ClusterState, most: int | None) -> Report:
    record, count = state.record, len(state.record.centers)
    shown, caption = np.arange(count), "Clusters"
    if most is not None and count > most:
        shown = np.sort(np.argsort(-record.masses, kind="stable")[:most])
        caption += f" (the {most} heaviest of {count:,})"
    names = {"cluster": [str(k) for k in shown]}
    columns = names | {
        "size": [f"{size:,}" for size in state.sizes()[shown]],
        "mass": list(map(percentage, record.masses[shown] / record.masses.sum())),
        "inertia": formatted(record.inertias[shown], ".4g"),
    }
    for axis, values in enumerate(record.centers[shown, :_SHOWN_AXES].T):
        columns[f"axis {axis + 1}"] = formatted(values, ".3f")
    named = state.named(record.paragons[shown])
    short = iter(short_names([label for own in named for label in own]))
    paragons = [", ".join(islice(short, len(own))) for own in named]
    blocks: list[str | Grid] = [_heading(state)]
    if len(shown):
        lines = (f"{name}: {own}" for name, own in zip(names["cluster"], paragons, strict=True))
        blocks += [Grid.of(caption, columns), "\n".join(["Paragons (nearest each centre)", *lines])]
    if empty := int(np.count_nonzero(record.assignments < 0)):
        blocks.append(f"Without a cluster: {counted(empty, 'empty ' + state.of[:-1])}.")
    return lay_out(blocks)
