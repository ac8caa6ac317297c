"""Restricted orderings of the sites (ter Braak and Šmilauer 2012), in blocks, plots and samples."""

from __future__ import annotations

import math
from itertools import permutations
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

import numpy as np

from ... import _core
from ..._base.draws import draw_count, seed_from
from ..._base.errors import InputError, quote, warn
from ..._base.options import choice, flag, is_integer, whole_number
from ..._base.types import Labels, Positions, RandomSource
from ..._inputs.alignment import read_grouping, refuse_gaps
from ..._inputs.matching import Matcher

if TYPE_CHECKING:
    from numpy.random import Generator

SchemeName: TypeAlias = Literal["none", "free", "series", "grid"]
_SCHEMES = ("none", "free", "series", "grid")
_TOO_FEW = 20  # With no more orderings, the least p is not below 0.05.
_COUNTLESS = 2**63


def _cycles(size: int, mirror: bool) -> int:
    return size * (2 if mirror and size > 2 else 1)


def _cycle(size: int, ranks: Positions) -> Positions:
    """The cyclic shifts, and then their mirror images."""
    shifted = (np.arange(size) + ranks[:, None]) % size
    return np.where(ranks[:, None] >= size, shifted[:, ::-1], shifted)


class _Scheme(NamedTuple):
    """The orderings of `size` things. A series is a grid of one column."""

    name: str
    size: int
    height: int
    mirror: bool

    @property
    def number(self) -> int:
        if self.name in ("none", "free"):
            return math.factorial(min(self.size, 21)) if self.name == "free" else 1
        width = self.size // self.height
        return _cycles(self.height, self.mirror) * _cycles(width, self.mirror)

    def ranked(self, ranks: Positions) -> Positions:
        """Rank 0 is the identity."""
        if self.name == "none":
            return np.broadcast_to(np.arange(self.size), (len(ranks), self.size))
        if self.name == "free":
            every: Positions = np.array(list(permutations(range(self.size))))
            return every[ranks]
        across, down = np.divmod(ranks, _cycles(self.height, self.mirror))
        columns, rows = _cycle(self.size // self.height, across), _cycle(self.height, down)
        return (self.height * columns[:, :, None] + rows[:, None, :]).reshape(len(ranks), -1)

    def random(self, count: int, rng: Generator) -> Positions:
        if self.name == "free":
            return rng.permuted(np.broadcast_to(np.arange(self.size), (count, self.size)), axis=1)
        return self.ranked(rng.integers(self.number, size=count))


def _grid_shape(grid: Any, wanted: bool) -> tuple[int, int] | None:
    if (grid is not None) != wanted:
        raise InputError(
            'grid=(rows, columns) goes with within="grid" or between="grid"; give both'
        )
    if grid is None:
        return None
    sides = tuple(grid) if isinstance(grid, (tuple, list, np.ndarray)) and np.iterable(grid) else ()
    if len(sides) != 2 or not all(is_integer(side) and side > 0 for side in sides):
        raise InputError(f"grid must be its numbers of rows and of columns; got {quote(grid)}")
    return int(sides[0]), int(sides[1])


def _groups(given: Any, noun: str, sites: Matcher) -> tuple[Positions, Labels | None]:
    if given is None:
        return np.zeros(sites.count, np.int64), None
    variable = read_grouping(given, noun, f"{noun}s", sites)
    refuse_gaps(variable, noun, "fill it in")
    return variable.values, variable.levels


def _split(rows: Positions, codes: Positions) -> list[Positions]:
    """The rows of each group, with the groups in the order in which they first appear."""
    _, firsts, places = np.unique(codes[rows], return_index=True, return_inverse=True)
    starts = firsts[places]
    order = np.argsort(starts, kind="stable")
    return np.split(rows[order], np.flatnonzero(np.diff(starts[order])) + 1)


class _Design:
    """Each block as its plots' rows, and the positions of its schemes in `schemes`."""

    def __init__(
        self, blocks: Any, plots: Any, count: int, grid: tuple[int, int] | None, mirror: bool
    ) -> None:
        sites = Matcher(None, count, owner="the design")
        self._groups = _groups(blocks, "block", sites), _groups(plots, "plot", sites)
        self._grid, self._mirror = grid, mirror
        self.blocks = [
            _split(rows, self._groups[1][0])
            for rows in _split(np.arange(count), self._groups[0][0])
        ]
        self.schemes: list[_Scheme] = []
        self.moves: list[tuple[int, list[int]]] = []

    def _name(self, row: int, depth: int) -> str:
        """Of the block of a row, or with depth 2 of its plot."""
        names = [
            f"{noun} {quote(levels[codes[row]])}"
            for noun, (codes, levels) in zip(("block", "plot")[:depth], self._groups, strict=False)
            if levels is not None
        ]
        return " of ".join(reversed(names)) or "the design"

    def _add(self, name: str, size: int, row: int, depth: int) -> int:
        height = size
        if name == "grid" and self._grid is not None:
            height, width = self._grid
            if height * width != size:
                raise InputError(
                    f"a grid of {height} x {width} has {height * width} places, but "
                    f"{self._name(row, depth)} has {size} {'plots' if depth == 1 else 'rows'}; "
                    "correct the grid, and keep empty sites in the table"
                )
        self.schemes.append(_Scheme(name, size, height, self._mirror))
        return len(self.schemes) - 1

    def _require_equal(self, plots: list[Positions], reason: str) -> None:
        if (odd := next((own for own in plots if len(own) != len(plots[0])), None)) is not None:
            raise InputError(
                f"{reason} needs plots of equal size, but {self._name(plots[0][0], 2)} has "
                f"{len(plots[0])} rows and {self._name(odd[0], 2)} has {len(odd)}"
            )

    def restrict(self, within: str, between: str, constant: bool) -> None:
        for plots in self.blocks:
            if between != "none" or constant:
                self._require_equal(plots, "constant=True" if constant else "moving whole plots")
            drawn = plots[:1] if constant else plots
            inner = [self._add(within, len(rows), rows[0], 2) for rows in drawn]
            outer = self._add(between, len(plots), plots[0][0], 1)
            self.moves.append((outer, inner * (len(plots) // len(drawn))))

    def number(self) -> int:
        total = 1
        for scheme in self.schemes:
            total = min(total * scheme.number, _COUNTLESS)
        return total

    def combined(self, draws: list[Positions], n_rows: int) -> Positions:
        result = np.empty((len(draws[0]), n_rows), np.int64)
        for plots, (outer, inner) in zip(self.blocks, self.moves, strict=True):
            members = np.concatenate(plots)
            starts = np.cumsum([0, *map(len, plots)])
            for k, (rows, own) in enumerate(zip(plots, inner, strict=True)):
                result[:, rows] = members[starts[draws[outer][:, k], None] + draws[own]]
        return result


def orderings(
    n_rows: int,
    n_resamples: int = 999,
    *,
    blocks: Any = None,
    plots: Any = None,
    within: SchemeName = "free",
    between: SchemeName = "none",
    grid: tuple[int, int] | None = None,
    mirror: bool = False,
    constant: bool = False,
    rng: RandomSource = None,
) -> Positions:
    """Permutations of the sites that respect a sampling design, for ``permutations=``.

    Parameters
    ----------
    n_rows : int
        The number of sites. The table must have them in the order of time or of the transect, or in
        that of a grid column by column.
    n_resamples : int
        The number of permutations. If the design has no more besides the observed order, all of
        them are given.
    blocks, plots : series, array or list, optional
        A label for each site, by position. Blocks are never exchanged. Plots lie within blocks.
    within, between : {"none", "free", "series", "grid"}
        How the sites within a plot move, and how whole plots do, which must then be of equal size.
        "series" is a cyclic shift, and "grid" one of the rows and one of the columns.
    grid : pair of int, optional
        The grid's numbers of rows and of columns.
    mirror : bool
        Also reverse a series, or either direction of a grid.
    constant : bool
        Use the same ordering within all the plots of a block.
    rng : int or numpy.random.Generator, optional
        The seed. The same one gives the same permutations.

    Returns
    -------
    ndarray of int of shape (n_draws, n_rows)
        In draw k, site i gets the variables of site ``[k, i]``. There is a warning if the design
        has too few permutations for p < 0.05.

    References
    ----------
    ter Braak and Šmilauer (2012), chapter 3; Besag and Clifford (1989).

    Examples
    --------
    >>> shifts = chimap.orderings(24, within="series")
    >>> shifts.shape, shifts[0, -3:]
    ((23, 24), array([22, 23,  0]))
    """
    n_rows, count = whole_number("n_rows", n_rows, 2), draw_count(n_resamples)
    choice("within", within, _SCHEMES)
    choice("between", between, _SCHEMES)
    if between != "none" and plots is None:
        raise InputError(f"between={between!r} moves whole plots; say which they are with plots=")
    if flag("mirror", mirror) and not {"series", "grid"} & {within, between}:
        raise InputError('mirror=True is for a "series" or a "grid"; choose one, or leave it out')
    generator = np.random.default_rng(seed_from(rng))
    _core.require_memory(64.0 * n_rows, "this design", "check n_rows")
    design = _Design(blocks, plots, n_rows, _grid_shape(grid, "grid" in (within, between)), mirror)
    design.restrict(within, between, flag("constant", constant))

    number = design.number()
    if number == 1:
        raise InputError("this design moves no site, so it has no ordering but the observed one")
    if number <= _TOO_FEW:
        warn(
            f"this design has only {number} orderings, so no p-value can be below "
            f"{1 / number:.3g}; a test at the 5% level needs more than {_TOO_FEW}"
        )
    size = 48.0 * min(count, number) * n_rows
    _core.require_memory(size, "these orderings", "ask for fewer (n_resamples)")
    if number - 1 > count:
        return design.combined([own.random(count, generator) for own in design.schemes], n_rows)
    ranks, draws = np.arange(1, number), []
    for scheme in design.schemes:
        ranks, own = np.divmod(ranks, scheme.number)
        draws.append(scheme.ranked(own))
    return design.combined(draws, n_rows)
