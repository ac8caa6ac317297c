"""Where the table lies in a sheet: titles above it, its header, and notes below it."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.errors import InputError, quote, warn
from .._inputs.strays import is_label_heading
from .cover_scales import SIGNS
from .layout import Layout
from .options import Options
from .sheet import BLANK, SAMPLED_RECORDS, Records, Sheet, usual

_MOST_NOTES = 50
#: How far a known header is sought, in records and in fields.
_MOST_TITLES, _TOLD_FIELDS = 20, 20
_NOTE = re.compile(r"(?i)[*†‡]|(source|note)s?\b|.*: |(\S+ ){5}")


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


def _fullest_position(sample: Records) -> int:
    """Of the first record that is about as full as the table."""
    filled = sample["filled"]
    full = (2 * filled > filled.max()) | (filled >= filled.max() - 1)
    return int((full & ((filled > 1) | (sample["first"] > 0))).argmax())


def _header_position(sheet: Sheet, sample: Records) -> int:
    """That record, unless it only introduces the next."""
    k = _fullest_position(sample)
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
        sparse = sparse and SIGNS.isdisjoint(sheet.fields(record)[1:] if apart else ())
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
            f"two, or pass {options.spell('skip_lines', int(body[0]['line']) - 1)} to use it "
            f"alone, or {options.spell('skip_after_header', 1)} to leave it out"
        )


def table_records(sheet: Sheet, options: Options) -> Records:
    """Those below the skipped lines."""
    if len(sheet.records) == 0:
        raise InputError(f"{sheet.name} is empty")
    if not options.skip_lines:
        return sheet.records
    return sheet.records[sheet.records["line"] > min(options.skip_lines, 2**62)]


def _below_skipped(sheet: Sheet, header: Any, body: Records, count: int) -> Records:
    """Blank lines count, and a quoted line break does not."""
    end = int(header["line"]) + sheet.lines_of(header)
    for k, record in enumerate(body):
        count -= int(record["line"]) - end + 1
        if count < 0:
            return body[k:]
        end = int(record["line"]) + sheet.lines_of(record)
    return body[:0]


def body_of(sheet: Sheet, body: Records, header: Any) -> Records:
    """Without the notes below it."""
    if len(body) == 0:
        raise InputError(f"{sheet.name} has column labels but no rows")
    return _without_notes(sheet, body, int(header["extent"]))


def header_below_titles(
    sheet: Sheet, records: Records, is_header: Callable[..., bool], lines: int = 1
) -> Records | None:
    """The records from a known header on. `is_header` gets the first fields of that many lines."""
    top = records[: _MOST_TITLES + lines - 1]
    for k, record in enumerate(top[:_MOST_TITLES]):
        starts = [sheet.start_of(own, _TOLD_FIELDS) for own in top[k : k + lines]]
        if is_header(*starts, *[[""] * _TOLD_FIELDS] * (lines - len(starts))):
            if k > 0:
                _set_aside(sheet, records[:k], "a title", "")
            return records[k:]
        if starts[0][0][:1] != "#" and record["filled"] > max(2, top["filled"].max() / 2):
            break
    return None


def _commented_header(sheet: Sheet, records: Records, options: Options) -> Layout | None:
    """NumPy writes "# a b c" above numbers that are set off by spaces."""
    if sheet.separator != " " or len(records) < 2 or options.header is False:
        return None
    header, line = records[0], records[1:2]
    if header["length"] != line["length"][0] + 1 or (names := sheet.fields(header))[0] != "#":
        return None
    if (sheet.numbers(line, range(len(names) - 1))[1] >= BLANK).any():
        return None
    return Layout(sheet, [f"# {names[1]}", *names[2:]], 0, records[1:])


def find_layout(sheet: Sheet, records: Records, options: Options) -> Layout:
    if (found := _commented_header(sheet, records, options)) is not None:
        return found
    records = _without_comments(sheet, records)
    if len(records) == 0:
        raise InputError(f"{sheet.name} has no table after its comments and skipped lines")
    sample = records[:SAMPLED_RECORDS]
    if options.skip_after_header:  # Those lines would make the header look like a title.
        sample = sample[: _fullest_position(sample) + 1]
    k = _header_position(sheet, sample) if options.skip_lines is None else 0
    titled = k > 0 or options.skip_lines
    if k > 0:
        remedy = f"; {options.spell('skip_lines')} sets where the table starts"
        _set_aside(sheet, records[:k], "a title", remedy)
        records = records[k:]

    header, body = records[0], records if options.header is False else records[1:]
    if options.skip_after_header:
        if options.header is False:
            raise InputError(
                f"{options.spell('skip_after_header')} needs a header; use "
                f"{options.spell('skip_lines')}"
            )
        body = _below_skipped(sheet, header, body, options.skip_after_header)
    body = body_of(sheet, body, header)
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
