"""Groups of variables: reading them, matching their rows, and handing them to the core."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Sequence
from contextlib import contextmanager
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np

from ..._base.errors import InputError, parts_of, place, quote
from ..._base.records import Group
from ..._base.types import Labels
from ..._inputs.alignment import Convert, in_order, read_variables, refuse_gaps, select_fitted
from ..._inputs.columns import Column
from ..._inputs.dense import require_dense_memory
from ..._inputs.frames import Parts
from ..._inputs.levels import places_among, review_questions
from ..._inputs.matching import Matcher
from ..._inputs.roles import cut_parts
from ..._inputs.table import for_core, take_apart, take_apart_new
from ..._inputs.variables import (
    Variable,
    Variables,
    as_categories,
    as_variable,
    without_unused,
)
from .state import Layout, Mixture

KINDS = ("numbers", "categories", "counts")


class Given(NamedTuple):
    """A group's variables, or else its counts."""

    layout: Layout
    variables: list[Variable]
    counts: Any
    rows: Labels | None

    @property
    def size(self) -> int:
        return len(self.variables[0].values) if self.variables else int(self.counts.shape[0])


@contextmanager
def in_group(name: Hashable) -> Iterator[None]:
    """Adds the group to the place of an error. The one group of FAMD is None."""
    try:
        yield
    except InputError as error:
        if name is not None:
            error.args = (f"group {quote(name)}: {error}",)
        raise


def _require_numbers(variables: list[Variable]) -> None:
    for variable in variables:
        if variable.levels is not None:
            raise InputError(
                f"variable {quote(variable.name)} must hold numbers, but has text or categories"
            )


def _as_parts(variables: list[Variable], named: bool) -> Parts:
    _require_numbers(variables)
    rows, names = variables[0].rows, tuple(own.name for own in variables)
    values = np.array([own.values for own in variables]).T
    return values, None if rows is None else tuple(rows), names if named else None


def converter(kind: str | None) -> Convert:
    return as_categories if kind == "categories" else as_variable


def read_group(name: Hashable, data: Any, kind: str | None) -> Given:
    with in_group(name):
        if kind == "counts" and not isinstance(data, Variables):
            values, rows, columns = take_apart(data)
        else:
            given = read_variables(data, "variable", converter(kind))
            variables = [without_unused(own) for own in in_order(given, "variable")]
            if kind != "counts":
                return _of_variables(name, variables, given.named, kind)
            values, rows, columns = _as_parts(variables, given.named)
        if 0 in values.shape:
            raise InputError("there must be at least one column of counts, and one row")
    names = columns or tuple(range(values.shape[1]))
    layout = Layout(name, names, (None,) * len(names), columns is not None, True)
    return Given(layout, [], values, rows)


def _of_variables(
    name: Hashable, variables: list[Variable], named: bool, kind: str | None
) -> Given:
    if kind == "numbers":
        _require_numbers(variables)
    review_questions([own for own in variables if own.levels is not None])
    levels = tuple(None if own.levels is None else tuple(own.levels) for own in variables)
    layout = Layout(name, tuple(own.name for own in variables), levels, named, False)
    return Given(layout, variables, None, variables[0].rows)


def matched(groups: Sequence[Given]) -> tuple[list[Given], Matcher]:
    """In the order of the first group's rows."""
    first = f"group {quote(groups[0].layout.name)}"
    rows, found = Matcher(groups[0].rows, groups[0].size, owner=first), [groups[0]]
    for group in groups[1:]:
        own = f"group {quote(group.layout.name)}"
        if group.size != rows.count:
            raise InputError(
                f"{own} has {group.size:,} rows, but {first} has {rows.count:,}; every group needs "
                "the same rows"
            )
        if not isinstance(order := rows.order(group.rows, group.size, own), slice):
            variables = [own._replace(values=own.values[order]) for own in group.variables]
            counts = None if variables else cut_parts((group.counts, None, None), order, None)[0]
            group = group._replace(variables=variables, counts=counts)
        found.append(group)
    return found, rows


def for_core_group(group: Given, missing: str, rows: Labels | None) -> Group:
    numbers = [own for own in group.variables if own.levels is None]
    questions = [own for own in group.variables if own.levels is not None]
    with in_group(group.layout.name):
        for own in questions if missing == "raise" else ():
            refuse_gaps(
                own._replace(rows=rows), "variable", 'fill it in, or pass missing="category"'
            )
    require_dense_memory((len(group.variables), group.size), "these variables", "use fewer")
    return Group(
        np.array([own.values for own in numbers], np.float64).reshape(-1, group.size),
        np.array([own.values for own in questions], np.int32).ravel(),
        np.array([len(own.levels or ()) for own in questions], np.int64),
        None if group.counts is None else for_core(group.counts),
    )


@contextmanager
def named_errors(layouts: Sequence[Layout], rows: Labels | None) -> Iterator[None]:
    """Names the place of an error from the core, which counts the variables through the groups."""
    try:
        yield
    except InputError as error:
        complaint, row, column = parts_of(error)
        where = [place(row, -1, rows)] if row >= 0 else []
        if column >= 0:
            layout, k = [(own, k) for own in layouts for k in own.core_order()][column]
            noun = "column" if layout.of_counts else "variable"
            where.insert(0, f"{noun} {quote(layout.names[k])}")
            if layout.name is not None:
                where.insert(0, f"group {quote(layout.name)}")
        if where:
            error.args = (f"{', '.join(where)}: {complaint}",)
        raise


def converter_of(layout: Layout) -> Convert:
    """Finds a variable's kind by its name, or else by its position."""
    in_turn = cycle(layout.levels)
    by_name = dict(zip(layout.names, layout.levels, strict=True)) if layout.named else {}

    def convert(column: Column, noun: str) -> Variable:
        levels = by_name.get(column.name, next(in_turn))
        return (as_variable if levels is None else as_categories)(column, noun)

    return convert


def _new_counts(layout: Layout, data: Any) -> Given:
    known = layout.names if layout.named else None
    values, rows, columns = take_apart_new(data, False, known)
    fitted = Matcher(known, len(layout.names), "column", owner="the fitted group")
    order = fitted.exact_order(columns, values.shape[1], rows)
    return Given(layout, [], cut_parts((values, None, None), None, order)[0], rows)


def read_new_group(
    mixture: Mixture,
    index: int,
    data: Any,
    among_others: bool,
    remedy: str | None,
    passive: Collection[Hashable],
) -> Given:
    """With the fit's codes. `remedy` is for an unknown answer; None allows them."""
    layout, coding = mixture.layouts[index], mixture.coding
    with in_group(layout.name):
        if layout.of_counts and not (among_others or isinstance(data, Variables)):
            return _new_counts(layout, data)
        given = select_fitted(
            data, "variable", layout.names, layout.named, converter_of(layout), passive
        )
        variables = in_order(given, "variable")
        _require_numbers(
            [own for own, levels in zip(variables, layout.levels, strict=True) if levels is None]
        )
        if layout.of_counts:
            return Given(layout, [], *_as_parts(variables, True)[:2])
        first = int(coding.variables[coding.groups == index][0])
        for number, k in enumerate(layout.core_order(), first):
            if (levels := layout.levels[k]) is not None:
                codes = coding.levels[(coding.variables == number) & (coding.centres > 0)]
                known = tuple((*levels, None)[code] for code in codes)
                places = places_among(variables[k], "variable", known, remedy)
                own = np.append(codes, len(levels))[places]
                variables[k] = variables[k]._replace(values=own, levels=levels)
    return Given(layout, variables, None, variables[0].rows)
