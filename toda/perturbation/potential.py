"""A formula V(r) and its derivative, which the chain rule carries through the parsed steps."""

import math
import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from toda.arrays import Real
from toda.errors import DataError
from toda.initial.formulas.parser import FUNCTIONS, parse
from toda.initial.formulas.wide import Wide

TODA = "exp(-r) + r - 1"

Dual = tuple[Any, Any]  # a value and its derivative, each an array or a number
Rule = Callable[..., Dual]

_ZERO, _ONE = np.float64(0), np.float64(1)  # known by identity, which spares work on arrays


def _times(x: Any, slope: Any) -> Any:
    return _ZERO if slope is _ZERO else x if slope is _ONE else x * slope


def _plus(x: Any, y: Any) -> Any:
    return x if y is _ZERO else y if x is _ZERO else x + y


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


def _flat(function: Callable[..., Wide], *arguments: Dual) -> Dual:
    """Steps and comparisons are constant, piece by piece."""
    return function(*(Wide.of(x) for x, _ in arguments)).value, _ZERO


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
    "where": lambda c, x, y: _select(np.isfinite(c[0]), _select(c[0] != 0, x, y), c),
}
_RULES: dict[Callable[..., Wide], Rule] = {
    **{FUNCTIONS[name][0]: rule for name, rule in _NAMED.items()},
    operator.neg: lambda x: (-x[0], _times(-1.0, x[1])),
    operator.add: lambda x, y: (x[0] + y[0], _plus(x[1], y[1])),
    operator.sub: lambda x, y: (x[0] - y[0], x[1] if y[1] is _ZERO else x[1] - y[1]),
    operator.mul: _product,
    operator.truediv: _quotient,
}


class Potential:
    """V, from a formula in r. Where it is not defined it gives NaN, and NumPy may warn."""

    def __init__(self, text: str) -> None:
        if not isinstance(text, str):
            kind = type(text).__name__
            raise DataError(f"V must be a formula in r, such as {TODA!r}, not {kind}", "V")
        # Each entry is a rule and its arity, a constant, or None for r itself.
        self._program: list[tuple[Any, int]] = []
        for function, arity, _ in parse(text, "V").steps:
            if function is None:
                self._program.append((None, 0))
            elif arity:
                self._program.append((_RULES.get(function, partial(_flat, function)), arity))
            else:
                self._program.append(((function().value[0], _ZERO), 0))

    def slope(self, r: Real) -> Real:
        """V′(r), which is not finite wherever V is not."""
        stack: list[Dual] = []
        for entry, arity in self._program:
            if arity:
                stack[-arity:] = [entry(*stack[-arity:])]
            else:
                stack.append(entry or (r, _ONE))
        value, slope = stack[0]
        if np.shape(slope) == r.shape and math.isfinite(np.vdot(value, value)):
            return np.asarray(slope)
        return np.broadcast_to(slope + 0 * value, r.shape)
