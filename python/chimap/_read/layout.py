"""Where the table lies in a sheet: titles above it, its header, and notes below it."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import InputError, listing, quote, warn
from .._inputs.strays import is_label_heading
from .options import Options
from .sheet import BLANK, SAMPLED_RECORDS, Records, Sheet, usual

_MOST_NOTES = 50
_NOTE = re.compile(r"(?i)[*†‡]|(source|note)s?\b|.*: |(\S+ ){5}")


class Layout(NamedTuple):
    sheet: Sheet
    #: The heading of each field; those before `first` are empty on every line.
    names: list[str]
    first: int
    body: Records

    def field_of(self, name: str) -> int:
        fields = [j for j in self.fields if self.names[j] == name]
        if len(fields) > 1:
            raise InputError(
                f"{self.sheet.name} has more than one column {quote(name)}; rename one"
            )
        if not fields:
            known = [name for name in self.names if name]
            raise InputError(
                f"{self.sheet.name} has no column {quote(name)}; it has "
                f"{listing(map(quote, known), len(known))}"
            )
        return fields[0]

    @property
    def fields(self) -> range:
        return range(self.first, len(self.names))

    def column(self, field: int) -> str:
        return f"column {quote(self.names[field]) if self.names[field] else field + 1}"

    def place(self, row: int, field: int) -> str:
        return f"{self.sheet.where(self.body[row])}, {self.column(field)}"

    def cell(self, row: int, field: int) -> str:
        return self.sheet.texts(self.body[row], [field])[0]

    def check_lengths(self) -> None:
        lengths, width = self.body["length"], len(self.names)
        if len(odd := np.flatnonzero((lengths < width) | (self.body["extent"] > width))):
            record = self.body[odd[0]]
            raise InputError(
                f"{self.sheet.where(record)}: it has {record['length']} "
                f"field{'s' * int(record['length'] != 1)}, but the table has {width}; each line "
                "needs one for every column, and a label with a separator in it needs quotes"
            )


def _without_comments(sheet: Sheet, records: Records) -> Records:
    """Comments, and the fences and rules of Markdown."""
    if len(records) == 0 or records["length"].max() == 1:
        return records
    first_bytes = np.frombuffer(sheet.text, np.uint8)[records["start"]]
    marked = np.flatnonzero((first_bytes == ord("#")) | (first_bytes == ord("`")))
    width, skipped = usual(records["length"][:SAMPLED_RECORDS]), []
    for k, text in zip(marked.tolist(), sheet.texts(records[marked], [0]), strict=True):
        length, filled = records[k]["length"], records[k]["filled"]
        if (length == 1 and text.startswith(("#", "```"))) or (
            text.startswith("# ") and (length != width or filled == 1 or sheet.is_prose(records[k]))
        ):
            skipped.append(k)
    for k, record in enumerate(records[: SAMPLED_RECORDS * (sheet.separator == "|")]):
        if all(re.fullmatch(r"(:?--+:?)?", text) for text in sheet.fields(record)):
            skipped.append(k)
    return np.delete(records, skipped) if skipped else records


def _heads_numbers(sheet: Sheet, record: Any) -> bool:
    """Whether a record with numbers is a header all the same, by its corner or as rising years."""
    corner, *labels = sheet.fields(record)[record["first"] :]
    years = all(re.fullmatch(r"(19|20)\d\d", label) for label in labels)
    return is_label_heading(corner) or (years and labels == sorted(set(labels)))


def _introduces(sheet: Sheet, this: Any, after: Any, third: Any) -> bool:
    """Whether a record that could be the header is rather a title above it."""
    apart, remark = after["line"] > this["line"] + 1, sheet.fields(this)[0].startswith("#")
    corner = min(this["first"], after["first"], third["first"])
    own, more = (record["filled"] - (record["first"] == corner) for record in (this, after))
    prose = sheet.is_prose(this) and not sheet.is_prose(after)
    if prose and this["length"] != third["length"]:
        return True
    if sheet.has_numbers(after):
        return ((remark or apart) and more > own + 1) or (
            (prose or more > own) and _heads_numbers(sheet, after)
        )
    if sheet.has_numbers(third):
        return remark or prose or more > own or (apart and sheet.has_numbers(this))
    return bool(((remark or apart) and this["length"] != third["length"]) or (apart and more > own))


def _header_position(sheet: Sheet, sample: Records) -> int:
    """The first record that is about as full as the table, unless it only introduces the next."""
    filled = sample["filled"]
    full = (2 * filled > filled.max()) | (filled >= filled.max() - 1)
    k = int((full & ((filled > 1) | (sample["first"] > 0))).argmax())
    while k + 2 < len(sample) and _introduces(sheet, *sample[k : k + 3]):
        k += 1
    return k


def _set_aside(sheet: Sheet, records: Records, role: str, remedy: str) -> None:
    texts = [sheet.texts(record, [record["first"]])[0] for record in records[:_MOST_NOTES]]
    if not all(text.startswith("#") for text in texts):
        last = f" to {records[-1]['line']}" * (len(records) > 1)
        warn(f"{sheet.where(records[0])}{last}: {quote(texts[0])} was set aside as {role}{remedy}")


def _without_notes(sheet: Sheet, body: Records, width: int) -> Records:
    """Lines of words at the end are notes if they are short, stand apart or read like notes."""
    end = len(body)
    for k in range(len(body) - 1, max(len(body) - _MOST_NOTES, 0), -1):
        record, apart = body[k], body["line"][k] > body["line"][k - 1] + 1
        short, lone = record["length"] < width, record["filled"] == 1
        like_note = _NOTE.match(sheet.texts(record, [record["first"]])[0])
        sparse = 2 * record["filled"] <= width and not sheet.has_numbers(record)
        if width > 1 and (
            (like_note and (short or lone)) or (lone and short) or (apart and sparse)
        ):
            end = k
        elif not lone:
            break
    if end < len(body):
        _set_aside(sheet, body[end:], "a note below the table", "")
    return body[:end]


def _check_numeric_header(sheet: Sheet, header: Any, names: list[str], options: Options) -> None:
    """Years and site numbers are usual labels, but so is a table without any."""
    first, where = int(header["first"]), sheet.where(header)
    kinds = sheet.numbers(np.atleast_1d(header), range(first, header["extent"]))[1][0]
    if len(kinds) < 2 or (kinds[1:] >= BLANK).any() or is_label_heading(names[first]):
        return
    without, keep = options.spell("header", False), options.spell("header", True)
    if kinds[0] < BLANK or len(set(names[first:])) < len(kinds):
        raise InputError(
            f"{where}: it holds numbers, so the column labels seem to be missing; pass {without} "
            f"if they are, and {keep} if these are labels"
        )
    warn(f"{where}: these numbers were taken as column labels; if they are data, pass {without}")


def _names(sheet: Sheet, header: Any, body: Records, options: Options) -> list[str]:
    names = sheet.fields(header)
    longer = np.mean(body["extent"][:SAMPLED_RECORDS] > header["extent"]) > 0.5
    one_short = usual(body["length"][:SAMPLED_RECORDS]) == header["length"] + 1
    if longer and one_short and header["first"] == 0:  # R writes no heading for the row names.
        apart = body["line"][0] > header["line"] + 1
        if len(names) == 2 and apart and options.skip_lines is None and options.header is None:
            raise InputError(
                f"{sheet.where(header)}: this could be a title or the column labels; pass "
                f"{options.spell('skip_lines')} with the number of lines above the labels"
            )
        return ["", *names]
    if options.header is None and header["first"] <= body["first"].min():
        _check_numeric_header(sheet, header, names, options)
    width = min(int(header["length"]), int(body["extent"].max()))
    return names + [""] * (width - len(names))


def _check_second_header(sheet: Sheet, names: list[str], body: Records, options: Options) -> None:
    """Labels that repeat are often bands, over a second line that tells their columns apart."""
    labels = [name for name in names if name]
    if len(set(labels)) == len(labels) or len(body) < 2 or options.skip_lines is not None:
        return
    if body[0]["first"] > body[1]["first"] or (
        body[0]["filled"] > 1 and not sheet.has_numbers(body[0]) and sheet.has_numbers(body[-1])
    ):
        raise InputError(
            f"{sheet.where(body[0])}: this looks like a second line of column labels; merge the "
            f"two, or pass {options.spell('skip_lines', int(body[0]['line']) - 1)} to use it alone"
        )


def find_layout(sheet: Sheet, options: Options) -> Layout:
    records = sheet.records
    if len(records) == 0:
        raise InputError(f"{sheet.name} is empty")
    if options.skip_lines:
        records = records[records["line"] > min(options.skip_lines, 2**62)]
    records = _without_comments(sheet, records)
    if len(records) == 0:
        raise InputError(f"{sheet.name} has no table after its comments and skipped lines")
    k = _header_position(sheet, records[:SAMPLED_RECORDS]) if options.skip_lines is None else 0
    titled = k > 0 or options.skip_lines
    if k > 0:
        remedy = f"; {options.spell('skip_lines')} sets where the table starts"
        _set_aside(sheet, records[:k], "a title", remedy)
        records = records[k:]

    header, body = records[0], records if options.header is False else records[1:]
    if len(body) == 0:
        raise InputError(f"{sheet.name} has column labels but no rows")
    body = _without_notes(sheet, body, int(header["extent"]))
    if options.header is False:
        width = min(int(header["length"]), int(body["extent"].max()))
        names = [str(j + 1) for j in range(width)]
    else:
        names = _names(sheet, header, body, options)
        _check_second_header(sheet, names, body, options)
        # Under two lines of labels, pandas gives the heading of the row labels a line of its own.
        if (
            titled
            and len(names) > 2
            and len(body) > 1
            and body[0]["filled"] == 1
            and body[0]["first"] == 0
        ):
            _set_aside(sheet, body[:1], "a heading", "")
            body = body[1:]
    return Layout(sheet, names, min(int(header["first"]), int(body["first"].min())), body)
