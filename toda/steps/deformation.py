"""The problem at one (n, t): a disc at x, and lenses on either side of it.

The unknown is 2 × 2. Its rows are the sites n + 1 and n, and its columns a pair of solutions:

    outside      (φ e^S/W, ψ e^−S) N⁻¹,    S = G + s + ½ log y₊,
    in a lens    the same, with one of the two replaced by a solution that is regular there,
    in the disc  two solutions that are entire in λ.

Each jump is one pair in terms of another, and so depends on n and t only through S and N.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from toda.arrays import EPS, Complex, Index, Real
from toda.deformations import Choices, Shape
from toda.rh import Problem
from toda.scattering.bound_states import EXTENDED_EPS
from toda.steps import contours, frames, g_function
from toda.steps.bands import LocalSpectrum
from toda.steps.contours import Part, Path
from toda.steps.frames import inverse
from toda.steps.g_function import GFunction
from toda.steps.lenses import Lens, depth, from_edge, lenses
from toda.steps.model import Model
from toda.steps.spectrum import Spectrum
from toda.steps.szego import Szego
from toda.steps.weyl import LEFT, RIGHT, Solutions

_ANGLE = 35.0  # degrees; it suits a stationary point and a soft edge alike
_TILT = 2.0  # the change of G on the disc that the sites of a block may bring
_SAMPLES = np.array([0.02, 0.5, 0.98])
_NEAR_IDENTITY = 6.0
_LARGEST_EXPONENT = 200.0


class Fields(NamedTuple):
    """All that the jumps are made of, at some points.

    `entries` holds, by side, the one entry of the jump from a lens's pair to the outer pair.
    """

    solutions: Solutions
    exponent: Complex
    model: Complex
    entries: Complex

    def pair(self, site: int) -> Complex:
        """The pair at t = 0, inside the lens if there is one, at this site and the one before."""
        outer = self.solutions.pair(self.exponent, site)
        return outer - outer[..., ::-1] * self.entries[::-1].T[:, None]


class Scaling(NamedTuple):
    """The disc's solutions are `start` at t = 0, at `site` and the one before it. The problem is
    solved for P⁻¹ Z P, with P the `frame`. Cancellation costs `noise` units in the last place.
    """

    frame: Real
    start: Real
    site: int
    noise: float


@dataclass(frozen=True)
class Deformation:
    """For the link from `site` to the next, counted from the centre, and t ≥ 0.

    Any x gives an exact problem. `extended` evaluates its jumps in extended precision.
    """

    spectrum: Spectrum
    site: int
    t: float
    x: float
    choices: Choices = Choices()
    extended: bool = False
    with_disc: bool = True

    @cached_property
    def local(self) -> LocalSpectrum:
        return self.spectrum.local(self.x)

    @cached_property
    def span(self) -> float:
        return float(np.abs(self.spectrum.marks - self.x).max())

    @cached_property
    def scale(self) -> float:
        """The distance from x over which G changes by about 1."""
        link = self.site + 0.5 - self.spectrum.shift(self.x)
        return g_function.scale(self.local, self.t, link, self.spectrum.width / 6)

    @cached_property
    def lenses(self) -> list[Lens]:
        """Those of both sides. The `paths` are the ones beyond x."""
        known, x = self.spectrum, self.x
        found: list[Lens] = []
        for side, passed in (LEFT, x <= known.bands[LEFT, 0]), (RIGHT, x >= known.bands[RIGHT, 1]):
            size = 0.0 if passed else self.choices.lens_width or depth(known, side)
            at_edge = abs(x - known.bands[1 - side, 1 - side]) + self.scale < known.width / 300
            found += (from_edge if at_edge else lenses)(known, side, size)
        return found

    @cached_property
    def radius(self) -> float:
        """Of the disc. It is 0 if nothing is singular near x."""
        size = self.scale * (self.choices.radius or 1) * math.prod(self.shape.radii[:1])
        bands, marks = self.spectrum.bands - self.x, self.spectrum.marks - self.x
        near = np.abs(marks).min() < 0.75 * size or (bands.prod(axis=1) < 0).any()
        # With no band, s has a pole at x unless x lies in this very link's tear.
        low, high = self.spectrum.tear(self.site + 0.5) or (math.inf, math.inf)
        if not self.with_disc or not near and (self.local.count or low < self.x < high):
            return 0.0
        return contours.clear_radius(self.lenses, self.spectrum.marks, self.x, size)

    @property
    def shape(self) -> Shape:
        return self.choices.shape or Shape()

    @property
    def angle(self) -> float:
        return self.choices.lens_angle or _ANGLE

    @cached_property
    def paths(self) -> list[Path]:
        scale, angle = self.radius or self.scale, math.radians(self.angle)
        return contours.paths(self.lenses, self.x, self.radius, scale, angle, self.shape)

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        lenses = [part for path in self.paths for part in path.parts()]
        return (*lenses, *contours.arcs(self.paths, self.radius))

    @cached_property
    def szego(self) -> Szego:
        shift = None if self.local.count else self.site + 0.5  # G has no logarithm then
        heights = self.radius / 8 or 1e-16 * self.scale, self.radius or self.scale, 1e16 * self.span
        return Szego(self.spectrum.chain, self.local, heights, shift, self._kind)

    @cached_property
    def g(self) -> GFunction:
        time, link = np.longdouble(self.t) + self.szego.delay, self.site + 0.5 - self.szego.shift
        return GFunction(self.local, time, link, self.radius or self.scale, 4 * self.span)

    @cached_property
    def model(self) -> Model:
        return Model(self.g)

    @cached_property
    def problem(self) -> Problem:
        ripple = 2 * len(self.spectrum.chain.diagonal) / np.diff(self.spectrum.bands).min()
        pieces = tuple(part.piece for part in self.parts)
        return Problem(pieces, self._jumps, real=True, ripple=ripple, noise=self.scaling.noise)

    @cached_property
    def size(self) -> float:
        """The largest jump, roughly. The solve loses about its square."""
        jumps = self._assemble(*self._sampled, self.scaling)
        return float(np.nan_to_num(np.abs(jumps).max(initial=1), nan=np.inf))

    def reach(self, wish: int) -> int:
        """How many sites each way this x can serve, as they tilt G by Green's function."""
        if not self.local.count:
            return 0
        hull = self.spectrum.marks[[0, -1]] - self.x + 0.3j * self.spectrum.width
        feet = [(2 * path.lens.side - 1) * path.vertices[0].real for path in self.paths]
        g, _, green = self.g(np.array([*hull, 1j * self.scale, *feet * (not self.radius)])).real
        reach = _TILT / green[2]
        if not self.radius:  # until a lens comes into play
            reach = max(reach, ((np.abs(g[3:]) - 20) / green[3:]).min())
        return int(min(wish, reach, 250 / green[:2].max()))

    def fields(self, k: Complex, inside: list[tuple[Lens, np.ndarray]]) -> Fields:
        """`inside` says which of the points lie in each lens."""
        solutions = self.spectrum.chain.at(k.astype(self._kind), self.x)
        g, abel, _ = self.g(k, self._kind)
        exponent = self._exponent(k, g, solutions) + self._level
        entries: Complex = np.zeros((2, len(k)), dtype=self._kind)
        for lens, where in inside:
            factor, power = lens.entry(solutions)
            power = power + 2 * (exponent if lens.side else solutions.log_wronskian - exponent)
            entries[lens.side, where] = capped(power[where] + np.log(factor[where] + 1e-300))
        return Fields(solutions, exponent, self.model.pair(k, abel), entries)

    def _exponent(self, k: Complex, g: Complex, solutions: Solutions) -> Complex:
        return g + self.szego(k, solutions.log_opacity) + np.log(solutions.y[RIGHT]) / 2

    @cached_property
    def _level(self) -> float:
        """With no band to fix the constant in S, it is chosen to balance the two columns."""
        if self.local.count:
            return 0.0
        k = np.array([1j * (self.radius or self.scale)])
        solutions = self.spectrum.chain.at(k, self.x)
        pair = solutions.pair(np.zeros(1, dtype=complex), self._starts()[0])
        first, second = np.linalg.norm(pair[0], axis=0)
        return math.log(second / first) / 2 - self._exponent(k, self.g(k)[0], solutions)[0].real

    @property
    def _kind(self) -> type:
        return np.clongdouble if self.extended else np.complex128

    def _on_parts(self, k: Complex, index: Index) -> tuple[Fields, np.ndarray]:
        """The fields at points of these parts, and which of the points are on the disc."""
        inside = [
            (path.lens, where)
            for path in self.paths
            if (where := np.array([part.lens is path.lens for part in self.parts])[index]).any()
        ]
        arcs = np.array([part.label == "circle" for part in self.parts])
        return self.fields(k, inside), arcs[index]

    @cached_property
    def _sampled(self) -> tuple[Fields, np.ndarray]:
        k = [part.shape.at(np.append(_SAMPLES, part.piece.breaks)) for part in self.parts]
        return self._on_parts(np.concatenate(k), np.repeat(np.arange(len(k)), [*map(len, k)]))

    @cached_property
    def scaling(self) -> Scaling:
        """The disc's pair starts from the centre, unless a site nearby does better."""
        fields, on_disc = self._sampled
        chain = self.spectrum.chain
        if not self.radius:
            sizes = np.abs(fields.entries).T[:, None] + 1
            frame = frames.spread((fields.model * sizes)[sizes.max(axis=(1, 2)).argmax()][None])
            return self._scaling(frame, np.eye(2), chain.centre)
        best, least = None, np.inf
        for site in self._starts():
            start, frame = frames.matched(fields.pair(site)[on_disc], fields.model[on_disc])
            scaling = self._scaling(frame, start, site)
            size = np.abs(self._assemble(fields, on_disc, scaling)[on_disc]).max()
            if best is None or size < least:
                best, least = scaling, size
            if least < _NEAR_IDENTITY:
                break
        assert best is not None
        return best

    def _starts(self) -> list[int]:
        chain = self.spectrum.chain
        sites = chain.centre + np.array([0, 1, -1, 2, -2, 3, -3, 4, -4])
        return sites[(sites > 0) & (sites < len(chain.diagonal))].tolist()

    def _scaling(self, frame: Real, start: Real, site: int) -> Scaling:
        fields, on_disc = self._sampled
        undone = np.abs(inverse(inverse(frame) @ fields.model))
        lost = np.abs(inverse(frame)) @ np.abs(fields.model) @ undone
        if self.radius:
            lost += np.abs(inverse(start)) @ np.abs(fields.pair(site)) @ undone
        where = on_disc if self.radius else np.abs(fields.entries).max(axis=0) > 1e-3
        unit = EXTENDED_EPS / EPS if self.extended else 1
        return Scaling(frame, start, site, max(1.0, unit * float(lost[where].max(initial=0))))

    def _jumps(self, k: Complex, index: Index) -> Complex:
        return self._assemble(*self._on_parts(k, index), self.scaling)

    @staticmethod
    def _assemble(fields: Fields, on_disc: np.ndarray, scaling: Scaling) -> Complex:
        model = inverse(scaling.frame) @ fields.model
        undone = inverse(model)
        jumps = np.eye(2) + (model[..., ::-1] * fields.entries[::-1].T[:, None]) @ undone
        if on_disc.any():
            pair = fields.pair(scaling.site)[on_disc]
            jumps[on_disc] = inverse(scaling.start) @ pair @ undone[on_disc]
        return jumps.astype(complex)


def capped(exponent: np.ndarray) -> np.ndarray:
    """e^exponent, but no overflow: a jump that large is lost anyway, and the estimate says so."""
    return np.exp(exponent - (exponent.real - _LARGEST_EXPONENT).clip(0))


class WholeDisc(Deformation):
    """Early on, one disc can hold the whole spectrum. It needs no lens, no g and no model."""

    @classmethod
    def of(cls, spectrum: Spectrum, site: int, t: float, choices: Choices) -> "WholeDisc | None":
        """None unless the site is among the data's, and e^(tk) stays moderate on the disc."""
        low, high = spectrum.marks[[0, -1]]
        within = 0 <= spectrum.chain.centre + site < len(spectrum.chain.diagonal) - 1
        early = t * (high - low) < 8
        return cls(spectrum, site, t, (low + high) / 2, choices) if within and early else None

    @cached_property
    def local(self) -> LocalSpectrum:
        return LocalSpectrum(self.x, np.zeros(0, dtype=np.longdouble))

    @cached_property
    def radius(self) -> float:
        return self.span * (1 + 1 / (1 + 2 * self.t * self.span))

    def _exponent(self, k: Complex, g: Complex, solutions: Solutions) -> Complex:
        return solutions.logs[RIGHT, self._starts()[0] - 1] - self.t * k

    def _starts(self) -> list[int]:
        return [self.spectrum.chain.centre + self.site + 1]
