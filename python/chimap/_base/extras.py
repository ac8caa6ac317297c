"""Optional dependencies, and how to get one that is missing."""

from __future__ import annotations

from importlib import import_module
from typing import Any


def need(module: str, extra: str, purpose: str) -> Any:
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        if error.name != module.partition(".")[0]:
            raise
        raise ModuleNotFoundError(
            f'{purpose} needs {error.name}; install the "{extra}" extra, as in '
            f'pip install "chimap[{extra}]"',
            name=error.name,
        ) from None
