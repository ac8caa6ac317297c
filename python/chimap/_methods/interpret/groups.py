"""The description of groups by variables, as by FactoMineR's catdes."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, Literal

import numpy as np

from ... import _core
from ..._base.types import Positions
from ..._inputs.alignment import column_names, in_order
from ..._inputs.by_name import require_columns
from ..._inputs.matching import Matcher
from ..._inputs.variables import Variables
from ..._results.points import given_labels
from ..._results.supplementary import centred
from ..clusters.result import Clusters, clusters_of
from .description import Description
from .grouping import matcher_for, read_groups, weights_within
from .lines import DescriptionState, Lines
from .sample import Rules, Sample, categorical_in, read_described, sample_of, typicality, without
from .tails import (
    hypergeometric_test,
    log_chi2_tail,
    log_normal_tails,
    log_r2_tail,
    normal_quantile,
)


def _of_number(variable: int, sample: Sample, codes: Positions, groups: Positions) -> list[Lines]:
    x, size = centred(sample.values, sample.shares), sample.size
    shares = np.bincount(codes, sample.shares)
    deviations, variance = np.bincount(codes, sample.shares * x) / shares, sample.shares @ x**2
    values = typicality(deviations, variance, shares, size)
    eta2 = min(float(shares @ deviations**2 / variance), 1.0) if len(groups) > 1 else 0.0
    log_p = log_r2_tail(eta2, len(groups) - 1, size - len(groups)) if len(groups) > 1 else 0.0
    weighted = sample.shares * sample.values
    means = np.bincount(codes, weighted) / shares
    return [
        Lines.of(-1, variable, -1, eta2, np.nan, size, normal_quantile(log_p), log_p),
        Lines.of(
            groups,
            variable,
            -1,
            means,
            weighted.sum(),
            size * shares,
            values,
            log_normal_tails(values),
        ),
    ]


def _of_factor(
    variable: int, first_level: int, sample: Sample, codes: Positions, groups: Positions
) -> list[Lines]:
    shape, size = (len(groups), len(sample.levels or ())), sample.size
    _core.require_memory(
        400.0 * shape[0] * shape[1], "a line for each group and category", "merge some"
    )
    cells = np.bincount(codes * shape[1] + sample.values, sample.shares, shape[0] * shape[1])
    cells = cells.reshape(shape)
    rows, columns = cells.sum(axis=1, keepdims=True), cells.sum(axis=0)
    inertia = ((cells / rows - columns) ** 2 * rows / columns).sum()
    df = (shape[0] - 1) * (shape[1] - 1)
    log_p = log_chi2_tail(size * inertia, df) if df else 0.0
    cramer = min(np.sqrt(inertia / (min(shape) - 1)), 1) if df else 0.0
    # With weights, the four cells of each group's table for a category are rounded.
    both, only_group, only_level, neither = (
        np.rint(size * np.maximum(own, 0)).ravel()
        for own in (cells, rows - cells, columns - cells, 1 - rows - columns + cells)
    )
    whole = both + only_group + only_level + neither
    logs, values = hypergeometric_test(both, both + only_group, both + only_level, whole, mid=True)
    tests = values.reshape(shape), logs.reshape(shape)
    levels = first_level + np.arange(shape[1])
    return [
        Lines.of(-1, variable, -1, cramer, np.nan, size, normal_quantile(log_p), log_p),
        Lines.of(groups[:, None], variable, levels, cells / rows, columns, size * cells, *tests),
    ]


def _read(groups: Any, data: Any, weights: Any) -> tuple[Any, Variables, Any, Matcher]:
    """Takes out of the variables the groups and the weights that are given by name."""
    named = {
        option: own
        for option, own in (("groups", groups), ("weights", weights))
        if isinstance(own, str)
    }
    for option, name in named.items():
        require_columns([name], column_names(data, "variable"), f"{option}=")
    known, categorical = None, {groups} if "groups" in named else set()
    if isinstance(groups, Clusters):
        points, categorical = clusters_of(groups).points, categorical_in(groups.ordination, data)
        known, weights = given_labels(points), points.masses if weights is None else weights
    given = read_described(data, known, categorical)
    kept = without(given, list(named.values()))
    first = in_order(Variables(kept.columns[:1], True), "variable")[0]
    rows = matcher_for(
        groups, Matcher(first.rows, len(first.values), owner="the table of variables")
    )
    groups, weights = (
        Variables([column for column in given.columns if column.name == own], True)
        if isinstance(own, str)
        else own
        for own in (groups, weights)
    )
    return groups, kept, weights, rows


def describe_groups(
    groups: Any,
    variables: Any,
    *,
    weights: Any = None,
    missing: Literal["exclude", "category", "raise"] = "exclude",
    sample_size: Literal["rows", "effective"] = "rows",
) -> Description:
    """What marks each group: the categories that are common in it, and the numbers that are high.

    =======================  =========================  ==================================
    line                     estimate                   test
    =======================  =========================  ==================================
    a number in a group      its mean                   its test value (typicality)
    a category in a group    its share of the members   the two-sided hypergeometric mid-p
    a number, group None     eta squared                the one-way F
    a factor, group None     Cramer's V                 Pearson's chi-square
    =======================  =========================  ==================================

    ``overall`` is the same mean or share in all the groups, and ``size`` the rows of a line.

    Parameters
    ----------
    groups : Clusters, series, array, list or the name of a column
        The group of each row. A row without one is left out.
    variables : data frame, series, array, list or dict of columns
        Matched with the groups by label, if both have labels. Text, booleans and categorical types
        are categorical. A constant variable is refused.
    weights : series, array, list or the name of a column, optional
        Survey weights; their unit does not matter. For clusters, the default is the points' masses.
    missing : {"exclude", "category", "raise"}
        A row with a missing value is left out for that variable, or is refused. With "category",
        those of a categorical variable get the level "(missing)".
    sample_size : {"rows", "effective"}
        The weights are scaled to add up to the number of rows, or to Kish's effective size, which
        makes up for the precision that unequal weights lose.

    Returns
    -------
    Description
        A line for each variable, and in each group for each number and each category.

    References
    ----------
    Lebart, Morineau and Piron (1995); Le Roux and Rouanet (2010), chapter 5.

    Examples
    --------
    >>> people = {"town": list("aaaaabbbbb"), "drink": ["tea"] * 5 + ["wine"] * 5}
    >>> chimap.describe_groups("town", people).strongest()
    {'a': (('drink', 'tea'),), 'b': (('drink', 'wine'),)}
    """
    rules = Rules(missing, sample_size).checked()
    groups, given, weights, rows = _read(groups, variables, weights)
    columns, grouping = in_order(given, "variable", rows), read_groups(groups, rows)
    weights = weights_within(grouping, weights, rows)
    parts: list[Lines] = []
    levels: list[Hashable] = []
    for k, variable in enumerate(columns):
        sample = sample_of(variable, weights, rules)
        used = np.bincount(codes := grouping.values[sample.rows]) > 0
        within = (used.cumsum() - 1)[codes], np.flatnonzero(used)
        if sample.levels is None:
            parts += _of_number(k, sample, *within)
        else:
            parts += _of_factor(k, len(levels), sample, *within)
            levels += sample.levels
    owners, names = tuple(grouping.levels or ()), tuple(own.name for own in columns)
    state = DescriptionState("groups", owners, names, tuple(levels), Lines.joined(parts))
    return Description(state._replace(precision=rules.precision(weights)))
