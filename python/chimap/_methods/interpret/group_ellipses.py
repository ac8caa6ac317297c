"""Ellipses that sum up groups of points on a map."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Literal

import numpy as np

from ..._base.errors import InputError
from ..._base.options import choice
from ..._base.types import Floats, Labels, Positions
from ..._results.ordination import Ordination
from ..._results.points import PLANE
from ..canonical.result import Constrained
from ..detrended.result import Detrended
from ..inference.ellipses import Ellipses, checked_level
from .grouping import read_groups
from .site_map import matcher_of, principal_on

#: The share of a normal cloud that each holds by default: kappa = 2, kappa = 1, and 95%.
LEVELS = {"concentration": -np.expm1(-2.0), "spread": -np.expm1(-0.5), "mean": 0.95}


def ellipses_of(
    xy: Floats, masses: Floats, codes: Positions, names: Labels, kind: str, level: float | None
) -> Ellipses:
    """For points in a plane, with a code of -1 for those without a group."""
    level = checked_level(LEVELS[kind] if level is None else level)
    kept = (codes >= 0) & (masses > 0) & np.isfinite(xy).all(axis=1)
    xy, codes, count = xy[kept], codes[kept], len(names)
    totals = np.bincount(codes, masses[kept], count)
    shares = masses[kept] / totals[codes]

    def means(values: Floats) -> Floats:
        found = np.column_stack([np.bincount(codes, shares * own, count) for own in values.T])
        return np.where(totals[:, None] > 0, found, np.nan)

    centers = means(xy)
    offsets = xy - centers[codes]
    covariances = means((offsets[:, :, None] * offsets[:, None]).reshape(-1, 4))
    squares = means(shares[:, None])
    if kind != "concentration":
        covariances /= np.where(squares < 1, 1 - squares, np.nan)
    covariances *= squares if kind == "mean" else 1
    return Ellipses(tuple(names), level, centers, covariances.reshape(-1, 2, 2))


def group_ellipses(
    fit: Ordination | Detrended | Constrained,
    groups: Any,
    kind: Literal["concentration", "spread", "mean"] = "concentration",
    *,
    level: float | None = None,
    axes: Iterable[int] = PLANE,
) -> Ellipses:
    """An ellipse for each group of rows, from the weighted covariance V of its members.

    Parameters
    ----------
    fit : Ordination, Detrended or Constrained
        The coordinates are its rows' principal ones, its ``row_scores`` or its ``site_scores``.
    groups : Clusters, series, array or list
        The group of each row. A row without one is left out.
    kind : {"concentration", "spread", "mean"}
        The first two show the members: by V, and by its unbiased form. The last is a confidence
        region for the group's mean, which takes the axes as fixed. The last two are NaN for a group
        of one.
    level : float, optional
        The share of a normal distribution to hold. By default it is 86.5% (two standard
        deviations), 39.3% (one) and 95%.
    axes : pair of int
        The plane, counted from 0.

    Returns
    -------
    Ellipses
        One for each group.

    References
    ----------
    Cramér (1946); Le Roux and Rouanet (2004).

    Examples
    --------
    >>> fit = chimap.ca([[9, 1, 0], [8, 2, 1], [5, 5, 1], [3, 7, 3], [1, 4, 8], [0, 1, 9]])
    >>> chimap.group_ellipses(fit, list("aaabbb"), "mean").contains((0, 0))
    array([False, False])
    """
    choice("kind", kind, list(LEVELS))
    sites = principal_on(fit, axes)
    if len(sites.axes) != 2:
        raise InputError(f"an ellipse needs two axes; got {len(sites.axes)}")
    _, codes, names, *_ = read_groups(groups, matcher_of(fit, sites))
    return ellipses_of(sites.scores, sites.masses, codes, names or (), kind, level)
