"""Tables for the tests, and the ways in which one can be stored and solved."""

import os
from contextlib import contextmanager
from dataclasses import dataclass
from unittest import mock

import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse as sp

import chimap

T = np.array([[8.0, 2, 1], [3, 7, 2], [1, 3, 9], [4, 4, 4]])
T.flags.writeable = False
SOLVERS = ["auto", "svd", "gram", "lanczos"]
#: Whether sparse arrays may have other than two dimensions, and `mmread` can give them.
IS_NEW_SCIPY = np.lib.NumpyVersion(scipy.__version__) >= "1.15.0"


def mmread(path):
    return sp.coo_array(scipy.io.mmread(path, **({"spmatrix": False} if IS_NEW_SCIPY else {})))


def labelled(table=T):
    rows, columns = np.shape(table)
    return pd.DataFrame(table, [f"r{i}" for i in range(rows)], list("abcdefghij"[:columns]))


def untidy_csr(table):
    """Every entry in two halves, the zeros stored too, and the indices in no order."""
    rows, columns = table.shape
    rng = np.random.default_rng(0)
    indices = rng.permuted(np.tile(np.arange(columns), (rows, 2)), axis=1)
    values = np.take_along_axis(table, indices, axis=1) / 2
    offsets = np.arange(rows + 1) * 2 * columns
    return sp.csr_array((values.ravel(), indices.ravel(), offsets), shape=table.shape)


def with_wide_indices(table):
    table = sp.csc_array(table)
    table.indices, table.indptr = table.indices.astype(np.int64), table.indptr.astype(np.int64)
    return table


STORAGES = {
    "c": np.array,
    "fortran": np.asfortranarray,
    "strided": lambda table: np.repeat(table[::-1], 2, axis=1)[::-1, ::2],
    "csr": sp.csr_array,
    "csc": sp.csc_matrix,
    "coo": sp.coo_array,
    "untidy": untidy_csr,
    "wide indices": with_wide_indices,
    "pandas": pd.DataFrame,
}


@dataclass
class Way:
    storage: str
    solver: str
    threads: int
    isa: str

    def store(self, table):
        return STORAGES[self.storage](np.asarray(table, dtype=float))

    @contextmanager
    def active(self):
        with mock.patch.dict(os.environ, CHIMAP_ISA=self.isa):
            yield {"solver": self.solver, "threads": self.threads}

    def fit(self, table, *arguments, method=chimap.ca, **options):
        with self.active() as how:
            return method(self.store(table), *arguments, **how, **options)


def counts(rows, columns, seed=0, mean=3.0):
    """Overdispersed counts with many zeros and ones, and no empty or disconnected part."""
    rng = np.random.default_rng(seed)
    gradient = np.exp(0.6 * rng.normal(size=(rows, 3)) @ rng.normal(size=(3, columns)) * 0.7)
    return connected(rng.poisson(mean * gradient * rng.gamma(0.7, size=gradient.shape)))


def connected(table):
    table = np.array(table, dtype=float)
    table[0] += table[0] == 0
    table[:, 0] += table[:, 0] == 0
    return table


def transect(rows, columns, seed=0):
    """Species that replace each other along the rows, with no empty or disconnected part."""
    rng = np.random.default_rng(seed)
    apart = np.abs(np.linspace(0, 1, rows)[:, None] - np.linspace(0, 1, columns))
    rates = 8 * np.exp(-((apart / 0.15) ** 2) / 2) * rng.gamma(2, 0.5, size=columns)
    return (rng.poisson(rates) + (apart <= 1 / (min(rows, columns) - 1))).astype(float)


def clumped(rng, effect=0.0):
    """Gamma-Poisson counts with very unequal site totals, driven by a covariate."""
    z = rng.normal(size=30)
    x = 0.7 * z + np.sqrt(1 - 0.7**2) * rng.normal(size=30)
    slopes = rng.normal(size=(2, 20)) * [[0.3], [effect]]
    rates = np.exp(1.5 + rng.normal(scale=1.5, size=(30, 1)) + np.c_[z, x] @ slopes)
    return rng.poisson(rates * rng.gamma(0.5, 2, size=rates.shape)), x, z


def orders(count, sites, seed=0):
    return np.random.default_rng(seed).permuted(np.tile(np.arange(sites), (count, 1)), axis=1)


def sparse_counts(rows, columns, per_row, seed=0):
    """Rows and columns fall into five loose topics."""
    rng = np.random.default_rng(seed)
    i = np.repeat(np.arange(rows), per_row)
    j = (rng.random(i.size) ** 2 * columns).astype(int)
    j = np.where(rng.random(i.size) < 0.3 + 0.1 * (i % 5), j - j % 5 + i % 5, j) % columns
    i, j = np.r_[i, rng.integers(rows, size=columns)], np.r_[j, np.arange(columns)]
    return sp.coo_array((np.ones(i.size), (i, j)), shape=(rows, columns)).tocsr()


def population(first, second, third=0.0):
    """Chances for a 6 x 8 table with these singular values."""
    rng = np.random.default_rng(0)
    r, c = rng.dirichlet(np.full(6, 20.0)), rng.dirichlet(np.full(8, 20.0))

    def waves(masses):
        cosines = np.cos(np.outer(np.arange(len(masses)) + 0.5, range(4)) * np.pi / len(masses))
        return np.linalg.qr(np.sqrt(masses)[:, None] * cosines)[0][:, 1:] * np.sqrt(masses)[:, None]

    return np.outer(r, c) + waves(r) * [first, second, third] @ waves(c).T


def answers(respondents, questions, seed=0, levels=5):
    """Codes driven by two attitudes, with up to `levels` levels a question."""
    rng = np.random.default_rng(seed)
    latent = rng.normal(size=(respondents, 2)) @ rng.normal(size=(2, questions))
    latent += rng.normal(size=latent.shape)
    counts = rng.integers(max(2, levels * 3 // 4 - 1), levels + 1, size=questions)
    return np.column_stack(
        [
            np.digitize(own / own.std(), np.linspace(-2, 2, n + 1)[1:-1])
            for own, n in zip(latent.T, counts, strict=True)
        ]
    )
