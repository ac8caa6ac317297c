"""Points that are the levels of questions: their names, their colours and their order."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Sequence
from itertools import compress, pairwise
from numbers import Real
from typing import Any

import numpy as np

from .._base.errors import InputError, listing, quote
from .._base.report import spelled
from .._base.types import Floats, Labels
from ._groups import Groups
from ._map import Map
from ._style import GREY, MOST_GROUPS, group_look

_NUMBER = r"\d+(?:\.\d+)?"
_BAND = re.compile(
    rf"(?P<below><=?|≤|under |less than )?(?P<above>>=?|≥|\+|over |more than )? ?"
    rf"(?P<start>-?{_NUMBER})(?: ?(?:[-–]|to) ?{_NUMBER}| ?\+| (?:and|or) (?:over|more))?",
    re.IGNORECASE,
)
#: Levels that say nothing without their question.
_MUTE = re.compile(
    rf".?|[-+]?{_NUMBER}|yes|no|true|false|none|others?|unknown|n/?a|low|medium|high|\(missing\)"
)
_FEWEST_JOINED, _MANY_PATHS = 3, 12


def _is_category(label: object) -> bool:
    return isinstance(label, tuple) and len(label) == 2


def _key(level: object) -> str:
    return spelled((level,)).strip().casefold()


def level_names(sets: Sequence[Labels], are_levels: Sequence[bool]) -> list[Labels]:
    """A category goes by its level alone, unless that says nothing or could mean another point."""
    categories: Any = {label for own in compress(sets, are_levels) for label in own}
    uses = Counter(_key(label[1] if _is_category(label) else label) for label in categories)

    def name(label: Any) -> Any:
        if _is_category(label) and uses[key := _key(label[1])] == 1 and not _MUTE.fullmatch(key):
            return spelled(label[1])
        return label

    return [
        tuple(map(name, own)) if shorten else own
        for own, shorten in zip(sets, are_levels, strict=True)
    ]


def by_question(labels: Any) -> Groups:
    """Too many questions for a legend still get their colours."""
    places: dict[Hashable, int] = {}
    codes = np.array([places.setdefault(question, len(places)) for question, _ in labels])
    count = min(len(places), MOST_GROUPS)
    names = tuple(places) if len(places) == count else None
    return Groups(codes % count, names, [group_look(k) for k in range(count)])


def _rank(level: object) -> tuple[float, int] | None:
    """Of a number, or of a band such as "15-24" or "60+"."""
    if isinstance(level, Real):
        return float(level), 0
    if not (band := _BAND.fullmatch(str(level).strip())):
        return None
    return float(band["start"]), bool(band["above"]) - bool(band["below"])


class Joining:
    """A checked ``join=``. `declared` are the questions whose levels came with an order."""

    def __init__(self, join: Any, known: Sequence[Labels], declared: Collection[Hashable]) -> None:
        self._declared, self._rule = declared, join
        if isinstance(join, (bool, np.bool_)):
            self._rule = bool(join)
        elif not isinstance(join, str) and isinstance(join, Iterable):
            self._rule = set(map(spelled, join))
            names: Any = (label for own in known for label in own if _is_category(label))
            if unknown := self._rule - {spelled(question) for question, _ in names}:
                shown = listing(sorted(map(quote, unknown)), len(unknown))
                raise InputError(f"join: this picture has no levels of a question {shown}")
        elif not (isinstance(join, str) and join == "auto"):
            raise InputError(
                f"join must be 'auto', a bool or a list of questions; got {quote(join)}"
            )

    def _paths(self, labels: Any, of_survey: bool) -> list[list[int]]:
        if self._rule is False or (self._rule == "auto" and not of_survey):
            return []
        questions = defaultdict(list)
        for k, label in enumerate(labels):
            if _is_category(label) and label[1] is not None:
                questions[label[0]].append(k)
        paths = []
        for question, points in questions.items():
            ranks: dict[int, Any] = {k: _rank(labels[k][1]) for k in points}
            is_ordered = question in self._declared
            if not is_ordered and None not in ranks.values():
                is_ordered, points = True, sorted(points, key=ranks.__getitem__)
            if self._rule == "auto":
                wanted = is_ordered and len(points) >= _FEWEST_JOINED
            else:
                wanted = self._rule is True or spelled(question) in self._rule
            paths += [points] * (wanted and len(points) > 1)
        return paths

    def draw(
        self, canvas: Map, xy: Floats, labels: Labels, groups: Groups, of_survey: bool
    ) -> None:
        """A line through the levels of each chosen question."""
        paths = [
            [k for k in path if np.isfinite(xy[k]).all()] for path in self._paths(labels, of_survey)
        ]
        if len(steps := np.array([own for path in paths for own in pairwise(path)])):
            alpha = 0.6 if len(paths) <= _MANY_PATHS else 0.25
            colours = groups.colours()[steps[:, 0]]
            canvas.lines(xy[steps], colours, 0.9, alpha, avoid=False).set_gid("levels")
            if len(paths) <= _MANY_PATHS:
                canvas.labels.avoid_lines(xy[steps[:, 0]], xy[steps[:, 1]], weight=0.004)
            canvas.explain_line("levels in order", color=GREY, linewidth=0.9)
