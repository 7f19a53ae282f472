"""The geometry of a plan: lenses, circles, and what is left on the real line.

Lenses and the real line run towards rising Re k, as the unit circle does anticlockwise, so a
lens has its inside on the − side. Circles run anticlockwise.
"""

import cmath
import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from toda.arrays import Complex, Mask, Real
from toda.deformations.jumps import Part
from toda.deformations.phase import Phase
from toda.deformations.plan import Circle, Plan
from toda.deformations.shape import Handles
from toda.rh import Arc, Segment
from toda.rh.scalar import Density

_AROUND = np.exp(1j * np.pi * np.array([1, 3, 5]) / 6).astype(complex)
# Along a ray, in units of the phase's scale. Beyond the second, the jump is usually cut.
_BREAKS = (2.9, 5.9, 12.0, 50.0, 400.0, 4000.0)


@dataclass(frozen=True)
class Lens:
    """A path from the real line (or, for a ring, the imaginary axis) to the axis Re k = 0 or π."""

    factor: str
    vertices: tuple[complex, ...]
    by_hand: bool = False

    @classmethod
    def open(cls, factor: str, start: complex, angle: float, width: float) -> "Lens":
        """Rise at `angle` to half the width, at half that to the full width, then level off."""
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

    @classmethod
    def through(cls, factor: str, start: complex, handles: Handles) -> "Lens":
        """See `Shape`. A handle at 0 along a ring replaces its start."""
        axis = math.pi if factor == "P" else 0.0
        path = [complex(axis + (1 - x) * (start.real - axis), depth) for x, depth in handles]
        if not (start.imag and handles[0][0] == 0):
            path.insert(0, start)
        path.append(complex(axis, path[-1].imag))
        distinct = [far for near, far in pairwise(path) if abs(far - near) > 1e-11]
        return cls(factor, (path[0], *distinct), by_hand=True)

    def deepened(self, knee: float, depth: float, angle: float) -> "Lens":
        """Rise again from Re k = `knee`, if that is on the level part and there is room."""
        *vertices, end = self.vertices
        level, run = vertices[-1], math.copysign(1, end.real - knee) / math.tan(angle)
        top = complex(knee + (depth - level.imag) * run, depth)
        rising = np.sign(run) * np.diff([level.real, knee, top.real, end.real - depth * run]) > 0
        if level.imag != end.imag or not rising.all():
            return self
        corners = complex(knee, end.imag), top, complex(end.real, depth)
        return Lens(self.factor, (*vertices, *corners))

    def handle(self, k: complex) -> tuple[float, float]:
        """The inverse of that map."""
        axis = self.vertices[-1].real
        return 1 - (k.real - axis) / (self.vertices[0].real - axis), k.imag

    def lowered(self, fraction: float) -> "Lens":
        vertices = tuple(complex(v.real, v.imag * fraction) for v in self.vertices)
        return replace(self, vertices=vertices)

    def holds(self, k: Complex) -> Mask:
        """Whether these points of the quarter lie between the lens and the real line."""
        x = k.real.clip(1e-14, math.pi - 1e-14)
        inside = np.zeros(len(k), dtype=bool)
        for p, q in pairwise(self.vertices):  # count the segments straight above each point
            if p.real != q.real:
                above = p.imag + (x - p.real) * (q - p).imag / (q - p).real > k.imag
                inside ^= ((p.real < x) != (q.real < x)) & above
        return inside

    def distance(self, k: Complex) -> Real:
        path = np.array(self.vertices)
        offsets, steps = k[:, None] - path[:-1], np.diff(path)
        return np.asarray(np.abs(offsets - (offsets / steps).real.clip(0, 1) * steps).min(axis=1))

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
        return replace(self, vertices=(vertices[0] + distance * step, *vertices[1:]))

    def parts(self, origin: complex, phase: Phase) -> list[Part]:
        parts, scale = [], phase.scale
        for near, far in pairwise(self.vertices):
            fractions = (np.array(_BREAKS) * scale - abs(near - origin)) / abs(far - near)
            gaps = fractions * abs(far - near) > 0.3 * np.array(_BREAKS) * scale
            breaks = fractions[gaps & (fractions < 0.7)].tolist()
            if self.by_hand:
                breaks = sorted({*breaks, *self._at_peaks(near, far, phase, origin)})
            if self.factor == "P":
                parts.append(Part(Segment(near, far), "P", breaks=tuple(breaks)))
            else:
                parts.append(
                    Part(Segment(far, near), "U", breaks=tuple(1 - f for f in reversed(breaks)))
                )
        return parts

    def _at_peaks(self, near: complex, far: complex, phase: Phase, origin: complex) -> list[float]:
        """Breaks that close in on each place where the exponential is largest, unless it is tiny.

        A path drawn by hand may have such a peak anywhere, and too narrow for truncation to see.
        """
        fractions = np.linspace(0, 1, 257)
        sign = 1 if self.factor == "P" else -1
        logs = sign * phase.real_part(Segment(near, far).at(fractions))
        logs = np.pad(logs, 1, constant_values=-np.inf)
        peaks = (logs[1:-1] >= logs[:-2]) & (logs[1:-1] > logs[2:]) & (logs[1:-1] > -60)
        peaks[0] &= abs(near - origin) > 3 * phase.scale
        steps = 8.0 ** np.arange(1, 12) / (1 + (phase.t + abs(phase.n)) * abs(far - near))
        steps = steps[(steps < 0.3) & (steps * abs(far - near) > 1e-10)]
        breaks = (fractions[peaks, None] + np.concatenate([-steps, steps])).ravel()
        return list(breaks[(breaks > 0) & (breaks < 1)].tolist())


def open_parts(plan: Plan, lenses: list[Lens], phase: Phase, with_diagonal: bool) -> list[Part]:
    """The contour before there are circles."""
    parts = [part for lens in lenses for part in lens.parts(lens.vertices[0], phase)]
    if with_diagonal and plan.lower > 0:
        parts.append(Part(Segment(0j, complex(plan.lower)), "D"))
    if plan.upper > plan.lower:
        parts.append(Part(Segment(complex(plan.lower), complex(plan.upper)), "J"))
    return parts


def closed_parts(
    plan: Plan, lenses: list[Lens], circles: tuple[Circle, ...], density: Density, phase: Phase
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
            if circle.holds(lens.vertices[0]):
                outside = lens.leaving(circle)
                angles[lens.factor] = cmath.phase(outside.vertices[0] - circle.centre)
                parts += outside.parts(lens.vertices[0], phase)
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
