"""The Fortran formats by which Cornell files describe their fixed-width lines."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain, cycle, islice, takewhile
from typing import NamedTuple, TypeAlias

_TOKEN = re.compile(
    r"[,)]|(?P<times>\d{0,6})(?:[(/X]|(?:E[SN]|[IFEGD])(?P<width>\d{1,4})(?:\.(?P<decimals>\d\d?)(?:E\d)?)?)"
    r"|T[LR]?(?P<place>\d{1,6})|(?P<scale>-?\d\d?)P"
)
#: Steps that read no value. R and L stand for TR and TL.
_MOVES = "XTRLP/"
_MOST_STEPS = 2_000_000
#: A letter, a width and a number of decimals.
Step: TypeAlias = tuple[str, int, int]


class Slot(NamedTuple):
    #: Counted from the first line of the record.
    line: int
    start: int
    end: int
    #: Those that a number without a point has; None for an integer.
    decimals: int | None
    #: A number without an exponent is divided by this power of ten.
    scale: int = 0


class Format:
    """Raises ValueError for anything but I, F, E, G, D, X, T, P, slashes and groups."""

    def __init__(self, text: str) -> None:
        places = [k for k, char in enumerate(text) if char != " "]
        text, at = "".join(text[k].upper()[0] for k in places), 0
        groups: list[tuple[int, list[Step]]] = [(1, [])]
        #: Where reading starts again on a new line, if values remain: the last outer group.
        self._again = 0
        #: Whether a repeated group holds two integers.
        self.has_integer_pairs = False
        while len(groups) > 1 or at == 0:
            if (token := _TOKEN.match(text, at)) is None:
                raise ValueError(f"cannot read {text[at : at + 10]!r}")
            at, times, steps = token.end(), int(token["times"] or 1), groups[-1][1]
            letter = token[0].replace("TL", "L").replace("TR", "R").lstrip("-0123456789")[0]
            if letter == "(":
                self._again = len(steps) if len(groups) == 2 else self._again
                groups.append((times, []))
                continue
            if letter == ")":
                times, more = groups.pop()
                letters = [own[0] for own in more if own[0] not in _MOVES]
                self.has_integer_pairs |= len(groups) > 1 and letters == ["I", "I"]
            else:
                size = int(token["width"] or token["place"] or token["scale"] or 1)
                more = [(letter, size, int(token["decimals"] or 0))] * (letter != ",")
            if len(groups[-1][1]) + times * len(more) > _MOST_STEPS:
                raise ValueError("it repeats too often")
            groups[-1][1].extend(more * times)
        self._steps = groups[0][1]
        #: Where it ends in the text.
        self.end = places[at - 1] + 1
        #: Whether each value, in one pass through the format, is an integer.
        self.integers = [letter == "I" for letter, *_ in self._steps if letter not in _MOVES]
        if all(letter in _MOVES for letter, *_ in self._steps[self._again :]):
            raise ValueError("it ends without a number")

    def slashes_after(self, count: int) -> int:
        """The lines that are passed over after this many values, before the next one would come."""
        steps: Iterator[Step] = chain(
            self._steps, cycle([("end", 0, 0), *self._steps[self._again :]])
        )
        for _ in islice((own for own in steps if own[0] in "IFEGD"), count):
            pass
        return sum(own[0] == "/" for own in takewhile(lambda own: own[0] in _MOVES, steps))

    def slots(self) -> Iterator[Slot]:
        """Without end."""
        line, at, scale, steps = 0, 0, 0, self._steps
        while True:
            for letter, width, decimals in steps:
                if letter not in _MOVES:
                    yield Slot(line, at, at + width, None if letter == "I" else decimals, scale)
                line, scale = line + (letter == "/"), width if letter == "P" else scale
                at = {"/": 0, "T": width - 1, "L": max(at - width, 0), "P": at}.get(
                    letter, at + width
                )
            line, at, steps = line + 1, 0, self._steps[self._again :]
