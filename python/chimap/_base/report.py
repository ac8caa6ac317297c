"""Paragraphs and tables, laid out for a terminal and for a notebook."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple


class Grid(NamedTuple):
    """A table of text. The first column holds labels, and the others numbers or unnamed bars."""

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


def p_format(draws: int) -> str:
    """Enough decimals for the smallest p-value."""
    return f".{max(3, len(str(draws)))}f"


def draws_text(count: int, exact: bool) -> str:
    return f"exact, from all {count + 1:,} orderings" if exact else counted(count, "permutation")


def spelled(label: object) -> str:
    if isinstance(label, tuple):  # A variable and its level.
        return ": ".join("(missing)" if part is None else spelled(part) for part in label)
    return str(label)


def printable(label: object, most: int = 40) -> str:
    """A label on one line, with no character that a terminal would act on."""
    text = "".join(
        char if char.isprintable() else char.encode("unicode_escape").decode()
        for char in spelled(label)
    )
    if text[1:3] == "__" and text[0] in "dkp":  # A lineage, whose last named taxon tells most.
        named = [part.strip() for part in text.replace("|", ";").split(";") if part.strip()[3:]]
        text = named[-1] if named and " " not in named[0] else text
    # Long names, such as those of taxa, often differ only at the end.
    return text if len(text) <= most else f"{text[: most // 2 - 2]}...{text[1 - most // 2 :]}"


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


def _grid_html(grid: Grid) -> str:
    def row_html(row: Sequence[str], tag: str) -> str:
        label = f'<th style="text-align: left">{_escape(row[0])}</th>'
        cells = (
            f'<{tag} style="text-align: {"right" if name else "left"}">{_escape(cell)}</{tag}>'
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
