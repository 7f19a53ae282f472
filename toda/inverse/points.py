"""a and b at one point."""

import time
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from toda import checks, progress
from toda.deformations import Choices, Shape
from toda.deformations.regions import Region, RegionConstants
from toda.errors import AccuracyWarning
from toda.inverse.methods.contours.site import Site
from toda.inverse.methods.method import FLOOR, Answer
from toda.inverse.methods.steps.site import StepSite
from toda.inverse.motion import Motion, restored
from toda.inverse.results import RIEMANN_HILBERT, Point
from toda.inverse.search import Search, places
from toda.lattice import Lattice, require_data
from toda.parallel.blas import one_thread
from toda.units import normalised

_BREAKDOWN = "the solve broke down, so a and b mean nothing"
_ROUNDING = "rounding errors alone are larger"
_SCALING = "scaling the background to rest rounds t, and scaling it back rounds b"


@dataclass(frozen=True)
class Call:
    """The checked arguments for one point, in the caller's units."""

    data: Lattice
    n: int
    t: float
    tol: float

    @classmethod
    def of(cls, data: Lattice, n: int, t: float, tol: float) -> "Call":
        require_data(data)
        return cls(data, *checks.point(n, t), checks.tolerance(tol))

    def site(self, choices: Choices) -> Site:
        """For a caller who asks for contours, on data with one background."""
        data, units = normalised(self.data)
        return Site.of(data, self.n, units.time(self.t), units.tolerance(self.tol), choices)

    def step_site(self, choices: Choices) -> StepSite:
        return StepSite.of(self.data, self.n, self.t, self.tol, choices)

    def point(self, answer: Answer, start: float, method: str = RIEMANN_HILBERT) -> Point:
        """The result of work that began at the time `start`."""
        (data, units), n, t, tol = normalised(self.data), self.n, self.t, self.tol
        a, b, own = (float(column[0]) for column in answer[:3])
        cause, nodes, pieces, region = answer.note
        error, warning = float(units.error(t, a, b, own)), None
        if error > tol:
            if own == np.inf:
                cause = "; ".join(filter(None, [cause, _BREAKDOWN]))
            elif error > 2 * units.scale * own:
                cause = _SCALING
            elif own <= FLOOR and not nodes:
                cause = _ROUNDING
            size = f"{error:.1e} is above" if error < np.inf else "is unbounded, and misses"
            warning = f"The estimated error {size} the tolerance {tol:g}: {cause}."
        if region is None:
            region = str(places(data, np.array([n]), units.time(t))[0])
        region = region if data.is_step else Region(region)
        (a, b), seconds = units.values(a, b), time.perf_counter() - start
        motion = Motion(*(float(x[0]) for x in restored(answer.motion, units, t)))
        return Point(
            n, t, a, b, error, region, nodes, pieces, tol, seconds, warning, method, motion=motion
        )


def solve(
    data: Lattice,
    n: int,
    t: float,
    tol: float = 1e-10,
    *,
    method: str = "auto",
    region: Region | str | None = None,
    constants: RegionConstants | None = None,
    lens_angle: float | None = None,
    lens_width: float | None = None,
    radius: float | None = None,
    nodes_per_piece: int | None = None,
    truncation: float | None = None,
    shape: Shape | None = None,
    x: float | None = None,
) -> Point:
    """Find aₙ(t) and bₙ(t) at one point, at a cost that does not grow with t.

    The keywords after `method` replace automatic choices of the Riemann–Hilbert method, and so
    select that method. A poor choice is solved, and reports its error.

    Parameters
    ----------
    data : InitialData
        The lattice at t = 0.
    n : int
        The site, at most 1e12 in size.
    t : float
        The time, of either sign and at most 1e9 in size.
    tol : float
        The absolute error allowed in a and b, from 1e-15 to 0.1.
    method : {"auto", "inverse-scattering"}
        "auto" uses inverse scattering wherever that meets the tolerance at a reasonable cost, and
        otherwise steps in time if it can afford to. "inverse-scattering" never steps. The result's
        `method` names what was used.
    region : Region or str, optional
        Use this region's deformation, and not that of ``toda.region(n, t)``. Not for a step.
    constants : RegionConstants, optional
        The boundaries between the regions. Not for a step.
    lens_angle : float, optional
        The degrees between a lens and the unit circle. By default 45, or 35 at the front.
    lens_width : float, optional
        The greatest depth of a lens, as minus the logarithm of its distance from 0. By default as
        much as the growth of R allows, up to 0.6.
    radius : float, optional
        Of the circles at z₀, α and β, as a multiple of the automatic radius.
    nodes_per_piece : int, optional
        Put this many nodes on every piece of contour, and do not refine.
    truncation : float, optional
        Drop the contour wherever its jump is this close to I. By default ``tol / 1000``.
    shape : Shape, optional
        The paths of the lenses and the sizes of the circles, drawn by hand.
    x : float, optional
        For a step, the turning point of its g-function. By default it follows from n/t.

    Returns
    -------
    Point
        a and b with their error estimate, the stretch, the momentum and the shift.

    Raises
    ------
    TodaError
        If an argument is out of range, the contours asked for are impossible, or no method can
        solve the data in a few minutes.

    Warns
    -----
    AccuracyWarning
        If the estimated error is above `tol`. The message names the cause.

    Examples
    --------
    >>> import toda
    >>> point = toda.solve(toda.preset("two-solitons"), n=-11, t=30)
    >>> print(f"{point.a:.9f} {point.shift:.9f} {point.region}")
    0.487344372 -0.007150487 dispersive
    """
    choices = Choices(
        region, constants, lens_angle, lens_width, radius, nodes_per_piece, truncation, shape, x
    )
    may_step = checks.method(method) == "auto"
    call, start = Call.of(data, n, t, tol), time.perf_counter()
    with one_thread(), progress.task("solving"):
        if choices == Choices():
            answer, name = _search(call, may_step)
        else:
            site: Any = (call.step_site if data.is_step else call.site)(choices)
            answer, name = site.answer(site.attempt()), RIEMANN_HILBERT
    point = call.point(answer, start, name)
    if point.warning:
        warnings.warn(
            f"At n = {point.n}, t = {point.t:g}. {point.warning}", AccuracyWarning, stacklevel=2
        )
    return point


def _search(call: Call, may_step: bool) -> tuple[Answer, str]:
    """The first answer that meets the tolerance, or else the best, with the name of its method."""
    search = Search(call.data, np.array([call.n]), call.t, call.tol, may_step, is_point=True)
    answers = []
    for method, request in iter(search.next, None):
        with progress.task(f"by {method.name}"):
            answer = method.solve(request)
        search.record(method, request.sites, answer)
        answers.append((answer, method.name))
    return min(answers, key=lambda found: found[0].error[0])
