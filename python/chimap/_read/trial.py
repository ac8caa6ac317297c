"""A trial of a reader in another process, as a damaged file can crash or hang a C library."""

from __future__ import annotations

import faulthandler
import os
import pickle
import subprocess
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress

from .._base.errors import InputError
from .options import Options
from .source import Source

_SECONDS, _BYTES_PER_SECOND = 30, 10**7
_STARTED, _REFUSED, _PASSED = b"started\n", b"refused\n", b"passed\n"
_CHILD = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    f"from {__name__} import attempt; attempt()"
)


def attempt() -> None:
    """In the other process. What it says tells how far it came."""
    read, source, options, seconds = pickle.load(sys.stdin.buffer)
    source.is_on_trial = True
    warnings.simplefilter("ignore")
    os.write(1, _STARTED)
    faulthandler.dump_traceback_later(seconds, exit=True)
    try:
        read(source, options)
    except InputError as error:
        os.write(1, _REFUSED + str(error).encode(errors="surrogatepass"))
    except BaseException:  # The real read will raise it too, unless it is EndOfTrial.
        os.write(1, _PASSED)
    else:
        os.write(1, _PASSED)
    os._exit(0)


def try_first(read: Callable[[Source, Options], object], source: Source, options: Options) -> None:
    """Raises InputError if `read` would, or would not return; if another Python can be run."""
    name = os.path.basename(sys.executable or "").lower()
    if (
        source.is_on_trial
        or getattr(sys, "frozen", False)
        or not name.startswith(("python", "pypy"))
    ):
        return
    own = Options(
        encoding=options.encoding,
        features=options.features,
        layer=options.layer,
        in_shell=options.in_shell,
    )
    job = read, source, own, _SECONDS + source.size / _BYTES_PER_SECOND
    said = b""
    with suppress(OSError):
        said = subprocess.run(
            [sys.executable, "-I", "-c", _CHILD],
            input=pickle.dumps(sys.path) + pickle.dumps(job),
            capture_output=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        ).stdout.replace(b"\r\n", b"\n")
    _, started, rest = said.partition(_STARTED)
    if _REFUSED in rest:
        raise InputError(rest.partition(_REFUSED)[2].decode(errors="surrogatepass"))
    if started and _PASSED not in rest:
        raise InputError(
            f"{source.path} is damaged, so that the library for its format crashed or did not "
            "finish; copy or save it again"
        )
