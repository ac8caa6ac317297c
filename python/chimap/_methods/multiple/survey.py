"""What a multiple or joint analysis keeps of its survey, beside the fitted state."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

from ..._base.types import Floats

#: In the order of the core's enumeration.
INERTIAS = ("indicator", "burt", "benzecri", "greenacre")
#: The core's name for the method, by the result's `inertia`.
METHODS = {**{inertia: f"mca_{inertia}" for inertia in INERTIAS}, "joint": "jca"}


class Survey(NamedTuple):
    #: For each question, the column of each known level, or -1 if it is excluded.
    levels: dict[Hashable, dict[Hashable, int]]
    #: Whether the questions came with names.
    named: bool
    inertia: str
    eta2: Floats
    explained_together: float | None
