"""The one rule by which labelled values are matched with the rows or the columns of a table.

Values are matched by label if both sides have labels, and else by position. Labels that are just
0, 1, 2... count where they give a complete match, and else give way to positions. Where such a
default index leaves the match in doubt, there is a warning.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TypeAlias

from .._base.errors import InputError, listing, quote, warn
from .._base.types import Labels
from .labels import Part, comparable, is_default, is_numbering, may_count_from_zero, same

#: An index that puts some values in the order of a table.
Order: TypeAlias = slice | list[int]

_AS_GIVEN = slice(None)
_REMEDIES = (
    "to match by label, make the labels the index of both with set_index, or put these in the "
    "other's order with .loc; to match by position, pass an array"
)


def quoted(items: Sequence[Hashable]) -> str:
    return listing(map(quote, items), len(items))


def positions_of(wanted: Labels, keys: Labels, labels: Labels, noun: str) -> list[int]:
    """Where each wanted key is among the `keys` of some `labels`. All must be present."""
    last = {key: k for k, key in enumerate(keys)}
    if len(last) < len(keys):
        repeated = {key for k, key in enumerate(keys) if last[key] != k}
        if unclear := [labels[last[key]] for key in dict.fromkeys(wanted) if key in repeated]:
            raise InputError(
                f"more than one {noun} is labelled {quoted(unclear)}; make the labels unique"
            )
    return [last[key] for key in wanted]


def _absent(labels: Labels, keys: Labels, others: Labels) -> list[Hashable]:
    known = set(others)
    return [label for label, key in zip(labels, keys, strict=True) if key not in known]


def shared_count(first: Labels | None, second: Labels | None) -> int:
    """How many labels two sets have in common."""
    if first is None or second is None:
        return 0
    own, theirs, _ = comparable(first, second)
    return len(set(own).intersection(theirs))


def in_another_order(first: Labels | None, second: Labels | None) -> bool:
    """Whether a match by position would contradict the labels that two sets share."""
    if first is None or second is None or same(*comparable(first, second)[:2]):
        return False
    shared = shared_count(first, second)
    if is_default(first) or is_default(second):
        return shared == len(first) == len(second)
    own, theirs, _ = comparable(first, second)
    common = set(own).intersection(theirs)
    return any(a != b and (a in common or b in common) for a, b in zip(own, theirs, strict=False))


def _mostly_among(labels: Labels | None, others: Labels | None) -> bool:
    if labels is None or others is None or is_numbering(labels) or is_numbering(others):
        return False
    return 2 * shared_count(labels, others) > len(labels)


class Matcher:
    """The rows or the columns of a table, with which one thing after another is matched.

    If they have no labels, or only a default index, the first values that have labels lend theirs,
    so that later ones are matched with those.
    """

    def __init__(
        self,
        labels: Labels | None,
        count: int,
        noun: str = "row",
        *,
        owner: str = "the table",
        across: Labels | None = None,
        lent: Labels | None = None,
    ) -> None:
        """`across` has the labels of the table's other side, to tell that it is transposed."""
        #: If they are a part of the data, values for the whole of those will do too.
        self._whole: tuple[Part, Matcher] | None = None
        if type(labels) is Part:
            of_whole = range(labels.whole) if labels.source == "default" else None
            self._whole = labels, Matcher(of_whole, labels.whole, noun, owner=owner)
            labels = None if labels.source == "none" else labels
        self.labels = labels or lent
        self.lent = lent
        self.count = count
        self._noun, self._owner, self._across = noun, owner, across
        self._last: tuple[Labels, Order] | None = None

    def order(self, given: Labels | None, size: int, what: str) -> Order:
        """For `size` values, of which some may be spare."""
        if self._whole is not None and size == self._whole[0].whole != self.count:
            part, whole = self._whole
            if part.source != "labels" or given is None or is_default(given):
                order = whole.order(given, size, what)
                chosen: list[int] = part.positions.tolist()
                return chosen if isinstance(order, slice) else [order[k] for k in chosen]
        if given is None or self.labels is None:
            self._require_size(size, what, given)
            self.labels = self.labels or given
            return _AS_GIVEN
        if self._last is None or not same(self._last[0], given):
            self._last = given, self._match(self.labels, given, what)
        return self._last[1]

    def order_if_known(self, given: Labels | None, what: str) -> Order:
        """For as many values as the table has, whose labels count only if they are the table's."""
        shared = shared_count(self.labels, given)
        if given is not None and shared == self.count:
            return self.order(given, len(given), what)
        if in_another_order(self.labels, given):
            warn(
                f"{what} has only {shared:,} of the {self.count:,} labels of the {self._noun}s, "
                f"and was matched by position; {_REMEDIES}"
            )
        return _AS_GIVEN

    def exact_order(
        self, given: Labels | None, size: int, across: Labels | None
    ) -> list[int] | None:
        """For a new table, which needs each of these labels and no other. `across` is its own.

        None is for a table that is in order already.
        """
        noun, labels = self._noun, self.labels
        if labels is None or given is None:
            if size != self.count:
                raise InputError(
                    f"the new table has {size} {noun}s, but needs {self._owner}'s {self.count}; "
                    "check that it is the right way round, and has those outside a subset too"
                )
            return None
        if same(labels, given):
            return None
        own, theirs, _ = comparable(labels, given)
        if unknown := _absent(given, theirs, own):
            remedy = "drop or rename it"
            if _mostly_among(labels, across):
                remedy = "the new table has those labels on its other side, so transpose it"
            elif is_default(given) or is_default(labels):
                remedy = f"one of the two has only a default index; {_REMEDIES}"
            raise InputError(f"{self._owner} has no {noun} labelled {quoted(unknown)}; {remedy}")
        if missing := _absent(labels, own, theirs):
            raise InputError(
                f"the new table lacks {self._owner}'s {noun} {quoted(missing)}; add it, with "
                "zeros if nothing was counted"
            )
        return self._by_label(labels, given, (own, theirs), "the new table")

    def _match(self, labels: Labels, given: Labels, what: str) -> Order:
        if same(labels, given):
            return _AS_GIVEN
        own, theirs, as_text = comparable(labels, given)
        absent, default = _absent(labels, own, theirs), is_default(labels) or is_default(given)
        if not absent and not (as_text and default):
            return self._by_label(labels, given, (own, theirs), what)
        if not (is_numbering(labels) or is_numbering(given)):
            raise InputError(
                f"{what} has no {self._noun} labelled {quoted(absent)} (its labels start with "
                f"{quoted(given[:3])}); "
                + (
                    self._transposing(given)
                    or f"add the {self._noun}, or pass arrays to match by position"
                )
            )
        if self.lent is not None and shared_count(self.lent, given) == self.count:
            return Matcher(self.lent, self.count, self._noun).order(given, len(given), what)
        self._require_size(len(given), what, given)
        if (absent and not default) or (not absent and not same(own, theirs)):
            warn(
                f"the {self._noun}s of {what} (labelled {quoted(given[:3])}...) were matched with "
                f"those of {self._owner} ({quoted(labels[:3])}...) by position, as one index is "
                f"just 0, 1, 2; {_REMEDIES}"
            )
        if self.lent is None and not is_numbering(given):
            self.lent = given
        return _AS_GIVEN

    def _by_label(
        self, labels: Labels, given: Labels, keys: tuple[Labels, Labels], what: str
    ) -> list[int]:
        noun, (own, theirs) = self._noun, keys
        if same(own, theirs):
            return list(range(len(own)))
        positions_of(own, own, labels, f"{noun} of {self._owner}")
        order = positions_of(own, theirs, given, f"{noun} of {what}")
        # A part of a default index is safe, unless it could be a numbering from 1.
        from_one = not {0, "0"}.intersection(own) and may_count_from_zero(given)
        if from_one or is_default(labels) or (is_default(given) and len(given) == len(labels)):
            moved = next((k for k, place in enumerate(order) if place != k), None)
            effect = (
                f"the last {len(given) - len(labels):,} of its {len(given):,} were left out"
                if moved is None
                else f"{noun} {quote(labels[moved])} got the values at position {order[moved]}"
            )
            warn(
                f"{what} was matched with {self._owner} by label, but "
                f"{self._owner if is_default(labels) else 'it'} seems to have only a default "
                f"index (0, 1, 2...), so {effect}; {_REMEDIES}"
            )
        return order

    def _transposing(self, given: Labels | None) -> str | None:
        if _mostly_among(self._across, given):
            return f"these are the labels of the other side of {self._owner}, so transpose it"
        return None

    def _require_size(self, size: int, what: str, given: Labels | None) -> None:
        if size != self.count:
            remedy = self._transposing(given) or (
                "it needs a value for each, so check that the table is the right way round"
            )
            others = "" if self._whole is None else f" of {self._whole[0].whole}"
            raise InputError(
                f"{what} has {size} {self._noun}s, but {self._owner} has {self.count}{others}; "
                f"{remedy}"
            )
