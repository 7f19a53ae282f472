"""Formulas in n, parsed to a whitelist of operations. Nothing here reaches `eval`."""

import difflib
import math
import operator
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from toda.arrays import Real
from toda.initial import wide
from toda.initial.refusal import MAX_FORMULA_LENGTH, MAX_NESTING, REST, DataError, quoted
from toda.initial.wide import EPS, Wide

_UNARY = (
    "exp", "log", "sqrt", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh", "sech",
    "sign", "step",
)  # fmt: skip
# name -> (function, the numbers of arguments that it takes)
_FUNCTIONS: dict[str, tuple[Callable[..., Wide], tuple[int, ...]]] = {
    **{name: (getattr(wide, name), (1,)) for name in _UNARY},
    "abs": (operator.abs, (1,)),
    "delta": (wide.delta, (1, 2)),
    "min": (wide.minimum, (2,)),
    "max": (wide.maximum, (2,)),
}
_CONSTANTS = {"pi": math.pi, "e": math.e}
_SPELLINGS = {
    "ln": "log", "arctan": "atan", "sgn": "sign", "unitstep": "step", "kroneckerdelta": "delta",
    "δ": "delta", "π": "pi", "√": "sqrt", "**": "^", "×": "*", "·": "*", "⋅": "*", "∗": "*",
    "÷": "/", "−": "-", "–": "-",
}  # fmt: skip
_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][-+−]?[0-9]+)?)"
    r"|(?P<superscript>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)"
    r"|(?:np\.|numpy\.|math\.|\\)?(?P<name>[A-Za-z_][A-Za-z_0-9]*|[δπ√])"
    r"|(?P<symbol>\*\*|[-+*/^()\[\]{}|,×·⋅∗÷−–])"
    r"|(?P<other>\S)"
)


class _Token(NamedTuple):
    kind: str
    text: str
    start: int
    end: int


class Step(NamedTuple):
    """One operation of a formula in postfix order. Without a function, it is n itself."""

    function: Callable[..., Wide] | None
    arity: int
    position: int


@dataclass(frozen=True)
class Formula:
    """A parsed formula for the field "a" or "b"."""

    field: str
    steps: tuple[Step, ...]

    def parts(self, n: Real) -> Iterator[Wide]:
        """The value at the sites n of each step; the last is the whole. Constants have length 1."""
        stack: list[Wide] = []
        for function, arity, _ in self.steps:
            arguments = [stack.pop() for _ in range(arity)][::-1]
            stack.append(Wide.of(n) if function is None else function(*arguments))
            yield stack[-1]


def parse(text: str, field: str) -> Formula:
    """Parse the formula for a field, or raise a DataError that points at the fault."""
    if len(text) > MAX_FORMULA_LENGTH:
        raise DataError(
            f"the formula for {field} has {len(text):,} characters; "
            f"the limit is {MAX_FORMULA_LENGTH:,}",
            field,
            MAX_FORMULA_LENGTH,
        )
    if not text.strip():
        raise DataError(
            f"the formula for {field} is empty; at rest it is {REST[field]:g}", field, 0
        )
    return _Parser(text, field).formula()


def fault(field: str, position: int, cause: str) -> DataError:
    """The error for a fault at one place in a formula."""
    return DataError(f"in {field}, at character {position + 1}: {cause}", field, position)


class _Parser:
    """Recursive descent. A product may be written without *, and binds as * does."""

    def __init__(self, text: str, field: str):
        self.field = field
        self.tokens = [*self.scan(text), _Token("end", "", len(text), len(text))]
        self.index = 0
        self.depth = 0
        self.in_bars = False
        self.steps: list[Step] = []

    def scan(self, text: str) -> Iterator[_Token]:
        for match in _TOKEN.finditer(text):
            kind = match.lastgroup or "other"
            word = match[kind]
            if kind == "other":
                hint = "; give only the right-hand side" if word == "=" else ""
                raise fault(self.field, match.start(), f"{word!r} has no meaning here{hint}")
            if kind == "superscript":
                yield _Token("symbol", "^", *match.span())
                kind, word = "number", word.translate(_SUPERSCRIPTS)
            yield _Token(kind, _SPELLINGS.get(word.lower(), word.lower()), *match.span())

    @property
    def next(self) -> _Token:
        return self.tokens[self.index]

    def take(self) -> _Token:
        self.index += 1
        return self.tokens[self.index - 1]

    def refuse(self, token: _Token, cause: str) -> DataError:
        return fault(self.field, token.start, cause)

    def emit(self, function: Callable[..., Wide] | None, arity: int, token: _Token) -> None:
        self.steps.append(Step(function, arity, token.start))

    def formula(self) -> Formula:
        self.sum()
        if self.next.kind != "end":
            raise self.stray()
        return Formula(self.field, tuple(self.steps))

    def stray(self) -> DataError:
        if self.next.text == ",":
            return self.refuse(self.next, "unexpected ','; decimals take a point, as in 0.5")
        return self.refuse(self.next, f"{self.next.text!r} has no matching opening bracket")

    def sum(self) -> None:
        self.product()
        while self.next.text in ("+", "-"):
            token = self.take()
            self.product()
            self.emit(_OPERATORS[token.text], 2, token)

    def product(self) -> None:
        self.signed()
        while True:
            token = self.next
            if token.text in ("*", "/"):
                over_number = self.tokens[self.index - 1].kind == "number" and (
                    self.index < 2 or self.tokens[self.index - 2].text != "^"
                )
                self.take()
                self.signed()
                self.emit(_OPERATORS[token.text], 2, token)
                touching = self.next.start == self.tokens[self.index - 1].end
                if token.text == "/" and not over_number and touching and self.at_factor():
                    raise self.refuse(
                        self.next, "it is unclear whether this factor divides; add brackets or *"
                    )
            elif self.at_factor():
                if token.kind == "number" and self.tokens[self.index - 1].kind == "number":
                    raise self.refuse(token, "two numbers in a row; an operator is missing")
                self.power()
                self.emit(operator.mul, 2, token)
            else:
                return

    def at_factor(self) -> bool:
        token = self.next
        opens = token.text in _CLOSERS or (token.text == "|" and not self.in_bars)
        return opens or token.kind in ("number", "name")

    def signed(self) -> None:
        token, negative = self.next, False
        while self.next.text in ("+", "-"):
            negative ^= self.take().text == "-"
        self.power()
        if negative:
            self.emit(operator.neg, 1, token)

    def power(self) -> None:
        if self.depth > MAX_NESTING:
            raise self.refuse(self.next, f"nested more than {MAX_NESTING} deep")
        self.depth += 1
        if self.next.text == "e" and self.tokens[self.index + 1].text == "^":
            token = self.take()
            self.take()
            self.signed()
            self.emit(wide.exp, 1, token)
        else:
            self.atom()
            if self.next.text == "^":
                token = self.take()
                self.signed()
                self.emit(operator.pow, 2, token)
        self.depth -= 1

    def atom(self) -> None:
        token = self.take()
        if token.kind == "number":
            self.number(token)
        elif token.text == "n":
            self.emit(None, 0, token)
        elif token.text in _CONSTANTS:
            self.constant(_CONSTANTS[token.text], token, exact=False)
        elif token.text in _FUNCTIONS:
            self.call(token)
        elif token.text in _CLOSERS:
            self.bracketed(token)
        elif token.text == "|":
            self.bracketed(token)
            self.emit(operator.abs, 1, token)
        elif token.kind == "name":
            close = difflib.get_close_matches(token.text, [*_FUNCTIONS, *_CONSTANTS], 1)
            hint = f"did you mean {close[0]}?" if close else "the variable is n"
            raise self.refuse(token, f"unknown name {quoted(token.text)}; {hint}")
        else:
            found = "the formula ends" if token.kind == "end" else f"found {token.text!r}"
            raise self.refuse(token, f"expected a number, n or a function, but {found}")

    def number(self, token: _Token) -> None:
        text = token.text.replace("d", "e").replace("−", "-")
        value = float(text)
        if math.isinf(value):
            raise self.refuse(token, f"the number {quoted(token.text)} is too large")
        self.constant(value, token, exact=value == 0 or Decimal(text) == Decimal(value))

    def constant(self, value: float, token: _Token, exact: bool) -> None:
        self.emit(lambda: Wide.of(value, 0 if exact else EPS * abs(value)), 0, token)

    def call(self, name: _Token) -> None:
        function, arities = _FUNCTIONS[name.text]
        power = None
        if self.next.text == "^":  # sech^2(n)
            self.take()
            power = self.take()
            if not power.text.isdigit():
                raise self.refuse(power, f"write this power as {name.text}(...)^p")
        if self.next.text not in _CLOSERS:
            raise self.refuse(self.next, f"{name.text} needs brackets, as in {name.text}(n)")
        count = self.bracketed(self.take(), commas=True)
        if count not in arities:
            wanted = " or ".join(map(str, arities))
            plural = "s" * (arities != (1,))
            raise self.refuse(name, f"{name.text} takes {wanted} argument{plural}, not {count}")
        self.emit(function, count, name)
        if power:
            self.number(power)
            self.emit(operator.pow, 2, power)

    def bracketed(self, opener: _Token, commas: bool = False) -> int:
        """Read up to the closing bracket or bar, and count the expressions inside."""
        outside, self.in_bars = self.in_bars, opener.text == "|"
        self.sum()
        count = 1
        while commas and self.next.text == ",":
            self.take()
            self.sum()
            count += 1
        if self.next.text == ",":
            raise self.stray()
        if self.next.text != _CLOSERS.get(opener.text, "|"):
            raise self.refuse(opener, f"this {opener.text!r} is never closed")
        self.take()
        self.in_bars = outside
        return count
