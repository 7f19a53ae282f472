"""Initial data from the spectrum: solitons added and removed while R stays as it is."""

import math
from decimal import Decimal, localcontext

import numpy as np
from numpy.typing import ArrayLike

from toda import progress
from toda.arrays import Mask, Real
from toda.checks import MAX_SITE
from toda.errors import DataError
from toda.lattice import MAX_SUPPORT, Lattice, real_column
from toda.scattering import exact
from toda.scattering.bound_states import MAX_STATES
from toda.scattering.commutation import Lists, add_soliton, place, remove_soliton, tail_length
from toda.scattering.decaying import scatter_decaying
from toda.units import Units, normalised

_SAME = 1e-13  # a smaller gap between two ζ is mostly rounding
_TILE = 200  # sites
_NUDGE = 1e-10  # the most by which equal ζ are moved apart


def with_solitons(
    data: Lattice, zeta: ArrayLike, gamma: ArrayLike | None, position: ArrayLike | None
) -> Lattice:
    """See `InitialData.from_solitons`."""
    if (gamma is None) == (position is None):
        raise DataError("give either gamma or position, with one value for each ζ")
    poles = _column(zeta, "zeta")
    if not ((np.abs(poles) >= 1e-8) & (np.abs(poles) < 1)).all():
        raise DataError("each ζ must lie between −1 and 1, and be at least 1e-8 from 0", "zeta")
    if len(poles) > MAX_STATES:
        raise DataError(f"there are {len(poles)} solitons; the limit is {MAX_STATES}", "zeta")
    data, units = _at_rest(data)
    known = scatter_decaying(data)
    if position is None:
        weights = _column(gamma, "gamma", len(poles))
        if (weights <= 0).any():
            raise DataError("each γ must be positive", "gamma")
        logs, origin = np.log(weights), 0
    else:
        places = _column(position, "position", len(poles))
        if (np.abs(places) > MAX_SITE).any():
            raise DataError("each position must be within the limit |n| ≤ 1e12", "position")
        # γ is measured from a site nearby: from afar, rounding would move the solitons.
        origin = round(places[0]) if len(places) else 0
        places = places - np.longdouble(origin)  # type: ignore[assignment]
        poles = _held_apart(poles, places)
        logs = _log_gamma(poles, places, known.zeta, known.positions - origin)
    every = np.concatenate([poles, known.zeta])
    coupling = _log_blaschke(poles, every)
    if (coupling < math.log(_SAME) - 6 * (position is not None)).any():
        raise DataError(
            f"two solitons have ζ = {poles[coupling.min(axis=1).argmin()]:.15g}, but eigenvalues "
            "are simple; make them differ, or place them far apart with position=",
            "zeta",
        )
    if not len(poles):
        return units.lattice(data)
    sites = _span(data, poles, logs, coupling.sum(axis=1), origin)
    with progress.task("adding solitons"):
        if position is None or len(data.a):
            return units.lattice(_add(data, poles, logs, sites, origin))
        return units.lattice(_in_tiles(poles, places, sites, origin))


def without_solitons(data: Lattice) -> Lattice:
    """See `InitialData.without_solitons`."""
    given, (data, units) = data, _at_rest(data)
    scattering = scatter_decaying(data)
    states = scattering._states
    if not len(states.sign):
        return given
    kappa = states.kappa.astype(float)
    ends = scattering.centre + place(kappa, states.log_right) + tail_length(kappa)
    sites = _sites(data.first - 2, max(ends.max(), data.first + len(data.a) + 2), kappa)
    with localcontext(exact.CONTEXT), progress.task("removing solitons", len(kappa)) as task:
        squares, entries = _lattice(data, sites)
        for side in (-1, 1):
            rates = kappa[states.sign == side][::side].tolist()
            entries = [side * x for x in entries]
            for count, rate in enumerate(rates):
                matrix = exact.Jacobi([x.sqrt() for x in squares[:-1]], entries)
                if not count and states.tilted[states.sign == side].any():
                    matrix = matrix.tilted(rate)
                ((zeta, vector),) = matrix.states([rate], 0)
                squares, entries = remove_soliton((squares, matrix.diagonal), zeta, vector)
                task.done += 1
            entries = [side * x for x in entries]
        return units.lattice(_data((squares, entries), sites.start))


def _at_rest(data: Lattice) -> tuple[Lattice, Units]:
    if data.is_step:
        raise DataError("solitons can be added or removed only between equal backgrounds")
    return normalised(data)


def _span(data: Lattice, poles: Real, logs: Real, shifts: Real, origin: int) -> range:
    """The sites that hold the data and the solitons, whose log γ is measured from `origin`."""
    kappa = -np.log(np.abs(poles))
    places, tails = origin + place(kappa, logs).astype(float), tail_length(kappa)
    ends = [*(places + tails), *(places + shifts / kappa - tails)]
    if len(data.a):
        ends += [data.first - 3, data.first + len(data.a) + 2]
    return _sites(min(ends), max(ends), kappa)


def _add(data: Lattice, poles: Real, logs: Real, sites: range, origin: int) -> Lattice:
    kappa = -np.log(np.abs(poles).astype(np.longdouble))
    logs = logs - 2 * kappa * (sites[-1] - origin)
    with localcontext(exact.CONTEXT):
        lattice = _lattice(data, sites)
        for j in np.argsort(kappa):
            lattice = add_soliton(lattice, Decimal(poles[j]), logs[j])
        return _data(lattice, sites.start)


def _in_tiles(poles: Real, places: Real, sites: range, origin: int) -> Lattice:
    """Solitons alone, a stretch of sites at a time, from those that reach it."""
    kappa, rest = -np.log(np.abs(poles)), Lattice([], [])
    tails, likeness = tail_length(kappa), -2 * _log_blaschke(poles, poles)

    def reach(away: Real) -> Mask:
        """A tail is magnified by each soliton that it passes, and by any like it just beyond."""
        decay = 2 * kappa * np.abs(away)
        passed = (away > 0) & (away <= away[:, None])
        gains = np.where(passed, likeness, (likeness - decay).clip(min=0) * (away <= 0))
        return (away <= 0) | (decay < 2 * kappa * tails + 10 + gains.sum(axis=1))

    length, parts = max(_TILE, math.ceil(4 * tails.max())), []
    for start in sites[::length]:
        own = places - (start - origin)
        near = reach(-own.astype(float)) & reach(own.astype(float) - length)
        near = (own >= own[near].min(initial=0)) & (own <= own[near].max(initial=0))
        logs = _log_gamma(poles[near], own[near], np.zeros(0), np.zeros(0))
        stop = start + math.ceil((place(kappa[near], logs) + tails[near]).max(initial=length)) + 1
        part = _add(rest, poles[near], logs, range(start - 3, stop), start)
        parts.append(part.at(np.arange(start, min(start + length, sites.stop))))
    a, b = np.concatenate(parts, axis=1)
    return Lattice(a, b, sites.start)


def _held_apart(poles: Real, places: Real) -> Real:
    """Solitons a distance d apart have a gap of at least about exp(−κd) between their ζ."""
    poles = poles.copy()
    for value in np.unique(poles):
        equal = np.flatnonzero(poles == value)
        if len(equal) > 1:
            gap = 30 * abs(value) ** np.diff(np.sort(places[equal])).min()
            poles[equal] *= 1 - np.clip(gap, 2e-15, _NUDGE / len(equal)) * np.arange(len(equal))
    return poles


def _log_gamma(poles: Real, places: Real, others: Real, other_places: Real) -> Real:
    """Each soliton is pushed to the left by all those on its right."""
    poles = poles.astype(np.longdouble)  # type: ignore[assignment]
    kappa, every = -np.log(np.abs(poles)), np.concatenate([places, other_places])
    coupling = _log_blaschke(poles, np.concatenate([poles, others]))
    apart = every - places[:, None]
    overlap = -coupling - kappa[:, None] * np.abs(apart)
    if (overlap > 3.5).any():
        j = overlap.max(axis=1).argmax()
        raise DataError(
            f"solitons as alike as those with ζ = {poles[j]:.6g} cannot be so near each other; "
            "move them apart, or make them differ more",
            "position",
        )
    pushed = (coupling * (1 + np.sign(apart))).sum(axis=1)
    return 2 * kappa * (places + 0.5) + np.log1p(-poles * poles) - pushed


def _log_blaschke(poles: Real, others: Real) -> Real:
    """log |(ζᵢ − ζⱼ)/(1 − ζᵢζⱼ)|. `others` begins with the poles, whose own terms are 0."""
    ratio = np.abs((poles[:, None] - others) / (1 - poles[:, None] * others))
    np.fill_diagonal(ratio, 1)
    return np.log(np.maximum(ratio, 1e-300))


def _sites(first: float, last: float, kappa: Real) -> range:
    if not last - first <= MAX_SUPPORT:
        raise DataError(
            f"the data would span {last - first:,.0f} sites, and the limit is {MAX_SUPPORT:,}; the "
            f"weakest soliton, {kappa.min():.2g} from the unit circle, alone has tails of "
            f"{tail_length(kappa.min()):,.0f} sites"
        )
    return range(math.floor(first), math.ceil(last) + 1)


def _lattice(data: Lattice, sites: range) -> Lists:
    a, b = data.at(np.array(sites))
    return [4 * Decimal(x) ** 2 for x in a.tolist()], [2 * Decimal(x) for x in b.tolist()]


def _data(lattice: Lists, first: int) -> Lattice:
    a, b = np.array([[x.sqrt() for x in lattice[0]], lattice[1]], dtype=float) / 2
    return Lattice(a, np.where(np.abs(b) > 4 * exact.TILT * np.abs(b).max(), b, 0), first)


def _column(values: ArrayLike | None, field: str, count: int | None = None) -> Real:
    column = real_column(values, field)  # type: ignore[arg-type]
    if not np.isfinite(column).all():
        raise DataError(f"{field} must be finite", field)
    if count is not None and len(column) != count:
        raise DataError(f"there are {count} values of zeta and {len(column)} of {field}", field)
    return column
