"""The files of CANOCO and the Cornell Ecology Programs: condensed, full and free.

Each has a title, a format, a count, the samples, and then the names of species and of samples, ten
to a line and eight characters each.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..._base.errors import InputError, quote, warn
from ..._inputs.table import Table
from ..options import Options
from ..records import from_entries
from ..sheet import tidy
from ..source import Source
from .fortran import Format, Slot

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([EeDd][-+]?\d{1,3})?")
_ZEROS = re.compile(r"(?:[ 0.]|(?<=[0.])[EeDd][-+]?\d\d)*")
_ENDS_SAMPLES = re.compile(r"\s*((-\d+|\+?0+)(\.0*)?|\+?)\s*")
_MOST_POINTS = 1_000_000
_ANY_VALUES = 20_000  # In a record, however short the file, as blank ones take no room.
_NAME_WIDTH, _NAMES_PER_LINE = 8, 10
_COUNT_ENDS = 70  # The column, if the count stands beside the format.


class _Lines:
    def __init__(self, source: Source, options: Options) -> None:
        self.path = source.path
        self.lines = [line.decode() for line in source.data.rstrip(b"\r\n\x1a").splitlines()]
        #: That in which the width of a name may be counted.
        self.encoding = options.encoding or ("cp1252" if source.is_recoded else "utf-8")
        self.next = 2

    def fault(self, line: int, complaint: str) -> InputError:
        return InputError(f"{self.path}, line {line + 1}: {complaint}")

    def get(self, line: int) -> str:
        if line >= len(self.lines):
            raise InputError(f"{self.path} ends before its last sample; copy it again")
        return self.lines[line]

    def number(self, line: int, text: str, decimals: int | None, start: int = 0) -> float:
        """A blank is 0. Without `decimals`, it is a count or an index."""
        if not (text := text.strip()):
            return 0
        text = re.sub(r"\.0*\Z", "", text) or "0" if decimals is None else text
        if decimals is None and text.isdecimal() and len(text) < 20 and int(text) <= _MOST_POINTS:
            return int(text)
        if decimals is not None and _NUMBER.fullmatch(text):
            value = float(text.upper().replace("D", "E")) / 10.0 ** (decimals * ("." not in text))
            if math.isfinite(value):
                return value
        expected = "a number" if decimals is not None else f"a whole number up to {_MOST_POINTS:,}"
        raise self.fault(line, f"{quote(text)} at character {start + 1} is not {expected}")

    def record(self, slots: list[Slot]) -> Iterator[float]:
        first, self.next = self.next, self.next + slots[-1].line + 1
        for line, start, end, decimals, scale in slots:
            value = self.number(
                first + line, text := self.get(first + line)[start:end], decimals, start
            )
            is_scaled = scale and decimals is not None and not re.search("[EeDd]", text)
            yield value / 10.0**scale if is_scaled else value

    def words(self, count: int, decimals: int | None) -> list[float]:
        """Numbers between spaces or commas, on as many lines as it takes."""
        found: list[float] = []
        while len(found) < count:
            words = re.finditer(r"[^\s,]+", self.get(self.next))
            found += [self.number(self.next, word[0], decimals, word.start()) for word in words]
            self.next += 1
        if len(found) > count:
            raise self.fault(self.next - 1, f"there are more than the {count:,} numbers expected")
        return found

    def count(self, format_end: int) -> int:
        """It stands beside the format, or starts the next line. Any text may follow it."""
        beside = self.get(1)[format_end:]
        within = beside[: max(_COUNT_ENDS - format_end, 0)]
        if found := re.match(r"\s*(\d+)", within) or re.fullmatch(r"\s*(\d+)\s*", beside):
            return int(self.number(1, found[1], None))
        while not self.get(self.next).strip():
            self.next += 1
        self.next += 1
        first = re.split(r"[\s,]", self.get(self.next - 1).strip())[0]
        return int(self.number(self.next - 1, first, None))

    def split(self, line: str, count: int) -> list[str]:
        """Fortran counts the bytes of a name, and an editor its characters; the neater cut wins."""
        starts = range(0, _NAME_WIDTH * count, _NAME_WIDTH)
        cuts = [([line[k : k + _NAME_WIDTH] for k in starts], len(line), len(line.rstrip()))]
        with suppress(UnicodeError):
            if not line.isascii():
                own = line.encode(self.encoding)
                names = [own[k : k + _NAME_WIDTH].decode(self.encoding) for k in starts]
                cuts.insert(0, (names, len(own), len(own.rstrip())))

        def flaws(cut: tuple[list[str], int, int]) -> tuple[int, bool]:
            names, length, filled = cut
            inner = sum(" " in name.rstrip() for name in names)
            return inner + (filled > _NAME_WIDTH * count), length % _NAME_WIDTH > 0

        return min(cuts, key=flaws)[0]

    def names(self, count: int) -> list[str]:
        """With its number for a point whose name is blank or absent."""
        first, self.next = self.next, self.next + _lines_for(count)
        names: list[str] = []
        for line in self.lines[first : self.next]:
            names += map(tidy, self.split(line, min(count - len(names), _NAMES_PER_LINE)))
        if names and self.next > len(self.lines):
            warn(f"{self.path} ends within its names, so the rest are numbers")
        names += [""] * (count - len(names))
        return [name or str(k + 1) for k, name in enumerate(names)]


def _lines_for(names: int) -> int:
    return -(-names // _NAMES_PER_LINE)


class _Record(NamedTuple):
    slots: list[Slot]
    #: Whether it holds pairs of a species and its amount.
    is_condensed: bool
    #: The lines that slashes after its last value pass over.
    skipped: int


def _is_condensed(lines: _Lines, form: Format, count: int) -> bool:
    """A format of one type alone could be either, but a full record would end half way."""
    if form.integers[:3] == [True, True, False] or form.has_integer_pairs:
        return True
    if len(form.integers) != 1 + 2 * count:
        return False
    last, (line, start, end, *_) = islice(form.slots(), count, count + 2)
    rest = lines.lines[lines.next + line :][: line == last.line]
    return any(own[start:end].strip(" 0.") for own in rest)


def _record(lines: _Lines) -> _Record:
    try:
        form = Format(lines.get(1))
    except (ValueError, IndexError) as error:
        raise lines.fault(1, f"this Fortran format is not understood: {error}") from None
    if (count := lines.count(form.end)) == 0:
        raise lines.fault(lines.next - 1, "the number of values in a record is 0; correct it")
    if count > max(_ANY_VALUES, sum(map(len, lines.lines))):
        claim = f"a record cannot have {count:,} values in so short a file; correct it"
        raise lines.fault(lines.next - 1, claim)
    step = 1 + _is_condensed(lines, form, count)
    slots = list(islice(form.slots(), 1 + count * step))
    slots[step::step] = [slot._replace(decimals=slot.decimals or 0) for slot in slots[step::step]]
    if step == 2:
        slots[1::2] = [slot._replace(decimals=None) for slot in slots[1::2]]
    return _Record(slots, step == 2, form.slashes_after(len(slots)))


def _sample_number(lines: _Lines, line: int, slots: list[Slot]) -> str:
    return "".join(lines.lines[line + slots[0].line :][:1])[slots[0].start : slots[0].end]


def _pass_end(lines: _Lines, record: _Record) -> None:
    """Some programs write only the first line of the record that ends the samples."""
    line, slots = lines.next, record.slots
    after = _sample_number(lines, line + 1, slots)
    if not lines.get(line).strip() and re.fullmatch(r" +\d+", after):
        raise lines.fault(line, "it is blank, which ends the samples, but more follow; remove it")
    rest = lines.lines[line + 1 : line + slots[-1].line + 1 + record.skipped]
    is_whole = _ZEROS.fullmatch("".join(rest[: slots[-1].line]))
    lines.next += 1 + slots[-1].line * bool(is_whole)
    if is_whole and not "".join(rest[slots[-1].line :]).strip():
        lines.next += record.skipped


def _species_count(lines: _Lines, present: int, listed: int, n_samples: int) -> int:
    """One that is listed only with the amount 0 counts if the file has a name for it."""
    line, k = divmod(listed - 1, _NAMES_PER_LINE)
    names = lines.lines[lines.next :]
    if len(names) < line + 1 + _lines_for(n_samples) or not names[line][_NAME_WIDTH * k :].strip():
        return present
    return listed


def _fixed(lines: _Lines) -> Table:
    slots, condensed, skipped = record = _record(lines)
    entries: list[tuple[float, float, float]] = []
    samples: dict[int, int] = {}
    while not _ENDS_SAMPLES.fullmatch(_sample_number(lines, lines.next, slots)):
        line = lines.next
        number, *values = lines.record(slots)
        if number == 0:
            raise lines.fault(line, "the sample's number must be 1 or more; correct it")
        for _ in range(skipped):  # Not every program writes those lines.
            lines.next += (
                not _sample_number(lines, lines.next, slots).strip().lstrip("-").isdecimal()
            )
        if (sample := int(number)) in samples and not (
            condensed and sample == next(reversed(samples))
        ):
            raise lines.fault(line, f"sample {sample} comes a second time; renumber it")
        row = samples.setdefault(sample, len(samples))
        pairs = zip(values[::2], values[1::2], strict=True) if condensed else enumerate(values, 1)
        for species, amount in pairs:
            if amount and not species:
                raise lines.fault(line, f"the amount {amount:g} has no species; correct it")
            if species and (amount or condensed):
                entries.append((amount, row, species - 1))
    _pass_end(lines, record)
    if not any(amount for amount, *_ in entries):
        raise InputError(f"{lines.path} has no counts")
    amounts, rows, columns = np.array(entries).T
    own, n_species = amounts != 0, len(slots) - 1
    if condensed:
        present, listed = int(columns[own].max()) + 1, int(columns.max()) + 1
        n_species = _species_count(lines, present, listed, max(samples))
    places = rows[own].astype(int), columns[own].astype(int)
    table = from_entries(amounts[own], *places, (len(samples), n_species))
    species_names, sample_names = lines.names(n_species), lines.names(max(samples))
    if any(map(str.strip, lines.lines[lines.next :])):
        warn(f"{lines.path} has more names than species and samples; check the labels")
    return Table(table, [sample_names[sample - 1] for sample in samples], species_names)


def _free(lines: _Lines) -> Table:
    n_species, n_samples = map(int, lines.words(2, None))
    values = np.reshape(lines.words(n_samples * n_species, 0), (n_samples, n_species))
    species_names = lines.names(n_species)
    return Table(values, lines.names(n_samples), species_names)


def read(source: Source, options: Options) -> Table:
    lines = _Lines(source, options)
    return _free(lines) if lines.get(1).strip().upper() == "FREE" else _fixed(lines)
