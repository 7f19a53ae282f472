"""The contour at one x, in k = λ − x: the lenses beyond x on each side, and a disc between them.

The lenses leave x along rays. Where no spectrum is near x they need not meet, and there is no disc.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from toda.arrays import Complex, Mask, Real
from toda.deformations import Shape
from toda.deformations.faults import Fault
from toda.rh import Arc, Piece, Segment
from toda.steps.lenses import Lens
from toda.steps.weyl import LEFT, RIGHT

_RADII = np.array([1.0, 0.85, 1.2, 0.7, 1.4, 0.6])  # tried in turn, as shares of the scale
_CLEAR = 0.3  # of the radius: enough room between the rim and anything singular
_GRADING = 3.0  # the most that one panel is longer than the one before


@dataclass(frozen=True)
class Part:
    """A piece of contour, and the lens that it bounds or crosses. `label` names its jump.

    Each runs to the right, so that its + side is the upper.
    """

    piece: Piece
    lens: Lens | None
    label: str

    @property
    def shape(self) -> Segment | Arc:
        return self.piece.shape


@dataclass(frozen=True)
class Path:
    """What is left of a lens. The left ones are mirrored, so that all run away from x."""

    lens: Lens
    vertices: Complex
    whole: Complex  # before the disc cut them
    apex: float
    scale: float  # the length over which the jump changes at the apex

    @property
    def foot(self) -> float:
        """The real k below its start."""
        along = float(self.vertices[0].real)
        return along if self.lens.side == RIGHT else -along

    def parts(self) -> list[Part]:
        parts, label = [], "U" if self.lens.side == LEFT else "L"
        for start, end in pairwise(self.vertices):
            breaks = _graded(max(abs(start - self.apex), self.scale) / abs(end - start))
            if self.lens.side == LEFT:
                start, end = -end.conjugate(), -start.conjugate()
                breaks = tuple(1 - x for x in reversed(breaks))
            parts.append(Part(Piece(Segment(start, end), (0,), breaks), self.lens, label))
        return parts

    def holds(self, k: Complex) -> Mask:
        along = k.real if self.lens.side == RIGHT else -k.real
        return k.imag < np.interp(along, self.whole.real, self.whole.imag, left=0, right=0)


def clear_radius(lenses: list[Lens], marks: Real, x: float, scale: float) -> float:
    """Near `scale`, and clear of the spectrum and of the lenses' feet."""
    feet = np.concatenate([lens.vertices[[0, -1]].real for lens in lenses])
    room = np.abs(np.abs(np.append(marks, feet) - x) / (scale * _RADII[:, None]) - 1).min(axis=1)
    return float(scale * _RADII[room.clip(max=_CLEAR).argmax()])


def paths(
    lenses: list[Lens], x: float, radius: float, scale: float, angle: float, shape: Shape
) -> list[Path]:
    """The lenses that hold spectrum beyond the disc, the nearest to x first on each side.

    That one follows any handles of the `shape`: `ldu` on the left, `mp` on the right.
    """
    found: list[Path] = []
    for side, sign, handles in ((LEFT, -1, shape.ldu), (RIGHT, 1, shape.mp)):
        apex = 0.0 if radius else None
        for lens in lenses[::sign]:
            near, far = (sign * (end - x) for end in (lens.low, lens.high)[::sign])
            if lens.side == side and far > radius:
                apex = max(near / 2, 0) if apex is None else apex
                vertices = sign * (lens.vertices.real - x) + 1j * lens.vertices.imag
                vertices = _under(vertices[::sign], apex, angle)
                if handles:
                    corners = np.array([0, *(complex(*handle) for handle in handles), 1])
                    vertices, handles = vertices[0] + corners * (vertices[-1] - vertices[0]), ()
                found.append(
                    Path(lens, _beyond(vertices, radius), vertices, apex, max(scale, near / 2))
                )
    return found


def fault(shape: Shape) -> Fault | None:
    """Why a shape cannot be used, if so. The place is the handle at fault."""
    for handles in (shape.ldu, shape.mp):
        for (before, _), (along, height) in pairwise([(0.0, 0.0), *handles]):
            if height <= 0:
                return Fault("a lens crosses the real axis, where the spectrum lies", along + 0j)
            if not before < along < 1:
                return Fault(
                    "a lens turns back on itself, or reaches past its end", along + 1j * height
                )
    return None


def arcs(paths: list[Path], radius: float) -> list[Part]:
    """The upper half of the disc's rim, cut where the lenses meet it."""
    lenses: list[Lens | None] = [None, None, None]
    angles = [0.0, 0.0]
    for path in paths:
        if path.vertices[0].imag > 0:
            lenses[0 if path.lens.side == LEFT else -1] = path.lens
            angles[path.lens.side] = float(np.angle(path.vertices[0]))
    stops = pairwise([math.pi, math.pi - angles[LEFT], angles[RIGHT], 0.0])
    return [
        Part(Piece(Arc(0j, radius, start, end)), lens, "circle")
        for (start, end), lens in zip(stops, lenses, strict=True)
        if radius and start > end
    ]


def _under(vertices: Complex, apex: float, angle: float) -> Complex:
    """A polygon, with a ray from `apex` in place of whatever lies above that ray."""
    above = ((vertices - apex) * np.exp(-1j * angle)).imag
    path = [complex(apex)] if above[0] > 0 else []
    for i, vertex in enumerate(vertices):
        if i and above[i - 1] * above[i] < 0:
            share = above[i - 1] / (above[i - 1] - above[i])
            path.append(vertices[i - 1] + share * (vertex - vertices[i - 1]))
        if above[i] <= 0:
            path.append(vertex)
    return np.array(path)


def _beyond(vertices: Complex, radius: float) -> Complex:
    """A polygon from where it leaves the disc."""
    inside = np.flatnonzero(np.abs(vertices) < radius)
    if not len(inside):
        return vertices
    start, *rest = vertices[inside[-1] :]
    way = (rest[0] - start) / abs(rest[0] - start)
    along = (start * way.conjugate()).real
    length = math.sqrt(along**2 + radius**2 - abs(start) ** 2) - along
    return np.array([start + way * length, *rest])


def _graded(first: float) -> tuple[float, ...]:
    """Breaks that keep each panel's length in proportion to its distance from the apex."""
    count = math.ceil(math.log(1 + 1 / first) / math.log(_GRADING))
    return tuple(first * ((1 + 1 / first) ** (j / count) - 1) for j in range(1, count))
