"""The scattering data of a scene, sampled for drawing."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

import toda
from toda import MAX_SITE

Reals = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Spectrum:
    """R at z = exp(i `angle`), and the bound states.

    R and gamma are those of the data moved by -`centre`, as it is solved.
    """

    data: toda.InitialData
    centre: int
    angle: Reals
    reflection: NDArray[np.complex128]
    transmitted: Reals
    zeta: Reals
    gamma: Reals
    eigenvalues: Reals
    speeds: Reals
    positions: Reals

    @property
    def nbytes(self) -> int:
        return 4 * self.angle.nbytes + 2 * self.data.a.nbytes

    @cached_property
    def extent(self) -> tuple[int, int]:
        """The first and last site at which the data visibly departs from rest."""
        size = np.maximum(abs(self.data.a - 0.5), abs(self.data.b))
        if not size.any():
            return self.centre, self.centre
        visible = self.data.n[size >= 1e-3 * size.max()]
        return int(visible[0]), int(visible[-1])

    def reach(self, t: float) -> tuple[int, int]:
        """A window of sites that holds both fronts and every soliton at time t."""
        travelled = np.append(self.speeds * t, [-t, t])
        margin = 0.04 * np.ptp(travelled) + 4 * abs(t) ** (1 / 3) + 4
        low, high = (
            self.extent[0] + travelled.min() - margin,
            self.extent[1] + travelled.max() + margin,
        )
        return clip_site(math.floor(low)), clip_site(math.ceil(high))

    def stationary_angles(self, n: int, t: float) -> Reals:
        """arg z of the stationary points that lie on the unit circle."""
        points = toda.stationary_points(clip_site(n - self.centre), t)
        return np.angle(points[np.isclose(abs(points), 1, rtol=0, atol=1e-12)])


def clip_site(n: float) -> int:
    return round(min(max(n, -MAX_SITE), MAX_SITE))


def analyse(data: toda.InitialData) -> Spectrum:
    scattering = centred = toda.scatter(data)
    if scattering.centre:
        centred = toda.scatter(toda.InitialData(data.a, data.b, data.first - scattering.centre))
    # Chebyshev points: R turns fastest at z = 1 and z = -1.
    count = int(np.clip(4 * len(data.a), 400, 4000))
    angle = np.pi * np.sin(np.pi / 2 * (np.arange(count) + 0.5) / count) ** 2
    z = np.exp(1j * angle)
    reflection, transmitted = centred.reflection(z), abs(centred.transmission(z)) ** 2
    return Spectrum(
        data,
        scattering.centre,
        np.r_[-angle[::-1], angle],
        np.r_[reflection[::-1].conj(), reflection],
        np.r_[transmitted[::-1], transmitted],
        scattering.zeta,
        centred.gamma,
        scattering.eigenvalues,
        scattering.speeds,
        scattering.positions,
    )
