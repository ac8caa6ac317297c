"""What a Python user could run instead of chimap, each written as well as we know how.

Every function goes from the table to (inertias, row and column principal coordinates).
"""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.linalg import eigh
from scipy.linalg.blas import dsyrk
from scipy.sparse.linalg import LinearOperator, svds

Answer = tuple[np.ndarray, np.ndarray, np.ndarray]

#: The residual that chimap promises. The iterative peers are asked for no more.
TOLERANCE = 1e-8


def _residuals(table: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """S, and the inverse roots of the masses as columns; of a table or of a stack of tables."""
    table = np.asarray(table, np.float64)
    rows, columns = table.sum(axis=-1, keepdims=True), table.sum(axis=-2, keepdims=True)
    total = rows.sum(axis=-2, keepdims=True)
    root_r, root_c = np.sqrt(rows / total), np.sqrt(columns / total)
    s = table * (1 / (total * root_r))
    s *= 1 / root_c
    s -= root_r * root_c
    return s, 1 / root_r, 1 / root_c.swapaxes(-1, -2)


def numpy_gram(table: np.ndarray, axes: int | None = None) -> Answer:
    """Form S, take ``eigh`` of the smaller of S'S and SS', and multiply once."""
    wide = table.shape[-2] < table.shape[-1]
    s, a, b = _residuals(table)
    if wide:
        s, a, b = s.swapaxes(-1, -2), b, a
    values, vectors = np.linalg.eigh(s.swapaxes(-1, -2) @ s)
    values = np.maximum(values[..., :0:-1][..., :axes], 0)
    vectors = np.ascontiguousarray(vectors[..., :0:-1][..., :axes])
    long_side = s @ vectors
    long_side *= a
    short_side = b * vectors * np.sqrt(values)[..., None, :]
    return (values, short_side, long_side) if wide else (values, long_side, short_side)


def numpy_svd(table: np.ndarray, axes: int | None = None) -> Answer:
    s, a, b = _residuals(table)
    u, sigma, vt = np.linalg.svd(s, full_matrices=False)
    k = axes or sigma.shape[-1] - 1
    sigma = sigma[..., None, :k]
    return sigma[..., 0, :] ** 2, a * u[..., :k] * sigma, b * vt.swapaxes(-1, -2)[..., :k] * sigma


def banded_gram(table: sp.sparray, axes: int) -> Answer:
    """Sum the smaller Gram matrix over dense bands of 2,048 lines; take only the wanted vectors."""
    wide = table.shape[0] < table.shape[1]
    table = sp.csr_array(table.T if wide else table, dtype=np.float64, copy=True)
    rows, columns = table @ np.ones(table.shape[1]), np.ones(table.shape[0]) @ table
    total, size = rows.sum(), len(columns)
    table.data *= np.repeat(rows**-0.5, np.diff(table.indptr))
    gram = np.zeros((size, size), order="F")
    for first in range(0, len(rows), 2048):
        dsyrk(1.0, table[first : first + 2048].toarray().T, 1.0, gram, overwrite_c=True)
    gram *= columns**-0.5
    gram *= columns[:, None] ** -0.5
    gram -= np.outer(np.sqrt(columns / total), np.sqrt(columns / total))
    wanted = size - axes, size - 1
    values, vectors = eigh(gram, lower=False, subset_by_index=wanted, check_finite=False)
    values, standard = values[::-1], vectors[:, ::-1] * np.sqrt(total / columns)[:, None]
    long_side, short_side = table @ standard * rows[:, None] ** -0.5, standard * np.sqrt(values)
    return (values, short_side, long_side) if wide else (values, long_side, short_side)


def numpy_freeman_tukey(table: sp.sparray, axes: int) -> Answer:
    """Form the residuals and the smaller Gram matrix, and take only the wanted vectors."""
    wide = table.shape[0] < table.shape[1]
    table = sp.csr_array(table.T if wide else table, dtype=np.float64, copy=True)
    rows, columns = table @ np.ones(table.shape[1]), np.ones(table.shape[0]) @ table
    total, size = rows.sum(), len(columns)
    table.data = np.sqrt(table.data) + np.sqrt(table.data + 1) - 1
    s = table.toarray()
    for first in range(0, len(rows), 32):  # These stay in the cache.
        expected = np.outer(4 * rows[first : first + 32] / total, columns)
        expected += 1
        s[first : first + 32] -= np.sqrt(expected, out=expected)
        s[first : first + 32] += 1
    wanted = size - axes, size - 1
    gram = dsyrk(1 / total, s.T)
    values, vectors = eigh(gram, lower=False, subset_by_index=wanted, check_finite=False)
    values, vectors = values[::-1], np.ascontiguousarray(vectors[:, ::-1])
    long_side = s @ vectors / np.sqrt(rows)[:, None]
    short_side = vectors * np.sqrt(values) * np.sqrt(total / columns)[:, None]
    return (values, short_side, long_side) if wide else (values, long_side, short_side)


def _scipy_operator(table: Any, axes: int, solver: str, tolerance: float) -> Answer:
    table = table.astype(np.float64, copy=False)  # Or SciPy converts it for each product.
    rows, columns = table @ np.ones(table.shape[1]), np.ones(table.shape[0]) @ table
    total = rows.sum()
    root_r, root_c = np.sqrt(rows / total), np.sqrt(columns / total)
    a, b, turned = 1 / (total * root_r), 1 / root_c, table.T

    def times(x: np.ndarray) -> np.ndarray:
        x = x.ravel()
        return a * (table @ (b * x)) - root_r * (root_c * x).sum()

    def turned_times(y: np.ndarray) -> np.ndarray:
        y = y.ravel()
        return b * (turned @ (a * y)) - root_c * (root_r * y).sum()

    operator = LinearOperator(table.shape, times, turned_times, dtype=np.float64)
    limit = 20 * axes + 400 if solver == "propack" else None
    u, sigma, vt = svds(operator, axes, tol=tolerance, solver=solver, maxiter=limit, rng=0)
    order = np.argsort(-sigma)
    sigma = sigma[order]
    return sigma**2, u[:, order] * sigma / root_r[:, None], vt[order].T * sigma / root_c[:, None]


def scipy_propack(table: Any, axes: int) -> Answer:
    return _scipy_operator(table, axes, "propack", TOLERANCE)


def scipy_arpack(table: Any, axes: int) -> Answer:
    return _scipy_operator(table, axes, "arpack", TOLERANCE**0.5)  # SciPy squares it.


def scikit_bio(table: np.ndarray, axes: int | None = None) -> Answer:
    """Its scaling 1 has the rows in principal coordinates and the columns in standard ones."""
    import pandas as pd
    from skbio.stats.ordination import ca

    fit = ca(pd.DataFrame(table), scaling=1)
    values = fit.eigvals.to_numpy()[:axes]
    return values, fit.samples.to_numpy()[:, :axes], fit.features.to_numpy()[:, :axes] * values**0.5


def prince(table: np.ndarray | sp.sparray, axes: int | None = None) -> Answer:
    import pandas as pd
    from prince import CA

    frame = pd.DataFrame(table)
    fit = CA(n_components=axes or min(table.shape) - 1, random_state=0).fit(frame)
    rows, columns = fit.row_coordinates(frame), fit.column_coordinates(frame)
    return fit.eigenvalues_, rows.to_numpy(), columns.to_numpy()
