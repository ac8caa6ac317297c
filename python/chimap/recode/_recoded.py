"""A recoded table, and the way that it was made."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

from .._inputs.table import Table


class Recoded(Table):
    """A `Table` that remembers its recoding.

    Attributes
    ----------
    learned : dict
        For each variable: its levels, scale, sorted values, mean and standard deviation, breaks or
        hinges, as the recoder describes.
    """

    def __init__(
        self, table: Table, learned: Mapping[Hashable, Any], code: Callable[[Any], Table]
    ) -> None:
        super().__init__(table)
        self.learned = dict(learned)
        self._code = code

    def apply(self, data: Any) -> Table:
        """Recode new rows into the same columns, with what was learned from the first ones.

        Variables are matched by name if both sides have names, and else by position.

        Examples
        --------
        >>> coded = chimap.recode.fuzzy({"sun": [4, 7, 8]})
        >>> coded.apply({"sun": [5.5]}).values
        array([[0.5, 0.5, 0. ]])
        """
        return self._code(data)


def poles(names: Iterable[Hashable]) -> list[Hashable]:
    return [f"{name}{sign}" for name in names for sign in "-+"]
