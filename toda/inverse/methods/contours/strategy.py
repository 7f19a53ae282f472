"""Which deformation to solve: the region's own, and others if hard data defeats it."""

from collections.abc import Iterator
from enum import Enum, auto
from functools import partial

import numpy as np

from toda.deformations import Choices, deform
from toda.deformations.balance import balanced
from toda.deformations.plan import Planner
from toda.deformations.planners import PLANS, between_resonances, soliton
from toda.deformations.regions import Region
from toda.errors import TodaError
from toda.inverse.frame import Frame
from toda.inverse.methods.contours.attempt import Attempt
from toda.inverse.methods.contours.recovery import Sites
from toda.inverse.methods.method import FLOOR
from toda.rh.adaptive import MAX_UNKNOWNS

_RING_TIME = 60.0  # later, a ring behind the front holds too many oscillations
_FIRST_LIMIT = 640  # unknowns spent on the region's own deformation before others are tried
_LEANS = (0.5, -0.3)
_BEHIND_THE_FRONT = (Region.DISPERSIVE, Region.COLLISIONLESS_SHOCK, Region.TRANSITION)


class Effort(Enum):
    """How hard to try for contours that meet the tolerance."""

    AS_CHOSEN = auto()  # the one deformation, with all the unknowns that it needs
    QUICK = auto()  # the region's own, moved if it meets a resonance, with few
    THOROUGH = auto()  # others too
    ALL = auto()  # even the early rings, for a caller who wants contours and not just numbers


def best_attempt(
    frame: Frame,
    n: int,
    t: float,
    region: Region,
    query: Sites,
    tol: float,
    choices: Choices,
    effort: Effort,
) -> Attempt:
    """The first deformation at the frame's (n, t) that meets `tol`, or else the best."""

    def attempt(
        planner: Planner, name: Region, side: Frame = frame, limit: int = MAX_UNKNOWNS
    ) -> Attempt:
        deformation = deform(side.spectral, n if side is frame else -n, t, planner, choices)
        if deformation.fault:
            raise TodaError(deformation.fault.reason)
        return Attempt.at(side, name, deformation, deformation.final, query, tol, choices, limit)

    def others() -> Iterator[Attempt]:
        resonant, early = frame.spectral.has_sharp_resonances, t < _RING_TIME
        # Under a shallower lens the circle is small already, and R's ripples are what is costly.
        roomy = first.deformation.width > first.deformation.phase.scale
        if resonant and roomy and not early and region in _BEHIND_THE_FRONT:
            for lean in _LEANS:
                planner = partial(between_resonances, lean)
                yield attempt(planner, Region.DISPERSIVE, limit=_FIRST_LIMIT)
        if effort is Effort.QUICK:
            return
        if not resonant:
            yield attempt(balanced, region)
        # A ring passes over sharp resonances. Seen from the other side, it needs R₋ in place of R₊,
        # which is the better of the two while most of the data lies beyond n.
        # Early on, Marchenko's equation solves both of these faster.
        wanted = n < t < _RING_TIME or region in (Region.UNDEFORMED, Region.PAINLEVE)
        if wanted and (effort is Effort.ALL or not early):
            yield attempt(soliton, Region.SOLITON)
        if effort is Effort.ALL and early and n < _RING_TIME:
            yield attempt(soliton, Region.SOLITON, frame.opposite)
        if resonant:
            yield attempt(balanced, region)
        if first.solution.ran_out:
            yield attempt(PLANS[region], region)

    def good_enough(tried: Attempt) -> bool:
        budget = tried.budget
        unavoidable = ("solitons",) if choices.truncation is None else ("solitons", "truncation")
        floor = sum(budget[cause][query.reach] for cause in unavoidable if cause in budget)
        return tried.central_error <= max(tol, FLOOR) or tried.central_error < 1.5 * floor

    with np.errstate(all="ignore"):
        if effort is Effort.AS_CHOSEN:
            return attempt(PLANS[region], region)
        best = first = attempt(PLANS[region], region, limit=_FIRST_LIMIT)
        if good_enough(first):
            return first
        for other in others():
            # A gain too small to matter is no reason to leave the region's own deformation.
            if other.central_error <= tol or other.central_error < min(
                best.central_error, first.central_error / 2
            ):
                best = other
            if good_enough(best):
                break
        return best
