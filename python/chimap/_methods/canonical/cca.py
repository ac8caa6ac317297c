"""Canonical correspondence analysis."""

from __future__ import annotations

from typing import Any

from ... import _core
from ..._base.errors import InputError, labelled_errors
from ..._base.options import fit_codes
from ..._base.records import FitCodes
from ..._base.types import AxisCount, EmptyRule, SolverName, TableLike
from ..._inputs.alignment import warn_of_recorded_index
from ..._inputs.frames import Parts
from ..._inputs.table import is_signed, private_copy, take_apart
from ..._results.fitted import with_warnings
from .model import Canonical, Regression
from .numeric import read_numeric
from .reading import read_regression
from .result import Constrained


def fit_constrained(
    parts: Parts, predictors: Any, covariates: Any, codes: FitCodes, formula: str | None = None
) -> Canonical:
    """Runs the core on checked options, without warnings about the table."""
    if formula is None and (design := read_numeric(parts, predictors, covariates)) is not None:
        try:
            model = Regression(private_copy(parts[0]), *design, codes)
            return Canonical(_core.cca(*model.for_core()), model, parts[1:])
        except InputError:  # Such as for a missing value, which the other way names.
            pass
    model = read_regression(parts, predictors, covariates, formula, codes)
    with labelled_errors(*parts[1:]):
        return Canonical(_core.cca(*model.for_core()), model, parts[1:])


def cca(
    table: TableLike,
    predictors: Any,
    n_axes: AxisCount = "auto",
    *,
    covariates: Any = None,
    allow_negative: bool = False,
    empty: EmptyRule = "warn",
    solver: SolverName = "auto",
    threads: int | None = None,
    formula: str | None = None,
) -> Constrained:
    """Canonical correspondence analysis: the axes of what some predictors explain.

    It is the CA of the table's weighted regression on the predictors. `anova` tests it.

    Parameters
    ----------
    table : table
        Sites by species, as counts, cover or biomass. The result keeps a copy.
    predictors : data frame, series, array, list or dict of columns
        A row for each site. Text, booleans and categorical types are categories, and the rest are
        numbers. Rows are matched by label if both have labels, and spare ones are then ignored.
    n_axes : int, "auto" or None
        The most axes to compute, in the constrained part and in the residual one. None is all of
        them; "auto" is all for a table of up to 5 million cells, and else 10.
    covariates : data frame, series, array, dict of columns or names, optional
        Variables whose effect is taken out first (partial CCA), or the names of those among
        `predictors`.
    allow_negative : bool
        Accept negative cells. Row and column totals must still be positive.
    empty : {"warn", "raise"}
        What to do about a row or column of zeros. With "warn" it keeps its place, with mass 0 and
        NaN coordinates.
    solver : {"auto", "svd", "gram", "lanczos"}
        The solver of the residual part. All give the same accuracy.
    threads : int, optional
        The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``, else
        all available cores.
    formula : str, optional
        The terms to make of `predictors`, such as ``"log(depth) * season + Condition(region)"``. It
        may have ``+ - : * / ^``, ``.`` for all the other columns, and ``log``, ``log1p``, ``sqrt``,
        ``poly``, ``C`` and ``I``. It is never run as Python, and needs the "formula" extra.

    Returns
    -------
    Constrained
        The constrained and the residual ordination, the split of the inertia, and the predictors'
        arrows.

    References
    ----------
    ter Braak (1986); ter Braak and Verdonschot (1995).

    Examples
    --------
    >>> fit = chimap.cca([[8, 2, 1], [3, 7, 2], [1, 3, 9], [4, 4, 4]], {"depth": [1, 2, 3, 5]})
    >>> fit.constrained.inertias.round(5), round(fit.r2, 3)
    (array([0.06909]), 0.172)
    """
    codes = fit_codes("ca", n_axes, is_signed(table, allow_negative), empty, solver, threads)
    result = fit_constrained(take_apart(table), predictors, covariates, codes, formula)
    warn_of_recorded_index(table, result.regression.rows)
    with_warnings(result.constrained)
    return Constrained(result)
