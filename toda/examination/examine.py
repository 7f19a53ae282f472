"""`toda.examine`."""

from toda import progress
from toda.deformations import Choices, Shape
from toda.deformations.regions import Region, RegionConstants
from toda.examination.examination import Examination
from toda.examination.steps import StepExamination
from toda.initial import InitialData
from toda.inverse.points import Call


def examine(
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
    shape: Shape | None = None,
    x: float | None = None,
) -> Examination:
    """Solve on contours, with the choices of `toda.solve`, and keep the deformation.

    It never uses another method, and does not warn: see `point.warning`.
    """
    choices = Choices(
        region, constants, lens_angle, lens_width, radius, nodes_per_piece, truncation, shape, x
    )
    call = Call.of(data, n, t, tol)
    with progress.task("solving on contours"):
        return (StepExamination if data.is_step else Examination)(call, choices)
