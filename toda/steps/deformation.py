"""The problem at one (n, t): the jumps on the contour of a `Layout`.

The unknown is 2 × 2. Its rows are the sites n + 1 and n, and its columns a pair of solutions:

    outside      (φ e^S/W, ψ e^−S) N⁻¹,    S = G + s + ½ log y₊,
    in a lens    the same, with one of the two replaced by a solution that is regular there,
    in the disc  two solutions that are entire in λ.

Each jump is one pair in terms of another, and so depends on n and t only through S and N.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from toda.arrays import EPS, Complex, Index, Mask, Real
from toda.rh import Problem
from toda.scattering.bound_states import EXTENDED_EPS
from toda.steps import frames
from toda.steps.frames import inverse
from toda.steps.layout import Layout
from toda.steps.lenses import Lens
from toda.steps.model import Model
from toda.steps.poles import Loop
from toda.steps.weyl import RIGHT, Solutions

_SAMPLES = np.array([0.02, 0.5, 0.98])  # along each part, at which its jump is first looked at
_NEAR_IDENTITY = 6.0  # a jump on the disc that ends the search for a better start
_NEIGHBOURS = np.array([0, 1, -1, 2, -2, 3, -3, 4, -4])
_RIM: Complex = np.exp(1j * np.pi * np.array([0.2, 0.5, 0.8]))
_LARGEST_EXPONENT = 200.0
_NOISE_PER_SITE = 0.25  # of a sweep, in units in the last place; measured against extended ones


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


class Deformation(Layout):
    """A layout with its jumps."""

    @cached_property
    def model(self) -> Model:
        return Model(self.g)

    @cached_property
    def problem(self) -> Problem:
        ripple = 2 * len(self.spectrum.chain) / np.diff(self.spectrum.bands).min()
        pieces = tuple(part.piece for part in self.parts)
        return Problem(pieces, self._excess, real=True, ripple=ripple, noise=self.noise)

    @property
    def noise(self) -> float:
        """The rounding error of the jumps, in units in the last place.

        It comes from cancellation in the frames, from a long sweep, or from a pole's residue.
        """
        unit = EXTENDED_EPS / EPS if self.extended else 1
        loops = [path.lens for path in self.paths if isinstance(path.lens, Loop)]
        residues = [loop.noise * math.exp(min(loop.log_residue.real, 0)) for loop in loops]
        return max(self.scaling.noise, unit * _NOISE_PER_SITE * len(self.spectrum.chain), *residues)

    @cached_property
    def size(self) -> float:
        """The largest jump, roughly. The solve loses about its square."""
        jumps = np.eye(2) + self._assemble(*self._sampled, self.scaling)
        return float(np.nan_to_num(np.abs(jumps).max(initial=1), nan=np.inf))

    @property
    def misplacement(self) -> float:
        """By how many sites the `offset` should grow, to bring the lenses' jumps down to size.

        Each site tilts G by Green's function, which raises one side's jump and lowers the other's.
        """
        bands = self.spectrum.bands - self.x
        touched = np.flatnonzero((bands[:, 0] < self.radius) & (bands[:, 1] > -self.radius))
        if len(touched) == 1:
            return self._misplacement_at_edge(int(touched[0]))
        k, index = self._samples
        on_lens = ~self.is_loop[index]
        green = self.g(np.append(k[on_lens], 1j * self.near))[2].real
        sizes = np.log(np.abs(self._sampled[0].entries[:, on_lens]) + 1e-300).astype(float)
        tilts = 2 * np.maximum(green[:-1], green[-1] / 2)
        left, right = np.nan_to_num((sizes - 1) / tilts).max(axis=1, initial=0)
        return float((right - left) / (2 if left and right else 1))

    def _misplacement_at_edge(self, side: int) -> float:
        """Where x is in one band only, all is reflected. That band's jump should then be about 1/e
        straight above x, on the rim. This is a sharp test, and needs no contour.
        """
        k = np.array([1j * self.radius])
        solutions, (g, _, green) = self.spectrum.chain.at(k, self.x, across=True), self.g(k)
        low, high = self.spectrum.bands[side]
        jump = Lens(side, low, high, k).log_jump(solutions, self.exponent(k, g, solutions))
        excess = jump[0].real + 1
        if abs(excess) < 1:
            return 0.0
        return float((excess if side == RIGHT else -excess) / (2 * green[0].real))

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
        """S, from G and the solutions at the same points."""
        return self.exponent(k, g, solutions)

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
        """The disc's pair starts from the first of the likely sites that does well."""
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
            size = np.abs(np.eye(2) + self._assemble(fields, on_disc, scaling)[on_disc]).max()
            if best is None or size < least:
                best, least = scaling, size
            if least < _NEAR_IDENTITY:
                break
        assert best is not None
        return best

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
        sites = site + (_NEIGHBOURS if self.radius else _NEIGHBOURS[:1])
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

    def _excess(self, k: Complex, index: Index) -> Complex:
        return self._assemble(*self._on_parts(k, index), self.scaling)

    @staticmethod
    def _assemble(fields: Fields, on_disc: np.ndarray, scaling: Scaling) -> Complex:
        """J − I."""
        model = inverse(scaling.frame) @ fields.model
        undone = inverse(model)
        excess = (model[..., ::-1] * fields.entries[::-1].T[:, None]) @ undone
        if on_disc.any():
            pair = fields.pair(scaling.site)[on_disc]
            excess[on_disc] = inverse(scaling.start) @ pair @ undone[on_disc] - np.eye(2)
        return excess.astype(complex)


def capped(exponent: ArrayLike) -> np.ndarray:
    """e^exponent, but no overflow: a jump that large is lost anyway, and the estimate says so."""
    return np.exp(exponent - np.maximum(np.real(exponent) - _LARGEST_EXPONENT, 0))
