"""Many sites at one time: blocks of neighbours, each from one Riemann–Hilbert solve."""

import math

import numpy as np

from toda.arrays import Index, Real
from toda.deformations import Choices, poles
from toda.deformations.phase import Phase
from toda.deformations.regions import REGIONS, region_at, region_map
from toda.initial import InitialData
from toda.inverse.frame import Frame
from toda.inverse.recovery import Sites
from toda.inverse.results import Profile
from toda.inverse.strategy import best_attempt
from toda.parallel.blas import one_thread
from toda.scattering import SpectralData, scatter

_MAX_REACH = 160
_SPARSE = 16  # a block pays if at least one site in this many is wanted


def solve_sites(data: InitialData, sites: Index, t: float, tol: float) -> Profile:
    """The profile at distinct sites in rising order, in this thread, without warnings."""
    values = np.empty((3, len(sites)))
    with one_thread():
        scattering = scatter(data)
        centred = sites - scattering.centre
        for mirrored in (False, True):
            where = np.flatnonzero((centred < 0) == mirrored)[:: -1 if mirrored else 1]
            if len(where):
                frame = Frame(scattering, mirrored, t < 0)
                values[:, where] = _solve_run(
                    frame, np.abs(centred[where]), abs(t), tol, _MAX_REACH
                )
    names = np.array([region.value for region in REGIONS])[region_map(centred, t)]
    return Profile(sites, t, values[0], values[1], values[2], names, tol)


def _solve_run(frame: Frame, sites: Index, t: float, tol: float, limit: int) -> Real:
    """Rows a, b and error. Sites that a block leaves above the tolerance go to shorter blocks."""
    values = np.empty((3, len(sites)))
    start = 0
    while start < len(sites):
        first = int(sites[start])
        reach = min(limit, _reach(frame.spectral, first, t))
        reach = min(reach, max(reach // 2, _reach(frame.spectral, first + reach, t)))
        stop = int(np.searchsorted(sites, first + 2 * reach, side="right"))
        if (stop - start) * _SPARSE < sites[stop - 1] - first:
            stop = start + 1
        block = sites[start:stop]
        centre = (first + int(block[-1])) // 2
        reach = int(block[-1]) - centre
        region = region_at(centre, t)
        attempt = best_attempt(
            frame, centre, t, region, Sites(reach), tol, Choices(), automatic=True
        )
        offsets = reach + (block - centre) * (1 if attempt.frame is frame else -1)
        result = np.stack([*attempt.frame.restore(attempt.values), attempt.error])[:, offsets]
        # A soliton's uncertain position is the same in any block.
        floor = attempt.budget.get("solitons", 0 * attempt.error)[offsets]
        again = np.flatnonzero((result[2] > tol) & ~(floor > 0.9 * result[2]))
        if reach and len(again):
            retry = _solve_run(frame, block[again], t, tol, reach // 3)
            result[:, again] = np.where(retry[2] < result[2, again], retry, result[:, again])
        values[:, start:stop] = result
        start = stop
    return values


def _reach(spectral: SpectralData, n: int, t: float) -> int:
    """How far a solve at n carries: until a shift of n has moved the stationary point, or a
    soliton, too far.
    """
    phase = Phase(n, t)
    reach = max(1.6 / phase.scale, (n - t) / 3, 6.0)
    if len(spectral.kappa):
        kappa, strengths = spectral.poles.imag, poles.log_strengths(spectral, phase)
        strengths += 2 * spectral.log_blaschke @ poles.choose_flipped(spectral, strengths)
        reach = min(reach, ((np.abs(strengths) + 4) / (2 * kappa)).min(), 300 / kappa.max())
    return math.floor(reach)
