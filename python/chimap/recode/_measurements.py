"""Recodings of numeric variables, one variable at a time."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from numbers import Real
from typing import Any, Literal, TypeAlias

import numpy as np

from .._base.errors import InputError, place, quote
from .._base.options import choice, flag, whole_number
from .._base.types import Floats
from .._inputs.alignment import in_order, read_variables, refuse_gaps, select
from .._inputs.arrays import small_array
from .._inputs.dense import reads_as_number, require_dense_memory
from .._inputs.table import Table
from .._inputs.variables import Variable, Variables
from ._recoded import Recoded, poles

Missing: TypeAlias = Literal["raise", "average"]
#: Codes a variable's values, some of which may be NaN, with what was learned of it.
_Code: TypeAlias = Callable[[Variable, Any], Floats]


def _as_numbers(column: Variable) -> Variable:
    """Booleans, and numbers with a categorical type, count as numbers here."""
    if column.levels is None:
        return column
    if words := [level for level in column.levels if not isinstance(level, Real)]:
        example = next((word for word in words if not reads_as_number(word)), words[0])
        raise InputError(
            f"variable {quote(column.name)} is not numeric, as it has {quote(example)}; convert "
            "it, or use recode.indicator"
        )
    return column._replace(
        values=np.array([*column.levels, np.nan], float)[column.values], levels=None
    )


def numeric_columns(variables: Variables, remedy: str | None) -> list[Variable]:
    """`remedy` is for missing values; None allows them."""
    columns = [_as_numbers(column) for column in in_order(variables, "variable")]
    for column in columns:
        refuse_gaps(column, "variable", remedy)
    return columns


def _remedy(missing: str) -> str | None:
    average = choice("missing", missing, ("raise", "average")) == 1
    return None if average else 'fill it in, drop the row, or pass missing="average"'


class _Coder:
    """A recoding with all that it has learned, for the first rows and for later ones."""

    def __init__(
        self, code: _Code, learned: dict[Hashable, Any], named: bool, missing: str
    ) -> None:
        self._code, self._learned, self._named, self._missing = code, learned, named, missing
        self._averages: dict[Hashable, Floats] = {}

    def __call__(self, data: Any) -> Table:
        given = select(data, "variable", list(self._learned), self._named)
        return self.table(numeric_columns(given, _remedy(self._missing)))

    def table(self, columns: list[Variable]) -> Table:
        blocks = []
        labels: list[Hashable] = []
        for column in columns:
            block, gaps = self._code(column, self._learned[column.name]), np.isnan(column.values)
            if column.name not in self._averages:
                self._averages[column.name] = block[~gaps].mean(axis=0)
            block[gaps] = self._averages[column.name]
            blocks.append(block)
            if self._code in (_fuzzy, _crisp):
                labels += [(column.name, k + 1) for k in range(block.shape[1])]
            else:
                labels += poles([column.name])
        table = Table(np.hstack(blocks), columns[0].rows, labels)
        table._signed = self._code is _standardized
        return table


def _recode(
    x: Any, missing: str, learn: Callable[[Hashable, Floats], Any], code: _Code, **options: Any
) -> Recoded:
    """learn(name, the values that are present) gives what `code` needs of a variable."""
    variables = read_variables(x, "variable")
    columns = numeric_columns(variables, _remedy(missing))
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
    coder = _Coder(code, learned, variables.named, missing)
    return Recoded(coder.table(columns), learned, coder)


def _varying(name: Hashable, values: Floats) -> Floats:
    if values.min() == values.max():
        raise InputError(f"variable {quote(name)} is constant ({values[0]:g}); leave it out")
    return values


def _rating(column: Variable, scale: tuple[float, float, bool]) -> Floats:
    (low, high, reverse), x = scale, column.values
    if len(off := np.flatnonzero((x < low) | (x > high))):
        raise InputError(
            f"variable {quote(column.name)}, {place(int(off[0]), -1, column.rows)}: the rating "
            f"{x[off[0]]:g} is off the scale of {low:g} to {high:g}; if it is a code for "
            "no answer, make it missing"
        )
    return np.column_stack([x - low, high - x] if reverse else [high - x, x - low])


def double_ratings(
    x: Any, low: Any, high: Any, *, reverse: Any = False, missing: Missing = "raise"
) -> Recoded:
    """Each rating as its distances from the two ends of its scale.

    ``learned`` has each variable's (low, high, reverse).

    Parameters
    ----------
    x : data frame, series, array or dict of columns
    low, high : float, or dict by variable
        The ends of the scale.
    reverse : bool, or dict by variable
        Whether `low` means "most", as where 1 is "strongly agree".
    missing : {"raise", "average"}
        "average" gives a missing value the mean of its variable's columns, which is neutral.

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

    return _recode(x, missing, learn, _rating, low=low, high=high, reverse=reverse)


def _ranks(column: Variable, ordered: Floats) -> Floats:
    below, up_to = (np.searchsorted(ordered, column.values, side) for side in ("left", "right"))
    last = len(ordered) - 1
    ranks = np.clip((below + up_to - 1) / 2, 0, last)
    return np.column_stack([last - ranks, ranks])


def double_ranks(x: Any, *, missing: Missing = "raise") -> Recoded:
    """Each measurement as the numbers of rows above it and below it, with ties averaged.

    ``learned`` has each variable's sorted values; a new value between two of them takes the rank
    halfway. The parameters are those of `double_ratings`.

    Examples
    --------
    >>> chimap.recode.double_ranks([3.2, 9.0, 3.2]).values
    array([[1.5, 0.5],
           [0. , 2. ],
           [1.5, 0.5]])
    """
    return _recode(x, missing, lambda name, values: np.sort(_varying(name, values)), _ranks)


def _standardized(column: Variable, moments: tuple[float, float]) -> Floats:
    z = (column.values - moments[0]) / moments[1]
    return np.column_stack([(1 - z) / 2, (1 + z) / 2])


def double_standardized(x: Any, *, missing: Missing = "raise") -> Recoded:
    """Each measurement as (1 - z) / 2 and (1 + z) / 2, with the sample standard deviation.

    Cells can be negative, and `chimap.ca` takes them as they are. ``learned`` has each variable's
    (mean, standard deviation). The parameters are those of `double_ratings`.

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

    return _recode(x, missing, learn, _standardized)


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


def _fuzzy(column: Variable, hinges: Floats) -> Floats:
    return np.column_stack([np.interp(column.values, hinges, peak) for peak in np.eye(len(hinges))])


def fuzzy(x: Any, n_levels: int = 3, *, hinges: Any = None, missing: Missing = "raise") -> Recoded:
    """Each measurement shared between the two nearest levels, by triangular membership.

    Columns are labelled ``(variable, 1)``, ``(variable, 2)`` and so on. A value beyond the outer
    hinges belongs wholly to the outer level. ``learned`` has each variable's hinges.

    Parameters
    ----------
    n_levels : int
        The hinges are this many evenly spaced quantiles: for 3, the minimum, median and maximum.
    hinges : list of float, or dict by variable, optional
        The peak of each level, instead. The other parameters are those of `double_ratings`.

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

    return _recode(x, missing, learn, _fuzzy, hinges=hinges)


def _crisp(column: Variable, breaks: Floats) -> Floats:
    bands = np.searchsorted(breaks, column.values)
    return np.asarray(bands[:, None] == np.arange(len(breaks) + 1), dtype=np.float64)


def crisp(x: Any, n_levels: int = 3, *, breaks: Any = None, missing: Missing = "raise") -> Recoded:
    """Each measurement as a 1 in its band. A value on a break goes in the band below it.

    Columns are labelled as in `fuzzy`. ``learned`` has each variable's breaks.

    Parameters
    ----------
    n_levels : int
        The breaks are the midpoints between the hinges of `fuzzy`.
    breaks : list of float, or dict by variable, optional
        The boundaries between the bands, instead; the outer bands have no end. The other
        parameters are those of `double_ratings`.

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

    return _recode(x, missing, learn, _crisp, breaks=breaks)
