"""The metadata files of QIIME: a line that starts with # is a comment, or declares the columns."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ..._base.errors import InputError, quote, warn
from ..layout import Declared, Layout
from ..options import Options
from ..search import body_of, find_layout, header_below_titles
from ..sheet import SAMPLED_RECORDS, Records, Sheet

_ID = re.compile(r"(?i:id|(sample|feature)[- ]?id)|#(Sample|OTU) ?ID|sample_name")
_DIRECTIVE = re.compile(r"(?i)#(?:q2|sk):(.*)")
_NOT_GIVEN = ("not applicable", "missing", "not collected", "not provided", "restricted access")
_MEANINGS: dict[str, dict[str, Any]] = {
    "types": {"": "either", "numeric": "numbers", "categorical": "categories"},
    "missing": {"": {""}, "blank": {""}, "no-missing": {""}, "insdc:missing": {"", *_NOT_GIVEN}},
}


def _declared(sheet: Sheet, directives: list[Any], names: list[str]) -> dict[int, Declared]:
    said = {key: [meanings[""]] * len(names) for key, meanings in _MEANINGS.items()}
    for record in directives:
        first, *cells = sheet.start_of(record, len(names))
        if (meanings := _MEANINGS.get(key := first[4:].lower())) is None:
            raise InputError(
                f"{sheet.where(record)}: QIIME 2 has no directive {quote(first)}; write #q2:types "
                "or #q2:missing"
            )
        for j, cell in enumerate(cells, 1):
            if cell.lower() not in meanings:
                raise InputError(
                    f"{sheet.where(record)}, column {quote(names[j])}: {quote(cell)} is not one of "
                    f"{', '.join(filter(None, meanings))}; correct it"
                )
            said[key][j] = meanings[cell.lower()]
    return {j: Declared(said["types"][j], (), said["missing"][j]) for j in range(1, len(names))}


def _without_comments(sheet: Sheet, body: Records) -> Records:
    is_comment = np.array([text.startswith("#") for text in sheet.texts(body, [0])], bool)
    comments = body[is_comment]
    for record in comments[comments["filled"] > 1][:SAMPLED_RECORDS]:
        text = sheet.start_of(record, 1)[0]
        if not _DIRECTIVE.match(text) and sheet.has_numbers(record):
            warn(f"{sheet.where(record)}: {quote(text)} starts with #, and was taken as a comment")
            break
    return body.compress(~is_comment)


def find(sheet: Sheet, records: Records, options: Options) -> Layout | None:
    top = records[:SAMPLED_RECORDS]
    firsts = sheet.texts(top, [0])
    places = [k for k, text in enumerate(firsts) if _DIRECTIVE.match(text)]
    if not places or places[0] == 0:
        # Other tables have a heading like "id" too, and may have labels like "#1".
        found = header_below_titles(
            sheet, records, lambda own: own[0] in ("sample-id", "#SampleID")
        )
        if found is None:
            return None
        found = np.concatenate([found[:1], _without_comments(sheet, found[1:])])
        return find_layout(sheet, found, options._replace(skip_lines=0))._replace(labels=0)

    above = range(places[0] - 1, -1, -1)
    k = next((k for k in above if _ID.fullmatch(firsts[k]) or firsts[k][:1] != "#"), above[0])
    header_below_titles(sheet, records, lambda own: own[0] == firsts[k])  # For its notice.
    names, directives = sheet.fields(records[k]), list(top[places])
    body = body_of(sheet, _without_comments(sheet, records[k + 1 :]), records[k])
    declared = _declared(sheet, directives, names)
    return Layout(sheet, names, 0, body, 0, frozenset(), declared, True, directives)
