"""Comparisons that allow for what is left open: signs, and the bases of repeated axes."""

import numpy as np
from numpy.testing import assert_allclose


def close(actual, expected, tolerance=1e-9):
    """To within a fraction of the largest expected value, or of 1 if that is larger."""
    expected = np.asarray(expected, dtype=float)
    assert np.shape(actual) == expected.shape
    size = np.max(np.abs(expected), initial=1.0, where=np.isfinite(expected))
    assert_allclose(actual, expected, rtol=0, atol=tolerance * size)


def close_up_to_sign(actual, expected, tolerance=1e-9):
    close(actual * np.sign(np.nansum(actual * np.asarray(expected), axis=0)), expected, tolerance)


def same_space(actual, expected, tolerance=1e-7):
    """The same configuration of points, however its axes are flipped or turned."""
    close(actual @ actual.T, expected @ expected.T, tolerance)


def distinct_axes(singular_values):
    """Those whose vectors are well determined, given all the singular values."""
    gaps = -np.diff(np.r_[np.inf, singular_values, 0])
    return np.minimum(gaps[:-1], gaps[1:]) > 1e-2 * np.max(singular_values, initial=0)


def same_fit(actual, expected):
    """Against an analysis with every axis; `actual` may have only the first few."""
    k = actual.n_axes
    close(actual.singular_values, expected.singular_values[:k], 1e-11)
    close(actual.total_inertia, expected.total_inertia, 1e-12)
    axes = np.flatnonzero(distinct_axes(expected.singular_values)[:k])
    for ours, theirs in ((actual.rows, expected.rows), (actual.columns, expected.columns)):
        for name in ("masses", "inertias", "distances"):
            close(getattr(ours, name), getattr(theirs, name), 1e-11)
        for name in ("principal", "standard", "contribution_coordinates", "contributions", "cos2"):
            close(getattr(ours, name)[:, axes], getattr(theirs, name)[:, axes], 1e-6)
        if k == expected.n_axes:
            same_space(ours.principal, theirs.principal)


def holds_its_level(pvalues):
    """Null p-values reach 0.05, and 0.5, that often: to within 3.5 standard errors."""
    for level in (0.05, 0.5):
        error = np.sqrt(level * (1 - level) / len(pvalues))
        assert abs(np.mean(np.asarray(pvalues) <= level) - level) < 3.5 * error
