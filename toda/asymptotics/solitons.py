"""Solitons that are apart: each has its own shape, pushed back by all those ahead of it.

With y = κ (n − x), a = ½ √(1 + sinh²κ/cosh²(y + κ)) and b = sign ζ · sinh²κ/(2 cosh y cosh(y + κ)).
"""

from dataclasses import dataclass

import numpy as np

from toda.arrays import Mask, Real
from toda.scattering import SpectralData
from toda.scattering.commutation import place

_APART = 3.0  # in widths 1/κ


@dataclass(frozen=True)
class Solitons:
    """At one time: `x` as above, of which `shift` is due to the other solitons."""

    sign: Real
    kappa: Real
    x: Real
    shift: Real

    @classmethod
    def at(cls, spectral: SpectralData, t: float) -> "Solitons":
        """They are ranked by where they are, not by speed, which also serves before they meet."""
        kappa = spectral.poles.imag
        alone = place(spectral.kappa, spectral.log_weights(0, t)).astype(float)
        shift, behind = np.zeros(len(kappa)), np.ones(len(kappa), dtype=bool)
        while behind.any():
            leader = np.where(behind, alone + shift, -np.inf).argmax()
            behind[leader] = False
            shift += behind * spectral.log_blaschke[leader] / kappa
        return cls(spectral.pole_signs, kappa, alone + shift, shift)

    def unsettled(self, sites: Real, front: float) -> Mask:
        """The sites under a soliton that is meeting another, or has yet to outrun the `front`."""
        reach = _APART / self.kappa
        meeting = np.abs(self.x - self.x[:, None]) < np.maximum(reach, reach[:, None])
        busy = (meeting.sum(axis=1) > 1) | (self.x - reach < front)
        under = np.zeros(len(sites), dtype=bool)
        for x, width in zip(self.x[busy], 2 * reach[busy], strict=True):
            under |= np.abs(sites - x) < width
        return under

    def values(self, sites: Real) -> tuple[Real, Real]:
        """a and b."""
        stretch, b = np.zeros((2, len(sites)))
        for sign, kappa, x in zip(self.sign, self.kappa, self.x, strict=True):
            y = np.clip(kappa * (sites - x), -300, 300)
            here, beyond = np.sinh(kappa) / np.cosh(y), np.sinh(kappa) / np.cosh(y + kappa)
            stretch += beyond**2
            b += sign * here * beyond / 2
        return np.sqrt(1 + stretch) / 2, b
