"""Tools that work on an AnnData in place, by the conventions of scanpy."""

from ._single_cell import ca

__all__ = ["ca"]
