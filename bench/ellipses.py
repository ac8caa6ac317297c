"""How often 95% bootstrap ellipses cover the truth, and how often `ellipses` warns of it.

Usage: python bench/ellipses.py [populations]
"""

import sys
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.linalg import orthogonal_procrustes

import chimap
import workloads
from chimap import reference

SAMPLES, DRAWS = 20, 199
#: The bootstrap's axes, the plane, and gamma.
CASES = [(2, [0, 1], 1.0), (2, [0, 1], 0.0), (1, [0], 1.0), (3, [1, 2], 1.0), (3, [0, 2], 1.0)]
BANDS = {"under 80%": (0, 0.8), "80% to 90%": (0.8, 0.9), "90% or more": (0.9, 1.1)}


def population(rng: np.random.Generator) -> Any:
    """Chances for up to 15 x 20 cells; a singular value is 15% to 100% of the one before."""
    r, c = (rng.dirichlet(np.full(rng.integers(5, most + 1), 3.0)) for most in (15, 20))

    def axes(masses: Any) -> Any:
        roots = np.sqrt(masses)[:, None]
        directions = np.c_[np.ones(len(masses)), rng.normal(size=(len(masses), 4))]
        return roots * np.linalg.qr(roots * directions)[0][:, 1:]

    sigma = 0.25 * np.cumprod([1, *rng.uniform(0.15, 1, 3)])
    chances = np.maximum(np.outer(r, c) + axes(r) * sigma @ axes(c).T, 1e-9)
    return chances / chances.sum()


def trials(
    chances: Any, size: int, case: tuple[int, list[int], float], rng: np.random.Generator
) -> Iterator[list[tuple[Any, Any, bool]]]:
    """For each sample and side: the points' totals, which are covered, and whether it warned."""
    n_axes, plane, gamma = case
    truth = reference.ca(chances, gamma=gamma)
    true = [side.principal[:, plane] for side in (truth.rows, truth.columns)]
    for _ in range(SAMPLES):
        table = rng.multinomial(size, chances.ravel()).reshape(chances.shape)
        result = chimap.bootstrap(table, n_axes, n_resamples=DRAWS, gamma=gamma, rng=rng, threads=1)
        sides = result.ordination.rows, result.ordination.columns
        weighted = np.vstack([side.masses[:, None] * side.principal[:, plane] for side in sides])
        turn = orthogonal_procrustes(np.vstack(true), np.nan_to_num(weighted))[0]
        found = []
        for k, side in enumerate((result.rows, result.columns)):
            with warnings.catch_warnings(record=True) as seen:
                warnings.simplefilter("always")
                ellipses = side.ellipses(0.95, plane) if plane[1:] else side.ellipses(0.95)
            covered = ellipses.contains(np.pad(true[k] @ turn, [(0, 0), (0, 2 - len(plane))]))
            warned = any("unstable" in str(own.message) for own in seen)
            found.append((table.sum(axis=1 - k), covered, warned))
        yield found


def planes(count: int) -> None:
    for case in CASES:
        rng, rates = np.random.default_rng(1), []
        for _ in range(count):
            found = trials(population(rng), int(10 ** rng.uniform(3, 4.7)), case, rng)
            for side in zip(*found, strict=True):
                totals, covered, warned = map(np.array, zip(*side, strict=True))
                rates.append((covered[totals >= 20].mean(), warned.mean()))
        coverage, warned = np.transpose(rates)
        print("n_axes={}, axes={}, gamma={}".format(*case))
        for name, (low, high) in BANDS.items():
            if (band := (coverage >= low) & (coverage < high)).any():
                print(f"  coverage {name}: {band.sum()} sides, warned {warned[band].mean():.0%}")


def rare_points(count: int) -> None:
    """A row of few individuals in a table with two axes, so that the plane is certain."""
    rng = np.random.default_rng(2)
    for size in (2, 5, 10, 20, 50):
        covered = []
        for _ in range(count):
            means = np.vstack([500 * rng.dirichlet([3] * 3, 4), size * rng.dirichlet([3] * 3)])
            found = trials(means / means.sum(), 2000 + size, CASES[0], rng)
            covered += [rows[1][-1] for rows, _ in found if rows[0][-1] > 0]
        print(f"{size} individuals expected: coverage {np.mean(covered):.0%}")


def surveys(samples: int) -> None:
    """The categories of an MCA, in samples from a population of 200,000."""
    for questions, size in ((6, 500), (12, 300), (20, 1000)):
        everybody, rng = workloads.survey(200_000, questions), np.random.default_rng(3)
        truth, covered = chimap.mca(everybody, 2).columns, []
        for _ in range(samples):
            sample = everybody[rng.integers(len(everybody), size=size)]
            fit = chimap.mca(sample, 2)
            if fit.columns.labels == truth.labels:
                weighted = truth.masses[:, None] * fit.columns.principal
                turned = truth.principal @ orthogonal_procrustes(truth.principal, weighted)[0]
                result = chimap.bootstrap(sample, fit=fit, n_resamples=DRAWS, rng=rng)
                covered.append(result.columns.ellipses().contains(turned))
        print(f"{size} respondents, {questions} questions: coverage {np.mean(covered):.1%}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", chimap.ChimapWarning)
    populations = int(sys.argv[1]) if sys.argv[1:] else 100
    planes(populations)
    rare_points(populations // 2)
    surveys(2 * populations)
