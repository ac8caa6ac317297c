"""Lends SciPy's LAPACK to the core, which calls `acquire` and `release` around each use."""

from __future__ import annotations

import ctypes
import os
import threading
from functools import cache
from typing import Any

# Arguments by type: c is char *, i is int * and d is double *.
_SIGNATURES = {"dgesdd": "ciididdididiii"}

_lock = threading.Lock()
_limits: list[int] = []  # Of the calls in progress.
_original: list[tuple[Any, int]] = []  # Each library's threads before the first of those calls.


def _argument_types(declaration: str) -> str:
    """The types in a Cython capsule's name, with "?" for any other, such as a 64-bit integer."""
    arguments = declaration.removeprefix("void (").removesuffix(")").split(", ")
    known = {"char *": "c", "int *": "i"}
    return "".join("d" if text.endswith("_d *") else known.get(text, "?") for text in arguments)


@cache
def _addresses() -> dict[str, int] | None:
    """Where the routines are, or None on any doubt; the core then uses its own solvers."""
    # Prototypes of our own, as those in ctypes.pythonapi are shared with every other package.
    name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)
    pointer_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    try:
        from scipy.linalg import cython_lapack

        addresses = {}
        for routine, types in _SIGNATURES.items():
            capsule = vars(cython_lapack)["__pyx_capi__"][routine]
            name = name_of(("PyCapsule_GetName", ctypes.pythonapi))(capsule)
            if _argument_types(name.decode()) != types:
                return None
            addresses[routine] = pointer_of(("PyCapsule_GetPointer", ctypes.pythonapi))(
                capsule, name
            )
    except (ImportError, KeyError, AttributeError, ValueError):
        return None
    return addresses


@cache
def _libraries() -> list[Any]:
    from threadpoolctl import ThreadpoolController

    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


def _apply_limits() -> None:
    """The pools are shared by the whole process, so the strictest limit in force holds for all."""
    for library, threads in _original:
        if library.num_threads != (wanted := min([threads, *_limits])):
            library.set_num_threads(wanted)


def acquire(threads: int) -> dict[str, int] | None:
    addresses = _addresses()
    if addresses is not None:
        libraries = _libraries()
        with _lock:
            if not _limits:
                _original[:] = [(lib, lib.num_threads) for lib in libraries if lib.num_threads]
            _limits.append(threads)
            _apply_limits()
    return addresses


def release(threads: int) -> None:
    with _lock:
        _limits.remove(threads)
        _apply_limits()


def _forget_calls() -> None:
    """A forked child has none of the threads that held the lock or the limits."""
    global _lock
    _lock = threading.Lock()
    if _limits:
        _limits.clear()
        _apply_limits()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_calls)
