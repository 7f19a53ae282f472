"""Experiments at the current point: convergence, and the smallest singular value against n."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

import toda
from explorer.common.point import Overrides, solve
from explorer.jobs import Job
from explorer.kit.models import BatchModel
from explorer.scene.geometry import Reals, clip_site, geometry_of
from explorer.scene.settings import Scene
from explorer.scene.spectrum import Spectrum

STEPPED_TIME = 300.0  # up to which the reference is found by time stepping
_ORDERS = (2, 3, 4, 6, 8, 11, 16, 22, 32, 44)  # nodes per piece
_PLAIN_ORDERS = (2, 4, 8, 16, 24, 32, 48, 64, 96, 128)  # and without deformation
_TOLERANCES = tuple(float(f"1e-{k}") for k in range(2, 15, 2))
_NEIGHBOURS = 15  # sites on each side whose singular value is found
_PLAIN = (("region", "undeformed"),)


class Reference(NamedTuple):
    """Values to measure errors against, their uncertainty, and whether they were time-stepped."""

    a: float
    b: float
    floor: float
    stepped: bool

    def error(self, point: toda.Point) -> float:
        """The true error of a solve."""
        gap = max(abs(point.a - self.a), abs(point.b - self.b))
        return gap if np.isfinite(point.error) else np.inf


def reference_values(data: toda.InitialData, n: int, t: float) -> Reference:
    """The values by time stepping where that is quick, and otherwise by the finest solve.

    Stepping has no estimate of its own, and at a soliton can lose five digits. So its uncertainty
    is its distance from a fine solve, plus the error of that.
    """
    if geometry_of(data).sound_speed * abs(t) <= STEPPED_TIME:
        stepped, fine = toda.time_step(data, [n], t), solve(data, n, t, 1e-12)
        values = Reference(float(stepped.a[0]), float(stepped.b[0]), 0, True)
        return values._replace(floor=values.error(fine) + fine.error)
    point = solve(data, n, t, 1e-14)
    return Reference(point.a, point.b, point.error, point.method == "time-stepping")


def solve_with(
    data: toda.InitialData, n: int, t: float, tol: float, overrides: Overrides
) -> toda.Point:
    return toda.examine(data, n, t, tol, **dict(overrides)).point


@dataclass(frozen=True, eq=False)
class Convergence:
    """(nodes, error) at rising orders, with the scene's deformation and, but for a step, none.

    `automatic` has no overrides, and is refined adaptively to falling `tolerances`.
    """

    deformed: tuple[Reals, Reals]
    plain: tuple[Reals, Reals]
    automatic: tuple[Reals, Reals]
    tolerances: Reals
    reference: Reference


class ConvergenceModel(BatchModel[Convergence]):
    """Solves the point at many orders and tolerances. Its first job finds the reference."""

    def request(self, scene: Scene, spectrum: Spectrum) -> tuple[Job, ...]:
        place = (spectrum.data, scene.n, scene.t)

        def fixed(overrides: Overrides, orders: tuple[int, ...]) -> list[Job]:
            others = tuple(choice for choice in overrides if choice[0] != "nodes_per_piece")
            choices = ((*others, ("nodes_per_piece", order)) for order in orders)
            return [Job(solve_with, *place, scene.tol, chosen) for chosen in choices]

        self._deformed = fixed(scene.overrides, _ORDERS)
        self._plain = []
        if "region" not in spectrum.geometry.unused_settings:
            self._plain = fixed(_PLAIN, _PLAIN_ORDERS)
        self._automatic = [Job(solve_with, *place, tol, ()) for tol in _TOLERANCES]
        return Job(reference_values, *place), *self._automatic, *self._deformed, *self._plain

    def assemble(self, done: dict[Job, Any]) -> Convergence | None:
        if (reference := done.get(self._request[0])) is None:
            return None

        def series(jobs: list[Job]) -> tuple[Reals, Reals]:
            points = [done[one] for one in jobs if one in done]
            errors = np.array([reference.error(point) for point in points])
            return np.array([point.nodes for point in points], float), errors

        solved = zip(_TOLERANCES, self._automatic, strict=True)
        tolerances = np.array([tol for tol, job in solved if job in done])
        curves = series(self._deformed), series(self._plain), series(self._automatic)
        return Convergence(*curves, tolerances, reference)


def smallest_singular_value(
    data: toda.InitialData, n: int, t: float, tol: float, overrides: Overrides
) -> tuple[Any, ...]:
    examination = toda.examine(data, n, t, tol, **dict(overrides))
    return n, examination.diagnostics().smallest_singular_value, str(examination.point.region)


class SingularModel(BatchModel[list[tuple[Any, ...]]]):
    """(n, smallest singular value, region) at the sites around the current one."""

    def request(self, scene: Scene, spectrum: Spectrum) -> tuple[Job, ...]:
        sites = dict.fromkeys(
            clip_site(scene.n + k) for k in sorted(range(-_NEIGHBOURS, _NEIGHBOURS + 1), key=abs)
        )
        return tuple(
            Job(smallest_singular_value, spectrum.data, n, scene.t, scene.tol, scene.overrides)
            for n in sites
        )

    def assemble(self, done: dict[Job, Any]) -> list[tuple[Any, ...]]:
        return sorted(done.values())
