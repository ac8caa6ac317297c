"""The sites of any fit on some of its axes, as variables are fitted to them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..._base.errors import InputError
from ..._base.types import Floats, Labels
from ..._inputs.matching import Matcher
from ..._results.ordination import Ordination
from ..._results.points import PLANE, axes_among, given_labels, require_points
from ..canonical.result import Constrained, canonical_of, residual_partner
from ..detrended.result import Detrended, detrended_of


class SiteMap(NamedTuple):
    #: Counted from 0. With one constrained axis, 1 is the first residual axis.
    axes: tuple[int, ...]
    titles: tuple[str, ...]
    scores: Floats
    masses: Floats
    origin: Floats
    labels: Labels | None


def _on(axes: list[int], title: str, scores: Floats, masses: Floats, labels: Any) -> SiteMap:
    titles = tuple(f"{title} {k + 1}" for k in axes)
    return SiteMap(tuple(axes), titles, scores[:, axes], masses, np.zeros(len(axes)), labels)


def _of_constrained(fit: Constrained, axes: Any) -> SiteMap:
    rows = fit.constrained.rows
    own = "Constrained axis", fit.site_scores, rows.masses, canonical_of(fit).sites().labels
    if (rest := residual_partner(fit, axes)) is None:
        return _on(axes_among(fit.constrained.n_axes, axes), *own)
    first = _on([0], *own)
    return first._replace(
        axes=PLANE,
        titles=(*first.titles, "Residual axis 1"),
        scores=np.column_stack([first.scores, rest.rows.standard[:, 0]]),
        origin=np.zeros(2),
    )


def site_map(fit: Any, axes: Any) -> SiteMap:
    # A (0, 1) that is written out means the default. Unlike ==, repr tells it from (False, 1.0).
    if isinstance(axes, (tuple, list)) and repr(tuple(axes)) == repr(PLANE):
        axes = PLANE
    if isinstance(fit, Constrained):
        found = _of_constrained(fit, axes)
    elif isinstance(fit, Detrended):
        chosen, labels = axes_among(fit.n_axes, axes), detrended_of(fit).labels[0]
        found = _on(chosen, "DCA axis", fit.row_scores, fit.row_masses, labels)
        found = found._replace(origin=fit.origin[chosen])
    elif isinstance(fit, Ordination):
        rows = fit.rows
        require_points(rows)
        chosen = axes_among(fit.n_axes, axes)
        found = _on(chosen, "Axis", rows.standard, rows.masses, given_labels(rows))
    else:
        raise InputError(
            "this needs an ordination, such as the result of ca, dca, cca or mca, not "
            f"{type(fit).__name__}"
        )
    if not found.axes:
        raise InputError("this fit has no axes, so it has no map")
    return found


def principal_on(fit: Any, axes: Any) -> SiteMap:
    """`site_map`, but the rows of an `Ordination` have their principal coordinates."""
    sites = site_map(fit, axes)
    if isinstance(fit, Ordination):
        return sites._replace(scores=fit.rows.principal[:, sites.axes])
    return sites


def principal_map(fit: Any, n_axes: int) -> SiteMap:
    """On the first axes, as far as there are any."""
    count = getattr(getattr(fit, "constrained", fit), "n_axes", 0)
    return principal_on(fit, range(min(n_axes, count)) or PLANE)


def matcher_of(fit: Any, sites: SiteMap) -> Matcher:
    if isinstance(fit, Constrained):
        return canonical_of(fit).sites()
    columns = fit.column_labels if isinstance(fit, Detrended) else given_labels(fit.columns)
    return Matcher(sites.labels, len(sites.masses), across=columns)
