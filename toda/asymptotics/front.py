"""The front n = t + O(t^⅓), where the phase is cubic and Painlevé II describes the solution.

With r(k) = R(−exp(ik)) times the Blaschke factors of the solitons ahead, r ≈ ρ exp(ick) near 0, and

    s = (2(n − t) + c)/t^⅓,    aₙ = ½ − P(s(n + ½))/(2t^⅔),    bₙ = P(s(n))/t^⅔,

where P = u′ + u², u″ = su + 2u³ and u ~ ρ Ai(s) as s → ∞.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial import Chebyshev
from scipy.special import airy

from toda.arrays import Complex, Mask, Real
from toda.rh.legendre import rule
from toda.scattering import SpectralData

_FIRST, LAST = -5.0, 9.0  # the range of s; P is below 1e-8 beyond it
_MISFIT = 0.2


@dataclass(frozen=True)
class Front:
    """`misfit` is how far r is from ρ exp(ick) over the width t^(−⅓) of the cubic phase."""

    t: float
    rho: float
    c: float
    misfit: float

    @classmethod
    def at(cls, spectral: SpectralData, t: float) -> "Front":
        def r(k: Complex) -> Complex:
            ahead = spectral.poles[spectral.pole_signs < 0]
            blaschke = np.sin((k[:, None] - ahead) / 2) / np.sin((k[:, None] + ahead) / 2)
            return spectral.on_circle(k)[0] * (blaschke**2).prod(axis=1)

        # Not at 0 itself: rounding the data turns any ρ into −1 there.
        k = t ** (-1 / 3) * np.array([1e-4, 0.25, 0.5, 0.75, 1.0])
        values = r(k + 0j)
        rho = float(np.clip(np.sign(values[0].real) * abs(values[0]), -1, 1))
        c = float(np.angle(values[0] * rho) / k[0])
        misfit = np.abs(values - rho * np.exp(1j * c * k)).max()
        return cls(t, rho, c, float(misfit / (abs(rho) + 1e-300)))

    def formed(self, sites: Real) -> Mask:
        """Where the misfit is small, even as amplified by the local problem.

        For |ρ| = 1 that is nearly singular behind the front, like exp(−(2√2/3) |s|^(3/2)).
        """
        behind = np.maximum(-self.s(sites - 1), 0)
        margin = 1 - abs(self.rho) + (1 + 4 * behind**0.75) * np.exp(-0.943 * behind**1.5)
        return (self.misfit < _MISFIT * np.minimum(margin, 1)) & (behind < -_FIRST)

    def s(self, sites: Real) -> Real:
        return (2 * (sites - self.t) + self.c) / self.t ** (1 / 3)

    def height(self, sites: Real) -> Real:
        """P(s)."""
        return np.asarray(painleve(round(self.rho, 12))(np.minimum(self.s(sites), LAST)))

    def values(self, sites: Real) -> Real:
        """a before, a and b."""
        before, after, here = (self.height(sites + x) / self.t ** (2 / 3) for x in (-0.5, 0.5, 0))
        return np.array([0.5 - before / 2, 0.5 - after / 2, here])


@lru_cache(maxsize=16)
def painleve(rho: float) -> Chebyshev:
    """P = −2 (d/ds)² log det(1 + ρ Ai(x + y + s)) on L²(0, ∞); shooting for u is unstable."""
    gauss = rule(36)

    def at(s: float) -> float:
        length = 6 + max(5 - s, 0)
        x, root = length * (gauss.nodes + 1) / 2, np.sqrt(length * gauss.weights / 2)
        argument, weights = x + x[:, None] + s, rho * root * root[:, None]
        kernel, slope = (weights * part for part in airy(argument)[:2])
        first, second = np.linalg.solve(np.eye(len(x)) + kernel, [slope, argument * kernel])
        return float(2 * (np.trace(first @ first) - np.trace(second)))

    return Chebyshev.interpolate(np.vectorize(at), 60, (_FIRST, LAST))
