"""The rows and the columns of the data that a call names for another role than the analysis."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import InputError, name_points
from .._base.types import Labels, Positions, TableLike
from .alignment import Convert, column_names, in_order, read_variables, read_weights
from .by_name import require_columns
from .columns import Column
from .containers import is_pandas_frame, native_frame, open_frame
from .frames import Parts
from .labels import part_of
from .matching import Matcher
from .series import is_of
from .sparse import is_sparse
from .subsets import resolve_subset
from .table import take_apart
from .variables import Variable, Variables, as_categories, as_variable, rows_of


class Roles(NamedTuple):
    """As the caller gave them, under the names of the arguments."""

    supplementary_rows: Any = None
    supplementary_columns: Any = None
    supplementary: Any = None
    supplementary_numbers: Any = None
    #: The rest are the names of columns.
    weights: Any = None
    members: Any = None
    groups: Any = None

    def are_given(self) -> bool:
        return any(own is not None for own in self)


def _positions(given: Any, labels: Labels | None, count: int, noun: str, name: str) -> list[int]:
    if given is None:
        return []
    one_tuple = type(given) is tuple and labels is not None and given in labels
    if one_tuple or isinstance(given, (str, bytes)) or not isinstance(given, (Iterable, slice)):
        given = [given]
    if noun == "column" and labels is not None and isinstance(given, (list, tuple)):
        require_columns([own for own in given if isinstance(own, str)], labels, f"{name}=")
    return list(dict.fromkeys(resolve_subset(given, labels, count, noun, name)))


def _others(chosen: Iterable[int], count: int, noun: str) -> Positions:
    rest = np.delete(np.arange(count), list(chosen))
    if len(rest) == 0:
        raise InputError(f"every {noun} has another role, so none is left to analyse")
    return rest


def _column_roles(roles: Roles, names: Labels | None, count: int) -> dict[int, str]:
    found: dict[int, str] = {}
    for role in Roles._fields[1:]:
        for j in _positions(getattr(roles, role), names, count, "column", role):
            if found.setdefault(j, role) != role:
                where = name_points("column", [j], names)
                raise InputError(f"{where} is in both {found[j]} and {role}; pick one")
    return found


def row_roles(roles: Roles, labels: Labels | None, count: int) -> tuple[Positions, list[int]]:
    """The active rows, and the supplementary ones."""
    passive = _positions(roles.supplementary_rows, labels, count, "row", "supplementary_rows")
    return _others(passive, count, "row"), passive


def _as_role(column: Column, role: str) -> Variable:
    return (as_categories if role in ("supplementary", "members", "groups") else as_variable)(
        column, "variable"
    )


class SplitVariables(NamedTuple):
    """All but `new_rows` are of the active rows."""

    #: The data as they came, if no role was given.
    active: Any
    weights: Any
    categories: list[Variable]
    numbers: list[Variable]
    members: list[Variable]
    new_rows: Variables | None


def split_variables(
    data: Any, noun: str, convert: Convert, roles: Roles, weights: Any
) -> SplitVariables:
    """`weights` are values, or the name of a column."""
    if isinstance(weights, str):
        roles = roles._replace(weights=weights)
    if not roles.are_given():
        return SplitVariables(data, weights, [], [], [], None)
    names = column_names(data, noun)
    role_of = {names[j]: role for j, role in _column_roles(roles, names, len(names)).items()}

    def by_role(column: Column, noun: str) -> Variable:
        role = role_of.get(column.name)
        return convert(column, noun) if role is None else _as_role(column, role)

    given = read_variables(data, noun, by_role)
    columns = in_order(given, noun)
    _others((j for j, own in enumerate(columns) if own.name in role_of), len(columns), "column")

    def having(role: str | None, rows: Any) -> list[Variable]:
        own = [variable for variable in columns if role_of.get(variable.name) == role]
        return rows_of(own, rows) if passive else own

    labels, count = columns[0].rows, len(columns[0].values)
    active, passive = row_roles(roles, labels, count)
    if roles.weights is not None:
        weights = Variables(having("weights", active), True)
    elif passive and (own := read_weights(weights, Matcher(labels, count))) is not None:
        weights = Variables(rows_of([own._replace(rows=labels)], active), True)
    return SplitVariables(
        Variables(having(None, active), given.named),
        weights,
        having("supplementary", active),
        having("supplementary_numbers", active),
        having("members", active),
        Variables(having(None, passive), given.named) if passive else None,
    )


def cut_parts(parts: Parts, rows: Any, columns: Any) -> Parts:
    """Some rows and columns, by position; None is all. Those without labels get their positions."""
    values, labels = parts[0], list(parts[1:])
    for axis, chosen in enumerate((rows, columns)):
        if chosen is not None:
            chosen = np.asarray(chosen, np.int64)
            labels[axis] = part_of(labels[axis], values.shape[axis], chosen)
            if is_sparse(values):
                values = values[:, chosen] if axis else values[chosen, :]
            else:
                values = values.take(chosen, axis)
    return values, labels[0], labels[1]


def without_columns(frame: Any, dropped: set[Hashable]) -> Any:
    if is_pandas_frame(frame):
        return frame.iloc[:, [j for j, name in enumerate(frame.columns) if name not in dropped]]
    if is_of(frame, "polars", "DataFrame"):
        return frame[:, [j for j, name in enumerate(frame.columns) if name not in dropped]]
    return frame.select([j for j, name in enumerate(frame.column_names) if name not in dropped])


class SplitTable(NamedTuple):
    """The variables and the new columns are of the active rows."""

    active: Parts
    new_rows: Parts | None
    new_columns: Parts | None
    categories: list[Variable]
    numbers: list[Variable]
    #: For each side of the whole table: its labels, its size and the active positions.
    sides: tuple[tuple[Labels | None, int, Positions], ...]


def _open(table: TableLike, roles: Roles) -> tuple[Parts, Labels | None, list[int], list[Any]]:
    """The numbers; the names of all the columns; which are among the numbers; each one's cells.

    Only a frame can hold text beside its counts.
    """
    native, variables = native_frame(table), roles[2:]
    if native is None or all(own is None for own in variables):
        parts = take_apart(table, review=False)
        return parts, parts[2], list(range(parts[0].shape[1])), []
    spelled = {
        name
        for own in variables
        for name in (own if isinstance(own, (list, tuple)) else [own])
        if isinstance(name, str)
    }
    frame = open_frame(native).with_labels(lambda names, _: names[0] not in spelled)  # type: ignore[union-attr]
    role_of = _column_roles(roles, frame.names, len(frame.names))
    dropped = {frame.names[j] for j, role in role_of.items() if role != "supplementary_columns"}
    _others(role_of, len(frame.names), "column")
    parts = take_apart(without_columns(native, dropped), review=False)
    kept = set(parts[2] or ())
    return (
        parts,
        frame.names,
        [j for j, own in enumerate(frame.names) if own in kept],
        [*frame.columns],
    )


def split_table(table: TableLike, roles: Roles) -> SplitTable:
    """A cell in both a supplementary row and a supplementary column is not read."""
    parts, names, numeric, cells = _open(table, roles)
    count, n_columns = parts[0].shape[0], len(cells) or len(numeric)
    role_of = _column_roles(roles, names, n_columns)
    _others(role_of, n_columns, "column")
    rows, new_rows = row_roles(roles, parts[1], count)
    places = {j: k for k, j in enumerate(numeric)}
    active = [j for j in numeric if j not in role_of]
    columns = [places[j] for j in active] if len(active) < len(numeric) else None
    new_columns = [places[j] for j, role in role_of.items() if role == "supplementary_columns"]

    def variables(role: str) -> list[Variable]:
        found = []
        for j in (j for j, own in role_of.items() if own == role):
            series = cells[j] if cells else cut_parts(parts, None, [j])[0]
            series = series if cells else (series.toarray() if is_sparse(series) else series)[:, 0]
            found.append(_as_role(Column(j if names is None else names[j], series, parts[1]), role))
        return rows_of(found, rows) if new_rows else found

    return SplitTable(
        cut_parts(parts, rows if new_rows else None, columns),
        cut_parts(parts, new_rows, columns) if new_rows else None,
        cut_parts(parts, rows if new_rows else None, new_columns) if new_columns else None,
        variables("supplementary") + variables("groups"),
        variables("supplementary_numbers") + variables("weights"),
        ((parts[1], count, rows), (names, n_columns, np.array(active, np.int64))),
    )
