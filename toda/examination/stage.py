"""One stage of a deformation, ready to draw, explain and solve."""

from abc import ABC, abstractmethod

from numpy.typing import ArrayLike

from toda.arrays import Complex, Real
from toda.examination.curves import Curve
from toda.inverse.results import Point


class Stage(ABC):
    """One Riemann–Hilbert problem in the chain of deformations. All have the same answer.

    Get them from `Examination.stages`.

    Attributes
    ----------
    key : str
        The name of the step that led to this stage, such as "lenses".
    title, text : str
        A heading and a paragraph that explain that step.
    exponent_name : str
        What `Examination.exponent` gives at this stage: "Re θ" or "Re g".

    Examples
    --------
    >>> import toda
    >>> examination = toda.examine(toda.preset("no-solitons"), n=5, t=14)
    >>> first = examination.stages[0]
    >>> first.key, first.regular, {curve.label for curve in first.curves}
    ('circle', True, {'J'})
    >>> abs(first.solve().a - examination.point.a) < 1e-9
    True
    """

    def __init__(self, key: str, title: str, text: str, exponent_name: str) -> None:
        self.key, self.title, self.text, self.exponent_name = key, title, text, exponent_name

    @property
    @abstractmethod
    def regular(self) -> bool:
        """Whether the jumps are bounded and consistent at every junction, so `solve` can work."""

    @property
    @abstractmethod
    def curves(self) -> tuple[Curve, ...]:
        """The contour, over the whole plane."""

    @property
    @abstractmethod
    def formulas(self) -> dict[str, str]:
        """The jump on each kind of curve, in LaTeX."""

    @abstractmethod
    def m(self, z: ArrayLike) -> Complex:
        """The row vector that solves this stage's problem, of shape ``z.shape + (2,)``."""

    @abstractmethod
    def partway(self, fraction: float) -> "Stage":
        """A frame of the motion from the stage before this one, at 0, to this one, at 1.

        Lenses rise from the unit circle, a diagonal factor takes hold, or circles shrink to their
        size. The jumps are those of the contours as they then lie. A frame is not `regular`.
        """

    @abstractmethod
    def solve(self) -> Point:
        """Find a and b from this stage's own problem. It does not warn: see `Point.warning`.

        Raises
        ------
        TodaError
            If the stage is not `regular`.
        """

    @abstractmethod
    def _exponent(self, z: ArrayLike) -> Real:
        """For `Examination.exponent`."""

    def __repr__(self) -> str:
        return f"Stage({self.key!r})"
