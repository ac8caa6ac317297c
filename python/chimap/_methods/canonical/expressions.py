"""The arithmetic of a formula, as a tree of plain values that is never run as Python.

A tree is ``("variable", name)``, ``("number", value)``, or an operation and then its operands.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np

from ..._base.errors import InputError, quote
from ..._inputs.variables import Variable

Expression: TypeAlias = tuple[Any, ...]

FUNCTIONS = "log", "log1p", "sqrt"
MOST_DEPTH = 100
_OPERATIONS: dict[str, np.ufunc] = {
    name: getattr(np, name)
    for name in (*FUNCTIONS, "negative", "add", "subtract", "multiply", "divide", "power")
}


def is_valid(tree: Any, depth: int = 0) -> bool:
    if type(tree) is not tuple or len(tree) < 2 or depth > MOST_DEPTH:
        return False
    kind, *operands = tree
    if kind in ("variable", "number"):
        return len(operands) == 1 and (kind == "variable" or type(operands[0]) is float)
    known = kind in _OPERATIONS and _OPERATIONS[kind].nin == len(operands)
    return known and all(is_valid(own, depth + 1) for own in operands)


def variables_in(tree: Expression) -> Iterator[Hashable]:
    if tree[0] == "variable":
        yield tree[1]
    elif tree[0] != "number":
        for operand in tree[1:]:
            yield from variables_in(operand)


def _value(tree: Expression, variables: Mapping[Hashable, Variable], whole: Hashable) -> Any:
    if tree[0] == "number":
        return tree[1]
    if tree[0] != "variable":
        return _OPERATIONS[tree[0]](*(_value(own, variables, whole) for own in tree[1:]))
    if (variable := variables[tree[1]]).levels is not None:
        raise InputError(
            f"{quote(whole)} needs numbers, but {quote(variable.name)} is categorical; convert it"
        )
    return variable.values


def evaluate(tree: Expression, variables: Mapping[Hashable, Variable], name: Hashable) -> Variable:
    """A variable of this name. A lone variable may be categorical, and numbers may be NaN."""
    first = variables[next(variables_in(tree))]
    if tree[0] == "variable":
        return first._replace(name=name)
    with np.errstate(all="ignore"):
        return Variable(name, _value(tree, variables, name), None, first.rows)
