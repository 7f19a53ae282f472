"""Where x goes. Any x gives an exact problem, but only one near the right place has small jumps."""

import math
from collections.abc import Iterator
from dataclasses import replace

from toda.inverse.methods.steps.attempt import LARGE
from toda.steps.deformation import Deformation

_SMALL = 8.0  # a jump that ends the search
_MAX_CORRECTIONS = 8
_MOVES = (1, -1, 2, -2, 0.4, -0.4, 3.3, -3.3, 5, -5, 8, -8)  # in units of the scale


def well_placed(first: Deformation) -> Deformation:
    """The problem at the turning point, or one with a nearby x and smaller jumps."""
    if not first.is_wide and first.size <= LARGE:
        return first
    best = _balanced(first)
    if best.size > _SMALL and first.size <= best.size:
        best = first
    return _moved(best) if best.size > LARGE else best


def least_jumps(first: Deformation) -> Deformation:
    """The nearby problem with the smallest jumps, however small its disc.

    `well_placed` distrusts those, but beside a band's edge one can step clear of an opaque bump.
    """
    return min([first, *_nearby(first)], key=lambda deformation: deformation.size)


def _nearby(first: Deformation) -> Iterator[Deformation]:
    for move in _MOVES:
        other = replace(first, x=first.x + move * first.scale)
        if other.local.count:
            yield other


def _balanced(first: Deformation) -> Deformation:
    """The problem whose x makes the jumps on the two sides about equal.

    The turning point rests on a rough guess at how far the data delays its waves, and a wide step
    delays them by many sites. The jumps themselves show how many.
    """
    current, spectrum = first, first.spectrum
    low, high = -math.inf, math.inf  # bounds on the offset
    for _ in range(_MAX_CORRECTIONS):
        step = current.misplacement
        if not step or not math.isfinite(step):
            break
        low, high = (current.offset, high) if step > 0 else (low, current.offset)
        offset = current.offset + step
        if not low < offset < high:
            offset = (low + high) / 2
        x = spectrum.turning_point(first.site + 0.5 - offset, first.t)
        if abs(x - current.x) < current.scale / 10 or not spectrum.local(x).count:
            break
        current = replace(first, x=x, offset=offset)
    return current


def _moved(first: Deformation) -> Deformation:
    """The best of some problems with a nearby x. Early on, opaque data has no x that balances."""
    best = first
    for other in _nearby(first):
        if other.size < first.size / 2:
            best = min(best, other, key=_badness)
        if best.size < _SMALL:
            break
    return best


def _badness(deformation: Deformation) -> float:
    """A small scale shows an x that is far from the turning point, whatever the jumps."""
    frame = float(abs(deformation.scaling.frame).max())
    return deformation.size * frame**2 / deformation.scale**2
