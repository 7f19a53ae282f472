"""Which method serves which sites: the cheapest kind of inverse scattering that meets the
tolerance, and time stepping only where none does at a reasonable cost.

`ORDER` has rows of offers for each kind of request. The first row in which any offer applies
decides, and within it the cheapest. No method gets a site twice. Costs come from models, never from
a clock, so a request always gets the same numbers.
"""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from toda.arrays import Mask, Real
from toda.inverse.locality import is_early, is_narrow, is_wide
from toda.inverse.methods.contours import Contours
from toda.inverse.methods.contours.strategy import Effort
from toda.inverse.methods.marchenko import EXTENDED_GAIN, Marchenko
from toda.inverse.methods.method import FLOOR, Method, Request
from toda.inverse.methods.steps import StepContours
from toda.inverse.methods.taylor import Stepping
from toda.scattering.decaying import scattering_seconds

QUICK, THOROUGH, STEPPING = Contours(Effort.QUICK), Contours(Effort.THOROUGH), Stepping()
STEP = StepContours()

_BRIEF = 0.3  # seconds
_FAILURE, _USUAL_TOL, _NO_DIGITS = 1e-7, 1e-10, 1e-4
_FEW = 8  # sites


class Tried(NamedTuple):
    """At each site: whether it is still open, its least error, and which methods have had it."""

    open: Mask
    error: Real
    had: Mapping[Method, Mask]


class Offer(NamedTuple):
    """A method, for the sites `where` it is worth trying, that the method `after` has left."""

    method: Method
    where: Callable[[Request, Tried], Mask | bool] = lambda request, tried: True
    after: Method | None = None
    within: float = math.inf  # seconds


def _worth_more_digits(request: Request, tried: Tried) -> Mask | bool:
    """Where stepping is waiting, a gain that still misses the tolerance is of no use."""
    waiting = request.may_step and is_wide(request.data)
    return not waiting or tried.error < request.tol * EXTENDED_GAIN / 2


def _not_hopeless(request: Request, tried: Tried) -> Mask:
    """Early on, contours for wide data are slow and seldom succeed."""
    rare = is_early(request.data, request.t) and (STEPPING in tried.had or len(tried.open) > _FEW)
    return tried.error > (_NO_DIGITS if rare else 10 * FLOOR)


def _before_stepping(request: Request, tried: Tried) -> Mask:
    return _not_hopeless(request, tried) & (STEPPING not in tried.had)


def _failed(request: Request, tried: Tried) -> Mask:
    brief = STEPPING.seconds(request.at(tried.open)) <= _BRIEF
    return tried.error > (max(request.tol, _USUAL_TOL) if brief else _FAILURE)


def _worst_first(request: Request, tried: Tried) -> Mask | bool:
    """Contours that fail take seconds a site. If stepping is brief, the worst speaks for all."""
    if STEPPING.seconds(request.at(tried.open)) > _BRIEF:
        return True
    if THOROUGH not in tried.had:
        return np.arange(len(tried.open)) == np.where(tried.open, tried.error, 0).argmax()
    failed = tried.open & _failed(request, tried)
    left_to_stepping = failed & (failed & tried.had[THOROUGH]).any()
    return ~left_to_stepping & ~tried.had.get(STEPPING, np.False_)


def _marchenko(within: float = math.inf) -> list[Offer]:
    near, far = Marchenko(), Marchenko(across=True)
    return [
        Offer(near, within=within),
        Offer(Marchenko(extended=True), _worth_more_digits, near, within),
        Offer(far, after=near, within=within),
        Offer(Marchenko(extended=True, across=True), _worth_more_digits, far, within),
    ]


_IF_HARD = [[*_marchenko(), Offer(THOROUGH, _worst_first)], [Offer(STEPPING, _failed)]]
_WIDE_CONTOURS = [Offer(QUICK, _not_hopeless), Offer(THOROUGH, _before_stepping, QUICK)]
ORDER: Mapping[str, list[list[Offer]]] = {
    "compact, one point": [[Offer(QUICK)], *_IF_HARD],
    "compact": [[*_marchenko(within=_BRIEF), Offer(QUICK)], *_IF_HARD],
    "wide": [[*_marchenko(), *_WIDE_CONTOURS, Offer(STEPPING)]],
    "costly to scatter": [[Offer(STEPPING)]],
    "narrow step, one point": [[Offer(STEP)]],
    "step": [[Offer(STEP), Offer(STEPPING)]],
}


def kind(request: Request) -> str:
    if request.data.is_step:
        return "narrow step, one point" if request.is_point and is_narrow(request.data) else "step"
    if not is_wide(request.data):
        return "compact, one point" if request.is_point else "compact"
    costly = scattering_seconds(request.data) > _price(STEPPING, request) * request.times
    return "costly to scatter" if costly else "wide"


def choose(request: Request, tried: Tried) -> tuple[Method, Mask] | None:
    """The next method with its sites, or None if nothing is left to try."""
    for row in ORDER[kind(request)] if tried.open.any() else ():
        best, least = None, math.inf
        for method, where, after, within in row:
            sites = tried.open & ~tried.had.get(method, np.False_)
            sites &= after is None or tried.had.get(after, np.False_)
            if sites.any() and (sites := sites & where(request, tried)).any():
                sites[sites] = method.serves(request.at(sites))
            if sites.any() and (price := _price(method, request.at(sites))) < min(least, within):
                best, least = (method, sites), price
        if best:
            return best
    return None


def _price(method: Method, request: Request) -> float:
    """Stepping never counts as cheaper than brief inverse scattering, unless times are many."""
    least = _BRIEF * min(max(10 / request.times, 0.1), 1) if method == STEPPING else 0
    return max(method.seconds(request), least)
