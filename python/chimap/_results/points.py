"""The rows or the columns of an analysis."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import chain
from typing import Any, Literal, NoReturn, TypeAlias, get_args

import numpy as np

from .. import _core
from .._base.errors import InputError, did_you_mean, quote
from .._base.export import Library, frame_of_figures, make_frame
from .._base.options import choice, is_integer, whole_number
from .._base.records import Side
from .._base.types import Floats, Labels, LabelTuple
from .._inputs.labels import key_of
from .._inputs.matching import quoted

Figure: TypeAlias = Literal[
    "principal", "standard", "contribution_coordinates", "contributions", "cos2", "correlations"
]
PLANE = (0, 1)


def frozen(array: Floats) -> Floats:
    """The array, made read-only: other results are derived from it."""
    array.setflags(write=False)
    return array


@dataclass(frozen=True, kw_only=True, eq=False)
class Point:
    """One row or column of an `Ordination`, from ``points[label]``.

    Attributes
    ----------
    label : hashable
        Its label, or its position in a table without labels.
    mass : float
        Its weight in the analysis.
    distance : float
        Its distance to the centroid, in the full space.
    inertia : float
        Its mass times its squared distance.
    principal, standard : ndarray of shape (n_axes,)
        Its principal and its standard coordinates.
    contributions : ndarray of shape (n_axes,)
        Its share of each axis's inertia.
    cos2 : ndarray of shape (n_axes,)
        Each axis's share of its squared distance.
    correlations : ndarray of shape (n_axes,)
        Its cosine with each axis.
    """

    label: Hashable
    mass: float
    distance: float
    inertia: float
    principal: Floats
    standard: Floats
    contributions: Floats
    cos2: Floats
    correlations: Floats


class _NoSuchPointError(InputError, KeyError):
    """NumPy and the like take what raises a KeyError for a mapping, and not for a sequence."""

    __str__ = InputError.__str__


class Points:
    """The rows or the columns of an `Ordination`, or supplementary ones.

    Arrays are float64 and read-only. An empty point has mass 0, contributes 0 and has NaN
    coordinates. A supplementary point has mass 0 and contributes 0.

    ``points[label]`` gives one `Point`, and iterating gives the labels. A category's label is
    ``(question, level)``; the level alone will do if no other question has it.

    Attributes
    ----------
    principal : ndarray of shape (n_points, n_axes)
        Principal coordinates. In CA, distances between them approximate chi-square distances.
    masses : ndarray of shape (n_points,)
        The weight of each point in the analysis.
    inertias : ndarray of shape (n_points,)
        Mass times squared distance to the centroid. They add up to the total inertia; for the
        respondents of an MCA, always to that of the indicator matrix.

    Examples
    --------
    >>> rows = chimap.ca([[8, 2, 1], [3, 7, 2], [1, 3, 9]]).rows
    >>> rows.contributions_to().round(2)
    array([0.4 , 0.18, 0.41])
    """

    def __init__(self, side: Side, labels: Labels | None) -> None:
        self.principal = side.principal
        self.masses = side.masses
        self.inertias = side.inertias
        self._side = side
        self._labels = labels

    @cached_property
    def labels(self) -> LabelTuple:
        """tuple: The points' labels; for a table without labels, their positions in it."""
        return tuple(range(len(self)) if self._labels is None else self._labels)

    @cached_property
    def distances(self) -> Floats:
        """ndarray of shape (n_points,): The distances to the centroid, in all dimensions."""
        return _core.derive("distances", self._side)

    @cached_property
    def standard(self) -> Floats:
        """ndarray of shape (n_points, n_axes): Standard coordinates.

        Their weighted mean square is 1 on each axis.
        """
        return _core.derive("standard", self._side)

    @cached_property
    def contribution_coordinates(self) -> Floats:
        """ndarray of shape (n_points, n_axes): Standard coordinates times the root of the mass.

        Their squares are the contributions.
        """
        return _core.derive("contribution_coordinates", self._side)

    @cached_property
    def contributions(self) -> Floats:
        """ndarray of shape (n_points, n_axes): Each point's share of each axis's inertia.

        They add up to 1 on an axis.
        """
        return _core.derive("contributions", self._side)

    @cached_property
    def cos2(self) -> Floats:
        """ndarray of shape (n_points, n_axes): Each axis's share of a point's squared distance.

        These squared cosines are 0 for a point on the centroid.
        """
        return _core.derive("cos2", self._side) if self._side.cos2 is None else self._side.cos2

    @cached_property
    def correlations(self) -> Floats:
        """ndarray of shape (n_points, n_axes): Each point's cosine with each axis.

        It is the root of `cos2`, with the sign of the coordinate.
        """
        return frozen(np.copysign(np.sqrt(self.cos2), self.principal))

    def top_contributors(self, axes: int | Iterable[int] = 0, n: int = 10) -> dict[Hashable, float]:
        """The points that contribute most to some axes.

        Parameters
        ----------
        axes : int or iterable of int
            The axes, counted from 0.
        n : int
            The most points to give.

        Returns
        -------
        dict
            From label to share of those axes' inertia, largest first. Points with the same label
            are added up.
        """
        shares: Counter[Any] = Counter()
        for label, share in zip(self.labels, self.contributions_to(axes).tolist(), strict=True):
            shares[label] += share
        return dict(shares.most_common(whole_number("n", n, 0)))

    def contributions_to(self, axes: int | Iterable[int] = PLANE) -> Floats:
        """Each point's share of the inertia of some axes together.

        Parameters
        ----------
        axes : int or iterable of int
            The axes, counted from 0. By default the first two, or as many as there are.

        Returns
        -------
        ndarray of shape (n_points,)
            The shares, which add up to 1 over the active points.
        """
        chosen = chosen_axes(self, axes)
        inertias = self._side.singular_values[chosen] ** 2
        shares: Floats = self.contributions[:, chosen] @ (inertias / inertias.sum())
        return shares

    def quality(self, axes: int | Iterable[int] = PLANE) -> Floats:
        """How well some axes show each point: the sum of its `cos2` on them.

        Parameters
        ----------
        axes : int or iterable of int
            The axes, counted from 0. By default the first two, or as many as there are.

        Returns
        -------
        ndarray of shape (n_points,)
            From 0 to 1.
        """
        quality: Floats = np.minimum(self.cos2[:, chosen_axes(self, axes)].sum(axis=1), 1.0)
        return quality

    def to_frame(self, library: Library | None = None, *, of: Figure | None = None) -> Any:
        """A data frame with a row for each point.

        Parameters
        ----------
        library : {"pandas", "polars", "pyarrow"}, optional
            By default the first of these that is installed.
        of : str, optional
            One figure alone, with a column for each axis, numbered from 1: "principal", "standard",
            "contribution_coordinates", "contributions", "cos2" or "correlations".

        Returns
        -------
        data frame
            By default its columns are ``mass``, ``distance`` and ``inertia``, then ``principal_1``,
            ``principal_2`` and so on, and likewise ``standard_``, ``contribution_`` and ``cos2_``.
        """
        if of is not None:
            choice("of", of, get_args(Figure))
            values = getattr(self, of)
            return make_frame(values, self.labels, range(1, values.shape[1] + 1), library)
        names = _figure_names(self.principal.shape[1])
        return frame_of_figures(np.concatenate(_figures(self)), self.labels, names, library)

    @cached_property
    def _places(self) -> dict[Hashable, list[int]]:
        """By label; and where that is no other point's label, by a category's level."""
        places: dict[Hashable, list[int]] = {}
        levels: dict[Hashable, list[int]] = {}
        for k, label in enumerate(map(key_of, self.labels)):
            places.setdefault(label, []).append(k)
            if isinstance(label, tuple) and len(label) == 2:
                levels.setdefault(label[1], []).append(k)
        return levels | places

    def __getitem__(self, label: Hashable) -> Point:
        k, *others = self._places.get(key_of(label)) or _refuse(label, self.labels)
        if others:
            matches = quoted([self.labels[own] for own in (k, *others)])
            raise InputError(
                f"{quote(label)} could be any of {matches}; use a label that is unique"
            )
        by_axis = "principal", "standard", "contributions", "cos2", "correlations"
        return Point(
            label=self.labels[k],
            mass=float(self.masses[k]),
            distance=float(self.distances[k]),
            inertia=float(self.inertias[k]),
            **{name: getattr(self, name)[k] for name in by_axis},
        )

    def __contains__(self, label: Hashable) -> bool:
        return key_of(label) in self._places

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self.labels)

    def __len__(self) -> int:
        return len(self.masses)

    def __repr__(self) -> str:
        return f"<chimap.Points: {len(self)} points, n_axes={self.principal.shape[1]}>"


def _refuse(label: Hashable, known: Labels) -> NoReturn:
    remedy = did_you_mean(label, known) or f"the labels start with {quoted(known[:3])}"
    raise _NoSuchPointError(f"no point is labelled {quote(label)}; {remedy}")


def require_points(points: Points) -> None:
    """Only the rows of a stream have none."""
    if len(points) == 0:
        raise InputError("this needs the table's rows, which partial_fit does not keep; use fit")


def require_same_axes(new: Points, fitted: Points, name: str) -> None:
    if not np.array_equal(side_of(new).singular_values, side_of(fitted).singular_values):
        raise InputError(f"{name} were placed on other axes; project them on this fit")


def side_of(points: Points) -> Side:
    return points._side  # noqa: SLF001


def given_labels(points: Points) -> Labels | None:
    """None if the table had none."""
    return points._labels  # noqa: SLF001


@lru_cache(maxsize=32)
def _figure_names(n_axes: int) -> tuple[str, ...]:
    kinds = "principal", "standard", "contribution", "cos2"
    by_axis = (f"{kind}_{k + 1}" for kind in kinds for k in range(n_axes))
    return "mass", "distance", "inertia", *by_axis


def _figures(points: Points) -> list[Floats]:
    """Blocks with a row for each of `_figure_names`."""
    whole = np.array([points.masses, points.distances, points.inertias])
    return [whole, points.principal.T, points.standard.T, points.contributions.T, points.cos2.T]


def point_figures(points: Points) -> dict[str, Floats]:
    names = _figure_names(points.principal.shape[1])
    return dict(zip(names, chain.from_iterable(_figures(points)), strict=True))


def chosen_axes(points: Points, axes: Any) -> list[int]:
    return axes_among(points.principal.shape[1], axes)


def axes_among(count: int, axes: Any) -> list[int]:
    if axes is PLANE:
        return list(range(min(2, count)))
    chosen = list(axes) if isinstance(axes, Iterable) else [axes]
    valid = all(is_integer(axis) and 0 <= axis < count for axis in chosen)
    if not valid or not chosen or len(set(chosen)) < len(chosen):
        raise InputError(
            f"axes must be different whole numbers, counted from 0 and below this fit's "
            f"n_axes of {count}; got {quote(axes)}"
        )
    return chosen


def supplementary(
    principal: Floats, distances: Floats, like: Side, labels: Labels | None
) -> Points:
    """Points without mass, on the axes of `like`."""
    zeros, sigma = frozen(np.zeros(len(distances))), like.singular_values
    side = Side(frozen(principal), zeros, zeros, sigma, zeros, len(zeros), distances=distances)
    return Points(side, labels)
