"""The supplementary points of a map: those that the fit keeps, and those given to the picture."""

from __future__ import annotations

from typing import Any, NamedTuple

from .._base.errors import InputError
from .._base.types import Floats, Labels
from .._methods.mixed.result import MixedOrdination
from .._results.ordination import SCALINGS, Ordination, Scaling, state_of
from .._results.points import Points, require_same_axes, side_of
from ._categories import Joining
from ._groups import Groups
from ._map import Map, in_plane
from ._style import COLUMNS, GREEN, INK, ROWS, SIDES, Look


class Extra(NamedTuple):
    role: str
    points: Points
    #: What the scaling multiplies each axis of their principal coordinates by.
    factors: Floats


def _given(fit: Ordination, given: Any, side: str) -> Points:
    points: Points = given if isinstance(given, Points) else getattr(fit, f"project_{side}")(given)
    require_same_axes(points, getattr(fit, side), f"supplementary_{side}")
    return points


def extras_of(
    fit: Ordination, given: tuple[Any, Any], with_own: bool, scaling: Scaling
) -> list[Extra]:
    """All but the numbers."""
    state, powers = state_of(fit), dict(zip(SIDES, SCALINGS[scaling], strict=True))
    sets = [
        (role, own) for role, own in state.supplementary.present() if with_own and role != "numbers"
    ]
    asked = [side for own, side in zip(given, SIDES, strict=True) if own is not None]
    for role in [*asked, *(role for role, _ in sets)]:
        if powers[state.side_for(role)][1]:
            raise InputError(
                f"supplementary {role} have no mass, and so no place in the {scaling!r} scaling; "
                f"use another one{', or pass supplementary=False' * (role not in asked)}"
            )
    sets += [
        (side, _given(fit, own, side))
        for own, side in zip(given, SIDES, strict=True)
        if own is not None
    ]

    def exponent(role: str) -> float:
        if role == "categories" and isinstance(fit, MixedOrdination):
            return powers["rows"][0]
        return powers[state.side_for(role)][0] - 1

    return [Extra(role, own, side_of(own).singular_values ** exponent(role)) for role, own in sets]


def draw_extras(
    canvas: Map,
    extras: list[Extra],
    texts: list[Labels],
    plane: list[int],
    coloured: bool,
    joining: Joining,
) -> None:
    """They are black if colours stand for something else."""
    for (role, points, factors), names in zip(extras, texts, strict=True):
        xy = in_plane(points.principal * factors, plane)
        look = {"rows": ROWS, "columns": COLUMNS}.get(role, Look(GREEN, "s"))._replace(filled=False)
        own = Groups.single(
            len(xy), look._replace(colour=INK) if coloured else look, f"supplementary {role}"
        )
        joining.draw(canvas, xy, points.labels, own, role == "categories")
        far = (xy**2).sum(axis=1)
        canvas.points(xy, points.labels, own, far, is_active=False, texts=names, style="italic")
