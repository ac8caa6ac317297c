"""What the user said about a file, and how to ask for more."""

from __future__ import annotations

import shlex
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

from .._base.errors import InputError, quote
from .._base.options import choice, flag, is_integer, thread_code, whole_number
from .._base.types import Subset
from .cover_scales import cover_values
from .patterns import matches

BLANK_RULES = ("auto", "zero", "raise")
RANKS = ("domain", "kingdom", "phylum", "class", "order", "family", "genus", "species", "strain")


class Options(NamedTuple):
    """The keywords of `read_table`, and what the command line adds."""

    sheet: str | int | None = None
    transpose: bool = False
    long: Sequence[str] | None = None
    rows: Subset = None
    columns: Subset = None
    drop_rows: Subset = None
    drop_columns: Subset = None
    row_labels: str | bool | None = None
    header: bool | None = None
    skip_lines: int | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    blank: str = "auto"
    keep_totals: bool = False
    threads: int | None = None
    skip_after_header: int | None = None
    sum_repeats: bool = False
    cover: str | Mapping[Any, float] | None = None
    rank: str | None = None
    cutoff: str | float | None = None
    features: str | None = None
    layer: str | None = None
    #: Columns that are asked for otherwise, and so are not to be set aside.
    named: Sequence[Any] = ()
    #: Whether messages name flags, and not keywords.
    in_shell: bool = False
    #: The flag for this file's sheet starts with this.
    prefix: str = ""
    #: The labels that will be supplementary, and so may well be totals.
    supplementary_rows: Sequence[str] = ()
    supplementary_columns: Sequence[str] = ()

    def spell(self, name: str, value: object = ...) -> str:
        """An option as its user would type it."""
        if not self.in_shell:
            if isinstance(value, tuple):
                return f"{name}=({', '.join(value)})"
            return f"{name}={'...' if value is ... else repr(value)}"
        option = self.prefix * (name == "sheet") + name.replace("_", "-")
        if isinstance(value, tuple):
            return f"--{option} {' '.join(value).upper()}"
        if value is ... or isinstance(value, bool):
            return f"--{'no-' * (value is False)}{option}"
        return f"--{option} {shlex.quote(str(value))}"

    def side(self, noun: str) -> str:
        """What the file's "rows" or "columns" are in the table that is returned."""
        return noun if not self.transpose else "rows" if noun == "columns" else "columns"

    def supplementary(self, noun: str) -> Sequence[str]:
        """The labels among the file's "rows" or "columns" that will be supplementary."""
        return self.supplementary_rows if self.side(noun) == "rows" else self.supplementary_columns

    def asks_for(self, column: str) -> bool:
        """Whether an option names this column of the file, or drops it by a pattern."""
        side = self.side("columns")
        picks = getattr(self, f"drop_{side}"), getattr(self, side), self.row_labels, self.long
        dropped, *others = (own if isinstance(own, (list, tuple, set)) else [own] for own in picks)
        names = (name for own in (*others, self.named) for name in own if isinstance(name, str))
        return column in names or any(matches(name, column) for name in dropped)

    def refuse_unused(self, file: object, kind: str, names: Iterable[str]) -> None:
        for name in names:
            if getattr(self, name) is not None:
                raise InputError(f"{file} is {kind}, so {self.spell(name)} does not apply")

    def checked(self) -> Options:
        def refuse(name: str, expected: str) -> InputError:
            option = self.spell(name) if self.in_shell else name
            return InputError(f"{option} must be {expected}; got {quote(getattr(self, name))}")

        flag("transpose", self.transpose)
        flag("keep_totals", self.keep_totals)
        choice("blank", self.blank, BLANK_RULES)
        thread_code(self.threads)
        if self.header is not None:
            flag("header", self.header)
        flag("sum_repeats", self.sum_repeats)
        for name in ("skip_lines", "skip_after_header"):
            if getattr(self, name) is not None:
                whole_number(name, getattr(self, name), 0, ", or None")
        if self.rank is not None:
            choice("rank", self.rank, (*RANKS, "all"))
        if self.cover is not None:
            cover_values(self.cover, self.spell("cover") if self.in_shell else "cover")
        for name in ("features", "layer"):
            if not isinstance(getattr(self, name), (str, type(None))):
                raise refuse(name, "a name")
        if not isinstance(self.cutoff, (str, Real, type(None))):
            raise refuse("cutoff", "one of the file's labels, such as 0.03")
        if self.decimal is not None:
            choice("decimal", self.decimal, (".", ","))
        if not (self.sheet is None or isinstance(self.sheet, str) or is_integer(self.sheet)):
            raise refuse("sheet", "the name or the position of a sheet")
        if not isinstance(self.row_labels, (str, bool, type(None))):
            raise refuse("row_labels", "the name of a column, True or False")
        if self.separator is not None and not (
            isinstance(self.separator, str)
            and len(self.separator) == 1
            and self.separator in " \t!#$%&'*,/:;<=>?@\\^_`|~"
        ):
            raise refuse("separator", "one punctuation mark, a tab or a space")
        if self.long is not None and not (
            isinstance(self.long, (list, tuple))
            and all(isinstance(name, str) for name in self.long)
            and len(set(self.long)) == len(self.long) in (2, 3)
        ):
            raise refuse("long", "the names of the columns for rows, columns and perhaps amounts")
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, TypeError, ValueError):
                raise refuse("encoding", "the name of a text encoding, such as cp1252") from None
        return self
