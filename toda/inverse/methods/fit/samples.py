"""Short runs of sites that are solved on contours, for a series to be fitted to or checked on."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from toda.arrays import Index, Real
from toda.checks import MAX_TIMES
from toda.inverse.methods.fit.spans import Span
from toda.inverse.methods.fit.waves import centre
from toda.inverse.methods.method import FLOOR, Answer, Method, Request
from toda.inverse.motion import stretch_of
from toda.steps.spectrum import PHASE_NOISE, spectrum

_SHARE = 1 / 16  # of the tolerance, for a sample's own error


@dataclass(frozen=True, eq=False)
class Run:
    """Neighbouring sites, counted from the centre, and their solution."""

    sites: Index
    answer: Answer


@dataclass(frozen=True)
class Sampler:
    """Solves runs for a request, and converts between its answers and the fitted quantities.

    Those are the stretch, b, and the position qₙ(t) less its trend. The stretch keeps its digits
    where a is small, and the position, unlike the shift, has no kink at the data.
    """

    contours: Method
    request: Request

    @cached_property
    def centre(self) -> int:
        return centre(self.request.data)

    @cached_property
    def scatters(self) -> bool:
        """Whether the unavoidable error differs from run to run. That from the data does not."""
        data = self.request.data
        return data.is_step and spectrum(data).rounding(with_core=False) == PHASE_NOISE

    def seconds(self, sites: Index) -> float:
        """What these sites would cost on contours, without the tables that are made only once."""
        request = replace(self.request, sites=sites + self.centre, times=MAX_TIMES)
        return self.contours.seconds(request)

    def run_seconds(self, sites: Index) -> float:
        """What a run would cost."""
        return self.contours.seconds(self._run_request(sites))

    def solve(self, sites: Index) -> Run:
        return Run(sites, self.contours.solve(self._run_request(sites)))

    def _run_request(self, sites: Index) -> Request:
        tol = max(_SHARE * self.request.tol, FLOOR)
        return replace(
            self.request, sites=sites + self.centre, tol=tol, times=MAX_TIMES, is_sample=True
        )

    def values(self, span: Span, runs: list[Run]) -> tuple[Index, Real]:
        """All the sites of these runs, and a row for each quantity."""
        sites = np.concatenate([run.sites for run in runs])
        rows = [[x.motion.stretch, x.b, x.motion.shift] for x in (run.answer for run in runs)]
        values = np.concatenate(rows, axis=1)
        values[2] -= self.expected_shift(span, sites)
        return sites, values

    def expected_shift(self, span: Span, sites: Index) -> Real:
        """The trend, less the position at t = 0."""
        data = self.request.data
        index = sites + (self.centre - data.first)
        within = index.clip(0, len(data.a))
        (left, right), positions = self._initial
        initial = positions[within] + (index - within) * np.where(index < 0, left, right)
        return (span.trend(sites) - initial).astype(float)

    @cached_property
    def _initial(self) -> tuple[np.ndarray, np.ndarray]:
        """The stretch of each background, and qₙ(0) from the first site of the data on."""
        data = self.request.data
        stretches = stretch_of(np.array([data.left.a, data.right.a], dtype=np.longdouble))
        return stretches, np.cumsum(np.append(0, stretch_of(data.a.astype(np.longdouble))))
