"""Scattering data as the deformations use it: in the variable k, with z = −e^(ik).

The unit disc is Im k > 0, z = −1 is k = 0, and a pole ζ = ∓e^(−κ) lies at k = iκ or π + iκ.
"""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal, localcontext
from functools import cached_property

import numpy as np

from toda.arrays import EPS, Complex, Real
from toda.rh.scalar import Density
from toda.scattering.bound_states import CLUSTER_GAP, EXTENDED_EPS, BoundStates, Extended
from toda.scattering.exact import CONTEXT, TILT
from toda.scattering.jost import Jost


@dataclass(frozen=True)
class SpectralData:
    """One of the four images of the data under n → −n and t → −t.

    Each reflection takes b to −b, and so z to −z: `sign` records it. `opacity` is −log τ on the
    circle, and `growth` has rows of Im k and the growth of log |R₊| and log |R₋| there, as deep
    as a lens may open. Both are made when first needed. The data counts as `rounded_data` unless
    its values are short binary fractions.
    """

    ahead: Jost
    behind: Jost
    sign: int
    states: BoundStates
    log_gamma: Real
    make_opacity: Callable[[], Density]
    make_growth: Callable[[], Real]
    rounded_data: bool

    @cached_property
    def opacity(self) -> Density:
        return self.make_opacity()

    @cached_property
    def growth(self) -> Real:
        return self.make_growth()

    @cached_property
    def pole_signs(self) -> Real:
        return self.sign * self.states.sign

    @cached_property
    def kappa(self) -> Extended:
        return self.states.kappa

    @cached_property
    def exact_zeta(self) -> list[Decimal]:
        """ζ, with the gaps within a cluster in full."""
        columns = self.pole_signs.tolist(), self.states.rounded, self.states.offset
        with localcontext(CONTEXT):
            return [
                int(sign) * (-Decimal(rounded) - Decimal(offset)).exp()
                for sign, rounded, offset in zip(*columns, strict=True)
            ]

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

    def log_weights(self, n: int, t: float) -> Extended:
        """log γe^θ at each pole."""
        kappa = self.kappa
        return self.log_gamma - 2 * (self.pole_signs * t * np.sinh(kappa) + n * kappa)

    def weight_errors(self, n: int | Real, t: float) -> Real:
        """The relative uncertainty of γe^θ. Rounding the data moves κ, which tells more with t."""
        kappa = self.poles.imag
        shift = self.rounded_data * EPS / 4 * (kappa + np.minimum(1 / np.tanh(kappa), 4))
        shift += TILT * self.states.tilted
        noise = 2 * shift * np.abs(self.pole_signs * t * np.cosh(kappa) + n)
        noise += EXTENDED_EPS * (t * np.sinh(kappa) + np.abs(n) * kappa)
        noise += EPS * (2 + np.abs(self.log_gamma))
        gaps = np.exp(self.log_blaschke) * np.sinh(kappa)
        crowding = np.where(gaps > CLUSTER_GAP / 4, np.sinh(kappa).clip(max=1) / gaps, 1)
        return noise + EXTENDED_EPS * crowding.sum(axis=1)

    @property
    def has_sharp_resonances(self) -> bool:
        """Whether log τ needed short panels away from z = ±1."""
        lower, upper = self.opacity.lower, self.opacity.upper
        return bool((upper - lower < 0.02 * np.sin(lower)).any())

    def clearance(self, k: Real) -> Real:
        """Roughly how far log τ is smooth around each k: its panels are short at a resonance."""
        lower, upper = self.opacity.lower, self.opacity.upper
        return np.asarray(np.hypot(k[:, None] - (lower + upper) / 2, upper - lower).min(axis=1))

    def reflection(self, k: Complex) -> tuple[Complex, Complex]:
        """R(z) as (factor, exponent)."""
        waves = self.ahead(-self.sign * np.exp(1j * k))
        return waves.reflected / waves.incident, -2j * waves.site * k

    def on_circle(self, k: Real | Complex) -> tuple[Complex, Real]:
        """R(z) and log τ for real k."""
        k = np.where(k == 0, 1e-30, k)  # the limit, where a resonance leaves 0/0
        waves = self.ahead(-self.sign * np.exp(1j * k))
        log_ratio, log_tau = waves.on_circle(k)
        phase = np.angle(waves.reflected / waves.incident) - 2 * waves.site * k.real
        return np.exp(log_ratio + log_tau / 2 + 1j * phase), log_tau

    def upper_entry(self, k: Complex) -> tuple[Complex, Complex]:
        """−R(1/z)/τ = R₋/T² as (factor, exponent): a product of Wronskians, with no poles."""
        waves = self.behind(-self.sign * np.exp(1j * k))
        factor = waves.reflected * waves.incident / np.expm1(2j * k) ** 2
        return factor, 2 * waves.scale - 2j * waves.site * k
