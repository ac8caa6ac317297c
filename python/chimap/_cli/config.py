"""Where compiled tools find the headers and the library that came with this package."""

from __future__ import annotations

import os
import shlex
import subprocess
from collections.abc import Iterable
from pathlib import Path

from .. import _core

QUERIES = {
    "--cflags": "the compiler's flags",
    "--libs": "the linker's flags, with a run-time path except on Windows",
    "--cmake-dir": "the folder to give CMake as chimap_DIR",
    "--pkgconfig-dir": "the folder to add to PKG_CONFIG_PATH",
}


def answer(queries: Iterable[str]) -> str:
    """Flags are quoted for a shell where they need it, and folders never are."""
    home = Path(_core.__file__).parent  # An editable install keeps its Python files elsewhere.
    libraries = home / "lib"
    is_windows = os.name == "nt"  # Its compilers all take the import library by its path.
    join = subprocess.list2cmdline if is_windows else shlex.join
    linking = [f"-L{libraries}", "-lchimap", f"-Wl,-rpath,{libraries}"]
    answers = {
        "--cflags": join([f"-I{home / 'include'}"]),
        "--libs": join([str(libraries / "chimap.lib")] if is_windows else linking),
        "--cmake-dir": str(libraries / "cmake" / "chimap"),
        "--pkgconfig-dir": str(libraries / "pkgconfig"),
    }
    return " ".join(answers[query] for query in queries)
