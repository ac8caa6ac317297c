"""Answers to categorical questions: reading them, and naming their categories."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from ._columns import all_different
from ._errors import InputError, quote, warn
from ._matching import in_order, refuse_gaps
from ._options import choice
from ._types import Labels
from ._variables import Variable, as_categories, levels_of, read_variables

MISSING_RULES = ("category", "exclude", "raise")
_MANY_LEVELS = 20


def read_answers(
    answers: Any, missing: str, rows: Labels | None = None, count: int | None = None
) -> tuple[list[Variable], bool]:
    """The questions, and whether they came with names."""
    choice("missing", missing, MISSING_RULES)
    variables = read_variables(answers, "question", all_different, None, as_categories)
    questions = in_order(variables, "question", rows, count)
    if missing == "raise":
        for question in questions:
            refuse_gaps(question, "question", 'fill it in, or pass missing="category"')
    return questions, variables.named


def warn_of_identifier(name: Hashable, distinct: int, count: int) -> None:
    if distinct > max(_MANY_LEVELS, count / 2):
        warn(
            f"question {quote(name)} has {distinct:,} different answers from {count:,} "
            "respondents; if it is an identifier, leave it out, and if it is a measurement, use "
            "recode.crisp or recode.fuzzy"
        )


def category_numbers(questions: list[Variable], exclude: Any, missing: str) -> list[int]:
    """The numbers in the core of the categories to leave out."""
    if isinstance(exclude, Mapping):
        exclude = [(name, level) for name, own in exclude.items() for level in _as_list(own)]
    wanted = [] if exclude is None else _as_list(exclude)
    if isinstance(exclude, tuple) and len(exclude) == 2:
        name, level = exclude
        if any(own.name == name and level in levels_of(own) for own in questions):
            wanted = [exclude]
    if not wanted and missing != "exclude":
        return []
    labels = [(question.name, level) for question in questions for level in levels_of(question)]
    by_label: dict[Hashable, list[int]] = {}
    for number, (_, level) in enumerate(labels):
        by_label.setdefault(level, []).append(number)
    by_label.update((label, [number]) for number, label in enumerate(labels))
    numbers = list(by_label[None]) if missing == "exclude" else []
    for item in wanted:
        label = tuple(item) if isinstance(item, list) else item
        if not isinstance(label, Hashable) or label not in by_label:
            raise InputError(
                f"exclude: there is no category {quote(item)}; give (question, level) pairs like "
                f"{quote(labels[0])}, or levels alone to leave them out of every question"
            )
        numbers += by_label[label]
    return numbers


def _as_list(items: Any) -> list[Any]:
    one = isinstance(items, (str, bytes)) or not isinstance(items, Iterable)
    return [items] if one else list(items)
