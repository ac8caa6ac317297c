"""Where the private modules meet the public ones."""

from __future__ import annotations

from importlib import import_module
from typing import Any


def claim_classes(namespace: dict[str, Any], module: str | None = None) -> None:
    """Gives a public module's classes its name, which messages, `help` and pickles then show."""
    for name in namespace["__all__"]:
        if isinstance(namespace.get(name), type):
            namespace[name].__module__ = module or namespace["__name__"]


def draw(picture: str, *arguments: Any, **options: Any) -> Any:
    """Calls a function of `chimap.plot`, the one place where a result points to a later layer."""
    return getattr(import_module("chimap.plot"), picture)(*arguments, **options)
