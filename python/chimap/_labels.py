"""Labels: checking them, selecting by them and matching two sets of them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from ._errors import InputError, listing, quote
from ._options import is_integer
from ._types import Labels, LabelTuple


def plain(items: Any) -> LabelTuple:
    """The items as a tuple, with NumPy's scalars as Python's."""
    if isinstance(items, np.ndarray) and items.dtype.kind in "mM":
        return tuple(items)  # As Python's, fine times would become bare integers.
    if isinstance(items, range):
        return tuple(items)
    if hasattr(items, "tolist"):
        return tuple(items.tolist())
    scalars = (np.number, np.str_, np.bool_)
    return tuple(
        item.item() if isinstance(item, scalars) and not isinstance(item, np.timedelta64) else item
        for item in items
    )


def of_index(index: Any) -> Labels:
    """The labels of a pandas index."""
    return range(index.start, index.stop, index.step) if hasattr(index, "step") else plain(index)


def _hashable_items(items: object, name: str, expected: str) -> LabelTuple:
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
    labels = _hashable_items(labels, f"{noun}_labels", "hashable labels, such as strings")
    if len(labels) != count:
        raise InputError(f"{noun}_labels has {len(labels)} labels, but there are {count} {noun}s")
    return labels


def _quoted(items: Sequence[Hashable]) -> str:
    return listing(map(quote, items), len(items))


def _positions_of(wanted: Sequence[Hashable], labels: Labels, noun: str) -> list[int]:
    """Where each wanted label is. All must be present."""
    last = {label: k for k, label in enumerate(labels)}
    if len(last) < len(labels):
        repeated = {label for k, label in enumerate(labels) if last[label] != k}
        if unclear := [label for label in dict.fromkeys(wanted) if label in repeated]:
            raise InputError(
                f"more than one {noun} is labelled {_quoted(unclear)}; make the labels unique"
            )
    return [last[label] for label in wanted]


def resolve_subset(
    subset: Iterable[Hashable] | slice, labels: Labels | None, count: int, noun: str, name: str
) -> list[int]:
    """The positions that a subset stands for. Integers are labels if the table has such labels."""
    if isinstance(subset, slice):
        if not all(end is None or is_integer(end) for end in (subset.start, subset.stop)):
            raise InputError(f"a slice in {name} takes positions; give labels as a list")
        return list(range(count)[subset])
    items: Any = _hashable_items(subset, name, "labels, positions or booleans")
    if items and all(isinstance(item, bool) for item in items):
        if len(items) != count:
            raise InputError(f"{name} has {len(items)} booleans, but there are {count} {noun}s")
        return [k for k, chosen in enumerate(items) if chosen]

    known = set(labels or ())
    unknown = [item for item in items if item not in known]
    if labels is not None and not unknown:
        return _positions_of(items, labels, noun)
    if len(unknown) == len(items) and all(map(is_integer, items)):
        if outside := [k for k in items if not -count <= k < count]:
            raise InputError(
                f"{name} asks for {noun} {_quoted(outside)}, but the table has {count} {noun}s, "
                "counted from 0"
            )
        return [k % count for k in items]
    hint = "check the spelling, and do not mix labels with positions"
    raise InputError(
        f"{name}: no {noun} is labelled {_quoted(unknown)}; "
        f"{'the table has no labels, so give positions' if labels is None else hint}"
    )


def _same(a: Labels, b: Labels) -> bool:
    return a is b or (a == b if type(a) is type(b) else tuple(a) == tuple(b))


def match_rows(
    table: Labels | None, given: Labels | None, sizes: tuple[int, int], what: str
) -> Any:
    """An index that puts the rows of a variable in the order of a table's; it may have more.

    Labels that are just 0, 1, 2... count as labels where they match, and else as none.
    """
    if table is not None and given is not None and not _same(table, given):
        # A file's labels are text, where a frame that was read from the same file has numbers.
        counted = any(_same(labels, range(len(labels))) for labels in (table, given))
        kinds = [set(map(type, labels)) for labels in (table, given)]
        if not counted and {str} in kinds and {int} in kinds:
            table, given = tuple(map(str, table)), tuple(map(str, given))
        known = set(given)
        absent = [label for label in table if label not in known]
        if not absent:
            _positions_of(table, table, "row of the table")
            return _positions_of(table, given, f"row of {what}")
        if not counted:
            raise InputError(
                f"{what} has no row labelled {_quoted(absent)} (its labels start with "
                f"{_quoted(given[:3])}); add the row, or pass arrays to match by position"
            )
    if sizes[0] != sizes[1]:
        raise InputError(
            f"{what} has {sizes[1]} rows, but the table has {sizes[0]}; it needs a value for each, "
            "so check that the table has the sites as rows"
        )
    return slice(None)


def match_labels(fitted: Labels, given: Labels, noun: str) -> list[int]:
    """Where each of a fit's labels is among those of a new table."""
    if _same(fitted, given):
        return list(range(len(fitted)))
    in_fit, in_new = set(fitted), set(given)
    if unknown := [label for label in given if label not in in_fit]:
        raise InputError(
            f"the fitted table has no {noun} labelled {_quoted(unknown)}; drop or rename it"
        )
    if missing := [label for label in fitted if label not in in_new]:
        raise InputError(
            f"the new table lacks the fitted table's {noun} {_quoted(missing)}; add it, with "
            "zeros if nothing was counted"
        )
    _positions_of(given, fitted, noun)  # Refuses labels that the fit has twice.
    return _positions_of(fitted, given, noun)
