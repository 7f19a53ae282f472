"""The shift and the stretch at a site of a step."""

import math
from typing import Any

import numpy as np

from toda.arrays import EPS
from toda.inverse.methods.steps.strategy import Values, best_values
from toda.inverse.motion import Motion, misses, stretch_of
from toda.steps.spectrum import Spectrum


def motion_at(values: Values, site: int, tol: float) -> tuple[float, Motion]:
    """a and the motion, from the values that were found at this site.

    The logarithm of a tiny a has few digits or none. Such a link has torn, or nearly so, and its
    stretch is found from the shifts at its two ends, at the cost of solving the next site.
    """
    a, deformation = values.a.value, values.a.attempt.deformation
    motion = Motion.of(a, values.a.error, *_shift(values))
    known, automatic = deformation.spectrum, not deformation.choices.shapes_contour
    if automatic and values.worse.error < math.inf and _is_weak(a, motion, known, tol):
        after, error = _shift(best_values(known, site + 1, deformation.t, tol, deformation.choices))
        stretch = float(first_stretch(known, site)) + after - motion.shift
        error += motion.shift_error + EPS * abs(stretch)
        if error < motion.stretch_error:
            a = max(math.exp(-stretch / 2) / 2, math.ulp(0))
            motion = motion._replace(stretch=stretch, stretch_error=error)
    return a, motion


def first_stretch(known: Spectrum, sites: Any) -> Any:
    """At t = 0, for sites that are counted from the centre."""
    links = known.chain.links
    return stretch_of(links[np.clip(known.chain.centre + sites + 1, 0, len(links) - 1)])


def _is_weak(a: float, motion: Motion, known: Spectrum, tol: float) -> bool:
    """Whether the stretch misses the tolerance because a is far below the backgrounds'."""
    least = min(known.chain.links[0], known.chain.links[-1])
    return a < least / 4 and bool(misses(min(motion.stretch, 1), motion.stretch_error, tol))


def _shift(values: Values) -> tuple[float, float]:
    if values.b.error == math.inf:
        return 0.0, math.inf
    with np.errstate(all="ignore"):
        return values.b.attempt.shift(values.b.which)
