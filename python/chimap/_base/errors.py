"""Exceptions and warnings, and the way they name a place in a table."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Hashable, Iterable, Sequence
from itertools import islice
from types import FrameType

_MOST_NAMED, _MOST_COMPARED = 12, 100_000


class InputError(ValueError):
    """The input cannot be analysed. The message gives the place, the cause and a remedy.

    It is also raised for a result that cannot fit in memory.
    """

    #: From the core: the message without its place, the row and the column; -1 is no position.
    _parts: tuple[str, int, int] = ("", -1, -1)


class ConvergenceError(RuntimeError):
    """A solver did not reach its accuracy, and returned nothing rather than a poor answer."""


class ChimapWarning(UserWarning):
    """The analysis ran, but something about the table affects how to read it."""


def placed_error(message: str, complaint: str, row: int, column: int) -> InputError:
    """For the core, whose errors keep their place apart, so that it can be named by label."""
    error = InputError(message)
    error._parts = complaint, row, column  # noqa: SLF001
    return error


def parts_of(error: InputError) -> tuple[str, int, int]:
    return error._parts  # noqa: SLF001


def quote(value: object) -> str:
    """A user's value in a message: on one line, and not too long."""
    text = " ".join(repr(value).splitlines())
    return text if len(text) <= 80 else f"{text[:77]}..."


def listing(names: Iterable[str], count: int) -> str:
    """The first few of `count` names."""
    shown = ", ".join(islice(names, _MOST_NAMED))
    return shown if count <= _MOST_NAMED else f"{shown} and {count - _MOST_NAMED} more"


def did_you_mean(name: object, known: Iterable[Hashable]) -> str | None:
    from difflib import get_close_matches

    texts = {str(own).casefold(): own for own in islice(known, _MOST_COMPARED)}
    close = get_close_matches(str(name).casefold(), texts, 1)
    return f"did you mean {quote(texts[close[0]])}?" if close else None


def name_points(noun: str, positions: Sequence[int], labels: Sequence[Hashable] | None) -> str:
    """Such as "row 3" or "columns 'a', 'b'"."""
    names = (str(k) if labels is None else quote(labels[k]) for k in positions)
    return f"{noun}{'s' * (len(positions) > 1)} {listing(names, len(positions))}"


def place(
    row: int,
    column: int,
    row_labels: Sequence[Hashable] | None = None,
    column_labels: Sequence[Hashable] | None = None,
) -> str:
    """Such as "row 'S4', column 2". A negative position is left out."""
    sides = ("row", row, row_labels), ("column", column, column_labels)
    return ", ".join(name_points(noun, [k], labels) for noun, k, labels in sides if k >= 0)


def add_labels(
    error: InputError,
    row_labels: Sequence[Hashable] | None,
    column_labels: Sequence[Hashable] | None,
) -> None:
    """Rewrites an error from the core, which knows only positions, to name its place by label."""
    complaint, row, column = parts_of(error)
    if max(row, column) >= 0:
        error.args = (f"{place(row, column, row_labels, column_labels)}: {complaint}",)


class labelled_errors:
    """A context manager for `add_labels`. One made from a generator would slow a small call."""

    def __init__(
        self, row_labels: Sequence[Hashable] | None, column_labels: Sequence[Hashable] | None
    ) -> None:
        self._labels = row_labels, column_labels

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, InputError):
            add_labels(error, *self._labels)


def warn(message: str) -> None:
    """Issue a `ChimapWarning` from the nearest caller outside the package."""
    level = 1
    frame: FrameType | None = inspect.currentframe()
    while (
        frame is not None and str(frame.f_globals.get("__package__")).partition(".")[0] == "chimap"
    ):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, ChimapWarning, stacklevel=level)
