"""Step twice, at two tolerances, and scatter the better state at each time."""

import warnings
from collections.abc import Iterable

import numpy as np

from toda import checks, progress
from toda.arrays import Real
from toda.direct import scatter
from toda.errors import AccuracyWarning, TodaError
from toda.initial import InitialData
from toda.inverse.motion import stretch_of
from toda.lattice import MAX_SUPPORT, Lattice, require_data
from toda.perturbation.chain import MAX_WORK, Chain, sound_speeds
from toda.perturbation.obstacles import Obstacles
from toda.perturbation.potential import TODA, Potential
from toda.perturbation.result import Perturbed, SteppingError, rounding
from toda.scattering import Scattering

_TOLERANCES = 1e-13, 2e-12  # of the run that is returned, and of the one that checks it
_MAX_SITES = 2_000_000  # in all the states together
_LEAST_SITES = 200  # what the smallest state counts for, since each has a spectrum too

Found = dict[float, tuple[float, InitialData, Scattering]]  # t -> its error, state and spectrum


def perturbed(
    data: InitialData, times: Iterable[float], potential: str = TODA, *, max_work: float = MAX_WORK
) -> Perturbed:
    """Follow the lattice under another spring force, by time stepping.

    It solves q̈ₙ = V′(qₙ₊₁ − qₙ) − V′(qₙ − qₙ₋₁), and finds the scattering data of the state at
    each time. Under Toda's own V the eigenvalues stay still. Under any other they drift.

    Parameters
    ----------
    data : InitialData
        The state at t = 0. It may be a step.
    times : iterable of float
        The times wanted, in any order and of either sign.
    potential : str, optional
        V, as a formula in the stretch r = qₙ₊₁ − qₙ. The default is Toda's own.
    max_work : float, optional
        The limit on steps × (sites + 2,000). The default takes a few minutes to reach.

    Returns
    -------
    Perturbed
        The state, its spectrum and an error estimate at each time.

    Raises
    ------
    SteppingError
        If the lattice cannot be followed to every time. It holds the times that were reached.
    TodaError
        If an argument is refused, or the states would be too large to keep.

    Warns
    -----
    AccuracyWarning
        If the estimate passes 1e-6, as it does in chaotic motion.

    Examples
    --------
    A soliton's eigenvalue drifts in the Fermi–Pasta–Ulam–Tsingou chain:

    >>> import toda
    >>> soliton = toda.InitialData.from_solitons(zeta=[-0.5], position=[0])
    >>> run = toda.perturbed(soliton, [0, 5], "r^2/2 - r^3/6")
    >>> run.eigenvalues[:, 0].round(4)
    array([-1.25  , -1.2499])

    Two halves of that chain collide, and leave a shock:

    >>> step = toda.InitialData.from_formulas(p="-0.2 sign(n)")
    >>> a, b = toda.perturbed(step, [10], "r^2/2 - r^3/6").states[0].at(0)
    >>> print(f"{a:.4f}")
    0.5504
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
    _check_size(data, t, potential)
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


def _check_size(data: Lattice, t: Real, potential: Potential) -> None:
    """Refuse times at which the states would be too large."""
    widths = data.a.size + sum(sound_speeds(data, potential)) * np.abs(t)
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
    distance, end, obstacles = 0.0, times[-1], Obstacles(potential)
    try:
        chains = [Chain(data, potential, obstacles, end, tol, max_work) for tol in _TOLERANCES]
        with progress.task(f"time stepping to t = {end:g}", abs(end)) as task:
            for t in times:
                state, rough = (chain.state(t, task) for chain in chains)
                # The two runs may come close by chance, so keep the greatest distance so far.
                distance = max(distance, _distance(state, rough))
                floor = (10 + abs(t)) * rounding(state)  # rounding adds up, step by step
                found[t] = distance + floor, state, scatter(state)
    except TodaError as error:
        return chains[0].t if chains else 0.0, str(error)
    return None


def _distance(one: Lattice, other: Lattice) -> float:
    """A bound on the difference in any a, b, stretch or eigenvalue.

    The sum of 2|δa| + |δb| bounds the trace norm of the change in L, and so that in any eigenvalue.
    The stretch needs its own term: where a is tiny, a tiny change in a is a large one in log a.
    """
    n = np.union1d(one.n, other.n)
    (a, b), (other_a, other_b) = one.at(n), other.at(n)
    trace_norm = (2 * np.abs(a - other_a) + np.abs(b - other_b)).sum()
    stretch = np.abs(stretch_of(a) - stretch_of(other_a)).max(initial=0)
    return float(max(trace_norm, stretch))
