"""The exponent S = G + s + ½ log y₊, by which the two Jost solutions are scaled at one (n, t)."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from toda.arrays import Complex, Real
from toda.steps.g_function import GFunction
from toda.steps.szego import Szego
from toda.steps.weyl import LEFT, RIGHT, Solutions


@dataclass(frozen=True)
class Exponent:
    """For a `link`, which is n + ½. G is tabulated between the two `heights` above x.

    `level` is a constant that is added where no band fixes one.
    """

    szego: Szego
    t: float
    link: float
    heights: tuple[float, float]
    level: float = 0.0

    @cached_property
    def g(self) -> GFunction:
        """Its t and n make up for the growth of s."""
        time, link = np.longdouble(self.t) + self.szego.delay, self.link - self.szego.shift
        return GFunction(self.szego.local, time, link, *self.heights)

    def __call__(self, k: Complex, g: Complex, solutions: Solutions) -> Complex:
        """From G and the solutions at the same points."""
        s = self.szego(k, solutions.log_opacity)
        return g + s + np.log(solutions.y[RIGHT]) / 2 + self.level

    def at_poles(self, places: Real, kind: type) -> Complex:
        """S at the poles right of x, and log W − S at those left of it.

        Both are finite there. At a flipped pole, it is the logarithm of the slope that is given.
        """
        k: Complex = places.astype(kind)
        g = self.g(places.astype(complex), kind)[0] + self.level
        half = np.log(self.szego.chain.roots(k, self.szego.local.x)[0]) / 2
        return self.szego.beside(places) + np.where(places > 0, half[RIGHT] + g, half[LEFT] - g)

    def flipping(self, places: Real) -> "Exponent":
        return replace(self, szego=replace(self.szego, flipped=tuple(places.tolist())))
