"""The examination of a point of a step."""

import time
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from toda.arrays import Complex, Real
from toda.deformations import Choices, Shape
from toda.examination.diagnostics import Diagnostics, diagnose
from toda.examination.examination import Examination, outline_choices
from toda.examination.steps import notes
from toda.examination.steps.outline import StepOutline
from toda.examination.steps.stage import Plane, StepStage
from toda.inverse.points import Call
from toda.steps.lenses import depth
from toda.steps.stages import KEYS


class StepExamination(Examination):
    def __init__(self, call: Call, choices: Choices) -> None:
        start, site = time.perf_counter(), call.step_site(choices)
        values = site.attempt(whole=False)
        self._values = values
        self._solved, self._problem = values.a.attempt, values.a.attempt.deformation
        self._lambda = Plane(self._problem.x, site.spectrum.sign)
        super().__init__(call, call.point(site.answer(values), start), mirrored=False)

    def in_data_plane(self) -> Examination:
        return self

    @property
    def problem(self) -> str:
        problem, other = self._problem, self._values.b.attempt is not self._solved
        return notes.problem(problem.spectrum.centre, self.reversed, other)

    @property
    def settings(self) -> dict[str, float]:
        problem = self._problem
        side = int(problem.site >= 0)
        return {
            "lens_angle": problem.angle,
            "lens_width": problem.choices.lens_width or depth(problem.spectrum, side),
            "radius": problem.choices.radius or 1.0,
            "truncation": self._solved.threshold,
            "x": self.marks["x"].real,
        }

    @property
    def marks(self) -> dict[str, complex]:
        return {"x": complex(self._lambda.z(np.zeros(1, dtype=complex))[0])}

    @property
    def bands(self) -> tuple[tuple[float, float], ...]:
        edges = np.sort(self._lambda.z(self._problem.g.edges + 0j).real).tolist()
        return tuple(zip(edges[::2], edges[1::2], strict=True))

    @property
    def focus(self) -> tuple[complex, float]:
        problem = self._problem
        if (reach := 9 * problem.scale) < 0.4 * problem.spectrum.width and problem.radius:
            return self.marks["x"], reach
        low, high = np.sort(problem.spectrum.sign * problem.spectrum.marks[[0, -1]])
        return complex((low + high) / 2), 0.62 * float(high - low)

    @property
    def poles(self) -> Real:
        return np.sort(self._problem.spectrum.sign * self._problem.spectrum.eigenvalues)

    @cached_property
    def stages(self) -> tuple[StepStage, ...]:
        keys = *KEYS, "truncation"
        return tuple(
            StepStage(key, self._call, self._solved, self.point, self._lambda) for key in keys
        )

    def m(self, z: ArrayLike) -> Complex:
        return self.stages[0].m(z)

    def outline(self, shape: Shape | None = None, **choices: Any) -> StepOutline:
        chosen = outline_choices(self._problem.choices, shape, choices)
        return StepOutline(replace(self._problem, choices=chosen), self._lambda)

    def diagnostics(self) -> Diagnostics:
        def images(k: Complex) -> list[Complex]:
            return [self._lambda.z(k), self._lambda.z(k.conj())]

        solved = self._solved
        return diagnose(solved.solution, solved.query, 0, images, self._values.worse.budget)
