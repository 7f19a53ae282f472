"""1/T on the real axis, whose zeros are the eigenvalues, and a step's spectrum on each ray."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

import toda
from explorer.jobs import Job
from explorer.kit.models import JobModel
from explorer.scene.geometry import Reals, clip_site
from explorer.scene.session import Session
from explorer.scene.settings import Scene
from explorer.scene.spectrum import Spectrum

_LATE = 1e8  # a time at which the zones have formed, for fronts of speed 1
_RAYS = (
    np.sin(np.linspace(0, np.pi / 2, 41)[1:-1]) ** 2
)  # shares of a shock, crowded at its borders


@dataclass(frozen=True, eq=False)
class Denominator:
    """1/T on (-1, 1) as x = artanh z and y = arsinh(1/T), which open out its ends."""

    x: Reals
    y: Reals
    zeros: Reals

    @property
    def height(self) -> float:
        """How much of y is worth showing: all of it between the zeros, but not the poles at ±1."""
        inner = (self.x > min(self.zeros, default=0) - 0.1) & (
            self.x < max(self.zeros, default=0) + 0.1
        )
        return max(3.5, 1.5 + float(abs(self.y[inner]).max(initial=0)))


def inverse_transmission(data: toda.InitialData) -> Denominator:
    scattering = toda.scatter(data)
    zeros = np.arctanh(scattering.zeta)
    # Go a little past the outermost zero, but stop where tanh(x) rounds to 1.
    limit = min(max(6.5, 1.15 * max(abs(zeros), default=0)), 18)
    x = np.union1d(
        np.linspace(-limit, limit, 800), (zeros[:, None] + np.linspace(-0.05, 0.05, 21)).ravel()
    )
    x = x[(x != 0) & (abs(x) < 18.1)]
    return Denominator(x, np.arcsinh(scattering.inverse_transmission(np.tanh(x)).real), zeros)


def at_soliton(scene: Scene, spectrum: Spectrum, index: int) -> dict[str, Any]:
    """The settings that put the point on a soliton, and the soliton where it can be seen."""
    n = clip_site(toda.asymptotic(spectrum.data, [], scene.t).peaks[index])
    # A soliton is about 1/|log ζ| sites wide. Keep the window if it shows the soliton clearly.
    half = max(40, -8 / np.log(abs(spectrum.zeta[index])))
    low, high = scene.window or spectrum.reach(scene.t)
    if low < n < high and high - low < 10 * half:
        return {"n": n}
    return {"n": n, "window": (clip_site(n - half), clip_site(n + half))}


@dataclass(frozen=True, eq=False)
class Survey:
    """The turning point `x` on the rays (n − `centre`)/|t| = `speeds`, and the solitons' rays."""

    data: toda.InitialData
    backward: bool
    centre: int
    zones: tuple[toda.Zone, ...]
    speeds: Reals
    x: Reals
    soliton_speeds: Reals
    eigenvalues: Reals


def survey(data: toda.InitialData, backward: bool) -> Survey:
    """The turning point of a step on every ray.

    In a shock, x is read from the long-time formula, as an edge of its gap. Elsewhere it is linear
    in n/t, or in the two-band zone is taken to be so. Running backward is running forward with −b.
    """
    sign, scattering = -1 if backward else 1, toda.scatter(data)
    (a0, b0), (a1, b1) = data.left, data.right
    ahead = toda.InitialData(data.a, sign * data.b, data.first, (a0, sign * b0), (a1, sign * b1))
    zones, points = toda.zones(ahead), []
    t = min(_LATE / max(-zones[0].end, zones[-1].start), toda.MAX_TIME)
    for zone in zones[1:-1]:
        low, high = zone.spectrum
        points.append((zone.start, high))
        if zone.name == "modulated":
            speeds = zone.start + _RAYS * (zone.end - zone.start)
            sites = (scattering.centre + speeds * t).clip(-toda.MAX_SITE, toda.MAX_SITE).astype(int)
            found = toda.asymptotic(ahead, sites, t)
            for speed, n in zip(speeds, sites.tolist(), strict=True):
                edges = found.explain(n).numbers.values()
                points += [(speed, edge) for edge in edges if low < edge < high]
        points.append((zone.end, low))
    speeds, x = np.array(points).T
    solitons = sign * scattering.speeds, scattering.eigenvalues
    return Survey(data, backward, scattering.centre, zones, speeds, sign * x, *solitons)


class DenominatorModel(JobModel[Denominator | Survey]):
    """1/T or, in its place for a step, the local spectrum on each ray."""

    portable = True

    def __init__(self, session: Session, tabs: tuple[str, ...]) -> None:
        super().__init__(session, tabs)
        self.refresh()

    def request(self, scene: Scene, spectrum: Spectrum) -> Job:
        if spectrum.data.is_step:
            return Job(survey, spectrum.data, scene.t < 0)
        return Job(inverse_transmission, spectrum.data)


_automatic_x = lru_cache(maxsize=16)(toda.turning_point)  # two cards ask for it at every move


def turning_point(scene: Scene, spectrum: Spectrum) -> float:
    """The x of a step at the scene's point. It has a closed form, so it waits for no solve."""
    return _automatic_x(spectrum.data, scene.n, scene.t) if scene.x is None else scene.x
