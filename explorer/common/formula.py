"""The long-time formula at one point, to be set beside the solver's values."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

import toda

from .point import Solved, has_digits


@dataclass(frozen=True)
class Formula:
    """What `toda.asymptotic` gives at (n, t). Where there is none, `name` is empty.

    Of a wave that does not decay it gives the `envelope` alone: the ranges of a and of b.
    """

    n: int
    t: float
    name: str
    a: float
    b: float
    explanation: Any
    envelope: tuple[float, ...]

    @classmethod
    def at(cls, data: toda.InitialData, n: int, t: float) -> Formula:
        found = toda.asymptotic(data, [n], t)
        name, a, b = str(found.formula[0]), float(found.a[0]), float(found.b[0])
        return cls(n, t, name, a, b, found.explain(n), tuple(float(x[0]) for x in found.envelope))

    @property
    def middle(self) -> tuple[float, float]:
        """a and b, or the state about which they oscillate."""
        a0, a1, b0, b1 = self.envelope
        return (self.a, self.b) if np.isnan(a0) else ((a0 + a1) / 2, (b0 + b1) / 2)

    def gap(self, point: toda.Point) -> float:
        """The larger difference from the solver's a and b; NaN if either has no values."""
        gap = max(abs(self.a - point.a), abs(self.b - point.b))
        return gap if has_digits(point.error) else np.nan


def formula_of(solved: Solved) -> tuple[Solved, Formula]:
    return solved, Formula.at(*solved.place[:3])


def reason(explanation: Any) -> str:
    """The sentence that says why there is no formula."""
    return re.split("[.:] ", explanation.text)[0] + "."


def formulas_at(data: toda.InitialData, places: tuple[tuple[int, float], ...]) -> list[Formula]:
    return [Formula.at(data, n, t) for n, t in places]
