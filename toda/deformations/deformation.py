"""A plan carried out: its stages, each a Riemann–Hilbert problem equivalent to the first."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, compress, repeat

import numpy as np

from toda.arrays import Mask, Real
from toda.deformations import contours, poles
from toda.deformations.choices import Choices
from toda.deformations.contours import Lens
from toda.deformations.faults import Fault, find_fault
from toda.deformations.jumps import Jumps, Part
from toda.deformations.phase import Phase
from toda.deformations.plan import Circle, Plan, Planner
from toda.deformations.planners import painleve, soliton, transition
from toda.deformations.shape import Handles, Shape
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
    lenses: tuple[Lens, ...]
    jumps: Jumps
    problem: Problem
    regular: bool = True


class Deformation:
    """The deformation at (n, t). Only the last stage is built unless others are asked for."""

    def __init__(
        self, spectral: SpectralData, phase: Phase, plan: Plan, choices: Choices, width: float
    ) -> None:
        self.spectral, self.phase, self.plan, self.width = spectral, phase, plan, width
        self.angle = choices.lens_angle or plan.angle
        shape = choices.shape or Shape()
        self.circles = tuple(
            replace(circle, radius=circle.radius * (choices.radius or 1) * factor)
            for circle, factor in zip(plan.circles, chain(shape.radii, repeat(1.0)), strict=False)
        )
        self._strengths = poles.log_strengths(spectral, phase)
        self._final_strengths = self._conjugated(plan.density)

        def lens(factor: str, start: complex, handles: Handles) -> Lens:
            if handles:
                return Lens.through(factor, start, handles)
            opened = Lens.open(factor, start, math.radians(self.angle), width)
            return opened if choices.lens_width else self._deepened(opened)

        lenses = {}
        if plan.lower > 0:
            lenses["U"] = lens("U", complex(plan.lower), shape.ldu)
        if plan.upper < math.pi:
            lenses["P"] = lens("P", complex(plan.upper, plan.lift), shape.mp)
        self.flipped, self._heights = self._thread(lenses)
        if plan.lift:
            lenses["P"] = lens("P", 1j * self._heights[0], shape.mp)
        self.lenses = [
            lens if lens.by_hand else lens.ending_at(self._heights[lens.factor == "P"])
            for lens in lenses.values()
        ]

    @cached_property
    def fault(self) -> Fault | None:
        """Why these contours cannot be used, if so. No stage may be asked for then."""
        return find_fault(self.plan, self.lenses, self.circles, self.spectral.poles)

    @cached_property
    def final(self) -> StageProblem:
        return self._closed(self.circles)

    @cached_property
    def keys(self) -> tuple[str, ...]:
        """Those of the `stages`, which this does not build."""
        keys = ("circle", "poles", "q", *(key for key, _ in self._opened))
        return (*keys, "circles") if self.circles else keys

    @cached_property
    def stages(self) -> tuple[StageProblem, ...]:
        """Every stage up to the truncation, which is the solver's."""
        zero, none = Density.zero(), np.zeros_like(self.flipped)
        circle = [Part(Segment(0j, complex(math.pi)), "J")]
        stages = [
            self._stage(key, circle, [], zero, self._strengths, flipped, size)
            for key, flipped, size in zip(
                self.keys[:3], (none, none, self.flipped), (0, 1, 1), strict=True
            )
        ]
        for number, (key, density) in enumerate(self._opened, 1):
            stage = self._open(key, self.lenses, density, number < len(self._opened))
            regular = self.plan.lower == 0 if key == "lenses" else not self.circles
            stages.append(replace(stage, regular=regular))
        return (*stages, self.final) if self.circles else tuple(stages)

    @property
    def _opened(self) -> list[tuple[str, Density]]:
        """The stages that have lenses but no circles, each with its conjugation."""
        first = [("lenses", Density.zero())] if self.lenses else []
        return [*first, *self.plan.conjugations]

    def partway(self, position: int, fraction: float) -> StageProblem:
        """A problem on the way from the stage before `position`, at 0, to that stage, at 1."""
        before, after = self.stages[max(position - 1, 0)], self.stages[position]
        if after.key == "poles":
            grown = tuple(replace(p, radius=p.radius * fraction) for p in after.problem.poles)
            return replace(after, problem=replace(after.problem, poles=grown))
        if after.key in ("circle", "q"):  # a pole is on one side or the other
            return after if fraction >= 0.5 else before
        if after.key == "circles":
            return self._closed(self._enlarged(1 - fraction))
        if after.key == "lenses":
            lenses = [lens.lowered(max(fraction, 1e-9)) for lens in self.lenses]
            return self._open(after.key, lenses, Density.zero(), with_diagonal=True)
        density = before.jumps.density.times(1 - fraction).then(after.jumps.density.times(fraction))
        return self._open(after.key, self.lenses, density, with_diagonal=True)

    def _enlarged(self, fraction: float) -> tuple[Circle, ...]:
        """The circles, grown this far towards the largest that leave the contours sound."""
        for most in 12 * 0.8 ** np.arange(12):
            circles = tuple(replace(c, radius=c.radius * most) for c in self.circles)
            inside = all(circle.radius < 0.9 * self.width for circle in circles)
            if inside and not find_fault(self.plan, self.lenses, circles, self.spectral.poles):
                return tuple(replace(c, radius=c.radius * most**fraction) for c in self.circles)
        return self.circles

    def _open(self, key: str, lenses: list[Lens], h: Density, with_diagonal: bool) -> StageProblem:
        parts = contours.open_parts(self.plan, lenses, self.phase, with_diagonal)
        return self._stage(key, parts, lenses, h, self._conjugated(h), self.flipped)

    def _closed(self, circles: tuple[Circle, ...]) -> StageProblem:
        plan, lenses = self.plan, self.lenses
        if circles:
            parts = contours.closed_parts(plan, lenses, circles, plan.density, self.phase)
        else:
            parts = contours.open_parts(plan, lenses, self.phase, with_diagonal=False)
        return self._stage(
            "circles", parts, lenses, plan.density, self._final_strengths, self.flipped
        )

    def _stage(
        self,
        key: str,
        parts: list[Part],
        lenses: list[Lens],
        h: Density,
        strengths: Real,
        flipped: Mask,
        size: float = 1.0,
    ) -> StageProblem:
        """The poles under the lenses are left out, and `size` scales the others' circles."""
        spectral, kept = self.spectral, []
        outside = np.ones(len(flipped), dtype=bool)
        for lens in lenses if len(flipped) else ():
            outside &= ~lens.holds(spectral.poles)
        if outside.any():
            every = poles.make_poles(spectral, self.phase, strengths, flipped, size * self._radii)
            kept = list(compress(every, outside))
        jumps = Jumps(spectral, self.phase, tuple(parts), h, flipped)
        problem = Problem(
            tuple(part.piece for part in parts),
            jumps.excess,
            tuple(kept),
            symmetric=True,
            ripple=2 * max(abs(spectral.ahead.site), abs(spectral.behind.site)),
        )
        return StageProblem(key, tuple(parts), tuple(lenses), jumps, problem)

    def _deepened(self, lens: Lens) -> Lens:
        """R of wide data grows so fast that a lens must start shallow, and it would oscillate all
        along one that stayed so. Beyond the point where e^θ decays faster, the lens rises again.
        """
        depth, ahead, behind = self.spectral.growth[-1].tolist()
        shift = (-ahead if lens.factor == "P" else behind) / (2 * depth)
        if depth < 3 * self.width or abs(self.phase.n + shift) >= self.phase.t:
            return lens
        return lens.deepened(math.acos((self.phase.n + shift) / self.phase.t), depth, math.pi / 4)

    def _conjugated(self, density: Density) -> Real:
        if not len(self._strengths):
            return self._strengths
        return self._strengths + 2 * density.transform(self.spectral.poles).real

    def _thread(self, lenses: dict[str, Lens]) -> tuple[Mask, list[float]]:
        """The set for Q, and the heights at which lenses cross Re k = 0 and π, or else 0.

        A lens absorbs the poles under it: the LDU lens those in Q, and the MP lens the others.
        """
        mp, ldu = lenses.get("P"), lenses.get("U")
        start = mp.vertices[0].imag if mp else 0.0
        wanted = [ldu.height if ldu else start, mp.height if mp else 0.0]
        # A crossing that was placed by hand stays, and the poles under it must suit its lens.
        fixed = [ldu.by_hand if ldu else start != self.plan.lift, bool(mp and mp.by_hand)]
        spectral = self.spectral
        kappa, axis = spectral.poles.imag, (spectral.pole_signs > 0).astype(int)
        if not len(kappa):
            return np.zeros(0, dtype=bool), wanted
        in_q = (axis == 0) & ("U" in lenses)
        above = np.array(wanted)[axis]
        preference = np.where(
            kappa < np.where(fixed, 1, _ALWAYS_ABSORBED)[axis] * above,
            1e6,
            _PREFERENCE * (kappa < 1.2 * above),
        )
        biased = self._final_strengths + np.where(in_q, preference, -preference)
        flipped = poles.choose_flipped(spectral, biased)
        heights = [
            poles.crossing(kappa[axis == side], (flipped == in_q)[axis == side], height)
            if height and not fixed[side]
            else height
            for side, height in enumerate(wanted)
        ]
        return flipped, heights

    @cached_property
    def _radii(self) -> Real:
        centres = self.spectral.poles
        apart = np.abs(centres[:, None] - centres)
        np.fill_diagonal(apart, np.inf)
        room = np.minimum(apart.min(axis=1, initial=0.4), centres.imag)
        for lens in self.lenses:
            room = np.minimum(room, lens.distance(centres))
        return 0.4 * room


def deform(
    spectral: SpectralData, n: int, t: float, planner: Planner, choices: Choices
) -> Deformation:
    """A negative n is for the soliton ring alone. The result may have a `fault`."""
    phase = Phase(n, t)
    width = choices.lens_width or _width(
        spectral, phase, planner in (soliton, painleve, transition)
    )
    return Deformation(spectral, phase, planner(spectral, phase, width), choices, width)


def _width(spectral: SpectralData, phase: Phase, one_lens: bool) -> float:
    """As deep as the growth of R₊ (and of R₋ in an LDU lens), less the decay of e^θ, allows."""
    depths, ahead, behind = spectral.growth.T
    if phase.stationary:
        decay = phase.t * math.sin(phase.stationary) * depths**2
    else:
        decay = 2 * (phase.n - phase.t) * depths
    growth = ahead if one_lens else np.maximum(ahead, behind)
    allowed = np.logical_and.accumulate(growth - decay < _GROWTH)
    return float(depths[max(allowed.sum() - 1, 0)])
