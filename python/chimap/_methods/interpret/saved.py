"""Fitted variables and descriptions as trees, and back."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._base.archive import Branch, Tree
from ..._base.records import VariableFits
from ..._base.saved_labels import put_labels
from .lines import KINDS, DescriptionState, Lines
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


_LABELS = "owners", "variables", "levels"


def put_description(state: DescriptionState) -> Tree:
    labels = {name: put_labels(getattr(state, name)) for name in _LABELS}
    return {
        "format_version": 2,
        "of": state.kind,
        "top": state.top,
        "precision": state.precision,
        **labels,
        "lines": state.lines._asdict(),
    }


def get_description(branch: Branch) -> DescriptionState:
    labels, own = [tuple(branch.labels(name) or ()) for name in _LABELS], branch["lines"]
    count = len(own.array("estimate", None))
    codes = [own.array(name, count, kind="int64") for name in Lines._fields[:3]]
    for name, values, known, least in zip(_LABELS, codes, labels, (-1, 0, -1), strict=True):
        branch.require(((values >= least) & (values < len(known))).all(), name)
    lines = Lines(*codes, *(own.array(name, count) for name in Lines._fields[3:]))
    own.require((np.diff(lines.owner) >= 0).all(), "owner")
    own.require((np.isfinite(lines.log_pvalue) & (lines.log_pvalue <= 0)).all(), "log_pvalue")
    owners, variables, levels = labels
    top, precision = branch.value("top", int), branch.value("precision", float)
    branch.require(0 < precision < 2, "precision")
    kind = branch.word("of", KINDS)
    return DescriptionState(kind, owners, variables, levels, lines, top, precision)
