"""One stage of a deformation, ready to draw, explain and solve."""

import time
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from toda.arrays import Real
from toda.deformations.regions import Region
from toda.errors import TodaError
from toda.examination import notes
from toda.examination.curves import Curve, curves
from toda.inverse.attempt import Attempt
from toda.inverse.points import Request
from toda.inverse.results import Point
from toda.inverse.strategy import Outcome
from toda.parallel.blas import one_thread


class Stage:
    """A Riemann–Hilbert problem equivalent to the first. `toda.examine` builds them.

    `key` names the step that led to it, `title` and `text` explain that step, and the stage is
    `regular` if its jumps are bounded and consistent at every junction, so that it can be solved.
    """

    def __init__(self, request: Request, outcome: Outcome, position: int) -> None:
        attempt = outcome.attempt
        steps = attempt.deformation.steps
        self._request, self._outcome, self._attempt = request, outcome, attempt
        self._is_last = position == len(steps)
        self._step = attempt.step if self._is_last else steps[position]
        self._keys = [step.key for step in steps[: position + 1]]
        densities = dict(attempt.deformation.plan.conjugations)
        self._g = next((densities[key] for key in ("g", "balance") if key in self._keys), None)
        self.key: str = "truncation" if self._is_last else self._step.key
        self.regular: bool = self._step.regular
        self.title: str = notes.title(self.key)
        self.text: str = notes.text(
            self.key, outcome.region, "balance" in densities, len(request.frame.view.kappa) > 0
        )
        self.exponent_name: str = "Re θ" if self._g is None else "Re g"

    @cached_property
    def curves(self) -> tuple[Curve, ...]:
        """The contour, over the whole z-plane."""
        stationary = self._attempt.deformation.phase.stationary
        with one_thread():
            return curves(
                self._step, stationary, self._attempt if self._is_last else None, self._request.tol
            )

    @property
    def formulas(self) -> dict[str, str]:
        """The jump on each kind of curve, in LaTeX."""
        return notes.formulas(self._keys, {curve.label for curve in self.curves})

    def solve(self) -> Point:
        """a and b from this stage's own problem. It does not warn: see `Point.warning`."""
        if not self.regular:
            raise TodaError(
                f"the stage “{self.title}” is singular at a junction; a later stage mends that"
            )
        request, attempt, start = self._request, self._attempt, time.perf_counter()
        if not self._is_last:
            with one_thread():
                attempt = Attempt.at(
                    attempt.deformation, self._step, attempt.query, request.tol, request.choices
                )
        deformed = "lenses" in self._keys or "balance" in self._keys
        region = self._outcome.region if deformed else Region.UNDEFORMED
        return request.point(
            Outcome(attempt, self._outcome.frame, region), time.perf_counter() - start
        )

    def __repr__(self) -> str:
        return f"Stage({self.key!r}: {self.title})"

    def _exponent(self, z: ArrayLike) -> Real:
        points = np.asarray(z, dtype=complex)
        with np.errstate(all="ignore"), one_thread():
            depth = np.clip(-np.log(np.abs(points.ravel())), -40, 40)
            k = np.abs(np.angle(-points.ravel())) + 1j * np.abs(depth)
            value = self._attempt.deformation.phase.real_part(k)
            if self._g is not None:
                value += 2 * self._g.transform(k).real
        return (np.sign(depth) * value).reshape(points.shape)
