"""Which problems to solve for a site: that of its turning point x, and others if need be.

b is a ratio of two numbers as small as the a after it. So beside a weak link, a and b may come
from different problems.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from toda.arrays import EPS
from toda.cancel import checkpoint
from toda.deformations import Choices
from toda.inverse.methods.method import FLOOR
from toda.inverse.methods.steps.attempt import LARGE, Attempt, Value
from toda.inverse.methods.steps.placing import least_jumps, well_placed
from toda.inverse.methods.steps.recovery import NEXT_B, A, B
from toda.scattering.bound_states import EXTENDED_EPS
from toda.steps.deformation import Deformation
from toda.steps.spectrum import Spectrum
from toda.steps.whole_disc import WholeDisc

_NOISY = 1e3  # units in the last place, in the jumps, that are worth extended precision
_CHEAP_SWEEP = 100  # sites; longer data puts up with more noise at first, in proportion
_TORN = 2.0  # t times the distance between the two sides of a tear
_OTHER_RADIUS, _OTHER_ANGLE = 1.5, 20.0  # for a second solve; these suit opaque data
_MARGIN = 4.0  # an estimate, over the distance between two solves

Plan = tuple[Deformation, tuple[int, ...]]  # a problem, and which of A, B and NEXT_B it can give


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
    """The first values that meet `tol`, or else the best. The site is centred, and t ≥ 0.

    The first problem also serves `reach` sites each way. Without `whole`, no single disc stands in
    for the deformation early on.
    """
    best: dict[int, Value] = {}  # under A and B; the link before gives this site's b as NEXT_B

    def misses(value: Value) -> bool:
        return value.error > max(tol, FLOOR, 2 * value.unavoidable)

    def is_open(which: int) -> bool:
        found = best.get(A if which == A else B)
        return found is None or misses(found)

    with np.errstate(all="ignore"):
        for deformation, serves in _plans(spectrum, site, t, choices, whole):
            checkpoint()
            wanted = tuple(filter(is_open, serves))
            if not wanted:
                continue
            attempt = Attempt.at(deformation, tol, wanted, 0 if best else reach)
            values = [attempt.value(which) for which in wanted]
            if not choices.shapes_contour and any(map(misses, values)):
                values += _confirmed(attempt, tol)
            for value in values:
                key = A if value.which == A else B
                if key not in best or value.error < best[key].error:
                    best[key] = value
            if not is_open(A) and not is_open(B):
                break
    return Values(best[A], best[B])


def _confirmed(first: Attempt, tol: float) -> list[Value]:
    """If the jumps are large, values from other contours, with the distance as their estimate.

    Beside an opaque bump, the usual estimate assumes the worst of the solver's own errors, and can
    be thousands of times too high. Two problems that share no node show those errors as they are.
    """
    deformation, wanted = first.deformation, first.query.wanted
    reading = first.solution.estimate.reading
    if reading is None or not deformation.radius or not first.is_worth_confirming:
        return []
    choices = replace(deformation.choices, radius=_OTHER_RADIUS, lens_angle=_OTHER_ANGLE)
    second = Attempt.at(replace(deformation, choices=choices), tol, wanted)
    again = second.solution.estimate.reading
    if again is None:
        return []
    # All that was read is compared, so that no one number can agree by chance.
    distance = float(np.abs(again.values - reading.values)[[A, B, NEXT_B]].max())
    values = [min(first.value(which), second.value(which), key=_error) for which in wanted]
    return values + [value.within(_MARGIN * distance) for value in values]


def _error(value: Value) -> float:
    return value.error


def _plans(
    spectrum: Spectrum, site: int, t: float, choices: Choices, whole: bool
) -> Iterator[Plan]:
    """In the order of preference."""
    if choices.x is not None:
        yield _precise(Deformation(spectrum, site, t, spectrum.sign * choices.x, choices)), (A, B)
        return
    automatic = not choices.shapes_contour
    if automatic and whole and (disc := WholeDisc.of(spectrum, site, t, choices)):
        yield disc, (A, B)

    first, tear = _at_turning_point(spectrum, site, t, choices)
    if tear:
        yield _precise(first), (A,)
        yield _precise(replace(first, x=tear[1])), (B,)  # the site is on the upper side
    else:
        placed = well_placed(first) if automatic else first
        own = _precise(placed, patience=len(spectrum.chain) / _CHEAP_SWEEP)
        yield own, (A, B)
        if _precise(own) is not own:
            yield _precise(own), (A, B)
        if automatic and placed.size > LARGE:
            if placed is not first:  # the move may have done more harm than good
                yield _precise(first), (A, B)
            if (least := least_jumps(first)).size < min(first.size, placed.size) / 2:
                yield _precise(least), (A, B)

    if automatic:
        before, tear = _at_turning_point(spectrum, site - 1, t, choices)
        yield _precise(replace(before, x=tear[0]) if tear else well_placed(before)), (NEXT_B,)


def _at_turning_point(
    spectrum: Spectrum, site: int, t: float, choices: Choices
) -> tuple[Deformation, tuple[float, float] | None]:
    """The problem of a link, and the two sides of the spectrum if it has torn."""
    deformation = Deformation(spectrum, site, t, spectrum.x_of(site + 0.5, t), choices)
    tear = spectrum.tear(site + 0.5)
    return deformation, tear if tear and t * (tear[1] - tear[0]) > _TORN else None


def _precise(deformation: Deformation, patience: float = 1.0) -> Deformation:
    """In extended precision, if there is any, and the noise is `patience` times too much."""
    is_noisy = deformation.scaling.noise > _NOISY * max(patience, 1)
    if is_noisy and not deformation.extended and EXTENDED_EPS < EPS:
        return replace(deformation, extended=True)
    return deformation
