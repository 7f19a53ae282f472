"""How far a formula could be from rest, whatever the phases of the waves in it.

Probes cannot follow a wave through every period, so they can miss a bump that only a wave marks.
Here each wave is replaced by the interval that it sweeps, and the intervals are carried through.
"""

import operator
from collections.abc import Callable, Collection
from itertools import product
from typing import NamedTuple

import numpy as np

from toda.arrays import Real
from toda.initial.formulas import wide
from toda.initial.formulas.parser import Formula
from toda.initial.formulas.wide import EPS, Wide

_ONE = Wide.of(1.0)
_PERIODIC = (wide.sin, wide.cos, wide.tan)
_MONOTONE = (operator.add, operator.sub, operator.mul, operator.neg, wide.exp)  # in each argument


class _Range(NamedTuple):
    value: Wide
    ends: tuple[Wide, ...] = ()  # the least and the greatest value, if it depends on a wave

    @property
    def size(self) -> Wide:
        return wide.maximum(*map(abs, self.ends)) if self.ends else abs(self.value)


def envelope(formula: Formula, n: Real, restless: Collection[int]) -> tuple[Wide, ...]:
    """The least and greatest values at n, or nothing if none of the `restless` steps is a wave."""
    stack: list[_Range] = []
    for index, (step, (value, _)) in enumerate(zip(formula.steps, formula.parts(n), strict=True)):
        arguments = [stack.pop() for _ in range(step.arity)][::-1]
        uncertain = any(argument.ends for argument in arguments)
        ends: tuple[Wide, ...] = ()
        if step.function in _PERIODIC and (uncertain or index in restless):
            ends = _sweep(step.function, arguments[0].size)
        elif step.function and uncertain:
            ends = _extremes(step.function, arguments, value)
        elif step.function is operator.pow and index in restless:  # (-1)^n
            ends = (wide.where(wide.less(arguments[0].value), -abs(value), value), abs(value))
        stack.append(_Range(value, ends))
    return stack[-1].ends


def _sweep(function: object, size: Wide) -> tuple[Wide, Wide]:
    """The range of sin, cos or tan over the arguments up to this size."""
    if function is wide.cos:
        return wide.maximum(-_ONE, _ONE - size * size), _ONE
    top = wide.minimum(size, _ONE)
    if function is wide.tan:
        top = wide.where(wide.less(size - _ONE), size + size, Wide.of(1 / EPS))
    return -top, top


def _extremes(
    function: Callable[..., Wide], arguments: list[_Range], value: Wide
) -> tuple[Wide, Wide]:
    """Every other function turns or is singular only at 0, so a few arguments give its range."""
    choices = []
    for argument in arguments:
        points = list(argument.ends or [argument.value])
        if argument.ends and function not in _MONOTONE:
            near = (argument.size * Wide.of(side * EPS) for side in (-1, 0, 1))
            points += [wide.minimum(wide.maximum(x, points[0]), points[1]) for x in near]
        choices.append(points)
    low = high = value
    for corner in product(*choices):
        x = function(*corner)
        x = wide.select(np.isfinite(x.mantissa), x, value)
        low, high = wide.minimum(low, x), wide.maximum(high, x)
    return low, high
