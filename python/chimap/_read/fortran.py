"""The Fortran formats by which Cornell files describe their fixed-width lines."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

_TOKEN = re.compile(r",|\)|(\d{0,6})(?:\(|/|X|[IFEGD](\d{1,4})(?:\.(\d{1,2}))?)|T(\d{1,6})")
_MOST_STEPS = 2_000_000


class Slot(NamedTuple):
    #: Counted from the first line of the record.
    line: int
    start: int
    end: int
    #: Those that a number without a point has; None for an integer.
    decimals: int | None


class Format:
    """Raises ValueError for anything but I, F, E, G, D, X, T, slashes and groups."""

    def __init__(self, text: str) -> None:
        text, at = text.upper().replace(" ", ""), 0
        groups: list[tuple[int, list[tuple[str, int, int]]]] = [(1, [])]
        #: Where reading starts again on a new line, if values remain: the last outer group.
        self._again = 0
        while len(groups) > 1 or at == 0:
            if (token := _TOKEN.match(text, at)) is None:
                raise ValueError(f"cannot read {text[at : at + 10]!r}")
            at, times, steps = token.end(), int(token[1] or 1), groups[-1][1]
            letter = token[0].lstrip("0123456789")[0]
            if letter == "(":
                self._again = len(steps) if len(groups) == 2 else self._again
                groups.append((times, []))
                continue
            if letter == ")":
                times, more = groups.pop()
            else:
                more = [(letter, int(token[2] or token[4] or 1), int(token[3] or 0))] * (
                    letter != ","
                )
            if len(groups[-1][1]) + times * len(more) > _MOST_STEPS:
                raise ValueError("it repeats too often")
            groups[-1][1].extend(more * times)
        self._steps = groups[0][1]
        #: Whether each value, in one pass through the format, is an integer.
        self.integers = [letter == "I" for letter, *_ in self._steps if letter not in "XT/"]
        if all(letter in "XT/" for letter, *_ in self._steps[self._again :]):
            raise ValueError("it ends without a number")

    def slots(self) -> Iterator[Slot]:
        """Without end."""
        line, at, steps = 0, 0, self._steps
        while True:
            for letter, width, decimals in steps:
                if letter not in "XT/":
                    yield Slot(line, at, at + width, None if letter == "I" else decimals)
                line += letter == "/"
                at = 0 if letter == "/" else width - 1 if letter == "T" else at + width
            line, at, steps = line + 1, 0, self._steps[self._again :]
