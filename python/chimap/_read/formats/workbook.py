"""A sheet of a workbook, rewritten as delimited text so that the same rules apply."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from ..._base.errors import InputError, listing, quote, warn
from ..numbers import UNCOMPUTED
from ..options import Options
from ..sheet import Sheet, quoted
from ..typed import text_of

REMEDY = "or have a password, so save it again as .xlsx or CSV"
_MOST_ROWS, _MOST_NOTES = 2**20, 20
_MOST_CELLS = 200_000_000
_MOST_SPAN, _ANY_SPAN = 1000, 20_000_000  # Cells spanned for each one that is filled.


class Formula(str):
    """It stands in a cell for want of its result, so that it is not taken for a blank or a 0."""


class Tab(NamedTuple):
    name: str
    visible: bool
    rows: Callable[[], Iterable[Iterable[Any]]]
    #: The hidden rows and columns, counted from 0.
    hidden: Callable[[], tuple[Sequence[range], Sequence[range]]]


def check_span(name: str, height: int, width: int, filled: int) -> None:
    if height > _MOST_ROWS or height * width > min(
        _MOST_CELLS, max(_ANY_SPAN, _MOST_SPAN * filled)
    ):
        raise InputError(
            f"{name} spans {height:,} x {width:,} cells or more, which is past the limit; "
            "delete stray cells far from the table, or save it as CSV"
        )


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _note_hidden(sheet: Sheet, tab: Tab, used: set[int], options: Options) -> None:
    filled = set((sheet.records["line"] - 1).tolist()), used
    for noun, spans, own in zip(("row", "column"), tab.hidden(), filled, strict=True):
        end = max(own, default=-1) + 1
        if found := sorted(
            {k for span in spans for k in range(span.start, min(span.stop, end))} & own
        ):
            names = (str(k + 1) if noun == "row" else _letters(k) for k in found)
            warn(
                f"{sheet.name}: {noun}{'s' * bool(found[1:])} {listing(names, len(found))} "
                f"{'are' if found[1:] else 'is'} hidden, and read like the rest; "
                f"{options.spell('drop_' + options.side(noun + 's'))} leaves {noun}s out"
            )


def _as_sheet(name: str, tab: Tab, options: Options) -> Sheet:
    lines: list[tuple[str, int]] = []
    formulas: dict[str, str] = {}
    used: set[int] = set()
    filled, width, fractions = 0, 0, False
    for row in map(list, tab.rows()):
        fractions = fractions or any(type(cell) is float and cell % 1 for cell in row)
        if Formula in map(type, row):
            for j, cell in enumerate(row):
                if type(cell) is Formula:
                    formulas.setdefault(cell.strip(), f"{_letters(j)}{len(lines) + 1}")
        fields = [
            quoted(str(cell).upper() if type(cell) is bool else text_of(cell)) for cell in row
        ]
        lines.append(("\t".join(fields), len(fields)))
        if len(used) < len(fields):
            used.update(j for j, field in enumerate(fields) if field)
        filled, width = filled + len(fields) - fields.count(""), max(width, len(fields))
        check_span(name, len(lines), width, filled)
    padded = (line + "\t" * (width - max(length, 1)) for line, length in lines)
    sheet = Sheet(name, "\n".join(padded).encode(errors="replace"), "\t", is_excel=True)
    sheet.has_true_fractions, sheet.uncomputed = fractions, set(formulas)
    if formulas:
        text, cell = next(iter(formulas.items()))
        warn(
            f"{name}, cell {cell}{' and others' * (len(formulas) > 1)}: {quote(text)}; {UNCOMPUTED}"
        )
    _note_hidden(sheet, tab, used, options)
    return sheet


def _breadth(tab: Tab) -> int:
    """0 for an empty sheet, 1 or 2 for a few notes in that many columns, and 3 for a table."""
    most = pairs = 0
    for row in islice(tab.rows(), _MOST_ROWS):
        filled = sum(cell not in (None, "") for cell in row)
        most, pairs = max(most, filled), pairs + (filled == 2)
        if most > 2 or pairs > _MOST_NOTES:
            return 3
    return most


def _choose(path: Path, tabs: list[Tab], options: Options) -> Tab:
    wanted, names = options.sheet, [tab.name for tab in tabs]
    if wanted is None:
        used = [(breadth, tab) for tab in tabs if tab.visible and (breadth := _breadth(tab))]
        if not used:
            raise InputError(f"{path} is empty")
        chosen = max(used, key=lambda own: own[0])[1]
        if others := [quote(tab.name) for _, tab in used if tab is not chosen]:
            warn(
                f"{path}: sheet {quote(chosen.name)} was read; {options.spell('sheet')} picks "
                f"another of {listing(others, len(others))}"
            )
        return chosen
    if isinstance(wanted, str):
        if wanted in names:
            return tabs[names.index(wanted)]
        if options.in_shell and wanted.isdecimal() and 1 <= int(wanted) <= len(tabs):
            return tabs[int(wanted) - 1]
    elif -len(tabs) <= wanted < len(tabs):
        return tabs[wanted]
    raise InputError(
        f"{path} has no sheet {quote(wanted)}; it has {listing(map(quote, names), len(names))}"
    )


def read_tab(path: Path, tabs: list[Tab], options: Options) -> Sheet:
    tab = _choose(path, tabs, options)
    return _as_sheet(f"{path}, sheet {quote(tab.name)}", tab, options)
