"""The commands that read a column for each variable: mca and famd."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Hashable
from functools import partial
from typing import Any, NamedTuple

from .._base.errors import InputError, quote
from .._inputs.columns import Column
from .._inputs.roles import Roles, SplitVariables, row_roles
from .._inputs.variables import Variable, Variables, as_categories, rows_of
from .._methods.mixed.analyses import famd, with_mixed_supplementary
from .._methods.multiple.mca import jca, mca, with_supplementary
from .._results.ordination import Ordination
from .._results.points import given_labels
from . import as_json, as_tables
from .descriptions import of_axes, with_description
from .inputs import VariableFile, reading
from .outcome import Outcome, drawing, with_variables


class Study(NamedTuple):
    fit: Ordination
    #: The active and the supplementary ones, of the active rows.
    variables: list[Variable]
    groups: Variables | None


def _read(options: Namespace, mixed: bool) -> tuple[SplitVariables, Variables | None]:
    """The variables by their roles, and the groups. A question in --use may have a role too."""
    source = VariableFile(options.file, reading(options), "mixed" if mixed else "answers")
    by_name = set(options.use)
    source.expand(options.use, options.drop_columns, getattr(options, "categorical", []))
    source.expand(options.supplementary, options.supplementary_numbers)
    numbers = {options.weights, *options.supplementary_numbers}
    grouping = getattr(options, "groups", None)
    others = numbers | set(options.supplementary)
    if both := [name for name in options.supplementary if name in numbers]:
        raise InputError(
            f"{quote(both[0])} is in --supplementary, and is also to be a number; pick one"
        )
    if not mixed and (both := [name for name in options.use if name in by_name & numbers]):
        raise InputError(f"{quote(both[0])} is in --use, and is also to be a number; pick one")
    texts = {*options.supplementary, *getattr(options, "categorical", ())}
    source.read(
        lambda name: name in texts if mixed else name not in numbers,
        lambda name: (
            name in (*others, *options.use, grouping)
            or not (options.use or name in options.drop_columns)
        ),
    )
    source.pick([*options.drop_columns, *(texts if mixed and options.variables is None else ())])
    rest = [name for name in options.use or source.names if name in by_name or name not in others]
    active = source.pick([name for name in rest if name not in options.drop_columns])
    if not active:
        raise InputError("every column has another role, so none is left to analyse")
    roles = Roles(options.supplementary_rows or None)
    rows, passive = row_roles(roles, active[0].rows, len(active[0].values))

    def pick(*names: Hashable) -> list[Variable]:
        own = source.pick([name for name in names if name is not None])
        return rows_of(own, rows) if passive else own

    split = SplitVariables(
        Variables(pick(*(own.name for own in active)), True),
        Variables(pick(options.weights), True) if options.weights else None,
        pick(*options.supplementary),
        pick(*options.supplementary_numbers),
        [],
        Variables(rows_of(active, passive), True) if passive else None,
    )
    groups = [
        own if own.levels else as_categories(Column(own.name, own.values, own.rows), "group")
        for own in pick(grouping)
    ]
    return split, Variables(groups, True) if groups else None


def _study(fit: Ordination, split: SplitVariables, groups: Variables | None) -> Study:
    every = {own.name: own for own in (*split.active.columns, *split.categories, *split.numbers)}
    return Study(fit, list(every.values()), groups)


def study_of_answers(options: Namespace, n_axes: int | None) -> Study:
    split, groups = _read(options, False)
    shared: Any = {"weights": split.weights, "missing": options.missing, "exclude": options.exclude}
    if options.joint:
        fit = jca(split.active, n_axes or 2, **shared)
    else:
        fit = mca(split.active, n_axes or "auto", inertia=options.inertia, **shared)
    return _study(with_supplementary(fit, split), split, groups)


def study_of_mixed(options: Namespace, n_axes: int | None) -> Study:
    split, groups = _read(options, True)
    fit = famd(split.active, n_axes or "auto", weights=split.weights, missing=options.missing)
    return _study(with_mixed_supplementary(fit, split, None), split, groups)


def _outcome(study: Study, options: Namespace, figures: Any, tables: Any) -> Outcome:
    fit, n_axes = study.fit, options.axes or 2
    if options.group_shapes and study.groups is None:
        raise InputError("--group-shapes needs --groups to draw around")
    outcome = Outcome(
        fit,
        lambda most: [fit.summary(n_axes, max_points=most)],
        partial(figures, fit),
        partial(tables, fit),
        drawing(fit, fit.n_axes, options, groups=study.groups, group_shapes=options.group_shapes),
    )
    described = partial(of_axes, fit, study.variables, n_axes, options.missing)
    outcome = with_description(outcome, described, options.describe)
    return with_variables(
        outcome,
        options,
        given_labels(fit.rows) is not None,
        known=[own.name for own in study.variables],
        own_categories=options.command == "famd",
    )


def run_mca(options: Namespace) -> Outcome:
    return _outcome(
        study_of_answers(options, options.axes), options, as_json.of_multiple, as_tables.of_multiple
    )


def run_famd(options: Namespace) -> Outcome:
    return _outcome(
        study_of_mixed(options, options.axes), options, as_json.of_mixed, as_tables.of_mixed
    )
