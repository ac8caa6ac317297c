"""The `save` method of every result. The code for the format loads on first use."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from .files import Writer, as_path, write_whole
from .types import PathLike

if TYPE_CHECKING:
    from .archive import Tree


class Savable:
    def _saved_form(self) -> tuple[str, Tree]:
        """Its kind, by which `load` finds the reader, and its contents."""
        raise NotImplementedError

    def save(self, path: PathLike) -> None:
        """Write this result to an .npz file that `chimap.load` reads, in this release or any later.

        The file has no pickles, gets exactly this name, and is written whole or not at all.

        Parameters
        ----------
        path : str or path
            The file to write. One that exists is replaced.

        Raises
        ------
        InputError
            If the path is a folder, is read-only or lies in no folder, or a label cannot be saved.
        OSError
            If the writing fails. What was there before is untouched.
        """
        write_whole({as_path(path): writer(self)})


def nested_form(result: Savable) -> Tree:
    """For a result within another, with what the root of a file of its own would say."""
    kind, tree = result._saved_form()  # noqa: SLF001
    return {"format_version": 1, "kind": kind, **tree}


def writer(result: Savable) -> Writer:
    from .archive import write_tree

    kind, tree = result._saved_form()  # noqa: SLF001
    return partial(write_tree, kind=kind, tree=tree)
