"""Qualtrics exports: a line of short names, one of question texts, and in CSV one of import ids."""

from __future__ import annotations

import re

from ..._base.errors import warn
from ..layout import Layout
from ..options import Options
from ..search import body_of, header_below_titles
from ..sheet import Records, Sheet
from .surveys import key_of, only_answers

_IMPORT_ID = re.compile(r"""\{\W*ImportId\b""")
_OWN = {
    *("startdate", "enddate", "status", "responsetype", "ipaddress", "progress", "finished"),
    *("durationinseconds", "recordeddate", "responseid", "responseset", "name", "emailaddress"),
    *("recipientlastname", "recipientfirstname", "recipientemail", "externaldatareference"),
    *("externalreference", "locationlatitude", "locationlongitude", "locationaccuracy"),
    *("distributionchannel", "userlanguage"),
}
#: In a question's text: the order in which its choices were shown, or a timer.
_ABOUT_A_QUESTION = re.compile(
    r"Display Order|Timing - ((First|Last) Click|Page Submit|Click Count)"
)
_SIGNS = ("responseid", "startdate")


def _has_ids(fields: list[str]) -> bool:
    return any(map(_IMPORT_ID.match, fields))


def _starts(names: list[str], second: list[str], third: list[str]) -> bool:
    """The oldest exports name their own columns V1, V2 and so on."""
    return (
        _has_ids(second)
        or (_has_ids(third) and sum(map(bool, names)) == sum(map(bool, third)))
        or any(
            key_of(text) in _SIGNS and (key_of(name) == key_of(text) or name == "V1")
            for name, text in zip(names, second, strict=True)
            if text
        )
    )


def find(sheet: Sheet, records: Records, options: Options) -> Layout | None:
    if (found := header_below_titles(sheet, records, _starts, 3)) is None:
        return None
    names = sheet.fields(found[0])
    texts = sheet.start_of(found[1], len(names))
    extra = 1 + (len(found) > 2 and _has_ids(sheet.fields(found[2])))
    keys = [
        key_of(text if re.fullmatch(r"V\d+", name) else name)
        for name, text in zip(names, texts, strict=True)
    ]
    layout = Layout(
        sheet,
        names,
        int(found[0]["first"]),
        body_of(sheet, found[1 + extra :], found[0]),
        labels=keys.index("responseid") if "responseid" in keys else None,
        subheaders=list(found[1 : 1 + extra]),
    )
    lines = " and ".join(map(sheet.line, layout.subheaders))
    warn(f"{sheet.name}, {lines}: set aside as part of the header of a Qualtrics export")
    own = [
        j
        for j, (name, text) in enumerate(zip(names, texts, strict=True))
        if (keys[j] in _OWN and (key_of(text) in _OWN or _has_ids([text])))
        or _ABOUT_A_QUESTION.search(text)
        or (name == text and name.startswith("Q_"))
    ]
    ids = sheet.start_of(found[extra], len(names))
    typed_in = {j for j, name in enumerate(names) if "_TEXT" in name + ids[j]}
    return only_answers(layout, own, typed_in, options)
