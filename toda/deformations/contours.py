"""The geometry of a plan: lenses, circles, and what is left on the real line.

Lenses and the real line run towards rising Re k, as the unit circle does anticlockwise, so a
lens has its inside on the − side. Circles run anticlockwise.
"""

import cmath
import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from toda.deformations.jumps import Part
from toda.deformations.plan import Circle, Plan
from toda.errors import TodaError
from toda.rh import Arc, Segment
from toda.rh.scalar import Density

_AROUND = np.exp(1j * np.pi * np.array([1, 3, 5]) / 6).astype(complex)
_BREAKS = (2.7, 5.7, 12.0, 50.0, 400.0, 4000.0)  # along a ray, in units of the phase's scale


@dataclass(frozen=True)
class Lens:
    """A path from the real line (or, for a ring, the imaginary axis) to the axis Re k = 0 or π."""

    factor: str
    vertices: tuple[complex, ...]

    @classmethod
    def open(cls, factor: str, start: complex, angle: float, width: float) -> "Lens":
        """Rise at `angle` to half the width, at half that angle to the full width, and then
        level off.
        """
        axis, direction = (math.pi, 1) if factor == "P" else (0.0, -1)
        vertices, slope = [start], 0.0
        for height, turn in ((width / 2, angle), (width, angle / 2)):
            last = vertices[-1]
            if height < last.imag + 0.1 * width:
                continue
            x = last.real + direction * (height - last.imag) / math.tan(turn)
            if direction * (axis - x) < 0.3 * height and turn < math.pi / 2:
                slope = math.tan(turn)
                break
            vertices.append(complex(x, height))
        last = vertices[-1]
        end = min(last.imag + slope * abs(axis - last.real), width)
        return cls(factor, (*vertices, complex(axis, end)))

    @property
    def height(self) -> float:
        """Where it meets the axis."""
        return self.vertices[-1].imag

    def ending_at(self, height: float) -> "Lens":
        """The same lens, bent near the axis to meet it at another height."""
        *vertices, end = self.vertices
        if height < 0.7 * end.imag:
            vertices.append(
                end + (vertices[-1] - end) * min(0.35, end.imag / abs(vertices[-1] - end))
            )
        return Lens(self.factor, (*vertices, complex(end.real, height)))

    def leaving(self, circle: Circle) -> "Lens":
        """The part outside a circle that holds its start."""
        vertices = self.vertices
        while len(vertices) > 1 and abs(vertices[1] - circle.centre) < circle.radius:
            vertices = vertices[1:]
        offset, step = vertices[0] - circle.centre, vertices[1] - vertices[0]
        step /= abs(step)
        along = (offset * step.conjugate()).real
        distance = math.sqrt(along**2 + circle.radius**2 - abs(offset) ** 2) - along
        return Lens(self.factor, (vertices[0] + distance * step, *vertices[1:]))

    def parts(self, origin: complex, scale: float) -> list[Part]:
        parts = []
        for near, far in pairwise(self.vertices):
            fractions = (np.array(_BREAKS) * scale - abs(near - origin)) / abs(far - near)
            gaps = fractions * abs(far - near) > 0.3 * np.array(_BREAKS) * scale
            breaks = fractions[gaps & (fractions < 0.7)].tolist()
            if self.factor == "P":
                parts.append(Part(Segment(near, far), "P", breaks=tuple(breaks)))
            else:
                parts.append(
                    Part(Segment(far, near), "U", breaks=tuple(1 - f for f in reversed(breaks)))
                )
        return parts


def check_lenses(lenses: list[Lens]) -> None:
    """A lens that leans backwards may run into its neighbour, or its own mirror image."""
    left = max(
        (v.real for lens in lenses if lens.factor == "U" for v in lens.vertices[1:]), default=0.0
    )
    right = min(
        (v.real for lens in lenses if lens.factor == "P" for v in lens.vertices[1:]),
        default=math.pi,
    )
    if left >= right - 1e-12:
        raise TodaError(
            "at this lens angle the lenses lean over and cross each other; choose one below 90°"
        )


def check_circles(plan: Plan, circles: tuple[Circle, ...]) -> None:
    edges = [0.0, *(c.centre + side * c.radius for c in circles for side in (-1, 1)), math.pi]
    if any(right - left <= 0 for left, right in zip(edges[::2], edges[1::2], strict=True)):
        raise TodaError(
            "at this radius the circles cross each other or their mirror images; reduce it"
        )
    for name in ("alpha", "beta"):
        if name in plan.marks and not any(
            abs(plan.marks[name] - c.centre) < 0.95 * c.radius for c in circles
        ):
            raise TodaError(
                "at this radius the circle no longer holds both α and β; choose a larger one"
            )


def open_parts(plan: Plan, lenses: list[Lens], scale: float, with_diagonal: bool) -> list[Part]:
    """The contour before there are circles."""
    parts = [part for lens in lenses for part in lens.parts(lens.vertices[0], scale)]
    if with_diagonal and plan.lower > 0:
        parts.append(Part(Segment(0j, complex(plan.lower)), "D"))
    if plan.upper > plan.lower:
        parts.append(Part(Segment(complex(plan.lower), complex(plan.upper)), "J"))
    return parts


def closed_parts(
    plan: Plan, lenses: list[Lens], circles: tuple[Circle, ...], density: Density, scale: float
) -> list[Part]:
    """The contour with circles, inside which the lenses are closed again and G is a constant."""
    parts = []
    edge = plan.lower
    for circle in circles:
        left, right = circle.centre - circle.radius, circle.centre + circle.radius
        if edge < left:
            parts.append(Part(Segment(complex(edge), complex(left)), "J"))
        edge = right
        # G's mean on the arcs. Collocation is unstable where a jump has a negative eigenvalue, and
        # the phase of this constant keeps theirs near the positive axis.
        level = complex(density.transform(np.add(circle.centre, circle.radius * _AROUND)).mean())
        parts.append(Part(Segment(complex(left), complex(right)), "J", level))
        angles = {"P": 0.0, "U": math.pi}
        for lens in lenses:
            if abs(lens.vertices[0] - circle.centre) < circle.radius:
                outside = lens.leaving(circle)
                angles[lens.factor] = cmath.phase(outside.vertices[0] - circle.centre)
                parts += outside.parts(lens.vertices[0], scale)
        for factor, (start, end) in zip(
            "PIU", pairwise((0.0, angles["P"], angles["U"], math.pi)), strict=True
        ):
            if end > start:
                parts.append(
                    Part(Arc(complex(circle.centre), circle.radius, start, end), factor, level)
                )
    if edge < plan.upper:
        parts.append(Part(Segment(complex(edge), complex(plan.upper)), "J"))
    return parts
