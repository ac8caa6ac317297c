"""A recoded table, and the way that it was made."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

from .._base.saving import Savable
from .._inputs.table import Table
from ._recodings.joined import Recoding

if TYPE_CHECKING:
    from .._base.archive import Tree


class Recoded(Table, Savable):
    """A `Table` that remembers its recoding.

    `save` writes both to a file, so that new rows can be recoded for a fit that was saved too.

    Attributes
    ----------
    learned : dict
        For each variable: its levels, scale, sorted values, mean and standard deviation, breaks,
        hinges or weight, as the recoder describes.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     chimap.recode.fuzzy({"sun": [4, 7, 8]}).save(f"{folder}/sun.npz")
    ...     chimap.load(f"{folder}/sun.npz").apply({"sun": [7.5]}).values
    array([[0. , 0.5, 0.5]])
    """

    def __init__(self, table: Table, learned: Mapping[Hashable, Any], code: Recoding) -> None:
        super().__init__(table)
        self.learned = dict(learned)
        self._code = code

    def apply(self, data: Any) -> Table:
        """Recode new rows into the same columns, with what was learned from the first ones.

        Parameters
        ----------
        data : data frame, array or dict of columns
            The new rows. Variables are matched by name if both sides have names, and else by
            position.

        Returns
        -------
        Table
            The recoded rows, ready for a fit's ``project_rows``.

        Examples
        --------
        >>> coded = chimap.recode.fuzzy({"sun": [4, 7, 8]})
        >>> coded.apply({"sun": [5.5]}).values
        array([[0.5, 0.5, 0. ]])
        """
        return self._code(data)

    def _saved_form(self) -> tuple[str, Tree]:
        from ._saved import put_recoded

        return "Recoded", put_recoded(self, self._code)


def recoding_of(table: Recoded) -> Recoding:
    return table._code  # noqa: SLF001
