"""Matching variables with the rows of a table, and with the variables of an earlier fit."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np

from ._columns import Column, all_different
from ._errors import InputError, listing, name_points, place, quote
from ._labels import match_rows
from ._types import Floats, Labels, Positions
from ._variables import Variable, Variables, as_variable, levels_of, read_variables


def in_order(
    variables: Variables, noun: str, rows: Labels | None = None, count: int | None = None
) -> list[Variable]:
    """In the order of `rows`; without those, in that of the first variable with labels."""
    if rows is None:
        rows = next((own.rows for own in variables.columns if own.rows), None)
    if count is None:
        if not variables.columns or len(variables.columns[0].values) == 0:
            raise InputError(f"there must be at least one {noun}, and one row")
        count = len(variables.columns[0].values)
    columns: dict[Hashable, Variable] = {}
    for variable in variables.columns:
        what = f"{noun} {quote(variable.name)}"
        if variable.name in columns:
            raise InputError(f"there is more than one {what}; make the names unique")
        order = match_rows(rows, variable.rows, (count, len(variable.values)), what)
        columns[variable.name] = variable._replace(values=variable.values[order], rows=rows)
    return list(columns.values())


def refuse_gaps(variable: Variable, noun: str, remedy: str | None) -> None:
    """Infinite values, and missing ones too unless there is no remedy to give for them."""
    values = variable.values
    faults = [("infinite", np.isinf(values), "correct it")]
    if remedy is not None:
        faults.append(
            ("missing", np.isnan(values) if variable.levels is None else values < 0, remedy)
        )
    for fault, mask, advice in faults:
        if mask.any():
            where = name_points("row", np.flatnonzero(mask).tolist(), variable.rows)
            raise InputError(f"{noun} {quote(variable.name)} is {fault} in {where}; {advice}")


def without_unused(variable: Variable) -> Variable:
    if variable.levels is None:
        return variable
    codes = variable.values.astype(np.int64)
    used = np.bincount(codes + 1, minlength=len(variable.levels) + 1)[1:] > 0
    levels = tuple(variable.levels[k] for k in np.flatnonzero(used))
    return variable._replace(values=np.append(used.cumsum() - 1, -1)[codes], levels=levels)


def places_among(variable: Variable, noun: str, levels: Labels, remedy: str | None) -> Positions:
    """The place of each value among some levels. Without a remedy to give, an unknown one is -1."""
    known = {level: k for k, level in enumerate(levels)}
    given = levels_of(variable)
    places: Positions = np.array([known.get(level, -1) for level in given])[variable.values]
    if remedy is not None and len(unknown := np.flatnonzero(places < 0)):
        row = int(unknown[0])
        level = given[variable.values[row]]
        raise InputError(
            f"{noun} {quote(variable.name)}, {place(row, -1, variable.rows)}: "
            f"{'a missing answer' if level is None else quote(level)} is not a known level "
            f"({listing(map(quote, levels), len(levels))}); {remedy}"
        )
    return places


def select(
    data: Any,
    noun: str,
    names: Sequence[Hashable],
    named: bool,
    convert: Callable[[Column, str], Variable] = as_variable,
) -> Variables:
    """Some variables among those of new rows: by name if both have names, else by position."""

    def holds_labels(name: str, cells: Labels) -> bool:
        return all_different(name, cells) and (name not in names if named else len(cells) > 1)

    given = read_variables(data, noun, holds_labels, names if named else None, convert)
    if named and given.named:
        places = {name: k for k, name in enumerate(names)}
        if absent := places.keys() - {own.name for own in given.columns}:
            raise InputError(f"the new rows lack the {noun} {quote(min(absent, key=names.index))}")
        return Variables(sorted(given.columns, key=lambda own: places[own.name]), True)
    if len(given.columns) != len(names):
        raise InputError(
            f"the new rows have {len(given.columns)} {noun}s, but the model has {len(names)} "
            f"({listing(map(quote, names), len(names))}); give a table, even for a single row"
        )
    return Variables(
        [own._replace(name=name) for own, name in zip(given.columns, names, strict=True)], named
    )


def read_weights(weights: Any, rows: Labels | None, count: int) -> Floats | None:
    if weights is None:
        return None
    columns = in_order(read_variables(weights, "weight", all_different), "weight", rows, count)
    if len(columns) != 1 or columns[0].levels is not None:
        raise InputError("weights must be one number for each row")
    values: Floats = columns[0].values
    if len(bad := np.flatnonzero(~(np.isfinite(values) & (values >= 0)))):
        where = name_points("row", bad.tolist(), columns[0].rows)
        raise InputError(f"the weight is negative, missing or infinite in {where}; correct it")
    return values
