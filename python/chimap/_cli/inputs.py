"""The tables and the variables that the arguments stand for."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable, Hashable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._base.errors import InputError, listing, quote
from .._inputs.alignment import in_order
from .._inputs.matching import Matcher
from .._inputs.table import Table
from .._inputs.variables import Variable, Variables
from .._methods.simple.supplementary import categories_of_rows
from .._read.layout import Layout
from .._read.options import Options
from .._read.patterns import expanded
from .._read.picks import cut, named
from .._read.reading import open_variables, read_file
from .._read.variables import Role, VariableSheet
from .._results.ordination import Ordination, state_of
from .._results.points import given_labels
from .._results.supplementary import Supplementary, numbers_as_points

#: The flags that name columns of a file of variables.
_OF_COLUMNS = (
    *("use", "fit", "given", "categorical", "supplementary", "supplementary_numbers"),
    *("weights", "groups", "strata"),
)


def _named_columns(arguments: Namespace) -> list[str]:
    given = (getattr(arguments, flag, None) or [] for flag in _OF_COLUMNS)
    return [name for own in given for name in ([own] if isinstance(own, str) else own)]


def reading_beside(arguments: Namespace, flag: str | None, more: Sequence[Any] = ()) -> Options:
    """For a further file. `flag` names it, if it has a flag for its sheet."""
    return Options(
        sheet=flag and getattr(arguments, f"{flag}_sheet"),
        decimal=arguments.decimal,
        encoding=arguments.encoding,
        named=[*_named_columns(arguments), *more],
        in_shell=True,
        prefix=f"{flag}-" if flag else "",
    )


def reading(arguments: Namespace, **changes: Any) -> Options:
    """For the main file. An empty list of names is an option that was not given."""
    given: Any = {name: getattr(arguments, name, []) for name in Options._fields} | changes
    given["named"] = _named_columns(arguments)
    return Options(**{k: v for k, v in given.items() if v != []}, in_shell=True).checked()


def read_table(arguments: Namespace, **changes: Any) -> Table:
    return read_file(arguments.file, reading(arguments, **changes))


def downweighted(table: Table, arguments: Namespace) -> Table:
    if not arguments.downweight:
        return table
    from ..recode import downweight  # It loads SciPy.

    return downweight(table)


def read_with_supplementary(arguments: Namespace) -> tuple[Table, Table | None, Table | None]:
    """The active table, its supplementary rows, and its supplementary columns."""
    extra = {"rows": arguments.supplementary_rows, "columns": arguments.supplementary_columns}
    for side, names in extra.items():
        if both := [name for name in names if name in getattr(arguments, f"drop_{side}")]:
            raise InputError(
                f"{quote(both[0])} is in both --drop-{side} and --supplementary-{side}; pick one"
            )
    picks = {side: own + extra[side] for side in extra if (own := getattr(arguments, side))}
    if variables := [*arguments.supplementary, *arguments.supplementary_numbers]:
        if arguments.transpose or arguments.long:
            raise InputError(
                "--supplementary and --supplementary-numbers name columns of the file, so they do "
                "not go with --transpose or --long"
            )
        picks["drop_columns"] = arguments.drop_columns + variables
    table = read_table(arguments, **picks)
    active: list[Any] = [None, None]
    passive: list[Any] = [None, None]
    for k, (side, labels) in enumerate(
        zip(extra, (table.row_labels, table.column_labels), strict=True)
    ):
        if extra[side]:
            count, option = table.shape[k], f"--supplementary-{side}"
            passive[k] = np.unique(named(extra[side], labels, count, side[:-1], option))
            active[k] = np.delete(np.arange(count), passive[k])
            if len(active[k]) == 0:
                raise InputError(f"{option} leaves no {side} to analyse")
    return (
        cut(table, *active),
        None if passive[0] is None else cut(table, passive[0], active[1]),
        None if passive[1] is None else cut(table, active[0], passive[1]),
    )


def _row_variables(arguments: Namespace, fit: Ordination) -> tuple[list[Variable], list[Variable]]:
    """The columns of a table's file that --supplementary and --supplementary-numbers name."""
    texts, numbers = arguments.supplementary, arguments.supplementary_numbers
    if not texts and not numbers:
        return [], []
    source = VariableFile(arguments.file, reading(arguments), "mixed")
    source.expand(texts, numbers)
    source.read(texts.__contains__, {*texts, *numbers}.__contains__)
    labels = given_labels(fit.rows)
    labelled = labels is not None and isinstance(labels[0], str)
    own = [own if labelled else own._replace(rows=None) for own in source.pick([*texts, *numbers])]
    found = in_order(Variables(own, True), "variable", Matcher(labels, len(fit.rows)))
    return found[: len(texts)], found[len(texts) :]


def with_new_points(
    fit: Ordination, arguments: Namespace, table: Table, rows: Table | None, columns: Table | None
) -> Ordination:
    """The tables are from `read_with_supplementary`."""
    state, (categories, numbers) = state_of(fit), _row_variables(arguments, fit)
    placed = Supplementary(
        None if rows is None else fit.project_rows(rows),
        None if columns is None else fit.project_columns(columns),
        categories_of_rows(state, table.values, categories, None) if categories else None,
        numbers_as_points(fit.rows, fit.columns, numbers),
    )
    return Ordination(state.with_supplementary(placed))


class VariableFile:
    """The columns of a file of predictors or answers."""

    def __init__(
        self, path: Path, options: Options, role: Role, layout: Layout | None = None
    ) -> None:
        self._path = path
        self._sheet = VariableSheet(layout or open_variables(path, options), options, role)
        self.names: list[Hashable] = list(self._sheet.fields)
        self._columns: dict[Hashable, Variable | None] = dict.fromkeys(self.names)

    def expand(self, *flags: list[str]) -> None:
        """Replaces the patterns in these lists with the names that match them."""
        for names in flags:
            names[:] = expanded(names, self.names)

    def read(
        self, as_text: Callable[[str], bool], only: Callable[[str], bool] = lambda _: True
    ) -> VariableFile:
        wanted = list(filter(only, self._sheet.fields))
        self._columns.update(self._sheet.read(wanted, list(filter(as_text, wanted))).items())
        return self

    def pick(self, names: Sequence[Hashable]) -> list[Variable]:
        for name in names:
            if name not in self._columns:
                known = listing(map(quote, self.names), len(self.names))
                raise InputError(f"{self._path} has no column {quote(name)}; it has {known}")
        return [variable for name in names if (variable := self._columns[name]) is not None]

    def variables(self, names: Sequence[Hashable]) -> Variables:
        return Variables(self.pick(names), True)
