"""Find the sites at which a formula is away from rest, among all |n| <= 1e12.

The formula is probed on a geometric grid, which is refined wherever any part of it changes sign or
turns. A bump needs one or the other, and since wide numbers do not underflow, even a narrow bump
shows from far away. The sites around the probes that are away from rest are then all evaluated.
A wave turns too often for this, so every site that its envelope leaves in doubt is evaluated too.
"""

from typing import NamedTuple

import numpy as np

from toda.arrays import Mask, Real
from toda.checks import MAX_SITE
from toda.errors import DataError
from toda.initial.formulas import wide
from toda.initial.formulas.envelope import envelope
from toda.initial.formulas.parser import Formula
from toda.initial.formulas.tokens import fault
from toda.initial.formulas.wide import Wide
from toda.initial.refusal import REST, background, must_decay, subject
from toda.lattice import MAX_SUPPORT, NEGLIGIBLE, check_support

_RIGHT = np.concatenate([np.arange(64.0), np.rint(np.geomspace(64, MAX_SITE, 250))])
_GRID = np.union1d(-_RIGHT[1:], _RIGHT)
_SPLIT = np.arange(1, 8) / 8
_OSCILLATING = 48  # a part that turns in more gaps than this is a wave, not an envelope
_WORK = 30_000_000  # operations times sites that the search may spend
_SCAN_WORK = 4_000_000  # and that the scan under an envelope may
_SCAN_BATCH = 20_000
_OVERHEAD = 1_500  # what starting an operation costs, in sites
_SWAMPED = 1e-9
_FADED = 2.0**40  # an exponent
_LONG_TAIL = 1_000  # a power law that ends sooner is as good as compact


class _Sample(NamedTuple):
    n: Real
    value: Real
    error: Real
    size: Real  # the distance from rest; 0 where that is negligible or rounding noise
    restless: list[int]  # the steps that turn too often to be followed


def tabulate(formula: Formula, warnings: list[str]) -> tuple[int, Real]:
    """The first site away from rest, and the values from there to the last such site."""
    with np.errstate(all="ignore"):
        probes = _search(formula)
        if probes.restless:
            probes = _scan(formula, probes, warnings)
        active = probes.n[probes.size > 0]
        # Noise that grows into the tails is harmless. An island of it may hide a bump.
        clean = probes.n[probes.error <= _SWAMPED]
        inside = (probes.n > clean.min(initial=-64)) & (probes.n < clean.max(initial=64))
        _check_rounding(formula, probes, inside & (probes.error > 0.1))
        if not active.size:
            return 0, np.empty(0)
        margin = 64 + (active[-1] - active[0]) // 8
        while True:
            low, high = active[0] - margin, active[-1] + margin
            sample = _sample(formula, np.arange(low, high + 1))
            active = sample.n[sample.size > 0]
            check_support(int(active[0]), int(active[-1]), formula.field)
            if min(active[0] - low, high - active[-1]) >= margin / 2:
                break
            margin *= 2
        _check_rounding(formula, sample, (sample.n >= active[0] - 1) & (sample.n <= active[-1] + 1))
    return int(active[0]), sample.value[int(active[0] - low) : int(active[-1] - low) + 1]


def _search(formula: Formula) -> _Sample:
    n, work = _GRID, 0
    while True:
        work += len(formula.steps) * (n.size + _OVERHEAD)
        if work > _WORK:
            raise DataError(
                f"the formula for {formula.field} is too intricate to search for its support; "
                "give the values as a file or arrays",
                formula.field,
            )
        gaps = np.zeros(n.size - 1, dtype=bool)
        sample = _sample(formula, n, gaps)
        _check_decay(formula.field, sample)
        if not gaps.any():
            return sample
        n = np.union1d(n, np.rint(n[:-1][gaps, None] + np.diff(n)[gaps, None] * _SPLIT))


def _scan(formula: Formula, probes: _Sample, warnings: list[str]) -> _Sample:
    """Add to the probes the sites away from rest that lay hidden between them, under a wave."""
    possible = np.zeros(probes.n.size, dtype=bool)
    for bound in envelope(formula, probes.n, set(probes.restless)):
        possible |= _distance(formula.field, bound) > 0
    gaps = np.flatnonzero((possible[:-1] | possible[1:]) & (np.diff(probes.n) > 1))
    if not gaps.size:
        return probes
    centre = probes.n[probes.size.argmax()] if probes.size.any() else 0
    gaps = gaps[np.argsort(np.abs(probes.n[gaps] + probes.n[gaps + 1] - 2 * centre))]
    starts, lengths = probes.n[gaps] + 1, np.diff(probes.n)[gaps] - 1
    budget = max(_SCAN_WORK // len(formula.steps), 2 * MAX_SUPPORT)
    counts = np.diff(np.minimum(np.cumsum(lengths), budget), prepend=0)
    sites = np.sort(np.concatenate([*map(np.arange, starts, starts + counts)]))
    found = [probes.n]
    for batch in np.array_split(sites, 1 + sites.size // _SCAN_BATCH):
        active = batch[_sample(formula, batch).size > 0]
        found += [active[:1], active[-1:]]
    sample = _sample(formula, np.unique(np.concatenate(found)))
    if (active := sample.n[sample.size > 0]).size:
        check_support(int(active[0]), int(active[-1]), formula.field)
    if (short := counts < lengths).any():
        warnings.append(
            f"the formula for {formula.field} oscillates without a decaying envelope, so a narrow "
            f"bump may have been missed; not every site was tried from about n = "
            f"{int((starts + counts)[short][0])} outwards. Multiply by an envelope, or use a file"
        )
    return sample


def _sample(formula: Formula, n: Real, gaps: Mask | None = None) -> _Sample:
    """Evaluate at rising sites n, and mark in `gaps` the intervals that deserve a closer look."""
    spaced, restless = np.diff(n) > 1, []
    for index, (part, arguments) in enumerate(formula.parts(n)):
        if gaps is not None and part.mantissa.size > 1:
            watched = [part]
            if formula.steps[index].function in (wide.minimum, wide.maximum):  # for its corners
                watched.append(arguments[0] - arguments[1])
            for marked in map(_eventful, watched):
                if marked.sum() <= _OSCILLATING:
                    gaps |= marked & spaced
                else:
                    restless.append(index)
    value, error, size = (
        np.broadcast_to(x, n.shape)
        for x in (part.value, part.error, _distance(formula.field, part))
    )
    undefined = ~np.isfinite(np.broadcast_to(part.mantissa, n.shape))
    if undefined.any():
        raise _undefined(formula, min(n[undefined], key=abs))
    return _Sample(n, value, error, size, restless)


def _distance(field: str, x: Wide) -> Real:
    """The distance from rest, or 0 where that is negligible or rounding noise."""
    size = np.abs(x.value - REST[field])
    certain = ((x - Wide.of(REST[field])).sign != 0) | np.isinf(size).all()
    least = wide.EPS if field == "q" else NEGLIGIBLE  # a smaller step of q leaves a at 1/2
    return np.where(certain & (size >= least), size, 0)


def _eventful(part: Wide) -> Mask:
    """The gaps between probes in which a part changes sign or may turn."""
    sign = part.sign
    # Far down a tail, rounding in the exponent leaves the sign in doubt. That is no event.
    faded = (sign == 0) & (part.noise > 0) & (part.exponent < -_FADED)
    marked = (sign[1:] != sign[:-1]) & ~faded[1:] & ~faded[:-1]
    slope = (part[1:] - part[:-1]).sign
    moving = np.flatnonzero(slope)
    turns = np.flatnonzero(slope[moving[1:]] != slope[moving[:-1]])
    before, after = moving[turns], moving[turns + 1]
    marked[np.concatenate([before, before + 1, after - 1, after])] = True
    return marked


def _undefined(formula: Formula, site: float) -> DataError:
    """The error for the step at which the formula lost its value."""
    origins: list[int | None] = []
    for step, (part, _) in zip(formula.steps, formula.parts(np.array([site])), strict=True):
        inherited = [origins.pop() for _ in range(step.arity)][::-1]
        origin = next((k for k in inherited if k is not None), step.position)
        origins.append(None if np.isfinite(part.mantissa).all() else origin)
    sites = f"{int(site)} or {int(site) + 1}" if formula.field == "q" else int(site)
    return fault(
        formula.field,
        origin,
        f"no finite real value at n = {sites} "
        "(a division by zero, or a root or logarithm out of its domain)",
    )


def _check_rounding(formula: Formula, sample: _Sample, where: Mask) -> None:
    swamped = where & (sample.error > _SWAMPED * np.maximum(1, sample.size))
    if swamped.any():
        raise DataError(
            f"rounding error swamps {formula.field} at n = {int(sample.n[swamped][0])}; "
            "write the formula so that large terms do not cancel",
            formula.field,
        )


def _check_decay(field: str, sample: _Sample) -> None:
    """Refuse what the method cannot take: growth, another background, or a long tail."""
    active = sample.n[sample.size > 0]
    if not active.size:
        return
    if np.isinf(sample.size).any():
        site = int(min(sample.n[np.isinf(sample.size)], key=abs))
        raise DataError(
            f"{field} is too large for floating point at n = {site}; {must_decay(field)}", field
        )
    if active[-1] - active[0] > _LONG_TAIL:
        _check_background(field, sample)
        if power := _power_law(sample):
            raise DataError(
                f"{subject(field)} decays only algebraically, like |n|^-{power:.2g}; "
                "the method needs exponential decay",
                field,
            )
    check_support(int(active[0]), int(active[-1]), field)


def _check_background(field: str, sample: _Sample) -> None:
    limits = [_limit(field, sample, side) for side in (-1, 1)]
    if limits == [REST[field]] * 2:
        return
    close = all(abs(limit - REST[field]) < 1e-5 for limit in limits)
    digits = 3 if field == "q" else 16 if close else 6  # far out, a difference has few
    left, right = (f"{limit:.{digits}g}" for limit in limits)
    raise background(field, left, right)


def _limit(field: str, sample: _Sample, side: int) -> float:
    """The value that the farthest trustworthy probes on one side settle to."""
    known = (side * sample.n > 0) & (sample.error <= 1e-3 * np.maximum(1, sample.size))
    n, value, size = (x[known][::side][-24:] for x in (sample.n, sample.value, sample.size))
    if np.count_nonzero(size) <= 4 or np.ptp(n) < MAX_SUPPORT:
        return REST[field]
    if np.ptp(value) <= 1e-2 * size.max():
        return float(np.median(value))
    if size[-12:].max() < 0.9 * size[:12].max():
        return REST[field]
    raise DataError(f"{field} does not settle as |n| grows; {must_decay(field)}", field)


def _power_law(sample: _Sample) -> float | None:
    """p, if the tail falls like |n|^-p: by the same factor at each quadrupling of the distance."""
    distance = np.abs(sample.n - sample.n[sample.size.argmax()])
    reach = distance[sample.size > 0].max()
    heights = [sample.size[distance >= reach / k].max() for k in (128, 32, 8, 2)]
    powers = -np.diff(np.log(heights)) / np.log(4)
    if reach > MAX_SUPPORT:  # refused in any case, and sparse probes see a wave's envelope roughly
        steady = powers.min() > 0.01 and powers.max() < 3 * powers.min()
    else:
        steady = reach > _LONG_TAIL and heights[-1] < 1e-12 and powers.max() < 1.3 * powers.min()
    return float(powers.mean()) if steady else None
