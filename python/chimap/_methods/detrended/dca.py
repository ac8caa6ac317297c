"""Detrended correspondence analysis."""

from __future__ import annotations

import numpy as np

from ... import _core
from ..._base.errors import labelled_errors, warn
from ..._base.options import choice, flag, real_number, thread_code, whole_number
from ..._base.types import EmptyRule, TableLike
from ..._inputs.arrays import refuse_dask
from ..._inputs.table import for_core, take_apart
from ..._results.fitted import warn_of_empty, warn_of_groups
from .result import Detrended
from .state import DetrendedState, Settings, missing_axes


def dca(
    table: TableLike,
    *,
    segments: int = 26,
    rescalings: int = 4,
    shortest: float = 0.0,
    downweight: bool = False,
    empty: EmptyRule = "warn",
    threads: int | None = None,
) -> Detrended:
    """Detrended correspondence analysis, as in Hill's DECORANA.

    It takes the arch out of the later axes, and rescales each axis to standard deviations (SD) of
    species turnover.

    Parameters
    ----------
    table : table
        Sites by species, dense or sparse, as counts, cover or biomass.
    segments : int
        From 10 to 46: the segments of an axis in which later axes are detrended.
    rescalings : int
        Cycles of nonlinear rescaling. With 0, the origin stays at the weighted mean.
    shortest : float
        An axis that is shorter, in SD, is not rescaled.
    downweight : bool
        First downweight the rare species, as `recode.downweight` does.
    empty : {"warn", "raise"}
        What to do about a row or column of zeros. With "warn" it keeps its place, with mass 0 and
        NaN coordinates.
    threads : int, optional
        The most threads to use. By default ``CHIMAP_NUM_THREADS``, else ``OMP_NUM_THREADS``, else
        all available cores.

    Returns
    -------
    Detrended
        The scores of the sites and the species on four axes, and the axes' lengths.

    References
    ----------
    Hill and Gauch (1980). Vegetatio 42: 47.

    Oksanen and Minchin (1997). Journal of Vegetation Science 8: 447.

    Examples
    --------
    >>> fit = chimap.dca(np.triu(np.tril(np.ones((12, 15)), 3)))
    >>> round(float(fit.lengths[0]), 1)
    8.5
    """
    settings = Settings(
        min(whole_number("segments", segments, 10, " and at most 46"), 2**62),
        min(whole_number("rescalings", rescalings, 0), 2**62),
        real_number("shortest", shortest, 0),
        flag("downweight", downweight),
    )
    allow_empty = choice("empty", empty, ("warn", "raise")) == 0
    refuse_dask(table)
    values, rows, columns = take_apart(table)
    with labelled_errors(rows, columns):
        record = _core.dca(for_core(values), *settings, allow_empty, thread_code(threads))
    gaps = [np.flatnonzero(own == 0).tolist() for own in (record.row_masses, record.column_masses)]
    warn_of_empty(gaps[0], gaps[1], rows, columns, "given mass 0 and NaN scores")
    warn_of_groups(record.groups)
    if note := missing_axes(record):
        warn(note)
    return Detrended(DetrendedState(record, (rows, columns), settings))
