"""The terms of a model as a tree, and back. A formula is saved as its terms, and not as text."""

from __future__ import annotations

from typing import Any

from ..._base.archive import Branch, Tree
from ..._base.saved_labels import put_labels
from .design import Term, Terms
from .expressions import is_valid, variables_in
from .formula_terms import Factor, FormulaTerms


def _put_factor(factor: Factor, full: bool) -> Tree:
    return {
        "call": put_labels((factor.name, factor.expression)),
        "levels": put_labels(factor.levels),
        "centres": put_labels(factor.centres),
        "norms": put_labels(factor.norms),
        "full": full,
    }


def _get_factor(branch: Branch) -> tuple[Factor, bool]:
    name, tree = branch.labels("call", 2) or (None, None)
    expression: Any = tree
    branch.require(is_valid(expression) and list(variables_in(expression)), "call")
    levels = branch.labels("levels")
    branch.require(levels is None or 0 < len(levels) == len(set(levels)), "levels")
    centres: Any = branch.labels("centres")
    norms: Any = branch.labels("norms", len(centres) + bool(centres))
    numbers = all(type(own) is float for own in centres + norms) and all(own > 0 for own in norms)
    branch.require(numbers and not (norms and levels), "norms")
    return Factor(name, expression, levels, centres, norms), branch.value("full", bool)


def put_terms(terms: Terms) -> Tree:
    if isinstance(terms, FormulaTerms):
        codings = (
            {str(k): _put_factor(*pair) for k, pair in enumerate(own)} for own in terms.codings
        )
        return {"terms": {str(k): own for k, own in enumerate(codings)}}
    return {
        "names": put_labels(tuple(term.name for term in terms.terms)),
        "levels": {str(k): put_labels(term.levels) for k, term in enumerate(terms.terms)},
        "named": terms.named,
        **({"picked": True} if terms.picked else {}),
    }


def _numbered(branch: Branch, name: str) -> list[Branch]:
    branch.require(count := len(branch.value(name, dict)), name)
    return [branch[name][str(k)] for k in range(count)]


def get_terms(branch: Branch, noun: str) -> Terms:
    if "terms" in branch:
        count = len(_numbered(branch, "terms"))
        factors = (_numbered(branch["terms"], str(k)) for k in range(count))
        return FormulaTerms([tuple(map(_get_factor, own)) for own in factors], noun)
    names = branch.labels("names") or ()
    terms = [Term(name, branch["levels"].labels(str(k))) for k, name in enumerate(names)]
    return Terms(terms, branch.value("named", bool), noun, "picked" in branch)
