"""Where compiled tools find the headers and the library that came with this package."""

from __future__ import annotations

import shlex
from collections.abc import Iterable
from pathlib import Path

from .. import _core

QUERIES = {
    "--cflags": "the compiler's flags",
    "--libs": "the linker's flags, with a run-time path to the library",
    "--cmake-dir": "the folder to give CMake as chimap_DIR",
    "--pkgconfig-dir": "the folder to add to PKG_CONFIG_PATH",
}


def answer(queries: Iterable[str]) -> str:
    """Flags are quoted for a shell where they need it, and folders never are."""
    home = Path(_core.__file__).parent  # An editable install keeps its Python files elsewhere.
    libraries = home / "lib"
    answers = {
        "--cflags": shlex.quote(f"-I{home / 'include'}"),
        "--libs": shlex.join([f"-L{libraries}", "-lchimap", f"-Wl,-rpath,{libraries}"]),
        "--cmake-dir": str(libraries / "cmake" / "chimap"),
        "--pkgconfig-dir": str(libraries / "pkgconfig"),
    }
    return " ".join(answers[query] for query in queries)
