"""Many sites at one time. Some are solved, and those between are reached from both sides.

Each of those then has two values that share no solve, and their distance is its estimate. Where
that is too large, the site in the middle is solved too.
"""

import numpy as np

from toda.arrays import Index, Real, nearby_peak
from toda.deformations import Choices
from toda.inverse.methods.method import Answer
from toda.inverse.methods.steps.attempt import Attempt
from toda.inverse.methods.steps.motion import first_stretch, motion_at
from toda.inverse.methods.steps.strategy import best_values
from toda.inverse.motion import Motion, stretch_of
from toda.lattice import Lattice
from toda.steps.spectrum import Spectrum, spectrum
from toda.steps.zones import ZoneName, zones

_FAR = 400  # sites, for the most that one solve is asked to serve
_AT_FRONT = 4  # sites that one solve serves at the very front of a shock, as measured
_RECOVERY = 150  # sites behind that front, for each further site that a solve serves


def solve_sites(data: Lattice, sites: Index, t: float, tol: float) -> Answer:
    """At rising sites."""
    known = spectrum(data, t < 0)
    a, b, error, unavoidable, *motion = _Run(known, sites - known.centre, abs(t), tol).rows
    return Answer(a, known.sign * b + 0.0, error, Motion(*motion), unavoidable)


def solves(data: Lattice, sites: Index, t: float) -> Real:
    """A guess at the further solves needed up to each rising site."""
    block = min(max(2 * abs(t * (data.left.a + data.right.a)) ** (1 / 3), 1), _FAR / 3)
    blocks, rays = np.full(len(sites), block), zones(data, backwards=t < 0)
    for front, zone, inward in (rays[0].end, rays[1], 1), (rays[-1].start, rays[-2], -1):
        if zone.name == ZoneName.MODULATED:  # its first solitons are far apart, and costly to pass
            behind = inward * (sites - spectrum(data).centre - front * abs(t))
            near_front = _AT_FRONT + behind / _RECOVERY
            blocks = np.where(behind < 0, blocks, np.minimum(blocks, near_front))
    return np.cumsum(np.minimum(np.diff(sites, prepend=sites[0]) / blocks, 1))


class _Run:
    """`rows` are a, b, the error, its unavoidable part, and the four of a `Motion`.

    Places are indices of `sites`.
    """

    def __init__(self, known: Spectrum, sites: Index, t: float, tol: float) -> None:
        self._known, self._sites, self._t, self._tol = known, sites, t, tol
        self.rows = np.empty((8, len(sites)))
        start, left = 0, self._solve(0, self._wish(0))
        while start < len(sites) - 1:
            end = max(start + 1, self._last_within(start, left.query.reach))
            right = self._solve(end, max(self._wish(end), self._span(start, end)))
            self._fill(start, left, end, right)
            start, left = end, right

    def _last_within(self, place: int, reach: int) -> int:
        return int(np.searchsorted(self._sites, self._sites[place] + reach, side="right")) - 1

    def _span(self, start: int, end: int) -> int:
        """How far a solve at one end must serve."""
        return int(self._sites[end] - self._sites[start]) if end > start + 1 else 0

    def _wish(self, place: int) -> int:
        return self._span(place, self._last_within(place, _FAR))

    def _solve(self, place: int, reach: int) -> Attempt:
        site = int(self._sites[place])
        found = best_values(self._known, site, self._t, self._tol, Choices(), reach)
        a, motion = motion_at(found, site, self._tol)
        self.rows[:, place] = a, found.b.value, found.worse.error, found.a.unavoidable, *motion
        return found.a.attempt

    def _fill(self, start: int, left: Attempt, end: int, right: Attempt) -> None:
        span = self._span(start, end)
        if not span:
            return
        offsets = self._sites[start + 1 : end] - self._sites[start]
        errors, unavoidable = self.rows[2:4, [start, end]]
        serve = np.isfinite(errors).all() and span <= 2 * min(left.query.reach, right.query.reach)
        for kind in (np.float64, np.longdouble) if serve else ():  # a soliton costs digits
            forwards, backwards = left.neighbours(span - 1, kind), right.neighbours(1 - span, kind)
            a, b, drift = np.where(2 * np.arange(1, span) <= span, forwards, backwards)
            apart = nearby_peak(np.abs(forwards - backwards)[:2].max(axis=0), 2)
            error = 2 * apart + (errors - unavoidable).max() + drift
            least = errors.max() + drift
            if (error <= np.where(least < self._tol, self._tol, 2 * least))[offsets - 1].all():
                motion = self._motion(start, end, forwards[0], backwards[0], drift)
                rows = np.array([a, b, error, drift, *motion])
                self.rows[:, start + 1 : end] = rows[:, offsets - 1]
                return
        middle = start + 1 + int(np.abs(offsets - span / 2).argmin())
        centre = self._solve(middle, max(self._span(start, middle), self._span(middle, end)))
        self._fill(start, left, middle, centre)
        self._fill(middle, centre, end, right)

    def _motion(self, start: int, end: int, forwards: Real, backwards: Real, drift: Real) -> Motion:
        """Between two solved places, from the a that were carried from each.

        From one site to the next, the shift changes as much as the stretch has since t = 0.
        """
        left, right = Motion(*self.rows[4:, start]), Motion(*self.rows[4:, end])
        with np.errstate(all="ignore"):
            stretches = stretch_of(np.array([forwards, backwards], dtype=np.longdouble))
            first = first_stretch(self._known, np.arange(self._sites[start], self._sites[end]))
            from_left = left.shift + np.cumsum(np.append(left.stretch, stretches[0]) - first)[:-1]
            from_right = right.shift - np.cumsum((stretches[1] - first[1:])[::-1])[::-1]
            shifts = np.array([from_left, from_right])
            nearer = (2 * np.arange(1, len(first)) > len(first)).astype(int), np.arange(len(drift))
            phase = 2 * drift / np.maximum(forwards, backwards)

        def error(both: np.ndarray, at_ends: float) -> Real:
            apart = np.fmin(np.abs(both[0] - both[1]).astype(float), np.inf)  # for NaN too
            return 2 * nearby_peak(apart, 2) + at_ends + phase

        return Motion(
            stretches[nearer],
            error(stretches, max(left.stretch_error, right.stretch_error)),
            shifts[nearer],
            error(shifts, max(left.shift_error, right.shift_error)),
        )
