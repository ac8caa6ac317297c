"""Supplementary rows and columns: matching them with a fit, and the warnings about them."""

from __future__ import annotations

import numpy as np

from .. import _core
from .._base.errors import labelled_errors, name_points, warn
from .._base.options import thread_code
from .._base.types import TableLike
from .._inputs.alignment import warn_of_unused_labels
from .._inputs.matching import Matcher
from .._inputs.table import for_core, take_apart_new
from .fitted import Fitted, warn_of_empty
from .points import Points, supplementary


def project(
    fit: Fitted, table: TableLike, of_columns: bool, threads: int | None, *, quiet: bool = False
) -> Points:
    """`quiet` leaves out the warnings about empty rows and columns."""
    record = fit.record
    own, shared = (record.columns, record.rows) if of_columns else (record.rows, record.columns)
    noun, axis = ("row", 0) if of_columns else ("column", 1)
    values, *labels = take_apart_new(table, of_columns, fit.labels[axis])
    if of_columns:
        warn_of_unused_labels(table, labels[0], fit.labels[0])
    fitted = Matcher(fit.labels[axis], shared.count_in_table, noun, owner="the fitted table")
    order = fitted.exact_order(labels[axis], values.shape[axis], labels[1 - axis])
    with labelled_errors(*labels):
        found = _core.project(record, for_core(values), of_columns, order, thread_code(threads))
    if not quiet:
        if found.ignored:
            warn(
                f"the new counts in {name_points(noun, found.ignored, fit.labels[axis])} were left "
                "out, as the fitted table has none there"
            )
        empty = np.flatnonzero(np.isnan(found.distances)).tolist()
        rows, columns = ([], empty) if of_columns else (empty, [])
        warn_of_empty(rows, columns, labels[0], labels[1], "given NaN coordinates")
    return supplementary(found.principal, found.distances, own, labels[1 - axis])
