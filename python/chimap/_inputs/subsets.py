"""The positions that labels, positions, a boolean mask or a slice stand for."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

from .._base.errors import InputError, quote, warn
from .._base.options import is_integer
from .._base.types import Labels, Subset
from .labels import hashable_items, is_missing, key_of
from .matching import Matcher, positions_of, quoted
from .series import own_labels


class Positional(list[int]):
    """A subset that is known to hold positions."""


def _of_mask(mask: Any, items: Any, side: Matcher, noun: str, name: str) -> list[int]:
    if len(items) != side.count:
        raise InputError(f"{name} has {len(items)} booleans, but there are {side.count} {noun}s")
    if gaps := [k for k, item in enumerate(items) if not isinstance(item, bool)]:
        raise InputError(f"{name} is missing or masked at position {quoted(gaps)}; fill it in")
    order = side.order_if_known(own_labels(mask), name)
    ordered = items[order] if isinstance(order, slice) else map(items.__getitem__, order)
    return [k for k, chosen in enumerate(ordered) if chosen]


def resolve_subset(
    subset: Iterable[Hashable] | slice, labels: Labels | None, count: int, noun: str, name: str
) -> list[int]:
    """The positions that a subset stands for. Integers are labels if the table has such labels."""
    if isinstance(subset, Positional):
        return subset
    if isinstance(subset, slice):
        ends = subset.start, subset.stop, subset.step
        if not all(end is None or is_integer(end) for end in ends):
            raise InputError(f"a slice in {name} takes positions; give labels as a list")
        if subset.step == 0:
            raise InputError(f"the step of a slice in {name} cannot be 0; got {quote(subset)}")
        return list(range(count)[subset])
    items: Any = hashable_items(subset, name, "labels, positions or booleans")
    if any(isinstance(item, bool) for item in items) and all(
        isinstance(item, bool) or is_missing(item) for item in items
    ):
        return _of_mask(subset, items, Matcher(labels, count, noun), noun, name)

    keys, wanted = tuple(map(key_of, labels or ())), tuple(map(key_of, items))
    known = set(keys)
    unknown = [item for item, key in zip(items, wanted, strict=True) if key not in known]
    if labels is not None and not unknown:
        return positions_of(wanted, keys, labels, noun)
    if len(unknown) == len(items) and all(map(is_integer, items)):
        if outside := [k for k in items if not -count <= k < count]:
            raise InputError(
                f"{name} asks for {noun} {quoted(outside)}, but the table has {count} {noun}s, "
                "counted from 0"
            )
        return [k % count for k in items]
    hint = "check the spelling, and do not mix labels with positions"
    raise InputError(
        f"{name}: no {noun} is labelled {quoted(unknown)}; "
        f"{'the table has no labels, so give positions' if labels is None else hint}"
    )


def of_xarray(subset: Subset, labels: Labels | None, noun: str) -> Subset:
    """Integers are an xarray's positions, as in its own indexing."""
    if subset is None or labels is None or isinstance(subset, slice):
        return subset
    name, count = f"subset_{noun}s", len(labels)
    items: Any = hashable_items(subset, name, "labels, positions or booleans")
    if not all(is_integer(item) and -count <= item < count for item in items):
        return subset if own_labels(subset) is not None else items
    if set(items) <= set(labels) and any(labels[k] != k for k in items):
        warn(
            f"the integers in {name} were taken as positions in the xarray, though they are also "
            "its labels; for labels, pass chimap.Table(array), and for positions, a boolean mask"
        )
    return Positional(k % count for k in items)
