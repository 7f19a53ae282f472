"""The eigenvalues of a step's Jacobi matrix, or of a half of it, with their norming constants.

Beyond the data an eigenvector is a power of w. So λ is an eigenvalue when it is one of the finite
matrix with a·w added at each open end, and the eigenvalues of that matrix fall as λ rises.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh_tridiagonal, eigvalsh_tridiagonal
from scipy.optimize import brentq

from toda.arrays import EPS, Real
from toda.cancel import checkpoint
from toda.steps.weyl import LEFT, RIGHT, Chain

Intervals = Iterable[Sequence[float]]  # rising pairs of λ


@dataclass(frozen=True)
class BoundStates:
    """Rising eigenvalues, in extended precision, and the mean site of each eigenvector.

    `log_norming` has a row for each side: log 1/Σφ², and log 1/Σψ². For a half of the matrix, only
    the row of its open side has a meaning.
    """

    values: np.ndarray
    log_norming: Real
    positions: Real


def bound_states(chain: Chain, gaps: Intervals) -> BoundStates:
    """Those of the whole lattice in these intervals, which are clear of both bands."""
    return _Matrix(chain, 0, len(chain)).states(gaps)


def count_states(chain: Chain, low: float, high: float) -> int:
    """How many `bound_states` would find in one interval. This costs far less."""
    return len(_Matrix(chain, 0, len(chain)).ranks(low, high))


def half_line_states(chain: Chain, side: int, site: int, intervals: Intervals) -> BoundStates:
    """Those of the sites on one side of `site`, in intervals that are clear of that side's band.

    They are the λ at which that side's Jost solution vanishes at the site.
    """
    matrix = _Matrix(chain, site + 1, len(chain)) if side == RIGHT else _Matrix(chain, 0, site)
    return matrix.states(intervals)


class _Matrix:
    """The sites from `start` up to `stop`. An end is open if it is an end of the chain."""

    def __init__(self, chain: Chain, start: int, stop: int) -> None:
        self._chain, self._start = chain, start
        self._diagonal, self._links = chain.diagonal[start:stop], chain.links[start + 1 : stop]
        self._is_open = np.array([start == 0, stop == len(chain)])

    def ranks(self, low: float, high: float) -> range:
        """The places, among the eigenvalues of the finite matrix, of those in this interval."""
        if low >= high or not len(self._diagonal):
            return range(0)
        return range(self._count_below(low), self._count_below(high))

    def states(self, intervals: Intervals) -> BoundStates:
        brackets = [(rank, low, high) for low, high in intervals for rank in self.ranks(low, high)]
        if not brackets:
            return BoundStates(np.zeros(0, dtype=np.longdouble), np.zeros((2, 0)), np.zeros(0))
        values, peaks, log_peaks, positions = map(
            np.array, zip(*(self._state(*bracket) for bracket in brackets), strict=True)
        )
        # Each Jost solution is sound only as far in as the eigenvector's peak.
        solutions = self._chain.at(values.astype(complex), sites=peaks)
        rows = np.searchsorted(solutions.sites, peaks)
        logs = solutions.logs[:, rows, np.arange(len(rows))].real
        return BoundStates(values, 2 * (log_peaks - logs), positions)

    def _roots(self, x: np.longdouble | float) -> np.ndarray:
        """w at each open end, and 0 at a closed one."""
        return self._chain.roots(np.array([x + 0j]))[1][:, 0].real * self._is_open

    def _shifted(self, x: np.longdouble | float) -> np.ndarray:
        """The diagonal of the finite matrix, less x."""
        ends = self._chain.links[[0, -1]] * self._roots(x)
        diagonal = self._diagonal.astype(ends.dtype) - x
        diagonal[0] += ends[LEFT]
        diagonal[-1] += ends[RIGHT]
        return diagonal

    def _count_below(self, x: float) -> int:
        """By Sturm's rule: there are as many as there are negative pivots."""
        count, pivot = 0, 1.0
        squares = [0.0, *(self._links**2).tolist()]
        for entry, square in zip(self._shifted(x).tolist(), squares, strict=True):
            pivot = entry - square / pivot or -1e-300
            count += pivot < 0
        return count

    def _state(self, rank: int, low: float, high: float) -> tuple[np.longdouble, int, float, float]:
        """An eigenvalue; and the peak of its unit vector, the log of that, and its mean site."""
        checkpoint()
        links, which = self._links, (rank, rank)

        def excess(x: float) -> float:
            return float(eigvalsh_tridiagonal(self._shifted(x), links, "i", which, False)[0])

        try:
            x = brentq(excess, low, high, xtol=EPS * (high - low) / 2)
        except ValueError:  # the eigenvalue is within rounding of an end of the interval
            x = min(low, high, key=lambda end: abs(excess(end)))
        vector = eigh_tridiagonal(self._shifted(x), links, False, "i", which)[1][:, 0]
        vector = vector.astype(np.longdouble)

        def tails(x: np.longdouble) -> tuple[np.ndarray, np.ndarray]:
            """Σ v² beyond each end, and the mean distance of that weight from the end."""
            squares = self._roots(x) ** 2
            return vector[[0, -1]] ** 2 * squares / (1 - squares), 1 / (1 - squares)

        # One step of Newton's method, by the Rayleigh quotient, gives extended precision.
        value, weights = np.longdouble(x), vector**2
        residual = self._shifted(value) @ weights + 2 * (links * vector[1:]) @ vector[:-1]
        value = np.clip(value + residual / (weights.sum() + tails(value)[0].sum()), low, high)

        beyond, distances = tails(value)
        norm, sites = weights.sum() + beyond.sum(), self._start + np.arange(len(vector))
        mean = (sites @ weights + (sites[[0, -1]] + distances * [-1, 1]) @ beyond) / norm
        peak = int(weights.argmax())
        return value, int(sites[peak]), float(np.log(weights[peak] / norm) / 2), float(mean)
