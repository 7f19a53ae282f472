"""`toda.examine`."""

from toda import progress
from toda.deformations import Choices, Shape
from toda.deformations.regions import Region, RegionConstants
from toda.examination.decaying.examination import DecayingExamination
from toda.examination.examination import Examination
from toda.examination.steps.examination import StepExamination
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
    """Solve one point on contours, and keep the deformation to draw and check.

    It never uses another method, and does not warn: see ``point.warning`` in the result.

    Parameters
    ----------
    data, n, t, tol
        As for `solve`.
    region, constants, lens_angle, lens_width, radius, nodes_per_piece, truncation, shape, x
        Overrides of the automatic contours, as for `solve`.

    Returns
    -------
    Examination
        The solved point, and each stage of its deformation.

    Raises
    ------
    TodaError
        If an argument is out of range, or the contours asked for are impossible.

    Examples
    --------
    >>> import toda
    >>> examination = toda.examine(toda.preset("no-solitons"), n=500, t=1000)
    >>> print(examination.point.region)
    dispersive
    >>> sorted({curve.label for curve in examination.stages[-1].curves if curve.kept})
    ['J', 'L', 'M', 'P', 'U', 'circle']
    """
    choices = Choices(
        region, constants, lens_angle, lens_width, radius, nodes_per_piece, truncation, shape, x
    )
    call = Call.of(data, n, t, tol)
    with progress.task("solving on contours"):
        return (StepExamination if data.is_step else DecayingExamination)(call, choices)
