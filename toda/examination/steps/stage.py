"""One stage of a step's deformation, ready to draw and explain."""

import time
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from toda import checks
from toda.arrays import Complex, Real
from toda.errors import TodaError
from toda.examination.curves import Curve, Image, Solved, curves
from toda.examination.stage import Stage
from toda.examination.steps import notes, unknown
from toda.inverse.methods.steps.attempt import Attempt
from toda.inverse.points import Call
from toda.inverse.results import Point
from toda.parallel.blas import one_thread
from toda.rh import Pole
from toda.steps import stages
from toda.steps.deformation import Deformation


@dataclass(frozen=True)
class Plane:
    """From k to the data's λ. For t < 0 the problem is that of −b, and the `sign` turns it back."""

    x: float
    sign: int

    def z(self, k: Complex) -> Complex:
        return self.sign * (self.x + k)

    def k(self, z: Any) -> Any:
        return self.sign * z - self.x

    def images(self, part: Any) -> tuple[Image, ...]:
        if isinstance(part, Pole) or part.piece.is_real:  # it is its own conjugate
            return (_Image(plane=self),)
        return _Image(plane=self), _Image(conjugate=True, plane=self)


@dataclass(frozen=True, kw_only=True)
class _Image(Image):
    plane: Plane

    def z(self, k: Complex) -> Complex:
        return self.plane.z(k.conj() if self.conjugate else k)


class StepStage(Stage):
    def __init__(
        self,
        key: str,
        call: Call,
        attempt: Attempt,
        point: Point,
        plane: Plane,
        fraction: float = 1.0,
    ) -> None:
        self._solved, self._point, self._lambda, self._fraction = attempt, point, plane, fraction
        self._call, self._choices = call, replace(attempt.deformation.choices, truncation=0.0)
        text = notes.text(key, str(point.region), attempt.deformation, plane.sign)
        super().__init__(key, notes.TITLES[key], text, "Re θ" if key == "bands" else "Re g")

    @property
    def regular(self) -> bool:
        return self.key in ("disc", "truncation") and self._fraction == 1

    @cached_property
    def _laid(self) -> stages.Opened | Deformation:
        if self.regular:
            return self._solved.deformation
        return stages.stage(self._solved.deformation, self.key, self._fraction)

    @cached_property
    def curves(self) -> tuple[Curve, ...]:
        attempt, point = self._solved, self._point
        solved = Solved(attempt.solution, attempt.threshold, point.tol, point.error > point.tol)
        with one_thread():
            found = curves(
                self._laid, self._lambda.images, 0.0, solved if self.key == "truncation" else None
            )
        if self.key != "constant" or self._fraction < 0.5:
            return found
        return tuple(
            replace(one, kept=False, reason=notes.FADES) if one.label in "LU" else one
            for one in found
        )

    @property
    def formulas(self) -> dict[str, str]:
        labels = {curve.label for curve in self.curves}
        return notes.formulas(self.key, labels, self._solved.deformation)

    def m(self, z: ArrayLike) -> Complex:
        points = self._lambda.k(checks.points(z))
        with np.errstate(all="ignore"), one_thread():
            return unknown.row(self._solved, self._laid, points.ravel()).reshape(*points.shape, 2)

    def partway(self, fraction: float) -> "Stage":
        fraction = checks.between(fraction, "fraction", 0, 1)
        if fraction == 1 or self.key == "truncation":
            return self
        return StepStage(self.key, self._call, self._solved, self._point, self._lambda, fraction)

    def solve(self) -> Point:
        if not self.regular:
            raise TodaError(
                f"the stage “{self.title}” is singular at x and at the edges; the disc mends that"
            )
        if self.key == "truncation":
            return self._point
        start, site = time.perf_counter(), self._call.step_site(self._choices)
        return self._call.point(site.answer(site.attempt(whole=False)), start)

    def _exponent(self, z: ArrayLike) -> Real:
        points = self._lambda.k(np.asarray(z, dtype=complex))
        k, back = np.unique(points.real + 1j * np.abs(points.imag), return_inverse=True)
        laid = self._laid
        with np.errstate(all="ignore"), one_thread():
            phase = laid.phase(k) if isinstance(laid, stages.Opened) else laid.g.roughly(k)
        return 2 * phase[back].reshape(points.shape)
