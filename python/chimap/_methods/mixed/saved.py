"""FAMD and MFA as trees, and back."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._base.archive import Branch, Tree
from ..._base.records import Coding
from ..._base.saved_labels import put_labels
from ..._results.fitted import Fitted
from ..._results.saved import get_fitted, put_fitted
from .state import COUNT, MISSING_RULES, NUMBER, Layout, Mixture


def _put_layout(layout: Layout) -> Tree:
    labels = {"names": put_labels(layout.names), "levels": put_labels(layout.levels)}
    return layout._asdict() | labels | {"name": put_labels((layout.name,))}


def put_mixed(fit: Fitted, mixture: Mixture) -> Tree:
    return {
        **put_fitted(fit),
        "layouts": {str(k): _put_layout(own) for k, own in enumerate(mixture.layouts)},
        "coding": mixture.coding._asdict(),
        "missing": mixture.missing,
        "partial_rows": mixture.partial_rows,
    }


def _get_layout(branch: Branch) -> Layout:
    [name], names = branch.labels("name", 1) or (), tuple(branch.labels("names") or ())
    levels: Any = branch.labels("levels", len(names))
    branch.require(names and all(own is None or type(own) is tuple for own in levels), "levels")
    return Layout(name, names, levels, branch.value("named", bool), branch.value("of_counts", bool))


def _level_range(layout: Layout, k: int) -> tuple[int, int]:
    """The least and the greatest code that variable k may have in `Coding.levels`."""
    if layout.of_counts:
        return COUNT, COUNT
    levels = layout.levels[k]
    return (NUMBER, NUMBER) if levels is None else (-1, len(levels) - 1)


def _fits(coding: Coding, layouts: tuple[Layout, ...]) -> bool:
    """Whether each variable has its columns, of its own kind."""
    described = [
        (g, *_level_range(own, k)) for g, own in enumerate(layouts) for k in own.core_order()
    ]
    steps = np.diff(coding.variables, prepend=-1, append=len(described))
    if not (np.isin(steps, (0, 1)).all() and steps[0] == steps[-1] == 1):
        return False
    groups, least, most = np.array(described)[coding.variables].T
    return bool(
        ((coding.groups == groups) & (least <= coding.levels) & (coding.levels <= most)).all()
    )


def get_mixed(branch: Branch, method: str) -> tuple[Fitted, Mixture]:
    fit, own = get_fitted(branch), branch["coding"]
    branch.require(fit.record.method.name == method, "method")
    count, weights = len(fit.columns), own.array("group_weights", None)
    layouts = tuple(_get_layout(branch["layouts"][str(k)]) for k in range(len(weights)))
    coding = Coding(
        **{
            name: own.array(name, count, kind="int64") for name in ("groups", "variables", "levels")
        },
        **{name: own.array(name, count) for name in ("centres", "spreads")},
        group_weights=weights,
    )
    branch.require(_fits(coding, layouts) and (weights > 0).all(), "coding")
    shape = len(layouts), *fit.rows.principal.shape
    partial = branch.array("partial_rows", *shape) if method == "mfa" else None
    return fit, Mixture(layouts, coding, branch.word("missing", MISSING_RULES), partial)
