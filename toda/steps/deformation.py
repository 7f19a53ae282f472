"""The problem at one (n, t): a disc at x, and lenses on either side of it.

The unknown is 2 × 2. Its rows are the sites n + 1 and n, and its columns a pair of solutions:

    outside      (φ e^S/W, ψ e^−S) N⁻¹,    S = G + s + ½ log y₊,
    in a lens    the same, with one of the two replaced by a solution that is regular there,
    in the disc  two solutions that are entire in λ.

Each jump is one pair in terms of another, and so depends on n and t only through S and N.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from toda.arrays import EPS, Complex, Index, Mask, Real
from toda.deformations import Choices, Shape
from toda.rh import Problem
from toda.scattering.bound_states import EXTENDED_EPS
from toda.steps import contours, frames, g_function
from toda.steps.bands import LocalSpectrum
from toda.steps.bound_states import BoundStates
from toda.steps.contours import Part, Path
from toda.steps.exponent import Exponent
from toda.steps.fitting import Fitter
from toda.steps.frames import inverse
from toda.steps.g_function import GFunction
from toda.steps.lenses import Lens, depth, lenses, vanishing_at_edge
from toda.steps.model import Model
from toda.steps.poles import Loop, Poles
from toda.steps.spectrum import Spectrum
from toda.steps.szego import Szego, Wall
from toda.steps.weyl import LEFT, RIGHT, Solutions

_ANGLE = 35.0  # degrees; it suits a stationary point and a soft edge alike
_TILT = 2.0  # the change of G on the disc that the sites of a block may bring
_SAMPLES = np.array([0.02, 0.5, 0.98])
_NEAR_IDENTITY = 6.0
_NEIGHBOURS = np.array([0, 1, -1, 2, -2, 3, -3, 4, -4])
_RIM: Complex = np.exp(1j * np.pi * np.array([0.2, 0.5, 0.8]))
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

    Any x gives an exact problem. This one is the turning point of the site `offset` places back.
    `extended` evaluates its jumps in extended precision.
    """

    spectrum: Spectrum
    site: int
    t: float
    x: float
    choices: Choices = Choices()
    extended: bool = False
    with_disc: bool = True
    offset: float = 0.0

    @cached_property
    def local(self) -> LocalSpectrum:
        return self.spectrum.local(self.x)

    @cached_property
    def span(self) -> float:
        return float(np.abs(self.spectrum.marks - self.x).max())

    @cached_property
    def scale(self) -> float:
        """The distance from x over which G changes by about 1."""
        link = self.site + 0.5 - self.offset - self.spectrum.shift(self.x)
        return g_function.scale(self.local, self.t, link, self.spectrum.width / 6)

    @cached_property
    def _fixed_lenses(self) -> list[Lens]:
        """Those of both sides, before they are fitted. Only their parts beyond x are used."""
        known, x = self.spectrum, self.x
        found: list[Lens] = []
        for side, passed in (LEFT, x <= known.bands[LEFT, 0]), (RIGHT, x >= known.bands[RIGHT, 1]):
            size = 0.0 if passed else self.choices.lens_width or depth(known, side)
            found += map(self._at_edge, lenses(known, side, size))
        return found

    def _at_edge(self, lens: Lens) -> Lens:
        edge = self.spectrum.bands[1 - lens.side, 1 - lens.side]
        is_close = abs(self.x - edge) + self.scale < self.spectrum.width / 300
        return vanishing_at_edge(self.spectrum, lens) if is_close else lens

    @cached_property
    def _absorbed(self) -> Mask:
        """By side, the eigenvalues that lie in the lens of its own band, and so need no loop."""
        values = self.spectrum.eigenvalues
        absorbed = np.zeros((2, len(values)), dtype=bool)
        for lens in self._fixed_lenses:
            if lens.site is None:
                absorbed[lens.side] = (lens.low <= values) & (values <= lens.high)
        return absorbed

    @cached_property
    def radius(self) -> float:
        """Of the disc. It is 0 if nothing near x needs hiding."""
        size = self.scale * (self.choices.radius or 1) * math.prod(self.shape.radii[:1])
        bands, poles = self.spectrum.bands - self.x, self.spectrum.eigenvalues - self.x
        if self.local.count:  # a pole with a loop of its own needs no disc, unless x is on it
            poles = poles[self._absorbed.any(axis=0) | (np.abs(poles) < 1e-4 * size)]
        near = np.abs(np.append(bands, poles)).min() < 0.75 * size or (bands.prod(axis=1) < 0).any()
        # With no band, s has a pole at x unless x lies in this very link's tear.
        low, high = self.spectrum.tear(self.site + 0.5) or (math.inf, math.inf)
        if not self.with_disc or not near and (self.local.count or low < self.x < high):
            return 0.0
        return contours.clear_radius(self._fixed_lenses, self.spectrum.marks, self.x, size)

    @property
    def _reach_of_x(self) -> float:
        """The size of the neighbourhood of x: the disc, if there is one."""
        return self.radius or self.scale

    @property
    def shape(self) -> Shape:
        return self.choices.shape or Shape()

    @property
    def angle(self) -> float:
        return self.choices.lens_angle or _ANGLE

    @property
    def is_fitted(self) -> bool:
        """Whether the data is so wide that its lenses are fitted to x."""
        return any(map(self._needs_fitting, self._fixed_lenses))

    def _needs_fitting(self, lens: Lens) -> bool:
        far = lens.high - self.x if lens.side == RIGHT else self.x - lens.low
        return lens.needs_fitting and far > self.radius

    @cached_property
    def _resited(self) -> tuple[list[Lens], list[BoundStates]]:
        """The lenses with the best sites for this x, and the poles which that leaves in them."""
        fitter = Fitter(self.spectrum, self.unflipped, self.x, self._reach_of_x)
        found, states = list(self._fixed_lenses), []
        for i, lens in enumerate(found):
            if (
                lens.site is not None
                and self._needs_fitting(lens)
                and (new := fitter.resited(lens))
            ):
                found[i] = self._at_edge(new[0])
                states.append(new[1])
        return found, states

    @cached_property
    def poles(self) -> Poles:
        known, (_, resonances) = self.spectrum, self._resited
        absorbed = np.where(known.eigenvalues > self.x, self._absorbed[RIGHT], self._absorbed[LEFT])
        states = [(one, np.ones(len(one.values), dtype=bool)) for one in resonances]
        states.append((known.states, ~absorbed))
        return Poles.of(self.unflipped, states, self.radius, self._kind)

    @cached_property
    def lens_paths(self) -> list[Path]:
        fitter = Fitter(self.spectrum, self.exponent, self.x, self._reach_of_x)
        lenses, angle = list(self._resited[0]), math.radians(self.angle)
        for i, lens in enumerate(lenses):
            if lens.site is None and self._needs_fitting(lens) and not self.choices.lens_width:
                lenses[i] = fitter.raised(lens)
        return contours.paths(lenses, self.x, self.radius, self._reach_of_x, angle, self.shape)

    @cached_property
    def paths(self) -> list[Path]:
        """The lenses, and then the poles' loops."""
        loops = self.poles.loops(self.lens_paths, self.radius, self.spectrum.width)
        return self.lens_paths + loops

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        lenses = [part for path in self.paths for part in path.parts()]
        return (*lenses, *contours.arcs(self.lens_paths, self.radius))

    @cached_property
    def is_loop(self) -> Mask:
        """Which of the parts go round a pole."""
        return np.array([isinstance(part.lens, Loop) for part in self.parts], dtype=bool)

    @cached_property
    def unflipped(self) -> Exponent:
        """S as it is before any pole is flipped."""
        chain, near, link = self.spectrum.chain, self._reach_of_x, self.site + 0.5
        foot = self.radius / 8 or 1e-16 * self.scale
        wall = Wall.of(chain, self.x, (foot, near, 1e16 * self.span), self._kind)
        # With no band, G has no logarithm to make up for that of s.
        szego = Szego(chain, self.local, wall, None if self.local.count else link)
        exponent = Exponent(szego, self.t, link, (near, 4 * self.span))
        return exponent if self.local.count else replace(exponent, level=self._level(exponent))

    def _level(self, exponent: Callable[[Complex, Complex, Solutions], Complex]) -> float:
        """With no band to fix the constant in S, it is chosen to balance the two columns."""
        k, site = np.array([1j * self._reach_of_x], dtype=complex), self._home
        solutions = self.spectrum.chain.at(k, self.x, [site - 1, site])
        log_psi = solutions.logs[RIGHT, solutions.row(site)]
        first, second = np.linalg.norm(solutions.pair(log_psi, site)[0], axis=0)
        return (
            math.log(second / first) / 2
            + (log_psi - exponent(k, np.multiply(-self.t, k), solutions))[0].real
        )

    @property
    def exponent(self) -> Exponent:
        return self.poles.exponent

    @property
    def g(self) -> GFunction:
        return self.exponent.g

    @cached_property
    def model(self) -> Model:
        return Model(self.g)

    @cached_property
    def problem(self) -> Problem:
        ripple = 2 * len(self.spectrum.chain) / np.diff(self.spectrum.bands).min()
        pieces = tuple(part.piece for part in self.parts)
        return Problem(pieces, self._jumps, real=True, ripple=ripple, noise=self.noise)

    @property
    def noise(self) -> float:
        """The rounding error of the jumps, in units in the last place.

        It comes from cancellation in the frames, from a long sweep, or from a pole's residue.
        """
        unit = EXTENDED_EPS / EPS if self.extended else 1
        loops = [path.lens for path in self.paths if isinstance(path.lens, Loop)]
        residues = [loop.noise * math.exp(min(loop.log_residue.real, 0)) for loop in loops]
        return max(self.scaling.noise, unit * len(self.spectrum.chain) / 4, *residues)

    @cached_property
    def size(self) -> float:
        """The largest jump, roughly. The solve loses about its square."""
        jumps = self._assemble(*self._sampled, self.scaling)
        return float(np.nan_to_num(np.abs(jumps).max(initial=1), nan=np.inf))

    @property
    def misplacement(self) -> float:
        """By how many sites the `offset` should grow, to bring the lenses' jumps down to size.

        Each site tilts G by Green's function, which raises one side's jump and lowers the other's.
        """
        bands = self.spectrum.bands - self.x
        touched = np.flatnonzero((bands[:, 0] < self.radius) & (bands[:, 1] > -self.radius))
        if len(touched) == 1:  # all is reflected, so that side's jump should be about 1 on the rim
            side, k = int(touched[0]), np.array([1j * self.radius])
            solutions, (g, _, green) = self.spectrum.chain.at(k, self.x, across=True), self.g(k)
            low, high = self.spectrum.bands[side]
            lens = Lens(side, low, high, k)
            size = lens.log_jump(solutions, self.exponent(k, g, solutions))[0].real + 1
            step = size / (2 * green[0].real) if abs(size) > 1 else 0
            return float(step if side == RIGHT else -step)
        k, index = self._samples
        on_lens = ~self.is_loop[index]
        green = self.g(np.append(k[on_lens], 1j * self._reach_of_x))[2].real
        sizes = np.log(np.abs(self._sampled[0].entries[:, on_lens]) + 1e-300).astype(float)
        tilts = 2 * np.maximum(green[:-1], green[-1] / 2)
        left, right = np.nan_to_num((sizes - 1) / tilts).max(axis=1, initial=0)
        return float((right - left) / (2 if left and right else 1))

    def reach(self, wish: int) -> int:
        """How many sites each way this x can serve, as they tilt G by Green's function."""
        if not self.local.count:
            return 0
        hull = self.spectrum.marks[[0, -1]] - self.x + 0.3j * self.spectrum.width
        g, _, green = self.g(np.array([*hull, 1j * self.scale])).real
        reach = _TILT / green[2]
        if not self.radius:  # until a lens comes into play
            feet = [(2 * path.lens.side - 1) * path.vertices[0].real for path in self.lens_paths]
            g, _, at_feet = self.g(np.array(feet, dtype=complex)).real
            reach = max(reach, ((np.abs(g) - 20) / at_feet).min(initial=np.inf))
        outside = np.abs(self.poles.places) > self.radius
        if outside.any():  # or until a pole does
            room = np.maximum(-self.poles.log_residues.real[outside] / 2 - 20, _TILT)
            reach = min(
                reach, (room / self.g(self.poles.places[outside].astype(complex))[2].real).min()
            )
        return int(min(wish, reach, 250 / green[:2].max()))

    def solutions(self, k: Complex, sites: Sequence[int] = (), across: bool = False) -> Solutions:
        """At these sites, and at any from which the disc's pair may start."""
        sites = [*sites, *self._starts, min(self._starts) - 1]
        return self.spectrum.chain.at(k.astype(self._kind), self.x, sites, across)

    def fields(
        self, k: Complex, inside: list[tuple[Lens, Mask]], sites: Sequence[int] = ()
    ) -> Fields:
        """`inside` says which of the points lie in each lens."""
        sites = [*sites, *(lens.site for lens, _ in inside if lens.site is not None)]
        across = any(lens.site is None and not isinstance(lens, Loop) for lens, _ in inside)
        solutions = self.solutions(k, sites, across)
        g, abel, _ = self.g(k, self._kind)
        exponent = self.exponent_at(k, g, solutions)
        entries: Complex = np.zeros((2, len(k)), dtype=self._kind)
        for lens, where in inside:
            if isinstance(lens, Loop):
                entries[lens.side, where] += capped(lens.log_residue) / (k[where] - lens.place)
            else:
                entries[lens.side, where] += capped(lens.log_jump(solutions, exponent)[where])
        return Fields(solutions, exponent, self.model.pair(k, abel), entries)

    def exponent_at(self, k: Complex, g: Complex, solutions: Solutions) -> Complex:
        return self.exponent(k, g, solutions)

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
    def _samples(self) -> tuple[Complex, Index]:
        """A few points of each part, and the part of each."""
        k = [part.shape.at(np.append(_SAMPLES, part.piece.breaks)) for part in self.parts]
        return np.concatenate([*k, []]), np.repeat(np.arange(len(k)), [*map(len, k)])

    @cached_property
    def _sampled(self) -> tuple[Fields, Mask]:
        return self._on_parts(*self._samples)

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
        for site in self._starts:
            start, frame = frames.matched(fields.pair(site)[on_disc], fields.model[on_disc])
            scaling = self._scaling(frame, start, site)
            size = np.abs(self._assemble(fields, on_disc, scaling)[on_disc]).max()
            if best is None or size < least:
                best, least = scaling, size
            if least < _NEAR_IDENTITY:
                break
        assert best is not None
        return best

    @property
    def _home(self) -> int:
        return self.spectrum.chain.centre

    @cached_property
    def _starts(self) -> list[int]:
        """The sites from which the disc's pair may start, the likeliest first.

        They are near the centre, unless the two columns are far better balanced elsewhere. That is
        where the waves at x come from, such as the place at which a wide step turns them back.
        """
        chain, site = self.spectrum.chain, self._home
        if self.radius and len(chain) > 2 * len(_NEIGHBOURS):
            k = _RIM * self.radius
            solutions = chain.at(k, self.x, np.arange(len(chain)))
            second = (solutions.logs[RIGHT] - self.exponent_at(k, self.g(k)[0], solutions)).real
            first = np.log(np.abs(solutions.green)) - second
            by_site = np.maximum(first, second).max(axis=1)
            sizes = np.append(np.inf, np.maximum(by_site[1:], by_site[:-1]))
            good = np.flatnonzero(sizes <= sizes.min() + 0.5)
            if len(good) and sizes[site] > sizes.min() + 1:
                site = good[np.abs(good - site).argmin()]
        sites = site + _NEIGHBOURS
        return sites[(sites > 0) & (sites < len(chain))].tolist()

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


def capped(exponent: ArrayLike) -> np.ndarray:
    """e^exponent, but no overflow: a jump that large is lost anyway, and the estimate says so."""
    return np.exp(exponent - np.maximum(np.real(exponent) - _LARGEST_EXPONENT, 0))


class WholeDisc(Deformation):
    """Early on, one disc can hold the whole spectrum. It needs no lens, no g and no model."""

    @classmethod
    def of(cls, spectrum: Spectrum, site: int, t: float, choices: Choices) -> "WholeDisc | None":
        """None unless the site is among the data's, and e^(tk) stays moderate on the disc."""
        low, high = spectrum.marks[[0, -1]]
        within = 0 <= spectrum.chain.centre + site < len(spectrum.chain) - 1
        early = t * (high - low) < 8
        return cls(spectrum, site, t, (low + high) / 2, choices) if within and early else None

    @cached_property
    def local(self) -> LocalSpectrum:
        return LocalSpectrum(self.x, np.zeros(0, dtype=np.longdouble))

    @cached_property
    def radius(self) -> float:
        return self.span * (1 + 1 / (1 + 2 * self.t * self.span))

    def exponent_at(self, k: Complex, g: Complex, solutions: Solutions) -> Complex:
        return self._unlevelled(k, g, solutions) + self._own_level

    def _unlevelled(self, k: Complex, g: Complex, solutions: Solutions) -> Complex:
        return solutions.logs[RIGHT, solutions.row(self._home - 1)] - self.t * k

    @cached_property
    def _own_level(self) -> float:
        return self._level(self._unlevelled)

    @property
    def _home(self) -> int:
        return self.spectrum.chain.centre + self.site + 1

    @cached_property
    def _starts(self) -> list[int]:
        return [self._home]
