"""A multiple or joint analysis as a tree, and back."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np

from ..._base.archive import Branch, Tree
from ..._base.saved_labels import decode, encode, put_labels
from ..._results.fitted import Fitted
from ..._results.saved import (
    get_axes,
    get_both_labels,
    get_supplementary,
    put_axes,
    put_both_labels,
    put_supplementary,
)
from .survey import METHODS, Survey


def put_multiple(fit: Fitted, survey: Survey) -> Tree:
    together, cos2 = survey.explained_together, fit.record.columns.cos2
    return {
        # A reader of format 1 would derive other squared cosines, with the diagonal blocks.
        **({} if cos2 is None else {"format_version": 2, "column_cos2": cos2}),
        **put_both_labels(fit.labels),
        **put_axes(fit.record),
        **put_supplementary(fit),
        **(
            {"format_version": 2, "of_class": True} if fit.record.method.name == "class_mca" else {}
        ),
        "row_singular_values": fit.record.rows.singular_values,
        "questions": put_labels(tuple(survey.levels)),
        "levels": [
            [[encode(level), k] for level, k in own.items()] for own in survey.levels.values()
        ],
        "named": survey.named,
        "inertia": survey.inertia,
        "eta2": survey.eta2,
        "explained_together": np.array([] if together is None else [together]),
    }


def get_multiple(branch: Branch) -> tuple[Fitted, Survey]:
    labels, inertia = get_both_labels(branch), branch.word("inertia", list(METHODS))
    method = "class_mca" if "of_class" in branch else METHODS[inertia]
    fit, saved = get_axes(branch, labels, method), branch.value("levels", list)
    n_columns, n_axes = fit.columns.principal.shape
    levels: dict[Hashable, dict[Hashable, int]] = {
        question: {decode(level): column for level, column in own}
        for question, own in zip(branch.labels("questions") or (), saved, strict=True)
    }
    columns = (column for own in levels.values() for column in own.values())
    inside = all(type(column) is int and -1 <= column < n_columns for column in columns)
    branch.require(inside and levels, "levels")
    together = next(iter(branch.array("explained_together", None).tolist()), None)
    eta2 = branch.array("eta2", len(levels), n_axes)
    survey = Survey(levels, branch.value("named", bool), inertia, eta2, together)

    # A joint fit in format 1 keeps its shares and squared cosines, which count the diagonal blocks.
    current = inertia == "joint" and branch.value("format_version", int) > 1
    cos2 = branch.array("column_cos2", n_columns, n_axes) if current else None
    fit = fit._replace(
        rows=fit.rows._replace(singular_values=branch.array("row_singular_values", n_axes)),
        columns=fit.columns._replace(cos2=cos2),
    )
    return get_supplementary(branch, Fitted(fit, labels, together if current else None)), survey
