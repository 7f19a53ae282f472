"""A plan carried out: the list of stages, each a Riemann–Hilbert problem equivalent to the
first.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from toda.arrays import Index, Mask, Real
from toda.deformations import contours, poles
from toda.deformations.choices import Choices
from toda.deformations.contours import Lens
from toda.deformations.jumps import Jumps, Part
from toda.deformations.phase import Phase
from toda.deformations.plan import Plan, Planner
from toda.deformations.planners import painleve, soliton, transition
from toda.rh import Problem, Segment
from toda.rh.scalar import Density
from toda.scattering import SpectralData

_ALWAYS_ABSORBED = 0.3  # of the lens's height: so low a pole changes the lens little, in Q or not
_GROWTH = 3.0  # the largest log |J| that a lens accepts
_PREFERENCE = 1.5  # in log c, for the state in which a higher pole would be absorbed


@dataclass(frozen=True)
class StageProblem:
    """One stage. It is `regular` if its jumps are bounded and consistent at every junction."""

    key: str
    parts: tuple[Part, ...]
    problem: Problem
    regular: bool


class Deformation:
    """The deformation of the problem at (n, t). Only the last stage is built unless others are
    asked for.
    """

    def __init__(
        self, spectral: SpectralData, phase: Phase, plan: Plan, choices: Choices, width: float
    ) -> None:
        self.spectral, self.phase, self.plan, self.width = spectral, phase, plan, width
        self.angle = choices.lens_angle or plan.angle
        self.circles = tuple(
            replace(c, radius=c.radius * (choices.radius or 1)) for c in plan.circles
        )
        contours.check_circles(plan, self.circles)
        self._strengths = poles.log_strengths(spectral, phase)
        self._final_strengths = self._conjugated(plan.density)

        lenses = {}
        if plan.lower > 0:
            lenses["U"] = Lens.open("U", complex(plan.lower), math.radians(self.angle), width)
        if plan.upper < math.pi:
            lenses["P"] = Lens.open(
                "P", complex(plan.upper, plan.lift), math.radians(self.angle), width
            )
        self.flipped, self._heights = self._thread(lenses)
        if plan.lift:
            lenses["P"] = Lens.open("P", 1j * self._heights[0], math.radians(self.angle), width)
        self.lenses = [
            lens.ending_at(self._heights[lens.factor == "P"]) for lens in lenses.values()
        ]
        contours.check_lenses(self.lenses)

    @cached_property
    def final(self) -> StageProblem:
        plan, scale = self.plan, self.phase.scale
        if self.circles:
            parts = contours.closed_parts(plan, self.lenses, self.circles, plan.density, scale)
        else:
            parts = contours.open_parts(plan, self.lenses, scale, with_diagonal=False)
        return self._stage(
            "circles", parts, plan.density, self._final_strengths, self.flipped, self._outside
        )

    @cached_property
    def stages(self) -> tuple[StageProblem, ...]:
        """Every stage up to the truncation, which is the solver's."""
        plan, scale, zero = self.plan, self.phase.scale, Density.zero()
        everywhere = np.arange(len(self.flipped))
        circle, none = [Part(Segment(0j, complex(math.pi)), "J")], np.zeros_like(self.flipped)
        stages = [
            self._stage("circle", circle, zero, self._strengths, none, everywhere),
            self._stage("poles", circle, zero, self._strengths, none, everywhere),
            self._stage("q", circle, zero, self._strengths, self.flipped, everywhere),
        ]
        later = [("lenses", zero)] * bool(self.lenses) + list(plan.conjugations)
        for number, (key, density) in enumerate(later, 1):
            parts = contours.open_parts(plan, self.lenses, scale, with_diagonal=number < len(later))
            stage = self._stage(
                key, parts, density, self._conjugated(density), self.flipped, self._outside
            )
            stages.append(
                replace(stage, regular=plan.lower == 0 if key == "lenses" else not self.circles)
            )
        return (*stages, self.final) if self.circles else tuple(stages)

    def _stage(
        self, key: str, parts: list[Part], h: Density, strengths: Real, flipped: Mask, which: Index
    ) -> StageProblem:
        radii = self._radii * (key != "circle")
        every = (
            poles.make_poles(self.spectral, self.phase, strengths, flipped, radii)
            if len(which)
            else []
        )
        problem = Problem(
            tuple(part.piece for part in parts),
            Jumps(self.spectral, self.phase, tuple(parts), h, flipped),
            tuple(every[j] for j in which),
            symmetric=True,
            ripple=2 * max(abs(self.spectral.ahead.site), abs(self.spectral.behind.site)),
        )
        return StageProblem(key, tuple(parts), problem, regular=True)

    def _conjugated(self, density: Density) -> Real:
        if not len(self._strengths):
            return self._strengths
        return self._strengths + 2 * density.transform(self.spectral.poles).real

    def _thread(self, lenses: dict[str, Lens]) -> tuple[Mask, list[float]]:
        """The set for Q, and the heights at which lenses cross the axes Re k = 0 and π (0 if
        none does).

        A lens absorbs the poles under it: the LDU lens those in Q, and the MP lens the others.
        """
        wanted = [
            lenses["U"].height if "U" in lenses else self.plan.lift,
            lenses["P"].height if "P" in lenses else 0.0,
        ]
        spectral = self.spectral
        kappa, axis = spectral.poles.imag, (spectral.pole_signs > 0).astype(int)
        if not len(kappa):
            return np.zeros(0, dtype=bool), wanted
        in_q = (axis == 0) & ("U" in lenses)
        above = np.array(wanted)[axis]
        preference = np.where(
            kappa < _ALWAYS_ABSORBED * above, 1e6, _PREFERENCE * (kappa < 1.2 * above)
        )
        biased = self._final_strengths + np.where(in_q, preference, -preference)
        flipped = poles.choose_flipped(spectral, biased)
        heights = [
            poles.crossing(kappa[axis == side], (flipped == in_q)[axis == side], height)
            if height
            else 0.0
            for side, height in enumerate(wanted)
        ]
        return flipped, heights

    @cached_property
    def _clearance(self) -> Real:
        """How far above its lens each pole lies; negative if it is absorbed."""
        return self.spectral.poles.imag - np.where(
            self.spectral.pole_signs > 0, self._heights[1], self._heights[0]
        )

    @property
    def _outside(self) -> Index:
        return np.flatnonzero(self._clearance > 0)

    @cached_property
    def _radii(self) -> Real:
        centres = self.spectral.poles
        apart = np.abs(centres[:, None] - centres)
        np.fill_diagonal(apart, np.inf)
        room = np.minimum(
            apart.min(axis=1, initial=0.4), np.minimum(centres.imag, np.abs(self._clearance))
        )
        return 0.4 * room


def deform(
    spectral: SpectralData, n: int, t: float, planner: Planner, choices: Choices
) -> Deformation:
    """A negative n is for the soliton ring alone."""
    phase = Phase(n, t)
    width = choices.lens_width or _width(
        spectral, phase, planner in (soliton, painleve, transition)
    )
    return Deformation(spectral, phase, planner(spectral, phase, width), choices, width)


def _width(spectral: SpectralData, phase: Phase, one_lens: bool) -> float:
    """As deep as the growth of R₊ allows, and of R₋ in an LDU lens, less the decay of e^θ along
    a lens.
    """
    depths, ahead, behind = spectral.growth.T
    if phase.stationary:
        decay = phase.t * math.sin(phase.stationary) * depths**2
    else:
        decay = 2 * (phase.n - phase.t) * depths
    growth = ahead if one_lens else np.maximum(ahead, behind)
    allowed = np.logical_and.accumulate(growth - decay < _GROWTH)
    return float(depths[max(allowed.sum() - 1, 0)])
