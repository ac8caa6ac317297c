"""Checks of keyword arguments, and their codes in the core."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np

from .errors import InputError, quote
from .records import FitCodes, Method

# Each is in the order of its C++ enumeration.
SOLVERS = ("auto", "svd", "gram", "lanczos")
INSTRUCTION_SETS = ("baseline", "avx2", "avx512")
NULLS = ("independence", "uniform")
PREDICTORS = (None, "rows", "columns")
RESIDUALS = ("pearson", "freeman_tukey")
PEARSON, FREEMAN_TUKEY = range(2)
ANY_SIGN, NON_NEGATIVE = range(2)

ALL_AXES, _AUTOMATIC_AXES = -1, -2


def choice(name: str, value: object, allowed: Sequence[str]) -> int:
    """The position of `value` among the allowed words."""
    if isinstance(value, str) and value in allowed:
        return allowed.index(value)
    raise InputError(f"{name} must be one of {', '.join(map(repr, allowed))}; got {quote(value)}")


def is_integer(value: object) -> bool:
    return isinstance(value, (int, np.integer)) and not isinstance(value, bool)


def whole_number(name: str, value: Any, least: int, alternatives: str = "") -> int:
    if is_integer(value) and value >= least:
        return operator.index(value)
    raise InputError(
        f"{name} must be a whole number of at least {least}{alternatives}; got {quote(value)}"
    )


def real_number(name: str, value: Any, least: float) -> float:
    if isinstance(value, Real) and not isinstance(value, bool) and least <= value < 1e308:  # type: ignore[operator]
        return float(value)
    raise InputError(f"{name} must be a finite number of at least {least}; got {quote(value)}")


def probability(name: str, value: Any) -> float:
    if (found := real_number(name, value, 0)) > 1:
        raise InputError(f"{name} must be from 0 to 1, such as 0.05; got {found:g}")
    return found


def summary_sizes(n_axes: object, max_points: object) -> tuple[int, int | None]:
    most = None if max_points is None else whole_number("max_points", max_points, 0, ", or None")
    return whole_number("n_axes", n_axes, 1), most


def axis_code(n_axes: object) -> int:
    if n_axes is None:
        return ALL_AXES
    if isinstance(n_axes, str) and n_axes == "auto":
        return _AUTOMATIC_AXES
    return min(whole_number("n_axes", n_axes, 1, ", 'auto', or None for all"), 2**62)


def axis_count(code: int) -> int | str | None:
    """The inverse of `axis_code`."""
    return {ALL_AXES: None, _AUTOMATIC_AXES: "auto"}.get(code, code)


def thread_code(threads: object) -> int:
    if threads is None:
        return 0
    if type(threads) is int and 0 < threads < 2**30:  # The test is for speed.
        return threads
    return min(whole_number("threads", threads, 1, ", or None"), 2**30)


def gamma_value(gamma: Any) -> float:
    if isinstance(gamma, (float, Real)) and 0 <= float(gamma) <= 1:
        return float(gamma)
    raise InputError(f"gamma must be a number from 0 (raw data) to 1 (CA); got {quote(gamma)}")


def _tolerance_code(tolerance: Any) -> float:
    if tolerance is None:
        return 0.0
    if isinstance(tolerance, Real) and 1e-12 <= float(tolerance) <= 0.1:
        return float(tolerance)
    raise InputError(
        "tolerance must be a number from 1e-12 to 0.1, such as 1e-4, or None for full accuracy; "
        f"got {quote(tolerance)}"
    )


def flag(name: str, value: object) -> bool:
    if value is False or value is True or isinstance(value, np.bool_):
        return bool(value)
    raise InputError(f"{name} must be True or False; got {quote(value)}")


def cell_rule(allow_negative: object) -> int:
    return ANY_SIGN if flag("allow_negative", allow_negative) else NON_NEGATIVE


def _fit_codes(
    name: str,
    n_axes: object,
    allow_negative: object,
    empty: object,
    solver: object,
    threads: object,
    gamma: object = 1.0,
    predictor: int = 0,
    power: Any = 1.0,
    tolerance: object = None,
    weighted: object = True,
) -> FitCodes:
    """The name of a method, the options that every fit takes, and the method's own parameters."""
    if isinstance(power, bool) or not isinstance(power, Real) or not 0 < float(power) < np.inf:
        raise InputError(f"power must be a positive number, such as 0.5; got {quote(power)}")
    own = gamma_value(gamma), predictor, flag("allow_negative", allow_negative), float(power)
    return FitCodes(
        n_axes=axis_code(n_axes),
        method=Method("power_ca" if power != 1 else name, *own, flag("weighted", weighted)),
        allow_empty=choice("empty", empty, ("warn", "raise")) == 0,
        solver=choice("solver", solver, SOLVERS),
        threads=thread_code(threads),
        tolerance=_tolerance_code(tolerance),
    )


_known_codes = lru_cache(typed=True)(_fit_codes)


def fit_codes(*options: Any, **parameters: Any) -> FitCodes:
    """`_fit_codes`, remembered: the checks would take a tenth of the time of a small fit."""
    try:
        return _known_codes(*options, **parameters)
    except TypeError:  # An option is not hashable, and the checks will say which.
        return _fit_codes(*options, **parameters)
