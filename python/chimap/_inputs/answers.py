"""Answers to categorical questions: reading them, and naming their categories."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from .._base.errors import InputError, quote
from .._base.options import choice
from .alignment import read_matched, refuse_gaps
from .labels import key_of, plain
from .matching import Matcher
from .variables import Variable, as_categories, levels_of

MISSING_RULES = ("category", "exclude", "raise")


def read_answers(
    answers: Any, missing: str, rows: Matcher | None = None
) -> tuple[list[Variable], bool]:
    """The questions, and whether they came with names."""
    choice("missing", missing, MISSING_RULES)
    questions, named = read_matched(answers, "question", rows, as_categories)
    if missing == "raise":
        for question in questions:
            refuse_gaps(question, "question", 'fill it in, or pass missing="category"')
    return questions, named


def respondents(questions: list[Variable]) -> Matcher:
    return Matcher(questions[0].rows, len(questions[0].values), owner="the survey")


def category_numbers(questions: list[Variable], exclude: Any, missing: str) -> list[int]:
    """The numbers in the core of the categories to leave out."""
    if exclude is None and missing != "exclude":
        return []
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
        by_label.setdefault(key_of(level), []).append(number)
    by_label.update((key_of(label), [number]) for number, label in enumerate(labels))
    for number, (name, level) in enumerate(labels):
        if type(level) is int:  # As everywhere, a whole number matches the same as text.
            by_label.setdefault(key_of((name, str(level))), [number])
            by_label.setdefault(str(level), by_label[level])
    numbers = list(by_label[None]) if missing == "exclude" else []
    for item in wanted:
        label = tuple(item) if isinstance(item, list) else item
        if not isinstance(label, Hashable) or key_of(label) not in by_label:
            raise InputError(
                f"exclude: there is no category {quote(item)}; give (question, level) pairs like "
                f"{quote(labels[0])}, or levels alone to leave them out of every question"
            )
        numbers += by_label[key_of(label)]
    return numbers


def _as_list(items: Any) -> list[Any]:
    one = isinstance(items, (str, bytes)) or not isinstance(items, Iterable)
    return [items] if one else list(plain(items))
