"""Labels: taking them from other libraries, checking them, and making them comparable."""

from __future__ import annotations

import datetime
import re
import sys
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from .._base.errors import InputError, quote
from .._base.types import Labels, LabelTuple

_EPOCH = datetime.datetime(1970, 1, 1)
_MICROSECOND = datetime.timedelta(microseconds=1)
#: What libraries call an index that had no name.
_NO_NAME = re.compile(r"index|dim_\d|level_0|Unnamed: 0|")
_REMEMBERED, _MOST_REMEMBERED_BYTES = 4, 1 << 16
#: Arrow's arrays, which never change, each with its labels. The latest is first.
_recent_texts: list[tuple[Any, LabelTuple]] = []


class Chosen(tuple[Hashable, ...]):
    """Labels that came under a name, so that a 0 among them is not a row's number."""


class Part(Chosen):
    """The labels of some of the rows, or columns, of data that can still be matched as a whole."""

    positions: Any
    whole: int
    #: Of the whole: "labels", a "default" index or "none". Without labels, these are the positions.
    source: str


SOURCES = ("labels", "default", "none")


def as_part(labels: Iterable[Hashable], positions: Any, whole: int, source: str) -> Part:
    part = Part(labels)
    part.positions, part.whole, part.source = positions, whole, source
    return part


def part_of(labels: Labels | None, count: int, positions: Any) -> Part:
    """`positions` is an array of some among `count`."""
    chosen = map((labels or range(count)).__getitem__, positions.tolist())
    if isinstance(labels, Part):
        return as_part(chosen, labels.positions[positions], labels.whole, labels.source)
    source = "none" if labels is None else "default" if is_default(labels) else "labels"
    return as_part(chosen, positions, count, source)


def plain(items: Any) -> LabelTuple:
    """The items as a tuple, with NumPy's scalars as Python's."""
    if type(items) is Chosen:
        return items
    if isinstance(items, np.ndarray) and items.dtype.kind in "mM":
        return tuple(items)  # As Python's, fine times would become bare integers.
    if isinstance(items, range):
        return tuple(items)
    if hasattr(items, "tolist"):
        return tuple(items.tolist())
    if hasattr(items, "to_pylist"):
        return tuple(items.to_pylist())
    if hasattr(items, "coords"):
        return plain(np.asarray(items))
    scalars = (np.number, np.str_, np.bool_)
    return tuple(
        item.item() if isinstance(item, scalars) and not isinstance(item, np.timedelta64) else item
        for item in items
    )


def same(a: Labels, b: Labels) -> bool:
    if a is b or len(a) != len(b):
        return a is b
    try:
        return a == b if type(a) is type(b) else tuple(a) == tuple(b)
    except (TypeError, ValueError):  # pandas' NA is neither equal nor unequal.
        return False


def is_numbering(labels: Labels) -> bool:
    """Whether they are 0, 1, 2..."""
    return len(labels) > 0 and same(labels[:1], (0,)) and (same(labels, range(len(labels))))


def is_default(labels: Labels) -> bool:
    """Whether they are the numbering that a frame gets when nobody has labelled it."""
    return not isinstance(labels, Chosen) and is_numbering(labels)


def may_count_from_zero(labels: Labels) -> bool:
    """Whether they may be a default index that was sorted, filtered or written to a file."""
    if isinstance(labels, Chosen) or not (0 in (keys := set(map(key_of, labels))) or "0" in keys):
        return False
    return all(type(key) is int or (isinstance(key, str) and key.isdecimal()) for key in keys)


def under_name(labels: Labels, name: Hashable) -> Labels:
    if name is None or _NO_NAME.fullmatch(str(name)) or not str(*labels[:1]).isdecimal():
        return labels
    return Chosen(labels)


def chosen_numbering(count: int) -> LabelTuple:
    """The labels 0, 1, 2..., as from an index with a name."""
    return Chosen(range(count))


def arrow_text(items: Any) -> Any:
    """The Arrow array behind an index, a series or an array of pandas' text types; else None."""
    dtype = items.dtype
    if isinstance(dtype, sys.modules["pandas"].StringDtype) and dtype.storage != "python":
        return getattr(items, "array", items).__arrow_array__()
    return None


def items_of_index(index: Any) -> LabelTuple:
    """`plain`, for a pandas index.

    Frames in a loop share their labels, which in Arrow are quicker to compare than to convert.
    """
    if (texts := arrow_text(index)) is None or texts.null_count:
        return tuple(index.tolist())
    for known, labels in _recent_texts:
        if texts is known or texts.equals(known):
            return labels
    labels = tuple(texts.to_numpy().tolist())
    if texts.get_total_buffer_size() <= _MOST_REMEMBERED_BYTES:
        _recent_texts[:] = (texts, labels), *_recent_texts[: _REMEMBERED - 1]
    return labels


def of_index(index: Any) -> Labels:
    """The labels of a pandas index."""
    labels: Labels = (
        range(index.start, index.stop, index.step)
        if hasattr(index, "step")
        else items_of_index(index)
    )
    return labels if (name := index.name) is None else under_name(labels, name)


def hashable_items(items: object, name: str, expected: str) -> LabelTuple:
    try:
        if isinstance(items, (str, bytes)):
            raise TypeError
        labels = plain(items)
        hash(labels)
    except TypeError:
        raise InputError(f"{name} must be a list of {expected}; got {quote(items)}") from None
    return labels


def checked_labels(labels: Iterable[Hashable] | None, count: int, noun: str) -> LabelTuple | None:
    if labels is None:
        return None
    labels = hashable_items(labels, f"{noun}_labels", "hashable labels, such as strings")
    if len(labels) != count:
        raise InputError(f"{noun}_labels has {len(labels)} labels, but there are {count} {noun}s")
    return labels


def is_missing(cell: Any) -> bool:
    """Whether it is one of the many ways to say that there is no value."""
    if isinstance(cell, (float, np.floating, np.datetime64, np.timedelta64)):
        return bool(cell != cell)
    if (decimal := sys.modules.get("decimal")) and isinstance(cell, decimal.Decimal):
        return bool(cell.is_nan())
    pandas, masks = sys.modules.get("pandas"), sys.modules.get("numpy.ma")
    return (
        cell is None
        or (pandas is not None and (cell is pandas.NA or cell is pandas.NaT))
        or (masks is not None and cell is masks.masked)
    )


def _nanoseconds(time: Any) -> int:
    if isinstance(time, (np.datetime64, np.timedelta64)):
        fine = np.datetime_data(time.dtype)[0] in ("ns", "ps", "fs", "as")
        count = time.astype(f"{time.dtype.kind}8[{'ns' if fine else 'us'}]").astype(np.int64)
        return int(count) * (1 if fine else 1000)
    if hasattr(time, "asm8"):  # Of pandas; in UTC if it has a zone.
        return _nanoseconds(time.asm8)
    if isinstance(time, datetime.datetime):
        time = time.replace(tzinfo=None) - _EPOCH - (time.utcoffset() or datetime.timedelta())
    elif isinstance(time, datetime.date):
        time = time - _EPOCH.date()
    return int(1000 * (time // _MICROSECOND))


def key_of(label: Any) -> Hashable:
    """Equal for labels that mean the same: two missing ones, or one time in two types."""
    if type(label) in (str, int):
        return label  # type: ignore[no-any-return]
    if isinstance(label, tuple):
        return tuple(map(key_of, label))
    if is_missing(label):
        return None
    if isinstance(label, (datetime.date, np.datetime64)):
        return datetime.datetime, _nanoseconds(label)
    if isinstance(label, (datetime.timedelta, np.timedelta64)):
        return datetime.timedelta, _nanoseconds(label)
    if not isinstance(label, Hashable):
        raise InputError(f"{quote(label)} cannot be a label; use text, numbers, dates or tuples")
    return label


def comparable(first: Labels, second: Labels) -> tuple[Labels, Labels, bool]:
    """The keys of two sets of labels, and whether the whole numbers of one were made text.

    A file's labels are text, where a frame that was read from the same file has numbers.
    """
    sides, kinds = [], []
    for labels in (first, second):
        types = {int} if isinstance(labels, range) else set(map(type, labels)) - {type(None)}
        if not types <= {str, int}:
            labels = tuple(map(key_of, labels))
            types = set(map(type, labels)) - {type(None)}
        sides.append(labels)
        kinds.append(types)
    if as_text := {str} in kinds and {int} in kinds:
        sides = [tuple(key if key is None else str(key) for key in keys) for keys in sides]
    return sides[0], sides[1], as_text
