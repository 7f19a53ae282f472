"""The symmetries that take a point to n ≥ 0 and t ≥ 0."""

from dataclasses import dataclass, replace

from toda.arrays import Real
from toda.scattering import Scattering, SpectralData


@dataclass(frozen=True)
class Frame:
    """If (aₙ(t), bₙ(t)) solves the lattice, so do (a₋ₙ₋₁(t), −b₋ₙ(t)) and (aₙ(−t), −bₙ(−t))."""

    scattering: Scattering
    mirrored: bool
    reversed: bool

    @property
    def spectral(self) -> SpectralData:
        return self.scattering._spectral(self.mirrored, self.reversed)

    @property
    def opposite(self) -> "Frame":
        return replace(self, mirrored=not self.mirrored)

    def restore(self, values: Real) -> tuple[Real, Real]:
        """The caller's a and b, from the frame's (a before, a, b)."""
        return values[0 if self.mirrored else 1], self.spectral.sign * values[2] + 0.0
