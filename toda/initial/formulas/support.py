"""Find the sites at which a formula is away from its backgrounds, among all |n| <= 1e12.

The formula is probed on a geometric grid, which is refined wherever any part of it changes sign or
turns. A bump needs one or the other, and since wide numbers do not underflow, even a narrow bump
shows from far away. The sites around the probes that are away from them are then all evaluated.
A wave turns too often for this, so every site that its envelope leaves in doubt is evaluated too.
"""

from typing import NamedTuple

import numpy as np

from toda.arrays import Index, Mask, Real
from toda.cancel import checkpoint
from toda.checks import MAX_SITE
from toda.errors import DataError
from toda.initial.backgrounds import Limit
from toda.initial.formulas import wide
from toda.initial.formulas.envelope import envelope
from toda.initial.formulas.limits import least, limits
from toda.initial.formulas.parser import Formula
from toda.initial.formulas.tokens import fault
from toda.initial.formulas.wide import Wide
from toda.initial.refusal import REST
from toda.lattice import MAX_SUPPORT, check_support

_CORE = 64  # every site this near to 0 is probed, and beyond it the probes spread geometrically
_RIGHT = np.concatenate([np.arange(float(_CORE)), np.rint(np.geomspace(_CORE, MAX_SITE, 250))])
_GRID = np.union1d(-_RIGHT[1:], _RIGHT)
_SPLIT = np.arange(1, 8) / 8  # where a gap gets its new probes
_OSCILLATING = 48  # a part that turns in more gaps than this is a wave, not an envelope

_WORK = 30_000_000  # operations times sites that the search may spend
_SCAN_WORK = 4_000_000  # and that the scan under an envelope may
_SCAN_BATCH = 20_000  # sites at a time, which bounds the memory
_OVERHEAD = 1_500  # what starting an operation costs, in sites

_SWAMPED = 1e-9  # a greater rounding error is refused,
_INEVITABLE = 1e-13  # unless it is below this fraction of the formula's largest value
_HIDING = 0.1  # a rounding error as large as this could hide a whole bump
_FADED = 2.0**40  # below 2 to minus this power, the exponent itself is rounded
_LONG_TAIL = 1_000  # sites; a power law that ends sooner is as good as compact
_OUTERMOST, _FEW = 24, 4  # probes at each end

_UNSETTLED = "does not settle as |n| grows"

Sides = tuple[Limit, Limit]


class Tabulated(NamedTuple):
    """A formula's values from the site `first` on, between those far to the left and right."""

    first: int
    values: Real
    left: float
    right: float

    def at(self, n: Index) -> Real:
        return np.r_[self.left, self.values, self.right].take(n - self.first + 1, mode="clip")


class _Sample(NamedTuple):
    n: Real
    value: Real
    error: Real
    size: Real  # the distance from the nearer background; 0 if it is negligible or rounding noise
    first: float  # the first site away from the left background, or ∞
    last: float  # the last away from the right one, or −∞; at a sharp step it is first − 1
    restless: list[int]  # the steps that turn too often to be followed


def tabulate(formula: Formula, warnings: list[str]) -> Tabulated:
    """The values of a formula, or for q those of q(n + 1) − q(n)."""
    with np.errstate(all="ignore"):
        sides = limits(formula)
        formula = formula.difference() if formula.field == "q" else formula
        if sides is None:
            rest = Limit(REST[formula.field])
            _check_size(formula.field, _sample(formula, (rest, rest), _GRID))
            raise _outside(formula.field, _UNSETTLED)
        left, right = (side.value for side in sides)
        probes = _search(formula, sides)
        if probes.restless:
            probes = _scan(formula, sides, probes, warnings)
        # Noise that grows into the tails is harmless. An island of it may hide a bump.
        clean = probes.n[probes.error <= _allowed_error(probes)]
        inside = (probes.n > clean.min(initial=-_CORE)) & (probes.n < clean.max(initial=_CORE))
        _check_rounding(formula, probes, inside & (probes.error > _HIDING))
        if left == right and np.isinf(probes.first):
            return Tabulated(0, np.empty(0), left, right)
        return _evaluated(formula, sides, *_support(formula.field, probes))


def _evaluated(formula: Formula, sides: Sides, first: int, last: int) -> Tabulated:
    """Every site from first to last, in a window that widens until its margins are quiet."""
    margin = _CORE + max(last - first, 0) // 8
    while True:
        low, high = min(first, last) - margin, max(first, last) + margin
        sample = _sample(formula, sides, np.arange(low, high + 1.0))
        first, last = _support(formula.field, sample)
        if min(first - low, high - last) >= margin / 2:
            break
        margin *= 2
    _check_rounding(formula, sample, (sample.n >= first - 1) & (sample.n <= last + 1))
    left, right = (side.value for side in sides)
    if not left == right == REST[formula.field]:
        # The bound on rounding is generous. A tail that ends exactly is kept to its last digit.
        start = int(sample.n[sample.value != left].min(initial=first))
        end = int(sample.n[sample.value != right].max(initial=last))
        first = start if first - start < margin / 4 else first
        last = end if end - last < margin / 4 else last
    return Tabulated(first, sample.value[first - low : last - low + 1], left, right)


def _search(formula: Formula, sides: Sides) -> _Sample:
    """Probe the formula, more and more finely wherever something happens between two probes."""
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
        sample = _sample(formula, sides, n, gaps)
        _check_decay(formula.field, sample)
        if sides[0].value != sides[1].value:  # a step need not turn, so its ends are followed
            gaps |= ((n[1:] == sample.first) | (n[:-1] == sample.last)) & (np.diff(n) > 1)
        if not gaps.any():
            return sample
        n = np.union1d(n, np.rint(n[:-1][gaps, None] + np.diff(n)[gaps, None] * _SPLIT))


def _scan(formula: Formula, sides: Sides, probes: _Sample, warnings: list[str]) -> _Sample:
    """Add to the probes the sites of the support that lay hidden between them, under a wave."""
    possible = np.zeros(probes.n.size, dtype=bool)
    for bound in envelope(formula, probes.n, set(probes.restless)):
        left, right = (_distance(formula.field, bound, side) for side in sides)
        possible |= np.where(probes.n < probes.first, left, right) > 0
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
        sample = _sample(formula, sides, batch)
        found.append(batch[np.isin(batch, [sample.first, sample.last])])
    sample = _sample(formula, sides, np.unique(np.concatenate(found)))
    if (short := counts < lengths).any():
        warnings.append(
            f"the formula for {formula.field} oscillates without a decaying envelope, so a narrow "
            f"bump may have been missed; not every site was tried from about n = "
            f"{int((starts + counts)[short][0])} outwards. Multiply by an envelope, or use a file"
        )
    return sample


def _sample(formula: Formula, sides: Sides, n: Real, gaps: Mask | None = None) -> _Sample:
    """Evaluate at rising sites n, and mark in `gaps` the intervals that deserve a closer look."""
    spaced, restless = np.diff(n) > 1, []
    for index, (part, arguments) in enumerate(formula.parts(n)):
        checkpoint()
        if gaps is not None and part.mantissa.size > 1:
            watched = [part]
            if formula.steps[index].function in (wide.minimum, wide.maximum):  # for its corners
                watched.append(arguments[0] - arguments[1])
            for marked in map(_eventful, watched):
                if marked.sum() <= _OSCILLATING:
                    gaps |= marked & spaced
                else:
                    restless.append(index)
    away = {side: _distance(formula.field, part, side) for side in set(sides)}
    value, error, left, right = (
        np.broadcast_to(x, n.shape) for x in (part.value, part.error, *map(away.__getitem__, sides))
    )
    undefined = ~np.isfinite(np.broadcast_to(part.mantissa, n.shape))
    if undefined.any():
        raise _undefined(formula, min(n[undefined], key=abs))
    first, last = n[left > 0].min(initial=np.inf), n[right > 0].max(initial=-np.inf)
    return _Sample(n, value, error, np.minimum(left, right), first, last, restless)


def _distance(field: str, x: Wide, side: Limit) -> Real:
    """The distance from a background, or 0 where that is negligible or rounding noise."""
    size = np.abs(x.value - side.value)
    certain = ((x - Wide.of(*side)).sign != 0) | np.isinf(size).all()
    return np.where(certain & (size >= least(field)), size, 0)


def _support(field: str, sample: _Sample) -> tuple[int, int]:
    """The first and last sites, if they are within the limits."""
    first, last = (
        int(x) for x in np.clip([sample.first, sample.last], -2 * MAX_SITE, 2 * MAX_SITE)
    )
    check_support(first, max(first, last), field)
    check_support(min(first, last), last, field)
    return first, last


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


def _allowed_error(sample: _Sample) -> float:
    """Large values, as in 1e7 (1 + sech(n)), have large errors even where nothing cancels."""
    certain = np.abs(sample.value) > 2 * sample.error
    return max(_SWAMPED, _INEVITABLE * np.abs(sample.value[certain]).max(initial=0))


def _check_rounding(formula: Formula, sample: _Sample, where: Mask) -> None:
    swamped = where & (sample.error > np.maximum(_allowed_error(sample), _SWAMPED * sample.size))
    if swamped.any():
        raise DataError(
            f"rounding error swamps {formula.field} at n = {int(sample.n[swamped][0])}; "
            "write the formula so that large terms do not cancel",
            formula.field,
        )


def _outside(field: str, cause: str) -> DataError:
    subject = "q(n + 1) - q(n)" if field == "q" else field
    need = "the method needs it to tend to a constant on each side, exponentially"
    return DataError(f"{subject} {cause}; {need}", field)


def _check_size(field: str, sample: _Sample) -> None:
    if np.isinf(sample.size).any():
        site = int(min(sample.n[np.isinf(sample.size)], key=abs))
        raise _outside(field, f"is too large for floating point at n = {site}")


def _check_decay(field: str, sample: _Sample) -> None:
    """Refuse what the method cannot take: overflow, or a long tail."""
    _check_size(field, sample)
    active = sample.n[sample.size > 0]
    if active.size and np.ptp(active) > _LONG_TAIL:
        if power := _power_law(sample):
            raise _outside(field, f"settles only algebraically, like |n|^-{power:.2g}")
        # Among the probes that rounding has not blurred, are the outermost still astir? Then this
        # is a wave that the limits did not show. A few distant bumps would stir only a few.
        sharp = sample.size[sample.error < np.median(sample.size[sample.size > 0]) / 10]
        astir = max(np.count_nonzero(sharp[:_OUTERMOST]), np.count_nonzero(sharp[-_OUTERMOST:]))
        if np.ptp(active) > MAX_SUPPORT and astir > _FEW:
            raise _outside(field, _UNSETTLED)
    if sample.first <= sample.last:
        _support(field, sample)


def _power_law(sample: _Sample) -> float | None:
    """p, if the tail falls like |n|^-p: by the same factor at each quadrupling of the distance."""
    distance = np.abs(sample.n - sample.n[sample.size.argmax()])
    reach = distance[sample.size > 0].max()
    heights = [sample.size[distance >= reach / k].max() for k in (128, 32, 8, 2)]
    powers = -np.diff(np.log(heights)) / np.log(4)
    if reach > MAX_SUPPORT:  # refused in any case, and sparse probes see a wave's envelope roughly
        steady = powers.min() > 0.01 and powers.max() < 3 * powers.min()
    else:  # it must be a clear power law, and have been cut off only by rounding
        steady = reach > _LONG_TAIL and heights[-1] < 1e-12 and powers.max() < 1.3 * powers.min()
    return float(powers.mean()) if steady else None
