"""From the solution of the Riemann–Hilbert problem at n to a and b at the sites around n.

The paper recovers aₙ from two problems. But m(z; n + j) z^(−jσ₃) has the jumps of m(z; n), with
a pole of order |j| at 0 and ∞. So it combines the solutions with the backgrounds (w⁻ˡ, wˡ),
w = −z, which share one matrix. The combination is the one whose other component vanishes to
order |j| at 0. These conditions are nested and symmetric: the Cholesky factor L of the matrix of
Taylor coefficients solves them all, with Lⱼⱼ² ∝ 1/A²ₙ₊ⱼ, and Lⱼ₊₁,ⱼ/Lⱼⱼ = −2Bₙ₊ⱼ + constant.
Diagonal conjugations only change those constants, so one recovery serves every stage of every
deformation. With s for the logarithm of the conjugation at z = 0, Lⱼⱼ is e^−s/Aₙ₊ⱼ exactly, and
that gives the positions of the masses.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from toda.arrays import Complex, Real
from toda.rh import Reading

_SAMPLES = 6


@dataclass(frozen=True)
class Sites:
    """The query for the sites n − reach … n + reach.

    Its values are (a before, a, b, log Aₙ + s) for each.
    """

    reach: int = 0

    def _powers(self, k: Complex) -> Complex:
        """wˡ for l from −reach − 1 to reach + 1."""
        top = self.reach + 1
        powers = np.ones((2 * top + 1, len(k)), dtype=complex)
        powers[top + 1 :], powers[:top] = np.exp(1j * k), np.exp(-1j * k)
        np.cumprod(powers[top:], axis=0, out=powers[top:])
        np.cumprod(powers[top::-1], axis=0, out=powers[top::-1])
        return powers.T

    def backgrounds(self, k: Complex) -> Complex:
        powers = self._powers(k)
        return np.stack([powers[:, ::-1], powers], axis=1)

    def weights(self, k: Complex) -> Complex:
        """Moment i > 0 is the coefficient of wⁱ in (Cu)₂, moment −i that in −(Cu)₁, and moment 0
        is 2(Cu)₂(0).
        """
        powers = self._powers(k) / np.pi
        return np.stack([-powers, powers[:, ::-1]], axis=1)

    def gain(self, k: Complex) -> Real:
        return np.exp(np.minimum(2 * (self.reach + 1) * np.abs(k.imag), 690))

    def read(self, moments: Real) -> Reading | None:
        top = self.reach + 1
        ahead, behind = _side(moments[top:, top:]), _side(-moments[top::-1, top::-1])
        if ahead is None or behind is None:
            return None
        a = np.concatenate([behind.values[0, ::-1], ahead.values[0]])
        sums = np.concatenate([-behind.values[1, ::-1], ahead.values[1]])
        logs = np.concatenate([behind.values[2, :0:-1], -ahead.values[2]])
        values = np.stack([a[:-1], a[1:], -np.diff(sums) / 2, logs])

        def both(before: Real, after: Real) -> Real:
            """Rows for −top … 0 and for 0 … top, which share the row of 0."""
            joined = np.zeros((2 * top + 1, before.shape[1] + after.shape[1]))
            joined[top::-1, : before.shape[1]], joined[top:, before.shape[1] :] = before, after
            return joined

        places = np.concatenate([-behind.places, ahead.places])
        return Reading(
            values, both(behind.left, ahead.left), both(behind.right, ahead.right), places
        )

    def by_site(self, reading: Reading, terms: Real) -> Real:
        """The error at each site: the larger of those at the sampled links on either side of it."""
        assert reading.places is not None
        rank = np.argsort(reading.places, kind="stable")
        links = reading.places[rank[::3]]
        errors = terms[rank].reshape(-1, 3).max(axis=1)
        after = np.searchsorted(links, np.arange(-self.reach, self.reach + 1))
        return np.maximum(errors[after - 1], errors[after])


class _Side(NamedTuple):
    values: Real
    left: Real
    right: Real
    places: Real


def _side(moments: Real) -> _Side | None:
    """The a, the partial sums of b and the logarithms of the pivots on one side of n.

    Errors vary slowly from link to link, so they are estimated at a sample: a few evenly spaced
    links, and all that are far from rest. Each has three terms: its two pivots, and its sum.
    """
    size = len(moments)
    # Make the constant term of the growing component 1 in solution 0, and 0 in the others.
    constant = 1 - moments[0, 0] / 2
    if not constant > 0:
        return None
    mix = moments[0] / (2 * constant)
    mix[0] = 1 / constant - 1
    taylor = moments + np.eye(size)
    taylor[0] -= moments[0] / 2
    taylor += np.outer(taylor[:, 0], mix)
    # The errors of the moments cancel only in sums over the whole matrix, which is what the
    # estimate assumes. One triangle alone would let them through.
    factor, failed = lapack.dpotrf((taylor + taylor.T) / 2, lower=True, clean=True)
    if failed:
        return None
    diagonal = factor.diagonal()
    a, sums = diagonal[1:] / diagonal[:-1] / 2, factor.diagonal(-1) / diagonal[:-1]

    sampled = np.abs(np.log(2 * a)) > 0.2
    sampled[:: 1 + size // _SAMPLES] = sampled[-1] = True
    links = np.flatnonzero(sampled)
    inverse = lapack.dtrtri(factor, lower=True)[0].T
    inverse[0] += mix @ inverse
    near, far, scale = inverse[:, links], inverse[:, links + 1], a[links]
    left = np.concatenate([near * scale, far * scale, far * 2 * scale], axis=1)
    return _Side(
        np.array([a, sums, np.log(diagonal[:-1])]),
        left,
        np.concatenate([near, far, near], axis=1),
        np.tile(links + 0.5, 3),
    )
