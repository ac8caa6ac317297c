"""The same mathematics in plain, slow NumPy, to read and to check against.

It shares no code with the rest of chimap. It takes dense tables without empty rows or columns, has
no labels, and checks nothing. Equation numbers are those of M. Greenacre, "The contributions of
rare objects in correspondence analysis" (rare) and "Correspondence analysis of raw data" (raw).

>>> from chimap import reference
>>> reference.ca([[8, 2, 1], [3, 7, 2], [1, 3, 9], [4, 4, 4]]).inertias.round(5)
array([0.29566, 0.10681])
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations
from math import comb
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = [
    "Constrained",
    "Detrended",
    "Ordination",
    "Points",
    "bray_curtis",
    "ca",
    "ca_freeman_tukey",
    "ca_raw",
    "cca",
    "chi2_test",
    "chi_square_distances",
    "class_mca",
    "dca",
    "downweight",
    "expected",
    "famd",
    "fit_variable",
    "freeman_tukey_residuals",
    "indicator",
    "jca",
    "lra",
    "mca",
    "mfa",
    "nsca",
    "partition_variation",
    "permuted_inertias",
    "procrustes",
    "profiles",
    "project_columns",
    "project_rows",
    "residuals",
    "selection_step",
    "specificity",
    "tolerances",
    "typicality",
    "ward",
    "within_inertia",
]

_Array: TypeAlias = NDArray[Any]


def __dir__() -> list[str]:
    """The imports keep their usual names, for the reader, and are not part of the API."""
    return __all__


@dataclass(frozen=True)
class Points:
    """The rows or the columns of an `Ordination`.

    Attributes
    ----------
    masses, distances, inertias : ndarray of shape (n_points,)
        Each point's mass, its distance to the centroid, and mass times squared distance.
    standard, principal, contribution_coordinates : ndarray of shape (n_points, n_axes)
        Standard coordinates, those times the singular values, and those times the roots of the
        masses.
    contributions, cos2 : ndarray of shape (n_points, n_axes)
        A point's share of an axis's inertia, and an axis's share of a point's squared distance.
    """

    masses: _Array
    distances: _Array
    inertias: _Array
    standard: _Array
    principal: _Array
    contribution_coordinates: _Array
    contributions: _Array
    cos2: _Array


@dataclass(frozen=True)
class Ordination:
    """Axes, and the rows and columns on them.

    Attributes
    ----------
    n_axes : int
        The number of axes.
    singular_values, inertias, explained : ndarray of shape (n_axes,)
        The singular values, their squares, and the squares' shares of the total inertia.
    total_inertia : float
        The sum of squares of the matrix that was decomposed.
    rows, columns : Points
        The points of each side.
    tau : float or None
        Goodman and Kruskal's tau, for `nsca` only.
    """

    n_axes: int
    singular_values: _Array
    inertias: _Array
    total_inertia: float
    explained: _Array
    rows: Points
    columns: Points
    tau: float | None = None


@dataclass(frozen=True)
class Constrained:
    """The result of `cca`.

    Attributes
    ----------
    constrained, residual : Ordination
        What the predictors explain, and what is left.
    total_inertia, conditional_inertia : float
        The table's inertia, and the part that the covariates explain.
    site_scores : ndarray of shape (n_rows, n_axes)
        The weighted-average scores.
    biplot : ndarray of shape (n_predictors, n_axes)
        The predictors' weighted correlations with the linear-combination scores.
    vif : ndarray of shape (n_predictors,)
        The variance inflation factors.
    """

    constrained: Ordination
    residual: Ordination
    total_inertia: float
    conditional_inertia: float
    site_scores: _Array
    biplot: _Array
    vif: _Array


@dataclass(frozen=True)
class Detrended:
    """The result of `dca`.

    Attributes
    ----------
    row_scores, column_scores : ndarray of shape (n_points, 4)
        The scores, in standard deviations of species turnover.
    origin, lengths : ndarray of shape (4,)
        The weighted mean and the range of the site scores.
    eigenvalues : ndarray of shape (4,)
        The variance of the site scores over that of the species scores.
    additive_inertias : ndarray of shape (4,)
        The inertia that each axis adds to the earlier ones.
    decorana_values : ndarray of shape (4,)
        The eigenvalues before rescaling, as DECORANA reports them.
    total_inertia : float
        The table's inertia.
    """

    row_scores: _Array
    column_scores: _Array
    origin: _Array
    lengths: _Array
    eigenvalues: _Array
    additive_inertias: _Array
    decorana_values: _Array
    total_inertia: float


def _margins(table: ArrayLike, gamma: float) -> tuple[_Array, _Array, _Array]:
    N = np.asarray(table, dtype=np.float64)
    P = N / N.sum()
    r = P.sum(axis=1)
    c = P.sum(axis=0)
    w = gamma * r + (1 - gamma) / len(r)  # raw, Figure 3
    return P, w, c


def profiles(table: ArrayLike, of: str = "rows") -> _Array:
    """Rows or columns, divided by their totals."""
    N = np.asarray(table, dtype=np.float64)
    return np.asarray(N / N.sum(axis={"rows": 1, "columns": 0}[of], keepdims=True))


def expected(table: ArrayLike, *, gamma: float = 1.0) -> _Array:
    """The counts to expect without association."""
    _, w, c = _margins(table, gamma)
    n = float(np.asarray(table, dtype=np.float64).sum())
    return np.asarray(n * np.outer(w, c))


def residuals(table: ArrayLike, kind: str = "standardized", *, gamma: float = 1.0) -> _Array:
    """Standardized residuals S (rare, eq. 1), Pearson's, or raw ones."""
    N = np.asarray(table, dtype=np.float64)
    E = expected(N, gamma=gamma)
    divisor = {"standardized": np.sqrt(E) * np.sqrt(N.sum()), "pearson": np.sqrt(E), "raw": 1.0}
    return np.asarray((N - E) / divisor[kind])


def chi_square_distances(table: ArrayLike, *, gamma: float = 1.0) -> _Array:
    """The square matrix of chi-square distances between rows (rare, eq. 7)."""
    P, w, c = _margins(table, gamma)
    A = P / w[:, None]
    return np.asarray(np.sqrt(((A[:, None] - A[None, :]) ** 2 / c).sum(axis=2)))


def _points(S: _Array, U: _Array, sigma: _Array, masses: _Array) -> Points:
    inertias = (S**2).sum(axis=1)
    distances = np.sqrt(inertias / masses)
    standard = U / np.sqrt(masses)[:, None]  # rare, eq. 4
    principal = standard * sigma  # rare, eq. 3
    cos2 = (principal / np.where(distances > 1e-14, distances, np.inf)[:, None]) ** 2
    return Points(masses, distances, inertias, standard, principal, U, U**2, cos2)


def _decompose(
    P: _Array,
    w: _Array,
    c: _Array,
    masses: tuple[_Array, _Array],
    n_axes: int | None,
    projection: _Array | None = None,
) -> Ordination:
    root = np.sqrt(np.outer(*masses))
    S = (P - np.outer(w, c)) / root  # rare, eq. 1
    if projection is not None:
        S = projection @ S
    size = max(np.linalg.norm(term / root, 2) for term in (P, np.outer(w, c)))
    return _ordination(S, size, masses, n_axes)


def _ordination(
    S: _Array, size: Any, masses: tuple[_Array, _Array], n_axes: int | None
) -> Ordination:
    """`size` is the norm of what S was subtracted from, which sets its rounding error."""
    U, sigma, Vt = np.linalg.svd(S, full_matrices=False)  # rare, eq. 2
    rounding = 4 * max(S.shape) * np.finfo(float).eps * size
    sigma = sigma[sigma > rounding][:n_axes]
    k = len(sigma)
    U, V = U[:, :k], Vt[:k].T

    first_largest = (np.abs(V) >= (1 - 1e-6) * np.abs(V).max(axis=0)).argmax(axis=0)
    signs = np.sign(V[first_largest, np.arange(k)])

    total = float((S**2).sum())
    rows = _points(S, U * signs, sigma, masses[0])
    columns = _points(S.T, V * signs, sigma, masses[1])
    return Ordination(k, sigma, sigma**2, total, sigma**2 / (total or 1), rows, columns)


def ca(
    table: ArrayLike,
    n_axes: int | None = None,
    *,
    gamma: float = 1.0,
    power: float = 1.0,
    subset_rows: Sequence[int] | None = None,
    subset_columns: Sequence[int] | None = None,
) -> Ordination:
    """Correspondence analysis. Subsets are positions, and keep the whole table's margins."""
    P, w, c = _margins(np.asarray(table, dtype=np.float64) ** power, gamma)
    if subset_rows is not None:
        P, w = P[list(subset_rows)], w[list(subset_rows)]
    if subset_columns is not None:
        P, c = P[:, list(subset_columns)], c[list(subset_columns)]
    return _decompose(P, w, c, (w, c), n_axes)


def ca_raw(table: ArrayLike, n_axes: int | None = None) -> Ordination:
    """Correspondence analysis of raw data (raw, eq. 5)."""
    return ca(table, n_axes, gamma=0.0)


def lra(table: ArrayLike, n_axes: int | None = None, *, weighted: bool = True) -> Ordination:
    """Log-ratio analysis of a table of positive cells, with its masses or with equal weights."""
    P, r, c = _margins(table, 1.0)
    if not weighted:
        r, c = np.full(len(r), 1 / len(r)), np.full(len(c), 1 / len(c))
    Z = (np.eye(len(r)) - r) @ np.log(P) @ (np.eye(len(c)) - c).T
    root = np.sqrt(np.outer(r, c))
    return _ordination(root * Z, np.linalg.norm(root * np.log(P), 2), (r, c), n_axes)


def freeman_tukey_residuals(table: ArrayLike, new: ArrayLike | None = None) -> _Array:
    """The Freeman-Tukey residuals of a table, or of `new` rows by the table's column totals."""
    N = np.asarray(table, dtype=np.float64)
    A = N if new is None else np.asarray(new, dtype=np.float64)
    E = np.outer(A.sum(axis=1), N.sum(axis=0)) / N.sum()
    return np.asarray((np.sqrt(A) + np.sqrt(A + 1) - np.sqrt(4 * E + 1)) / np.sqrt(N.sum()))


def ca_freeman_tukey(table: ArrayLike, n_axes: int | None = None) -> Ordination:
    """Correspondence analysis of Freeman-Tukey residuals (Hsu and Culhane 2023)."""
    _, r, c = _margins(table, 1.0)
    S = freeman_tukey_residuals(table)
    return _ordination(S, np.hypot(np.linalg.norm(S, 2), 1), (r, c), n_axes)


def nsca(table: ArrayLike, n_axes: int | None = None, *, predictor: str = "rows") -> Ordination:
    """Non-symmetric correspondence analysis (raw, eq. 13), with Goodman and Kruskal's tau."""
    P, r, c = _margins(table, 1.0)
    masses, predicted = {
        "rows": ((r, np.ones_like(c)), c),
        "columns": ((np.ones_like(r), c), r),
    }[predictor]
    fit = _decompose(P, r, c, masses, n_axes)
    return replace(fit, tau=fit.total_inertia / float(1 - predicted @ predicted))


def _columns(variables: ArrayLike | None, count: int) -> _Array:
    return np.asarray([] if variables is None else variables, dtype=np.float64).reshape(count, -1)


def _hat(r: _Array, *variables: _Array) -> _Array:
    """The projection on an intercept and some variables, with rows times the roots of r."""
    X = np.sqrt(r)[:, None] * np.column_stack([np.ones_like(r), *variables])
    U, sigma, _ = np.linalg.svd(X, full_matrices=False)
    Q = U[:, sigma > 1e-10 * sigma[0]]
    return np.asarray(Q @ Q.T)


def cca(
    table: ArrayLike, predictors: ArrayLike, *, covariates: ArrayLike | None = None
) -> Constrained:
    """Canonical correspondence analysis, on numeric variables that are not constant."""
    P, r, c = _margins(table, 1.0)
    X, Z = _columns(predictors, len(r)), _columns(covariates, len(r))
    S, identity, given, full = residuals(table), np.eye(len(r)), _hat(r, Z), _hat(r, Z, X)
    fit = _decompose(P, r, c, (r, c), None, full - given)
    rest = _decompose(P, r, c, (r, c), None, identity - full)

    U, V = fit.rows.contribution_coordinates, fit.columns.contribution_coordinates
    site_scores = (identity - given) @ S @ V / fit.singular_values / np.sqrt(r)[:, None]
    centred = np.sqrt(r)[:, None] * (X - r @ X)
    centred /= np.linalg.norm(centred, axis=0)
    others = (_hat(r, Z, np.delete(X, j, axis=1)) for j in range(X.shape[1]))
    tolerances = [((x - H @ x) ** 2).sum() for x, H in zip(centred.T, others, strict=True)]
    vif = 1 / np.maximum(tolerances, 1e-300)
    total, conditional = float((S**2).sum()), float(((given @ S) ** 2).sum())
    return Constrained(fit, rest, total, conditional, site_scores, centred.T @ U, vif)


def permuted_inertias(
    table: ArrayLike,
    predictors: ArrayLike,
    permutation: Sequence[int],
    *,
    covariates: ArrayLike | None = None,
) -> _Array:
    """The constrained inertias of a CCA after one residualized predictor permutation.

    It is one draw of `chimap.anova`.
    """
    _, r, _ = _margins(table, 1.0)
    X, Z = _columns(predictors, len(r)), _columns(covariates, len(r))
    root = np.sqrt(r)[:, None]
    unweighted_residuals = X - _hat(r, Z) @ (root * X) / root
    return cca(table, unweighted_residuals[list(permutation)], covariates=Z).constrained.inertias


def tolerances(table: ArrayLike, scores: ArrayLike) -> _Array:
    """Columns by axes: each species' weighted standard deviation of the sites' `scores`.

    It is divided by the root of 1 - 1 / N2, where N2 is the species' effective number of sites.
    """
    A, x = profiles(table, "columns"), np.asarray(scores, dtype=np.float64)
    squares = (A[:, :, None] * (x[:, None] - A.T @ x) ** 2).sum(axis=0)
    return np.asarray(np.sqrt(squares / (1 - (A**2).sum(axis=0))[:, None]))


def selection_step(
    table: ArrayLike,
    candidates: Sequence[ArrayLike],
    permutations: Sequence[Sequence[int]],
    *,
    covariates: ArrayLike | None = None,
) -> tuple[int, float]:
    """One step of forward selection in a CCA: the best candidate's position, and its p-value.

    The best adds the most inertia for each of its columns, and is tested against each draw's best.
    """
    count = len(np.asarray(table))
    blocks = [_columns(own, count) for own in candidates]
    per_df = np.array(
        [
            [
                permuted_inertias(table, X, order, covariates=covariates).sum() / X.shape[1]
                for X in blocks
            ]
            for order in (range(count), *permutations)
        ]
    )
    largest = per_df.max(axis=1)
    return int(per_df[0].argmax()), float(np.mean(largest >= largest[0] * (1 - 1e-10)))


def partition_variation(
    table: ArrayLike, sets: Sequence[ArrayLike], permutations: Sequence[Sequence[int]] = ()
) -> dict[tuple[int, ...], float]:
    """The share of the inertia that each combination of sets of predictors alone has in common.

    The keys are tuples of the sets' positions. With `permutations`, the shares are adjusted.
    """
    count, total = len(np.asarray(table)), float((residuals(table) ** 2).sum())
    groups = [own for size in range(len(sets)) for own in combinations(range(len(sets)), size + 1)]
    r2 = []
    for group in groups:
        X = np.column_stack([_columns(sets[s], count) for s in group])
        observed, *draws = (
            permuted_inertias(table, X, order).sum() / total
            for order in (range(count), *permutations)
        )
        r2.append(1 - (1 - observed) / (1 - (np.mean(draws) if draws else 0)))
    # A union explains every fraction that one of its sets has a part in.
    touches = [[bool(set(union) & set(group)) for group in groups] for union in groups]
    return dict(zip(groups, np.linalg.solve(np.array(touches, float), r2).tolist(), strict=True))


def downweight(table: ArrayLike, fraction: float = 5) -> _Array:
    """The table with its rare columns downweighted, as in DECORANA.

    A column whose N2 is below the largest over `fraction` is multiplied by its share of that limit.
    """
    N2 = 1 / (profiles(table, "columns") ** 2).sum(axis=0)
    return np.asarray(np.asarray(table) * np.minimum(1, N2 / (N2.max() / fraction)))


def _segments(x: _Array, count: int) -> Any:
    return np.minimum(((x - x.min()) / np.ptp(x) * count + 1e-9).astype(int), count - 1)


def _detrending(x: _Array, r: _Array, count: int) -> _Array:
    """I less the mean of three projections on blocks of three segments."""
    blocks = [(_segments(x, count) + phase) // 3 for phase in range(3)]
    return np.asarray(
        np.eye(len(x)) - sum(_hat(r, own[:, None] == np.unique(own)) for own in blocks) / 3
    )


def _smoothed(z: _Array) -> _Array:
    clean = 0
    for _ in range(50):
        clean = clean + 1 if (z[2:] > 0).all() else 0
        z = np.convolve(np.pad(z, 1, "edge"), [0.25, 0.5, 0.25], "valid")
        if clean == 3:
            break
    return z


def _variance_profile(N: _Array, y: _Array, count: int) -> _Array:
    A = profiles(N)
    x = A @ y
    d = (A * (x[:, None] - y) ** 2).sum(axis=1) + 2e-20 / np.maximum(N.sum(axis=1), 1)
    h = 1 - np.minimum(0.9999, (A**2).sum(axis=1))
    V, H = (_smoothed(np.bincount(_segments(x, count), own, count) - 1e-20) for own in (d, h))
    return V / H


def _rescaled(N: _Array, y: _Array, cycles: int, shortest: float) -> _Array:
    def standardized(y: _Array) -> _Array:
        return np.asarray(
            (y - (profiles(N) @ y).min()) / np.sqrt(_variance_profile(N, y, 20).mean())
        )

    for _ in range(cycles):
        y = standardized(y)
        if (L := (profiles(N) @ y).max()) < shortest:
            break
        K = int(np.clip(5 * L + 1, 10, 45))
        w = (0.2 / L + _variance_profile(N, y, K)) ** -0.5
        w *= L / w.sum()
        k = np.clip(y * K / L, 0, K - 1).astype(int)
        y = standardized((w.cumsum() - w)[k] + w[k] * (y * K / L - k))
    return y


def dca(
    table: ArrayLike, *, segments: int = 26, rescalings: int = 4, shortest: float = 0.0
) -> Detrended:
    """Detrended CA (Hill and Gauch 1980), of a connected table that has four axes."""
    N = np.asarray(table, dtype=np.float64)
    (P, r, c), S, A = _margins(N, 1.0), residuals(N), profiles(N)
    steps: list[_Array] = []
    values, columns = [], []
    for _ in range(4):
        M = np.eye(len(r))
        for D in (*steps, *steps[-2::-1]):
            M = D @ M
        eigenvalues, V = np.linalg.eigh(S.T @ M @ S)
        y = V[:, -1] / np.sqrt(c)
        y *= np.sign(y[np.abs(y).argmax()])
        if eigenvalues[-1] > 0.999:
            y /= np.abs(y).max()
        elif rescalings == 0:
            y /= np.sqrt((P * ((A @ y)[:, None] - y) ** 2).sum())
        else:
            y = _rescaled(N, y, rescalings, shortest)
        values.append(eigenvalues[-1])
        columns.append(y)
        steps.append(_detrending(A @ y, r, segments))
    Y = np.column_stack(columns)
    X = A @ Y
    origin = r @ X
    ratios = (r @ (X - origin) ** 2) / (c @ (Y - origin) ** 2)
    additive = ((S @ np.linalg.qr(np.sqrt(c)[:, None] * (Y - origin))[0]) ** 2).sum(axis=0)
    return Detrended(
        X, Y, origin, np.ptp(X, axis=0), ratios, additive, np.array(values), (S**2).sum()
    )


def fit_variable(scores: ArrayLike, weights: ArrayLike, values: ArrayLike) -> tuple[float, _Array]:
    """One variable fitted to a map: its R², and a number's arrow or the levels' centroids."""
    X, z = np.asarray(scores, dtype=np.float64), np.asarray(values)
    r = np.asarray(weights, dtype=np.float64) / np.sum(weights)
    root, centred = np.sqrt(r)[:, None], X - r @ X
    if z.dtype.kind in "OU":
        Z = indicator(z[:, None])[0]
        between = ((_hat(r, Z) @ (root * centred)) ** 2).sum()
        return between / (r @ centred**2).sum(), (Z.T * r) @ X / (r @ Z)[:, None]
    z = np.sqrt(r) * (z - r @ z)
    slopes = np.linalg.lstsq(root * centred, z, rcond=None)[0]
    return ((root * centred @ slopes) ** 2).sum() / (z @ z), slopes / np.linalg.norm(slopes)


def indicator(answers: ArrayLike) -> list[_Array]:
    """Each question's block of the indicator matrix, with its levels in sorted order."""
    return [(own[:, None] == np.unique(own)).astype(np.float64) for own in np.asarray(answers).T]


def mca(
    answers: ArrayLike, *, inertia: str = "indicator", weights: ArrayLike = 1.0
) -> tuple[Ordination, _Array, float]:
    """Multiple CA: the CA of the indicator matrix, and the chosen inertias and their total."""
    blocks = indicator(answers)
    fit = ca(np.reshape(weights, (-1, 1)) * np.hstack(blocks))
    lam, Q, J = fit.inertias, len(blocks), len(fit.columns.masses)
    if inertia in ("indicator", "burt"):
        values = lam if inertia == "indicator" else lam**2
        return fit, values, float(values.sum())
    adjusted = (Q / (Q - 1)) ** 2 * (lam[lam > (1 + 1e-10) / Q] - 1 / Q) ** 2
    totals = {
        "benzecri": adjusted.sum(),
        "greenacre": Q / (Q - 1) * ((lam**2).sum() - (J - Q) / Q**2),
    }
    return fit, adjusted, float(totals[inertia])


def jca(
    answers: ArrayLike, n_axes: int = 2, *, iterations: int = 5000
) -> tuple[_Array, _Array, float]:
    """Joint CA: inertias, standard coordinates, and the share explained between questions."""
    blocks = indicator(answers)
    Z = np.hstack(blocks)
    question = np.repeat(np.arange(len(blocks)), [block.shape[1] for block in blocks])
    within = question[:, None] == question
    S = residuals(Z.T @ Z)
    for _ in range(iterations):
        lam, V = np.linalg.eigh(S)
        lam, V = lam[::-1][:n_axes], V[:, ::-1][:, :n_axes]
        fitted = V * lam @ V.T
        S = np.where(within, fitted, S)
    together = 1 - ((S - fitted) ** 2).sum() / (S[~within] ** 2).sum()
    return lam**2, V / np.sqrt(Z.sum(axis=0) / Z.sum())[:, None], float(together)


def class_mca(answers: ArrayLike, members: ArrayLike, *, weights: ArrayLike = 1.0) -> Ordination:
    """Class-specific MCA: the `members` about their own centre, in the whole sample's metric.

    They are given by position or by a mask.
    """
    blocks, members = indicator(answers), np.asarray(members)
    Z = np.hstack(blocks) / len(blocks)
    w = np.broadcast_to(np.asarray(weights, np.float64), len(Z))
    c, r = w @ Z / w.sum(), w[members] / w[members].sum()
    return _decompose(r[:, None] * Z[members], r, r @ Z[members], (r, c), None)


def _mixed(group: Mapping[str, Any], r: _Array, total: Any) -> tuple[_Array, _Array]:
    """A group's columns of S, and their masses."""
    parts = []
    if (numbers := group.get("numbers")) is not None:
        X = _columns(numbers, len(r))
        X = X - r @ X
        parts.append((X / np.sqrt(r @ X**2), np.ones(X.shape[1])))
    if (answers := group.get("categories")) is not None:
        Z = np.hstack(indicator(np.reshape(answers, (len(r), -1))))
        parts.append(((Z - r @ Z) / np.sqrt(r @ Z), r @ Z))
    if (counts := group.get("counts")) is not None:
        P = np.asarray(counts) / total
        c = P.sum(axis=0)
        parts.append(((P - np.outer(P.sum(axis=1), c) / c.sum()) / np.outer(r, np.sqrt(c)), c))
    coded, masses = zip(*parts, strict=True)
    return np.sqrt(r)[:, None] * np.hstack(coded), np.concatenate(masses)


def famd(
    numbers: ArrayLike | None, categories: ArrayLike | None, *, weights: ArrayLike = 1.0
) -> Ordination:
    """Factor analysis of mixed data.

    The result's columns are the numbers, and then each variable's levels in sorted order.
    """
    w = np.ones(len(np.asarray(categories if numbers is None else numbers))) * np.asarray(weights)
    S, masses = _mixed({"numbers": numbers, "categories": categories}, w / w.sum(), None)
    return _ordination(S, np.sqrt(masses.sum()), (w / w.sum(), masses), None)


def mfa(
    groups: Sequence[Mapping[str, Any]], *, weights: ArrayLike = 1.0
) -> tuple[Ordination, _Array]:
    """Multiple factor analysis: the ordination, and the partial rows as groups by rows by axes.

    Each group is a dictionary with "numbers", "categories" or "counts".
    """
    w = np.ones(len(next(iter(groups[0].values())))) * np.asarray(weights)
    if totals := [np.sum(own["counts"], axis=1) for own in groups if "counts" in own]:
        w = np.sum(totals, axis=0)
    r = w / w.sum()
    blocks, masses = zip(*(_mixed(own, r, w.sum()) for own in groups), strict=True)
    firsts = [np.linalg.norm(block, 2) for block in blocks]
    balanced = [block / first for block, first in zip(blocks, firsts, strict=True)]
    c = np.concatenate([own / first**2 for own, first in zip(masses, firsts, strict=True)])
    fit = _ordination(np.hstack(balanced), np.sqrt(c.sum()), (r, c), None)
    V = np.split(fit.columns.contribution_coordinates, np.cumsum(list(map(len, masses)))[:-1])
    partial = [
        len(groups) * S @ own / np.sqrt(r)[:, None] for S, own in zip(balanced, V, strict=True)
    ]
    return fit, np.array(partial)


def ward(points: ArrayLike, masses: ArrayLike) -> tuple[_Array, _Array]:
    """Ward's clustering with masses: the inertia that each merge loses, and every cut of the tree.

    The largest loss is first. Row q - 1 of the cuts has q clusters, each named by its first point.
    """
    G, m = np.array(points, np.float64), np.array(masses, np.float64)
    firsts = np.arange(len(m))
    losses, cuts = [], [firsts]
    while len(alive := np.unique(firsts)) > 1:
        squares = ((G[alive, None] - G[alive]) ** 2).sum(axis=2)
        loss = squares / np.add.outer(1 / m[alive], 1 / m[alive]) + np.diag(np.inf + alive)
        a, b = np.sort(alive[list(np.unravel_index(loss.argmin(), loss.shape))])
        G[a], m[a] = (m[a] * G[a] + m[b] * G[b]) / (m[a] + m[b]), m[a] + m[b]
        losses.append(loss.min())
        cuts.append(firsts := np.where(firsts == b, a, firsts))
    return np.array(losses[::-1]), np.array(cuts[::-1])


def within_inertia(points: ArrayLike, masses: ArrayLike, clusters: ArrayLike) -> float:
    """The inertia of the points about their clusters' centres, which Ward and k-means reduce."""
    X, (_, codes) = np.asarray(points), np.unique(np.asarray(clusters), return_inverse=True)
    W = (np.unique(codes)[:, None] == codes) * np.asarray(masses)
    centres = W @ X / W.sum(axis=1, keepdims=True)
    return float(W.sum(axis=0) @ ((X - centres[codes]) ** 2).sum(axis=1))


def typicality(values: ArrayLike, members: ArrayLike, *, weights: ArrayLike = 1.0) -> float:
    """The test value of a group's mean against the overall mean; `members` is a mask."""
    x, inside = np.asarray(values), np.asarray(members)
    w = np.ones(n := len(x)) * np.asarray(weights)
    w *= n / w.sum()
    mean, size = w @ x / n, w[inside].sum()
    variance = w @ (x - mean) ** 2 / n
    return float(
        (w[inside] @ x[inside] / size - mean) / np.sqrt(variance / size * (n - size) / (n - 1))
    )


def specificity(found: int, sample: int, part: int, whole: int, *, mid: bool = False) -> Fraction:
    """The exact two-sided hypergeometric p-value of a count.

    A word occurs `found` times in a `sample` of words, and `part` times in the `whole`. The tail
    includes the count's own probability, or with `mid` half of it.
    """
    beyond = (
        range(found + 1, min(sample, part) + 1) if found * whole > sample * part else range(found)
    )
    ways = [comb(part, x) * comb(whole - part, sample - x) for x in (found, *beyond)]
    p = Fraction(2 * sum(ways) - mid * ways[0], comb(whole, sample))
    if min(sample, part) == 0 or max(sample, part) == whole:
        return Fraction(1)
    return p if p <= 1 else 2 - p if mid else max(2 - p, Fraction(1, 2))


def bray_curtis(table: ArrayLike) -> _Array:
    """The square matrix of Bray-Curtis dissimilarities between rows."""
    N = np.asarray(table, dtype=np.float64)
    return np.asarray(
        np.abs(N[:, None] - N[None, :]).sum(axis=2) / (N[:, None] + N[None, :]).sum(axis=2)
    )


def project_rows(table: ArrayLike, new: ArrayLike, *, gamma: float = 1.0) -> _Array:
    """The principal coordinates of new rows in the analysis of `table`."""
    N = np.asarray(table, dtype=np.float64)
    Q = np.asarray(new, dtype=np.float64) / N.sum()
    columns = ca(N, gamma=gamma).columns
    w = gamma * Q.sum(axis=1) + (1 - gamma) / len(N)
    return np.asarray((Q / w[:, None] - columns.masses) @ columns.standard)


def project_columns(table: ArrayLike, new: ArrayLike, *, gamma: float = 1.0) -> _Array:
    """The principal coordinates of new columns in the analysis of `table` (raw, eq. 11)."""
    return np.asarray(profiles(new, "columns").T @ ca(table, gamma=gamma).rows.standard)


def procrustes(first: ArrayLike, other: ArrayLike) -> float:
    """The Procrustes statistic between two maps, as in `chimap.transition`.

    It is the share of the sum of squares of `first` that a shifted, rotated and scaled `other`
    misses.
    """
    X, Y = np.asarray(first, dtype=np.float64), np.asarray(other, dtype=np.float64)
    X, Y = X - X.mean(axis=0), Y - Y.mean(axis=0)
    U, sigma, Vt = np.linalg.svd(Y.T @ X)
    fitted = Y @ U @ Vt * sigma.sum() / (Y**2).sum()
    return float(((X - fitted) ** 2).sum() / (X**2).sum())


def chi2_test(table: ArrayLike, null: str = "independence") -> tuple[float, int, float]:
    """Chi-square (raw, eq. 12), its degrees of freedom and its p-value."""
    from scipy.stats import chi2

    n_rows, n_columns = np.shape(table)
    gamma, df = {
        "independence": (1.0, (n_rows - 1) * (n_columns - 1)),
        "uniform": (0.0, (n_rows - 1) * n_columns),
    }[null]
    statistic = float((residuals(table, "pearson", gamma=gamma) ** 2).sum())
    return statistic, df, float(chi2.sf(statistic, df))
