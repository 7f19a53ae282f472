"""The solution along a ray of the (n, t)-plane."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

import toda
from explorer.common.formula import Formula, formulas_at, reason
from explorer.common.point import has_digits, solve
from explorer.jobs import Job
from explorer.kit.models import BatchModel
from explorer.scene.geometry import Reals, clip_site
from explorer.scene.session import Session
from explorer.scene.settings import Scene
from explorer.scene.spectrum import REST, Spectrum
from toda import MAX_TIME

WHOLE_SPAN = (1.0, MAX_TIME)
RAY_NAMES = {
    "dispersive": "7t/10",
    "shock": "t − ∛(t log² t)",
    "painleve": "t − ∛t",
    "custom": "vt",
}
_JOBS, _PER_JOB = 30, 6  # so 180 points, or fewer where a solve is dearer


def ray_site(scene: Scene, spectrum: Spectrum, t: float) -> int:
    """The site of the scene's ray at time t. The first three rays are the paper's."""
    t = abs(t) if scene.ray == "custom" else spectrum.geometry.sound_speed * abs(t)
    n = {
        "dispersive": 7 * t / 10,
        "shock": t - math.cbrt(t) * math.log(max(t, 1)) ** (2 / 3),
        "painleve": t - math.cbrt(t),
        "custom": scene.speed * t,
    }[scene.ray]
    return clip_site(spectrum.centre + math.floor(n))


def speed_within(zone: toda.Zone) -> float:
    """A round n/|t| well inside a zone that has two borders."""
    decimals = 1 - math.floor(math.log10(zone.end - zone.start))
    return round(zone.start + 0.6 * (zone.end - zone.start), decimals)


def border_of(scene: Scene, spectrum: Spectrum) -> tuple[str, ...]:
    """The names of the two zones on whose border the scene's ray lies; empty if it is on none."""
    for before, after in pairwise(spectrum.geometry.zones(scene.t)):
        if math.isclose(scene.speed, after.start, rel_tol=1e-8, abs_tol=1e-8):
            return before.name, after.name
    return ()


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
    """Points by rising |t|, over that `span`, on the ray n = `name`; t < 0 if `backward`.

    `formulas` has the long-time formula at their times, if that was asked for. A step has no one
    state of `rest`, so it always has them, and distances are measured from them.
    """

    points: list[toda.Point]
    name: str
    span: tuple[float, float]
    formulas: dict[float, Formula] = field(default_factory=dict)
    backward: bool = False
    rest: tuple[float, float] | None = REST
    border: tuple[str, ...] = ()  # the two zones between which the ray runs, if it does

    @cached_property
    def table(self) -> dict[str, Any]:
        """The points' fields as columns. a and b are NaN where the solve broke down."""
        names = ("t", "n", "a", "b", "error", "region", "method", "nodes")
        table = {name: np.array([getattr(point, name) for point in self.points]) for name in names}
        sound = has_digits(table["error"])
        return table | {name: np.where(sound, table[name], np.nan) for name in "ab"}

    @property
    def times(self) -> Reals:
        """|t|."""
        return np.abs(self.table["t"])

    @property
    def size(self) -> Reals:
        """The distance from rest; NaN where the error could account for it."""
        middles = {t: formula.middle for t, formula in self.formulas.items()}
        rests = [self.rest or middles.get(one.t, (np.nan, np.nan)) for one in self.points]
        a, b = np.reshape(rests, (-1, 2)).T
        size = np.hypot(2 * (self.table["a"] - a), self.table["b"] - b)
        return np.where(size > 3 * self.table["error"], size, np.nan)

    @property
    def has_formula(self) -> bool:
        return any(formula.name for formula in self.formulas.values())

    def approximate(self, name: str) -> Reals:
        """a or b by the formula; NaN where there is none."""
        return np.array([getattr(self.formulas.get(one.t), name, np.nan) for one in self.points])

    def envelope(self, name: str) -> Reals:
        """Rows for the least and the greatest a or b of a wave that does not decay."""
        found = [getattr(self.formulas.get(one.t), "envelope", [np.nan] * 4) for one in self.points]
        return np.reshape(found, (-1, 2, 2))[:, "ab".index(name)].T

    @property
    def gaps(self) -> Reals:
        """The difference from the formula; NaN where the error could account for it."""
        gaps = np.maximum(*(abs(self.approximate(name) - self.table[name]) for name in "ab"))
        return np.where(gaps > 3 * self.table["error"], gaps, np.nan)

    @property
    def rate(self) -> float | None:
        """The power of t with which the latest formula's difference should fall, if one is known.

        On the border between two zones the rate of neither holds, and a lasting wave has none.
        """
        named = [formula for formula in self.formulas.values() if formula.name]
        if self.border or not named:
            return None
        latest = max(named, key=lambda formula: abs(formula.t))
        return None if latest.name == "envelope" else latest.explanation.rate

    @property
    def reasons(self) -> list[str]:
        """Why some of the points have no formula."""
        return sorted({reason(one.explanation) for one in self.formulas.values() if not one.name})

    def guide(self, sizes: Reals, power: float) -> tuple[Reals, Reals]:
        """A line proportional to t^power through the later of the points' `sizes`."""
        t = self.times[np.isfinite(sizes)]
        scaled = sizes[np.isfinite(sizes)] / t**power
        late = scaled[len(t) // 2 :]
        if not len(late):
            return t[:0], t[:0]
        return t[[0, -1]], np.median(late) * t[[0, -1]] ** power


class RayModel(BatchModel[Ray]):
    """Solves along the scene's ray, at times that are evenly spread on a logarithmic axis."""

    def __init__(self, session: Session, tabs: tuple[str, ...]) -> None:
        super().__init__(session, tabs)
        self.refresh()

    def request(self, scene: Scene, spectrum: Spectrum) -> tuple[Job, ...]:
        geometry = spectrum.geometry
        count = _JOBS * _PER_JOB // geometry.cost
        first, last = scene.span or WHOLE_SPAN
        times = np.geomspace(first, last, count).clip(*WHOLE_SPAN).tolist()
        places = [(ray_site(scene, spectrum, t), -t if scene.t < 0 else t) for t in times]
        # Each job has times from the whole span, so that the plot fills in evenly.
        solves = [
            Job(solve_points, spectrum.data, tuple(places[k::_JOBS]), scene.tol)
            for k in range(_JOBS)
        ]
        if scene.asymptotic or geometry.rest is None:
            return Job(formulas_at, spectrum.data, tuple(places)), *solves
        return tuple(solves)

    def assemble(self, done: dict[Job, Any]) -> Ray:
        scene, spectrum = self.session.scene, self.session.spectrum
        name = f"{scene.speed:g}t" if scene.ray == "custom" else RAY_NAMES[scene.ray]
        assert spectrum is not None
        if spectrum.centre:
            name = f"{spectrum.centre} + {name}"
        if scene.ray != "custom" and spectrum.geometry.sound_speed != 1:
            name += f", with {spectrum.geometry.sound_speed:g}t for t"
        found = sorted((one for some in done.values() for one in some), key=lambda one: abs(one.t))
        points = [one for one in found if isinstance(one, toda.Point)]
        formulas = {one.t: one for one in found if isinstance(one, Formula)}
        rest = spectrum.geometry.rest
        return Ray(
            points,
            name,
            scene.span or WHOLE_SPAN,
            formulas,
            scene.t < 0,
            rest,
            border_of(scene, spectrum),
        )
