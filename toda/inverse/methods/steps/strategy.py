"""Which problems to solve for a site: that of its turning point x, and others if need be.

b is a ratio of two numbers as small as the a after it. So beside a weak link, a and b may come
from different problems.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from toda.arrays import EPS
from toda.deformations import Choices
from toda.inverse.methods.method import FLOOR
from toda.inverse.methods.steps.attempt import Attempt, Value
from toda.inverse.methods.steps.recovery import NEXT_B, A, B
from toda.scattering.bound_states import EXTENDED_EPS
from toda.steps.deformation import Deformation, WholeDisc
from toda.steps.spectrum import Spectrum

_LARGE = 25.0  # a jump that is worth a search for a better x
_SMALL = 8.0  # and one that ends the search
_MAX_CORRECTIONS = 8
_MOVES = (1, -1, 2, -2, 0.4, -0.4, 3.3, -3.3, 5, -5, 8, -8)  # in units of the scale
_NOISY = 1e3
_TORN = 2.0  # t times the distance between the two sides of a tear


class Values(NamedTuple):
    a: Value
    b: Value

    @property
    def worse(self) -> Value:
        return max(self, key=lambda value: value.error)


def best_values(
    spectrum: Spectrum,
    site: int,
    t: float,
    tol: float,
    choices: Choices,
    reach: int = 0,
    whole: bool = True,
) -> Values:
    """The first values that meet `tol`, or else the best. The site is centred, and t ≥ 0."""
    best: dict[int, Value] = {}

    def is_open(which: int) -> bool:
        found = best.get(which)
        return found is None or found.error > max(tol, FLOOR, 2 * found.unavoidable)

    with np.errstate(all="ignore"):
        for deformation, serves in _problems(spectrum, site, t, choices, whole):
            if wanted := tuple(which for which in serves if is_open(min(which, B))):
                attempt = Attempt.at(deformation, tol, wanted, reach * (not best))
                for which in wanted:
                    value, earlier = attempt.value(which), best.get(min(which, B))
                    if earlier is None or value.error < earlier.error:
                        best[min(which, B)] = value
            if not is_open(A) and not is_open(B):
                break
    return Values(best[A], best[B])


def _problems(
    spectrum: Spectrum, site: int, t: float, choices: Choices, whole: bool
) -> Iterator[tuple[Deformation, tuple[int, ...]]]:
    """In the order of preference, each with what it can give."""
    automatic = not choices.shapes_contour
    if automatic and whole and (disc := WholeDisc.of(spectrum, site, t, choices)):
        yield disc, (A, B)
    own, tear = _own(spectrum, site, t, choices)
    yield own, (A,) if tear else (A, B)
    if tear:  # the site is on the upper side
        yield _precise(replace(own, x=tear[1])), (B,)
    if automatic:
        before, tear = _own(spectrum, site - 1, t, choices)
        yield _precise(replace(before, x=tear[0])) if tear else before, (NEXT_B,)


def _own(
    spectrum: Spectrum, site: int, t: float, choices: Choices
) -> tuple[Deformation, tuple[float, float] | None]:
    """The problem of a link, and the two sides of the spectrum if it has torn."""
    if choices.x is not None:
        return _precise(Deformation(spectrum, site, t, spectrum.sign * choices.x, choices)), None
    tear = spectrum.tear(site + 0.5)
    x = sum(tear) / 2 if tear else spectrum.turning_point(site + 0.5, t)
    first = Deformation(spectrum, site, t, x, choices)
    if tear and t * (tear[1] - tear[0]) > _TORN:
        return _precise(first), tear
    if choices.shapes_contour or not (first.is_fitted or first.size > _LARGE):
        return _precise(first), None
    best = _balanced(first)
    if best.size > _SMALL and not first.size > best.size:
        best = first
    return _precise(_moved(best)), None


def _balanced(first: Deformation) -> Deformation:
    """The problem whose x makes the jumps on the two sides about equal.

    The turning point rests on a rough guess at how far the data delays its waves, and a wide step
    delays them by many sites. The jumps themselves show how many.
    """
    current = first
    low, high = -math.inf, math.inf  # bounds on the offset
    for _ in range(_MAX_CORRECTIONS):
        step = current.misplacement
        if not step or not math.isfinite(step):
            break
        low, high = (current.offset, high) if step > 0 else (low, current.offset)
        offset = current.offset + step
        if not low < offset < high:
            offset = (low + high) / 2
        x = first.spectrum.turning_point(first.site + 0.5 - offset, first.t)
        if abs(x - current.x) < current.scale / 10 or not first.spectrum.local(x).count:
            break
        current = replace(first, x=x, offset=offset)
    return current


def _moved(first: Deformation) -> Deformation:
    """The best of some problems with a nearby x. Opaque data can leave large jumps early on."""
    best = first
    for move in _MOVES if first.size > _LARGE else ():
        other = replace(first, x=first.x + move * first.scale)
        if other.local.count and other.size < first.size / 2:
            best = min(best, other, key=_badness)
        if best.size < _SMALL:
            break
    return best


def _badness(deformation: Deformation) -> float:
    """A small scale shows an x that is far from the turning point, whatever the jumps."""
    frame = float(np.abs(deformation.scaling.frame).max())
    return deformation.size * frame**2 / deformation.scale**2


def _precise(deformation: Deformation) -> Deformation:
    noisy = deformation.scaling.noise > _NOISY and EXTENDED_EPS < EPS
    return replace(deformation, extended=True) if noisy else deformation
