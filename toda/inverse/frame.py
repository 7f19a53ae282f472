"""The symmetries that take a point to n ≥ 0 and t ≥ 0."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from toda.arrays import Index, Real
from toda.scattering import DecayingScattering, SpectralData


@dataclass(frozen=True)
class Frame:
    """If (aₙ(t), bₙ(t)) solves the lattice, so do (a₋ₙ₋₁(t), −b₋ₙ(t)) and (aₙ(−t), −bₙ(−t))."""

    scattering: DecayingScattering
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

    def shift(self, sites: Index, log_products: Real) -> Real:
        """The caller's shift, from log Aₙ(t) at these sites of the frame.

        Aₙ, the product of 2a from n on, is exp((qₙ − q at +∞)/2), and the far end does not move.
        """
        shift = 2 * (log_products - self.spectral.ahead.log_products(sites))
        return (-shift if self.mirrored else shift) + 0.0


def halves(
    scattering: DecayingScattering, sites: Index, t: float, across: bool = False
) -> Iterator[tuple[Frame, Index, Index]]:
    """For each side of the data that has any of the sites: its frame (or with `across`, the other
    side's), their indices, and their numbers in that frame, which rise if the sites do.
    """
    centred = sites - scattering.centre
    for mirrored, sign in ((False, 1), (True, -1)):
        on_left = centred < 0
        mine = on_left if mirrored != across else ~on_left
        where = np.flatnonzero(mine)[::sign]
        if len(where):
            yield Frame(scattering, mirrored, t < 0), where, sign * centred[where]
