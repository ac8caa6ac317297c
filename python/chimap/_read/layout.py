"""A table within a sheet: its columns, its lines, and what its format says of them."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from .._base.errors import InputError, listing, quote, warn
from .options import Options
from .sheet import Records, Sheet


class Declared(NamedTuple):
    """What a file says of a column."""

    #: "text" is categories among variables, but may be numerals in a table. "either" is categories
    #: unless all of it is numbers.
    kind: Literal["numbers", "categories", "text", "either"] | None = None
    #: In their order.
    levels: Sequence[str] = ()
    #: The texts that stand for a missing value, if not the usual ones.
    missing: Collection[str] | None = None


class Layout(NamedTuple):
    sheet: Sheet
    #: The heading of each field; those before `first` are empty on every line.
    names: list[str]
    first: int
    body: Records
    #: The field of the row labels, if the format has one.
    labels: int | None = None
    #: Fields that hold no data.
    aside: frozenset[int] = frozenset()
    declared: Mapping[int, Declared] = {}
    #: Whether a line may leave out blank fields at its end.
    is_ragged: bool = False
    #: The lines below the header that belong to it.
    subheaders: Sequence[Any] = ()

    def field_of(self, name: str) -> int:
        fields = [j for j in self.fields if self.names[j] == name]
        if len(fields) > 1:
            raise InputError(
                f"{self.sheet.name} has more than one column {quote(name)}; rename one"
            )
        if not fields:
            known = [name for name in self.names if name]
            raise InputError(
                f"{self.sheet.name} has no column {quote(name)}; it has "
                f"{listing(map(quote, known), len(known))}"
            )
        return fields[0]

    @property
    def fields(self) -> Sequence[int]:
        every = range(self.first, len(self.names))
        return [j for j in every if j not in self.aside] if self.aside else every

    def without(self, fields: Iterable[int], options: Options, role: str | None = None) -> Layout:
        """Sets them aside, except those that the user names; with a notice, if given their role."""
        aside = [j for j in fields if j != self.labels and not options.asks_for(self.names[j])]
        if aside and role is not None:
            shown = listing((quote(self.names[j]) for j in aside), len(aside))
            warn(
                f"{self.sheet.name}: set aside as {role}: {shown}; a column is read if you name it"
            )
        return self._replace(aside=self.aside.union(aside))

    def column(self, field: int) -> str:
        return f"column {quote(self.names[field]) if self.names[field] else field + 1}"

    def place(self, row: int, field: int) -> str:
        return f"{self.sheet.where(self.body[row])}, {self.column(field)}"

    def cell(self, row: int, field: int) -> str:
        return self.sheet.texts(self.body[row], [field])[0]

    def check_lengths(self) -> None:
        lengths, width = self.body["length"], len(self.names)
        is_short = (lengths < width) & (not self.is_ragged)
        if len(odd := np.flatnonzero(is_short | (self.body["extent"] > width))):
            record = self.body[odd[0]]
            raise InputError(
                f"{self.sheet.where(record)}: it has {record['length']} "
                f"field{'s' * int(record['length'] != 1)}, but the table has {width}; each line "
                "needs one for every column, and a label with a separator in it needs quotes"
            )
