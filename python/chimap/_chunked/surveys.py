"""Multiple CA of a Dask data frame."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from .. import _core
from .._base.errors import InputError, labelled_errors, name_points, warn
from .._base.records import FitCodes, MultipleFit
from .._base.types import Labels
from .._inputs.answers import category_numbers
from .._inputs.labels import plain
from .._inputs.levels import review_levels
from .._inputs.variables import Variable, levels_of
from .._results.points import frozen
from .changes import RowsFingerprint
from .operator import MOST_REDUCED, Operator, first_reduction
from .partitions import Partition, aligned, partitions_of
from .passes import Bands
from .work import NOTHING, Piece, Questionnaire, Rule, check_margins, merge, scan, widened

_RULE = Rule(False, False, 1.0)


def _scan(own: Partition, solver: int, _: None) -> Any:
    totals, summary = scan(Piece(own.cells), _RULE, first_reduction(solver, len(own.labels)))
    listed = totals, own.index, own.declared, own.labels, own.keys(np.arange(len(own.labels)))
    return listed, summary and summary._replace(labels=own.labels)


def _aligned(partitions: Bands, labels: Labels, seen: Any, keys: Any) -> Bands:
    """For the later passes. `seen` and `keys` are each partition's categories and rows' keys."""
    positions = {label: j for j, label in enumerate(labels)}
    steps = []
    for k, (own, own_keys) in enumerate(zip(seen, keys, strict=True)):
        columns = np.array([positions[label] for label in own], np.int64)
        steps.append(partial(aligned, k, labels, columns, RowsFingerprint.of(own_keys)))
    return partitions.then(steps)


def _levels(seen: list[Any], declared: list[Labels]) -> Labels:
    """In the order that the whole frame would give: as declared, else sorted."""
    if any(declared):
        return tuple(dict.fromkeys(level for own in declared for level in own))
    with suppress(TypeError):
        return tuple(sorted(seen))
    return tuple(seen)


def fit_survey(
    frame: Any, weights: Any, missing: str, exclude: Any, kind: int, codes: FitCodes
) -> tuple[MultipleFit, list[Variable]]:
    """What the core gives for answers in memory, and the questions without their answers."""
    partitions = partitions_of(frame, weights, missing)
    most = MOST_REDUCED if codes.solver == 0 else np.inf
    listed, summary = partitions.run(_scan, codes.solver, partial(merge, most_columns=most))
    if summary is None:
        raise InputError("there must be at least one question, and one row")
    row_totals, indexes, declared, categories, keys = zip(*listed, strict=True)
    index = indexes[0].append(list(indexes[1:]))
    rows = plain(index)
    questions, numbered = [], []
    for q, name in enumerate(frame.columns):
        seen = [level for own, level in summary.labels if own == q and level is not None]
        review_levels(name, tuple(seen), any(own[q] for own in declared), len(rows))
        levels = _levels(seen, [own[q] for own in declared])
        is_ordered = bool(getattr(frame.dtypes.iloc[q], "ordered", False))
        questions.append(Variable(name, np.empty(0), levels, rows, ordered=is_ordered))
        numbered += [(q, level) for level in levels_of(questions[-1])]
    known = set(summary.labels)
    chosen = [number for number, label in enumerate(numbered) if label in known]
    labels = tuple(numbered[number] for number in chosen)
    if kind != 0 and first_reduction(0, len(labels)) == NOTHING:
        raise InputError(
            f"with over {MOST_REDUCED:,} categories, the inertia of a Dask data frame must be "
            '"indicator"; merge rare categories'
        )
    excluded = set(category_numbers(questions, exclude, missing))
    columns = [j for j, number in enumerate(chosen) if number not in excluded]
    if not columns:
        raise InputError("every category is excluded, so there is nothing to analyse")

    summary = widened(summary, labels)
    bands = _aligned(partitions, labels, categories, keys)
    whole = _RULE._replace(total=check_margins(summary, False, True), n_rows=len(rows))
    subset = columns if len(columns) < len(labels) else None
    operator = Operator(bands, row_totals, summary, (_RULE, whole), (None, subset), keys)
    owners = np.array([q for q, _ in labels])
    counts = len(questions), len(questions) - len(set(np.delete(owners, columns)))
    with labelled_errors(rows, None):
        fit = operator.fit(codes, Questionnaire(owners[columns].tolist(), *counts, kind))
    if operator.restored and not index.is_unique:
        warn(
            f"the rows of {name_points('partition', sorted(operator.restored), None)} come in "
            "another order each time, and row labels repeat, so the respondents' coordinates "
            "cannot be matched with the data frame; persist() it first, or give it a unique index"
        )

    # A question's eta squared is Q times the squares in its part of S'U.
    sigma = fit.rows.singular_values
    if subset is None:
        image = np.nan_to_num(_core.derive("contribution_coordinates", fit.columns)) * sigma
    else:
        left = np.nan_to_num(_core.derive("contribution_coordinates", fit.rows))
        image = operator.back_to_every_column(left) if len(sigma) else np.empty((len(labels), 0))
    eta2 = np.zeros((len(questions), len(sigma)))
    np.add.at(eta2, owners, len(questions) * image**2)
    return MultipleFit(fit, chosen, columns, frozen(np.minimum(eta2, 1)), 0.0), questions
