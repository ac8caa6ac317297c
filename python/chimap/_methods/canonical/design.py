"""Predictors and covariates as the numeric columns of a regression."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._base.errors import InputError, listing, quote, warn
from ..._base.types import Floats, Labels
from ..._inputs.alignment import in_order, read_variables, refuse_gaps, select, variable_names
from ..._inputs.dense import reads_as_number, require_dense_memory
from ..._inputs.frames import Parts
from ..._inputs.levels import is_identifier, places_among, review_spelling
from ..._inputs.matching import Matcher
from ..._inputs.sparse import is_sparse, with_checked_indices
from ..._inputs.strays import line
from ..._inputs.variables import Variable, Variables, without_unused

_SUSPICIOUS_LEVELS = 5


class Term(NamedTuple):
    """A variable of a model. A categorical one has a column for each level but the first."""

    name: Hashable
    levels: Labels | None
    #: The labels of an interaction or a polynomial.
    columns: Labels | None = None

    def labels(self) -> Labels:
        if self.columns is not None:
            return self.columns
        if self.levels is None:
            return (self.name,)
        # A lone level keeps its column, which is then reported as aliased.
        return tuple((self.name, level) for level in self.levels[1:] or self.levels)


def review(variable: Variable, noun: str) -> None:
    if (levels := variable.levels) is None:
        return
    name = f"{noun} {quote(variable.name)}"
    texts = [level for level in levels if isinstance(level, str)]
    if not variable.declared and sum(map(reads_as_number, texts)) >= _SUSPICIOUS_LEVELS:
        words = [text for text in texts if not reads_as_number(text)]
        remedy = f"correct {quote(words[0])} and convert it" if words else "convert it"
        warn(
            f"{name} is text and was taken as {len(texts)} categories; if it holds numbers, "
            f"{remedy}, and if not, give it a categorical type"
        )
    elif len(levels) == len(variable.values) and is_identifier(variable.name, *[len(levels)] * 2):
        warn(
            f"{name} has a different level for each row, so it explains everything; if it is an "
            "identifier, drop it, or make it the row labels"
        )
    review_spelling(variable, noun)


def read_for_rows(data: Any, noun: str, rows: Matcher) -> Variables:
    """Variables with a value for each row of a table, in its order, and only the levels in use."""
    variables = aligned(read_variables(data, noun, known=rows.labels), noun, rows)
    for variable in variables.columns:
        review(variable, noun)
    return variables


def warn_if_counted(parts: Parts, variables: Variables, noun: str) -> None:
    """Of variables, in the order of a table, that are also its columns."""
    values, _, columns = parts
    names = set(columns) if columns and variables.named else set()
    for variable in variables.columns:
        if not isinstance(variable.name, str) or variable.name not in names:
            continue
        numbers = variable.values
        if variable.levels is not None and all(map(reads_as_number, variable.levels)):
            numbers = np.array(variable.levels, np.float64)[numbers]
        values = with_checked_indices(values) if is_sparse(values) else values
        if np.allclose(line(values, (columns or ()).index(variable.name)), numbers, 1e-6, 0):
            warn(
                f"{quote(variable.name)} is a {noun}, and also a column of the table, where it "
                "was counted like a species; drop it from the table"
            )


def aligned(variables: Variables, noun: str, rows: Matcher) -> Variables:
    """`in_order`, complete, and with only the levels in use."""
    columns = []
    for variable in in_order(variables, noun, rows):
        refuse_gaps(
            variable,
            noun,
            "fill it in, or leave out the variable, or drop such rows from the table",
        )
        columns.append(without_unused(variable))
    return Variables(columns, variables.named)


def as_levels(variable: Variable) -> Variable:
    """Numbers as the codes of categories."""
    if variable.levels is not None:
        return variable
    numbers, codes = np.unique(variable.values, return_inverse=True)
    levels = tuple(int(own) if own.is_integer() else own for own in numbers.tolist())
    return variable._replace(values=codes, levels=levels)


def coded_columns(variable: Variable, levels: Labels | None, size: int, noun: str) -> Floats:
    """A number as one row, or a row for each of the last `size` levels."""
    if levels is not None:
        remedy = "correct it, or fit again with such sites"
        places = places_among(as_levels(variable), noun, levels, remedy)
        return np.asarray(np.arange(len(levels))[-size:, None] == places, np.float64)
    if variable.levels is not None:
        raise InputError(
            f"{noun} {quote(variable.name)} is a number in the model, but categorical here; "
            "convert it"
        )
    return variable.values[None]


class Terms:
    """The predictors of a model, or its covariates."""

    def __init__(self, terms: list[Term], named: bool, noun: str, picked: bool = False) -> None:
        """`picked` is for a choice among the user's columns, in an order of its own."""
        self.terms = terms
        self.picked = picked
        self.labels: Labels = tuple(label for term in self.terms for label in term.labels())
        self.has_categories = any(term.levels is not None for term in terms)
        self.named = named
        self.noun = noun
        #: The variables that they are made of.
        self.names = [term.name for term in terms]

    @classmethod
    def of(cls, variables: Variables, noun: str) -> Terms:
        terms = [Term(column.name, column.levels) for column in variables.columns]
        return cls(terms, variables.named, noun)

    def encode(self, variables: Variables, count: int) -> Floats:
        """A row for each of `labels`, from variables in the order of the terms."""
        shape = len(self.labels), count
        require_dense_memory(shape, "a model with this many levels", "leave out identifiers")
        matrix, first = np.empty(shape), 0
        for term, variable in zip(self.terms, variables.columns, strict=True):
            size = len(term.labels())
            matrix[first : first + size] = coded_columns(variable, term.levels, size, self.noun)
            first += size
        return matrix

    def sizes(self) -> list[int]:
        return [len(term.labels()) for term in self.terms]

    def parents(self) -> list[list[int]]:
        """For each term, the positions of those that it is an interaction of."""
        return [[] for _ in self.terms]

    def subset(self, positions: Sequence[int]) -> Terms:
        return Terms([self.terms[k] for k in positions], self.named, self.noun, picked=True)

    def select(self, data: Any, known: Labels | None = None) -> Variables:
        """These terms' variables among those of new sites: by name, if both have names."""
        noun, names = self.noun, self.names
        wanted = listing(map(quote, names), len(names))
        if data is None or not names:
            if names:
                raise InputError(f"the model has {noun}s, so pass the new sites' too: {wanted}")
            if data is not None:
                raise InputError(f"the model has no {noun}s; leave them out")
            return Variables([], False)
        if self.picked and not (self.named and variable_names(data, known, names)):
            return self._by_position(read_variables(data, noun, known=known).columns, wanted)
        return select(data, noun, names, self.named, known=known)

    def _by_position(self, columns: list[Variable], wanted: str) -> Variables:
        """Without names, a term is named by its position among all the columns that there were."""
        if len(columns) == len(self.names) == 1:
            return Variables([columns[0]._replace(name=self.names[0])], self.named)
        by_position: dict[Hashable, Variable] = dict(enumerate(columns))
        if self.named or not by_position.keys() >= set(self.names):
            how = "by name" if self.named else "among all the candidates, in their order"
            raise InputError(f"the model takes the {self.noun}s {wanted}; pass them {how}")
        return Variables([by_position[k]._replace(name=k) for k in self.names], False)

    def select_among(self, data: Any, spare: Any, known: Labels | None) -> Variables:
        """`select`, but what `data` lacks is taken from `spare` if that has all of it."""
        if not (self.named and self.names) or spare is None:
            return self.select(data, known)
        given = [] if data is None else variable_names(data, known, self.names)
        lacking = [name for name in self.names if name not in given]
        by_position = data is not None and not given
        if (
            by_position
            or not lacking
            or not set(lacking) <= {*variable_names(spare, known, lacking)}
        ):
            return self.select(data, known)
        columns = select(spare, self.noun, lacking, True, known=known).columns
        if rest := [name for name in self.names if name in given]:
            columns += select(data, self.noun, rest, True, known=known).columns
        return Variables(sorted(columns, key=lambda own: self.names.index(own.name)), True)
