"""Supplementary rows and columns."""

from __future__ import annotations

import numpy as np

from .. import _core
from .._base.errors import labelled_errors, name_points, warn
from .._base.options import cell_rule, thread_code
from .._base.types import TableLike
from .._inputs.matching import Matcher
from .._inputs.table import for_core, take_apart_new
from .fitted import Model, warn_of_empty
from .points import Points, supplementary


def project(
    model: Model,
    basis: Points,
    table: TableLike,
    of_columns: bool,
    threads: int | None,
    *,
    quiet: bool = False,
) -> Points:
    """New points from `table`, placed by the fit's points on the other side, `basis`.

    `quiet` leaves out the warnings about empty rows and columns.
    """
    own, shared = (model.columns, model.rows) if of_columns else (model.rows, model.columns)
    noun, shared_axis = ("row", 0) if of_columns else ("column", 1)
    values, row_labels, column_labels = take_apart_new(table, of_columns)
    labels = [row_labels, column_labels]
    own_labels = labels[1 - shared_axis]
    fitted = Matcher(shared.labels, shared.count, noun, owner="the fitted table")
    places = np.array(
        fitted.exact_order(labels[shared_axis], values.shape[shared_axis], own_labels)
    )
    n_threads = thread_code(threads)
    with labelled_errors(*labels):
        if shared.empty is not None and not quiet:
            cells = cell_rule(model.allow_negative)
            totals = _core.totals(for_core(values), cells, False, False, n_threads)[shared_axis]
            if lost := [k for k in shared.empty.tolist() if totals[places[k]] != 0]:
                warn(
                    f"the new counts in {name_points(noun, lost, shared.labels)} were left out, as "
                    "the fitted table has none there"
                )
        occupied = basis.masses > 0
        principal, distances = _core.project(
            for_core(values),
            of_columns,
            (places if shared.subset is None else places[shared.subset])[occupied].tolist(),
            [] if shared.empty is None else places[shared.empty].tolist(),
            basis.masses[occupied],
            shared.margins[occupied],
            basis.standard[occupied],
            model.grand_total,
            1.0 if of_columns else model.gamma,
            own.count,
            model.predictor == f"{noun}s",
            model.allow_negative,
            n_threads,
        )

    empty = [] if quiet else np.flatnonzero(np.isnan(distances)).tolist()
    rows, columns = ([], empty) if of_columns else (empty, [])
    warn_of_empty(rows, columns, row_labels, column_labels, "given NaN coordinates")
    return supplementary(principal, distances, basis, own_labels)
