"""A sheet of predictors or answers, whose columns are numbers or categories."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any, Literal, TypeAlias

import numpy as np

from .._base.types import Labels
from .._inputs.dense import reads_as_number
from .._inputs.labels import under_name
from .._inputs.strays import is_label_heading
from .._inputs.variables import Variable
from .layout import Layout
from .numbers import read_cells
from .options import Options
from .picks import kept
from .sheet import BLANK
from .source import check_cells

#: Predictors are matched with a table by label, or are in its order if it has no labels.
Role: TypeAlias = Literal["answers", "mixed", "matched", "in order"]

_NO_ANSWER = {"", "NA"}
#: In a survey, these may be answers of their own.
_NO_VALUE = {*_NO_ANSWER, "N/A", "n/a", "#N/A", "NaN", "nan"}


def _categorical(
    name: str, codes: Any, texts: list[str], rows: Labels, missing: set[str]
) -> Variable:
    """Levels are sorted; as numbers if they all are, so that 10 follows 9."""
    used = [k for k in np.flatnonzero(np.bincount(codes)).tolist() if texts[k] not in missing]
    used.sort(key=texts.__getitem__)
    if all(reads_as_number(texts[k]) for k in used):
        used.sort(key=lambda k: float(texts[k]))
    places = np.full(len(texts), -1, np.int32)
    places[used] = range(len(used))
    return Variable(name, places[codes], tuple(texts[k] for k in used), rows)


def _is_numeral(text: Any) -> bool:
    return reads_as_number(text.replace(",", "."))


def _labelled(layout: Layout, options: Options, role: Role) -> tuple[int | None, Labels]:
    """The field of the row labels, and the labels; or None, and the numbers of the lines."""
    rule = options.row_labels
    if rule is not False:
        field = layout.field_of(rule) if isinstance(rule, str) else layout.first
        labels: Labels = tuple(layout.sheet.texts(layout.body, [field]))
        heading = layout.names[field]
        labels = under_name(labels, heading)
        if rule or role == "matched" or not heading:
            return field, labels
        # Among mixed data, numbers that are all different are a measurement.
        names = role == "answers" or (role == "mixed" and not any(map(_is_numeral, labels)))
        if names and len(set(labels)) == len(labels):
            return field, labels
        if role != "answers" and is_label_heading(heading):
            return field, labels
    return None, tuple(map(str, layout.body["line"].tolist()))


def read_columns(
    layout: Layout,
    options: Options,
    as_text: Callable[[str], bool],
    only: Callable[[str], bool],
    role: Role,
) -> dict[Hashable, Variable | None]:
    """The columns by name, with None for those outside `only`. Blanks and NA are missing."""
    label_field, rows = _labelled(layout, options, role)
    if (chosen := kept(rows, len(rows), "rows", options)) is not None:
        rows, layout = tuple(rows[k] for k in chosen), layout._replace(body=layout.body[chosen])
    layout.check_lengths()
    names = {j: layout.names[j] for j in layout.fields if j != label_field and layout.names[j]}
    if len(set(names.values())) < len(names):
        for name in names.values():
            layout.field_of(name)
    variables: dict[Hashable, Variable | None] = dict.fromkeys(names.values())
    wanted = [j for j, name in names.items() if only(name)]
    check_cells(layout.sheet.name, len(rows), len(wanted))

    remedy = ", or name the column after --categorical" * (role != "answers")
    numeric = [j for j in wanted if not as_text(names[j])]
    cells = read_cells(layout, numeric, options, remedy, strict=True)
    for j, values, kinds in zip(cells.fields, cells.values.T, cells.kinds.T, strict=True):
        variables[names[j]] = Variable(
            names[j], np.where(kinds < BLANK, values, np.nan), None, rows
        )
    fields = sorted(set(wanted) - set(cells.fields))
    codes, texts = layout.sheet.levels(layout.body, fields)
    missing = _NO_ANSWER if role == "answers" else _NO_VALUE
    for j, own in zip(fields, codes.T, strict=True):
        variable = _categorical(names[j], own, texts, rows, missing)
        # Every question is read as text, so that says nothing of what it holds.
        variables[names[j]] = variable._replace(declared=role != "answers")
    return variables
