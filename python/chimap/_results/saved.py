"""The fitted state as a tree, and back."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import _core
from .._base.archive import Branch, Tree
from .._base.errors import InputError
from .._base.options import INSTRUCTION_SETS, PREDICTORS, SOLVERS
from .._base.records import Fit, Method, Run, Side
from .._base.saved_labels import put_labels
from .._base.types import Floats, Labels
from .._inputs.labels import SOURCES, Part, as_part
from .fitted import BothLabels, Fitted
from .points import Points, supplementary
from .supplementary import Supplementary

#: Format 1 does not name a method. It has the part of a CCA, and the kind of result says the rest.
_PARTS = {"constrained": "cca", "partial": "partial_cca", "residual": "cca_residual"}
_IN_FORMAT_1 = ("ca", "nsca", *_PARTS.values())


def put_both_labels(labels: BothLabels) -> Tree:
    tree = {}
    for side, own in zip(("row", "column"), labels, strict=True):
        tree[f"{side}_labels"] = put_labels(own)
        if type(own) is Part:
            tree[f"{side}_part"] = {
                "positions": own.positions,
                "whole": own.whole,
                "source": own.source,
            }
    return tree


def _get_labels(branch: Branch, side: str) -> Labels | None:
    labels = branch.labels(f"{side}_labels")
    if labels is None or f"{side}_part" not in branch:
        return labels
    part = branch[f"{side}_part"]
    part.require((whole := part.value("whole", int)) < 2**62, "whole")
    part.require(len(positions := part.positions("positions", whole)) == len(labels), "positions")
    return as_part(labels, positions, whole, part.word("source", SOURCES))


def get_both_labels(branch: Branch) -> BothLabels:
    return _get_labels(branch, "row"), _get_labels(branch, "column")


def _put_side(side: Side) -> Tree:
    nothing = np.empty(0, np.int64)
    return {
        "count": side.count_in_table,
        **{name: getattr(side, name) for name in ("principal", "masses", "inertias", "margins")},
        "empty": nothing if side.empty is None else side.empty,
        "subset": nothing if side.subset is None else side.subset,
        **({} if side.offsets is None else {"offsets": side.offsets}),
    }


def put_axes(fit: Fit) -> Tree:
    """All but the labels, which several ordinations may share."""
    method, run = fit.method, fit.run
    return {
        "singular_values": fit.singular_values,
        "inertias": fit.inertias,
        "total_inertia": fit.total_inertia,
        "grand_total": fit.grand_total,
        "gamma": method.gamma,
        "allow_negative": method.allow_negative,
        "predictor": PREDICTORS[method.predictor],
        "part": next((part for part, name in _PARTS.items() if name == method.name), None),
        "complete": fit.complete,
        "groups": fit.groups,
        "diagnostics": run._asdict()
        | {"solver": SOLVERS[run.solver], "instruction_set": INSTRUCTION_SETS[run.instruction_set]},
        "rows": _put_side(fit.rows),
        "columns": _put_side(fit.columns),
    }


def put_supplementary(fit: Fitted) -> Tree:
    """With the ordered questions. A reader of format 1 would drop the points."""
    kept = {
        role: {
            "labels": put_labels(own.labels),
            "principal": own.principal,
            "distances": own.distances,
        }
        for role, own in fit.supplementary.present()
    }
    tree: Tree = {"ordered": put_labels(fit.ordered)} if fit.ordered else {}
    return tree | ({"format_version": 2, "supplementary": kept} if kept else {})


def get_supplementary(branch: Branch, fit: Fitted) -> Fitted:
    """Adds them to a fit."""
    ordered = tuple(branch.labels("ordered") or ()) if "ordered" in branch else ()

    def points(role: str) -> Points | None:
        if "supplementary" not in branch or role not in branch["supplementary"]:
            return None
        own, like = branch["supplementary"][role], getattr(fit.record, fit.side_for(role))
        distances = own.array("distances", None)
        own.require(len(distances), "distances")
        principal = own.array("principal", len(distances), fit.n_axes)
        return supplementary(principal, distances, like, own.labels("labels", len(distances)))

    return fit.with_supplementary(Supplementary(*map(points, Supplementary._fields)), ordered)


def put_fitted(fit: Fitted) -> Tree:
    """For an `Ordination` of any method. One that format 1 does not know is named, in format 2."""
    tree, method = {**put_both_labels(fit.labels), **put_axes(fit.record)}, fit.record.method
    tree |= put_supplementary(fit)
    if method.name in _IN_FORMAT_1:
        return tree
    own = {name: value for name, value in method._asdict().items() if name not in tree}
    return {**tree, "format_version": 2, "method": own}


def _get_side(branch: Branch, sigma: Floats, labels: Labels | None, optional: bool) -> Side:
    count = branch.value("count", int)
    branch.require(0 < count < 2**62 and (labels is None or len(labels) == count), "count")
    masses = branch.array("masses", None)
    size, subset = len(masses), branch.positions("subset", count)
    absent = optional and size == len(subset) == 0 and labels is None
    branch.require(absent or size == (len(subset) or count), "masses")
    empty = branch.positions("empty", count)
    return Side(
        principal=branch.array("principal", size, len(sigma)),
        masses=masses,
        inertias=branch.array("inertias", size),
        singular_values=sigma,
        margins=branch.array("margins", size),
        count_in_table=count,
        subset=subset if len(subset) else None,
        empty=empty if len(empty) else None,
        offsets=branch.array("offsets", size) if branch.has_array("offsets") else None,
    )


def get_machine(branch: Branch) -> tuple[int, int]:
    """The instruction set and the threads."""
    instruction_set = INSTRUCTION_SETS.index(branch.word("instruction_set", INSTRUCTION_SETS))
    return instruction_set, branch.value("threads", int)


def checked_method(branch: Branch, name: str, **parameters: Any) -> Method:
    """With the `gamma` and the `allow_negative` of a branch."""
    gamma, signed = branch.value("gamma", float), branch.value("allow_negative", bool)
    method = Method(name, gamma=gamma, allow_negative=signed, **parameters)
    try:
        _core.check_method(method)
    except InputError as error:
        raise ValueError(error) from None
    return method


def _get_method(branch: Branch, name: str | None) -> Method:
    predictor = PREDICTORS.index(branch.word("predictor", PREDICTORS))
    part, parameters = branch.word("part", (None, *_PARTS)), {}
    if name is None and "method" in branch:
        named = branch["method"]
        name = named.value("name", str)
        defaults = Method._field_defaults.items()
        parameters = {own: named.value(own, type(value)) for own, value in defaults if own in named}
    name = name or (_PARTS[part] if part else "nsca" if predictor else "ca")
    return checked_method(branch, name, predictor=predictor, **parameters)


def get_axes(
    branch: Branch, labels: BothLabels, method: str | None = None, rows_optional: bool = False
) -> Fit:
    """`method` is its name, if the kind of result says that. A stream does not keep its rows."""
    sigma, run = branch.array("singular_values", None), branch["diagnostics"]
    solver = SOLVERS.index(run.word("solver", SOLVERS))
    return Fit(
        method=_get_method(branch, method),
        singular_values=sigma,
        inertias=branch.array("inertias", len(sigma)),
        total_inertia=branch.value("total_inertia", float),
        grand_total=branch.value("grand_total", float),
        rows=_get_side(branch["rows"], sigma, labels[0], rows_optional),
        columns=_get_side(branch["columns"], sigma, labels[1], False),
        complete=branch.value("complete", bool),
        groups=branch.value("groups", int),
        run=Run(
            solver, run.value("iterations", int), run.value("residual", float), *get_machine(run)
        ),
    )


def get_fitted(branch: Branch, rows_optional: bool = False) -> Fitted:
    labels = get_both_labels(branch)
    return get_supplementary(
        branch, Fitted(get_axes(branch, labels, rows_optional=rows_optional), labels)
    )
