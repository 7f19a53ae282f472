"""The jumps of every stage, from one statement of what multiplies the unknown.

In the upper half-plane m becomes m H, with H = F e^(sσ₃). F is P⁻¹ in the MP lens, U⁻¹ in the
LDU lens and I elsewhere. The scalar s is log B, for the Blaschke product B of Q, plus G outside
the circles or a constant inside one. Below the real line, H(k̄) = σ₁ conj H(k) σ₁. Every jump is
then H₋⁻¹ J H₊, and each of its entries is formed as factor · exp(sum of exponents), so that no
intermediate overflows.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from toda.arrays import Complex, Index, Mask
from toda.deformations.phase import Phase
from toda.rh import Arc, Piece, Segment
from toda.rh.scalar import Density
from toda.scattering import SpectralData

_LARGEST_EXPONENT = 200.0


@dataclass(frozen=True)
class Part:
    """A piece of contour and what lies on its two sides.

    `factor` is F₋⁻¹ J F₊: "J" or "D" on the real line, and "P", "U" or "I" above it. `level` is
    the constant of the circle that the piece bounds (on the + side of an arc) or crosses (the
    real line).
    """

    shape: Segment | Arc
    factor: str
    level: complex | None = None
    breaks: tuple[float, ...] = ()

    @property
    def label(self) -> str:
        return "circle" if isinstance(self.shape, Arc) else self.factor

    @cached_property
    def piece(self) -> Piece:
        return Piece(self.shape, {"P": (0,), "U": (1,)}.get(self.label, (0, 1)), self.breaks)


@dataclass(frozen=True)
class Jumps:
    """The jump function of a stage."""

    spectral: SpectralData
    phase: Phase
    parts: tuple[Part, ...]
    density: Density
    flipped: Mask

    @cached_property
    def _table(self) -> tuple[np.ndarray, Complex]:
        levels = [np.nan if part.level is None else part.level for part in self.parts]
        return np.array([part.factor for part in self.parts]), np.array(levels, dtype=complex)

    def __call__(self, k: Complex, index: Index) -> Complex:
        factor, level = (column[index] for column in self._table)
        real = (factor == "J") | (factor == "D")
        inside = ~np.isnan(level)
        minus = np.zeros(len(k), dtype=complex)
        outer = ~(real & inside)
        minus[outer] = self.density.transform(k[outer])
        plus = np.where(inside, level, minus)
        minus[real] = -plus[real].conj()
        exponent = self.phase(k) + plus + minus + 2 * self.log_blaschke(k)
        diagonal = plus - minus

        jumps = np.zeros((len(k), 2, 2), dtype=complex)
        jumps[:, 1, 1] = _exp(-diagonal)
        if real.any():
            reflection, log_tau = self.spectral.on_circle(k[real])
            lower = np.where(factor[real] == "J", reflection * np.exp(1j * exponent[real].imag), 0)
            jumps[real, 1, 0], jumps[real, 0, 1] = lower, -lower.conj()
            jumps[real, 1, 1] *= np.where(factor[real] == "J", 1, _exp(-log_tau.astype(complex)))
            diagonal[real] += log_tau
        jumps[:, 0, 0] = _exp(diagonal)
        if (lens := factor == "P").any():
            entry, extra = self.spectral.reflection(k[lens])
            jumps[lens, 1, 0] = _exp(extra + exponent[lens], entry)
        if (lens := factor == "U").any():
            entry, extra = self.spectral.upper_entry(k[lens])
            jumps[lens, 0, 1] = _exp(extra - exponent[lens], entry)
        return jumps

    def excess(self, k: Complex, index: Index) -> Complex:
        """J − I. A lens's jump is triangular, so the subtraction costs it no digit."""
        return self(k, index) - np.eye(2)

    @property
    def s_at_zero(self) -> float:
        """Re s at z = 0. There each factor of B is ±e^−κ."""
        return self.density.at_infinity - float(self.spectral.kappa[self.flipped].sum())

    def log_blaschke(self, k: Complex) -> Complex | float:
        if not self.flipped.any():
            return 0.0
        w, zeros = np.exp(1j * k)[:, None], np.exp(1j * self.spectral.poles[self.flipped]).real
        return np.log((zeros - w) / (1 - zeros * w)).sum(axis=1)


def _exp(exponent: Complex, factor: Complex | None = None) -> Complex:
    """factor · e^exponent, capped: a jump that large is lost anyway, and the estimate says so."""
    if factor is None:
        return np.exp(exponent - np.maximum(exponent.real - _LARGEST_EXPONENT, 0))
    size = np.abs(factor) + 1e-300
    return (
        factor
        / size
        * np.exp(np.minimum(exponent.real + np.log(size), _LARGEST_EXPONENT) + 1j * exponent.imag)
    )
