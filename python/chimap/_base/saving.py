"""`save` and `load`. The code for the format loads on first use."""

from __future__ import annotations

from typing import Any

from .types import PathLike


class Savable:
    def save(self, path: PathLike) -> None:
        """Write this result to an .npz file that `chimap.load` reads, in this release or any later.

        The file has no pickles, gets exactly this name, and is written whole or not at all.
        """
        from .._load import save

        save(self, path)


def load(path: PathLike) -> Any:
    """The result that ``save`` wrote, of the same class and with the same labels and numbers.

    No code from the file is run. One that is cut off, foreign, or from a newer release raises an
    `InputError`.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     chimap.ca([[8, 2], [3, 7]]).save(f"{folder}/fit.npz")
    ...     chimap.load(f"{folder}/fit.npz").n_axes
    1
    """
    from .._load import load

    return load(path)
