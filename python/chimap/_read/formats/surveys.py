"""What the exports of survey platforms share."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable

import numpy as np

from ..._inputs.dense import reads_as_number
from ..layout import Layout
from ..options import Options

_FEWEST_TO_TELL = 8


def key_of(heading: str) -> str:
    """Platforms write "Start Date", "StartDate" or "start_date" in different versions."""
    return re.sub(r"[\W_]", "", heading).lower()


def _is_free_text(layout: Layout, field: int, is_typed: bool) -> bool:
    codes, texts = layout.sheet.levels(layout.body, [field])
    words = [
        k for k, text in enumerate(texts) if text and not reads_as_number(text.replace(",", "."))
    ]
    count = int(np.isin(codes, words).sum())
    if is_typed:
        return 2 * len(words) > count and (count >= _FEWEST_TO_TELL or 2 * count < len(codes))
    return count >= _FEWEST_TO_TELL and 10 * len(words) > 9 * count


def only_answers(
    layout: Layout, bookkeeping: Iterable[int], typed_in: Collection[int], options: Options
) -> Layout:
    """Without the platform's own columns, and those in which respondents used their own words.

    `typed_in` are known to be text boxes, which may still hold numbers or a few categories.
    """
    layout.check_lengths()
    layout = layout.without(bookkeeping, options, "the survey platform's own columns")
    fields = [j for j in layout.fields if j != layout.first or layout.labels is not None]
    free = [j for j in fields if _is_free_text(layout, j, j in typed_in)]
    return layout.without(free, options, "free text")
