"""Find the sites at which a formula is away from rest, among all |n| <= 1e12.

The formula is probed on a geometric grid, which is refined wherever any part of it changes sign or
turns. A bump needs one or the other, and since wide numbers do not underflow, even a narrow bump
shows from far away. The sites around the probes that are away from rest are then all evaluated.
"""

from typing import NamedTuple

import numpy as np

from toda.arrays import Mask, Real
from toda.checks import MAX_SITE
from toda.initial.formula import Formula, fault
from toda.initial.refusal import (
    MAX_SUPPORT,
    NEGLIGIBLE,
    REST,
    DataError,
    background,
    check_support,
    must_decay,
)
from toda.initial.wide import Wide

_RIGHT = np.concatenate([np.arange(64.0), np.rint(np.geomspace(64, MAX_SITE, 250))])
_GRID = np.union1d(-_RIGHT[1:], _RIGHT)
_SPLIT = np.arange(1, 8) / 8
_OSCILLATING = 48  # a part that turns in more gaps than this is a wave, not an envelope
_WORK = 9_000_000  # operations times sites that the search may spend
_OVERHEAD = 1_500  # what starting an operation costs, in sites
_SWAMPED = 1e-9
_LONG_TAIL = 1_000  # a power law that ends sooner is as good as compact


class _Sample(NamedTuple):
    n: Real
    value: Real
    error: Real
    size: Real  # the distance from rest; 0 where that is negligible or rounding noise


def tabulate(formula: Formula) -> tuple[int, Real]:
    """The first site away from rest, and the values from there to the last such site."""
    with np.errstate(all="ignore"):
        probes = _search(formula)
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


def _sample(formula: Formula, n: Real, gaps: Mask | None = None) -> _Sample:
    """Evaluate at rising sites n, and mark in `gaps` the intervals that deserve a closer look."""
    wide = np.diff(n) > 1
    for part in formula.parts(n):
        if gaps is not None and part.mantissa.size > 1:
            marked = _eventful(part)
            if marked.sum() <= _OSCILLATING:
                gaps |= marked & wide
    value, error = (np.broadcast_to(x, n.shape) for x in (part.value, part.error))
    undefined = ~np.isfinite(np.broadcast_to(part.mantissa, n.shape))
    if undefined.any():
        raise _undefined(formula, min(n[undefined], key=abs))
    size = np.abs(value - REST[formula.field])
    certain = ((part - Wide.of(REST[formula.field])).sign != 0) | np.isinf(value).all()
    return _Sample(n, value, error, np.where(certain & (size >= NEGLIGIBLE), size, 0))


def _eventful(part: Wide) -> Mask:
    """The gaps between probes in which a part changes sign or may turn."""
    sign = part.sign
    marked = sign[1:] != sign[:-1]
    slope = (part[1:] - part[:-1]).sign
    moving = np.flatnonzero(slope)
    turns = np.flatnonzero(slope[moving[1:]] != slope[moving[:-1]])
    before, after = moving[turns], moving[turns + 1]
    marked[np.concatenate([before, before + 1, after - 1, after])] = True
    return marked


def _undefined(formula: Formula, site: float) -> DataError:
    values = zip(formula.steps, formula.parts(np.array([site])), strict=True)
    step = next(step for step, part in values if not np.isfinite(part.mantissa).all())
    return fault(
        formula.field,
        step.position,
        f"no finite real value at n = {int(site)} "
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
                f"{field} decays only algebraically, like |n|^-{power:.2g}; "
                "the method needs exponential decay",
                field,
            )
    check_support(int(active[0]), int(active[-1]), field)


def _check_background(field: str, sample: _Sample) -> None:
    limits = [_limit(field, sample, side) for side in (-1, 1)]
    if limits == [REST[field]] * 2:
        return
    close = all(abs(limit - REST[field]) < 1e-5 for limit in limits)
    left, right = (f"{limit:.{16 if close else 6}g}" for limit in limits)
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
