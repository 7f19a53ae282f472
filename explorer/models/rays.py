"""The solution along a ray of the (n, t)-plane."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

import toda
from toda import MAX_TIME

from .derived import Study
from .scene import Scene
from .session import Session
from .spectrum import Reals, Spectrum, clip_site
from .workers import Job, job

WHOLE_SPAN = (1.0, MAX_TIME)
_JOBS, _PER_JOB = 30, 6


def ray_site(scene: Scene, spectrum: Spectrum, t: float) -> int:
    """The site of the scene's ray at time t. The first three rays are the paper's."""
    t = abs(t)
    n = {
        "dispersive": 7 * t / 10,
        "shock": t - math.cbrt(t) * math.log(max(t, 1)) ** (2 / 3),
        "painleve": t - math.cbrt(t),
        "custom": scene.speed * t,
    }[scene.ray]
    return clip_site(spectrum.centre + math.floor(n))


def span_between(x0: float, x1: float) -> tuple[float, float] | None:
    """The span of times for a range of the axis; None if it holds none."""
    low, high = max(x0, WHOLE_SPAN[0]), min(x1, WHOLE_SPAN[1])
    return (low, high) if low < high else None


def solve_points(
    data: toda.InitialData, places: tuple[tuple[int, float], ...], tol: float
) -> list[toda.Point]:
    return [toda.examine(data, n, t, tol).point for n, t in places]


@dataclass(frozen=True, eq=False)
class Ray:
    """Points of a ray by rising t.

    `size` is the distance from rest, NaN where the error could account for it.
    """

    points: list[toda.Point]

    def column(self, name: str) -> Reals:
        return np.array([getattr(point, name) for point in self.points], float)

    @property
    def size(self) -> Reals:
        size = np.hypot(2 * self.column("a") - 1, self.column("b"))
        return np.where(size > 3 * self.column("error"), size, np.nan)

    def guide(self, power: float) -> tuple[Reals, Reals]:
        """A line proportional to t^power through the later points."""
        t, scaled = self.column("t"), self.size / self.column("t") ** power
        late = scaled[len(t) // 2 :]
        if np.isnan(late).all():
            return t[:0], t[:0]
        return t[[0, -1]], np.nanmedian(late) * t[[0, -1]] ** power


class RayModel(Study[Ray]):
    def __init__(self, session: Session, tabs: tuple[str, ...]) -> None:
        super().__init__(session, tabs)
        self.refresh()

    def request(self, scene: Scene, spectrum: Spectrum) -> tuple[Job, ...]:
        times = (
            np.geomspace(*(scene.span or WHOLE_SPAN), _JOBS * _PER_JOB).clip(*WHOLE_SPAN).tolist()
        )
        places = [(ray_site(scene, spectrum, t), t) for t in times]
        return tuple(
            job(solve_points, spectrum.data, tuple(places[k::_JOBS]), scene.tol)
            for k in range(_JOBS)
        )

    def assemble(self, done: dict[Job, Any]) -> Ray:
        return Ray(
            sorted(
                (point for points in done.values() for point in points), key=lambda point: point.t
            )
        )
