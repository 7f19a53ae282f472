"""Which method serves which sites: the cheapest kind of inverse scattering that meets the
tolerance, and time stepping only where none does at a reasonable cost.

Every choice rests on a guess at the seconds that a method would take, never on a clock, so that a
request always gets the same numbers.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from toda.arrays import Index, Mask, Real
from toda.inverse.methods import marchenko, taylor
from toda.inverse.methods.contours import blocks
from toda.inverse.methods.contours.strategy import FLOOR, Effort
from toda.inverse.results import MARCHENKO, RIEMANN_HILBERT, TIME_STEPPING
from toda.lattice import AT_REST, Lattice
from toda.parallel.blas import one_thread
from toda.scattering import scatter
from toda.scattering.bound_states import MAX_STATES

NAMES = (RIEMANN_HILBERT, MARCHENKO, TIME_STEPPING)

_COMPACT = 20  # sites, for the part of the data that is far from rest
# Compact data is stepped only for an error above the first or, if stepping is cheap, the second.
_COMPACT_FAILURE, _USUAL_TOL = 1e-7, 1e-10
_EARLY = 6  # times the width of the data
_FEW, _NO_DIGITS = 8, 1e-4  # early on, contours are tried for so few sites, or so large an error
_NEGLIGIBLE = 0.3  # seconds that inverse scattering may always take
_AFFORDABLE = 120.0  # seconds of time stepping
# Seconds for one Riemann–Hilbert solve: compact data, wide data, and every deformation in turn
_QUICK, _QUICK_WIDE, _THOROUGH = 0.03, 0.12, 3.0


@dataclass(frozen=True)
class Method:
    """One way to solve: `effort` is for contours, and the two flags for Marchenko's equation."""

    name: str
    effort: Effort = Effort.QUICK
    extended: bool = False
    across: bool = False

    def solve(self, data: Lattice, sites: Index, t: float, tol: float) -> Real:
        """Rows a, b, error, and the part of the error that no method can avoid."""
        with one_thread():
            if self.name == RIEMANN_HILBERT:
                return blocks.solve_sites(scatter(data), sites, t, tol, self.effort)
            if self.name == MARCHENKO:
                rows = marchenko.solve_sites(scatter(data), sites, t, self.extended, self.across)
            else:
                rows = next(taylor.solve_sites(data, [(t, sites)]))
        return np.pad(rows, ((0, 1), (0, 0)))


QUICK, THOROUGH = Method(RIEMANN_HILBERT), Method(RIEMANN_HILBERT, Effort.THOROUGH)
STEPPING = Method(TIME_STEPPING)


class Search:
    """The search for answers at rising sites and one time.

    Iterating gives methods with their sites; `record` each result before asking for the next. One
    run of time stepping is shared among `times` searches.
    """

    def __init__(
        self, data: Lattice, sites: Index, t: float, tol: float, may_step: bool, times: int = 1
    ) -> None:
        self.data, self.sites, self.t, self.tol = data, sites, t, tol
        self._may_step, self._times = may_step, times
        self._open = np.ones(len(sites), dtype=bool)
        self._best = np.zeros((4, len(sites)))  # a, b, error, and 1 + the method's place in NAMES
        self._tried: set[Method] = set()
        self._methods = self._wide() if is_wide(data) else self._compact()
        if not data.left == data.right == AT_REST:
            if self._stepping() == math.inf:
                scatter(data)
            self._methods = iter([(STEPPING, self._open)])

    def __iter__(self) -> "Search":
        return self

    def __next__(self) -> tuple[Method, Index]:
        while self._open.any():
            method, chosen = next(self._methods)
            if (chosen := chosen & self._open).any():
                self._tried.add(method)
                return method, self.sites[chosen]
        raise StopIteration

    def record(self, method: Method, sites: Index, rows: Real) -> tuple[Index, Real]:
        """The sites that this result settles, with their rows a, b, error and method."""
        index = np.searchsorted(self.sites, sites)
        new = np.vstack([rows[:3], np.full(len(sites), 1 + NAMES.index(method.name))])
        old = self._best[:, index]
        best = np.where((old[3] == 0) | (new[2] < old[2]), new, old)
        settled = (best[2] <= max(self.tol, FLOOR)) | (rows[3] > 0.6 * best[2]) & (best[2] < 0.01)
        self._best[:, index[~settled]] = best[:, ~settled]
        self._open[index[settled]] = False
        return sites[settled], best[:, settled] - [[0], [0], [0], [1]]

    def unsettled(self) -> tuple[Index, Real]:
        """The best that was found for the rest."""
        return self.sites[self._open], self._best[:, self._open] - [[0], [0], [0], [1]]

    def _compact(self) -> Iterator[tuple[Method, Mask]]:
        if len(self.sites) > 1:
            yield from self._marchenko(lambda: min(self._contours(_QUICK) / 1.5, _NEGLIGIBLE))
        yield QUICK, self._open
        yield from self._marchenko(lambda: self._contours(_THOROUGH))
        cheap, wanted = self._stepping() <= _NEGLIGIBLE, max(self.tol, _USUAL_TOL)
        if cheap and self._open.sum() > 1:
            # Contours that fail take seconds a site, so the worst site speaks for the rest.
            worst = self.sites == self.sites[np.where(self._open, self._best[2], 0).argmax()]
            yield THOROUGH, worst
            if (self._open & worst & (self._best[2] > wanted)).any():
                yield STEPPING, self._best[2] > wanted
            yield THOROUGH, ~worst & (self._best[3] != 1 + NAMES.index(TIME_STEPPING))
        else:
            yield THOROUGH, self._open
        if STEPPING not in self._tried and self._stepping() < math.inf:
            yield STEPPING, self._best[2] > (wanted if cheap else _COMPACT_FAILURE)

    def _wide(self) -> Iterator[tuple[Method, Mask]]:
        free = max(_NEGLIGIBLE * min(10 / self._times, 1), _NEGLIGIBLE / 10)
        if _scattering_seconds(self.data) > max(_NEGLIGIBLE, self._stepping() * self._times):
            yield STEPPING, self._open
            return
        # Until the waves have spread far beyond the data, contours are slow and seldom succeed.
        early = abs(self.t) < _EARLY * width(self.data)
        tables = 1e-3 * len(self.data.a) / self._times
        for method, each in ((QUICK, _THOROUGH if early else _QUICK_WIDE), (THOROUGH, _THOROUGH)):

            def contours(each: float = each) -> float:
                return tables + self._contours(each)

            yield from self._marchenko(lambda: max(free, min(self._stepping(), contours())))
            if STEPPING not in self._tried and self._stepping() <= contours() + free:
                yield STEPPING, self._open
            errors = np.where(self._best[3] > 0, self._best[2], np.inf)
            if early and (STEPPING in self._tried or len(self.sites) > _FEW):
                yield method, errors > _NO_DIGITS
            elif STEPPING not in self._tried or method is QUICK:
                yield method, errors > 10 * FLOOR
        if STEPPING not in self._tried and self._stepping() < math.inf:
            yield STEPPING, self._open

    def _marchenko(self, allowance: Callable[[], float]) -> Iterator[tuple[Method, Mask]]:
        """In doubles, then in extended precision, and then both from across the data."""
        scattering = scatter(self.data)
        first, last = self.data.first, self.data.first + len(self.data.a)
        for across in (False, True):
            for extended in (False, True):
                method = Method(MARCHENKO, extended=extended, across=across)
                chosen = self._open.copy()
                sites = self.sites[chosen]
                wanted = marchenko.within_reach(scattering, sites, self.t)
                if across:  # it helps only until the waves have left the data
                    wanted &= (np.minimum(sites - first, last - sites) > abs(self.t) / 2) & (
                        Method(MARCHENKO) in self._tried
                    )
                if extended:
                    if self._may_step and is_wide(self.data):  # a mere gain is of no use then
                        wanted &= self._best[2, chosen] < self.tol * marchenko.EXTENDED_GAIN / 2
                    wanted &= Method(MARCHENKO, across=across) in self._tried
                    wanted &= marchenko.EXTENDED_GAIN > 1
                if method in self._tried or not wanted.any():
                    continue
                chosen[chosen] = wanted
                cost = marchenko.seconds(scattering, sites[wanted], self.t, extended, across)
                if cost < math.inf and cost <= allowance() / (1 + 3 * across):
                    yield method, chosen

    def _contours(self, each: float) -> float:
        return each * (0.5 + float(blocks.solves(self.sites[self._open], self.t)[-1]))

    def _stepping(self) -> float:
        """This search's share of the seconds; infinite if stepping is out of the question."""
        if not self._may_step:
            return math.inf
        cost = taylor.seconds(self.data, self.sites[self._open], self.t)
        return cost / self._times if cost <= _AFFORDABLE else math.inf


def is_wide(data: Lattice) -> bool:
    """Whether R has so many oscillations that contours are costly until t is large."""
    return width(data) >= _COMPACT


def width(data: Lattice) -> int:
    first, last = core(data)
    return last - first


@lru_cache(maxsize=32)
def core(data: Lattice) -> tuple[int, int]:
    """The first and the last site that are far from rest."""
    strength = np.abs(np.log(2 * data.a)) / 2 + np.abs(data.b)
    strong = np.flatnonzero(strength > min(0.02, strength.max(initial=0) / 20))
    return (data.first + int(strong[0]), data.first + int(strong[-1])) if len(strong) else (0, 0)


def _scattering_seconds(data: Lattice) -> float:
    """From the semiclassical count of the solitons; infinite if `scatter` would refuse so many."""
    counts = [
        np.arccos(((1 - sign * data.b) / (2 * data.a)).clip(-1, 1)).sum() / np.pi
        for sign in (1, -1)
    ]
    return math.inf if max(counts) > MAX_STATES else 2e-6 * len(data.a) * (2 + sum(counts))
