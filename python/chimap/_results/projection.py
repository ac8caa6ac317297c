"""Supplementary rows and columns: matching them with a fit, and the warnings about them."""

from __future__ import annotations

from collections import Counter
from typing import Any

from .. import _core
from .._base.errors import InputError, add_labels, name_points, warn
from .._base.options import FREEMAN_TUKEY, thread_code
from .._base.records import Projection
from .._base.types import Labels, TableLike
from .._inputs.alignment import warn_of_unused_labels
from .._inputs.containers import is_one_row, native_frame
from .._inputs.fractions import first_fraction, warn_of_unit
from .._inputs.frames import Parts
from .._inputs.labels import Part
from .._inputs.matching import Matcher
from .._inputs.roles import cut_parts, without_columns
from .._inputs.series import is_of
from .._inputs.table import for_core, take_apart_new
from .fitted import Fitted, warn_of_empty
from .points import Points


def warn_of_ignored(noun: str, positions: list[int], labels: Labels | None) -> None:
    if positions:
        names = name_points(noun, positions, labels)
        warn(f"the new counts in {names} were left out, as the fitted table has none there")


def _warn_of_gaps(found: Projection, axis: int, shared: Labels | None, parts: Parts) -> None:
    if found.ignored is not None:
        warn_of_ignored(("row", "column")[axis], found.ignored.tolist(), shared)
    if found.side.empty is not None:
        empty = found.side.empty.tolist()
        rows, columns = empty if axis else [], [] if axis else empty
        warn_of_empty(rows, columns, *parts[1:], "given NaN coordinates")


def _place(
    fit: Fitted,
    projector: _core.Projector,
    parts: Parts,
    axis: int,
    threads: int | None,
    quiet: bool,
) -> Points:
    """`axis` is the one that the new table shares with the fitted one."""
    values, rows, columns = parts
    given, own = (columns, rows) if axis else (rows, columns)
    count = (fit.record.columns if axis else fit.record.rows).count_in_table
    shared, size, order = fit.labels[axis], values.shape[axis], None
    if type(shared) is Part and size == shared.whole != count:  # It has the supplementary ones too.
        active = Matcher(shared, count, ("row", "column")[axis]).order(given, size, "the new table")
        parts = cut_parts(parts, *((None, active) if axis else (active, None)))
        values, rows, columns = parts
        given, size = shared, count
    if size != count or (given is not None and given is not shared):
        fitted = Matcher(shared, count, ("row", "column")[axis], owner="the fitted table")
        order = fitted.exact_order(given, size, own)
    try:  # A context manager would take as long as the projection of a row.
        found = projector.place(for_core(values), order, thread_code(threads))
    except InputError as error:
        add_labels(error, rows, columns)
        raise
    if projector.residual_kind == FREEMAN_TUKEY and (fraction := first_fraction(values)):
        warn_of_unit(fraction.describe(rows, columns))
    if (found.ignored is not None or found.side.empty is not None) and not quiet:
        _warn_of_gaps(found, axis, shared, parts)
    return Points(found.side, own)


def _without_variables(fit: Fitted, table: Any) -> Any:
    """New rows may have the fitted table's supplementary columns, which need not be counts."""
    if (
        not (passive := fit.supplementary.column_names())
        or getattr(fit.labels[1], "source", "") == "none"
    ):
        return table
    if is_one_row(table):
        kept = {name: own for name, own in table.items() if name not in passive}
        return Counter(kept) if isinstance(table, Counter) else kept
    if is_of(table, "pandas", "Series"):
        return table[~table.index.isin(passive)].infer_objects()
    return table if (frame := native_frame(table)) is None else without_columns(frame, passive)


def project_rows(fit: Fitted, table: TableLike, threads: int | None, quiet: bool = False) -> Points:
    """`quiet` leaves out the warnings about empty rows and columns."""
    if (projector := fit.row_projector) is None:
        _core.require(fit.record.method, "project_rows")
        projector = fit.row_projector = _core.Projector(fit.record, False)
    if (found := projector.place_plain(table, threads)) is None:
        if any(fit.supplementary):
            table = _without_variables(fit, table)
        parts = take_apart_new(table, False, fit.labels[1])
        return _place(fit, projector, parts, 1, threads, quiet)
    side = found.side
    if (found.ignored is not None or side.empty is not None) and not quiet:
        _warn_of_gaps(found, 1, fit.labels[1], (table, None, None))
    return Points(side, None)


def average_rows(fit: Fitted, table: TableLike) -> Points:
    """Weighted averages of the columns; also for a partial CCA, which `project_rows` refuses."""
    projector = fit.row_projector or _core.Projector(fit.record, False)
    return _place(fit, projector, take_apart_new(table, False, fit.labels[1]), 1, None, False)


def project_columns(fit: Fitted, table: TableLike, threads: int | None) -> Points:
    """Its projector is not kept, as that would double the memory of the rows' coordinates."""
    parts = take_apart_new(table, True, fit.labels[0])
    warn_of_unused_labels(table, parts[1], fit.labels[0])
    return _place(fit, _core.Projector(fit.record, True), parts, 0, threads, False)
