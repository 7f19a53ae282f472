"""The solve of `toda.solve`, with everything that led to the answer."""

import time
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from toda import checks, rh
from toda.arrays import Complex, Real
from toda.deformations import Choices, Shape, deform
from toda.deformations.planners import PLANS
from toda.errors import TodaError
from toda.examination import notes
from toda.examination.curves import Image
from toda.examination.outline import Outline
from toda.examination.plane import Plane
from toda.examination.stage import Stage
from toda.examination.unknown import Unknown
from toda.export import html_table
from toda.initial import InitialData
from toda.inverse.points import Call
from toda.inverse.results import Point
from toda.parallel.blas import one_thread
from toda.units import normalised


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """Checks on the whole problem.

    `junction_defects` is |product − I| for the jumps around each of the `junctions`, and
    `residual` the largest |m₊ − m₋J| between the nodes. `condition` and
    `smallest_singular_value` are the collocation matrix's. The last three add up to the error
    estimate.
    """

    junctions: Complex
    junction_defects: Real
    residual: float
    condition: float
    smallest_singular_value: float
    discretisation: float
    truncation: float
    rounding: float


class Examination:
    """A solved `point` and its deformation. Build one with `toda.examine`.

    The deformations are made for n ≥ 0 and t ≥ 0. Other points are solved for the `mirrored` or
    time-`reversed` data, and all that is here belongs to that problem. `in_data_plane` translates
    it back.

    A step is examined in the plane of λ, which then takes the place of z throughout.
    """

    def __init__(self, call: Call, choices: Choices) -> None:
        start, site = time.perf_counter(), call.site(choices)
        self._call, self._site, self._attempt = call, site, site.attempt()
        self._deformation = self._attempt.deformation
        self._plane, self._unknown = Plane(), Unknown(self._attempt)
        self._in_data_plane = False
        self.point: Point = call.point(site.answer(self._attempt), start)
        self.mirrored: bool = self._attempt.frame.mirrored
        self.reversed: bool = site.frame.reversed

    def in_data_plane(self) -> "Examination":
        """The same solve, drawn and explained in the z-plane of the data itself.

        Its poles are `toda.scatter`'s ζ, and θ = t (z − 1/z) + 2 (n − centre) log z has the signs
        of the caller's n and t.
        """
        if self._in_data_plane:
            return self
        other = copy(self)
        other._plane, other._in_data_plane = Plane.of_data(self._attempt.frame), True
        vars(other).pop("stages", None)
        return other

    @property
    def data(self) -> InitialData:
        """The initial data that was solved."""
        return cast(InitialData, self._call.data)

    @property
    def problem(self) -> str:
        """A sentence that names the Riemann–Hilbert problem in use."""
        centre, units = self._site.frame.scattering.centre, normalised(self._call.data)[1]
        return notes.problem(self.mirrored, centre) + units.note

    @property
    def settings(self) -> dict[str, float]:
        """The choices in force, automatic or not."""
        return {
            "lens_angle": self._deformation.angle,
            "lens_width": self._deformation.width,
            "radius": self._site.choices.radius or 1.0,
            "truncation": self._attempt.threshold,
        }

    @property
    def marks(self) -> dict[str, complex]:
        """The stationary point "z0" (unless t = 0), and the ends "alpha" and "beta" of a band.

        A step has its turning point "x".
        """
        return {name: self._upper(k) for name, k in self._deformation.plan.marks.items()}

    @property
    def bands(self) -> tuple[tuple[float, float], ...]:
        """The local spectrum: the ends in λ of each of its bands."""
        return (self._call.data.right.band,)

    @property
    def focus(self) -> tuple[complex, float]:
        """The centre and half-width of a square around what truncation leaves at z₀."""
        plan, scale = self._deformation.plan, self._deformation.phase.scale
        if plan.upper + 5 * scale < 1.3 and plan.lower < 8 * scale:
            return complex(-self._plane.turn), plan.upper + 5 * scale
        reach = (plan.upper - plan.lower) / 2 + 5 * scale
        return (self._upper((plan.lower + plan.upper) / 2), reach) if reach < 1.3 else (0j, 1.8)

    @property
    def poles(self) -> Real:
        """The ζ of this problem, or the eigenvalues of a step."""
        return np.sort(self._plane.turn * Image().z(self._deformation.spectral.poles).real)

    @cached_property
    def stages(self) -> tuple[Stage, ...]:
        """From the jump on the circle to the truncated problem that was solved."""
        return tuple(
            Stage(self._call, self._site, self._attempt, i, self._plane, self._unknown)
            for i in range(len(self._deformation.keys) + 1)
        )

    def exponent(self, z: ArrayLike, stage: int = -1) -> Real:
        """Re θ(z), or Re 2tg(z) at a stage that has a g-function."""
        return self.stages[stage]._exponent(z)

    def m(self, z: ArrayLike) -> Complex:
        """The paper's m(z; n, t), of shape z.shape + (2,): in the disc, (T φ₋ zⁿ, φ₊ z⁻ⁿ).

        It is that of the caller's data and (n, t), whichever problem was solved. It has no error
        estimate of its own, and is NaN if the solve broke down.
        """
        points, frame = checks.points(z), self._attempt.frame
        with np.errstate(all="ignore"):
            outside = np.abs(points) > 1
            inner = np.where(outside, 1 / points, points)
            m = self._unknown.at(frame.spectral.sign * inner)
            if frame.mirrored:  # the problem of R₋ has (T φ₊ z⁻ⁿ, φ₋ zⁿ)
                transmission = frame.scattering.transmission(inner)
                m = np.stack([m[..., 1] * transmission, m[..., 0] / transmission], axis=-1)
        return np.where(outside[..., None], m[..., ::-1], m)

    def outline(self, shape: Shape | None = None, **choices: Any) -> Outline:
        """This point's contours with another shape, laid out with handles but not solved.

        Other keywords replace `lens_angle`, `lens_width` or `radius`. Without any, the contours are
        those that were asked for.
        """
        site = self._site
        chosen = outline_choices(site.choices, shape, choices)
        spectral = site.frame.spectral
        with np.errstate(all="ignore"), one_thread():
            laid = deform(spectral, site.n, site.t, PLANS[site.region], chosen)
        return Outline(laid, chosen.shape or Shape(), spectral.sign if self._in_data_plane else 1)

    def diagnostics(self) -> Diagnostics:
        def images(k: Complex) -> list[Complex]:
            z = self._plane.turn * Image().z(k)
            return [z, z.conj(), 1 / z, 1 / z.conj()]

        attempt = self._attempt
        units, (a, b) = normalised(self._call.data)[1], attempt.values[1:3, 0]
        budget = {cause: units.scale * float(error[0]) for cause, error in attempt.budget.items()}
        budget["scaling"] = float(units.error(self._call.t, a, b, 0.0))
        return diagnose(attempt.solution, attempt.query, attempt.query.reach + 1, images, budget)

    def _repr_html_(self) -> str:
        rows = [[stage.key, stage.title, str(len(stage.curves))] for stage in self.stages]
        return self.point._repr_html_() + html_table(self.problem, ["stage", "", "curves"], rows)

    def __repr__(self) -> str:
        stages = " -> ".join(stage.key for stage in self.stages)
        return f"Examination of {self.point!r}\n  stages: {stages}"

    def _upper(self, k: complex) -> complex:
        return self._plane.upper(complex(-np.exp(1j * k)).conjugate())


def outline_choices(choices: Choices, shape: Shape | None, others: dict[str, Any]) -> Choices:
    if unknown := set(others) - {"lens_angle", "lens_width", "radius"}:
        raise TodaError(f"an outline does not depend on {', '.join(sorted(unknown))}")
    return replace(choices, shape=shape or choices.shape, **others)


def diagnose(
    solution: rh.Solution,
    query: rh.Query,
    which: int,
    images: Callable[[Complex], list[Complex]],
    budget: dict[str, float],
) -> Diagnostics:
    """For one of the query's solutions. `images` gives each place at which a junction is drawn."""
    with np.errstate(all="ignore"), one_thread():
        k, products = rh.junction_products(solution.mesh.problem)
        residual = rh.residuals(solution, query, which).max(initial=0.0)
        smallest, largest = rh.singular_values(solution)
    defects = np.nan_to_num(np.abs(products - np.eye(2)), nan=np.inf).max(axis=(1, 2))
    junctions, first = np.unique(np.round(images(k), 13) + 0j, return_index=True)
    return Diagnostics(
        junctions,
        defects[first % len(k)],
        float(np.nan_to_num(residual, nan=np.inf)),
        largest / smallest if smallest else np.inf,
        smallest,
        budget.get("discretisation", 0.0),
        budget.get("truncation", 0.0),
        sum(
            error
            for cause, error in budget.items()
            if cause not in ("discretisation", "truncation")
        ),
    )
