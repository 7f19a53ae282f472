"""Many sites at one time. Some are solved, and those between are reached from both sides.

Each of those then has two values that share no solve, and their distance is its estimate. Where
that is too large, the site in the middle is solved too.
"""

from typing import NamedTuple

import numpy as np

from toda.arrays import Index, Real, nearby_peak
from toda.deformations import Choices
from toda.inverse.methods.method import Answer, Request, with_margin
from toda.inverse.methods.steps.attempt import Attempt, tilt_for
from toda.inverse.methods.steps.motion import first_stretch, motion_at
from toda.inverse.methods.steps.strategy import best_values
from toda.inverse.motion import Motion, stretch_of
from toda.steps.spectrum import Spectrum, spectrum
from toda.steps.zones import ZoneName, zones

_FAR = 400  # sites, for the most that one solve is asked to serve
_SAFETY = 2.0  # an estimate, over the distance between two values
_REACH = 1.4  # as measured: see `solves`


def solve_sites(request: Request) -> Answer:
    known = spectrum(request.data, request.t < 0)
    run = _Run(known, request.sites - known.centre, abs(request.t), request.tol)
    if not (request.is_sample and run.fill_from_middle()):
        run.fill()
    return run.answer._replace(b=known.sign * run.answer.b + 0.0)


def solves(request: Request) -> Real:
    """A guess at the further solves needed up to each of the sites."""
    data, sites, t = request.data, request.sites, request.t
    travelled = abs(t) * (data.left.a + data.right.a)
    # A solve's reach grows like the cube root of the way travelled, or of that behind a shock.
    rays, behind = zones(data, backwards=t < 0), np.full(len(sites), travelled)
    for front, zone, inward in (rays[0].end, rays[1], 1), (rays[-1].start, rays[-2], -1):
        if zone.name == ZoneName.MODULATED:
            way = inward * (sites - spectrum(data).centre - front * abs(t))
            behind = np.where(way < 0, behind, np.minimum(behind, way))
    blocks = np.clip(_REACH * tilt_for(request.tol) * np.cbrt(behind), 1, _FAR / 2)
    counts = np.cumsum(np.minimum(np.diff(sites, prepend=sites[0]) / blocks, 1))
    if request.is_sample and counts[-1] <= 2:  # one solve in the middle reaches both ends
        return np.zeros(len(sites))
    return counts


class _Solved(NamedTuple):
    """A site that has a solve of its own. `place` is its index among the sites."""

    place: int
    site: int
    attempt: Attempt
    error: float
    unavoidable: float
    motion: Motion

    @property
    def reach(self) -> int:
        """How many sites each way it can serve."""
        return self.attempt.query.reach if self.error < np.inf else 0


class _Carried(NamedTuple):
    """Values that were carried from one solve. `drift` is their error from the phases."""

    a: Real
    b: Real
    stretch: Real
    shift: Real
    drift: Real


class _Run:
    """Fills in `answer` at rising `sites`, which are counted from the centre, for t ≥ 0."""

    def __init__(self, known: Spectrum, sites: Index, t: float, tol: float) -> None:
        self._known, self._sites, self._t, self._tol = known, sites, t, tol
        self.answer = Answer.unsolved((known.chain.links[-1], 0.0), len(sites))

    def fill(self) -> None:
        """From left to right, with each solve about as far on as the last one reaches."""
        left, trust = self._solve(0, self._wish(0)), 1.0
        while (start := left.place) < len(self._sites) - 1:
            end = max(start + 1, self._last_within(start, round(trust * left.reach)))
            right = self._solve(end, max(self._wish(end), self._span(start, end)))
            if self._fill_between(left, right):
                trust = min(1.03 * trust, 1.0)
            else:  # a stride that is too long costs a whole solve, so the next is shorter
                trust = max(0.8 * trust, 0.6)
            left = right

    def fill_from_middle(self) -> bool:
        """For neighbouring sites, from one solve and with no check. False if it cannot reach."""
        half = len(self._sites) // 2
        after = len(self._sites) - 1 - half
        if half > _FAR:
            return False
        middle = self._solve(half, half)
        if middle.reach < half:
            return False
        for count, where in (-half, slice(half)), (after, slice(half + 1, None)):
            if not count:
                continue
            carried = self._carry(middle, count, np.float64)
            if not np.isfinite(carried).all():
                return False
            self.answer.put(where, _estimated(carried, [middle]))
        return True

    def _last_within(self, place: int, reach: int) -> int:
        return int(np.searchsorted(self._sites, self._sites[place] + reach, side="right")) - 1

    def _span(self, start: int, end: int) -> int:
        """How far a solve at one of two places must serve."""
        return int(self._sites[end] - self._sites[start]) if end > start + 1 else 0

    def _wish(self, place: int) -> int:
        return self._span(place, self._last_within(place, _FAR))

    def _solve(self, place: int, reach: int) -> _Solved:
        site = int(self._sites[place])
        found = best_values(self._known, site, self._t, self._tol, Choices(), reach)
        a, motion = motion_at(found, site, self._tol)
        error, unavoidable = found.worse.error, found.a.unavoidable
        a_row, b_row, errors = np.array([[a], [found.b.value], [error]])
        self.answer.put(slice(place, place + 1), Answer(a_row, b_row, errors, motion, unavoidable))
        return _Solved(place, site, found.a.attempt, error, unavoidable, motion)

    def _fill_between(self, left: _Solved, right: _Solved) -> bool:
        """True if these two solves were enough."""
        span = self._span(left.place, right.place)
        if not span:
            return True
        between = slice(left.place + 1, right.place)
        offsets = self._sites[between] - left.site
        if span <= 2 * min(left.reach, right.reach):
            for kind in np.float64, np.longdouble:  # a soliton costs digits
                found = self._from_both(left, right, kind).at(offsets - 1)
                least = max(left.error, right.error) + found.unavoidable
                # More solves would not help if these miss the tolerance, or their phases nearly do.
                allowed = np.where(least < self._tol, self._tol, 2 * least)
                if (found.error <= np.maximum(allowed, 3 * found.unavoidable)).all():
                    self.answer.put(between, found)
                    return True
        place = between.start + int(np.abs(offsets - span / 2).argmin())
        reach = max(self._span(left.place, place), self._span(place, right.place))
        middle = self._solve(place, reach)
        self._fill_between(left, middle)
        self._fill_between(middle, right)
        return False

    def _from_both(self, left: _Solved, right: _Solved, kind: type) -> Answer:
        """Every site between two solves, each from the nearer."""
        span = right.site - left.site
        forwards = np.array(self._carry(left, span - 1, kind))
        backwards = np.array(self._carry(right, 1 - span, kind))
        nearer = np.where(2 * np.arange(1, span) <= span, forwards, backwards)
        with np.errstate(invalid="ignore"):
            apart = np.fmin(np.abs(forwards - backwards).astype(float), np.inf)  # for NaN too
        carried = _Carried(*nearer)
        a, b, stretch, shift, _ = (nearby_peak(row, 2) for row in apart)
        phases = 2 * nearby_peak(carried.drift.astype(float), 2)  # each solve rounds its own
        error = with_margin(np.maximum(a, b), phases, _SAFETY)
        return _estimated(carried, [left, right], error, _SAFETY * stretch, _SAFETY * shift)

    def _carry(self, start: _Solved, count: int, kind: type) -> _Carried:
        """To the next `count` sites or, if it is negative, to those before. The sites rise.

        From one site to the next, the shift changes as much as the stretch has since t = 0.
        """
        a, b, drift = start.attempt.neighbours(count, kind)
        with np.errstate(all="ignore"):
            stretch = stretch_of(a.astype(np.longdouble))
            first = first_stretch(self._known, start.site + np.arange(min(count, 0), max(count, 0)))
            if count > 0:
                moves = np.cumsum(np.append(start.motion.stretch, stretch[:-1]) - first)
            else:
                moves = -np.cumsum((stretch - first)[::-1])[::-1]
        return _Carried(a, b, stretch, start.motion.shift + moves, drift)


def _estimated(
    carried: _Carried,
    sources: list[_Solved],
    error: Real | float = 0.0,
    stretch_error: Real | float = 0.0,
    shift_error: Real | float = 0.0,
) -> Answer:
    """With estimates: these errors of carrying, plus those of the solves and the drift."""
    a, b, stretch, shift, drift = np.array(carried, dtype=float)
    with np.errstate(all="ignore"):
        phase = 2 * drift / a
        motion = Motion(
            stretch,
            stretch_error + max(one.motion.stretch_error for one in sources) + phase,
            shift,
            shift_error + max(one.motion.shift_error for one in sources) + phase,
        )
        solves_error = max(one.error - one.unavoidable for one in sources)
    return Answer(a, b, error + solves_error + drift, motion, drift)
