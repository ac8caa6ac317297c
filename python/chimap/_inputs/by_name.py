"""Arguments that may name columns of a frame beside them, instead of holding the values."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

from .._base.errors import InputError, did_you_mean, listing, quote
from .._base.types import Labels
from .alignment import select, variable_names
from .series import is_of
from .variables import as_categories


def require_columns(names: Sequence[Hashable], known: Sequence[Hashable], asker: str) -> None:
    for name in names:
        if name not in known:
            remedy = did_you_mean(name, known) or "correct it"
            raise InputError(
                f"{asker} names {quote(name)}, but the variables are "
                f"{listing(map(quote, known), len(known)) or 'without names'}; {remedy}"
            )


def names_in(given: Any, option: str, data: Any, known: Labels | None, count: int) -> list[str]:
    """The columns of `data` that `given` names; none if it has values for the `count` rows."""
    if is_of(given, "pandas", "Index") and len(given) != count:
        given = list(given)
    if isinstance(given, str):
        given = [given]
    elif not isinstance(given, (list, tuple)) or len(given) == count:
        return []
    if not given or not all(isinstance(own, str) for own in given):
        return []
    columns = variable_names(data, known, given)
    if len(given) > 1 and set(given).isdisjoint(columns):  # Values, of the wrong length.
        return []
    require_columns(given, columns, f"{option}=")
    return list(dict.fromkeys(given))


def strata_named(given: Any, data: Any, known: Labels | None) -> tuple[Any, list[str]]:
    """The strata that `given` names and a list of that name, or else `given` and an empty list."""
    if not isinstance(given, str):
        return given, []
    require_columns([given], variable_names(data, known, [given]), "strata=")
    return select(data, "stratum", [given], True, as_categories, known), [given]
