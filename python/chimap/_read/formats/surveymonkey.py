"""SurveyMonkey exports: a line of questions, each over some columns, and one of their parts."""

from __future__ import annotations

from collections import Counter

from ..._base.errors import warn
from ..layout import Layout
from ..options import Options
from ..search import body_of, header_below_titles
from ..sheet import Records, Sheet
from .surveys import key_of, only_answers

_OWN = {
    *("respondentid", "collectorid", "startdate", "enddate", "datecreated", "datemodified"),
    *("ipaddress", "emailaddress", "firstname", "lastname", "customdata", "customdata1", "custom1"),
}
#: What stands under a question with one column.
_WHOLE = ("", "Response", "Open-Ended Response")


def _starts(questions: list[str], parts: list[str]) -> bool:
    """A respondent may lack an id, but not all that the platform records."""
    own = [
        part for question, part in zip(questions, parts, strict=True) if key_of(question) in _OWN
    ]
    if "Open-Ended Response" in parts or (not parts[0] and "Response" in parts and own[:1] == [""]):
        return True
    return key_of(questions[0]) == "respondentid" and len(own) > 1 and not any(own)


def _names(questions: list[str], parts: list[str]) -> list[str]:
    names, question = [], ""
    for own, part in zip(questions, parts, strict=True):
        question = own or question
        names.append(own if part in _WHOLE else f"{question}: {part}")
    counts = Counter(names)
    return [
        f"{own} (column {j + 1})" if own and counts[own] > 1 else own for j, own in enumerate(names)
    ]


def find(sheet: Sheet, records: Records, options: Options) -> Layout | None:
    if (found := header_below_titles(sheet, records, _starts, 2)) is None or len(found) < 2:
        return None
    width = int(found["extent"][:2].max())
    questions, parts = (sheet.start_of(record, width) for record in found[:2])
    keys = ["" if part else key_of(own) for own, part in zip(questions, parts, strict=True)]
    layout = Layout(
        sheet,
        _names(questions, parts),
        int(found[0]["first"]),
        body_of(sheet, found[2:], found[0]),
        labels=keys.index("respondentid") if "respondentid" in keys else None,
        subheaders=[found[1]],
    )
    warn(f"{sheet.where(found[1])}: read as part of the header of a SurveyMonkey export")
    own = [j for j, key in enumerate(keys) if key in _OWN]
    typed_in = {j for j, part in enumerate(parts) if part == _WHOLE[2] or "specify" in part}
    return only_answers(layout, own, typed_in, options)
