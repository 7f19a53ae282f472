"""Backgrounds that are known only within an error, as formulas and files both give them."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from toda.arrays import Real
from toda.lattice import Lattice


class Limit(NamedTuple):
    """The value that a quantity takes far to one side, and a bound on its error."""

    value: float
    error: float = 0.0

    def admits(self, other: "Limit") -> bool:
        """Whether the two could be equal."""
        return abs(self.value - other.value) <= self.error + other.error


def resolved(left: Limit, right: Limit, rest: float) -> tuple[Limit, Limit]:
    """The simplest limits that the errors allow: at rest, equal, or a plain fraction."""
    if left.admits(right) and left.admits(Limit(rest)) == right.admits(Limit(rest)):
        left = right = min(left, right, key=lambda limit: limit.error)
    return _simplest(left, rest), _simplest(right, rest)


def _simplest(limit: Limit, rest: float) -> Limit:
    if limit.admits(Limit(rest)):
        return Limit(rest)
    # Allow denominators so small that the odds of a fraction lying this near by chance are 1/1000.
    largest = max(1, int((1000 * limit.error) ** -0.5)) if limit.error else 1
    plain = float(Fraction(limit.value).limit_denominator(largest))
    return Limit(plain, limit.error) if limit.admits(Limit(plain)) else limit


def from_stretch(r: ArrayLike) -> Real:
    """aₙ = exp(−rₙ/2)/2 for rₙ = qₙ₊₁ − qₙ. It is 0 or infinite where rₙ is too large."""
    with np.errstate(over="ignore"):
        return np.exp(-np.asarray(r) / 2) / 2


def described(data: Lattice) -> str:
    """The backgrounds in words, for a message."""
    left, right = (f"({side.a:.12g}, {side.b:.12g})" for side in (data.left, data.right))
    if data.is_step:
        return f"a step, from (a, b) = {left} on the left to {right} on the right"
    return f"a background of (a, b) = {left} on both sides"
