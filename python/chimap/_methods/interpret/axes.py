"""The description of axes by variables, as by FactoMineR's dimdesc."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, Literal

import numpy as np

from ..._base.options import whole_number
from ..._base.types import Floats
from ..._inputs.alignment import in_order
from ..._results.ordination import Ordination
from ..._results.supplementary import weighted_correlations
from ..canonical.result import Constrained
from ..detrended.result import Detrended
from .description import Description
from .lines import DescriptionState, Lines
from .sample import Rules, Sample, categorical_in, read_described, sample_of, typicality, without
from .site_map import matcher_of, principal_map
from .tails import log_normal_tails, log_r2_tail, normal_quantile


def _of_number(variable: int, sample: Sample, scores: Floats) -> list[Lines]:
    r = np.nan_to_num(weighted_correlations(sample.values, scores, sample.shares))
    log_p = np.array([log_r2_tail(own**2, 1, sample.size - 2) for own in r])
    value = normal_quantile(log_p, np.sign(r))
    return [Lines.of(np.arange(len(r)), variable, -1, r, np.nan, sample.size, value, log_p)]


def _of_factor(variable: int, first_level: int, sample: Sample, scores: Floats) -> list[Lines]:
    count, axes = len(sample.levels or ()), np.arange(scores.shape[1])
    overall = sample.shares @ scores
    deviations = scores - overall
    variances = sample.shares @ deviations**2
    # On an axis that does not vary among these rows, rounding error would make a perfect fit.
    variances[variances <= (1e-12 * np.abs(overall)) ** 2] = np.inf
    shares = np.bincount(sample.values, sample.shares, count)[:, None]
    sums = [np.bincount(sample.values, sample.shares * own, count) for own in deviations.T]
    means = np.column_stack(sums) / shares
    eta2 = np.minimum((shares * means**2).sum(axis=0) / variances, 1)
    log_p = np.array([log_r2_tail(own, count - 1, sample.size - count) for own in eta2])
    values = typicality(means, variances, shares, sample.size)
    levels, sizes = first_level + np.arange(count)[:, None], sample.size * shares
    return [
        Lines.of(axes, variable, -1, eta2, np.nan, sample.size, normal_quantile(log_p), log_p),
        Lines.of(
            axes,
            variable,
            levels,
            means + overall,
            overall,
            sizes,
            values,
            log_normal_tails(values),
        ),
    ]


def describe_axes(
    fit: Ordination | Detrended | Constrained,
    variables: Any,
    n_axes: int = 2,
    *,
    missing: Literal["exclude", "category", "raise"] = "exclude",
    sample_size: Literal["rows", "effective"] = "rows",
) -> Description:
    """What the axes mean: how each variable and each category is related to each axis.

    ============  ====================================  ============================
    line          estimate                              test
    ============  ====================================  ============================
    a number      its correlation with the axis         t on n - 2
    a factor      eta squared                           the one-way F
    a category    its members' mean coordinate          its test value (typicality)
    ============  ====================================  ============================

    Rows weigh by their masses, and so by any survey weights. ``size`` is the rows of a line.

    Parameters
    ----------
    fit : Ordination, Detrended or Constrained
        The coordinates are its rows' principal ones, its ``row_scores`` or its ``site_scores``.
    variables : data frame, series, array, list or dict of columns
        Matched with the rows by label, if both have labels. Text, booleans, categorical types and
        the fit's own questions are categorical. A constant variable is refused.
    n_axes : int
        The number of leading axes to describe, or as many as there are.
    missing : {"exclude", "category", "raise"}
        A row with a missing value is left out for that variable, or is refused. With "category",
        those of a categorical variable get the level "(missing)".
    sample_size : {"rows", "effective"}
        The weights are scaled to add up to the number of rows, or to Kish's effective size, which
        makes up for the precision that unequal weights lose.

    Returns
    -------
    Description
        For each axis, a line for each variable and each category.

    References
    ----------
    Lebart, Morineau and Piron (1995); Le Roux and Rouanet (2010), chapter 5.

    Examples
    --------
    >>> fit = chimap.ca([[9, 1, 0], [8, 2, 1], [5, 5, 1], [3, 7, 3], [1, 4, 8], [0, 1, 9]])
    >>> described = chimap.describe_axes(fit, {"depth": [1, 2, 4, 5, 8, 9]})
    >>> described.labels, described.estimate.round(2)
    (((1, 'depth', None), (2, 'depth', None)), array([0.99, 0.06]))
    """
    rules = Rules(missing, sample_size).checked()
    sites = principal_map(fit, whole_number("n_axes", n_axes, 1))
    rows = matcher_of(fit, sites)
    given = without(read_described(variables, rows.labels, categorical_in(fit, variables)), ())
    columns = in_order(given, "variable", rows)
    parts: list[Lines] = []
    levels: list[Hashable] = []
    for k, variable in enumerate(columns):
        sample = sample_of(variable, sites.masses, rules)
        if sample.levels is None:
            parts += _of_number(k, sample, sites.scores[sample.rows])
        else:
            parts += _of_factor(k, len(levels), sample, sites.scores[sample.rows])
            levels += sample.levels
    axes, names = tuple(k + 1 for k in sites.axes), tuple(own.name for own in columns)
    state = DescriptionState("axes", axes, names, tuple(levels), Lines.joined(parts))
    return Description(state._replace(precision=rules.precision(sites.masses)))
