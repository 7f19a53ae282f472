"""The g-function of the collisionless shock and transition regions.

Write 2tg = θ + 2𝔤. On the band α < k < β, (2tg)′ = ±2t √((cos α − cos k)(cos k − cos β)), with
cos α + cos β = 2n/t. So 𝔤 is the Cauchy transform of h = 𝔤₊ − 𝔤₋, which rises across the band
from 0 at β to the `height` δ₂, and stays there on 0 < k < α. Only O(log t) is ever summed, never
O(t).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Chebyshev
from scipy.optimize import brentq

from toda.arrays import Real
from toda.deformations.phase import Phase
from toda.rh.legendre import rule
from toda.rh.scalar import Density

_DEGREE = 12
_NARROWEST, _WIDEST = 1e-6, 0.98


@dataclass(frozen=True)
class Band:
    """The band on which x = sin²(k/2) runs over x₀ (1 ± opening); `opening` is 1 when α = −1."""

    phase: Phase
    opening: float

    @classmethod
    def rising_to(cls, phase: Phase, opacity: Density) -> "Band":
        """The band whose height is −log τ(α)."""
        return cls._root(phase, lambda band: band.height - float(opacity.roughly(band.alpha)))

    @classmethod
    def with_phase(cls, phase: Phase, change: float) -> "Band":
        """The band that leaves this change of phase, t |g₊ + g₋|, between −1 and α."""
        return cls._root(phase, lambda band: change - band.phase_change)

    @classmethod
    def _root(cls, phase: Phase, excess: Callable[["Band"], float]) -> "Band":
        if excess(cls(phase, _NARROWEST)) >= 0:
            return cls(phase, _NARROWEST)
        if excess(cls(phase, _WIDEST)) <= 0:
            return cls(phase, _WIDEST)
        return cls(
            phase,
            brentq(lambda opening: excess(cls(phase, opening)), _NARROWEST, _WIDEST, xtol=1e-9),
        )

    @property
    def _middle(self) -> float:
        return math.sin(self.phase.stationary / 2) ** 2

    @property
    def alpha(self) -> float:
        return 2 * math.asin(math.sqrt(self._middle * (1 - self.opening)))

    @property
    def beta(self) -> float:
        return 2 * math.asin(math.sqrt(self._middle * (1 + self.opening)))

    @property
    def height(self) -> float:
        """δ₂ = t ∫ from β to α of √((p − α)(p − 1/α)(p − β)(p − 1/β))₊ dp/p²."""
        return float(self._rise(np.array([np.pi]))[0])

    @property
    def phase_change(self) -> float:
        """|δ₁|: the same integral from −1 to α."""
        gauss = rule(23)
        angle = (gauss.nodes + 1) * np.pi / 4
        x = np.sin(self.alpha * np.sin(angle) / 2) ** 2
        root = np.sqrt(np.abs((self._middle - x) ** 2 - (self._middle * self.opening) ** 2))
        return float(np.pi * self.phase.t * self.alpha * (root * np.cos(angle)) @ gauss.weights)

    def scale_at(self, end: float) -> float:
        """The distance from α or β over which 2tg, growing like its power 3/2, changes by 3/2."""
        strength = self.phase.t * math.sqrt(math.sin(end) * 4 * self._middle * self.opening)
        return float((1.125 / strength) ** (2 / 3))

    def plateau(self) -> Density:
        height = self.height
        return Density.of(lambda k: np.full(len(k), height), 0.0, self.alpha)

    def density(self) -> Density:
        """h on the band, as its interpolant in x.

        Any h gives an exact deformation, if the jumps use its own transform. A polynomial is
        within a thousandth of the true h, and needs no grading at α and β, where the circles
        hide it anyway.
        """
        shape = Chebyshev.interpolate(lambda s: self._rise(np.arccos(s)), _DEGREE)
        middle, opening = self._middle, self.opening
        return Density.of(
            lambda k: shape((np.sin(k / 2) ** 2 / middle - 1) / opening), self.alpha, self.beta
        )

    def _rise(self, angles: Real) -> Real:
        """h at x = x₀ (1 + opening · cos angle)."""
        gauss = rule(23)
        spread = self._middle * self.opening
        angle = angles[:, None] * (gauss.nodes + 1) / 2
        x = self._middle + spread * np.cos(angle)
        integrand = np.sin(angle) ** 2 / np.sqrt(x * (1 - x))
        return 2 * self.phase.t * spread**2 * angles * (integrand @ gauss.weights)
