"""The amounts that the codes of cover-abundance scales stand for. docs/files.md has the sources."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from numbers import Real
from typing import Any

from .._base.errors import InputError, quote


def _scale(codes: str, *amounts: float) -> dict[str, float]:
    return dict(zip(codes.split(), amounts, strict=True))


_BRAUN_BLANQUET = "r + 1 2m 2a 2 2b 3 4 5"
SCALES = {
    "braun-blanquet": _scale(_BRAUN_BLANQUET, 0.05, 0.55, 3, 4, 8.75, 15, 18.75, 37.5, 62.5, 87.5),
    "van-der-maarel": _scale(_BRAUN_BLANQUET, 1, 2, 3, 4, 5, 5, 6, 7, 8, 9),
    "domin": _scale(
        "+ 1 2 3 4 5 6 7 8 9 10 x", 0.005, 0.055, 0.55, 3, 7.5, 17.5, 29, 41.5, 62.5, 82.5, 95, 95
    ),
}
#: The codes that are no numbers. Domin's X is left out, as it also marks presence.
SIGNS = {code for scale in SCALES.values() for code in scale if not code.isdecimal()} - {"x"}


def code_of(cell: object) -> str:
    """Without the ".0" that a number gets in a column with gaps."""
    return re.sub(r"(?<=\d)[.,]0\Z", "", str(cell).strip())


def cover_values(cover: Any, option: str) -> dict[str, float]:
    """The amount for each code. A named scale has its letters in both cases."""
    if isinstance(cover, str) and (scale := SCALES.get(re.sub("[ _]", "-", cover.lower()))):
        return scale | {code.upper(): amount for code, amount in scale.items()}
    if not isinstance(cover, Mapping) or not cover:
        raise InputError(
            f"{option} must be {', '.join(map(repr, SCALES))}, or the amount for each code; got "
            f"{quote(cover)}"
        )
    for code, amount in cover.items():
        if not isinstance(amount, Real) or not 0 <= float(amount) < math.inf:
            raise InputError(
                f"{option} gives {quote(amount)} for {quote(code)}; give a number of at least 0"
            )
    return {code_of(code): float(amount) for code, amount in cover.items()}
