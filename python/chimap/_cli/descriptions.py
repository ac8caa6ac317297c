"""The descriptions that come with a command's result."""

from __future__ import annotations

import warnings
from collections.abc import Callable

import numpy as np

from .._base.abbreviations import short_names
from .._base.errors import ChimapWarning
from .._base.report import Grid, Report, formatted, lay_out
from .._inputs.variables import Variable, Variables
from .._methods.clusters.result import Clusters
from .._methods.interpret.axes import describe_axes
from .._methods.interpret.description import Description
from .._methods.interpret.groups import describe_groups
from .._results.ordination import Ordination
from . import as_json, as_tables
from .outcome import Outcome

_AT_EACH_END = 5


def _can_be_tested(variable: Variable, fit: Ordination, missing: str) -> bool:
    """A fit takes a constant question or an identifier, but a description would refuse it."""
    values = variable.values[fit.rows.masses > 0]
    if variable.levels is None:
        return len(np.unique(values[~np.isnan(values)])) > 1
    values = values if missing == "category" else values[values >= 0]
    return 1 < len(np.unique(values)) < len(values)


def _described(
    describe: Callable[..., Description], fit: Ordination, variables: list[Variable], rule: str
) -> Description | None:
    missing = "exclude" if rule == "exclude" else "category"
    if fit.n_axes == 0 or not (
        usable := [own for own in variables if _can_be_tested(own, fit, missing)]
    ):
        return None
    with warnings.catch_warnings():  # The fit has reviewed these variables.
        warnings.simplefilter("ignore", ChimapWarning)
        return describe(Variables(usable, True), missing=missing)


def of_axes(
    fit: Ordination, variables: list[Variable], n_axes: int, missing: str
) -> Description | None:
    return _described(
        lambda own, **rule: describe_axes(fit, own, n_axes, **rule), fit, variables, missing
    )


def of_clusters(clusters: Clusters, variables: list[Variable], missing: str) -> Description | None:
    return _described(
        lambda own, **rule: describe_groups(clusters, own, **rule),
        clusters.ordination,
        variables,
        missing,
    )


def with_description(
    outcome: Outcome, describe: Callable[[], Description | None], always: bool
) -> Outcome:
    """A report has it in any case."""
    if always:
        return outcome.with_part(
            "description", describe(), as_json.of_description, as_tables.of_description
        )
    outcome = outcome._replace(
        only_in_report=lambda: [own.summary()] if (own := describe()) else []
    )
    return outcome.with_part("description", None, as_json.of_description, as_tables.of_description)


def ends_of_axes(fit: Ordination, n_axes: int) -> list[Report]:
    """A table has no variables to describe its axes by, but its points that make each end."""
    blocks: list[str | Grid] = ["Description of the axes: the largest contributors at each end"]
    for axis in range(min(n_axes, fit.n_axes)):
        for noun, points in (("rows", fit.rows), ("columns", fit.columns)):
            places, shares = points.principal[:, axis], points.contributions[:, axis]
            order = np.argsort(-shares, kind="stable")
            ends = [order[sign * places[order] > 0][:_AT_EACH_END] for sign in (1, -1)]
            shown = np.concatenate([ends[0], ends[1][::-1]])
            columns = {
                "": short_names(points.labels, shown),
                "coord": formatted(places[shown], ".3g"),
                "ctr": formatted(shares[shown], ".1%"),
            }
            blocks.append(Grid.of(f"Axis {axis + 1}: {noun}", columns))
    return [lay_out(blocks)] if fit.n_axes else []
