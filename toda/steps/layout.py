"""What x fixes at one (n, t): the exponent S, a disc, lenses on either side, and loops round poles.

Each rests on those before it. The disc is sized by G, and hides the foot of the wall from which s
comes. S shows which lenses need another site, and those sites leave poles. Flipping some of the
poles changes S. Last, the final S shows how high each lens may rise.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from toda.arrays import Complex, Mask
from toda.deformations import Choices, Shape
from toda.steps import contours, g_function
from toda.steps.bands import LocalSpectrum
from toda.steps.bound_states import BoundStates
from toda.steps.contours import Part, Path
from toda.steps.exponent import Exponent
from toda.steps.fitting import Fitter
from toda.steps.g_function import GFunction
from toda.steps.lenses import Lens, depth, lenses, vanishing_at_edge
from toda.steps.poles import Loop, Poles
from toda.steps.spectrum import Spectrum
from toda.steps.szego import Szego, Wall
from toda.steps.weyl import LEFT, RIGHT, Solutions

_ANGLE = 35.0  # degrees; it suits a stationary point and a soft edge alike
_AT_EDGE = 1 / 300  # of the spectrum's width: a disc within this of an edge sees its y as small
_HIDDEN = 0.75  # of the disc's radius; what is further from x is left outside
_ON_POLE = 1e-4  # of the same: x is this near an eigenvalue only if it was put there
_DORMANT = 2.0  # −Re G at a lens or a pole whose jump is still small
_LARGEST_GROWTH = 250.0  # of the logarithm of a solution along a block, short of overflow


@dataclass(frozen=True)
class Layout:
    """For the link from `site` to the next, counted from the centre, and t ≥ 0.

    Any x gives an exact problem. This one is the turning point of the site `offset` places back.
    `extended` evaluates the Jost solutions in extended precision.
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
        is_close = abs(self.x - edge) + self.scale < _AT_EDGE * self.spectrum.width
        return vanishing_at_edge(self.spectrum, lens) if is_close else lens

    @cached_property
    def absorbed(self) -> Mask:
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
            poles = poles[self.absorbed.any(axis=0) | (np.abs(poles) < _ON_POLE * size)]
        in_band = (bands.prod(axis=1) < 0).any()
        near = in_band or np.abs(np.append(bands, poles)).min() < _HIDDEN * size
        # With no band, s has a pole at x unless x lies in this very link's tear.
        low, high = self.spectrum.tear(self.site + 0.5) or (math.inf, math.inf)
        if not self.with_disc or not near and (self.local.count or low < self.x < high):
            return 0.0
        return contours.clear_radius(self._fixed_lenses, self.spectrum.marks, self.x, size)

    @property
    def near(self) -> float:
        """The size of the neighbourhood of x: the disc, if there is one."""
        return self.radius or self.scale

    @property
    def shape(self) -> Shape:
        return self.choices.shape or Shape()

    @property
    def angle(self) -> float:
        return self.choices.lens_angle or _ANGLE

    @property
    def is_wide(self) -> bool:
        """Whether the data is so wide that the lens round one of its bands has to be raised."""
        return any(lens.site is None and lens.needs_fitting for lens in self._fixed_lenses)

    def _needs_fitting(self, lens: Lens) -> bool:
        far = lens.high - self.x if lens.side == RIGHT else self.x - lens.low
        return lens.needs_fitting and far > self.radius

    @cached_property
    def _resited(self) -> tuple[list[Lens], list[BoundStates]]:
        """The lenses with the best sites for this x, and the poles which that leaves in them."""
        fitter = Fitter(self.spectrum, self.unflipped, self.x, self.near)
        found, states = list(self._fixed_lenses), []
        for i, lens in enumerate(found):
            if lens.site is None or not self._needs_fitting(lens):
                continue
            if resited := fitter.resited(lens):
                found[i] = self._at_edge(resited[0])
                states.append(resited[1])
        return found, states

    @cached_property
    def poles(self) -> Poles:
        known, (_, resonances) = self.spectrum, self._resited
        absorbed = np.where(known.eigenvalues > self.x, self.absorbed[RIGHT], self.absorbed[LEFT])
        states = [(one, np.ones(len(one.values), dtype=bool)) for one in resonances]
        states.append((known.states, ~absorbed))
        return Poles.of(self.unflipped, states, self.radius, self._kind)

    @cached_property
    def lens_paths(self) -> list[Path]:
        fitter = Fitter(self.spectrum, self.exponent, self.x, self.near)
        lenses, angle = list(self._resited[0]), math.radians(self.angle)
        for i, lens in enumerate(lenses):
            if lens.site is None and self._needs_fitting(lens) and not self.choices.lens_width:
                lenses[i] = fitter.raised(lens)
        return contours.paths(lenses, self.x, self.radius, self.near, angle, self.shape)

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
        chain, near, link = self.spectrum.chain, self.near, self.site + 0.5
        foot = self.radius / 8 or 1e-16 * self.scale
        wall = Wall.of(chain, self.x, (foot, near, 1e16 * self.span), self._kind)
        # With no band, G has no logarithm to make up for that of s.
        szego = Szego(chain, self.local, wall, None if self.local.count else link)
        exponent = Exponent(szego, self.t, link, (near, 4 * self.span))
        return exponent if self.local.count else replace(exponent, level=self._level(exponent))

    def _level(self, exponent: Callable[[Complex, Complex, Solutions], Complex]) -> float:
        """With no band to fix the constant in S, it is chosen to balance the two columns."""
        k, site = np.array([1j * self.near], dtype=complex), self._home
        solutions = self.spectrum.chain.at(k, self.x, [site - 1, site])
        log_psi = solutions.logs[RIGHT, solutions.row(site)]
        first, second = np.linalg.norm(solutions.pair(log_psi, site)[0], axis=0)
        g = np.multiply(-self.t, k)  # which is all that G is, with no band
        return math.log(second / first) / 2 + (log_psi - exponent(k, g, solutions))[0].real

    @property
    def exponent(self) -> Exponent:
        return self.poles.exponent

    @property
    def g(self) -> GFunction:
        return self.exponent.g

    def reach(self, wish: int, tilt: float) -> int:
        """How many sites each way this x can serve.

        Each site adds Green's function to G, and together they may change G on the disc by `tilt`.
        """
        if not self.local.count:
            return 0
        hull = self.spectrum.marks[[0, -1]] - self.x + 0.3j * self.spectrum.width
        *at_hull, at_x = self.g(np.array([*hull, 1j * self.scale]))[2].real
        reach = tilt / at_x
        if not self.radius:  # until a lens comes into play
            feet = np.array([path.foot for path in self.lens_paths], dtype=complex)
            g, _, green = self.g(feet).real
            reach = max(reach, ((np.abs(g) - _DORMANT) / green).min(initial=np.inf))
        outside = np.abs(self.poles.places) > self.radius
        if outside.any():  # or until a pole does
            room = np.maximum(-self.poles.log_residues.real[outside] / 2 - _DORMANT, tilt)
            green = self.g(self.poles.places[outside].astype(complex))[2].real
            reach = min(reach, (room / green).min())
        return int(min(wish, reach, _LARGEST_GROWTH / max(at_hull)))

    @property
    def _kind(self) -> type:
        return np.clongdouble if self.extended else np.complex128

    @property
    def _home(self) -> int:
        """The site at which the two columns are compared.

        It is the centre, unless the disc holds the eigenvalue of a lone particle in a vacuum. Then
        it is where that soliton started, since far from there its pole cannot be seen.
        """
        known = self.spectrum
        distances = np.abs(known.eigenvalues - self.x)
        if self.local.count or not (distances < self.radius).any():
            return known.chain.centre
        position = known.states.positions[distances.argmin()]
        return int(np.clip(round(position), 1, len(known.chain) - 1))
