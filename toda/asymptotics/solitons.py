"""Solitons that are apart: each has its own shape, pushed back by all those ahead of it.

With y = κ (n − x), a = ½ √(1 + sinh²κ/cosh²(y + κ)) and b = sign ζ · sinh²κ/(2 cosh y cosh(y + κ)).
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from toda.arrays import Mask, Real
from toda.scattering import SpectralData
from toda.scattering.commutation import place

_APART = 3.0  # in widths 1/κ
_CIRCLE = np.exp(1j * np.pi * (np.arange(32) + 0.5) / 32)


@dataclass(frozen=True)
class Solitons:
    """At one time, with `x` as above."""

    sign: Real
    kappa: Real
    x: Real

    @classmethod
    def at(cls, spectral: SpectralData, t: float) -> "Solitons":
        alone = _alone(spectral, t)
        return cls(spectral.pole_signs, spectral.poles.imag, alone + _shifts(spectral, alone))

    def unsettled(self, sites: Real, front: float) -> Mask:
        """The sites under a soliton that is meeting another, or has yet to outrun the `front`."""
        reach = _APART / self.kappa
        meeting = np.abs(self.x - self.x[:, None]) < np.maximum(reach, reach[:, None])
        busy = (meeting.sum(axis=1) > 1) | (self.x - reach < front)
        under = np.zeros(len(sites), dtype=bool)
        for x, width in zip(self.x[busy], 2 * reach[busy], strict=True):
            under |= np.abs(sites - x) < width
        return under

    def values(self, sites: Real) -> Real:
        """a before, a and b."""
        stretch, b = np.zeros((2, len(sites))), np.zeros(len(sites))
        for sign, kappa, x in zip(self.sign, self.kappa, self.x, strict=True):
            y = np.clip(kappa * (sites - x), -300, 300)
            pair = np.sinh(kappa) / np.cosh([y, y + kappa])
            stretch += pair**2
            b += sign * pair[0] * pair[1] / 2
        return np.vstack([np.sqrt(1 + stretch) / 2, b])


def peaks(right: SpectralData, left: SpectralData, t: float) -> Real:
    """Where the solitons are, also while they pass one another and the waves.

    Whatever lies to its right shifts a soliton from where it would be alone. A thing at a distance
    d counts as lying there by 1/(1 + exp(−2κd)), as the soliton's tail decays, so no path breaks.
    """
    kappa, born = right.poles.imag, right.states.position + 0.5
    straight = born - right.pole_signs * np.sinh(kappa) / kappa * t
    pushes = right.log_blaschke / kappa[:, None]  # of each soliton, by each other

    # All the waves together shift a soliton to its place in the left frame. They leave the origin
    # at the speeds −Re z, and count by the harmonic measure that is seen from ζ.
    whole = 1 - _alone(left, 0) - _alone(right, 0) - pushes.sum(axis=1)
    zeta = (right.pole_signs * np.exp(-kappa))[:, None]
    waves = -((_CIRCLE + zeta) / (1 + zeta * _CIRCLE)).real * t
    share = expit(2 * kappa[:, None] * (waves - straight[:, None])).mean(axis=1)
    alone = _alone(right, t) + whole * share

    # Solitons that were born together part by their speeds. Others are compared as if halfway
    # through their own meeting, but for nearly equal ones, which swap places without merging.
    x = alone + _shifts(right, alone)
    ranked, least = x > x[:, None], np.minimum(kappa, kappa[:, None])
    halfway = x[:, None] + pushes * (0.5 - ranked)
    apart = least * np.abs(born - born[:, None]) > _APART
    gaps = np.where(apart, halfway.T - halfway, straight - straight[:, None])
    ahead = np.where(apart & (right.log_blaschke < -_APART), ranked, expit(2 * least * gaps))
    return np.asarray(alone + (pushes * ahead).sum(axis=1) - 0.5)


def _alone(spectral: SpectralData, t: float) -> Real:
    return np.asarray(place(spectral.kappa, spectral.log_weights(0, t)), dtype=float)


def _shifts(spectral: SpectralData, alone: Real) -> Real:
    """Solitons are ranked by where they are, not by speed, which also serves before they meet."""
    shift, behind = np.zeros(len(alone)), np.ones(len(alone), dtype=bool)
    while behind.any():
        leader = np.where(behind, alone + shift, -np.inf).argmax()
        behind[leader] = False
        shift += behind * spectral.log_blaschke[leader] / spectral.poles.imag
    return shift
