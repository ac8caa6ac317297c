"""The recoders of numeric variables, and what each learns of a variable."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from typing import Any, Literal, TypeAlias

import numpy as np

from .._base.errors import InputError, quote
from .._base.options import flag, whole_number
from .._base.types import Floats
from .._inputs.alignment import read_variables
from .._inputs.arrays import small_array
from .._inputs.dense import require_dense_memory
from ._recoded import Recoded
from ._recodings.measurements import (
    Measurements,
    coded_blocks,
    column_means,
    labels_of,
    numeric_columns,
    remedy_for,
)

Missing: TypeAlias = Literal["raise", "average"]


def _recode(
    x: Any, missing: str, learn: Callable[[Hashable, Floats], Any], kind: str, **options: Any
) -> Recoded:
    """learn(name, the values that are present) gives what this `kind` needs of a variable."""
    variables = read_variables(x, "variable")
    columns = numeric_columns(variables, remedy_for(missing))
    names = [column.name for column in columns]
    for option, value in options.items():
        if isinstance(value, Mapping) and (unknown := [key for key in value if key not in names]):
            raise InputError(f"{option} names {quote(unknown[0])}, which is not a variable")
    learned = {}
    for column in columns:
        present = column.values[~np.isnan(column.values)]
        if len(present) == 0:
            raise InputError(f"variable {quote(column.name)} is missing in every row; leave it out")
        learned[column.name] = learn(column.name, present)
    labels = tuple(label for name, own in learned.items() for label in labels_of(kind, name, own))
    blocks = coded_blocks(kind, columns, learned)
    averages = column_means(columns, blocks) if missing == "average" else None
    recoding = Measurements(kind, learned, variables.named, labels, averages)
    return Recoded(recoding.table(columns, blocks), learned, recoding)


def _varying(name: Hashable, values: Floats) -> Floats:
    if values.min() == values.max():
        raise InputError(f"variable {quote(name)} is constant ({values[0]:g}); leave it out")
    return values


def double_ratings(
    x: Any, low: Any, high: Any, *, reverse: Any = False, missing: Missing = "raise"
) -> Recoded:
    """Double each rating into its distances from the two ends of its scale.

    Parameters
    ----------
    x : data frame, series, array or dict of columns
        A row for each respondent and a column for each rating.
    low, high : float, or dict by variable
        The ends of the scale.
    reverse : bool, or dict by variable
        Whether `low` means "most", as where 1 is "strongly agree".
    missing : {"raise", "average"}
        A missing value is refused, or gets the means of its variable's coded columns, which is
        neutral.

    Returns
    -------
    Recoded
        The columns ``A-`` and ``A+`` for each variable A. ``learned`` has each variable's (low,
        high, reverse).

    References
    ----------
    Greenacre, M. *Correspondence Analysis & Related Methods* (lectures).

    Examples
    --------
    >>> chimap.recode.double_ratings([[2, 5]], 1, 5, reverse=True).values
    array([[1., 3., 4., 0.]])
    """

    def learn(name: Hashable, _: Floats) -> tuple[float, float, bool]:
        given = [own.get(name) if isinstance(own, Mapping) else own for own in (low, high)]
        ends = _rising(f"the scale (low, high) of variable {quote(name)}", given, 2)
        backward = reverse.get(name, False) if isinstance(reverse, Mapping) else reverse
        return float(ends[0]), float(ends[1]), flag("reverse", backward)

    return _recode(x, missing, learn, "double_ratings", low=low, high=high, reverse=reverse)


def double_ranks(x: Any, *, missing: Missing = "raise") -> Recoded:
    """Double each measurement into the numbers of rows above and below it, with ties averaged.

    Parameters
    ----------
    x : data frame, series, array or dict of columns
        A row for each case and a column for each numeric variable.
    missing : {"raise", "average"}
        A missing value is refused, or gets the means of its variable's coded columns, which is
        neutral.

    Returns
    -------
    Recoded
        The columns ``A-`` and ``A+`` for each variable A. ``learned`` has each variable's sorted
        values; a new value between two of them takes the rank halfway.

    References
    ----------
    Greenacre, M. *Correspondence Analysis & Related Methods* (lectures).

    Examples
    --------
    >>> chimap.recode.double_ranks([3.2, 9.0, 3.2]).values
    array([[1.5, 0.5],
           [0. , 2. ],
           [1.5, 0.5]])
    """
    return _recode(x, missing, lambda name, values: np.sort(_varying(name, values)), "double_ranks")


def double_standardized(x: Any, *, missing: Missing = "raise") -> Recoded:
    """Double each measurement into (1 - z) / 2 and (1 + z) / 2, where z is its standard score.

    It uses the sample standard deviation. Cells can be negative, and `chimap.ca` takes them as they
    are.

    Parameters
    ----------
    x : data frame, series, array or dict of columns
        A row for each case and a column for each numeric variable.
    missing : {"raise", "average"}
        A missing value is refused, or gets the means of its variable's coded columns, which is
        neutral.

    Returns
    -------
    Recoded
        The columns ``A-`` and ``A+`` for each variable A. ``learned`` has each variable's (mean,
        standard deviation).

    References
    ----------
    Greenacre, M. *Correspondence Analysis & Related Methods* (lectures).

    Examples
    --------
    >>> chimap.recode.double_standardized([1, 2, 3]).values
    array([[1. , 0. ],
           [0.5, 0.5],
           [0. , 1. ]])
    """

    def learn(name: Hashable, values: Floats) -> tuple[float, float]:
        largest = np.abs(_varying(name, values)).max()
        unit = 2.0 ** np.floor(np.log2(largest))  # Squares stay in range.
        return float(unit * (values / unit).mean()), float(unit * (values / unit).std(ddof=1))

    return _recode(x, missing, learn, "double_standardized")


def _rising(what: str, given: Any, least: int) -> Floats:
    points = np.array(small_array(given, np.float64), ndmin=1)
    if (
        points.ndim != 1
        or len(points) < least
        or not np.isfinite(points).all()
        or (np.diff(points) <= 0).any()
    ):
        raise InputError(
            f"{what} must be {least} or more finite numbers that rise; got {quote(given)}"
        )
    return points


def _quantile_hinges(name: Hashable, values: Floats, n_levels: int) -> Floats:
    require_dense_memory((len(values), n_levels), "this many levels", "ask for fewer")
    hinges: Floats = np.quantile(_varying(name, values), np.linspace(0, 1, n_levels))
    if len(tied := np.flatnonzero(np.diff(hinges) <= 0)):
        raise InputError(
            f"variable {quote(name)} has tied hinges, as many values are {hinges[tied[0]]:g}; "
            "ask for fewer levels, or give its own hinges or breaks"
        )
    return hinges


def fuzzy(x: Any, n_levels: int = 3, *, hinges: Any = None, missing: Missing = "raise") -> Recoded:
    """Fuzzy coding: share each measurement between its two nearest levels.

    Membership is triangular, with each level's peak at its hinge. A value beyond the outer hinges
    belongs wholly to the outer level.

    Parameters
    ----------
    x : data frame, series, array or dict of columns
        A row for each case and a column for each numeric variable.
    n_levels : int
        At least 2. The hinges are this many evenly spaced quantiles: for 3, the minimum, median and
        maximum.
    hinges : list of float, or dict by variable, optional
        The peak of each level, in rising order, instead of the quantiles.
    missing : {"raise", "average"}
        A missing value is refused, or gets the means of its variable's coded columns, which is
        neutral.

    Returns
    -------
    Recoded
        A column for each level, labelled ``(variable, 1)``, ``(variable, 2)`` and so on.
        ``learned`` has each variable's hinges.

    References
    ----------
    Greenacre, M. *Correspondence Analysis & Related Methods* (lectures).

    Examples
    --------
    >>> chimap.recode.fuzzy([7.55], hinges=[4.14, 7.10, 8.33]).values.round(3)
    array([[0.   , 0.634, 0.366]])
    """
    count = whole_number("n_levels", n_levels, 2)

    def learn(name: Hashable, values: Floats) -> Floats:
        own = hinges.get(name) if isinstance(hinges, Mapping) else hinges
        if own is None:
            return _quantile_hinges(name, values, count)
        return _rising(f"the hinges of variable {quote(name)}", own, 2)

    return _recode(x, missing, learn, "fuzzy", hinges=hinges)


def crisp(x: Any, n_levels: int = 3, *, breaks: Any = None, missing: Missing = "raise") -> Recoded:
    """Crisp coding: give each measurement a 1 in its band, and 0 in the others.

    A value on a break goes in the band below it.

    Parameters
    ----------
    x : data frame, series, array or dict of columns
        A row for each case and a column for each numeric variable.
    n_levels : int
        The number of bands, at least 2. The breaks are the midpoints between this many evenly
        spaced quantiles: for 3, between the minimum, median and maximum.
    breaks : list of float, or dict by variable, optional
        The boundaries between the bands, instead; the outer bands have no end.
    missing : {"raise", "average"}
        A missing value is refused, or gets the means of its variable's coded columns, which is
        neutral.

    Returns
    -------
    Recoded
        A column for each band, labelled ``(variable, 1)``, ``(variable, 2)`` and so on. ``learned``
        has each variable's breaks.

    References
    ----------
    Greenacre, M. *Correspondence Analysis & Related Methods* (lectures).

    Examples
    --------
    >>> chimap.recode.crisp([1, 2, 3], breaks=[2]).values
    array([[1., 0.],
           [1., 0.],
           [0., 1.]])
    """
    count = whole_number("n_levels", n_levels, 2)

    def learn(name: Hashable, values: Floats) -> Floats:
        own = breaks.get(name) if isinstance(breaks, Mapping) else breaks
        if own is not None:
            return _rising(f"the breaks of variable {quote(name)}", own, 1)
        hinges = _quantile_hinges(name, values, count)
        return hinges[:-1] / 2 + hinges[1:] / 2

    return _recode(x, missing, learn, "crisp", breaks=breaks)
