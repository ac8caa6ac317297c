"""The levels of categorical variables: finding them among known ones, and doubts about them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Hashable, Iterable
from functools import lru_cache
from itertools import islice
from numbers import Real

import numpy as np

from .._base.errors import InputError, listing, place, quote, warn
from .._base.options import choice
from .._base.types import Labels, Positions
from .dense import reads_as_number
from .labels import comparable
from .matching import quoted
from .strays import is_identifier_name
from .variables import Variable, levels_of, without_unused

_MOST_COMPARED = 100_000
_MANY_LEVELS = 20
_DOZENS = 24
_FEWEST_TO_TELL = 6  # Rows; in fewer, every value may differ by chance.
_SPACING = re.compile(r"(?<!\d)\s+|\s+(?!\d)")


@lru_cache(maxsize=1024)
def _spelling(text: str) -> str:
    """Without case, width, spacing, or a trailing stop, comma or semicolon."""
    bare = unicodedata.normalize("NFKC", text).casefold().strip()
    return _SPACING.sub("", bare.rstrip(".,; \t") or bare)


def twins(levels: Iterable[Hashable]) -> list[list[str]]:
    """The sets of levels that are probably one, spelt in several ways."""
    spellings: dict[str, list[str]] = {}
    for level in islice(levels, _MOST_COMPARED):
        if isinstance(level, str):
            spellings.setdefault(_spelling(level), []).append(level)
    return [own for own in spellings.values() if len(own) > 1] if spellings else []


def warn_of_twins(where: str, levels: Iterable[Hashable]) -> None:
    if found := twins(levels):
        sets = listing((" and ".join(map(quote, own[:6])) for own in found), len(found))
        warn(f"{where}: {sets} were kept apart; if they are the same, spell them alike")


def review_spelling(variable: Variable, noun: str) -> None:
    if variable.levels and twins(variable.levels):  # This spares a pass over the values.
        warn_of_twins(f"{noun} {quote(variable.name)}", without_unused(variable).levels or ())


def is_identifier(name: Hashable, distinct: int, count: int) -> bool:
    """Whether a variable with this many different values tells the rows apart, and no more."""
    if distinct == count >= _FEWEST_TO_TELL:
        return True
    return 2 * distinct > count and (
        distinct > _MANY_LEVELS or (distinct > 3 and is_identifier_name(name))
    )


def _is_numeral(level: Hashable) -> bool:
    return isinstance(level, Real) or (level is not None and reads_as_number(level))


def review_levels(name: Hashable, used: Labels, declared: bool, count: int) -> None:
    """Warns of a question whose levels in use do not seem to be categories, or to be different."""
    start = f"question {quote(name)} has {len(used):,} different"
    if is_identifier(name, len(used), count):
        warn(
            f"{start} answers from {count:,} respondents; if it is an identifier, leave it out, "
            "and if it is a measurement, use recode.crisp or recode.fuzzy"
        )
    elif not declared and len(used) >= _DOZENS and sum(map(_is_numeral, used)) >= _DOZENS:
        warn(
            f"{start} numbers, and each was taken as a category; if it is a measurement, use "
            "recode.crisp or recode.fuzzy, and if they are codes, give it a categorical type"
        )
    warn_of_twins(f"question {quote(name)}", used)


def review_questions(questions: list[Variable]) -> None:
    for question in questions:
        count, size = len(question.values), len(question.levels or ())
        if size >= _DOZENS or 2 * size > count:
            used = without_unused(question).levels or ()
            review_levels(question.name, used, question.declared, count)
        else:
            review_spelling(question, "question")


def remedy_for(unknown: str) -> str | None:
    """For `places_among`, from the option of `project_rows`."""
    ignore = choice("unknown", unknown, ("raise", "ignore")) == 1
    return None if ignore else 'correct it, or pass unknown="ignore"'


def places_among(variable: Variable, noun: str, levels: Labels, remedy: str | None) -> Positions:
    """The place of each value among some levels. Without a remedy to give, an unknown one is -1."""
    given = levels_of(variable)
    own, theirs, _ = comparable(levels, given)
    known = {key: k for k, key in enumerate(own)}
    places: Positions = np.array([known.get(key, -1) for key in theirs])[variable.values]
    if not len(unknown := (places < 0).nonzero()[0]):
        return places
    where = f"{noun} {quote(variable.name)}"
    if remedy is None:
        strange = [given[k] for k in np.unique(variable.values[unknown])]
        spellings = {_spelling(level) for level in levels if isinstance(level, str)}
        if near := [own for own in strange if isinstance(own, str) and _spelling(own) in spellings]:
            warn(f"{where}: {quoted(near)} counted as unknown; spell it as in the fit")
        return places
    row = int(unknown[0])
    level = given[variable.values[row]]
    raise InputError(
        f"{where}, {place(row, -1, variable.rows)}: "
        f"{'a missing answer' if level is None else quote(level)} is not a known level "
        f"({quoted(levels)}); {remedy}"
    )
