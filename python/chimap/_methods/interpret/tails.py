"""The logarithms of p-values, which stay finite where the p-values themselves are 0."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ... import _core
from ..._base.types import Floats

_LOG_2 = np.log(2)
#: Below this, SciPy's tails lose digits to underflow, and the continued fractions take over.
_SMALLEST = 1e-280
_EPSILON = np.finfo(float).eps
_MOST_TERMS = 10_000


def normal_quantile(log_p: Any, signs: Any = 1.0) -> Floats:
    """The test value: that of a normal variable with this two-sided p."""
    from scipy.special import ndtri_exp

    return np.asarray(signs * np.abs(ndtri_exp(np.asarray(log_p) - _LOG_2)) + 0.0)


def log_normal_tails(values: Floats) -> Floats:
    from scipy.special import log_ndtr

    return np.asarray(np.minimum(log_ndtr(-np.abs(values)) + _LOG_2, 0))


def _continued_fraction(start: float, term: Callable[[int], tuple[float, float]]) -> float:
    """b0 + a1 / (b1 + a2 / (b2 + ...)) by Lentz's method, far in a tail, where it soon settles."""
    value, ratio, inverse = start, start, 0.0
    for k in range(1, _MOST_TERMS):
        a, b = term(k)
        ratio, inverse = b + a / ratio, 1 / (b + a * inverse)
        value *= ratio * inverse
        if abs(ratio * inverse - 1) <= 2 * _EPSILON:
            break
    return value


def log_chi2_tail(statistic: float, df: float) -> float:
    from scipy.special import chdtrc, gammaln

    if (p := chdtrc(df, statistic)) > _SMALLEST:
        return float(np.log(p))
    a, x = df / 2, statistic / 2
    fraction = _continued_fraction(x + 1 - a, lambda k: (k * (a - k), x + 1 - a + 2 * k))
    return float(a * np.log(x) - x - gammaln(a) - np.log(fraction))


def log_r2_tail(r2: float, df: float, residual_df: float) -> float:
    """Of the F test of a share of variance. A perfect fit counts as one within rounding error."""
    from scipy.special import betainc, betaincc, betaln

    if residual_df <= 0:
        return 0.0
    r2 = min(r2, 1 - _EPSILON)
    a, b, x = residual_df / 2, df / 2, 1 - r2
    if (p := betaincc(b, a, r2) if r2 < 0.5 else betainc(a, b, x)) > _SMALLEST:
        return float(np.log(p))

    def term(k: int) -> tuple[float, float]:
        m = k // 2
        top = -(a + m) * (a + b + m) if k % 2 else m * (b - m)
        return top * x / ((a + k - 1) * (a + k)), 1.0

    front = a * np.log1p(-r2) + b * np.log(r2) - np.log(a) - betaln(a, b)
    return float(front - np.log(_continued_fraction(1.0, term)))


def hypergeometric_test(
    found: Any, sample: Any, part: Any, whole: Any, *, mid: bool, threads: int = 0
) -> tuple[Floats, Floats]:
    """The log p and the test value of a count, from twice the tail on the side of its departure.

    The tail has half the count's own probability if `mid`, and else all of it. A p over 1 becomes
    2 - p. Without `mid`, that would be near 0 for a nearly certain count, so it stops at 1/2.
    """
    found, sample, part, whole = np.broadcast_arrays(found, sample, part, whole)
    tails = _core.hypergeometric_tails(found, sample, part, whole, threads)
    log_p = np.logaddexp(_LOG_2 + tails.beyond, tails.at + (0 if mid else _LOG_2))
    over = log_p > 0
    log_p[over] = np.log(np.maximum(2 - np.exp(log_p[over]), _EPSILON if mid else 0.5))
    log_p[(np.minimum(sample, part) == 0) | (np.maximum(sample, part) == whole)] = 0
    return log_p, normal_quantile(log_p, np.where(found * whole > sample * part, 1.0, -1.0))
