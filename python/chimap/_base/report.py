"""Paragraphs and tables, laid out for a terminal and for a notebook."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

WIDEST_LABEL = 40
_STUB = 5  # Where a label is cut, a shorter piece of a word is dropped.
_BAR_LENGTH = 25


class Bar(str):
    """A cell that shows a fraction of the longest bar: in characters, and drawn in HTML."""

    fraction: float

    def __new__(cls, fraction: float) -> Bar:
        fraction = min(fraction, 1) if fraction > 0 else 0  # A damaged file may give any number.
        bar = super().__new__(cls, ("#" * round(_BAR_LENGTH * fraction)).ljust(_BAR_LENGTH))
        bar.fraction = fraction
        return bar


class Grid(NamedTuple):
    """A table of text. The first column holds labels, and the others numbers or bars."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    @classmethod
    def of(cls, caption: str, columns: Mapping[str, Sequence[str]]) -> Grid:
        return cls(caption, list(columns), list(zip(*columns.values(), strict=True)))


class Report(str):
    """Text that prints as it is, and that a notebook shows as HTML."""

    _parts: Sequence[str]

    def __new__(cls, text: str, parts: Sequence[str] = ()) -> Report:
        report = super().__new__(cls, text)
        report._parts = parts
        return report

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        # These classes keep MathJax from reading a label between dollar signs as a formula.
        return '<div class="tex2jax_ignore mathjax_ignore">' + "\n".join(self._parts) + "</div>"


class Summarized:
    """A result that shows its summary, at the prompt and in a notebook."""

    def summary(self) -> Report:
        raise NotImplementedError

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()


def html_parts(report: Report) -> Sequence[str]:
    """Each paragraph and table as HTML."""
    return report._parts  # noqa: SLF001


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def formatted(values: Iterable[float], spec: str) -> list[str]:
    texts = ("-" if math.isnan(value) else format(value, spec) for value in values)
    return [text.lstrip("-") if set(text) == set("-0.") else text for text in texts]


def percentage(share: float) -> str:
    """With one decimal; or, where that would hide a small share, two significant digits."""
    if not 0 < share < 9.95e-4:
        return formatted([share], ".1%")[0]
    return f"{100 * share:#.2g}%"


def p_format(draws: int) -> str:
    """Enough decimals for the smallest p-value."""
    return f".{max(3, len(str(draws)))}f"


def draws_text(count: int, exact: bool) -> str:
    return f"exact, from all {count + 1:,} orderings" if exact else counted(count, "permutation")


def spelled(label: object) -> str:
    if isinstance(label, tuple):  # A variable and its level.
        return ": ".join("(missing)" if part is None else spelled(part) for part in label)
    return str(label)


def on_one_line(text: str) -> str:
    """With no character that a terminal would act on."""
    if text.isprintable():
        return text
    return "".join(
        char if char.isprintable() else char.encode("unicode_escape").decode() for char in text
    )


def printable(label: object, most: int = WIDEST_LABEL) -> str:
    """A label on one line. To keep several long ones apart, use `short_names`."""
    text = on_one_line(spelled(label))
    if text[1:3] == "__" and text[0] in "dkp":  # A lineage, whose last named taxon tells most.
        named = [part.strip() for part in text.replace("|", ";").split(";") if part.strip()[3:]]
        text = named[-1] if named and " " not in named[0] else text
    if len(text) <= most:
        return text
    # Long names, such as those of taxa, often differ only at the end.
    head, tail = text[: most // 2 - 2], text[1 - most // 2 :]
    if text[len(head)] != " " and " " in head[-_STUB:]:
        head = head[: head.rindex(" ")]
    if text[-len(tail) - 1] != " " and " " in tail[:_STUB]:
        tail = tail[tail.index(" ") :]
    return f"{head}...{tail}"


def _width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(char) in "WF" for char in text)
    return len(text) + wide - sum(unicodedata.combining(char) > 0 for char in text)


def _grid_text(grid: Grid) -> str:
    rows = [grid.header, *grid.rows]
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    lines = [grid.caption] if grid.caption else []
    for row in rows:
        gaps = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        numbers = (gap + cell for gap, cell in zip(gaps[1:], row[1:], strict=True))
        lines.append("  ".join([row[0] + gaps[0], *numbers]).rstrip())
    return "\n".join(lines)


def _escape(text: str) -> str:
    from html import escape  # Its table of entities is slow to load.

    return escape(text)


def _cell_html(cell: str) -> str:
    if not isinstance(cell, Bar):
        return _escape(cell)
    size = f"width: {12 * cell.fraction:.2f}em; height: 0.8em"
    return f'<div class="bar" style="{size}; background: #0072B2; print-color-adjust: exact"></div>'


def _grid_html(grid: Grid) -> str:
    def row_html(row: Sequence[str], tag: str) -> str:
        label = f'<th style="text-align: left">{_escape(row[0])}</th>'
        cells = (
            f'<{tag} style="text-align: {"right" if name else "left"}">{_cell_html(cell)}</{tag}>'
            for name, cell in zip(grid.header[1:], row[1:], strict=True)
        )
        return f"<tr>{label}{''.join(cells)}</tr>"

    caption = f"<p><strong>{_escape(grid.caption)}</strong></p>" if grid.caption else ""
    body = "\n".join(row_html(row, "td") for row in grid.rows)
    return (
        f"{caption}<table><thead>{row_html(grid.header, 'th')}</thead><tbody>{body}</tbody></table>"
    )


def lay_out(blocks: Sequence[str | Grid]) -> Report:
    text = "\n\n".join(b if isinstance(b, str) else _grid_text(b) for b in blocks)
    parts = [
        "<p>" + _escape(b).replace("\n", "<br>") + "</p>" if isinstance(b, str) else _grid_html(b)
        for b in blocks
    ]
    return Report(text, parts)
