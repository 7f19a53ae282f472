"""Long runs of sites at large t, from a few short runs that are solved on contours.

There a profile is one fast wave whose shape changes slowly: aₙ = Σₖ cₖ(n) exp(i k Θ(n)), and
the same for b and for the positions. Least squares finds the smooth cₖ, and further solved runs
give the error estimate. Sites at which that fails are left to the other methods.
"""

from dataclasses import dataclass

import numpy as np

from toda.arrays import EPS, Index
from toda.inverse.locality import core
from toda.inverse.methods.fit.fitter import WORTH, Fit, Fitter, first_seconds
from toda.inverse.methods.fit.samples import Sampler
from toda.inverse.methods.fit.spans import Span, spans_of
from toda.inverse.methods.fit.waves import waves
from toda.inverse.methods.method import Answer, Method, Request
from toda.inverse.motion import Motion
from toda.inverse.results import WAVE_FIT

_LEAST_TOL = 1e-12  # the runs must be solved to a digit more
_LEAST_SECONDS = 0.3  # on contours, for a fit to be thought of
_MARGIN = 30  # sites beside a border, where no single wave holds
_SHORTEST = 1000  # sites; the runs alone would fill most of a shorter span, so it is not priced
_EVALUATION = 5e-7  # seconds for each site


@dataclass(frozen=True)
class WaveFit:
    """With the runs from these `contours`."""

    contours: Method
    name = WAVE_FIT

    def serves(self, request: Request) -> bool:
        """It answers for all the sites or none, so that its price can be compared with others."""
        return bool(np.all(self.contours.serves(request))) and bool(self._spans(request))

    def seconds(self, request: Request) -> float:
        """With the cost on contours of the sites that it leaves."""
        sampler, total = Sampler(self.contours, request), self.contours.seconds(request)
        for span, sites in self._spans(request):
            total += first_seconds(sampler, span) + _EVALUATION * len(sites)
            total -= sampler.seconds(sites)
        return max(total, _LEAST_SECONDS)

    def runs(self, request: Request) -> list[Index]:
        """Only the sites that are worth a fit."""
        centre = Sampler(self.contours, request).centre
        return [sites + centre for _, sites in self._spans(request)]

    def solve(self, request: Request) -> Answer:
        sampler = Sampler(self.contours, request)
        wanted = request.sites - sampler.centre
        answer = Answer.unsolved(request.data.right, len(wanted))
        for span, sites in self._spans(request):
            for fit in Fitter(sampler, span, sites).fits():
                part = fit.series.span.part_of(wanted)
                answer.put(part, _evaluated(sampler, fit, wanted[part]))
        return answer

    def _spans(self, request: Request) -> list[tuple[Span, Index]]:
        """Those that are worth a fit, each with its sites, counted from the centre."""
        data, sampler = request.data, Sampler(self.contours, request)
        if len(request.sites) < 2 or not request.t or request.tol < _LEAST_TOL:
            return []
        if self.contours.seconds(request) < _LEAST_SECONDS:
            return []
        wanted, found = request.sites - sampler.centre, []
        margin = _MARGIN + max(abs(site - sampler.centre) for site in core(data))
        accuracy = request.tol / max(1, 2 * data.left.a, 2 * data.right.a)
        for wave in waves(data, request.t):
            for span in spans_of(wave, wanted, margin, accuracy):
                if span.last - span.first < _SHORTEST:
                    continue
                sites = wanted[span.part_of(wanted)]
                if first_seconds(sampler, span) < WORTH * sampler.seconds(sites):
                    found.append((span, sites))
        return found


def _evaluated(sampler: Sampler, fit: Fit, sites: Index) -> Answer:
    """The fitted values at these sites. Each estimate is the misfit plus the runs' own error."""
    (stretch, b, shift), noise = fit.series(sites), fit.noise
    stretch_misfit, b_misfit, shift_misfit = fit.misfit
    shift += sampler.expected_shift(fit.series.span, sites)
    a = np.exp(-stretch / 2) / 2
    error = np.maximum(a * stretch_misfit / 2, b_misfit) + noise.error
    # A fit passes above the tolerance only if rounding limits the runs, and so the other methods.
    unavoidable = np.where(error > sampler.request.tol, error, noise.unavoidable)
    shift_error = shift_misfit + noise.shift + EPS * np.abs(shift)
    motion = Motion(stretch, stretch_misfit + noise.stretch, shift, shift_error)
    return Answer(a, b, error, motion, unavoidable)
