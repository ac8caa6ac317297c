"""Fitted variables, with the sites of their map, as a tree, and back."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._base.archive import Branch, Tree
from ..._base.records import VariableFits
from ..._base.saved_labels import put_labels
from .site_map import SiteMap
from .state import VariablesState


def put_variables(state: VariablesState) -> Tree:
    sites = state.sites
    return {
        "format_version": 2,
        **state.record._asdict(),
        "unpermuted": np.array(state.record.unpermuted, np.int64),
        **{name: put_labels(getattr(state, name)) for name in ("names", "levels", "circular")},
        "sites": sites._asdict()
        | {"axes": np.array(sites.axes, np.int64), "labels": put_labels(sites.labels)},
    }


def _get_sites(branch: Branch) -> SiteMap:
    axes, masses = branch.positions("axes", 2**62), branch.array("masses", None)
    titles = branch.value("titles", list)
    branch.require(len(axes) and len(masses), "axes")
    branch.require([type(title) for title in titles] == [str] * len(axes), "titles")
    return SiteMap(
        tuple(axes.tolist()),
        tuple(titles),
        branch.array("scores", len(masses), len(axes)),
        masses,
        branch.array("origin", len(axes)),
        branch.labels("labels", len(masses)),
    )


def get_variables(branch: Branch) -> VariablesState:
    sites, names = _get_sites(branch["sites"]), tuple(branch.labels("names") or ())
    levels: Any = branch.labels("levels", len(names))
    branch.require(names and all(own is None or type(own) is tuple for own in levels), "levels")
    count, n_axes = len(names), len(sites.axes)
    record = VariableFits(
        **{name: branch.array(name, count) for name in ("r2", "pvalue", "adjusted_pvalue")},
        arrows=branch.array("arrows", count, n_axes),
        centroids=branch.array("centroids", sum(len(own or ()) for own in levels), n_axes),
        n_sites=branch.array("n_sites", count, kind="int64"),
        unpermuted=branch.positions("unpermuted", count).tolist(),
        n_draws=branch.value("n_draws", int),
        exact=branch.value("exact", bool),
    )
    return VariablesState(record, names, levels, sites, tuple(branch.labels("circular") or ()))
