"""The analysis of a table some of whose rows and columns are named as supplementary."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._base.errors import InputError, name_points
from ..._base.records import FitCodes
from ..._base.types import Subset, TableLike
from ..._inputs.annotated import is_anndata
from ..._inputs.arrays import is_dask
from ..._inputs.containers import native_frame
from ..._inputs.levels import review_questions
from ..._inputs.roles import Roles, SplitTable, split_table
from ..._inputs.strays import warn_of_strays
from ..._inputs.subsets import Positional, resolve_subset
from ..._inputs.table import Table
from ..._inputs.variables import Variable, levels_of, ordered_among, rows_of
from ..._results.fitted import Fitted, with_warnings
from ..._results.ordination import Ordination
from ..._results.points import Points, side_of, supplementary
from ..._results.projection import project_columns, project_rows
from ..._results.supplementary import Supplementary, category_means, numbers_as_points
from .analyse import fit


def _among_active(subset: Subset, split: SplitTable, axis: int) -> Subset:
    """A subset is given in the whole table, and the core takes it in the active part."""
    if subset is None:
        return None
    (labels, count, active), noun = split.sides[axis], ("row", "column")[axis]
    chosen = resolve_subset(subset, labels, count, noun, f"subset_{noun}s")
    if both := np.setdiff1d(chosen, active).tolist():
        where = name_points(noun, both, labels)
        raise InputError(f"{where} cannot be both supplementary and in subset_{noun}s; pick one")
    return Positional(np.searchsorted(active, chosen).tolist())


def categories_of_rows(
    state: Fitted, values: Any, questions: list[Variable], threads: int | None
) -> Points:
    """At the centroids of their rows. In plain CA that is the profile of the rows' sum."""
    from scipy.sparse import csr_array, vstack

    review_questions(questions)
    labels, _, means = category_means(state.rows, questions)
    method, masses = state.record.method, state.rows.masses
    distances = np.full(len(labels), np.nan)
    if method.name == "ca" and method.gamma == 1 and state.record.rows.subset is None:
        blocks, rows = [], np.flatnonzero(masses > 0)
        for question in questions:
            codes = question.values[rows].astype(np.int64) % len(levels_of(question))
            used, codes = np.unique(codes, return_inverse=True)
            blocks.append(csr_array((np.ones(len(rows)), (codes, rows)), (len(used), len(masses))))
        sums = vstack(blocks, format="csr") @ values
        distances = project_rows(state, sums, threads, quiet=True).distances
    return supplementary(means, distances, side_of(state.rows), labels)


def analyse_with_roles(
    table: TableLike, codes: FitCodes, roles: Roles, subsets: tuple[Subset, Subset]
) -> Ordination:
    if is_dask(table) or (is_anndata(table) and table.isbacked):
        raise InputError(
            "supplementary points cannot be named in a table that is read in chunks; fit without "
            "them, and use project_rows or project_columns"
        )
    split, threads = split_table(table, roles), codes.threads or None
    if native_frame(table) is not None:
        warn_of_strays(*split.active)
    rows, columns = (_among_active(own, split, axis) for axis, own in enumerate(subsets))
    state = with_warnings(fit(split.active, codes, rows, columns))
    categories, numbers = split.categories, split.numbers
    if rows is not None:
        categories, numbers = rows_of(categories, rows), rows_of(numbers, rows)
    extra = Supplementary(
        split.new_rows and project_rows(state, Table(*split.new_rows), threads),
        split.new_columns and project_columns(state, Table(*split.new_columns), threads),
        categories_of_rows(state, split.active[0], categories, threads) if categories else None,
        numbers_as_points(state.rows, state.columns, numbers),
    )
    return Ordination(state.with_supplementary(extra, ordered_among(categories)))
