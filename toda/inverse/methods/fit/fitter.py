"""Fitting one span: solve runs, fit them, and check the fit on runs that it has not seen.

A series that cannot match its own runs gets more harmonics or a higher degree. One that fails its
check gets more runs. If neither helps, the span is cut in two, and each half inherits its runs.
All this stops once it costs more than it could save, and the sites left over stay unsolved.

A soliton can lie between the runs. But it moves all the masses behind it, so the positions on its
two sides do not fit one series, and the cuts close in on it.
"""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from toda.arrays import EPS, Index, Real
from toda.inverse.methods.fit.samples import Run, Sampler
from toda.inverse.methods.fit.series import Series, Size
from toda.inverse.methods.fit.spans import Span
from toda.inverse.methods.method import with_margin
from toda.inverse.motion import ALLOWANCE

WORTH = 0.6  # a fit is tried if it costs under this share of solving its sites on contours
_SAFETY = 3.0  # the estimate over the largest misfit that was seen
_SCATTER = 8.0  # the misfit that the runs' own errors may cause, over their estimate
_CHECKS = 5  # runs
_PROBES = 80  # sites for each check, of which it takes the least certain
_OVERSAMPLING = 1.3  # runs for each degree, and sites of a run for each wave
_LONGEST_RUN = 300
_MAX_DEGREE, _MAX_TERMS = 64, 1600  # the largest fit takes about a second
_PROGRESS = 4.0  # a larger series must cut the misfit by this factor, or the span is cut
_PATIENCE = 40  # first attempts' worth of work that may be spent before any fit holds
_FAILURE_COST = 10  # a solve that fails has tried everything, and costs as much as this many
_FLOPS = 3e10


class Noise(NamedTuple):
    """The largest error estimates of some runs."""

    error: float
    unavoidable: float
    stretch: float
    shift: float

    @classmethod
    def of(cls, runs: list[Run]) -> "Noise":
        rows = [
            [np.max(column) for column in (x.error, x.unavoidable, *x.motion[1::2])]
            for x in (run.answer for run in runs)
        ]
        return cls(*np.max(rows, axis=0).tolist())

    def room(self, tol: float, is_lenient: bool = False) -> float:
        """What a fit may add to the error. It is not positive if the runs are too poor to use.

        Runs that are limited by rounding may scatter about any series. That is allowed for if they
        miss the tolerance anyway, or if the fit `is_lenient`.
        """
        if self.error < 4 * self.unavoidable and (is_lenient or tol < self.error):
            return max(_SCATTER * self.error, tol - self.error)
        return tol - self.error


class Fit(NamedTuple):
    """A series that has passed its check. `misfit` is the estimate for each quantity."""

    series: Series
    misfit: Real
    noise: Noise


def first_size(span: Span) -> Size:
    """From the wave's harmonics, and from a strip of analyticity about as wide as in its model."""
    digits = -math.log(span.accuracy / 10)
    harmonics = math.ceil(digits / -math.log(span.ratio)) if span.ratio else 0
    if span.wave.is_uniform:
        return Size(harmonics, 0)
    return Size(harmonics, 2 + math.ceil(0.8 * digits / math.asinh(4 / span.length)))


def first_seconds(sampler: Sampler, span: Span) -> float:
    """A guess at the cost of the first attempt on a span."""
    size = first_size(span)
    runs = _runs_at(span, _nodes(size), _run_length(span, size))
    each = np.mean([sampler.run_seconds(runs[i]) for i in (0, len(runs) // 2, -1)])
    return (len(runs) + 2 * _CHECKS) * float(each) + 2 * _algebra_seconds(size)


class Fitter:
    """Finds the fits that cover as much of a span as is worth while. `wanted` are its sites."""

    def __init__(self, sampler: Sampler, span: Span, wanted: Index) -> None:
        self._sampler, self._whole, self._wanted = sampler, span, wanted
        worth = sampler.seconds(wanted)
        patience = max(_PATIENCE * first_seconds(sampler, span), worth / 20)
        self._credit = min(WORTH * worth, patience)  # seconds that may still be spent

    def fits(self) -> Iterator[Fit]:
        """The longest spans go first, so that no hopeless corner uses up the credit."""
        waiting: deque[tuple[Span, list[Run]]] = deque([(self._whole, [])])
        while waiting and self._credit > 0:
            span, runs = waiting.popleft()
            wanted = self._wanted[span.part_of(self._wanted)]
            worth = self._sampler.seconds(wanted)
            if first_seconds(self._sampler, span) > WORTH * worth:
                continue
            if fit := self._attempt(span, runs, wanted):
                self._credit += WORTH * worth
                yield fit
                continue
            for half in np.split(wanted, [np.searchsorted(wanted, span.site(np.zeros(1))[0])]):
                if len(half) > 1:
                    part = replace(span, first=int(half[0]), last=int(half[-1]))
                    inside = [x for x in runs if half[0] <= x.sites[0] and x.sites[-1] <= half[-1]]
                    waiting.append((part, inside))

    def _attempt(self, span: Span, runs: list[Run], wanted: Index) -> Fit | None:
        """One series for the whole span, or None. The runs that it solves are added to `runs`."""
        size, bend, last_excess, is_lenient = first_size(span), np.zeros(1), math.inf, False
        while size.degree <= _MAX_DEGREE and size.terms <= _MAX_TERMS and self._credit > 0:
            length = _run_length(span, size)
            if not self._solve(_runs_at(span, _missing_nodes(span, size, runs), length), runs):
                return None
            series, misfit = self._fit(span, size, bend, runs)
            weights, bend = self._weights(runs, is_lenient), series.bend
            if (excess := float((misfit * weights).max())) > 1:
                larger = _enlarged(series, weights)
                if excess <= last_excess / _PROGRESS and larger != size:
                    size, last_excess = larger, excess
                    continue
                is_lenient = self._sampler.scatters  # since a larger series did no better
                if (misfit * self._weights(runs, is_lenient)).max() > 1:
                    return None

            checks: list[Run] = []
            solved = self._solve(_least_certain(series, runs, wanted, length), checks)
            runs += checks
            if not solved or not checks:
                return None
            misfit = np.maximum(misfit, self._misfit(series, checks))
            if (misfit * self._weights(runs, is_lenient)).max() <= 1:
                return Fit(series, misfit, Noise.of(runs))
        return None

    def _solve(self, new: list[Index], runs: list[Run]) -> bool:
        """Add these runs. False if one is too poor to use."""
        for sites in new:
            run, cost = self._sampler.solve(sites), self._sampler.run_seconds(sites)
            self._credit -= cost
            if not Noise.of([run]).room(self._sampler.request.tol) > 0:
                self._credit -= _FAILURE_COST * cost
                return False
            runs.append(run)
        return True

    def _fit(self, span: Span, size: Size, bend: Real, runs: list[Run]) -> tuple[Series, Real]:
        """The series and its misfit on these runs. It bends the phase for as long as that helps."""
        samples, weights = self._sampler.values(span, runs), self._weights(runs)
        best = Series(span, size, bend, *samples)
        misfit = self._misfit(best, runs)
        self._credit -= _algebra_seconds(size)
        while size.harmonics and size.degree > 3 and (misfit * weights).max() > 1:
            other = Series(span, size, best.straightened(), *samples)
            other_misfit = self._misfit(other, runs)
            self._credit -= _algebra_seconds(size)
            gain = (misfit * weights).max() / (other_misfit * weights).max()
            if gain > 1:
                best, misfit = other, other_misfit
            if not gain > _PROGRESS:
                break
        return best, misfit

    def _misfit(self, series: Series, runs: list[Run]) -> Real:
        sites, values = self._sampler.values(series.span, runs)
        noise = Noise.of(runs)
        # The series and the runs that it is compared with each have the runs' errors.
        known = 2 * np.array([noise.stretch, noise.error, noise.shift])
        return with_margin(np.abs(series(sites) - values).max(axis=1), known, _SAFETY)

    def _weights(self, runs: list[Run], is_lenient: bool = False) -> Real:
        """For each quantity, the reciprocal of the misfit that is allowed."""
        noise, tol = Noise.of(runs), self._sampler.request.tol
        room = max(noise.room(tol, is_lenient), EPS * tol)
        largest_a = 1.05 * max(float(run.answer.a.max()) for run in runs)
        # The stretch and the shift get half their tolerance, unless the runs are noisier than that.
        errors = noise.stretch, noise.shift
        stretch, shift = np.maximum(ALLOWANCE * tol / 2, 2 * _SAFETY * np.array(errors))
        return 1 / np.array([min(2 * room / largest_a, stretch), room, shift])


def _enlarged(series: Series, weights: Real) -> Size:
    """With more harmonics, a higher degree or both: whichever has a tail that is not small."""
    (harmonics, degree), (fast, slow) = series.size, series.tails(weights)
    if not degree:  # a uniform wave, whose degree cannot be at fault
        slow = 0.0
    # A misfit of either kind leaks into both tails, and needless harmonics do the more harm.
    if harmonics and fast > slow:
        harmonics += 1 + harmonics // 4
    if degree and slow > fast / 10:
        degree += 2 + degree // 3
    return Size(harmonics, degree)


def _nodes(size: Size) -> Real:
    """Chebyshev points, ends included."""
    return -np.cos(np.linspace(0, np.pi, 2 + math.ceil(_OVERSAMPLING * (size.degree + 1))))


def _missing_nodes(span: Span, size: Size, runs: list[Run]) -> Real:
    """The `_nodes` that have no run near them yet. An end needs a run that reaches it."""
    nodes = _nodes(size)
    middles = span.coordinate(np.array([run.sites.mean() for run in runs])).clip(-1, 1)
    nearest = np.rint(np.arccos(-middles) / np.pi * (len(nodes) - 1)).astype(int)
    missing = np.ones(len(nodes), dtype=bool)
    missing[nearest] = False
    missing[0] = all(run.sites[0] > span.first for run in runs)
    missing[-1] = all(run.sites[-1] < span.last for run in runs)
    return nodes[missing]


def _run_length(span: Span, size: Size) -> int:
    """Enough sites to tell the harmonics apart, which takes a few periods too."""
    if not size.harmonics:
        return 1
    periods = min(2 * span.period, _LONGEST_RUN)
    return math.ceil(max(_OVERSAMPLING * (2 * size.harmonics + 1), periods))


def _runs_at(span: Span, u: Real, length: int) -> list[Index]:
    return [_run_around(span, site, length) for site in span.site(u).tolist()]


def _run_around(span: Span, site: float, length: int) -> Index:
    first = max(min(round(site) - length // 2, span.last - length + 1), span.first)
    return np.arange(first, min(first + length, span.last + 1))


def _least_certain(series: Series, runs: list[Run], wanted: Index, length: int) -> list[Index]:
    """New runs for a check: in each fifth of the span, where the fit magnifies errors most."""
    span = series.span
    places = span.site(-np.cos(np.linspace(0, np.pi, _CHECKS * _PROBES)))
    probes = np.unique(wanted[np.searchsorted(wanted, places).clip(0, len(wanted) - 1)])
    seen = np.concatenate([run.sites for run in runs])
    probes = probes[~np.isin(probes, seen)]
    groups = [group for group in np.array_split(probes, _CHECKS) if len(group)]
    return [_run_around(span, x[series.leverage(x).argmax()], length) for x in groups]


def _algebra_seconds(size: Size) -> float:
    return 5 * size.terms**3 / _FLOPS
