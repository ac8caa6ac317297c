"""Reading variables, in the order of a table's rows or of an earlier fit's variables."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Sequence
from typing import Any, TypeAlias, cast

import numpy as np

from .._base.errors import InputError, name_points, quote, warn
from .._base.types import Floats, Labels, LabelTuple
from .columns import Column, LabelRule, find_columns
from .containers import is_one_row, open_frame, recorded_index, rows_as_frame
from .labels import comparable, is_default, is_numbering, same
from .levels import review_spelling
from .matching import Matcher, in_another_order, quoted, shared_count
from .series import cells_of, own_labels
from .strays import is_identifier_name
from .variables import Variable, Variables, as_categories, as_variable

Convert: TypeAlias = Callable[[Column, str], Variable]


def _label_rule(known: Labels | None, wanted: Sequence[Hashable] | None, named: bool) -> LabelRule:
    """Text is row labels if it is all different or mostly the `known` ones, and is not wanted."""

    def holds_labels(names: LabelTuple, rows: Labels, others: int) -> bool:
        if others == 0:
            return False
        if wanted is not None and (names[0] in wanted if named else others != len(wanted)):
            return False
        return len(set(rows)) == len(rows) or 2 * shared_count(known, rows) > len(known or rows)

    return holds_labels


def _whole_numbers(values: Any) -> Labels | None:
    if values.dtype.kind not in "iuf" or not (np.abs(values) < 2**53).all() or (values % 1).any():
        return None
    return tuple(values.astype(np.int64).tolist())


def may_be_among_numbers(known: Labels) -> bool:
    """Whether `read_variables` could find these row labels in a column of numbers, and warn."""
    return (isinstance(known[0], tuple) or str(known[0]).isdecimal()) and not is_numbering(known)


def _holds_row_labels(column: Column, known: Labels) -> bool:
    """Whether it has the `known` labels. Numbers may be a trend, so they must be out of order."""
    cells = cells_of(column.series)
    if isinstance(known[0], tuple):  # A level of a MultiIndex, which repeats.
        found = list(map(str, cells.objects()))
        levels = zip(
            *(map(str, label) for label in known if isinstance(label, tuple)), strict=False
        )
        return any(found != list(own) and sorted(found) == sorted(own) for own in levels)
    if cells.levels is not None or cells.values.dtype.kind in "OUT":
        texts = cells.objects() if cells.levels is None else cells.levels
        texts = tuple(text for text in texts if isinstance(text, (str, int)))
        return 2 * shared_count(known, texts) > len(known) > 1
    if not str(known[0]).isdecimal() or (numbers := _whole_numbers(cells.values)) is None:
        return False
    least = len(known) / 2 if is_identifier_name(column.name) else max(len(known) - 1, 4)
    return shared_count(known, numbers) > least and not same(*comparable(known, numbers)[:2])


def _telling(known: Labels | None) -> Labels | None:
    """Row labels, unless they are just 0, 1, 2..., which any column may hold."""
    return None if known is None or is_numbering(known) else known


def _warn_of_labels(column: Column, noun: str, known: Labels | None, is_read: bool) -> bool:
    """Of a column that should have been the index. Gives whether it warned.

    `known` is from `_telling`.
    """
    unlabelled = known and (column.rows is None or is_default(column.rows))
    if known and unlabelled and _holds_row_labels(column, known):
        warn(
            f"column {quote(column.name)} holds the labels of the rows, but was not used to "
            f"match them{f', and was taken as a {noun}' * is_read}; to match by label, make it "
            "the index with set_index (in Polars or Arrow, the first column, as text), and to "
            "match by position, drop it"
        )
    elif is_read and column.is_stored_index:
        warn(
            f"column {quote(column.name)}, in which pandas stored its index, was taken as a "
            f"{noun}; drop it, or pass the pandas frame"
        )
    else:
        return False
    return True


def warn_of_recorded_index(data: Any, others: Labels | None) -> None:
    """Of an Arrow table that was matched by position with rows that are labelled `others`."""
    if others is not None and in_another_order(index := recorded_index(data), others):
        warn(
            f"pandas noted the index {index} in this Arrow table, but its rows were matched by "
            "position; to match by label, pass the pandas frame, and to match by position, drop "
            "the note with replace_schema_metadata()"
        )


def warn_of_unused_labels(table: Any, given: Labels | None, known: Labels | None) -> None:
    """Of a frame of new columns, whose rows are labelled `given`, that has the `known` ones too."""
    if known is None or not (given is None or is_default(given)):
        return
    warn_of_recorded_index(table, known)
    if (frame := open_frame(table)) is not None:
        known = _telling(known)
        for name, series in zip(frame.names, frame.columns, strict=True):
            _warn_of_labels(
                Column(name, series, None, name in frame.stored_index), "point", known, True
            )


def _warn_of_numbering(variable: Variable, noun: str) -> None:
    name = variable.name
    if variable.levels is None and is_identifier_name(name) and "year" not in str(name).lower():
        numbers = _whole_numbers(variable.values) or ()
        if len(set(numbers)) == len(numbers) > 2:
            warn(
                f"{noun} {quote(name)} looks like an identifier, and was taken as a number; if it "
                "is one, drop it, or make it the row labels"
            )


def read_variables(
    data: Any,
    noun: str,
    convert: Convert = as_variable,
    known: Labels | None = None,
    wanted: Sequence[Hashable] | None = None,
    named: bool = True,
    picked: bool = True,
) -> Variables:
    """In their own order. `known` has the labels of the rows that they will be matched with.

    `wanted` are an earlier fit's variables. If they are `named`, no others are read. Unless they
    were `picked` one by one, they get the warnings of identifiers and labels.
    """
    if isinstance(data, Variables):
        if wanted is None or not (named and data.named):
            return data
        return Variables([own for own in data.columns if own.name in wanted], True)
    columns, has_names = find_columns(data, noun, _label_rule(known, wanted, named))
    warn_of_recorded_index(data, known)
    variables, known = [], _telling(known)
    for column in columns:
        is_read = wanted is None or not (named and has_names) or column.name in wanted
        # A variable that came alone, or that a fit has, was picked on purpose.
        meant = len(columns) == 1 or (is_read and wanted is not None and picked)
        told = meant or _warn_of_labels(column, noun, known, is_read)
        if is_read:
            variables.append(convert(column, noun))
            if not told:
                _warn_of_numbering(variables[-1], noun)
    return Variables(variables, has_names)


def variable_names(data: Any, known: Labels | None, wanted: Sequence[Hashable]) -> list[Hashable]:
    """Those that `read_variables` would find, if they have names."""
    if isinstance(data, Variables):
        return [own.name for own in data.columns] if data.named else []
    columns, named = find_columns(
        _as_rows(data, wanted), "variable", _label_rule(known, wanted, True)
    )
    return [own.name for own in columns] if named else []


def column_names(data: Any, noun: str) -> LabelTuple:
    """The names, or else the positions, of all that `read_variables` would find."""
    if isinstance(data, Variables):
        return tuple(own.name for own in data.columns)
    return tuple(own.name for own in find_columns(data, noun, _label_rule(None, None, True))[0])


def in_order(variables: Variables, noun: str, rows: Matcher | None = None) -> list[Variable]:
    """In the order of `rows`; without those, in that of the first variable with labels."""
    if rows is None:
        if not variables.columns or len(variables.columns[0].values) == 0:
            raise InputError(f"there must be at least one {noun}, and one row")
        first = variables.columns[0]
        rows = Matcher(None, len(first.values), owner=f"{noun} {quote(first.name)}")
    columns: dict[Hashable, Variable] = {}
    for variable in variables.columns:
        name, values, _, given, _, _ = variable
        if name in columns:
            raise InputError(f"there is more than one {noun} {quote(name)}; make the names unique")
        if given is not rows.labels or len(values) != rows.count:
            values = values[rows.order(given, len(values), f"{noun} {quote(name)}")]
            variable = variable._replace(values=values, rows=rows.labels)
        columns[name] = variable
    labels = rows.labels
    return [own if own.rows is labels else own._replace(rows=labels) for own in columns.values()]


def read_matched(
    data: Any, noun: str, rows: Matcher | None, convert: Convert = as_variable
) -> Variables:
    """`read_variables` and `in_order`."""
    given = read_variables(data, noun, convert, None if rows is None else rows.labels)
    return Variables(in_order(given, noun, rows), given.named)


def read_grouping(data: Any, noun: str, option: str, rows: Matcher) -> Variable:
    """One categorical variable, such as strata or the groups on a map."""
    columns = read_matched(data, noun, rows, as_categories).columns
    if len(columns) != 1:
        raise InputError(
            f"{option} must be one variable, with a value for each point; got {len(columns)}"
        )
    review_spelling(columns[0], noun)
    return columns[0]


def refuse_gaps(variable: Variable, noun: str, remedy: str | None) -> None:
    """Infinite values, and missing ones too unless there is no remedy to give for them."""
    values = variable.values
    complete = np.isfinite(values) if variable.levels is None else values >= 0
    if np.count_nonzero(complete) == len(values):
        return
    faults = [("infinite", np.isinf(values), "correct it")]
    if remedy is not None:
        faults.append(
            ("missing", np.isnan(values) if variable.levels is None else values < 0, remedy)
        )
    for fault, mask, advice in faults:
        if mask.any():
            where = name_points("row", np.flatnonzero(mask).tolist(), variable.rows)
            raise InputError(f"{noun} {quote(variable.name)} is {fault} in {where}; {advice}")


def _as_rows(data: Any, names: Sequence[Hashable]) -> Any:
    """A series whose labels are the names of the variables is one row, and so in a list.

    So is a dictionary of single values.
    """
    if is_one_row(data):
        return [data]
    rows = data if isinstance(data, (list, tuple)) else [data]
    labels = own_labels(rows[0]) if len(rows) else None
    if labels is None or is_numbering(labels) or not shared_count(tuple(names), labels):
        return data
    if rows is not data and len(names) == 1 and data.name == names[0]:
        return data
    return rows_as_frame(rows, tuple(names))


def select(
    data: Any,
    noun: str,
    names: Sequence[Hashable],
    named: bool,
    convert: Convert = as_variable,
    known: Labels | None = None,
) -> Variables:
    """Some variables among those of new rows: by name if both have names, else by position."""
    data = _as_rows(data, names) if named or is_one_row(data) else data
    given = read_variables(data, noun, convert, known, names, named)
    if named and given.named:
        places = {name: k for k, name in enumerate(names)}
        if absent := places.keys() - {own.name for own in given.columns}:
            raise InputError(f"the new rows lack the {noun} {quote(min(absent, key=names.index))}")
        return Variables(sorted(given.columns, key=lambda own: places[own.name]), True)
    if len(given.columns) != len(names):
        raise InputError(
            f"the new rows have {len(given.columns)} {noun}s, but the model has {len(names)} "
            f"({quoted(names)}); give a table, even for a single row"
        )
    return Variables(
        [own._replace(name=name) for own, name in zip(given.columns, names, strict=True)], named
    )


def select_fitted(
    data: Any,
    noun: str,
    names: Sequence[Hashable],
    named: bool,
    convert: Convert,
    passive: Collection[Hashable],
    known: Labels | None = None,
) -> Variables:
    """`select`, for a fit that left out the `passive` columns. An array may have those too."""
    if passive and not named and not isinstance(data, Variables):
        columns, _ = find_columns(_as_rows(data, names), noun, _label_rule(None, None, True))
        if len(columns) == len(names) + len(passive):
            kept = [columns[j] for j in cast("Sequence[int]", names)]
            return Variables(
                [convert(own._replace(name=j), noun) for j, own in zip(names, kept, strict=True)],
                False,
            )
    return select(data, noun, names, named, convert, known)


def read_weights(weights: Any, rows: Matcher) -> Variable | None:
    if weights is None:
        return None
    columns = read_matched(weights, "weight", rows).columns
    if len(columns) != 1 or columns[0].levels is not None:
        raise InputError("weights must be one number for each row")
    values: Floats = columns[0].values
    if len(bad := np.flatnonzero(~(np.isfinite(values) & (values >= 0)))):
        where = name_points("row", bad.tolist(), columns[0].rows)
        raise InputError(f"the weight is negative, missing or infinite in {where}; correct it")
    return columns[0]
