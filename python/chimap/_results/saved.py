"""Ordinations as trees, and back."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import asdict
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from .._base.archive import Branch, Tree
from .._base.options import INSTRUCTION_SETS, PREDICTORS, SOLVERS
from .._base.saved_labels import decode, encode
from .._base.types import Labels
from .._methods.multiple.mca import INERTIAS
from .._methods.multiple.result import MultipleOrdination
from .._methods.simple.batch import Batch
from .._methods.simple.ca import as_ordination
from .._methods.simple.transition import Transition
from .fitted import Side
from .ordination import Ordination
from .points import Points

if TYPE_CHECKING:
    from .._core import _Fit, _Points, _Stacked

BothLabels: TypeAlias = tuple[Labels | None, Labels | None]
SIDES = ("rows", "columns")
_FACTS = ("ranks", "complete", "groups", "solvers", "iterations")


def put_labels(labels: Labels | None) -> Any:
    return None if labels is None else list(map(encode, labels))


def put_both_labels(fit: Ordination) -> Tree:
    rows, columns = fit._model.rows.labels, fit._model.columns.labels
    return {"row_labels": put_labels(rows), "column_labels": put_labels(columns)}


def get_both_labels(branch: Branch) -> BothLabels:
    return branch.labels("row_labels"), branch.labels("column_labels")


def _put_side(points: Points, side: Side) -> Tree:
    return {
        "count": side.count,
        "principal": points.principal,
        "masses": points.masses,
        "inertias": points.inertias,
        "margins": side.margins,
        "empty": np.asarray([] if side.empty is None else side.empty, np.int64),
        "subset": np.asarray(side.subset or [], np.int64),
    }


def put_axes(fit: Ordination) -> Tree:
    """All but the labels, which several ordinations may share."""
    model = fit._model
    return {
        "singular_values": fit.singular_values,
        "inertias": fit.inertias,
        "total_inertia": fit.total_inertia,
        "grand_total": model.grand_total,
        "gamma": model.gamma,
        "allow_negative": model.allow_negative,
        "predictor": model.predictor,
        "part": model.part,
        "complete": fit._complete,
        "groups": fit._groups,
        "diagnostics": asdict(fit.diagnostics),
        "rows": _put_side(fit.rows, model.rows),
        "columns": _put_side(fit.columns, model.columns),
    }


def _get_side(branch: Branch, n_axes: int, labels: Labels | None, optional: bool) -> _Points:
    count = branch.value("count", int)
    branch.require(0 < count < 2**62 and (labels is None or len(labels) == count), "count")
    masses = branch.array("masses", None)
    size, subset = len(masses), branch.positions("subset", count)
    absent = optional and size == len(subset) == 0 and labels is None
    branch.require(absent or size == (len(subset) or count), "masses")
    inertias, margins = branch.array("inertias", size), branch.array("margins", size)
    empty = branch.positions("empty", count)
    principal = branch.array("principal", size, n_axes)
    return principal, masses, inertias, margins, empty if len(empty) else None


def _get_machine(branch: Branch) -> tuple[int, int]:
    instruction_set = INSTRUCTION_SETS.index(branch.word("instruction_set", INSTRUCTION_SETS))
    return instruction_set, branch.value("threads", int)


def get_arrays(branch: Branch, labels: BothLabels, rows_optional: bool = False) -> _Fit:
    sigma, run = branch.array("singular_values", None), branch["diagnostics"]
    solver = SOLVERS.index(run.word("solver", SOLVERS))
    return (
        sigma,
        branch.array("inertias", len(sigma)),
        branch.value("total_inertia", float),
        branch.value("grand_total", float),
        _get_side(branch["rows"], len(sigma), labels[0], rows_optional),
        _get_side(branch["columns"], len(sigma), labels[1], False),
        branch.value("complete", bool),
        branch.value("groups", int),
        (solver, run.value("iterations", int), run.value("residual", float), *_get_machine(run)),
    )


def _get_method(branch: Branch) -> tuple[float, bool]:
    gamma = branch.value("gamma", float)
    branch.require(0 <= gamma <= 1, "gamma")
    return gamma, branch.value("allow_negative", bool)


def get_axes(branch: Branch, labels: BothLabels, rows_optional: bool = False) -> Ordination:
    gamma, allow_negative = _get_method(branch)
    predictor = branch.word("predictor", PREDICTORS)
    arrays = get_arrays(branch, labels, rows_optional)
    fit = as_ordination(arrays, *labels, gamma, allow_negative, predictor)
    fit._model.part = branch.word("part", (None, "constrained", "partial", "residual"))
    for name in SIDES:
        count = getattr(fit._model, name).count = branch[name].value("count", int)
        if subset := branch[name].positions("subset", count).tolist():
            getattr(fit, name)._labels = getattr(fit._model, name).restrict(subset, count)
    return fit


def put_ordination(fit: Ordination) -> Tree:
    return {**put_both_labels(fit), **put_axes(fit)}


def get_ordination(branch: Branch) -> Ordination:
    return get_axes(branch, get_both_labels(branch))


def get_ordination_or_stream(branch: Branch) -> Ordination:
    """A stream does not keep its rows, and is never part of another result."""
    return get_axes(branch, get_both_labels(branch), rows_optional=True)


def put_multiple(fit: MultipleOrdination) -> Tree:
    together, cos2 = fit.explained_together, fit._joint_cos2
    return {
        # A reader of format 1 would derive other squared cosines, with the diagonal blocks.
        **({} if cos2 is None else {"format_version": 2, "column_cos2": cos2}),
        **put_ordination(fit),
        "row_singular_values": fit.rows._singular_values,
        "questions": put_labels(fit.questions),
        "levels": [[[encode(level), k] for level, k in own.items()] for own in fit._levels],
        "named": fit._named,
        "inertia": fit.inertia,
        "eta2": fit.eta2,
        "explained_together": np.array([] if together is None else [together]),
    }


def get_multiple(branch: Branch) -> MultipleOrdination:
    fit, saved = get_ordination(branch), branch.value("levels", list)
    levels: dict[Hashable, dict[Hashable, int]] = {
        question: {decode(level): column for level, column in own}
        for question, own in zip(branch.labels("questions") or (), saved, strict=True)
    }
    columns = (column for own in levels.values() for column in own.values())
    inside = all(type(column) is int and -1 <= column < len(fit.columns) for column in columns)
    branch.require(inside and levels, "levels")
    inertia, cos2 = branch.word("inertia", (*INERTIAS, "joint")), None
    if inertia == "joint" and branch.value("format_version", int) > 1:
        cos2 = branch.array("column_cos2", len(fit.columns), fit.n_axes)
    return MultipleOrdination(
        fit,
        branch.array("row_singular_values", fit.n_axes),
        levels,
        branch.value("named", bool),
        inertia,
        branch.array("eta2", len(levels), fit.n_axes),
        next(iter(branch.array("explained_together", None).tolist()), None),
        cos2,
    )


def put_transition(path: Transition) -> Tree:
    steps = {str(k): put_axes(step) for k, step in enumerate(path)}
    return {**put_both_labels(path[0]), "gammas": path.gammas, "steps": steps}


def get_transition(branch: Branch) -> Transition:
    gammas, labels = branch.array("gammas", None), get_both_labels(branch)
    steps = [get_axes(branch["steps"][str(k)], labels) for k in range(len(gammas))]
    return Transition(gammas, steps)


def put_batch(batch: Batch) -> Tree:
    names = "principal", "masses", "inertias"
    return {
        "singular_values": batch.singular_values,
        "total_inertia": batch.total_inertia,
        "grand_totals": batch._grand_totals,
        "rows": dict(zip(names, batch._rows, strict=True)),
        "columns": dict(zip(names, batch._columns, strict=True)),
        **dict(zip(_FACTS, batch._facts.T, strict=True)),
        "residuals": batch._residuals,
        "instruction_set": INSTRUCTION_SETS[batch._machine[0]],
        "threads": batch._machine[1],
        "gamma": batch._method[0],
        "allow_negative": batch._method[1],
    }


def get_batch(branch: Branch) -> Batch:
    sigma = branch.array("singular_values", None, None)
    count, n_axes = sigma.shape

    def stacked(side: Branch) -> _Stacked:
        masses = side.array("masses", count, None)
        shape = masses.shape
        return side.array("principal", *shape, n_axes), masses, side.array("inertias", *shape)

    facts = np.column_stack([branch.array(name, count, kind="int64") for name in _FACTS])
    facts.flags.writeable = False
    branch.require((facts >= 0).all() and (facts[:, 0] <= n_axes).all(), "ranks")
    branch.require((facts[:, 3] < len(SOLVERS)).all(), "solvers")
    totals = branch.array("total_inertia", count), branch.array("grand_totals", count)
    sides = stacked(branch["rows"]), stacked(branch["columns"])
    runs = facts, branch.array("residuals", count), *_get_machine(branch)
    return Batch((sigma, *totals, *sides, *runs), *_get_method(branch))
