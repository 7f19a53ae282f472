"""a and b at one point."""

import time
import warnings
from dataclasses import dataclass, replace

import numpy as np

from toda import checks
from toda.deformations import Choices, Shape
from toda.deformations.regions import Region, RegionConstants, region_at
from toda.errors import AccuracyWarning
from toda.inverse.frame import Frame
from toda.inverse.methods.contours.attempt import Attempt
from toda.inverse.methods.contours.recovery import Sites
from toda.inverse.methods.contours.strategy import FLOOR, Effort, best_attempt
from toda.inverse.results import MARCHENKO, RIEMANN_HILBERT, TIME_STEPPING, Point
from toda.inverse.search import Search, is_wide
from toda.lattice import Lattice, require_data
from toda.parallel.blas import one_thread
from toda.scattering import scatter
from toda.scattering.spectrum import centre

_WIDTH = "the data is so wide that R has more oscillations and resonances than nodes can resolve"
_CAUSES = {
    "discretisation": "the jump is not resolved by the nodes allowed",
    "truncation": "the contour dropped by truncation still matters",
    "rounding": "rounding errors are amplified beyond it on these contours",
    "solitons": "rounding the data leaves a soliton's position uncertain",
    "breakdown": "the solve broke down, so a and b mean nothing",
    "width": _WIDTH,
    "width, breakdown": f"{_WIDTH}; the solve broke down, so a and b mean nothing",
    "floor": "rounding errors alone are larger",
    MARCHENKO: "rounding errors are amplified, because the data reflects some waves almost wholly",
    TIME_STEPPING: "rounding errors add up over the time steps",
}


@dataclass(frozen=True)
class Request:
    """A checked call, and the point (`site`, |t|) of the frame in which it is solved."""

    n: int
    t: float
    tol: float
    choices: Choices
    frame: Frame
    site: int
    region: Region
    automatic: bool
    wide: bool

    @classmethod
    def of(cls, data: Lattice, n: int, t: float, tol: float, choices: Choices) -> "Request":
        (n, t), tol = checks.point(n, t), checks.tolerance(tol)
        with one_thread():
            scattering = scatter(data)
            site = n - scattering.centre
            frame = Frame(scattering, site < 0, t < 0)
        natural = region_at(site, t, choices.constants)
        region = natural if choices.region is None else Region(choices.region)
        usual = natural if choices.constants is None else region_at(site, t)
        return cls(
            n,
            t,
            tol,
            choices,
            frame,
            abs(site),
            region,
            region == usual and not choices.shapes_contour,
            is_wide(data),
        )

    def solve(self, effort: Effort = Effort.ALL) -> tuple[Attempt, Point]:
        start = time.perf_counter()
        with one_thread():
            attempt = best_attempt(
                self.frame,
                self.site,
                abs(self.t),
                self.region,
                Sites(),
                self.tol,
                self.choices,
                effort if self.automatic else Effort.AS_CHOSEN,
            )
        return attempt, self.point(attempt, time.perf_counter() - start)

    def point(self, attempt: Attempt, seconds: float) -> Point:
        a, b = attempt.frame.restore(attempt.values)
        error, cause = float(attempt.error[0]), attempt.cause
        # Whichever part of the estimate then shows it, the cause is the data and not the contours.
        unresolved = attempt.solution.ran_out or attempt.deformation.plan.density.error > self.tol
        if self.automatic and unresolved and cause != "solitons" and self.wide:
            cause = "width" if cause != "breakdown" else "width, breakdown"
        warning = _warning(error, self.tol, cause)
        nodes = attempt.solution.nodes
        return Point(
            self.n,
            self.t,
            float(a[0]),
            float(b[0]),
            error,
            attempt.region,
            nodes,
            attempt.pieces,
            self.tol,
            seconds,
            warning,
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
) -> Point:
    """aₙ(t) and bₙ(t) to the absolute tolerance `tol`, or else with an `AccuracyWarning`.

    `method="auto"` uses inverse scattering wherever that meets the tolerance at a reasonable cost,
    and otherwise steps in time if it can afford to. "inverse-scattering" never steps. The result's
    `method` names the one used.

    The other keywords replace automatic choices of the Riemann–Hilbert method, and so select it. A
    poor choice is solved and reports its error; an impossible one raises `TodaError`.

    - `region`: use this region's deformation.
    - `constants`: the boundaries between the regions.
    - `lens_angle`: the angle between a lens and the unit circle, in degrees.
    - `lens_width`: the greatest depth of a lens, in −log |z|.
    - `radius`: of the circles at z₀, α and β, as a multiple of the automatic radius.
    - `nodes_per_piece`: this many nodes on every piece, with no refinement.
    - `truncation`: drop contour on which |J − I| is below this. It is `tol`/1000 unless given.
    - `shape`: the paths of the lenses and the sizes of the circles, as a `Shape`.
    """
    choices = Choices(
        region, constants, lens_angle, lens_width, radius, nodes_per_piece, truncation, shape
    )
    may_step = checks.method(method)
    if choices == Choices():
        point = _search(data, *checks.point(n, t), checks.tolerance(tol), may_step)
    else:
        _, point = Request.of(data, n, t, tol, choices).solve()
    if point.warning:
        warnings.warn(
            f"At n = {point.n}, t = {point.t:g}. {point.warning}", AccuracyWarning, stacklevel=2
        )
    return point


def _search(data: Lattice, n: int, t: float, tol: float, may_step: bool) -> Point:
    """The first method that meets the tolerance, or else the best."""
    start, points = time.perf_counter(), []
    require_data(data)
    search = Search(data, np.array([n]), t, tol, may_step)
    for method, sites in search:
        if method.name == RIEMANN_HILBERT:
            attempt, point = Request.of(data, n, t, tol, Choices()).solve(method.effort)
            rows = np.array([[point.a], [point.b], [point.error], attempt.unavoidable])
        else:
            rows = method.solve(data, sites, t, tol)
            a, b, error, _ = rows[:, 0].tolist()
            cause = "breakdown" if error == np.inf else method.name if error > FLOOR else "floor"
            place, warning = region_at(n - centre(data), t), _warning(error, tol, cause)
            point = Point(n, t, a, b, error, place, 0, 0, tol, 0.0, warning, method.name)
        search.record(method, sites, rows)
        points.append(point)
    best = min(points, key=lambda point: point.error)
    return replace(best, seconds=time.perf_counter() - start)


def _warning(error: float, tol: float, cause: str) -> str | None:
    if error <= tol:
        return None
    return f"The estimated error {error:.1e} is above the tolerance {tol:g}: {_CAUSES[cause]}."
