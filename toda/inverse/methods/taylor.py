"""Time stepping by Taylor series: the last resort, where inverse scattering loses its digits.

In A = 4a² and B = 2b the lattice is Ȧₙ = Aₙ(Bₙ₊₁ − Bₙ), Ḃₙ = Aₙ − Aₙ₋₁, so each order of the series
costs one convolution. Steps are as long as leaves the last terms below rounding.

Only the sites that the data has reached are stepped. Once most of those can no longer affect the
sites wanted, they are cut off by setting a link to 0. What is left is itself a Toda lattice, whose
spectrum lies within the old one, so the cut's disturbance is no faster than any other. A twin that
is cut a little shorter is stepped alongside, and measures how much of it arrives.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from toda import progress
from toda.arrays import EPS, Index, Real, nearby_peak
from toda.cancel import checkpoint
from toda.inverse.locality import disturbed, influence, radius, shock_height
from toda.inverse.methods.method import Answer, Note, Request
from toda.inverse.motion import Motion, stretch_of
from toda.inverse.results import TIME_STEPPING
from toda.lattice import Lattice

_ORDER = 30
_POWERS = np.arange(1, _ORDER + 1)
_INTEGRALS = 1 / np.array([np.ones(_ORDER), _POWERS + 1, (_POWERS + 1) * (_POWERS + 2)])
_SECOND_DIFFERENCE = np.array([1.0, -2.0, 1.0])
_LAST_TERM = 1e-16
_STEPS_PER_WINDOW = 24
_SHORTER = 2  # sites, at each cut end of the twin
_NEIGHBOURS = 6
_STEP_SECONDS, _SITE_SECONDS = 1.8e-4, 2.5e-7  # for each step, and for each site in it
_AFFORDABLE = 120.0  # seconds
_CAUSE = "rounding errors add up over the time steps"


@dataclass(frozen=True)
class Stepping:
    name = TIME_STEPPING

    def serves(self, request: Request) -> bool:
        return request.may_step

    def seconds(self, request: Request) -> float:
        """This request's share of a run that serves all the times."""
        data, t = request.data, request.t
        wanted, width = (int(request.sites[0]), int(request.sites[-1])), 0.0
        for s in (t / 6, t / 2, 5 * t / 6):
            reached = disturbed(data, s)
            width += min(len(reached), 2 * len(_cone(data, reached, wanted, t - s))) / 3
        cost = _step_count(data, t) * (_STEP_SECONDS + _SITE_SECONDS * width)
        return cost / request.times if request.may_step and cost <= _AFFORDABLE else math.inf

    def drift(self, request: Request) -> float:
        """A guess at the error in a shock, whose phases drift: see `_Run.read`. Otherwise 0."""
        data, t = request.data, request.t
        rate = shock_height(data, t) * radius(data)
        return EPS * math.sqrt(_step_count(data, t)) * 0.25 * abs(t) * rate

    def runs(self, request: Request) -> list[Index]:
        return [request.sites]

    def solve(self, request: Request) -> Answer:
        return self.solve_in_turn([request])[0]

    def solve_in_turn(self, requests: Sequence[Request]) -> list[Answer]:
        """In one run. The times have one sign, and rise in size."""
        wanted = min(int(x.sites[0]) for x in requests), max(int(x.sites[-1]) for x in requests)
        last, answers = requests[-1], []
        run = _Run(last.data, wanted, last.t)
        with progress.task("stepping", abs(last.t)) as task:
            for request in requests:
                run.advance(abs(request.t), task)
                answers.append(run.read(request.sites))
        return answers


def _step_count(data: Lattice, t: float) -> float:
    """Roughly. The sharp crests of a strong shock need steps that are less than half as long."""
    strength = min(shock_height(data, t) / radius(data), 1)
    return (2 + 3 * strength) * abs(t) * radius(data)


def _cone(data: Lattice, sites: range, wanted: tuple[int, int], t: float) -> range:
    """Those of the sites that can affect the ones wanted within a time t."""
    margin = influence(data, t)
    start = max(sites.start, wanted[0] - margin)
    return range(start, max(min(sites.stop, wanted[1] + margin + 1), start))


class _Run:
    """The lattice on its way to the time `end`. The state has the shape (3, twin, site).

    Its rows are A, B and the excess shift: how far a mass is ahead of where it would be if it had
    kept its first momentum. That stays 0 at the sites which are not stepped yet.
    """

    def __init__(self, data: Lattice, wanted: tuple[int, int], end: float) -> None:
        self._data, self._end, self._sign = data, end, math.copysign(1, end)
        self._sites = sites = disturbed(data, end)
        self._wanted = max(wanted[0], sites[0]), min(wanted[1], sites[-1])
        a, b = data.at(np.arange(sites.start, sites.stop))
        self._unit, self._mean = 2 * max(data.left.a, data.right.a), (b[0] + b[-1]) / 2
        self._first_entries = 2 * self._sign * (b - self._mean)
        self._state = np.array([[4 * a * a], [self._first_entries], [np.zeros_like(a)]])
        self._now, self._steps, self._length = 0.0, 0, 0.25 / radius(data)
        self._leak = 0.0  # the most that has reached an end which is held at rest

    def advance(self, t: float, task: progress.Task) -> None:
        while self._now < t and self._wanted[0] <= self._wanted[1]:
            checkpoint()
            if not self._steps % _STEPS_PER_WINDOW:
                self._series = self._window()
            length, left = self._length, t - self._now
            last = self._series.expand(length, self._unit)
            ratio = min((_LAST_TERM / last) ** (1 / _ORDER), 2.0, 2 / (length * self._unit))
            mantissa, exponent = math.frexp(ratio * length)  # few digits, so that times add exactly
            step = min(math.ldexp(int(mantissa * 256), exponent - 8), left)
            self._series.advance(step, length)
            self._leak = max(self._leak, self._series.leak / self._unit)
            self._now = task.done = t if step == left else self._now + step
            self._steps, self._length = self._steps + 1, 2.0 ** (exponent - 1)

    def read(self, sites: Index) -> Answer:
        """Rounding makes the conserved quantities walk at random, and each phase drift with them.

        So its error is a multiple of √steps, times the size of the solution and t times its rate.
        The window's error is the twins' difference, and whatever reached an end.
        """
        a, b = self._data.at(sites)
        error, excess = np.full(len(sites), 2 * EPS * self._unit), np.zeros(len(sites))
        coasting = -2 * b * self._sign * self._now
        inside = (sites >= self._sites.start) & (sites < self._sites.stop)
        rows = np.array([a, b, error, excess, np.zeros(len(sites)), *Motion.of(a, 0.0)[:2]])
        if inside.any():
            rows[:, inside] = self._stepped(sites[inside] - self._sites.start)
        a, b, error, excess, excess_error, stretch, stretch_error = rows
        error += self._leak + EPS * abs(self._mean)
        leak = self._leak / self._unit
        shift_error = excess_error + EPS * np.abs(coasting) + self._leak * self._now
        motion = Motion(stretch, stretch_error + 4 * leak, coasting + excess + 0.0, shift_error)
        return Answer(a, b, error, motion, note=Note(_CAUSE))

    def _stepped(self, index: Index) -> Real:
        """a, b and their error, then the excess shift and the stretch, each with its error."""
        start = max(index[0] - _NEIGHBOURS, 0)
        squares, entries, excesses = self._state[..., start : index[-1] + _NEIGHBOURS + 2]
        twins = np.array([np.sqrt(squares), self._sign * entries]) / 2
        (a, b), excess = twins[:, 0], excesses[0]
        rate = np.maximum(np.abs(a[:-1] * np.diff(b)), 2 * np.abs(np.diff(a * a)))
        rate = nearby_peak(np.append(rate, 0.0), _NEIGHBOURS)
        size, walk = radius(self._data) / 2, EPS * math.sqrt(self._steps + 1)
        error = walk * (4 * size + 0.25 * self._now * rate)
        error += nearby_peak(np.ptp(twins, axis=1).max(axis=0), 1)
        # The walk of a momentum adds up over the time, and so does that of the sum itself.
        excess_error = walk * (4 * size * self._now + np.abs(excess)) + 2 * error / size
        excess_error += nearby_peak(np.ptp(excesses, axis=0), 1)

        # Where a link has torn, a says little or has underflowed, and the shifts give the stretch.
        first_a, first_b = self._data.at(self._sites.start + start + np.arange(len(a) + 1))
        parting = -2 * np.diff(first_b) * self._sign * self._now
        by_shifts = stretch_of(first_a[:-1]) + parting + np.append(np.diff(excess), 0.0)
        from_shifts = 2 * nearby_peak(excess_error, 1) + EPS * (np.abs(parting) + np.abs(by_shifts))
        from_shifts[-1] = np.inf
        by_a, from_a = Motion.of(a, error)[:2]
        stretch = np.where(from_shifts < from_a, [by_shifts, from_shifts], [by_a, from_a])
        rows = np.array([a, b + self._mean, error, excess, excess_error, *stretch])
        return rows[:, index - start]

    def _window(self) -> "_Series":
        """The sites to step for a while, cut if that is cheaper even with a twin."""
        horizon = min(self._now + 2 * _STEPS_PER_WINDOW / self._unit, abs(self._end))
        window = reached = disturbed(self._data, self._sign * horizon)
        cone = _cone(self._data, reached, self._wanted, abs(self._end) - self._now)
        if self._state.shape[1] == 1 and 2 * len(cone) < len(reached):
            self._state = self._state.repeat(2, axis=1)
        if self._state.shape[1] == 2:
            window = cone
        part = slice(window.start - self._sites.start, window.stop - self._sites.start)
        state = self._state[..., part]
        if window.start > reached.start:
            state[0, 0, :1] = state[0, 1, : 1 + _SHORTER] = 0
        if window.stop < reached.stop:
            state[0, 0, -1:] = state[0, 1, -1 - _SHORTER :] = 0
        return _Series(state, self._first_entries[part])


class _Series:
    """The Taylor series of A on a window of the state, whose twins are laid end to end.

    The first and the last link of each are held as they are: at rest, or cut.
    """

    def __init__(self, state: Real, first_entries: Real) -> None:
        self._state, self._first_entries = state, first_entries
        size, width = state[0].size, state.shape[2]
        self._forces = forces = np.zeros((_ORDER + 1, size))
        self._slopes = slopes = np.empty((_ORDER + 1, size - 2))  # of B, highest first
        self._joint = joint = slopes[:, width - 2 : width]
        links = forces[:, 1:-1]
        # A narrow window costs more in slicing than in arithmetic, so the views are kept.
        self._views = [
            (links[: m + 1], slopes[~m:], links[m + 1], forces[m], slopes[-2 - m], joint[-2 - m])
            for m in range(_ORDER)
        ]

    @property
    def leak(self) -> float:
        """How far the lattice is from rest beside an end that is not cut."""
        links = self._state[0, 0]
        return max(abs(links[i] - links[j]) if links[i] else 0 for i, j in ((0, 1), (-1, -2)))

    def expand(self, length: float, unit: float) -> float:
        """Find the coefficients in time/`length`, and return the size of the last in this unit."""
        self._forces[0], entries = self._state[:2].reshape(2, -1)
        np.subtract(entries[2:], entries[1:-1], out=self._slopes[-1])
        self._joint[-1] = 0
        factors = length / _POWERS
        for views, factor, stencil in zip(
            self._views, factors, factors[:, None] * _SECOND_DIFFERENCE, strict=True
        ):
            links, slopes, next_links, forces, next_slopes, joint = views
            np.einsum("ij,ij->j", links, slopes, out=next_links)
            next_links *= factor
            next_slopes[:] = np.correlate(forces, stencil)
            joint.fill(0)
        forces, slopes = np.abs(self._forces[-2:]).max(), np.abs(self._slopes[:2]).max()
        return float(max(forces / unit**2, slopes / (2 * unit), 1e-300))

    def advance(self, step: float, length: float) -> None:
        links, entries, excess = self._state
        # A's terms of order 1 and above, summed as they stand and integrated once and twice
        weights = _INTEGRALS * (step / length) ** _POWERS
        change, impulse, push = (weights @ self._forces[1:]).reshape(self._state.shape)
        # Differences come before sums, which would round a weak disturbance away.
        force = links[:, 1:] - links[:, :-1]
        excess -= step * (entries - self._first_entries)  # since q̇ = −B
        excess[:, 1:] -= step**2 * (force / 2 + (push[:, 1:] - push[:, :-1]))
        entries[:, 1:] += step * (force + (impulse[:, 1:] - impulse[:, :-1]))
        links += change
