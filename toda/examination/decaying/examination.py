"""The examination of a point of data that has one background."""

import time
from copy import copy
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from toda import checks
from toda.arrays import Complex, Real
from toda.deformations import Choices, Shape, deform
from toda.deformations.planners import PLANS
from toda.examination.curves import Image
from toda.examination.decaying import notes
from toda.examination.decaying.outline import DecayingOutline
from toda.examination.decaying.plane import Plane
from toda.examination.decaying.stage import DecayingStage
from toda.examination.decaying.unknown import Unknown
from toda.examination.diagnostics import Diagnostics, diagnose
from toda.examination.examination import Examination, outline_choices
from toda.examination.outline import Outline
from toda.examination.stage import Stage
from toda.inverse.points import Call
from toda.parallel.blas import one_thread
from toda.units import normalised


class DecayingExamination(Examination):
    def __init__(self, call: Call, choices: Choices) -> None:
        start, site = time.perf_counter(), call.site(choices)
        self._site, self._attempt = site, site.attempt()
        self._deformation = self._attempt.deformation
        self._plane, self._unknown = Plane(), Unknown(self._attempt)
        self._in_data_plane = False
        point = call.point(site.answer(self._attempt), start)
        super().__init__(call, point, self._attempt.frame.mirrored)

    def in_data_plane(self) -> Examination:
        if self._in_data_plane:
            return self
        other = copy(self)
        other._plane, other._in_data_plane = Plane.of_data(self._attempt.frame), True
        vars(other).pop("stages", None)
        return other

    @property
    def problem(self) -> str:
        centre, units = self._site.frame.scattering.centre, normalised(self._call.data)[1]
        return notes.problem(self.mirrored, centre) + units.note

    @property
    def settings(self) -> dict[str, float]:
        return {
            "lens_angle": self._deformation.angle,
            "lens_width": self._deformation.width,
            "radius": self._site.choices.radius or 1.0,
            "truncation": self._attempt.threshold,
        }

    @property
    def marks(self) -> dict[str, complex]:
        return {name: self._upper(k) for name, k in self._deformation.plan.marks.items()}

    @property
    def bands(self) -> tuple[tuple[float, float], ...]:
        return (self._call.data.right.band,)

    @property
    def focus(self) -> tuple[complex, float]:
        plan, scale = self._deformation.plan, self._deformation.phase.scale
        if plan.upper + 5 * scale < 1.3 and plan.lower < 8 * scale:
            return complex(-self._plane.turn), plan.upper + 5 * scale
        reach = (plan.upper - plan.lower) / 2 + 5 * scale
        return (self._upper((plan.lower + plan.upper) / 2), reach) if reach < 1.3 else (0j, 1.8)

    @property
    def poles(self) -> Real:
        return np.sort(self._plane.turn * Image().z(self._deformation.spectral.poles).real)

    @cached_property
    def stages(self) -> tuple[Stage, ...]:
        return tuple(
            DecayingStage(self._call, self._site, self._attempt, i, self._plane, self._unknown)
            for i in range(len(self._deformation.keys) + 1)
        )

    def m(self, z: ArrayLike) -> Complex:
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
        site = self._site
        chosen = outline_choices(site.choices, shape, choices)
        spectral = site.frame.spectral
        with np.errstate(all="ignore"), one_thread():
            laid = deform(spectral, site.n, site.t, PLANS[site.region], chosen)
        turn = spectral.sign if self._in_data_plane else 1
        return DecayingOutline(laid, chosen.shape or Shape(), turn)

    def diagnostics(self) -> Diagnostics:
        def images(k: Complex) -> list[Complex]:
            z = self._plane.turn * Image().z(k)
            return [z, z.conj(), 1 / z, 1 / z.conj()]

        attempt = self._attempt
        units, (a, b) = normalised(self._call.data)[1], attempt.values[1:3, 0]
        budget = {cause: units.scale * float(error[0]) for cause, error in attempt.budget.items()}
        budget["scaling"] = float(units.error(self._call.t, a, b, 0.0))
        return diagnose(attempt.solution, attempt.query, attempt.query.reach + 1, images, budget)

    def _upper(self, k: complex) -> complex:
        return self._plane.upper(complex(-np.exp(1j * k)).conjugate())
