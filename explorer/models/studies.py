"""Experiments at the current point: convergence, and the smallest singular value against n."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

import toda

from .derived import Study
from .point import Overrides, Solved, solve
from .scene import Scene
from .spectrum import Reals, Spectrum, clip_site
from .workers import Job, job

STEPPED_TIME = 300.0
_ORDERS = (2, 3, 4, 6, 8, 11, 16, 22, 32, 44)
_PLAIN_ORDERS = (2, 4, 8, 16, 24, 32, 48, 64, 96, 128)
_NEIGHBOURS = 15
_PLAIN = (("region", "undeformed"),)


def diagnose(solved: Solved) -> tuple[Solved, toda.Diagnostics]:
    return solved, solved.examination.diagnostics()


def reference_values(data: toda.InitialData, n: int, t: float) -> tuple[float, float, float]:
    """a, b and their uncertainty: by time stepping where that is quick, else the finest solve."""
    if abs(t) <= STEPPED_TIME:
        stepped = toda.time_step(data, [n], t)
        return float(stepped.a[0]), float(stepped.b[0]), 1e-13 * max(1, abs(t) / 30)
    point = solve(data, n, t, 1e-14)
    return point.a, point.b, point.error


def solve_fixed(
    data: toda.InitialData, n: int, t: float, tol: float, overrides: Overrides, order: int
) -> toda.Point:
    return toda.examine(data, n, t, tol, **{**dict(overrides), "nodes_per_piece": order}).point


@dataclass(frozen=True, eq=False)
class Convergence:
    """(nodes, error) with the scene's deformation and with none.

    `floor` is the uncertainty of the reference.
    """

    deformed: tuple[Reals, Reals]
    plain: tuple[Reals, Reals]
    floor: float
    stepped: bool


class ConvergenceModel(Study[Convergence]):
    def request(self, scene: Scene, spectrum: Spectrum) -> tuple[Job, ...]:
        place = (spectrum.data, scene.n, scene.t)
        chosen = tuple(choice for choice in scene.overrides if choice[0] != "nodes_per_piece")
        self._deformed = [job(solve_fixed, *place, scene.tol, chosen, order) for order in _ORDERS]
        self._plain = [
            job(solve_fixed, *place, scene.tol, _PLAIN, order) for order in _PLAIN_ORDERS
        ]
        return job(reference_values, *place), *self._deformed, *self._plain

    def assemble(self, done: dict[Job, Any]) -> Convergence | None:
        reference = self._request[0]
        if reference not in done:
            return None
        a, b, floor = done[reference]

        def series(jobs: list[Job]) -> tuple[Reals, Reals]:
            points = [done[one] for one in jobs if one in done]
            errors = [
                max(abs(point.a - a), abs(point.b - b)) if np.isfinite(point.error) else np.inf
                for point in points
            ]
            return np.array([point.nodes for point in points], float), np.clip(errors, 1e-17, 1e3)

        return Convergence(
            series(self._deformed),
            series(self._plain),
            floor,
            abs(reference.arguments[2]) <= STEPPED_TIME,
        )


def smallest_singular_value(
    data: toda.InitialData, n: int, t: float, tol: float, overrides: Overrides
) -> tuple[Any, ...]:
    examination = toda.examine(data, n, t, tol, **dict(overrides))
    return n, examination.diagnostics().smallest_singular_value, str(examination.point.region)


class SingularModel(Study[list[tuple[Any, ...]]]):
    """(n, smallest singular value, region) at the sites around the current one."""

    def request(self, scene: Scene, spectrum: Spectrum) -> tuple[Job, ...]:
        sites = dict.fromkeys(
            clip_site(scene.n + k) for k in sorted(range(-_NEIGHBOURS, _NEIGHBOURS + 1), key=abs)
        )
        return tuple(
            job(smallest_singular_value, spectrum.data, n, scene.t, scene.tol, scene.overrides)
            for n in sites
        )

    def assemble(self, done: dict[Job, Any]) -> list[tuple[Any, ...]]:
        return sorted(done.values())
