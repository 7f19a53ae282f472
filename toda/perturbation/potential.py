"""A formula V(r) and its derivative, which the chain rule carries through the parsed steps."""

import math
import operator
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from toda.arrays import Real
from toda.errors import DataError
from toda.initial.formulas.parser import FUNCTIONS, LOGIC, parse
from toda.initial.formulas.wide import Wide

TODA = "exp(-r) + r - 1"

Dual = tuple[Any, Any]  # a value and its derivative, each an array or a number
Rule = Callable[..., Dual]

# The derivatives of a constant and of r. They are recognised by `is`, to skip needless arithmetic.
_ZERO, _ONE = np.float64(0), np.float64(1)

# V′ is compared on the two sides of a stretch at these distances. Where V is smooth, the
# difference is in proportion to the distance. At a corner of V it does not shrink.
_NEAR, _NEARER = 1e-6, 1e-9
_TINY = 1e-100  # as good as 0, but its low powers do not underflow


def _times(x: Any, slope: Any) -> Any:
    if slope is _ZERO:
        return _ZERO
    return x if slope is _ONE else x * slope


def _plus(x: Any, y: Any) -> Any:
    if y is _ZERO:
        return x
    return y if x is _ZERO else x + y


def _chain(f: Callable[[Any], Any], slope: Callable[[Any, Any], Any]) -> Rule:
    """The rule for y = f(x), given its slope in terms of x and y."""

    def rule(x: Dual) -> Dual:
        y = f(x[0])
        return y, _times(slope(x[0], y), x[1])

    return rule


def _product(x: Dual, y: Dual) -> Dual:
    return x[0] * y[0], _plus(_times(y[0], x[1]), _times(x[0], y[1]))


def _quotient(x: Dual, y: Dual) -> Dual:
    ratio = x[0] / y[0]
    return ratio, (x[1] if y[1] is _ZERO else x[1] - ratio * y[1]) / y[0]


def _power(x: Dual, y: Dual) -> Dual:
    if y[1] is _ZERO and np.ndim(y[0]) == 0 and y[0] in (2, 3, 4):  # far quicker than pow
        lower = x[0]
        for _ in range(int(y[0]) - 2):
            lower = lower * x[0]
        return lower * x[0], _times(y[0] * lower, x[1])
    value = x[0] ** y[0]
    slope = np.where((x[1] == 0) | (y[0] == 0), 0, y[0] * x[0] ** (y[0] - 1) * x[1])
    return value, slope if y[1] is _ZERO else slope + value * np.log(x[0]) * y[1]


def _select(condition: Any, x: Dual, y: Dual) -> Dual:
    return np.where(condition, x[0], y[0]), np.where(condition, x[1], y[1])


def _flat(function: Callable[..., Any]) -> Rule:
    """The rule for a step or a comparison, which is constant piece by piece."""
    return lambda *arguments: (function(*(x for x, _ in arguments)), _ZERO)


def _is_zero(x: Any) -> Any:
    return 1 - np.abs(np.sign(x))  # unlike x == 0, this keeps a NaN


_LOGIC: dict[str, Callable[..., Any]] = {  # a comparison gets the difference of its two sides
    "<": lambda x: np.heaviside(-x, 0),
    ">": lambda x: np.heaviside(x, 0),
    "<=": lambda x: np.heaviside(-x, 1),
    ">=": lambda x: np.heaviside(x, 1),
    "==": _is_zero,
    "!=": lambda x: 1 - _is_zero(x),
    "~": _is_zero,
    "&": np.multiply,
    "or": np.maximum,
}
_NAMED: dict[str, Rule] = {
    "exp": _chain(np.exp, lambda x, y: y),
    "log": _chain(np.log, lambda x, y: 1 / x),
    "sqrt": lambda x: _power(x, (0.5, _ZERO)),
    "sin": _chain(np.sin, lambda x, y: np.cos(x)),
    "cos": _chain(np.cos, lambda x, y: -np.sin(x)),
    "tan": _chain(np.tan, lambda x, y: 1 + y * y),
    "atan": _chain(np.arctan, lambda x, y: 1 / (1 + x * x)),
    "sinh": _chain(np.sinh, lambda x, y: np.cosh(x)),
    "cosh": _chain(np.cosh, lambda x, y: np.sinh(x)),
    "tanh": _chain(np.tanh, lambda x, y: 1 - y * y),
    "sech": _chain(lambda x: 1 / np.cosh(x), lambda x, y: -y * np.tanh(x)),
    "abs": _chain(np.abs, lambda x, y: np.sign(x)),
    "min": lambda x, y: _select((x[0] <= y[0]) | np.isnan(x[0]), x, y),
    "max": lambda x, y: _select((x[0] >= y[0]) | np.isnan(x[0]), x, y),
    "power": _power,
    "square": lambda x: _product(x, x),
    "float": lambda x: x,
    "sign": _flat(np.sign),
    "step": _flat(lambda x: np.heaviside(x, 1)),
    "heaviside": _flat(lambda x, middle=0.5: np.heaviside(x, middle)),
    "delta": _flat(_is_zero),
    "where": lambda c, x, y: _select(np.isfinite(c[0]), _select(c[0] != 0, x, y), c),
}
_RULES: dict[Callable[..., Wide], Rule] = {
    **{FUNCTIONS[name][0]: rule for name, rule in _NAMED.items()},
    **{LOGIC[sign]: _flat(function) for sign, function in _LOGIC.items()},
    operator.neg: lambda x: (-x[0], _times(-1.0, x[1])),
    operator.add: lambda x, y: (x[0] + y[0], _plus(x[1], y[1])),
    operator.sub: lambda x, y: (x[0] - y[0], x[1] if y[1] is _ZERO else x[1] - y[1]),
    operator.mul: _product,
    operator.truediv: _quotient,
}
_SMOOTH = {_RULES[x] for x in (operator.neg, operator.add, operator.sub, operator.mul)}


class _Operation(NamedTuple):
    """One step of the formula, in postfix order. With neither a rule nor a constant, it is r."""

    rule: Rule | None = None
    arity: int = 0
    constant: Dual | None = None


class Potential:
    """V, from a formula in r. Where it is not defined it gives NaN, and NumPy may warn."""

    def __init__(self, text: str) -> None:
        if not isinstance(text, str):
            kind = type(text).__name__
            raise DataError(f"V must be a formula in r, such as {TODA!r}, not {kind}", "V")
        self._program: list[_Operation] = []
        for function, arity, _ in parse(text, "V").steps:
            if function is None:
                self._program.append(_Operation())
            elif arity:
                self._program.append(_Operation(_RULES[function], arity))
            else:
                self._program.append(_Operation(constant=(function().value[0], _ZERO)))

    def slope(self, r: Real) -> Real:
        """V′(r), which is not finite wherever V is not."""
        value, slope = self._run(r)
        # A dot product is the quickest way to see whether every entry is finite.
        if np.shape(slope) == np.shape(value) == r.shape and math.isfinite(np.vdot(value, slope)):
            return np.asarray(slope)
        for side in (1, -1):
            # The chain rule gives 0 × ∞ for r^2 sqrt(abs(r)) at 0. Take the limit from one side.
            if np.any(lost := np.isnan(slope) & np.isfinite(value)):
                beside = r + side * (np.spacing(np.abs(r)) + _TINY)
                slope = np.where(lost, self._run(beside)[1], slope)
        return np.broadcast_to(np.where(np.isfinite(value), slope, np.nan), r.shape)

    def evaluate(self, r: Real) -> tuple[Real, Real]:
        """V(r) and V′(r)."""
        value, slope = self._run(r)
        return np.broadcast_to(value, r.shape), np.broadcast_to(slope, r.shape)

    def signals(self, r: Real) -> Iterator[Real]:
        """Functions of r, one of which changes sign at each corner or bump of V.

        They are the values and slopes of the arguments of every function in the formula.
        """
        calls: list[tuple[Rule, list[Dual]]] = []
        self._run(r, calls)
        for rule, arguments in calls:
            if rule in _SMOOTH:
                continue
            if rule in (_NAMED["min"], _NAMED["max"]):
                arguments = [_RULES[operator.sub](*arguments)]
            elif rule is _NAMED["where"]:
                arguments = arguments[:1]  # the condition
            yield from (x for argument in arguments for x in argument if np.ndim(x))

    def sound_speed(self, r: float) -> float:
        """Roughly √V″(r), or 0 where that is not a positive, finite number."""
        coarse, fine = (np.diff(self._beside(r, h))[0] / (2 * h) for h in (_NEAR, _NEARER))
        unbounded = fine > max(2 * coarse, 1)
        return math.sqrt(coarse) if 0 < coarse < math.inf and not unbounded else 0.0

    def jump(self, r: float) -> tuple[float, float] | None:
        """V′ just below r and just above it, if it jumps there."""
        (below, above), wider = self._beside(r, _NEARER), self._beside(r, _NEAR)
        gap = abs(above - below)
        is_rounding = gap <= _NEARER * (1 + abs(below) + abs(above))
        persists = gap > abs(wider[1] - wider[0]) / 2
        return (below, above) if persists and not is_rounding else None

    def _beside(self, r: float, distance: float) -> list[float]:
        with np.errstate(all="ignore"):
            return self.slope(np.array([r - distance, r + distance])).tolist()

    def _run(self, r: Real, calls: list[tuple[Rule, list[Dual]]] | None = None) -> Dual:
        """V and V′, each an array or a constant. Each rule and its arguments go into `calls`."""
        stack: list[Dual] = []
        for rule, arity, constant in self._program:
            if rule is None:
                stack.append(constant or (r, _ONE))
                continue
            arguments = stack[-arity:]
            stack[-arity:] = [rule(*arguments)]
            if calls is not None:
                calls.append((rule, arguments))
        return stack[0]
