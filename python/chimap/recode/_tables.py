"""Tables from other tables."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
from scipy import sparse

from .._base.errors import InputError, place, quote
from .._base.types import TableLike
from .._inputs.arrays import unmasked
from .._inputs.labels import is_numbering
from .._inputs.matching import Matcher, shared_count
from .._inputs.series import is_series
from .._inputs.sparse import is_sparse
from .._inputs.table import Table, take_apart
from ._recoded import Recoded


def _square(condensed: Any) -> Any:
    from scipy.spatial.distance import squareform

    values = Table([unmasked(condensed)]).values[0]
    count = (1 + math.isqrt(1 + 8 * len(values))) // 2
    if count * (count - 1) // 2 != len(values):
        raise InputError(
            f"{len(values)} distances are not one for each pair of some points; check them"
        )
    return squareform(values)


def similarity(distances: Any, ceiling: float = 1.0) -> Table:
    """The square table of ``ceiling - distance``, whose CA maps the distances.

    Parameters
    ----------
    distances : array or table
        Condensed or square, as from `chimap.distances`.
    ceiling : float
        At least the largest distance.

    Examples
    --------
    >>> chimap.recode.similarity([0.25]).values
    array([[1.  , 0.75],
           [0.75, 1.  ]])
    """
    if not isinstance(ceiling, Real) or not 0 < float(ceiling) < math.inf:
        raise InputError(f"ceiling must be a positive number; got {quote(ceiling)}")
    listed = isinstance(distances, (list, tuple)) and not any(map(np.iterable, distances))
    if listed or is_series(distances) or getattr(distances, "ndim", 2) == 1:
        distances = _square(distances)
    table = Table(*take_apart(distances, review=False))
    values = np.asarray(table)
    if values.shape[0] != values.shape[1]:
        raise InputError(f"distances must be condensed or square; got the shape {values.shape}")
    if len(bad := np.argwhere(~((values >= 0) & (values <= ceiling)))):
        row, column = bad[0].tolist()
        remedy = (
            "raise the ceiling"
            if values[row, column] > ceiling
            else "correct it, or drop the point"
        )
        raise InputError(
            f"{place(row, column, table.row_labels, table.column_labels)}: the distance "
            f"{values[row, column]:g} is outside 0 to the ceiling of {float(ceiling):g}; {remedy}"
        )
    return Table(ceiling - values, table.row_labels, table.column_labels)


def _distinct(names: Sequence[Sequence[Hashable]]) -> list[Hashable]:
    """The names of several tables in a row, as (position, name) where two tables share one."""
    owners = Counter(name for own in names for name in set(own))
    return [(k, name) if owners[name] > 1 else name for k, own in enumerate(names) for name in own]


def _join_new(codes: list[Callable[[Any], Table]], data: Any) -> Table:
    return join(*(code(data) for code in codes))


def join(*tables: TableLike) -> Table:
    """Tables side by side, so that mixed data is one analysis. It is sparse if any of them is.

    Rows are matched by label where they have labels. If every table is `Recoded`, so is the
    result. Each table weighs in the analysis by its grand total. A column label that two tables
    share becomes ``(position of the table, label)``.

    Examples
    --------
    >>> data = {"pet": ["dog", "cat", "dog"], "age": [20, 30, 60]}
    >>> pets = chimap.recode.indicator({"pet": data["pet"]})
    >>> chimap.recode.join(pets, chimap.recode.fuzzy({"age": data["age"]})).apply(data).shape
    (3, 5)
    """
    if not tables:
        raise InputError("join needs at least one table")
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
    own = (part.values for part in parts if not part._signed and min(part.shape))
    joined._signed = any(part._signed for part in parts) and not any(
        values.min() < 0 for values in own
    )
    if not all(isinstance(table, Recoded) for table in tables):
        return joined
    keys = _distinct([list(table.learned) for table in tables])
    learned = dict(
        zip(keys, (value for table in tables for value in table.learned.values()), strict=True)
    )
    return Recoded(joined, learned, partial(_join_new, [table._code for table in tables]))
