"""The tables that the benchmarks are measured on.

Species respond to a few latent gradients with Gaussian curves and have log-normal
abundances, so the tables have what real ones have: skewed margins, many zeros and
a slowly decaying spectrum. Every generator is deterministic in its seed.
"""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp


def community(
    n_rows: int, n_cols: int, *, mean: float = 5.0, seed: int = 0
) -> tuple[np.ndarray, np.ndarray]:
    """A dense sites-by-species table of counts, and six variables that drive it."""
    rng = np.random.default_rng(seed)
    sites = rng.normal(size=(n_rows, 6))
    optima = rng.normal(size=(n_cols, 6)) * 0.8 ** np.arange(6)
    log_rate = 0.6 * sites @ optima.T - 0.18 * (optima**2).sum(axis=1)
    log_rate += rng.normal(scale=1.5, size=n_cols)
    rate = np.exp(log_rate)
    counts = rng.poisson(rate * (mean / rate.mean())).astype(np.float64)
    counts[np.arange(n_rows), rng.integers(n_cols, size=n_rows)] += 1
    counts[rng.integers(n_rows, size=n_cols), np.arange(n_cols)] += 1
    return counts, sites + rng.normal(scale=0.5, size=sites.shape)


def corpus(n_rows: int, n_cols: int, tokens_per_row: int, *, seed: int = 0) -> sp.csr_array:
    """A sparse documents-by-terms table: 40 topics over a Zipf vocabulary."""
    rng = np.random.default_rng(seed)
    n_topics = 40
    zipf = 1.0 / (np.arange(n_cols) + 20.0)
    lengths = 1 + rng.poisson(tokens_per_row * rng.gamma(4.0, 0.25, size=n_rows))
    rows = np.repeat(np.arange(n_rows, dtype=np.int32), lengths)
    pairs = rng.integers(n_topics, size=(n_rows, 2), dtype=np.int8)
    topics = pairs[rows, (rng.random(rows.size) < 0.3).astype(np.int8)]
    cols = np.empty_like(rows)
    for topic in range(n_topics):
        weights = zipf * rng.lognormal(sigma=0.8 + topic / n_topics, size=n_cols)
        chosen = np.flatnonzero(topics == topic)
        cols[chosen] = rng.choice(n_cols, size=chosen.size, p=weights / weights.sum())
    rows = np.concatenate([rows, rng.integers(n_rows, size=n_cols, dtype=np.int32)])
    cols = np.concatenate([cols, np.arange(n_cols, dtype=np.int32)])
    return sp.coo_array((np.ones(rows.size), (rows, cols)), shape=(n_rows, n_cols)).tocsr()


def survey(n_rows: int, n_questions: int, n_levels: int = 5, *, seed: int = 0) -> np.ndarray:
    """Answers coded 0 to n_levels - 1, driven by three latent attitudes."""
    rng = np.random.default_rng(seed)
    latent = rng.normal(size=(n_rows, 3)) @ rng.normal(scale=0.6, size=(3, n_questions))
    latent += rng.normal(size=latent.shape)
    return np.digitize(latent, np.linspace(-1.5, 1.5, n_levels - 1)).astype(np.int8)


def stack(n_tables: int, n_rows: int, n_cols: int, *, seed: int = 0) -> np.ndarray:
    """Many small contingency tables of one shape, none with an empty row or column."""
    rng = np.random.default_rng(seed)
    return 1.0 + rng.poisson(rng.gamma(2.0, 8.0, size=(n_tables, n_rows, n_cols)))


def cells(n_rows: int, n_cols: int, depth: int, *, seed: int = 0) -> sp.csr_array:
    """Sparse cells-by-genes counts in float32, as AnnData holds them: 25 types, 30 programs."""
    rng = np.random.default_rng(seed)
    base = rng.normal(scale=1.7, size=n_cols)
    types = 1.5 * rng.normal(size=(25, n_cols)) * (rng.random((25, n_cols)) < 0.08)
    programs = 0.25 * rng.normal(size=(30, n_cols)) * 0.9 ** np.arange(30)[:, None]
    shares = rng.dirichlet(np.full(25, 0.7))
    bands = []
    for start in range(0, n_rows, 2000):
        size = min(2000, n_rows - start)
        kinds = types[rng.choice(25, size, p=shares)]
        rate = np.exp(base + kinds + rng.normal(size=(size, 30)) @ programs)
        rate *= depth * rng.lognormal(-0.125, 0.5, (size, 1)) / rate.sum(axis=1, keepdims=True)
        bands.append(sp.csr_array(rng.poisson(rate).astype(np.float32)))
    table = sp.vstack(bands, format="csr")
    return table[:, np.flatnonzero(table.sum(axis=0))]


def atlas(pbmc: sp.csr_array, copies: int = 10, *, seed: int = 0) -> sp.csr_array:
    """A tall table of real cells: the 2,000 commonest genes, with each copy thinned at random."""
    rng = np.random.default_rng(seed)
    genes = np.sort(np.argsort(-pbmc.sum(axis=0), kind="stable")[:2000])
    table = sp.vstack([pbmc[:, genes]] * copies, format="csr")
    table.data = rng.binomial(table.data, 0.9).astype(np.float32)
    table.eliminate_zeros()
    return table
