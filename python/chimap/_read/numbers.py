"""Cells as numbers: decimal marks, thousands, blanks, slips and columns of text."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._base.errors import InputError, quote, warn
from .._base.types import Floats
from .layout import Declared, Layout
from .options import Options
from .sheet import BLANK, COMMA, DOUBTFUL_COMMA, DOUBTFUL_POINT, POINT, WHOLE, WORDS
from .source import check_cells

if TYPE_CHECKING:
    from numpy.typing import NDArray

#: Two more kinds of cell: a word for an unknown value, and one that was meant as an amount.
UNKNOWN, _SLIP = WORDS + 1, WORDS + 2
_RANGE = re.compile(r"\d[\d.,]*\s*(?:[-\u2013]|to)\s*\d[\d.,]*")
_LIKE_AN_AMOUNT = re.compile(r"[+r]|[<>~]? ?[0-9lIO.,]+[a-z?*]?")
FOR_NOTHING = {"", "-", "--", ".", "\N{EN DASH}", "\N{EM DASH}", "\N{MIDDLE DOT}"}
FOR_UNKNOWN = {"na", "n/a", "#n/a", "n.a.", "nan", "null", "none", "<na>", "?"}
_NUMBER = re.compile(
    r"([-+]?)([0-9]+|[1-9][0-9]{0,2}([ '.,])(?:[0-9]{2,3}\3)*[0-9]{3})"
    r"(?:(?!\3)([.,])([0-9]+))? ?(%?)"
)
_TYPOGRAPHY = str.maketrans("\N{MINUS SIGN}\N{RIGHT SINGLE QUOTATION MARK}", "-'")
_SAMPLED_CELLS = 200
UNCOMPUTED = (
    "this formula was never computed, so open the file in a spreadsheet, recalculate all of it (in "
    "LibreOffice, Ctrl+Shift+F9) and save it"
)


class Cells(NamedTuple):
    """Rows by `fields`, with 0 where there is no number."""

    fields: list[int]
    values: Floats
    kinds: NDArray[np.uint8]
    text_fields: list[int]

    def first(self, mask: NDArray[np.bool_]) -> tuple[int, int]:
        """The row and the field of the first of some cells."""
        row, k = divmod(int(mask.argmax()), len(self.fields))
        return row, self.fields[k]


def _classify(text: str) -> tuple[int, float, bool]:
    """For what the core does not read: the kind, the value, and whether it is a percentage."""
    if text in FOR_NOTHING or text.lower() in FOR_UNKNOWN:
        return BLANK if text in FOR_NOTHING else UNKNOWN, 0.0, False
    if not text.isascii():  # Full-width digits and narrow spaces, but not footnote marks.
        text = re.sub(r"[\uff01-\uff5e\s]", lambda c: unicodedata.normalize("NFKC", c[0]), text)
        text = text.translate(_TYPOGRAPHY)
    if len(text) > 100 or not (match := _NUMBER.fullmatch(text)):
        return _SLIP if _LIKE_AN_AMOUNT.fullmatch(text) else WORDS, 0.0, False
    sign, digits, grouping, mark, decimals, percent = match.groups("")
    mark = mark or {".": ",", ",": "."}.get(grouping, "")
    value = float(f"{sign}{digits.replace(grouping, '')}.{decimals}e{-2 * len(percent)}")
    return {"": WHOLE, ".": POINT, ",": COMMA}[mark], value, bool(percent)


def _read_words(layout: Layout, cells: Cells, by_column: bool) -> None:
    """Gives the cells that the core took for words their kinds and values."""
    mask = cells.kinds == WORDS
    for k in np.flatnonzero(mask.all(axis=0)):
        sample = layout.body[:: max(len(layout.body) // _SAMPLED_CELLS, 1)]
        texts = layout.sheet.texts(sample, [cells.fields[k]])
        mask[:, k] = any(_classify(text)[0] != WORDS for text in texts)
    if not mask.any():
        return
    codes, texts = layout.sheet.levels(layout.body, cells.fields, mask)
    codes = codes[mask]
    kinds, values, percent = map(np.array, zip(*map(_classify, texts), strict=True))
    cells.kinds[mask], cells.values[mask] = kinds[codes], values[codes]
    if percent.any():  # Percentages do not mix with amounts.
        mask[mask] = percent[codes]
        mask &= ((cells.values != 0) & ~mask).any(axis=0 if by_column else None)
        cells.kinds[mask], cells.values[mask] = WORDS, 0


def _mark_missing(layout: Layout, cells: Cells) -> None:
    """The words that the file itself declares to be missing values."""
    for k, field in enumerate(cells.fields if layout.declared else ()):
        if missing := layout.declared.get(field, Declared()).missing:
            codes, texts = layout.sheet.levels(layout.body, [field])
            found = np.array([text != "" and text in missing for text in texts])[codes[:, 0]]
            cells.kinds[found, k] = UNKNOWN


def _text_columns(kinds: NDArray[np.uint8], strict: bool) -> Any:
    """Words alone are text. Unless `strict`, so are over two words for each number."""
    numbers, blanks, words, unknown, slips = (
        np.count_nonzero(mask, axis=0)
        for mask in (kinds < BLANK, *(kinds == kind for kind in (BLANK, WORDS, UNKNOWN, _SLIP)))
    )
    only_words = (words + slips > 0) & (numbers == 0)
    if strict:
        return only_words
    # Where blanks stand for zeros, a slip may be all that there is of a rare species.
    only_words &= (words > 0) | (blanks < slips)
    return only_words | (words > 2 * (numbers + unknown + slips))


def _holds_ranges(layout: Layout, field: int) -> bool:
    """Whether most cells are of two or more ranges, so that a "+60" or a "0" is one more level."""
    texts = [text for text in layout.sheet.texts(layout.body, [field]) if text]
    ranges = [text for text in texts if _RANGE.fullmatch(text)]
    return len(set(ranges)) > 1 and 2 * len(ranges) > len(texts)


def _decimal_mark(layout: Layout, cells: Cells, present: set[int], options: Options) -> str:
    if options.decimal is not None:
        return options.decimal
    if POINT in present and COMMA in present:
        points, commas = (np.count_nonzero(cells.kinds == kind) for kind in (POINT, COMMA))
        return "." if points >= commas else ","
    if POINT in present or COMMA in present:
        return "." if POINT in present else ","
    separator = layout.sheet.separator
    if DOUBTFUL_COMMA not in present and (
        separator == "," or (separator != ";" and WHOLE not in present)
    ):
        return "."
    at = cells.first(cells.kinds == max(present & {DOUBTFUL_POINT, DOUBTFUL_COMMA}))
    raise InputError(
        f"{layout.place(*at)}: {quote(layout.cell(*at))} could have three decimals or be in the "
        f"thousands; give the decimal mark with {options.spell('decimal', '.')} or "
        f"{options.spell('decimal', ',')}"
    )


def _settle_marks(layout: Layout, cells: Cells, options: Options) -> None:
    kinds = cells.kinds
    if layout.sheet.has_true_fractions:
        kinds[kinds == DOUBTFUL_POINT] = POINT
        if options.decimal == ",":
            kinds[kinds == POINT] = COMMA
    present = {kind for kind in range(BLANK) if (kinds == kind).any()}
    if present <= {WHOLE}:
        return
    mark = _decimal_mark(layout, cells, present, options)
    wrong, thousands = (COMMA, DOUBTFUL_COMMA) if mark == "." else (POINT, DOUBTFUL_POINT)
    if wrong in present:
        at = cells.first(kinds == wrong)
        raise InputError(
            f"{layout.place(*at)}: {quote(layout.cell(*at))} does not go with the decimal mark "
            f"{mark!r}{' of the other cells' * (options.decimal is None)}; correct it"
        )
    if thousands in present:
        mask = kinds == thousands
        cells.values[mask] = np.rint(1000 * cells.values[mask])
        if options.decimal is None:
            at = cells.first(mask)
            warn(
                f"{layout.place(*at)}: {quote(layout.cell(*at))} and its like were read as "
                f"thousands, since other cells have the decimal mark {mark!r}"
            )


def read_cells(
    layout: Layout, fields: Sequence[int], options: Options, remedy: str, *, strict: bool = False
) -> Cells:
    """`strict` is for columns that are variables of their own, and not parts of one table."""
    check_cells(layout.sheet.name, len(layout.body), len(fields))
    cells = Cells(list(fields), *layout.sheet.numbers(layout.body, fields, options.threads), [])
    declared = np.array(
        [layout.declared.get(j, Declared()).kind for j in fields if layout.declared], object
    )
    if (top := cells.kinds.max(initial=WHOLE)) == WORDS or "categories" in declared.tolist():
        _mark_missing(layout, cells)
        _read_words(layout, cells, strict)
        is_text = _text_columns(cells.kinds, strict)
        cells.kinds[cells.kinds == _SLIP] = WORDS
        if strict:
            for k in np.flatnonzero((cells.kinds == WORDS).any(axis=0) & ~is_text).tolist():
                is_text[k] = _holds_ranges(layout, fields[k])
        if layout.declared:
            is_text |= (declared == "either") & (cells.kinds == WORDS).any(axis=0)
            is_text = (is_text | (declared == "categories")) & (declared != "numbers")
        if is_text.any():
            kept: Any = np.flatnonzero(~is_text)
            cells = Cells(
                [fields[k] for k in kept],
                cells.values.take(kept, axis=1),
                cells.kinds.take(kept, axis=1),
                [fields[k] for k in np.flatnonzero(is_text).tolist()],
            )
        if (cells.kinds == WORDS).any():
            at = cells.first(cells.kinds == WORDS)
            text = layout.cell(*at)
            advice = UNCOMPUTED if text in layout.sheet.uncomputed else f"correct it{remedy}"
            raise InputError(f"{layout.place(*at)}: {quote(text)} is not a number; {advice}")
    if top != WHOLE:
        _settle_marks(layout, cells, options)
    return cells


def check_blanks(
    layout: Layout, cells: Cells, options: Options, may_be_zero: bool = True, unused: Any = None
) -> None:
    """Blanks are zeros in a table that writes no zero, and else only if the user says so.

    `unused` is a mask of cells that may be anything.
    """
    if unused is not None:
        cells = cells._replace(
            values=np.where(unused, 1.0, cells.values), kinds=np.where(unused, WHOLE, cells.kinds)
        )
    if options.blank == "zero" or cells.kinds.max(initial=WHOLE) < BLANK:
        return
    gaps = cells.kinds >= BLANK
    count = np.count_nonzero(gaps)
    if (cells.kinds == UNKNOWN).any():
        gaps = cells.kinds == UNKNOWN
    elif may_be_zero and options.blank == "auto" and count == np.count_nonzero(cells.values == 0):
        more = f" and {count - 1:,} more" if count > 1 else ""
        warn(
            f"{layout.place(*cells.first(gaps))}: this blank cell{more} counted as 0, since the "
            f"table has no written 0; {options.spell('blank', 'raise')} refuses blanks"
        )
        return
    at = cells.first(gaps)
    raise InputError(
        f"{layout.place(*at)}: the cell is {quote(text) if (text := layout.cell(*at)) else 'blank'}"
        f"; fill it in, or pass {options.spell('blank', 'zero')} if nothing was counted"
    )
