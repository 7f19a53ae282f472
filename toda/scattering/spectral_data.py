"""Scattering data as the deformations use it: in the variable k, with z = −e^(ik).

The unit disc is Im k > 0, z = −1 is k = 0, and a pole ζ = ∓e^(−κ) lies at k = iκ or π + iκ.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from toda.arrays import Complex, Real
from toda.rh.scalar import Density
from toda.scattering.bound_states import BoundStates, Extended
from toda.scattering.jost import Jost


@dataclass(frozen=True)
class SpectralData:
    """One of the four images of the data under n → −n and t → −t.

    Each reflection takes b to −b, and so z to −z: `sign` records it. `opacity` is −log τ on the
    circle, and `growth` has rows of Im k and the growth of log |R₊| and log |R₋| there, as deep
    as a lens may open.
    """

    ahead: Jost
    behind: Jost
    sign: int
    states: BoundStates
    log_gamma: Real
    opacity: Density
    growth: Real

    @cached_property
    def pole_signs(self) -> Real:
        return self.sign * self.states.sign

    @cached_property
    def kappa(self) -> Extended:
        return self.states.kappa

    @cached_property
    def poles(self) -> Complex:
        return np.where(self.pole_signs < 0, 0, np.pi) + 1j * self.kappa.astype(float)

    @cached_property
    def log_blaschke(self) -> Real:
        """log |Bᵢ(ζⱼ)| for the factors Bᵢ(z) = (z − ζᵢ)/(1 − ζᵢz), with 0 on the diagonal."""
        kappa, rounded, offset = self.kappa, self.states.rounded, self.states.offset
        minus = ((rounded - rounded[:, None]) + (offset - offset[:, None])) / 2
        plus = (kappa + kappa[:, None]) / 2
        same_side = self.pole_signs == self.pole_signs[:, None]
        ratio = np.where(same_side, np.sinh(minus) / np.sinh(plus), np.cosh(minus) / np.cosh(plus))
        np.fill_diagonal(ratio, 1)
        return np.log(np.abs(ratio)).astype(float)

    @property
    def has_sharp_resonances(self) -> bool:
        """Whether log τ needed short panels away from z = ±1."""
        lower, upper = self.opacity.lower, self.opacity.upper
        return bool((upper - lower < 0.02 * np.sin(lower)).any())

    def reflection(self, k: Complex) -> tuple[Complex, Complex]:
        """R(z) as (factor, exponent)."""
        waves = self.ahead(-self.sign * np.exp(1j * k))
        return waves.reflected / waves.incident, -2j * waves.site * k

    def on_circle(self, k: Complex) -> tuple[Complex, Real]:
        """R(z) and log τ for real k."""
        k = k + 1e-30 * (k == 0)
        waves = self.ahead(-self.sign * np.exp(1j * k))
        log_ratio, log_tau = waves.on_circle(k)
        phase = np.angle(waves.reflected / waves.incident) - 2 * waves.site * k.real
        return np.exp(log_ratio + log_tau / 2 + 1j * phase), log_tau

    def upper_entry(self, k: Complex) -> tuple[Complex, Complex]:
        """−R(1/z)/τ(z) = R₋(z)/T(z)² as (factor, exponent): a product of Wronskians, with no
        poles.
        """
        waves = self.behind(-self.sign * np.exp(1j * k))
        factor = waves.reflected * waves.incident / np.expm1(2j * k) ** 2
        return factor, 2 * waves.scale - 2j * waves.site * k
