"""The files of CANOCO and the Cornell Ecology Programs: condensed, full and free.

Each has a title, a format, a count, the samples, and then the names of species and of samples, ten
to a line and eight characters each.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from .._base.errors import InputError, quote, warn
from .._inputs.table import Table
from .fortran import Format, Slot
from .records import from_entries
from .sheet import tidy

_START = re.compile(rb"(?i)[^\r\n]*(\r\n?|\n) *(\([ \dXT,]*I\d[^\r\n]*\)[ \d]*|FREE *)[\r\n]")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([EeDd][-+]?\d{1,3})?")
_MOST_POINTS = 1_000_000
_ANY_VALUES = 20_000  # In a record, however short the file, as blank ones take no room.
_NAME_WIDTH, _NAMES_PER_LINE = 8, 10


def is_cornell(text: bytes) -> bool:
    return _START.match(text[:2000]) is not None


class _Lines:
    def __init__(self, path: Path, text: bytes) -> None:
        self.path = path
        self.lines = [line.decode() for line in text.rstrip(b"\r\n\x1a").splitlines()]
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
        for line, start, end, decimals in slots:
            yield self.number(first + line, self.get(first + line)[start:end], decimals, start)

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

    def names(self, count: int) -> list[str]:
        """With its number for a point whose name is blank or absent."""
        first, self.next = self.next, self.next + -(-count // _NAMES_PER_LINE)
        width = _NAME_WIDTH * _NAMES_PER_LINE
        text = "".join(line.ljust(width)[:width] for line in self.lines[first : self.next])
        if text and self.next > len(self.lines):
            warn(f"{self.path} ends within its names, so the rest are numbers")
        names = (tidy(text[_NAME_WIDTH * k : _NAME_WIDTH * (k + 1)]) for k in range(count))
        return [name or str(k + 1) for k, name in enumerate(names)]


def _slots(lines: _Lines) -> tuple[list[Slot], bool]:
    """Those of a record, and whether it holds pairs of a species and its amount."""
    description = lines.get(1)
    try:
        form = Format(description)
    except (ValueError, IndexError) as error:
        raise lines.fault(1, f"this Fortran format is not understood: {error}") from None
    beside = description.rpartition(")")[2]
    count = int(lines.number(1, beside, None) if beside.strip() else lines.words(1, None)[0])
    if count == 0:
        raise lines.fault(lines.next - 1, "the number of values in a record is 0; correct it")
    if count > max(_ANY_VALUES, sum(map(len, lines.lines))):
        claim = f"a record cannot have {count:,} values in so short a file; correct it"
        raise lines.fault(lines.next - 1, claim)
    condensed = form.integers[:3] == [True, True, False]
    slots = list(islice(form.slots(), 1 + count * (1 + condensed)))
    step = 1 + condensed
    slots[step::step] = [slot._replace(decimals=slot.decimals or 0) for slot in slots[step::step]]
    return slots, condensed


def _fixed(lines: _Lines) -> Table:
    slots, condensed = _slots(lines)
    entries: list[tuple[float, float, float]] = []
    samples: dict[int, int] = {}
    while True:
        line, record = lines.next, lines.record(slots)
        if (sample := int(next(record))) == 0:
            break
        if sample in samples and not (condensed and sample == next(reversed(samples))):
            raise lines.fault(line, f"sample {sample} comes a second time; renumber it")
        row, values = samples.setdefault(sample, len(samples)), list(record)
        pairs = zip(values[::2], values[1::2], strict=True) if condensed else enumerate(values, 1)
        for species, amount in pairs:
            if amount and not species:
                raise lines.fault(line, f"the amount {amount:g} has no species; correct it")
            if species and (amount or condensed):
                entries.append((amount, row, species - 1))
    if (
        not lines.get(line).strip()
        and lines.lines[line + 1 :][:1]
        and _is_sample(lines, line, slots)
    ):
        raise lines.fault(line, "it is blank, which ends the samples, but more follow; remove it")
    if not entries:
        raise InputError(f"{lines.path} has no counts")
    # Some programs write only the first line of the record that ends the samples.
    rest = lines.lines[line + 1 : lines.next]
    lines.next = lines.next if not "".join(rest).strip(" 0.") else line + 1
    amounts, rows, columns = np.array(entries).T
    n_species = int(columns.max()) + 1 if condensed else len(slots) - 1
    values = from_entries(amounts, rows.astype(int), columns.astype(int), (len(samples), n_species))
    species_names, sample_names = lines.names(n_species), lines.names(max(samples))
    if any(map(str.strip, lines.lines[lines.next :])):
        warn(f"{lines.path} has more names than species and samples; check the labels")
    return Table(values, [sample_names[sample - 1] for sample in samples], species_names)


def _is_sample(lines: _Lines, blank: int, slots: list[Slot]) -> bool:
    """Whether the line after a blank one is a record, which starts with a number at the right."""
    start, end = slots[0].start, slots[0].end
    return re.fullmatch(r" +\d+", lines.lines[blank + 1][start:end]) is not None


def _free(lines: _Lines) -> Table:
    n_species, n_samples = map(int, lines.words(2, None))
    values = np.reshape(lines.words(n_samples * n_species, 0), (n_samples, n_species))
    species_names = lines.names(n_species)
    return Table(values, lines.names(n_samples), species_names)


def read_cornell(path: Path, text: bytes) -> Table:
    lines = _Lines(path, text)
    return _free(lines) if lines.get(1).strip().upper() == "FREE" else _fixed(lines)
