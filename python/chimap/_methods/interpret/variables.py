"""Variables fitted to a map, as by vegan's envfit."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from ... import _core
from ..._base.draws import progress_bar
from ..._base.errors import InputError, listing, quote, warn
from ..._base.types import Floats, LabelTuple, RandomSource
from ..._inputs.alignment import in_order, read_variables, refuse_gaps
from ..._inputs.by_name import strata_named
from ..._inputs.dense import require_dense_memory
from ..._inputs.matching import Matcher
from ..._inputs.variables import Variable, Variables, without_unused
from ..._results.ordination import Ordination
from ..._results.points import PLANE
from ..canonical.design import review
from ..canonical.result import Constrained, canonical_of
from ..detrended.result import Detrended
from ..inference.gaps import warn_of_gaps
from ..inference.restrictions import draws_for
from .fitted_variables import FittedVariables
from .site_map import matcher_of, site_map
from .state import VariablesState


def _read(data: Any, sites: Matcher, left_out: Sequence[Hashable]) -> list[Variable]:
    given = read_variables(data, "variable", known=sites.labels)
    kept = Variables([own for own in given.columns if own.name not in left_out], given.named)
    if not kept.columns:
        raise InputError("there must be at least one variable to fit")
    return [without_unused(own) for own in in_order(kept, "variable", sites)]


def _as_matrix(columns: list[Variable]) -> Floats:
    shape = len(columns), len(columns[0].values)
    require_dense_memory(shape, "these variables", "fit some at a time")
    values = np.array([own.values for own in columns], np.float64)
    for k in np.flatnonzero(np.isinf(values).any(axis=1)):
        refuse_gaps(columns[k], "variable", None)
    for row, variable in zip(values, columns, strict=True):
        if variable.levels is not None:
            review(variable, "variable")
            row[row < 0] = np.nan
    return values


def _made_the_map(fit: Any, names: LabelTuple) -> LabelTuple:
    """Those that are the fit's own columns, questions, variables or predictors, going by name."""
    if isinstance(fit, Constrained):
        own = (*canonical_of(fit).regression.predictors.names, *fit.constrained.columns.labels)
    elif isinstance(fit, Detrended):
        own = fit.column_labels
    else:
        own = (*fit.columns.labels, *getattr(fit, "questions", ()), *getattr(fit, "variables", ()))
    known = set(own)
    return tuple(name for name in names if isinstance(name, str) and name in known)


def _warn_of(names: LabelTuple, positions: Sequence[int], singular: str, plural: str) -> None:
    if positions:
        listed = listing((quote(names[k]) for k in positions), len(positions))
        warn(
            f"variable {listed} {singular}"
            if len(positions) == 1
            else f"variables {listed} {plural}"
        )


def fit_variables(
    fit: Ordination | Detrended | Constrained,
    variables: Any,
    *,
    axes: int | Iterable[int] = PLANE,
    n_resamples: int = 999,
    strata: Any = None,
    permutations: Any = None,
    rng: RandomSource = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> FittedVariables:
    """Fit variables of the sites to a map, and test each by permutation.

    A number becomes an arrow, by its weighted regression on the axes. A factor's levels become the
    weighted means of their sites.

    Parameters
    ----------
    fit : Ordination, Detrended or Constrained
        The map, of its standard row coordinates, its ``row_scores`` or its ``site_scores``.
    variables : data frame, series, array, list or dict of columns
        A row for each site, matched by label if both have labels. Text, booleans and categorical
        types are factors. A missing value leaves its site out for that variable alone.
    axes : int or iterable of int
        The axes, counted from 0. With one constrained axis, the second is the first residual axis.
    n_resamples : int
        The number of random permutations; 0 skips the test.
    strata : series, array, list or str, optional
        A block for each site, or the name of a column of `variables`, which is then not fitted.
        Sites are permuted only within their block.
    permutations : array of int of shape (n_draws, n_sites), optional
        Permutations to use instead of random ones, such as those of `orderings`. They do not go
        with `strata`.
    rng : int or numpy.random.Generator, optional
        The seed. The same one gives the same draws, on any number of threads.
    threads : int, optional
        The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``, else
        all available cores.
    progress : bool, optional
        Whether a long run shows a bar on standard error. By default it does in a terminal or a
        notebook.

    Returns
    -------
    FittedVariables
        Each variable's R² and p-value, with its arrow or its centroids.

    References
    ----------
    Jongman, ter Braak and van Tongeren (1995), chapter 5.

    Examples
    --------
    >>> fit = chimap.ca([[9, 1, 0], [8, 2, 1], [5, 5, 1], [3, 7, 3], [1, 4, 8], [0, 1, 9]])
    >>> fitted = chimap.fit_variables(fit, {"depth": [1, 2, 4, 5, 8, 9]})
    >>> fitted.r2.round(2), fitted.pvalue.round(3)
    (array([0.99]), array([0.003]))
    """
    sites = site_map(fit, axes)
    rows = matcher_of(fit, sites)
    strata, left_out = strata_named(strata, variables, rows.labels)
    columns = _read(variables, rows, left_out)
    draws = draws_for(rows, n_resamples, strata, permutations, rng, threads, least=0)
    values, sizes = _as_matrix(columns), np.array([len(own.levels or ()) for own in columns])
    with progress_bar(progress, "fit_variables") as report:
        record = _core.fit_variables(sites.scores, sites.masses, values, sizes, draws, report)

    if permutations is not None:
        gaps = np.isnan(values[np.isfinite(record.r2)]).any(axis=0) | (sites.masses == 0)
        warn_of_gaps(draws, np.flatnonzero(gaps), "missing values or empty sites")
    names = tuple(own.name for own in columns)
    constant = np.flatnonzero(np.isnan(record.r2)).tolist()
    _warn_of(names, constant, "does not vary, and gets NaN", "do not vary, and get NaN")
    _warn_of(
        names,
        record.unpermuted,
        "fits the same in every ordering, as when it is constant within each stratum or has too "
        "few values, so its p-value tests nothing",
        "fit the same in every ordering, as when they are constant within each stratum or have too "
        "few values, so their p-values test nothing",
    )
    levels = tuple(tuple(own.levels) if own.levels else None for own in columns)
    return FittedVariables(VariablesState(record, names, levels, sites, _made_the_map(fit, names)))
