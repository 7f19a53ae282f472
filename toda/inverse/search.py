"""The search for answers at one time: it asks for a choice, and keeps the best of each site."""

import numpy as np

from toda.arrays import Index, Mask
from toda.cancel import checkpoint
from toda.deformations.regions import REGIONS, region_map
from toda.errors import TodaError
from toda.inverse.choice import Tried, choose
from toda.inverse.methods.method import FLOOR, Answer, Method, Request
from toda.inverse.motion import restored
from toda.inverse.results import METHODS, WAVE_FIT, Names, Profile
from toda.lattice import Lattice
from toda.scattering.decaying import centre
from toda.steps import zones
from toda.steps.spectrum import spectrum
from toda.units import normalised

_REGIONS, _METHODS = np.array(REGIONS, dtype=str), np.array(METHODS)


class Search:
    """`record` the answers to each `next`. What goes in and comes out is in the caller's units."""

    def __init__(
        self,
        data: Lattice,
        sites: Index,
        t: float,
        tol: float,
        may_step: bool,
        is_point: bool = False,
        times: int = 1,
        fit_only: bool = False,
    ) -> None:
        data, units = normalised(data)
        self._t, self._tol, self._units = t, tol, units
        self.request = Request(
            data, sites, units.time(t), units.tolerance(tol), may_step, is_point, times, fit_only
        )
        self._best = Answer.unsolved(data.right, len(sites))
        self._method = np.full(len(sites), -1, dtype=np.int8)
        self._open = np.ones(len(sites), dtype=bool)
        self._had: dict[Method, Mask] = {}

    def next(self) -> tuple[Method, Request] | None:
        checkpoint()
        if chosen := choose(self.request, Tried(self._open, self._best.error, self._had)):
            method, where = chosen
            self._had[method] = where | self._had.get(method, False)
            return method, self.request.at(where)
        if self.request.fit_only:
            self._method[:] = METHODS.index(WAVE_FIT)
        if (self._method < 0).any():
            message = f"no method can solve this data at t = {self._t:g} in a few minutes"
            data = self.request.data
            cause = spectrum(data, self._t < 0).refusal if data.is_step else None
            raise TodaError(f"{message}: {cause}" if cause else message)
        return None

    def record(self, method: Method, sites: Index, answer: Answer) -> Index:
        """The places of the sites that this answer settles."""
        index = np.searchsorted(self.request.sites, sites)
        better = (self._method[index] < 0) | (answer.error < self._best.error[index])
        self._best.put(index[better], answer.at(better))
        self._method[index[better]] = METHODS.index(method.name)
        error = self._best.error[index]
        # No other method is tried if most of the error would be the same by any. An error above
        # 0.01 is too large for its first-order estimate to say that.
        at_its_limit = (answer.unavoidable > 0.6 * error) & (error < 0.01)
        settled = index[(error <= max(self.request.tol, FLOOR)) | at_its_limit]
        self._open[settled] = False
        return settled

    @property
    def unsettled(self) -> Index:
        return np.flatnonzero(self._open)

    def profile(self, index: Index) -> Profile:
        """The best that was found at these places."""
        n, best = self.request.sites[index], self._best.at(index)
        error = self._units.error(self._t, best.a, best.b, best.error)
        region, method = places(self.request.data, n, self.request.t), _METHODS[self._method[index]]
        motion = restored(best.motion, self._units, self._t)
        a, b = self._units.values(best.a, best.b)
        return Profile(n, self._t, a, b, error, region, self._tol, method, motion=motion)


def places(data: Lattice, sites: Index, t: float) -> Names:
    """Where on the map of `normalised` data these sites lie."""
    if data.is_step:
        return zones.names(data, sites, t)
    return _REGIONS[region_map(sites - centre(data), t)]
