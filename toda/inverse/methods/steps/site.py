"""One point of a step on contours, with the choices that a caller may make."""

from dataclasses import dataclass

import numpy as np

from toda.deformations import Choices, Shape
from toda.errors import TodaError
from toda.inverse.methods.method import CAUSES, Answer, Note
from toda.inverse.methods.steps.attempt import LARGE, Value
from toda.inverse.methods.steps.motion import motion_at
from toda.inverse.methods.steps.strategy import Values, best_values
from toda.inverse.motion import Motion
from toda.lattice import Lattice
from toda.parallel.blas import one_thread
from toda.steps import contours
from toda.steps.spectrum import Spectrum, spectrum


@dataclass(frozen=True)
class StepSite:
    """n is counted from the centre, and t ≥ 0: `spectrum` is reversed in time if need be."""

    spectrum: Spectrum
    n: int
    t: float
    tol: float
    choices: Choices

    @classmethod
    def of(cls, data: Lattice, n: int, t: float, tol: float, choices: Choices) -> "StepSite":
        if choices.region is not None or choices.constants is not None:
            raise TodaError(
                "the paper's regions and their constants do not apply to a step: it has zones, "
                "which its bands fix, and one deformation serves them all"
            )
        if (choices.lens_angle or 0) >= 90:
            raise TodaError("the lenses of a step cross each other unless lens_angle is below 90")
        if fault := contours.fault(choices.shape or Shape()):
            raise TodaError(fault.reason)
        known = spectrum(data, t < 0)
        if (
            choices.x is not None
            and np.abs(known.sign * choices.x - known.marks).min() > 1e3 * known.width
        ):
            raise TodaError(f"x = {choices.x:g} is too far from the spectrum")
        return cls(known, n - known.centre, abs(t), tol, choices)

    def attempt(self, whole: bool = True) -> Values:
        """Without `whole`, no single disc stands in for the deformation early on."""
        with one_thread():
            return best_values(self.spectrum, self.n, self.t, self.tol, self.choices, whole=whole)

    def answer(self, values: Values) -> Answer:
        worse = values.worse
        solutions = {id(x.attempt): x.attempt.solution for x in values}.values()
        note = Note(
            self._cause(worse),
            sum(solution.nodes for solution in solutions),
            sum(2 * len(np.unique(solution.mesh.piece)) for solution in solutions),
        )
        with one_thread():
            a, motion = motion_at(values, self.n, self.tol)
        b = self.spectrum.sign * values.b.value + 0.0
        rows = np.array([a, b, worse.error, *motion])[:, None]
        return Answer(rows[0], rows[1], rows[2], Motion(*rows[3:]), worse.unavoidable, note)

    def _cause(self, value: Value) -> str:
        """Of this value's error: an x that was placed badly, or else the largest part."""
        largest = max(value.budget, key=value.budget.__getitem__)
        if self.choices.x is None or largest == "phase" or value.attempt.deformation.size < LARGE:
            return CAUSES[largest]
        automatic = self.spectrum.sign * self.spectrum.x_of(self.n + 0.5, self.t)
        return f"a jump grows with x at {self.choices.x:g}, and the automatic x is {automatic:.4g}"
