"""A recoded table, and the way that it was made."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

from .._inputs.table import Table
from ._recodings.joined import Recoding


class Recoded(Table):
    """A `Table` that remembers its recoding.

    Attributes
    ----------
    learned : dict
        For each variable: its levels, scale, sorted values, mean and standard deviation, breaks or
        hinges, as the recoder describes.
    """

    def __init__(self, table: Table, learned: Mapping[Hashable, Any], code: Recoding) -> None:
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


def recoding_of(table: Recoded) -> Recoding:
    return table._code  # noqa: SLF001, RUF100
