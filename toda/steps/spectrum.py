"""What the solver needs of step-like data: its centre, bands and eigenvalues, and the point x."""

import math
from functools import cached_property, lru_cache

import numpy as np
from scipy.optimize import brentq

from toda.arrays import EPS, Real, are_rounded
from toda.errors import TodaError
from toda.lattice import Lattice
from toda.scattering.bound_states import EXTENDED_EPS, MAX_STATES
from toda.steps.bands import LocalSpectrum
from toda.steps.bound_states import BoundStates, bound_states, count_states
from toda.steps.weyl import RIGHT, Chain

PHASE_NOISE = 24 * EXTENDED_EPS  # the relative error of a period of G, as measured

_EDGE = 1e-14  # of the width: an eigenvalue this near a band is within rounding of none


class Spectrum:
    """Of the data or, with `sign` = −1, of the data with −b, which runs backwards in time."""

    def __init__(self, data: Lattice, sign: int = 1) -> None:
        self.sign, self.centre = sign, centre(data)
        sites = np.arange(data.first - 3, data.first + len(data.a) + 2)
        a, b = data.at(sites)
        self.chain = Chain(a, sign * b[1:] + 0.0, self.centre - int(sites[1]))
        self.bands: Real = self.chain.edges.astype(float)
        self.width = float(np.ptp(self.bands))

    @cached_property
    def _gaps(self) -> list[tuple[float, float]]:
        """Where eigenvalues can be: below both bands, between them and above them."""
        bound = np.abs(self.chain.diagonal).max() + 3 * self.chain.links.max()
        (low, start), (end, high) = np.sort(self.bands, axis=0).T
        gaps, margin = [(-bound, low), (end, start), (high, bound)], _EDGE * self.width
        return [(below + margin, above - margin) for below, above in gaps]

    @cached_property
    def refusal(self) -> str | None:
        """Why the data cannot be scattered, if it cannot."""
        count = max(count_states(self.chain, *gap) for gap in self._gaps)
        if count <= MAX_STATES:
            return None
        return (
            f"the step has {count:,} solitons in one gap of its spectrum, and the limit for "
            f"inverse scattering is {MAX_STATES}"
        )

    @cached_property
    def states(self) -> BoundStates:
        if self.refusal:
            raise TodaError(self.refusal)
        return bound_states(self.chain, self._gaps)

    @cached_property
    def eigenvalues(self) -> Real:
        """In rising order."""
        return self.states.values.astype(float)

    @cached_property
    def marks(self) -> Real:
        """The edges and the eigenvalues: every point at which a solution is singular."""
        return np.union1d(self.bands.ravel(), self.eigenvalues)

    def rounding(self, with_core: bool) -> float:
        """The relative error of a phase that rests on the backgrounds, or on all the data.

        It is that of the arithmetic, or of the data unless those are short binary fractions.
        """
        sites = slice(None) if with_core else [0, -1]
        is_rounded = are_rounded(np.append(self.chain.links[sites], self.chain.diagonal[sites]))
        return max(PHASE_NOISE, EPS / 2 if is_rounded else 0.0)

    def local(self, x: float) -> LocalSpectrum:
        return LocalSpectrum.of(self.chain.edges, x, _EDGE * self.width / 10)

    def shift(self, x: float) -> float:
        """By about how many sites the data moves the waves at x."""
        return float(np.interp(x, *self._knots[:2]))

    def _turns(self, x: Real) -> Real:
        """The phase of 1/T, over π."""
        return self.chain.at(x + 1e-12j * self.width).log_opacity.imag / np.pi

    def x_of(self, link: float, t: float) -> float:
        """The turning point of a link, or the middle of the spectrum's tear if that is there."""
        tear = self.tear(link)
        return sum(tear) / 2 if tear else self.turning_point(link, t)

    def turning_point(self, site: float, t: float) -> float:
        """The x whose waves have reached this site, counted from the centre.

        Far outside the spectrum x matters no more, and stays at a distance.
        """
        knots, shifts, speeds = self._knots
        passed = np.flatnonzero(t * speeds + shifts <= site)
        if not len(passed) or not passed[0]:
            return float(knots[0 if len(passed) else -1])

        def lead(x: float) -> float:
            return t * self.local(x).speed + self.shift(x) - site

        close = 1e-3 * min(1 / (t + 1e-9), float(np.diff(self.bands).min()))
        x = brentq(lead, *knots[passed[0] - 1 :][:2], xtol=close, rtol=1e-15)
        edge = float(self.bands.flat[np.abs(self.bands - x).argmin()])
        if abs(edge - x) < close:
            return edge
        # A soliton holds x for a whole site, but the wall of `szego` must not stand on its pole.
        held = self.eigenvalues[np.abs(self.eigenvalues - x) < close]
        return float(held[0] + close) if len(held) and self.local(x).count else x

    def tear(self, site: float) -> tuple[float, float] | None:
        """The points of the spectrum that part at this link, if the lattice tears there."""
        (_, end), (start, _) = self.bands[::-1]
        marks = self.marks[(self.marks >= end) & (self.marks <= start)]
        if len(marks) > 1 and 0 <= (j := round(self._first_tear - site)) < len(marks) - 1:
            return float(marks[j]), float(marks[j + 1])
        return None

    def particle(self, eigenvalue: float) -> int:
        """The site that an eigenvalue between the two sides of a vacuum is left with."""
        passed = (self.marks > self.bands[RIGHT, 1]) & (self.marks < eigenvalue)
        return round(self._first_tear - 0.5) - int(passed.sum())

    @cached_property
    def _first_tear(self) -> float:
        end = self.bands[RIGHT, 1]
        middle = (end + self.marks[self.marks > end][0]) / 2
        return math.floor(self._turns(np.array([middle]))[0]) + 0.5

    @cached_property
    def _knots(self) -> tuple[Real, Real, Real]:
        """The edges, both sides of each eigenvalue and two far points, with shifts and speeds."""
        sides = self.eigenvalues + 1e-11 * self.width * np.array([[-1], [1]])
        far = self.marks[[0, -1]] + np.ptp(self.marks) * np.array([-1, 1])
        knots = np.union1d(self.bands.ravel(), np.append(sides, far))
        return knots, self._turns(knots), np.array([self.local(x).speed for x in knots])


def centre(data: Lattice) -> int:
    """The first site of the right background, for the sharp step that is nearest to the data."""
    left, right = (
        np.abs(np.log(data.a / a)) * (data.left[0] + data.right[0]) + np.abs(data.b - b)
        for a, b in (data.left, data.right)
    )
    cost = np.cumsum(np.append(0, left - right))
    best = np.flatnonzero(cost <= cost.min() + 1e-9 * np.abs(cost).max())
    return data.first + int(best[(len(best) - 1) // 2])


@lru_cache(maxsize=32)
def spectrum(data: Lattice, backwards: bool = False) -> Spectrum:
    return Spectrum(data, -1 if backwards else 1)
