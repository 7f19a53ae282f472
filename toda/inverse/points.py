"""a and b at one point."""

import time
import warnings
from dataclasses import dataclass

from toda import checks
from toda.deformations import Choices
from toda.deformations.regions import Region, RegionConstants, region_at
from toda.errors import AccuracyWarning
from toda.initial import InitialData
from toda.inverse.attempt import Attempt
from toda.inverse.frame import Frame
from toda.inverse.recovery import Sites
from toda.inverse.results import Point
from toda.inverse.strategy import best_attempt
from toda.parallel.blas import one_thread
from toda.scattering import scatter

_CAUSES = {
    "discretisation": "the jump is not resolved by the nodes allowed",
    "truncation": "the contour dropped by truncation still matters",
    "rounding": "rounding errors are amplified beyond it on these contours",
    "solitons": "rounding the data leaves a soliton's position uncertain",
    "breakdown": "the solve broke down on these contours, so a and b are only the values at rest",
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

    @classmethod
    def of(cls, data: InitialData, n: int, t: float, tol: float, choices: Choices) -> "Request":
        n, t, tol = checks.site(n), checks.time(t), checks.tolerance(tol)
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
        )

    def solve(self) -> tuple[Attempt, Point]:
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
                self.automatic,
            )
        return attempt, self.point(attempt, time.perf_counter() - start)

    def point(self, attempt: Attempt, seconds: float) -> Point:
        a, b = attempt.frame.restore(attempt.values)
        error, warning = float(attempt.error[0]), None
        if error > self.tol:
            warning = (
                f"The estimated error {error:.1e} is above the tolerance {self.tol:g}: "
                f"{_CAUSES[attempt.cause]}."
            )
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
    data: InitialData,
    n: int,
    t: float,
    tol: float = 1e-10,
    *,
    region: Region | str | None = None,
    constants: RegionConstants | None = None,
    lens_angle: float | None = None,
    lens_width: float | None = None,
    radius: float | None = None,
    nodes_per_piece: int | None = None,
    truncation: float | None = None,
) -> Point:
    """aₙ(t) and bₙ(t) by inverse scattering, to the absolute tolerance `tol`.

    An estimate above `tol` comes with an `AccuracyWarning`. The keyword arguments replace automatic
    choices. A poor choice is solved and reports its error; an impossible one raises `TodaError`.

    - `region`: use this region's deformation.
    - `constants`: the boundaries between the regions.
    - `lens_angle`: the angle between a lens and the unit circle, in degrees.
    - `lens_width`: the greatest depth of a lens, in −log |z|.
    - `radius`: of the circles at z₀, α and β, as a multiple of the automatic radius.
    - `nodes_per_piece`: this many nodes on every piece, with no refinement.
    - `truncation`: drop contour on which |J − I| is below this. It is `tol`/1000 unless given.
    """
    choices = Choices(
        region, constants, lens_angle, lens_width, radius, nodes_per_piece, truncation
    )
    _, point = Request.of(data, n, t, tol, choices).solve()
    if point.warning:
        warnings.warn(
            f"At n = {point.n}, t = {point.t:g}. {point.warning}", AccuracyWarning, stacklevel=2
        )
    return point
