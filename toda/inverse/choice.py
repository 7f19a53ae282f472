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
from toda.inverse.methods.fit import WaveFit
from toda.inverse.methods.marchenko import EXTENDED_GAIN, Marchenko
from toda.inverse.methods.method import FLOOR, Method, Request
from toda.inverse.methods.steps import StepContours
from toda.inverse.methods.taylor import Stepping
from toda.scattering.decaying import scattering_seconds

QUICK, THOROUGH, STEPPING = Contours(Effort.QUICK), Contours(Effort.THOROUGH), Stepping()
STEP_CONTOURS = StepContours()
FIT, STEP_FIT = WaveFit(QUICK), WaveFit(STEP_CONTOURS)

_BRIEF = 0.3  # seconds that nobody minds waiting
_USUAL_TOL = 1e-10  # a miss of a tighter tolerance than this is no reason to step
_FAILURE = 1e-7  # an error so large that even slow stepping is worth its time
_NO_DIGITS = 1e-4  # an error so large that even unpromising contours are worth theirs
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
    """The sites for extended precision. If stepping comes next, only those that it would settle."""
    if request.may_step and is_wide(request.data):
        return tried.error < request.tol * EXTENDED_GAIN / 2
    return True


def _not_hopeless(request: Request, tried: Tried) -> Mask:
    """The sites of wide data that are worth a try on contours.

    Early on, contours are slow and seldom succeed. So if the sites are many, or have been stepped
    already, only those that have no answer worth the name are tried.
    """
    if is_early(request.data, request.t) and (STEPPING in tried.had or len(tried.open) > _FEW):
        return tried.error > _NO_DIGITS
    return tried.error > 10 * FLOOR


def _before_stepping(request: Request, tried: Tried) -> Mask:
    return _not_hopeless(request, tried) & (STEPPING not in tried.had)


def _may_suffice(request: Request, tried: Tried) -> Mask | bool:
    """In a shock, stepping loses digits as t grows. If it would miss, contours go first."""
    if STEPPING.drift(request) <= request.tol or not STEP_CONTOURS.serves(request):
        return True
    return tried.had.get(STEP_CONTOURS, False)


def _failed(request: Request, tried: Tried) -> Mask:
    """The sites whose error justifies stepping: any miss if that is brief, else only a bad one."""
    if STEPPING.seconds(request.at(tried.open)) <= _BRIEF:
        return tried.error > max(request.tol, _USUAL_TOL)
    return tried.error > _FAILURE


def _worst_first(request: Request, tried: Tried) -> Mask | bool:
    """The sites for thorough contours, which take seconds a site when they fail.

    If stepping is brief, try the site with the largest error first. If that fails, leave all the
    sites that have failed so far to stepping.
    """
    if STEPPING.seconds(request.at(tried.open)) > _BRIEF:
        return True
    if THOROUGH not in tried.had:
        return np.arange(len(tried.open)) == np.where(tried.open, tried.error, 0).argmax()
    untried = ~tried.had.get(STEPPING, np.zeros_like(tried.open))
    failed = tried.open & _failed(request, tried)
    if (failed & tried.had[THOROUGH]).any():
        return untried & ~failed
    return untried


def _marchenko(within: float = math.inf) -> list[Offer]:
    """From the near side of the data and then from the far one, each in two precisions."""
    near, far = Marchenko(), Marchenko(across=True)
    return [
        Offer(near, within=within),
        Offer(Marchenko(extended=True), _worth_more_digits, near, within),
        Offer(far, after=near, within=within),
        Offer(Marchenko(extended=True, across=True), _worth_more_digits, far, within),
    ]


_IF_HARD = [[*_marchenko(), Offer(THOROUGH, _worst_first)], [Offer(STEPPING, _failed)]]
_WIDE_CONTOURS = [Offer(QUICK, _not_hopeless), Offer(THOROUGH, _before_stepping, QUICK)]
_FOR_STEPS = [Offer(STEP_FIT), Offer(STEP_CONTOURS), Offer(STEPPING, _may_suffice)]
ORDER: Mapping[str, list[list[Offer]]] = {
    "compact, one point": [[Offer(QUICK)], *_IF_HARD],
    "compact": [[*_marchenko(within=_BRIEF), Offer(FIT), Offer(QUICK)], *_IF_HARD],
    "wide": [[*_marchenko(), Offer(FIT), *_WIDE_CONTOURS, Offer(STEPPING)]],
    "costly to scatter": [[Offer(STEPPING)]],
    "narrow step, one point": [[Offer(STEP_CONTOURS)]],
    "step": [_FOR_STEPS],
    "fit only": [[Offer(FIT)]],
    "step, fit only": [[Offer(STEP_FIT)]],
}


def kind(request: Request) -> str:
    if request.fit_only:
        return "step, fit only" if request.data.is_step else "fit only"
    if request.data.is_step:
        return "narrow step, one point" if request.is_point and is_narrow(request.data) else "step"
    if not is_wide(request.data):
        return "compact, one point" if request.is_point else "compact"
    costly = scattering_seconds(request.data) > _price(STEPPING, request) * request.times
    return "costly to scatter" if costly else "wide"


def choose(request: Request, tried: Tried) -> tuple[Method, Mask] | None:
    """The next method with its sites, or None if nothing is left to try."""
    if not tried.open.any():
        return None
    for row in ORDER[kind(request)]:
        best, least = None, math.inf
        for offer in row:
            sites = _sites_for(offer, request, tried)
            price = _price(offer.method, request.at(sites)) if sites.any() else math.inf
            if price < min(least, offer.within):
                best, least = (offer.method, sites), price
        if best:
            return best
    return None


def _sites_for(offer: Offer, request: Request, tried: Tried) -> Mask:
    """The open sites that are new to the offer's method, and that it wants and can take."""
    sites = tried.open & ~tried.had.get(offer.method, np.False_)
    if offer.after is not None:
        sites &= tried.had.get(offer.after, np.False_)
    if sites.any():
        sites &= offer.where(request, tried)
    if sites.any():
        sites[sites] = offer.method.serves(request.at(sites))
    return sites


def _price(method: Method, request: Request) -> float:
    """The method's seconds, but stepping never counts as cheaper than brief inverse scattering.

    Brief waits add up over many times, so from 10 times to 100 that floor falls to a tenth.
    """
    if method != STEPPING:
        return method.seconds(request)
    return max(method.seconds(request), _BRIEF * min(max(10 / request.times, 0.1), 1))
