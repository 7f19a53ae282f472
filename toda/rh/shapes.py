"""Oriented curves, each traced by a fraction from 0 to 1. The + side is on the left."""

from dataclasses import dataclass

import numpy as np

from toda.arrays import Complex, Real


@dataclass(frozen=True)
class Segment:
    """The straight line from `start` to `end`."""

    start: complex
    end: complex

    def at(self, fraction: Real) -> Complex:
        return np.asarray(self.start + (self.end - self.start) * fraction, dtype=complex)


@dataclass(frozen=True)
class Arc:
    """centre + radius·exp(iφ), for φ from `start` to `end`."""

    centre: complex
    radius: float
    start: float
    end: float

    def at(self, fraction: Real) -> Complex:
        angle = self.start + (self.end - self.start) * fraction
        return np.asarray(self.centre + self.radius * np.exp(1j * angle), dtype=complex)


@dataclass(frozen=True)
class Pole:
    """An anticlockwise circle with the jump I − N/(k − centre), N strictly triangular.

    Outside the circle this is the residue condition Res Φ = lim Φ N. The Cauchy transform of
    such a jump is one simple pole, so a single node at the centre discretises it exactly, at any
    radius. `residue` is the entry of N in column `column`, and `noise` is its relative
    uncertainty. Poles closer than rounding can resolve give their position as `anchor`: two
    numbers that sum to `centre`.
    """

    centre: complex
    radius: float
    column: int
    residue: complex
    noise: float = 0.0
    anchor: tuple[complex, complex] | None = None

    def at(self, fraction: Real) -> Complex:
        return np.asarray(self.centre + self.radius * np.exp(2j * np.pi * fraction), dtype=complex)

    @property
    def matrix(self) -> Complex:
        """N."""
        matrix = np.zeros((2, 2), dtype=complex)
        matrix[1 - self.column, self.column] = self.residue
        return matrix

    def jump(self, fraction: Real) -> Complex:
        """The jump on the circle; for a bare pole, of radius 0, I − N."""
        offset = (self.radius or 1.0) * np.exp(2j * np.pi * fraction)
        return np.eye(2) - self.matrix / offset[:, None, None]
