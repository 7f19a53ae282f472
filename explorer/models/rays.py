"""The solution along a ray of the (n, t)-plane."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

import toda
from toda import MAX_TIME

from .derived import Study
from .point import has_digits, solve
from .scene import Scene
from .session import Session
from .spectrum import Reals, Spectrum, clip_site
from .workers import Job, job

WHOLE_SPAN = (1.0, MAX_TIME)
RAY_NAMES = {
    "dispersive": "7t/10",
    "shock": "t − ∛(t log² t)",
    "painleve": "t − ∛t",
    "custom": "vt",
}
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
    return [solve(data, n, t, tol) for n, t in places]


@dataclass(frozen=True, eq=False)
class Ray:
    """Points by rising t, over the `span` of times, on the ray n = `name`."""

    points: list[toda.Point]
    name: str
    span: tuple[float, float]

    @cached_property
    def table(self) -> dict[str, Any]:
        """The points' fields as columns. a and b are NaN where the solve broke down."""
        names = ("t", "n", "a", "b", "error", "region", "method", "nodes")
        table = {name: np.array([getattr(point, name) for point in self.points]) for name in names}
        sound = has_digits(table["error"])
        return table | {name: np.where(sound, table[name], np.nan) for name in "ab"}

    @property
    def size(self) -> Reals:
        """The distance from rest; NaN where the error could account for it."""
        size = np.hypot(2 * self.table["a"] - 1, self.table["b"])
        return np.where(size > 3 * self.table["error"], size, np.nan)

    def guide(self, power: float) -> tuple[Reals, Reals]:
        """A line proportional to t^power through the later points."""
        t, scaled = self.table["t"], self.size / self.table["t"] ** power
        late = scaled[len(t) // 2 :]
        if np.isnan(late).all():
            return t[:0], t[:0]
        return t[[0, -1]], np.nanmedian(late) * t[[0, -1]] ** power


class RayModel(Study[Ray]):
    def __init__(self, session: Session, tabs: tuple[str, ...]) -> None:
        super().__init__(session, tabs)
        self.refresh()

    def request(self, scene: Scene, spectrum: Spectrum) -> tuple[Job, ...]:
        first, last = scene.span or WHOLE_SPAN
        times = np.geomspace(first, last, _JOBS * _PER_JOB).clip(*WHOLE_SPAN).tolist()
        places = [(ray_site(scene, spectrum, t), t) for t in times]
        return tuple(
            job(solve_points, spectrum.data, tuple(places[k::_JOBS]), scene.tol)
            for k in range(_JOBS)
        )

    def assemble(self, done: dict[Job, Any]) -> Ray:
        scene, spectrum = self.session.scene, self.session.spectrum
        name = f"{scene.speed:g}t" if scene.ray == "custom" else RAY_NAMES[scene.ray]
        if spectrum is not None and spectrum.centre:
            name = f"{spectrum.centre} + {name}"
        points = sorted((one for some in done.values() for one in some), key=lambda one: one.t)
        return Ray(points, name, scene.span or WHOLE_SPAN)
