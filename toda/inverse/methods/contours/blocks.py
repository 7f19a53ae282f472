"""Many sites at one time: blocks of neighbours, each from one Riemann–Hilbert solve."""

import math

import numpy as np

from toda.arrays import Index, Real
from toda.deformations import Choices, poles
from toda.deformations.phase import Phase
from toda.deformations.regions import region_at
from toda.inverse.frame import Frame, halves
from toda.inverse.methods.contours.attempt import answer_of
from toda.inverse.methods.contours.recovery import Sites
from toda.inverse.methods.contours.strategy import Effort, best_attempt
from toda.inverse.methods.method import Answer
from toda.scattering import DecayingScattering, SpectralData

_UNSOLVED = np.array([[0.5], [0.0], [np.inf], [0.0], [0.0], [np.inf]])  # as `Attempt.rows`
_MAX_REACH = 160  # sites each way; beyond it, a block's Cholesky factor costs more than a new solve
_HOPELESS = 1e4  # times the tolerance: an error that no shorter block will mend
_PATIENCE = 2  # blocks in a row that may fail before a quick pass gives up
_SPARSE = 16  # a block pays if at least one site in this many is wanted


def solve_sites(
    scattering: DecayingScattering, sites: Index, t: float, tol: float, effort: Effort
) -> Answer:
    values = np.empty((len(_UNSOLVED), len(sites)))
    for frame, where, own in halves(scattering, sites, t):
        values[:, where] = _solve_run(frame, own, abs(t), tol, effort, _MAX_REACH)
    return answer_of(values)


def solves(sites: Index, t: float) -> Real:
    """A guess at the further solves needed up to each rising site. A lone one counts for half."""
    # A block reaches about √t sites each way, and the longest average 3/4 of the most allowed.
    block = min(max(2 * math.sqrt(abs(t)), 8), 1.5 * _MAX_REACH)
    gaps = np.diff(sites, prepend=sites[0])
    return np.cumsum(np.where(gaps > min(block, _SPARSE), 0.5, gaps / block))


def _solve_run(
    frame: Frame, sites: Index, t: float, tol: float, effort: Effort, limit: int
) -> Real:
    """The rows of attempts. Sites that a block leaves above the tolerance go to shorter ones."""
    values = _UNSOLVED.repeat(len(sites), axis=1)
    start = failures = 0
    while start < len(sites) and failures < _PATIENCE:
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
        attempt = best_attempt(frame, centre, t, region, Sites(reach), tol, Choices(), effort)
        result = attempt.rows[:, reach + block - centre]
        error, unavoidable = result[2:4]  # views, which follow the changes to `result` below
        again = np.flatnonzero((error > tol) & ~(unavoidable > 0.9 * error))
        # Once the nodes have run out, a shorter block gains a few digits but not many. A quick pass
        # gives up sooner, because another method is waiting for whatever it leaves.
        gave_nothing = effort is Effort.QUICK and len(again) == len(block)
        too_far = gave_nothing if effort is Effort.QUICK else error.min() > _HOPELESS * tol
        if reach and len(again) and not (too_far and attempt.solution.ran_out):
            retry = _solve_run(frame, block[again], t, tol, effort, reach // 3)
            result[:, again] = np.where(retry[2] < error[again], retry, result[:, again])
        values[:, start:stop] = result
        failures = failures + 1 if gave_nothing and (error > tol).all() else 0
        start = stop
    return values


def _reach(spectral: SpectralData, n: int, t: float) -> int:
    """How far n can shift before the stationary point, or a soliton, has moved too far."""
    phase = Phase(n, t)
    reach = max(1.6 / phase.scale, (n - t) / 3, 6.0)
    if len(spectral.kappa):
        kappa, strengths = spectral.poles.imag, poles.log_strengths(spectral, phase)
        strengths += 2 * spectral.log_blaschke @ poles.choose_flipped(spectral, strengths)
        reach = min(reach, ((np.abs(strengths) + 4) / (2 * kappa)).min(), 300 / kappa.max())
    return math.floor(reach)
