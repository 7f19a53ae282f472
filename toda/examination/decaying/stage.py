"""One stage of the deformation for data that has one background."""

import time
from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from toda import checks
from toda.arrays import Complex, Real
from toda.deformations import StageProblem
from toda.deformations.regions import Region
from toda.errors import TodaError
from toda.examination.curves import Curve, Solved, curves, z_images
from toda.examination.decaying import notes
from toda.examination.decaying.plane import Plane
from toda.examination.decaying.unknown import Unknown
from toda.examination.stage import Stage
from toda.inverse.methods.contours.attempt import Attempt
from toda.inverse.methods.contours.site import Site
from toda.inverse.points import Call
from toda.inverse.results import Point
from toda.parallel.blas import one_thread


class DecayingStage(Stage):
    def __init__(
        self,
        call: Call,
        site: Site,
        attempt: Attempt,
        position: int,
        plane: Plane,
        unknown: Unknown,
    ) -> None:
        keys = attempt.deformation.keys
        self._call, self._site, self._attempt, self._plane = call, site, attempt, plane
        self._position, self._unknown = position, unknown
        self._is_last = position == len(keys)
        self._keys = list(keys[: position + 1])
        densities = dict(attempt.deformation.plan.conjugations)
        self._g = next((densities[key] for key in ("g", "balance") if key in self._keys), None)
        self._is_frame = False
        key = "truncation" if self._is_last else keys[position]
        has_solitons = len(site.frame.spectral.kappa) > 0
        text = notes.text(key, attempt.region, "balance" in densities, has_solitons, plane)
        super().__init__(key, notes.title(key), text, "Re θ" if self._g is None else "Re g")

    @cached_property
    def _stage(self) -> StageProblem:
        """Built when first needed: most examinations are drawn only at their last stage."""
        if self._is_last:
            return self._attempt.stage
        with np.errstate(all="ignore"), one_thread():
            return self._attempt.deformation.stages[self._position]

    @property
    def regular(self) -> bool:
        return not self._is_frame and self._stage.regular

    @cached_property
    def curves(self) -> tuple[Curve, ...]:
        stationary = self._attempt.deformation.phase.stationary
        attempt, tol = self._attempt, self._site.tol
        solved = Solved(attempt.solution, attempt.threshold, tol, bool(attempt.error[0] > tol))
        with one_thread():
            found = curves(self._stage, z_images, stationary, solved if self._is_last else None)
        return found if self._plane.turn > 0 else tuple(curve._turned() for curve in found)

    @property
    def formulas(self) -> dict[str, str]:
        return notes.formulas(self._keys, {curve.label for curve in self.curves}, self._plane)

    def m(self, z: ArrayLike) -> Complex:
        return self._unknown.at(self._plane.turn * checks.points(z), self._stage)

    def partway(self, fraction: float) -> Stage:
        fraction = checks.between(fraction, "fraction", 0, 1)
        if fraction == 1 or self._is_last:
            return self
        frame = copy(self)
        vars(frame).pop("curves", None)
        with np.errstate(all="ignore"), one_thread():
            frame._stage = self._attempt.deformation.partway(self._position, fraction)
        if self.key in ("g", "balance"):
            frame._g = frame._stage.jumps.density
        frame._is_frame = True
        return frame

    def solve(self) -> Point:
        if not self.regular:
            raise TodaError(
                f"the stage “{self.title}” is singular at a junction; a later stage mends that"
            )
        site, attempt, start = self._site, self._attempt, time.perf_counter()
        deformed = "lenses" in self._keys or "balance" in self._keys
        region = attempt.region if deformed else Region.UNDEFORMED
        if not self._is_last:
            with one_thread():
                attempt = Attempt.at(
                    attempt.frame,
                    region,
                    attempt.deformation,
                    self._stage,
                    attempt.query,
                    site.tol,
                    site.choices,
                )
        return self._call.point(site.answer(replace(attempt, region=region)), start)

    def _exponent(self, z: ArrayLike) -> Real:
        points, phase = np.asarray(z, dtype=complex), self._attempt.deformation.phase
        with np.errstate(all="ignore"):
            x = self._plane.turn * points.real
            square = np.clip(x * x + points.imag**2, 1e-35, 1e35)
            value = phase.t * x * ((square - 1) / square) + phase.n * np.log(square)
            if self._g is not None:
                depth = -np.log(square) / 2
                k = np.abs(np.arctan2(points.imag, -x)) + 1j * np.abs(depth)
                with one_thread():
                    value += 2 * np.sign(depth) * self._g.transform(k.ravel()).real.reshape(k.shape)
        return np.asarray(-value if self._plane.left else value)
