"""Step twice, at two tolerances, and scatter the better state at each time."""

import warnings
from collections.abc import Iterable

import numpy as np

from toda import checks, progress
from toda.arrays import Real
from toda.errors import AccuracyWarning, TodaError
from toda.initial import InitialData
from toda.lattice import MAX_SUPPORT, Lattice, require_data
from toda.perturbation.chain import MAX_WORK, Chain, sound_speed
from toda.perturbation.potential import TODA, Potential
from toda.perturbation.result import Perturbed, SteppingError, rounding
from toda.scattering import Scattering, scatter

_TOLERANCES = 1e-13, 2e-12
_MAX_SITES = 2_000_000  # in all the states together
_LEAST_SITES = 200  # what the smallest state counts for

Found = dict[float, tuple[float, InitialData, Scattering]]


def perturbed(
    data: InitialData, times: Iterable[float], potential: str = TODA, *, max_work: float = MAX_WORK
) -> Perturbed:
    """Step q̈ₙ = V′(qₙ₊₁ − qₙ) − V′(qₙ − qₙ₋₁) from `data`, and scatter the state at each time.

    `potential` is V, as a formula in r. The times may come in any order, with either sign. If the
    lattice cannot be followed to all of them, a `SteppingError` holds those that were reached.
    `max_work` bounds steps × (sites + 2,000).
    """
    run, stop = attempt(data, times, potential, max_work)
    if stop:
        raise stop
    if run.warning:
        warnings.warn(run.warning, AccuracyWarning, stacklevel=2)
    return run


def attempt(
    data: InitialData, times: Iterable[float], formula: str, max_work: float = MAX_WORK
) -> tuple[Perturbed, SteppingError | KeyboardInterrupt | None]:
    """The times that were reached, and what kept the run from the others."""
    require_data(data)
    t, potential = checks.times(times), Potential(formula)
    max_work = checks.between(max_work, "max_work", 1, 1e12)
    _check(data, t, potential)
    found: Found = {0.0: (rounding(data), data, scatter(data))}

    def result() -> Perturbed:
        reached = t[np.isin(t, list(found))]
        rows = [found[x] for x in reached.tolist()]
        error, states, spectra = zip(*rows, strict=True) if rows else ((), (), ())
        return Perturbed(data, formula, reached, np.array(error), states, spectra)

    try:
        legs = [sorted(set(t[side].tolist()), key=abs) for side in (t > 0, t < 0)]
        ends = [_follow(data, potential, leg, max_work, found) for leg in legs if leg]
    except KeyboardInterrupt as interrupt:
        return result(), interrupt
    run, stops = result(), [end for end in ends if end]
    message = "; ".join(f"time stepping stopped at t = {x:.6g}: {cause}" for x, cause in stops)
    return run, SteppingError(message, stops[0][0], run) if stops else None


def _check(data: Lattice, t: Real, potential: Potential) -> None:
    if data.is_step:
        raise TodaError(
            "a perturbed lattice needs the same background on both sides, but the data is a "
            "step: only decaying data has one band whose eigenvalues can be followed"
        )
    widths = data.a.size + 2 * sound_speed(potential, data.left) * np.abs(t)
    if widths.max(initial=0) > MAX_SUPPORT:
        raise TodaError(
            f"by |t| = {np.abs(t).max():g}, sound has spread over {widths.max():.6g} sites; "
            f"the limit for a state is {MAX_SUPPORT:,}"
        )
    if np.maximum(widths, _LEAST_SITES).sum() > _MAX_SITES:
        raise TodaError(
            f"the states at {t.size:,} times pass the limit of {_MAX_SITES:,} sites in all, "
            f"where each counts for {_LEAST_SITES} or more; ask for fewer times"
        )


def _follow(
    data: InitialData, potential: Potential, times: list[float], max_work: float, found: Found
) -> tuple[float, str] | None:
    """Add these times, which lead away from 0, to `found`. Or say when and why it stopped."""
    chains: list[Chain] = []
    distance = 0.0
    try:
        chains = [Chain(data, potential, times[-1], tol, max_work) for tol in _TOLERANCES]
        with progress.task(f"time stepping to t = {times[-1]:g}", abs(times[-1])) as task:
            for t in times:
                state, rough = (chain.state(t, task) for chain in chains)
                distance = max(distance, _distance(state, rough))  # it may dip by chance
                floor = (10 + abs(t)) * rounding(state)
                found[t] = distance + floor, state, scatter(state)
    except TodaError as error:
        return chains[0].t if chains else 0.0, str(error)
    return None


def _distance(one: Lattice, other: Lattice) -> float:
    """A bound on the trace norm of the difference of the two L, and so on any eigenvalue's."""
    n = np.union1d(one.n, other.n)
    da, db = np.abs(np.subtract(one.at(n), other.at(n))).sum(axis=1)
    return float(2 * da + db)
