"""The questions that every method answers."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from toda.arrays import Index, Mask, Real
from toda.inverse.motion import Motion
from toda.lattice import Lattice

FLOOR = 1e-13  # nothing else is worth trying for a smaller error
CAUSES = {  # of an error on contours, by the largest part of its estimate
    "discretisation": "the jump is not resolved by the nodes allowed",
    "truncation": "the contour dropped by truncation still matters",
    "rounding": "rounding errors are amplified beyond it on these contours",
    "solitons": "rounding the data leaves a soliton's position uncertain",
    "phase": "rounding leaves the phase of the wave uncertain, in proportion to t",
    "breakdown": "",
}
_SOLVES_PER_RUN = 12  # a few tenths of a second


@dataclass(frozen=True)
class Request:
    """Rising sites at one time, for `normalised` data and in its units.

    It `is_point` if it comes from `toda.solve`, and is otherwise one of so many `times`. If
    `fit_only`, the sites that no fitted wave gives stay unsolved. If it `is_sample`, its sites are
    neighbours, and the caller checks them against other solves, so the method need not.
    """

    data: Lattice
    sites: Index
    t: float
    tol: float = 1e-10
    may_step: bool = True
    is_point: bool = False
    times: int = 1
    fit_only: bool = False
    is_sample: bool = False

    def at(self, where: Mask) -> "Request":
        return replace(self, sites=self.sites[where])


class Note(NamedTuple):
    """What a single point reports: the `cause` of its error, and any contours that it used."""

    cause: str = ""
    nodes: int = 0
    pieces: int = 0
    region: str | None = None


class Answer(NamedTuple):
    """Values at each site. The `unavoidable` part of the error would be the same by any method."""

    a: Real
    b: Real
    error: Real
    motion: Motion
    unavoidable: Real | float = 0.0
    note: Note = Note()

    @classmethod
    def unsolved(cls, background: tuple[float, float], count: int) -> "Answer":
        """For so many sites, to be filled in: the background's values, with no accuracy at all."""
        a, b = background
        values = [a, b, np.inf, 0.0, *Motion.of(a, np.inf, 0.0)]
        a_row, b_row, error, unavoidable, *motion = np.outer(values, np.ones(count))
        return cls(a_row, b_row, error, Motion(*motion), unavoidable)

    def at(self, where: Index | Mask) -> "Answer":
        """The values at some of its sites."""
        a, b, error, unavoidable, *motion = (
            np.broadcast_to(row, self.a.shape)[where] for row in self._rows()
        )
        return Answer(a, b, error, Motion(*motion), unavoidable)

    def put(self, where: Index | slice, new: "Answer") -> None:
        """Write `new` over some sites of an answer that began as `unsolved`."""
        for row, values in zip(self._rows(), new._rows(), strict=True):
            row[where] = values

    def _rows(self) -> tuple[Any, ...]:
        return self.a, self.b, self.error, self.unavoidable, *self.motion


class Method(Protocol):
    """A way to find a and b. It is hashable, and can be sent to another process."""

    @property
    def name(self) -> str:
        """As results show it."""

    def serves(self, request: Request) -> Mask | bool:
        """Which of the sites it can take."""

    def seconds(self, request: Request) -> float:
        """A guess at the cost, from a model and never from a clock. Infinite if it is too great."""

    def runs(self, request: Request) -> list[Index]:
        """The sites, cut into runs that lose little by being solved apart. Some may be left out."""

    def solve(self, request: Request) -> Answer:
        """It never raises for lack of accuracy: the error says so."""


def with_margin(distance: Real, known: Real, safety: float) -> Real:
    """An estimate from the `distance` between two answers: `safety` times it, but the part that
    their `known` errors explain counts only once.
    """
    return distance + (safety - 1) * np.maximum(distance - known, 0)


def even_runs(sites: Index, solves: Real) -> list[Index]:
    """Runs of about equal cost, from the number of solves needed up to each site."""
    count = max(1, round(solves[-1] / _SOLVES_PER_RUN))
    cuts = np.searchsorted(solves, solves[-1] * np.arange(1, count) / count)
    return [run for run in np.split(sites, cuts) if len(run)]
