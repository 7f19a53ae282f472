"""The stages that lead to a deformation's problem, for pictures. They are singular at x and at the
edges, so only the last can be solved.

Their unknown is the pair of solutions itself, with the exponent S, before it is divided by the
model. Below the real line it is its own conjugate.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from toda.arrays import Complex, Index, Mask, Real
from toda.rh import Piece, Pole, Problem, Segment
from toda.steps.contours import Part, Path
from toda.steps.deformation import Deformation, Fields, capped
from toda.steps.frames import inverse
from toda.steps.lenses import Lens
from toda.steps.weyl import LEFT, RIGHT, Solutions

KEYS = ("bands", "g", "lenses", "constant", "disc")


def stage(deformation: Deformation, key: str, fraction: float = 1.0) -> "Opened | Deformation":
    """The stage that a key names, or a problem part of the way to it from the one before."""
    if key == "disc":
        grown = (deformation.choices.radius or 1) * 3 ** (1 - fraction)
        choices = replace(deformation.choices, radius=grown)
        return deformation if fraction == 1 else replace(deformation, choices=choices)
    share = {"bands": 0.0, "g": fraction}.get(key, 1.0)
    height = {"lenses": max(fraction, 1e-6), "constant": 1.0}.get(key, 0.0)
    start = deformation.scaling.site
    return Opened(replace(deformation, with_disc=False), share, height, (start - 1, start))


@dataclass(frozen=True)
class Opened:
    """S has gone this `share` of the way from a background's phase to the g-function, and the
    lenses have risen to this share of their `height`.
    """

    deformation: Deformation
    share: float
    height: float
    sites: tuple[int, ...] = ()  # at which `fields` must also know the solutions

    @cached_property
    def paths(self) -> list[Path]:
        paths = self.deformation.paths if self.height else []
        lowered = [path.whole.real + 1j * self.height * path.whole.imag for path in paths]
        return [replace(path, vertices=x, whole=x) for path, x in zip(paths, lowered, strict=True)]

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        """The lenses, and then the stretches of the real line on which anything jumps."""
        local, bands = self.deformation.local, self._bands
        edges = local.edges.astype(float)
        stops = np.union1d(edges if self.height else bands, [0.0] if self.share else [])
        lines = []
        for low, high in pairwise(stops.tolist()):
            in_band = ((bands[:, 0] < high) & (bands[:, 1] > low)).any()
            between = bool(local.count) and edges[0] <= low and high <= edges[-1]
            if self.height and np.searchsorted(edges, (low + high) / 2) % 2:
                label = "band"  # of the local spectrum, once the lenses have opened
            elif in_band and not self.height:
                label = "J"
            elif between and self.share:
                label = "gap"
            else:
                continue
            lines.append(Part(Piece(Segment(complex(low), complex(high))), None, label))
        return (*(part for path in self.paths for part in path.parts()), *lines)

    @cached_property
    def problem(self) -> Problem:
        pieces = tuple(part.piece for part in self.parts)
        return Problem(pieces, self._excess, () if self.height else self._poles(), real=True)

    def phase(self, k: Complex) -> Real:
        """Re G on its way from the background's phase, to the accuracy that a picture needs."""
        g = self.deformation.g.roughly(k) if self.share else 0.0
        return self.share * g + (1 - self.share) * self._background(k).real

    def fields(self, k: np.ndarray, inside: list[tuple[Lens, Mask]]) -> Fields:
        centre = self.deformation.spectrum.chain.centre
        fields = self.deformation.fields(k, inside, [centre - 1, *self.sites])
        solutions, side = fields.solutions, self._side
        rest = np.log(solutions.y[side]) / 2
        first = self._background(k) + (rest if side == RIGHT else solutions.log_wronskian - rest)
        last = fields.exponent - 1j * self._turn
        entries = fields.entries * np.exp(2j * self._turn * np.array([[1], [-1]]))
        exponent = self.share * last + (1 - self.share) * first
        return fields._replace(exponent=exponent, entries=entries)

    @property
    def _side(self) -> int:
        """The background whose phase the first stage has."""
        return RIGHT if self.deformation.site >= 0 else LEFT

    @cached_property
    def _bands(self) -> Real:
        return (self.deformation.spectrum.chain.edges - self.deformation.x).astype(float)

    def _background(self, k: Complex) -> Complex:
        """−t y + (n + ½) log w."""
        low, high = self._bands[self._side]
        y = np.sqrt(k - low) * np.sqrt(k - high)
        w = (high - low) / (2 * (k + y) - low - high)
        return (self.deformation.site + 0.5) * np.log(w) - self.deformation.t * y

    @cached_property
    def _turn(self) -> float:
        """A constant that makes e^S real outside the spectrum, and so puts its phase in the gap."""
        beyond = np.array([1.5 * self.deformation.span + 0j])
        return float(self.deformation.fields(beyond, []).exponent[0].imag)

    def _excess(self, k: Complex, index: Index) -> Complex:
        labels = np.array([part.label for part in self.parts])[index]
        inside = [
            (path.lens, np.array([part.lens is path.lens for part in self.parts])[index])
            for path in self.paths
        ]
        solutions, exponent, _, entries = self.fields(k, inside)
        jumps = np.tile(np.eye(2, dtype=complex), (len(k), 1, 1))
        jumps[:, 0, 1], jumps[:, 1, 0] = entries
        if (where := labels == "J").any():
            jumps[where] = self._on_bands(k, solutions, exponent)[where]

        # Inside a lens the pair swaps across its own band, and is otherwise real.
        left = k.real < 0
        exponent = exponent - left * solutions.log_wronskian
        swap = np.where(left, -solutions.y[LEFT], 1 / solutions.y[RIGHT]) * capped(
            2 * exponent.real
        )
        turn, none = np.exp(2j * exponent.imag), 0 * swap
        for label, rows in (
            ("band", [[none, -1 / swap], [swap, none]]),
            ("gap", [[turn, none], [none, 1 / turn]]),
        ):
            jumps[labels == label] = np.array(rows).transpose(2, 0, 1)[labels == label]
        return jumps - np.eye(2, dtype=complex)

    def _on_bands(self, k: Complex, solutions: Solutions, exponent: Complex) -> Complex:
        """The outer pair in terms of its conjugate. Each solution is real off its own band."""
        centre = solutions.chain.centre
        log_psi = solutions.logs[RIGHT, solutions.row(centre)]
        pair = solutions.pair(log_psi, centre)
        jumps, exponent = inverse(pair.conj()) @ pair, exponent - log_psi
        within = (self._bands[:, :1] < k.real) & (k.real < self._bands[:, 1:])
        turn = np.exp(2j * exponent.imag)
        lower, upper = within * capped(2 * exponent.real * np.array([[1], [-1]]))
        return jumps * np.array([[turn, upper], [lower, 1 / turn]]).transpose(2, 0, 1)

    def _poles(self) -> tuple[Pole, ...]:
        """s moves those left of x to the other column, unless they are flipped."""
        spectrum = self.deformation.spectrum
        places, lift = spectrum.eigenvalues - self.deformation.x, 1e-9j * spectrum.width
        if not len(places):
            return ()
        solutions, exponent, _, _ = self.fields(places + lift, [])
        poles, known = [], self.deformation.poles
        flipped = known.places[known.flipped]
        for j, place in enumerate(places.tolist()):
            is_flipped = np.isclose(flipped, place, rtol=0, atol=1e-14 * spectrum.width).any()
            side = int((place > 0) != is_flipped) if self.share >= 0.5 else self._side
            factor, power = solutions.remainder(side, spectrum.chain.centre)
            power = power + 2 * (exponent if side else solutions.log_wronskian - exponent)
            poles.append(Pole(complex(place), 0.0, 1 - side, lift * factor[j] * capped(power)[j]))
        return tuple(poles)
