"""What `toda.examine` returns: a solved point, with everything that led to the answer."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any, cast

from numpy.typing import ArrayLike

from toda.arrays import Complex, Real
from toda.deformations import Choices, Shape
from toda.errors import TodaError
from toda.examination.diagnostics import Diagnostics
from toda.examination.outline import Outline
from toda.examination.stage import Stage
from toda.export import html_table
from toda.initial import InitialData
from toda.inverse.points import Call
from toda.inverse.results import Point


class Examination(ABC):
    """A solved point and the deformation that solved it. Get one from `toda.examine`.

    The deformations are made for n ≥ 0 and t ≥ 0. Other points are solved for the mirrored or
    time-reversed data, and all that is here belongs to that problem. `in_data_plane` translates
    it back. A step is examined in the plane of λ, which then takes the place of z throughout.

    Attributes
    ----------
    point : Point
        The answer.
    mirrored : bool
        Whether the problem is that of the data with n → −n.
    reversed : bool
        Whether it is that of the data with t → −t.

    Examples
    --------
    >>> import toda
    >>> examination = toda.examine(toda.preset("two-solitons"), n=5, t=14)
    >>> [stage.key for stage in examination.stages]
    ['circle', 'poles', 'q', 'lenses', 'delta', 'circles', 'truncation']
    >>> print(round(examination.marks["z0"].real, 6))  # −n/t
    -0.357143
    """

    def __init__(self, call: Call, point: Point, mirrored: bool) -> None:
        self._call = call
        self.point, self.mirrored, self.reversed = point, mirrored, call.t < 0

    @property
    def data(self) -> InitialData:
        """The initial data that was solved."""
        return cast(InitialData, self._call.data)

    @property
    @abstractmethod
    def problem(self) -> str:
        """A sentence that names the Riemann–Hilbert problem in use."""

    @property
    @abstractmethod
    def settings(self) -> dict[str, float]:
        """The choices in force, automatic or not, by their keywords in `toda.solve`."""

    @property
    @abstractmethod
    def marks(self) -> dict[str, complex]:
        """The stationary point "z0" (unless t = 0), and the ends "alpha" and "beta" of a band.

        A step has its turning point "x".
        """

    @property
    @abstractmethod
    def bands(self) -> tuple[tuple[float, float], ...]:
        """The local spectrum: the ends in λ of each of its bands."""

    @property
    @abstractmethod
    def focus(self) -> tuple[complex, float]:
        """The centre and half-width of a square around what truncation leaves at z₀, or at x."""

    @property
    @abstractmethod
    def poles(self) -> Real:
        """The ζ of this problem, or the eigenvalues of a step."""

    @property
    @abstractmethod
    def stages(self) -> tuple[Stage, ...]:
        """From the jump on the circle, or on the bands, to the problem that was solved."""

    @abstractmethod
    def in_data_plane(self) -> "Examination":
        """The same solve, drawn and explained in the z-plane of the data itself.

        Its poles are `toda.scatter`'s ζ, and θ = t (z − 1/z) + 2 (n − centre) log z has the signs
        of the caller's n and t. For n < 0 the problem there is that of R₋.
        """

    def exponent(self, z: ArrayLike, stage: int = -1) -> Real:
        """Re θ(z), or Re 2tg(z) at a stage that has a g-function. Its sign shows what decays.

        Parameters
        ----------
        z : array_like of complex
            Any points of the plane.
        stage : int
            An index into `stages`.
        """
        return self.stages[stage]._exponent(z)

    @abstractmethod
    def m(self, z: ArrayLike) -> Complex:
        """The paper's row vector m(z; n, t), of shape ``z.shape + (2,)``.

        In the unit disc it is (T φ₋ zⁿ, φ₊ z⁻ⁿ). It is that of the caller's data and (n, t),
        whichever problem was solved. It has no error estimate of its own, and is NaN if the solve
        broke down.
        """

    @abstractmethod
    def outline(self, shape: Shape | None = None, **choices: Any) -> Outline:
        """Lay out this point's contours with handles, but do not solve them.

        Parameters
        ----------
        shape : Shape, optional
            The lenses and circles. By default they are those that were asked for.
        **choices
            Another `lens_angle`, `lens_width` or `radius`.
        """

    @abstractmethod
    def diagnostics(self) -> Diagnostics:
        """Check the solved problem. This costs about as much as a few solves."""

    def _repr_html_(self) -> str:
        rows = [[stage.key, stage.title, str(len(stage.curves))] for stage in self.stages]
        return self.point._repr_html_() + html_table(self.problem, ["stage", "", "curves"], rows)

    def __repr__(self) -> str:
        stages = " -> ".join(stage.key for stage in self.stages)
        return f"Examination of {self.point!r}\n  stages: {stages}"


def outline_choices(choices: Choices, shape: Shape | None, others: dict[str, Any]) -> Choices:
    """`choices` with the arguments of `Examination.outline` put in."""
    if unknown := set(others) - {"lens_angle", "lens_width", "radius"}:
        raise TodaError(f"an outline does not depend on {', '.join(sorted(unknown))}")
    return replace(choices, shape=shape or choices.shape, **others)
