"""Formulas in one variable, parsed to a whitelist of operations. Nothing here reaches `eval`."""

import difflib
import math
import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from toda.arrays import Real
from toda.errors import DataError
from toda.initial.formulas import wide
from toda.initial.formulas.tokens import CLOSERS, COMPARISONS, Token, fault, opens_condition, scan
from toda.initial.formulas.wide import EPS, Wide
from toda.initial.refusal import MAX_FORMULA_LENGTH, MAX_NESTING, REST, quoted

_UNARY = (
    "exp", "log", "sqrt", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh", "sech",
    "sign", "step",
)  # fmt: skip
# name -> (function, the numbers of arguments that it takes)
FUNCTIONS: dict[str, tuple[Callable[..., Wide], tuple[int, ...]]] = {
    **{name: (getattr(wide, name), (1,)) for name in _UNARY},
    "abs": (operator.abs, (1,)),
    "delta": (wide.delta, (1, 2)),
    "heaviside": (wide.heaviside, (1, 2)),
    "min": (wide.minimum, (2,)),
    "max": (wide.maximum, (2,)),
    "power": (operator.pow, (2,)),
    "square": (lambda x: x * x, (1,)),
    "float": (lambda x: x, (1,)),
    "where": (wide.where, (3,)),
}
_CONSTANTS = {"pi": math.pi, "e": math.e}
_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
# A comparison is a function of the difference of its two sides.
LOGIC: dict[str, Callable[..., Wide]] = {
    "<": wide.less,
    ">": lambda x: wide.less(-x),
    "<=": lambda x: wide.step(-x),
    ">=": lambda x: wide.step(x),
    "==": lambda x: wide.delta(x),
    "!=": lambda x: abs(wide.sign(x)),
    "~": lambda x: wide.delta(x),
    "&": lambda x, y: x * y,
    "or": lambda x, y: wide.sign(x + y),
}
_PIECEWISE_CONSTANT = {wide.sign, wide.step, wide.heaviside, wide.delta, *LOGIC.values()}
_NOT_ALWAYS_DEFINED = {wide.log, wide.sqrt, operator.pow, operator.truediv}
_MAX_STEPS = 3 * MAX_FORMULA_LENGTH  # chained comparisons and switches repeat some of their steps


class Step(NamedTuple):
    """One operation of a formula in postfix order. Without a function, it is the variable."""

    function: Callable[..., Wide] | None
    arity: int
    position: int


@dataclass(frozen=True)
class Formula:
    """A parsed formula for the field "a", "b", "q" or "p", in n, or for "V", in r."""

    field: str
    steps: tuple[Step, ...]

    def parts(self, n: Real) -> Iterator[tuple[Wide, list[Wide]]]:
        """Each step's value at the sites n, with its arguments. The last is the whole formula.

        Constants have length 1.
        """
        stack: list[Wide] = []
        for function, arity, _ in self.steps:
            arguments = [stack.pop() for _ in range(arity)][::-1]
            stack.append(Wide.of(n) if function is None else function(*arguments))
            yield stack[-1], arguments

    def difference(self) -> "Formula":
        """f(n + 1) − f(n), for this formula f."""
        ahead: list[Step] = []
        for step in self.steps:
            ahead.append(step)
            if step.function is None:
                ahead.append(Step(lambda n: n + Wide.of(1.0), 1, step.position))
        return Formula(self.field, (*ahead, *self.steps, Step(operator.sub, 2, 0)))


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
        hint = f"; at rest it is {REST[field]:g}" if field in REST else ""
        raise DataError(f"the formula for {field} is empty{hint}", field, 0)
    return _Parser(text, field).formula()


def _is_switch(steps: list[Step]) -> bool:
    """Whether the variable enters this expression, but only through conditions, steps and signs."""
    varies: list[bool] = []  # for each value on the stack, whether it varies continuously
    for function, arity, _ in steps:
        arguments = [varies.pop() for _ in range(arity)]
        varies.append(function is None or (any(arguments) and function not in _PIECEWISE_CONSTANT))
    return not varies[0] and any(step.function is None for step in steps)


def _may_be_undefined(steps: list[Step]) -> bool:
    return any(step.function in _NOT_ALWAYS_DEFINED for step in steps)


class _Parser:
    """Recursive descent. A product may be written without *, and binds as * does."""

    def __init__(self, text: str, field: str):
        self.text, self.field = text, field
        self.variable = "r" if field == "V" else "n"
        self.tokens = list(scan(text, field))
        self.index = 0
        self.depth = 0
        self.in_bars = False
        self.steps: list[Step] = []

    @property
    def next(self) -> Token:
        return self.tokens[self.index]

    def take(self) -> Token:
        self.index += 1
        return self.tokens[self.index - 1]

    def refuse(self, token: Token, cause: str) -> DataError:
        return fault(self.field, token.start, cause)

    def emit(self, function: Callable[..., Wide] | None, arity: int, token: Token) -> None:
        self.steps.append(Step(function, arity, token.start))

    def formula(self) -> Formula:
        self.either()
        if self.next.kind != "end":
            raise self.stray()
        return Formula(self.field, tuple(self.steps))

    def stray(self) -> DataError:
        if self.next.text == ",":
            return self.refuse(self.next, "unexpected ','; decimals take a point, as in 0.5")
        return self.refuse(self.next, f"{self.next.text!r} has no matching opening bracket")

    def is_condition(self) -> bool:
        """Whether what has just been read is true or false."""
        return self.steps[-1].function in LOGIC.values()

    def logic(self, word: str, token: Token, operand: Callable[[], None]) -> None:
        """Read the last operand of "&", "or" or "~". All must be conditions."""
        sound = word == "~" or self.is_condition()
        operand()
        if not (sound and self.is_condition()):
            example = f"({self.variable} > 0)"
            raise self.refuse(token, f"{token.text!r} is for comparisons, such as {example}")
        self.emit(LOGIC[word], 1 if word == "~" else 2, token)

    def or_length(self) -> int:
        """The number of tokens ahead that spell "or". A bar may also open an absolute value."""
        if self.next.text == "|" and not self.in_bars:
            for length in (2, 1):
                bars, rest = self.tokens[self.index :][:length], self.tokens[self.index + length :]
                if bars[-1].text != "|":
                    continue
                around = self.text[bars[0].start - 1 :][:1] + self.text[bars[-1].end :][:1]
                compared = any(x.text in COMPARISONS for x in self.tokens[: self.index])
                if opens_condition(rest) or (compared and (length == 2 or around == "  ")):
                    return length
        return 1 if self.next.text == "or" else 0

    def either(self) -> None:
        self.both()
        while length := self.or_length():
            token = self.next
            self.index += length
            self.logic("or", token, self.both)

    def both(self) -> None:
        self.comparison()
        while self.next.text == "&":
            self.logic("&", self.take(), self.comparison)

    def comparison(self) -> None:
        """A sum, or a chain such as 0 <= n < 5, which holds where each link does."""
        self.sum()
        middle: list[Step] = []
        while self.next.text in COMPARISONS:
            token, chained = self.take(), bool(middle)
            self.steps += middle
            if len(self.steps) > _MAX_STEPS:
                raise self.refuse(token, "too many chains of comparisons within one another")
            start = len(self.steps)
            self.sum()
            middle = self.steps[start:]
            self.emit(operator.sub, 2, token)
            self.emit(LOGIC[token.text], 1, token)
            if chained:
                self.emit(LOGIC["&"], 2, token)

    def sum(self) -> None:
        self.product()
        while self.next.text in ("+", "-"):
            token = self.take()
            self.product()
            self.emit(_OPERATORS[token.text], 2, token)

    def product(self) -> None:
        """Factors and divisors. A factor that is a switch, such as (n > 0), guards the others."""
        start, first = len(self.steps), self.next
        self.signed()
        factors = [self.steps[start:]]
        while self.next.text in ("*", "/") or self.at_factor():
            token, mark = self.next, len(self.steps)
            if token.text == "/":
                self.divisor()
                self.emit(operator.truediv, 2, token)
                continue
            if token.text == "*":
                self.take()
                self.signed()
            elif token.kind == "number" and self.tokens[self.index - 1].kind == "number":
                raise self.refuse(token, "two numbers in a row; an operator is missing")
            else:
                self.power()
            factors.append(self.steps[mark:])
            self.emit(operator.mul, 2, token)
        if len(factors) > 1 and _may_be_undefined(self.steps[start:]):
            for switch in filter(_is_switch, factors):
                self.guard(start, switch, first)

    def divisor(self) -> None:
        """Read "/" and what follows. 1/2n is n/2, as people mean it, but x/2n is refused."""
        over_number = self.tokens[self.index - 1].kind == "number" and (
            self.index < 2 or self.tokens[self.index - 2].text != "^"
        )
        self.take()
        self.signed()
        touching = self.next.start == self.tokens[self.index - 1].end
        if not over_number and touching and self.at_factor():
            raise self.refuse(
                self.next, "it is unclear whether this factor divides; add brackets or *"
            )

    def guard(self, start: int, switch: list[Step], token: Token) -> None:
        """Turn the product that begins at step `start` into where(switch, product, 0).

        Then sqrt(n) (n > 0) is 0 for n < 0, as its writer means, and not 0 times NaN.
        """
        self.steps[start:start] = switch
        if len(self.steps) > _MAX_STEPS:
            raise self.refuse(token, "too many conditions within one another")
        self.constant(0.0, token, exact=True)
        self.emit(wide.where, 3, token)

    def at_factor(self) -> bool:
        token = self.next
        opens = token.text in CLOSERS or (
            token.text == "|" and not self.in_bars and not self.or_length()
        )
        return opens or token.kind in ("number", "name")

    def signed(self, caret: Token | None = None) -> None:
        token, negative = self.next, False
        while self.next.text in ("+", "-"):
            negative ^= self.take().text == "-"
        self.power(caret)
        if negative:
            self.emit(operator.neg, 1, token)

    def power(self, caret: Token | None = None) -> None:
        """An atom and its exponent. `caret` is the ^ of which this is itself the exponent."""
        if self.depth > MAX_NESTING:
            raise self.refuse(self.next, f"nested more than {MAX_NESTING} deep")
        self.depth += 1
        if self.next.text == "~":
            self.logic("~", self.take(), self.power)
        elif self.next.text == "e" and self.tokens[self.index + 1].text == "^":
            token = self.take()
            self.exponent(caret)
            self.emit(wide.exp, 1, token)
        else:
            self.atom()
            if self.next.text == "^":
                self.emit(operator.pow, 2, self.exponent(caret))
        self.depth -= 1

    def exponent(self, outer: Token | None) -> Token:
        caret = self.take()
        if outer and "." in (self.text[outer.start], self.text[caret.start]):
            raise self.refuse(caret, "programs differ on which .^ comes first; add brackets")
        self.signed(caret)
        return caret

    def atom(self) -> None:
        token = self.take()
        if token.kind == "number":
            self.number(token)
        elif token.text == self.variable:
            self.emit(None, 0, token)
        elif token.text in _CONSTANTS:
            self.constant(_CONSTANTS[token.text], token, exact=False)
        elif token.text in FUNCTIONS:
            self.call(token)
        elif token.text in CLOSERS:
            self.bracketed(token)
        elif token.text == "|":
            self.bracketed(token)
            if self.is_condition():
                raise self.refuse(token, "it is unclear whether this bar means 'or'; add brackets")
            self.emit(operator.abs, 1, token)
        elif token.kind == "name":
            close = difflib.get_close_matches(token.text, [*FUNCTIONS, *_CONSTANTS], 1)
            hint = f"did you mean {close[0]}?" if close else f"the variable is {self.variable}"
            raise self.refuse(token, f"unknown name {quoted(token.text)}; {hint}")
        else:
            found = "the formula ends" if token.kind == "end" else f"found {token.text!r}"
            raise self.refuse(
                token, f"expected a number, {self.variable} or a function, but {found}"
            )

    def number(self, token: Token) -> None:
        text = token.text.replace("d", "e").replace("*^", "e").replace("−", "-")
        value = float(text)
        if math.isinf(value):
            raise self.refuse(token, f"the number {quoted(token.text)} is too large")
        self.constant(value, token, exact=value == 0 or Decimal(text) == Decimal(value))

    def constant(self, value: float, token: Token, exact: bool) -> None:
        self.emit(lambda: Wide.of(value, 0 if exact else EPS * abs(value)), 0, token)

    def call(self, name: Token) -> None:
        function, arities = FUNCTIONS[name.text]
        power = None
        if self.next.text == "^":  # sech^2(n)
            self.take()
            if not self.next.text.isdigit():
                raise self.refuse(self.next, self.power_advice(name.text))
            power = self.take()
        if self.next.text not in CLOSERS:
            example = f"{name.text}({self.variable})"
            raise self.refuse(self.next, f"{name.text} needs brackets, as in {example}")
        count = self.bracketed(self.take(), commas=True)
        if count not in arities:
            wanted = " or ".join(map(str, arities))
            plural = "" if arities == (1,) else "s"
            raise self.refuse(name, f"{name.text} takes {wanted} argument{plural}, not {count}")
        if function is wide.delta and count == 2:
            self.emit(operator.sub, 2, name)
            count = 1
        self.emit(function, count, name)
        if power:
            self.number(power)
            self.emit(operator.pow, 2, power)

    def power_advice(self, name: str) -> str:
        """What to write for a function with a power before its bracket."""
        ahead = " ".join(token.text for token in self.tokens[self.index :][:5])
        if not ahead.lstrip("([{ ").replace("- ", "-").startswith(("-1 ", "-1.0 ")):
            return f"write this power as {name}(...)^p"
        known = {"tan": "atan", "exp": "log", "log": "exp"}.get(name)
        inverse = f"write {known}(...)" if known else "there is no function here"
        return (
            f"{name}^-1 is ambiguous: for the inverse {inverse}; for the reciprocal, 1/{name}(...)"
        )

    def bracketed(self, opener: Token, commas: bool = False) -> int:
        """Read up to the closing bracket or bar, and count the expressions inside."""
        outside, self.in_bars = self.in_bars, opener.text == "|"
        self.either()
        count = 1
        while commas and self.next.text == ",":
            self.take()
            self.either()
            count += 1
        if self.next.text == ",":
            raise self.stray()
        if self.next.text != CLOSERS.get(opener.text, "|"):
            raise self.refuse(opener, f"this {opener.text!r} is never closed")
        self.take()
        self.in_bars = outside
        return count
