"""The bands of a step: moving them by hand, and what each ray has of them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

import toda
from explorer.scene.spectrum import Reals

SMALLEST_BAND = 0.04
_LATE = 1e8  # a time at which the zones have formed, for fronts of speed 1
_RAYS = np.sin(np.linspace(0, np.pi / 2, 41)[1:-1]) ** 2  # across a shock, crowded at its borders


def with_band(data: toda.InitialData, side: int, low: float, high: float) -> toda.InitialData:
    """A step with another band on the left (0) or the right (1).

    Each site moves by the share that it has of that background, so a smooth step stays smooth.
    """
    old, other = np.array([data.left, data.right])[[side, 1 - side]]
    new = np.array([max(high - low, SMALLEST_BAND) / 4, (low + high) / 2]).round(12)
    step = old - other
    share = ((np.column_stack([data.a, data.b]) - other) @ step / (step @ step)).clip(0, 1)
    a, b = data.a * (new[0] / old[0]) ** share, data.b + share * (new[1] - old[1])
    left, right = (tuple(one) for one in ((other, new) if side else (new, other)))
    return toda.InitialData(a, b, data.first, left, right)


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
    """x is linear in n/t but in a shock, where it is an edge of the formula's gap.

    In the gap it bounds no band, and is taken as linear too. Backward in time, −b runs forward.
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
