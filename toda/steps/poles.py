"""The poles of a step's problem: its solitons, and any sharp resonances that a fitted lens leaves.

A pole right of x belongs to the first column, and one left of it to the second. But x knows nothing
of norming constants, so a soliton that starts far from the step can leave a huge residue. Such a
pole is flipped to the other column, which inverts its residue. Each pole then gets a loop of its
own, on which the jump is just residue/(k − pole).
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from toda.arrays import EPS, Complex, Mask, Real
from toda.cancel import checkpoint
from toda.steps.bands import LocalSpectrum
from toda.steps.bound_states import BoundStates
from toda.steps.contours import Path
from toda.steps.exponent import Exponent
from toda.steps.lenses import Lens
from toda.steps.weyl import LEFT, RIGHT

NEGLIGIBLE = -80.0  # the logarithm of a residue that needs no loop

_ALWAYS_DRAWN = 12  # so many of the strongest get a loop anyway, for pictures
_WORTH_FLIPPING = 0.7  # the logarithm of a residue, in units in which flipping would invert it
_HALF_HEXAGON: Complex = np.array([-1, -0.5 + 0.75**0.5 * 1j, 0.5 + 0.75**0.5 * 1j, 1])


@dataclass(frozen=True, eq=False, kw_only=True)
class Loop(Lens):
    """Round one pole, at k = `place`. `noise` is its residue's relative error, over EPS."""

    place: float
    log_residue: complex
    noise: float


@dataclass(frozen=True)
class Poles:
    """In rising order of k, with the residues that this `exponent` gives them."""

    exponent: Exponent
    places: Real
    log_residues: Complex
    flipped: Mask

    @classmethod
    def of(
        cls, exponent: Exponent, states: list[tuple[BoundStates, Mask]], radius: float, kind: type
    ) -> "Poles":
        """From the chosen members of some sets of states. The worst pole is flipped first, since
        that changes the residues of all the others.
        """
        local = exponent.szego.local
        places = np.concatenate([(one.values - local.x)[chosen] for one, chosen in states])
        norming = np.concatenate([one.log_norming[:, chosen] for one, chosen in states], axis=1)
        order = np.argsort(places)
        places = places[order].astype(float)
        log_norming = norming[np.where(places > 0, RIGHT, LEFT), order]
        flipped = np.zeros(len(places), dtype=bool)
        if not len(places):
            return cls(exponent, places, np.zeros(0, dtype=complex), flipped)

        tried = set()
        while True:
            checkpoint()
            logs = log_norming + 2 * exponent.at_poles(places, kind)
            poles = cls(exponent, places, np.where(flipped, -logs, logs), flipped.copy())
            if not local.count:  # with no band, x is free to part the poles as they should be
                return poles
            tried.add(flipped.tobytes())
            sizes = poles.log_residues.real + _log_slopes(local, places, radius)
            flipped[sizes.argmax()] ^= True
            if not sizes.max() > _WORTH_FLIPPING or flipped.tobytes() in tried:
                return poles
            exponent = exponent.flipping(places[flipped])

    @property
    def sides(self) -> np.ndarray:
        """The side whose jump each pole has."""
        return np.where((self.places > 0) != self.flipped, RIGHT, LEFT)

    def loops(self, others: list[Path], radius: float, width: float) -> list[Path]:
        """For the poles outside the disc of this radius, clear of it and of the `others`."""
        sizes = np.where(np.abs(self.places) > radius, self.log_residues.real, -np.inf)
        wanted = ~(sizes < NEGLIGIBLE)
        wanted[np.argsort(-sizes)[:_ALWAYS_DRAWN]] = True
        gaps = np.diff(self.places, prepend=-np.inf, append=np.inf)
        x, loops = self.exponent.szego.local.x, []
        for j in np.flatnonzero(wanted & (np.abs(self.places) > radius)).tolist():
            place, side, gap = float(self.places[j]), int(self.sides[j]), gaps[j : j + 2].min()
            room = min((_distance(place, path) for path in others), default=np.inf)
            if radius:
                room = min(room, abs(place) - radius)
            size = min(0.6 * room, 0.4 * gap, width / 12)
            corners: Complex = _HALF_HEXAGON * float(size)
            loop = Loop(
                side,
                x + place,
                x + place,
                corners + (x + place),
                place=place,
                log_residue=self.log_residues[j],
                noise=width / (gap + EPS * width),  # that of the eigenvector
            )
            vertices = corners + (place if side == RIGHT else -place)
            loops.append(Path(loop, vertices, vertices, vertices[0].real, 2 * size))
        return loops


def _log_slopes(local: LocalSpectrum, places: Real, least: float) -> Real:
    """log |B′| at each pole, roughly, for the Blaschke factor B of the local spectrum that vanishes
    there. Flipping turns a residue c into 1/(c B′²). No distance counts as less than `least`.
    """
    edges = local.edges.astype(float)
    ends = np.repeat(edges[[0, -1], None], len(places), axis=1)
    if local.count == 2:
        ends[:, (edges[1] < places) & (places < edges[2])] = edges[1:3, None]
    distances = np.maximum(np.abs(ends - places), least)
    return np.log((ends[1] - ends[0]) / 4) - np.log(distances).sum(axis=0)


def _distance(place: float, path: Path) -> float:
    """From a real k to a path."""
    point = place if path.lens.side == RIGHT else -place
    starts, ends = np.array(list(pairwise(path.vertices))).T
    shares = ((point - starts) / (ends - starts)).real.clip(0, 1)
    return float(np.abs(starts + shares * (ends - starts) - point).min())
