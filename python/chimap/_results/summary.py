"""What a summary of an ordination says."""

from __future__ import annotations

import numpy as np

from .. import _core
from .._base.abbreviations import short_names
from .._base.report import Bar, Grid, Report, counted, formatted, lay_out, percentage
from .._base.types import Floats, Labels, Positions
from .dominance import dominance_in
from .fitted import Fitted
from .points import Points, side_of

MOST_AXES = 12
KEY = (
    "mass, inertia and ctr (contribution to an axis) are shares of a whole; coord is the\n"
    "principal coordinate; cos2 and quality are the share of a point's inertia on one axis and\n"
    "on all those shown."
)


def share_of_the_map(fit: Fitted) -> str:
    axes = "the first axis" if fit.n_axes == 1 else "the first two axes"
    return f", {fit.explained[:2].sum():.1%} on {axes}" if fit.n_axes else ""


def _heading(fit: Fitted) -> str:
    record = fit.record
    size = f"{counted(len(fit.rows), 'row')} x {counted(len(fit.columns), 'column')}"
    whole = record.rows.count_in_table, record.columns.count_in_table
    if (len(fit.rows), len(fit.columns)) != whole:
        size += f" of {whole[0]:,} x {whole[1]:,}"
    lines = [fit.title, f"{size}, grand total {record.grand_total:,.12g}"]
    lines.append(f"Total inertia {record.total_inertia:.6g}{share_of_the_map(fit)}")
    if (tau := _core.tau(record)) is not None:
        lines.append(f"Goodman-Kruskal tau {tau:.4g}")
    return "\n".join(lines)


def axis_grid(
    fit: Fitted, most: int, *, shares: bool = True, part: tuple[str, float] | None = None
) -> Grid:
    """If the fit is of a `part` of a table, that is its name and the whole table's inertia."""
    inertias, explained = fit.record.inertias[:most], fit.explained[:most]
    plain = inertias[0] >= 1e-3 and inertias[-1] >= 1e-5
    columns = {
        "axis": [str(axis + 1) for axis in range(len(inertias))],
        "inertia": formatted(inertias, ".6f" if plain else ".4e"),
    }
    if part is not None:
        columns["of total"] = list(map(percentage, inertias / part[1]))
    if shares:
        columns["share" if part is None else f"of {part[0]}"] = list(map(percentage, explained))
        columns["cumulative"] = formatted(explained.cumsum(), ".1%")
    columns[""] = [Bar(share) for share in (explained / explained[0]).tolist()]
    caption = "Axes" if fit.n_axes <= most else f"Axes (the first {most} of {fit.n_axes:,})"
    return Grid.of(caption, columns)


def _coordinates(points: Points, shown: Positions, axis: int) -> list[str]:
    spec = ".3f" if side_of(points).singular_values[axis] >= 1e-2 else ".2e"
    return formatted(points.principal[shown, axis], spec)


def point_grid(points: Points, name: str, n_axes: int, most: int | None, unit: float = 1.0) -> Grid:
    """The masses are shown as shares of `unit`."""
    axes = range(n_axes)
    shown = np.arange(len(points))
    if most is not None and len(points) > most:
        shown = np.argsort(-points.contributions_to(axes), kind="stable")[:most]
        name += f" (the {most} of {len(points):,} that contribute most to the axes shown)"
    margins = side_of(points).margins
    columns = {
        "": short_names(points.labels, shown),
        "mass": list(map(percentage, margins[shown] / unit)),
        "inertia": formatted(points.inertias[shown] / points.inertias.sum(), ".1%"),
        "quality": formatted(points.quality(axes)[shown], ".3f"),
    }
    for axis in axes:
        columns[f"coord {axis + 1}"] = _coordinates(points, shown, axis)
        columns[f"ctr {axis + 1}"] = formatted(points.contributions[shown, axis], ".1%")
        columns[f"cos2 {axis + 1}"] = formatted(points.cos2[shown, axis], ".3f")
    return Grid.of(name, columns)


def supplementary_grids(fit: Fitted, n_axes: int, most: int | None) -> list[Grid]:
    grids = []
    for role, points in fit.supplementary.present():
        shown, caption = np.arange(len(points)), f"Supplementary {role}"
        quality = points.quality(range(n_axes))
        if most is not None and len(points) > most:
            key = (
                (points.principal[:, :n_axes] ** 2).sum(axis=1)
                if np.isnan(quality).all()
                else quality
            )
            shown = np.argsort(-key, kind="stable")[:most]
            caption += f" (the {most} of {len(points):,} that these axes show best)"
        columns = {
            "": short_names(points.labels, shown),
            "quality": formatted(quality[shown], ".3f"),
        }
        for axis in range(n_axes):
            if role == "numbers":
                columns[f"correlation {axis + 1}"] = formatted(points.principal[shown, axis], ".3f")
                continue
            columns[f"coord {axis + 1}"] = _coordinates(points, shown, axis)
            columns[f"cos2 {axis + 1}"] = formatted(points.cos2[shown, axis], ".3f")
        grids.append(Grid.of(caption, columns))
    return grids


def score_grid(
    caption: str,
    labels: Labels,
    scores: Floats,
    first: dict[str, list[str]],
    shown: Positions | None = None,
) -> Grid:
    """`first` has more columns, for the `shown` points alone."""
    columns = {"": short_names(labels, shown), **first}
    for axis, values in enumerate((scores if shown is None else scores[shown]).T):
        columns[f"axis {axis + 1}"] = formatted(values, ".3f")
    return Grid.of(caption, columns)


def strongest_grid(
    noun: str, figure: str, labels: Labels, values: Floats, most: int | None
) -> Grid:
    """Of variables by axes; of more than `most`, those with the largest sums."""
    shown, caption = np.arange(len(labels)), f"{noun} ({figure})"
    if most is not None and len(labels) > most:
        shown = np.argsort(-values.sum(axis=1), kind="stable")[:most]
        caption = f"{noun} ({figure}; the {most} largest of {len(labels):,})"
    return score_grid(caption, labels, values, {}, shown)


def notes_on_table(groups: int, row_masses: Floats, column_masses: Floats) -> list[str]:
    notes = []
    if groups > 1:
        notes.append(
            f"The table has {groups:,} disconnected groups; axes with an inertia of 1 "
            "only separate them."
        )
    for noun, masses in (("row", row_masses), ("column", column_masses)):
        if empty := int(np.count_nonzero(masses == 0)):
            notes.append(f"Without coordinates: {counted(empty, 'empty ' + noun)}.")
    return notes


def notes_on(fit: Fitted, n_axes: int) -> list[str]:
    notes = dominance_in(fit, range(n_axes))
    if not fit.record.complete:
        notes.append(
            f"Axes were left out: {1 - fit.explained.sum():.1%} of the inertia lies beyond the "
            f"{fit.n_axes:,} computed."
        )
    return notes + notes_on_table(fit.record.groups, fit.rows.masses, fit.columns.masses)


def summarize(fit: Fitted, n_axes: int, max_points: int | None) -> Report:
    blocks: list[str | Grid] = [_heading(fit)]
    if fit.n_axes == 0 and "cca" in fit.record.method.name:
        blocks.append("There are no axes: this part of the table has no inertia.")
    elif fit.n_axes == 0:
        blocks.append("There are no axes: the counts equal their expected values (no association).")
    else:
        blocks.append(axis_grid(fit, max(n_axes, MOST_AXES)))
    if notes := notes_on(fit, n_axes):
        blocks.append("\n".join(notes))
    if fit.n_axes > 0 and max_points != 0:
        n_axes = min(n_axes, fit.n_axes)
        blocks.append(point_grid(fit.rows, "Rows", n_axes, max_points))
        blocks.append(point_grid(fit.columns, "Columns", n_axes, max_points))
        blocks += [*supplementary_grids(fit, n_axes, max_points), KEY]
    return lay_out(blocks)
