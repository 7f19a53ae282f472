"""The scattering data of a scene, sampled for drawing, and what follows from it at once."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

import toda

from .geometry import Geometry, Reals, clip_site, geometry_of, standard_point

REST = (0.5, 0.0)
ZONES = ("background", "modulated", "two-band", "fan", "plateau")


@dataclass(frozen=True, eq=False)
class Spectrum:
    """R at z = exp(i `angle`), and the bound states.

    R and gamma are those of the data moved by -`centre`, as it is solved. Each side of a step has
    a z of its own, and `left_reflection` is the R of the left. A step has no finite energy.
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
    left_reflection: NDArray[np.complex128] | None
    soliton_energies: Reals | None
    radiation_energy: float | None

    @property
    def nbytes(self) -> int:
        return 6 * self.angle.nbytes + 2 * self.data.a.nbytes

    @property
    def geometry(self) -> Geometry:
        return geometry_of(self.data)

    @cached_property
    def extent(self) -> tuple[int, int]:
        return visible_extent(self.data, self.centre)

    def reach(self, t: float) -> tuple[int, int]:
        """A window of sites that holds both fronts and every soliton at time t."""
        travelled = np.append(self.speeds * t, abs(t) * np.array(self.geometry.fronts(t)))
        front_width = abs(self.geometry.sound_speed * t) ** (1 / 3)
        margin = 0.04 * np.ptp(travelled) + 4 * front_width + 4
        low, high = (
            self.extent[0] + travelled.min() - margin,
            self.extent[1] + travelled.max() + margin,
        )
        return clip_site(math.floor(low)), clip_site(math.ceil(high))

    def stationary_angles(self, n: int, t: float) -> Reals:
        """arg z of the stationary points that lie on the unit circle."""
        points = toda.stationary_points(*standard_point(self.data, n, t))
        return np.angle(points[abs(abs(points) - 1) <= 1e-12])


def backgrounds(data: toda.InitialData, centre: int, sites: ArrayLike) -> Reals:
    """Rows for a and b: the left background before the site `centre`, and then the right."""
    return np.array([data.left, data.right]).T[:, (np.asarray(sites) >= centre).astype(int)]


def moved(data: toda.InitialData, sites: int) -> toda.InitialData:
    """The same data, so many sites to the right."""
    return toda.InitialData(data.a, data.b, data.first + sites, data.left, data.right)


def visible_extent(data: toda.InitialData, centre: int) -> tuple[int, int]:
    """The first and last site at which the data visibly departs from its backgrounds."""
    a, b = backgrounds(data, centre, data.n)
    size = np.maximum(abs(data.a - a), abs(data.b - b))
    if not size.any():
        return centre, centre
    visible = data.n[size >= 1e-3 * size.max()]
    return int(visible[0]), int(visible[-1])


def sample_count(data: toda.InitialData, centre: int) -> int:
    """At how many points of the half circle to sample R. Nothing is shown until that is done.

    R oscillates about once for each site of the data that can be seen. Each sample of a step's R
    is far dearer, in proportion to its sites, so a wide step gets fewer.
    """
    first, last = visible_extent(data, centre)
    most = 10**6 // max(len(data.a), 1) if data.is_step else 4000
    return max(400, min(4 * (last - first), most, 4000))


def analyse(data: toda.InitialData) -> Spectrum:
    """Scatter the data, and sample R on the unit circle."""
    scattering = centred = toda.scatter(data)
    if scattering.centre:
        centred = toda.scatter(moved(data, -scattering.centre))
    # Chebyshev points: R turns fastest at z = 1 and z = -1.
    count = sample_count(data, scattering.centre)
    angle = np.pi * np.sin(np.pi / 2 * (np.arange(count) + 0.5) / count) ** 2
    z = np.exp(1j * angle)
    reflection = centred.reflection(z)
    left = centred.reflection(z, "left") if data.is_step else None
    transmitted = 1 - abs(reflection) ** 2 if data.is_step else abs(centred.transmission(z)) ** 2

    def whole(upper: NDArray[Any]) -> NDArray[Any]:
        return np.r_[upper[::-1].conj(), upper]

    return Spectrum(
        data,
        scattering.centre,
        np.r_[-angle[::-1], angle],
        whole(reflection),
        whole(transmitted),
        scattering.zeta,
        centred.gamma,
        scattering.eigenvalues,
        scattering.speeds,
        scattering.positions,
        None if left is None else whole(left),
        None if data.is_step else scattering.soliton_energies,
        None if data.is_step else scattering.radiation_energy,
    )


def band_parts(
    data: toda.InitialData, x: float | None = None, backward: bool = False
) -> dict[str, tuple[float, float]]:
    """Each side's band or, with a turning point x, what the local spectrum has of it."""
    found = {"left": data.left.band, "right": data.right.band}
    if x is not None:
        lower, upper = ("right", "left") if backward else ("left", "right")
        found[lower] = found[lower][0], min(found[lower][1], x)
        found[upper] = max(found[upper][0], x), found[upper][1]
    return {side: (low, high) for side, (low, high) in found.items() if low < high}


def soliton_peaks(data: toda.InitialData, t: float) -> Reals:
    """Where each soliton is, by rising ζ."""
    return toda.asymptotic(data, [], t).peaks
