"""A sheet of predictors or answers, whose columns are numbers or categories."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import Any, Literal, TypeAlias

import numpy as np

from .._base.errors import InputError, listing, quote, warn
from .._base.types import Labels
from .._inputs.dense import reads_as_number
from .._inputs.labels import under_name
from .._inputs.strays import is_label_heading
from .._inputs.variables import Variable
from .layout import Declared, Layout
from .numbers import UNCOMPUTED, read_cells
from .options import Options
from .picks import kept_lines
from .sheet import BLANK
from .source import check_cells

#: Predictors are matched with a table by label, or are in its order if it has no labels.
Role: TypeAlias = Literal["answers", "mixed", "matched", "in order"]

_NO_ANSWER = {"", "NA"}
#: In a survey, these may be answers of their own.
_NO_VALUE = {*_NO_ANSWER, "N/A", "n/a", "#N/A", "NaN", "nan"}


def _categorical(
    name: str, codes: Any, texts: list[str], rows: Labels, declared: Declared
) -> Variable:
    """Levels are in the file's order, or sorted; as numbers if they all are, so 10 follows 9."""
    missing, order = declared.missing or (), {own: k for k, own in enumerate(declared.levels)}
    used = [k for k in np.flatnonzero(np.bincount(codes)).tolist() if texts[k] not in missing]
    used.sort(key=texts.__getitem__)
    if all(reads_as_number(texts[k]) for k in used):
        used.sort(key=lambda k: float(texts[k]))
    used.sort(key=lambda k: order.get(texts[k], len(order)))
    places = np.full(len(texts), -1, np.int32)
    places[used] = range(len(used))
    return Variable(name, places[codes], tuple(texts[k] for k in used), rows)


def _is_numeral(text: Any) -> bool:
    return reads_as_number(text.replace(",", "."))


def _labelled(layout: Layout, options: Options, role: Role) -> tuple[int | None, Labels]:
    """The field of the row labels, and the labels; or None, and the numbers of the lines."""
    rule = options.row_labels
    if rule is not False:
        own = layout.first if rule or layout.labels is None else layout.labels
        field = layout.field_of(rule) if isinstance(rule, str) else own
        labels: Labels = tuple(layout.sheet.texts(layout.body, [field]))
        heading = layout.names[field]
        labels = under_name(labels, heading)
        if rule or role == "matched" or not heading or layout.labels is not None:
            return field, labels
        # Among mixed data, numbers that are all different are a measurement.
        names = role == "answers" or (role == "mixed" and not any(map(_is_numeral, labels)))
        if names and len(set(labels)) == len(labels):
            return field, labels
        if role != "answers" and is_label_heading(heading):
            return field, labels
    return None, tuple(map(str, layout.body["line"].tolist()))


def _with_headings(layout: Layout, role: Role, label_field: int | None) -> Layout:
    """Answers under no heading take the one before them, as a question may span several columns."""
    sheet, names, unnamed = layout.sheet, layout.names.copy(), []
    for j in layout.fields:
        if not names[j] and j != label_field and any(sheet.levels(layout.body, [j])[1]):
            unnamed.append(j)
    if not unnamed:
        return layout
    shown = listing(map(layout.column, unnamed), len(unnamed))
    if role != "answers":
        warn(f"{sheet.name}: set aside, with values but no heading: {shown}")
        return layout
    for j in unnamed:
        before = next(filter(None, layout.names[j::-1]), "")
        names[j] = f"{before} (column {j + 1})" if before else f"column {j + 1}"
    warn(
        f"{sheet.name}: read as questions, with answers but no heading: {shown}; they are named "
        f"like {quote(names[unnamed[0]])}"
    )
    return layout._replace(names=names)


def _note_labelled(layout: Layout, field: int, option: str) -> None:
    """Such a value is often a code like 99 for "refused", which was not declared as missing."""
    texts = layout.sheet.levels(layout.body, [field])[1]
    if labelled := [text for text in texts if not reads_as_number(text) and text]:
        warn(
            f"{layout.sheet.name}: {layout.column(field)} was read as numbers, with those labelled "
            f"{listing(map(quote, labelled), len(labelled))}; for categories, name it {option}"
        )


def _refuse_formulas(layout: Layout, fields: list[int], codes: Any, texts: list[str]) -> None:
    if found := [k for k, text in enumerate(texts) if text in layout.sheet.uncomputed]:
        row, k = np.argwhere(codes == found[0])[0]
        raise InputError(f"{layout.place(row, fields[k])}: {quote(texts[found[0]])}; {UNCOMPUTED}")


class VariableSheet:
    """Its rows are picked at once, and its columns are read when they are asked for."""

    def __init__(self, layout: Layout, options: Options, role: Role) -> None:
        label_field, rows = _labelled(layout, options, role)
        if (chosen := kept_lines(layout, rows, options)) is not None:
            rows, layout = tuple(rows[k] for k in chosen), layout._replace(body=layout.body[chosen])
        layout.check_lengths()
        layout = _with_headings(layout, role, label_field)
        if role == "answers":  # What is asked for as numbers is that, whatever its labels.
            declared = {j: own._replace(kind=None) for j, own in layout.declared.items()}
            self._numeric = layout._replace(declared=declared)
        else:
            self._numeric = layout
        self._layout, self._options, self._role = layout, options, role
        #: The labels, or else the numbers of the lines.
        self.rows = rows
        #: That of the labels; None if there are none.
        self.heading = None if label_field is None else layout.names[label_field]
        named = [j for j in layout.fields if j != label_field and layout.names[j]]
        self.fields = {layout.names[j]: j for j in named}
        for j in named if len(self.fields) < len(named) else ():
            layout.field_of(layout.names[j])  # It refuses one that repeats.

    def _numbers(self, fields: list[int]) -> dict[str, Variable]:
        layout, found = self._numeric, {}
        option = "after --categorical" if self._options.in_shell else "in categorical="
        remedy = f", or name the column {option}" * (self._role != "answers")
        declared = {j: layout.declared.get(j, Declared()) for j in fields}
        fields = [j for j in fields if declared[j].kind not in ("text", "categories")]
        cells = read_cells(layout, fields, self._options, remedy, strict=True)
        for j, values, kinds in zip(cells.fields, cells.values.T, cells.kinds.T, strict=True):
            name = layout.names[j]
            found[name] = Variable(name, np.where(kinds < BLANK, values, np.nan), None, self.rows)
            if declared[j].kind == "numbers" and declared[j].levels:
                _note_labelled(layout, j, option)
        return found

    def _categories(self, fields: list[int]) -> dict[str, Variable]:
        layout, found, is_survey = self._layout, {}, self._role == "answers"
        codes, texts = layout.sheet.levels(layout.body, fields)
        _refuse_formulas(layout, fields, codes, texts)
        for j, own in zip(fields, codes.T, strict=True):
            name, known = layout.names[j], layout.declared.get(j, Declared())
            missing = known.missing or (_NO_ANSWER if is_survey else _NO_VALUE)
            variable = _categorical(name, own, texts, self.rows, known._replace(missing=missing))
            # Every question is read as text, so that says nothing of what it holds.
            found[name] = variable._replace(declared=not is_survey or known.kind == "categories")
        return found

    def read(self, names: Iterable[str], as_text: Collection[str]) -> dict[str, Variable]:
        """Blanks and NA are missing values."""
        fields, texts = sorted({self.fields[name] for name in names}), set(as_text)
        headings = self._layout.names
        check_cells(self._layout.sheet.name, len(self.rows), len(fields))
        found = self._numbers([j for j in fields if headings[j] not in texts])
        return found | self._categories([j for j in fields if headings[j] not in found])
