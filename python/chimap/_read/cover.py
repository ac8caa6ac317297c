"""Cells that hold the codes of a cover-abundance scale, instead of amounts."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from .._base.errors import InputError, listing, quote
from .cover_scales import SCALES, SIGNS, code_of, cover_values
from .layout import Layout
from .numbers import FOR_NOTHING, FOR_UNKNOWN, UNKNOWN, Cells, read_cells
from .options import Options
from .sheet import BLANK, WHOLE, WORDS
from .source import check_cells

_SAMPLED_CELLS = 2_000_000
_CODED_SHARE = 0.8  # Of the columns with any code, those that must hold nothing else.


def _check_header(
    layout: Layout, fields: Sequence[int], codes: Collection[str], options: Options
) -> None:
    """Whole numbers alone are often those of the relevés."""
    names = [code_of(layout.names[j]) for j in fields]
    are_codes = len(names) > 1 and all(name in codes or name in FOR_NOTHING for name in names)
    if options.header is None and are_codes and not all(map(str.isdecimal, names)):
        raise InputError(
            f"{layout.sheet.name}: its first line holds cover codes, so the column labels seem to "
            f"be missing; pass {options.spell('header', False)} if they are, and "
            f"{options.spell('header', True)} if these are labels"
        )


def _decoded(layout: Layout, fields: Sequence[int], options: Options, remedy: str) -> Cells:
    scale = cover_values(options.cover, "cover")
    amounts = {"0": 0.0} | scale
    # A vegetation table leaves absent species blank, whether or not it also writes zeros.
    absent = BLANK if options.blank == "raise" or options.long else WHOLE

    def kind_of(code: str) -> int:
        if code in amounts or code in FOR_NOTHING:
            return WHOLE if code in amounts else absent
        return UNKNOWN if code.lower() in FOR_UNKNOWN else WORDS

    places, texts = layout.sheet.levels(layout.body, fields)
    codes = list(map(code_of, texts))
    kinds = np.array(list(map(kind_of, codes)), np.uint8)[places]
    is_code = np.array([code in amounts or not any(map(str.isalpha, code)) for code in codes])
    is_code &= [code not in FOR_NOTHING for code in codes]
    is_code |= [code[:1].isdigit() and len(code) < 4 for code in codes]
    is_text = (kinds == WORDS).sum(axis=0) > 2 * is_code[places].sum(axis=0)
    is_text &= ((kinds == WORDS) & ~is_code[places]).any(axis=0)
    own = np.flatnonzero(~is_text).tolist()
    cells = Cells(
        [fields[k] for k in own],
        np.array([amounts.get(code, 0.0) for code in codes], float)[places[:, own]],
        kinds[:, own],
        [fields[k] for k in np.flatnonzero(is_text).tolist()],
    )
    _check_header(layout, cells.fields, amounts, options)
    if (cells.kinds == WORDS).any():
        at = cells.first(cells.kinds == WORDS)
        known = list(dict.fromkeys(map(str.lower, scale)) if type(options.cover) is str else scale)
        raise InputError(
            f"{layout.place(*at)}: {quote(layout.cell(*at))} is not a code of this cover scale "
            f"({listing(known, len(known))}); correct it, or give your own codes to "
            f"{options.spell('cover')}{remedy}"
        )
    return cells


def _refuse_codes(
    layout: Layout, fields: Sequence[int], suspects: Sequence[int], options: Options, remedy: str
) -> None:
    """If the `suspects` have a code that is no number, and most columns hold codes alone."""
    sample = layout.body[: _SAMPLED_CELLS // len(fields) + 1]
    if SIGNS.isdisjoint(own := {text.lower() for text in layout.sheet.levels(sample, suspects)[1]}):
        return
    others = sorted(set(fields) - set(suspects))
    if (
        others
        and own & SIGNS == {"+"}
        and "-" in own
        and "-" not in layout.sheet.levels(sample, others)[1]
    ):
        return  # A column of signs, as absence is written otherwise.
    places, texts = layout.sheet.levels(sample, fields)
    codes = [code_of(text).lower() for text in texts]
    is_absent = np.array([code in FOR_NOTHING or code == "0" for code in codes])[places]
    is_sign = np.array([code in SIGNS for code in codes])[places]
    is_number = layout.sheet.numbers(sample, fields)[1] < BLANK
    for name, scales in (("Braun-Blanquet", list(SCALES)[:2]), ("Domin", ["domin"])):
        is_code = np.array([code in SCALES[scales[0]] for code in codes])[places]
        coded = (is_code | is_absent).all(axis=0)
        if (
            coded.sum() >= _CODED_SHARE * (is_code | is_number).any(axis=0).sum()
            and (found := np.argwhere(is_sign & is_code & coded)).size
        ):
            at = int(found[0, 0]), fields[found[0, 1]]
            passed = " or ".join(options.spell("cover", scale) for scale in scales)
            raise InputError(
                f"{layout.place(*at)}: {quote(layout.cell(*at))} is not a number, and the table "
                f"looks like {name} cover codes; pass {passed}, or your own amounts{remedy}"
            ) from None


def read_amounts(
    layout: Layout, fields: Sequence[int], options: Options, remedy: str, *, strict: bool = False
) -> Cells:
    """`read_cells` for the cells of a table, which may be codes."""
    check_cells(layout.sheet.name, len(layout.body), len(fields))
    if options.cover is not None:
        return _decoded(layout, fields, options, remedy)
    try:
        cells = read_cells(layout, fields, options, remedy, strict=strict)
    except InputError:
        _refuse_codes(layout, fields, fields, options, remedy)
        raise
    if cells.text_fields:
        _refuse_codes(layout, fields, cells.text_fields, options, remedy)
    return cells
