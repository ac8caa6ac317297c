"""Reading the text of a formula.

formulaic expands the operators into terms. It never sees a user's names or calls, which get
placeholders first, and it never evaluates anything. The calls are read from Python's syntax tree.
"""

from __future__ import annotations

import ast
import re
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from ..._base.errors import InputError, quote
from ..._base.extras import need
from ..._inputs.by_name import require_columns
from .expressions import FUNCTIONS, Expression, is_valid, variables_in

_MOST_TERMS, _MOST_DEGREE, _MOST_CHARACTERS = 10_000, 20, 100_000
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?![\w.])"
_TOKEN = re.compile(rf"(?P<number>{_NUMBER})|%in%|\*\*|(?P<name>`[^`]+`|[\w.]+)|\S")
_OPERATORS = "+", "-", "*", ":", "/", "^", "**", "(", ")"
_ARITHMETIC = {
    ast.Add: "add",
    ast.Sub: "subtract",
    ast.Mult: "multiply",
    ast.Div: "divide",
    ast.Pow: "power",
}
_ALLOWED = "a formula knows log, log1p, sqrt, poly(x, degree), C(x), I(arithmetic) and Condition()"


class Part(NamedTuple):
    """A variable or a call, of which a term is a product."""

    name: Hashable
    expression: Expression
    as_categories: bool = False
    #: Of a polynomial; else 0.
    degree: int = 0

    @classmethod
    def of(cls, name: Hashable) -> Part:
        return cls(name, ("variable", name))


Product = tuple[Part, ...]


class Formula(NamedTuple):
    conditions: list[Product]
    predictors: list[Product]
    has_dot: bool


class _Token(NamedTuple):
    text: str
    #: "name", "number" or None.
    kind: str | None


def _tokens(text: Any) -> list[_Token]:
    """Those of the right side."""
    if not isinstance(text, str) or len(text) > _MOST_CHARACTERS:
        raise InputError(f'formula must be a line of text, such as "a * b"; got {quote(text)}')
    tokens = [_Token(found[0], found.lastgroup) for found in _TOKEN.finditer(text)]
    start = next((k + 1 for k, own in enumerate(tokens) if own.text == "~"), 0)
    if start > 2 or (start == 2 and tokens[0].kind != "name"):
        raise InputError(
            f"formula {quote(text)}: the left of ~ can only name the table; transform that yourself"
        )
    return tokens[start:]


def names_in_formula(text: Any) -> list[str]:
    """Its variables, and any dot."""
    pairs = pairwise([*_tokens(text), _Token("", None)])
    return [
        own.text.strip("`")
        for own, after in pairs
        if own.kind == "name" and after.text not in ("(", "=")
    ]


def _bound(node: Any) -> float:
    """At least the number of terms that formulaic would form, which can be astronomical."""
    total = 0.0
    while hasattr(node, "operator") and node.operator.symbol in "+-":  # A long sum is deep.
        total, node = total + sum(map(_bound, node.args[1:])), node.args[0]
    if not hasattr(node, "operator"):
        return total + 1
    left, right = (min(_bound(own), 1e6) for own in node.args)
    if node.operator.symbol in ("^", "**"):
        power = str(node.args[1])
        return total + float(max(left, 2) ** min(float(power) if power.isdecimal() else 1, 30))
    return total + left * right + (0 if node.operator.symbol == ":" else left + right)


class _Reader:
    def __init__(self, text: str, columns: Sequence[Hashable]) -> None:
        self._text, self._columns = text, columns
        self._by_text = {str(name): name for name in columns}
        self._parts: dict[Part, str] = {}

    def refusal(self, complaint: str) -> InputError:
        return InputError(f"formula {quote(self._text)}: {complaint}")

    def _column(self, token: _Token) -> Hashable:
        text = token.text.strip("`")
        if text not in self._by_text:
            require_columns([text], self._columns, "the formula")
        return self._by_text[text]

    def closing(self, tokens: list[_Token], opening: int) -> int:
        depth = 0
        for k in range(opening, len(tokens)):
            depth += (tokens[k].text == "(") - (tokens[k].text == ")")
            if depth == 0:
                return k
        raise self.refusal("a parenthesis is not closed")

    def _expression(self, node: ast.expr, names: list[Hashable], call: str) -> Expression:
        def of(operand: ast.expr) -> Expression:
            return self._expression(operand, names, call)

        match node:
            case ast.Name(id=name) if name.startswith("_"):
                return "variable", names[int(name[1:])]
            case ast.Constant(value=float(value)):
                return "number", value
            case ast.UnaryOp(op=ast.USub() | ast.UAdd()):
                return (
                    ("negative", of(node.operand))
                    if type(node.op) is ast.USub
                    else of(node.operand)
                )
            case ast.BinOp() if type(node.op) in _ARITHMETIC:
                return _ARITHMETIC[type(node.op)], of(node.left), of(node.right)
            case ast.Call(func=ast.Name(id=name), args=[operand], keywords=[]) if name in (
                *FUNCTIONS,
                "I",
            ):
                return of(operand) if name == "I" else (name, of(operand))
        raise self.refusal(f"{quote(call)} cannot be computed; {_ALLOWED}")

    def _call(self, tokens: list[_Token]) -> Part:
        spaced = {"+": " + ", ",": ", "}
        call = "".join(spaced.get(own.text, own.text.strip("`")) for own in tokens)
        words, names = [], []
        for token, after in zip(tokens, [*tokens[1:], tokens[0]], strict=True):
            if token.kind == "number":
                words.append(repr(min(float(token.text), 1e308)))
            elif token.kind == "name" and after.text not in ("(", "="):
                names.append(self._column(token))
                words.append(f"_{len(names) - 1}")
            elif token.text in (*FUNCTIONS, "I", "C", "poly", "degree", "**", *"+-*/^(),="):
                words.append("**" if token.text == "^" else token.text)
            elif token.text == "Condition":
                raise self.refusal("Condition() must be added to the rest with +")
            else:
                raise self.refusal(f"{quote(token.text)} is not known; {_ALLOWED}")
        try:
            node = ast.parse(" ".join(words), mode="eval").body
        except (SyntaxError, MemoryError):
            raise self.refusal(f"{quote(call)} cannot be read; {_ALLOWED}") from None
        as_categories, degree = False, 0.0
        match node:
            case ast.Call(func=ast.Name(id="C"), args=[operand], keywords=[]):
                node, as_categories = operand, True
            case (
                ast.Call(
                    func=ast.Name(id="poly"),
                    args=[operand, ast.Constant(value=float(degree))],
                    keywords=[],
                )
                | ast.Call(
                    func=ast.Name(id="poly"),
                    args=[operand],
                    keywords=[ast.keyword(arg="degree", value=ast.Constant(value=float(degree)))],
                )
            ):
                if degree not in range(1, _MOST_DEGREE + 1):
                    raise self.refusal(f"the degree of {quote(call)} must be 1 to {_MOST_DEGREE}")
                node = operand
        expression = self._expression(node, names, call)
        if not names or not is_valid(expression):
            raise self.refusal(
                f"{quote(call)} {'is nested too deeply' if names else 'has no variable'}"
            )
        return Part(call, expression, as_categories, int(degree))

    def _placeholder(self, part: Part) -> str:
        return self._parts.setdefault(part, f"p{len(self._parts)}")

    def _words(self, tokens: list[_Token], dot: Sequence[Hashable]) -> Iterator[str]:
        k = 0
        while k < len(tokens):
            token, end = tokens[k], k
            if token.kind == "name" and [own.text for own in tokens[k + 1 : k + 2]] == ["("]:
                end = self.closing(tokens, k + 1)
                yield self._placeholder(self._call(tokens[k : end + 1]))
            elif token.text == ".":
                if not dot:
                    raise self.refusal("no variable is left for the dot")
                yield f"({' + '.join(self._placeholder(Part.of(name)) for name in dot)})"
            elif token.kind == "name":
                yield self._placeholder(Part.of(self._column(token)))
            elif token.kind == "number" and not (k and tokens[k - 1].text in ("^", "**")):
                if token.text != "1" or (k and tokens[k - 1].text != "+"):
                    raise self.refusal("the intercept is always there, and arithmetic goes in I()")
                yield token.text
            elif token.text == "%in%":  # formulaic would add the outer term too, which R does not.
                yield ":"
            elif token.kind == "number" or token.text in _OPERATORS:
                yield token.text
            else:
                raise self.refusal(
                    f"{quote(token.text)} is not known; put a name with such marks in backquotes"
                )
            k = end + 1

    def products(self, tokens: list[_Token], dot: Sequence[Hashable]) -> list[Product]:
        """Main effects first, then interactions of two, and so on."""
        parsing = need("formulaic.parser", "formula", "a formula").DefaultFormulaParser
        errors = need("formulaic.errors", "formula", "a formula")
        parser, text = parsing(include_intercept=False), " ".join(self._words(tokens, dot))
        parts = {placeholder: part for part, placeholder in self._parts.items()}
        try:
            if _bound(parser.get_ast(text)) > _MOST_TERMS:
                raise self.refusal(f"it would expand to more than {_MOST_TERMS:,} terms")
            terms = parser.get_terms(text).root
        except errors.FormulaicError as error:
            cause = str(error).partition("\n")[0].rstrip(".")
            named = re.sub(r"\bp\d+\b", lambda found: str(parts[found[0]].name), cause)
            raise self.refusal(named[:1].lower() + named[1:]) from None
        except TypeError:
            raise self.refusal("no term is left on one side of a /") from None
        products = (
            tuple(parts[own.expr] for own in term.factors if own.expr in parts) for term in terms
        )
        distinct = {frozenset(own): own for own in products if own}
        return sorted(distinct.values(), key=len)

    def split(self, tokens: list[_Token]) -> tuple[list[_Token], list[_Token]]:
        """What is inside the calls of Condition, and the rest."""
        plus, inside, rest = _Token("+", None), [], []
        k = 0
        while k < len(tokens):
            end = self.closing(tokens, k) if tokens[k].text == "(" else k
            if [own.text for own in tokens[k : k + 2]] == ["Condition", "("]:
                end = self.closing(tokens, k + 1)
                after = tokens[end + 1].text if end + 1 < len(tokens) else "+"
                if (k and tokens[k - 1] != plus) or after not in ("+", "-"):
                    raise self.refusal("Condition() must be added to the rest with +")
                inside += [plus, *tokens[k + 1 : end + 1]]
                rest.append(_Token("1", "number"))
            else:
                rest += tokens[k : end + 1]
            k = end + 1
        return inside[1:], rest


def variables_of(products: Sequence[Product]) -> list[Hashable]:
    names = (name for own in products for part in own for name in variables_in(part.expression))
    return list(dict.fromkeys(names))


def parse(text: str, columns: Sequence[Hashable], reserved: Sequence[Hashable]) -> Formula:
    """The dot stands for the `columns` that are neither `reserved` nor in a Condition."""
    reader, tokens = _Reader(text, columns), _tokens(text)
    try:
        inside, rest = reader.split(tokens)
        conditions = reader.products(inside, [])
        taken = {*reserved, *variables_of(conditions)}
        predictors = reader.products(rest, [name for name in columns if name not in taken])
    except RecursionError:
        raise reader.refusal("it is nested too deeply") from None
    if not predictors:
        raise reader.refusal("it has no predictor; without any, use ca")
    return Formula(conditions, predictors, any(own.text == "." for own in tokens))
