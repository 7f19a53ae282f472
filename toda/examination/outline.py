"""Contours as something to drag: their handles, and the shapes that moving those gives."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

from toda import checks
from toda.arrays import Complex
from toda.deformations import Shape


class Handle(NamedTuple):
    """A point by which a contour of an `Outline` can be dragged.

    Attributes
    ----------
    kind : str
        "mp" or "ldu" for a corner of that lens, or "circle".
    z : complex
        Its place in the upper half-plane. That of a lens is in the unit disc, and that of a circle
        outside it, clear of the others.

    Examples
    --------
    >>> import toda
    >>> outline = toda.examine(toda.preset("no-solitons"), n=5, t=14).outline()
    >>> outline.handles[-1].kind
    'circle'
    """

    kind: str
    z: complex


@dataclass(eq=False, repr=False)
class Outline(ABC):
    """Contours that are laid out but not solved, whether they are possible or not.

    Get one from `Examination.outline`. Its points are in that examination's plane.

    Attributes
    ----------
    shape : Shape
        What was laid out.
    curves : tuple of ndarray
        The lenses and circles with their mirror images, each as an array of z.
    handles : tuple of Handle
        The points that can be dragged.
    midpoints : ndarray of complex
        Halfway along each stretch of a lens, where a handle might be added.
    fault : str or None
        Why the contours are impossible, if they are.
    crossings : ndarray of complex
        Where that fault is.

    Examples
    --------
    >>> import toda
    >>> data = toda.preset("no-solitons")
    >>> outline = toda.examine(data, n=5, t=14).outline()
    >>> shape = outline.moved(0, 0.95 * outline.handles[0].z)
    >>> toda.solve(data, n=5, t=14, shape=shape).error < 1e-10
    True
    """

    shape: Shape
    curves: tuple[Complex, ...]
    handles: tuple[Handle, ...]
    midpoints: Complex
    fault: str | None
    crossings: Complex

    @abstractmethod
    def moved(self, handle: int, z: complex) -> Shape:
        """The shape with the handle of this index at z. An end of a lens stays on the real axis."""

    @abstractmethod
    def added(self, z: complex) -> Shape:
        """The shape with a new handle at z, on the nearest stretch of a lens."""

    @abstractmethod
    def removed(self, handle: int) -> Shape:
        """The shape without a handle. A circle, or a lens that loses an end, becomes automatic."""

    def _checked(self, handle: int) -> int:
        return int(checks.between(handle, "handle", 0, len(self.handles) - 1))

    def __repr__(self) -> str:
        return f"Outline({len(self.handles)} handles, {'impossible' if self.fault else 'possible'})"


def rounded(x: float) -> float:
    """To five digits, which keeps a link short."""
    return float(f"{x:.5g}") + 0.0
