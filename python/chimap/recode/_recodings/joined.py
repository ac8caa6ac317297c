"""Tables side by side, and the recoding that is several others side by side."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

import numpy as np
from scipy import sparse

from ..._base.errors import InputError
from ..._base.types import TableLike
from ..._inputs.labels import is_numbering
from ..._inputs.matching import Matcher, shared_count
from ..._inputs.sparse import is_sparse
from ..._inputs.table import Table, is_signed, with_signed

Recoding: TypeAlias = Callable[[Any], Table]
_Value = TypeVar("_Value")


def _distinct(names: Sequence[Sequence[Hashable]]) -> list[Hashable]:
    """The names of several tables in a row, as (position, name) where two tables share one."""
    owners = Counter(name for own in names for name in set(own))
    return [(k, name) if owners[name] > 1 else name for k, own in enumerate(names) for name in own]


def merged(parts: Sequence[Mapping[Hashable, _Value]]) -> dict[Hashable, _Value]:
    """What was learned for several tables, under names that tell the tables apart."""
    names = _distinct([list(part) for part in parts])
    return dict(zip(names, (value for part in parts for value in part.values()), strict=True))


def side_by_side(tables: Sequence[TableLike]) -> Table:
    parts = [Table(table) for table in tables]
    labelled = [part.row_labels for part in parts if part.row_labels]
    # The first labels that say something, unless they only reorder the first table's numbers.
    first_rows, count = parts[0].row_labels, len(parts[0])
    rows = next((own for own in labelled if not is_numbering(own)), next(iter(labelled), None))
    if rows is not None and shared_count(first_rows, rows) == count:
        rows = first_rows
    matcher = Matcher(rows, count, owner="the joined table")
    blocks = []
    names: list[Sequence[Hashable]] = []
    for k, part in enumerate(parts):
        if len(part) != len(parts[0]):
            raise InputError(
                f"table {k} has {len(part)} rows, but table 0 has {len(parts[0])}; they "
                "must be the same rows"
            )
        blocks.append(part.values[matcher.order(part.row_labels, count, f"table {k}")])
        first = sum(map(len, names))
        names.append(part.column_labels or range(first, first + part.shape[1]))
    labels = _distinct(names)

    if any(map(is_sparse, blocks)):
        joined = Table(
            sparse.hstack([sparse.csr_array(block) for block in blocks], format="csr"), rows, labels
        )
    else:
        joined = Table(np.hstack(blocks), rows, labels)
    # A user's own negative cells must still be allowed by name.
    own = (part.values for part in parts if not is_signed(part) and min(part.shape))
    signed = any(map(is_signed, parts)) and not any(values.min() < 0 for values in own)
    return with_signed(joined, signed)


@dataclass(frozen=True)
class Joined:
    #: In postfix order, so that deep nesting needs no recursion: a recoding makes a table, and a
    #: number n joins the last n tables.
    steps: tuple[Recoding | int, ...]

    @classmethod
    def of(cls, parts: Sequence[Recoding]) -> Joined:
        return cls((*(step for part in parts for step in steps_of(part)), len(parts)))

    def __call__(self, data: Any) -> Table:
        table: Table = evaluate(self.steps, lambda recoding: recoding(data), side_by_side)
        return table


def steps_of(recoding: Recoding) -> tuple[Recoding | int, ...]:
    return recoding.steps if isinstance(recoding, Joined) else (recoding,)


def evaluate(
    steps: Sequence[Recoding | int],
    value_of: Callable[[Any], _Value],
    join: Callable[[list[_Value]], _Value],
) -> _Value:
    """The value of each recoding, joined as the steps say."""
    stack: list[_Value] = []
    for step in steps:
        if isinstance(step, int):
            stack[-step:] = [join(stack[-step:])]
        else:
            stack.append(value_of(step))
    return stack[0]
