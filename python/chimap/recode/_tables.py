"""Tables from other tables."""

from __future__ import annotations

import math
from numbers import Real
from typing import Any

import numpy as np

from .. import _core
from .._base.errors import InputError, labelled_errors, place, quote
from .._base.options import real_number
from .._base.types import TableLike
from .._inputs.arrays import unmasked
from .._inputs.series import is_series
from .._inputs.table import Table, for_core, take_apart
from ._recoded import Recoded, recoding_of
from ._recodings.downweighting import Downweighting
from ._recodings.joined import Joined, merged, side_by_side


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
        What the distances are subtracted from. It must be at least the largest of them.

    Returns
    -------
    Table
        Dense and square, with the labels of the distances if they have any.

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


def downweight(table: TableLike, fraction: float = 5) -> Recoded:
    """Downweight the rare columns of a table, as in DECORANA; for `ca` and `cca` too.

    A column's effective frequency is Hill's N2, its squared total over its sum of squares. One
    below the largest over `fraction` is multiplied by its share of that limit.

    Parameters
    ----------
    table : table
        Sites by species, as counts, cover or biomass; dense or sparse.
    fraction : float
        At least 1. With 5, the columns below a fifth of the largest N2 are downweighted.

    Returns
    -------
    Recoded
        The table times its columns' weights, which ``learned`` has. A sparse table stays sparse.

    References
    ----------
    Hill (1979), the DECORANA manual.

    Examples
    --------
    >>> chimap.recode.downweight([[1, 4], [1, 0], [1, 0], [1, 0]], 2).learned
    {0: 1.0, 1: 0.5}
    """
    limit, given = real_number("fraction", fraction, 1), Table(table)
    labels = given.column_labels
    with labelled_errors(given.row_labels, labels):
        weights = _core.downweights(for_core(given.values), limit)
    recoding = Downweighting(labels or range(len(weights)), weights, labels is not None)
    return Recoded(recoding(given), recoding.learned, recoding)


def join(*tables: TableLike) -> Table:
    """Put tables side by side, so that mixed data is one analysis.

    Each table weighs in the analysis by its grand total.

    Parameters
    ----------
    *tables : table
        Tables of the same rows, which are matched by label where they have labels.

    Returns
    -------
    Table or Recoded
        It is `Recoded` if all the tables are, and sparse if any is. A column label that two tables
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
    joined = side_by_side(tables)
    if not all(isinstance(table, Recoded) for table in tables):
        return joined
    learned = merged([table.learned for table in tables])
    return Recoded(joined, learned, Joined.of([recoding_of(table) for table in tables]))
