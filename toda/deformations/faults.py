"""What makes a choice of contours impossible: curves that cross, or a lens that meets a pole."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from toda.arrays import Complex
from toda.deformations.contours import Lens
from toda.deformations.plan import Circle, Plan

_POLE_CLEARANCE = 0.01  # of its depth
_THINNEST = 1e-9


@dataclass(frozen=True)
class Fault:
    """`place` is in the k-plane."""

    reason: str
    place: complex


def find_fault(
    plan: Plan, lenses: list[Lens], circles: tuple[Circle, ...], poles: Complex
) -> Fault | None:
    for fault in _of_circles(plan, circles):
        return fault
    if any(lens.by_hand for lens in lenses):
        return next(_of_paths(lenses, circles, poles), None)
    # A lens that leans backwards may run into its neighbour, or its own mirror image.
    left, right = (
        [v for lens in lenses if lens.factor == factor for v in lens.vertices[1:]] or [axis]
        for factor, axis in (("U", 0j), ("P", complex(math.pi)))
    )
    last, first = max(left, key=lambda v: v.real), min(right, key=lambda v: v.real)
    if last.real < first.real - 1e-12:
        return None
    found = next(_of_paths(lenses, (), poles[:0]), None)
    return Fault(
        "at this lens angle the lenses lean over and cross each other; choose one below 90°",
        found.place if found else (first + last) / 2,
    )


def _of_circles(plan: Plan, circles: tuple[Circle, ...]) -> Iterator[Fault]:
    edges = [0.0, *(c.centre + side * c.radius for c in circles for side in (-1, 1)), math.pi]
    for left, right in zip(edges[::2], edges[1::2], strict=True):
        if right <= left:
            yield Fault(
                "at this radius the circles cross each other or their mirror images; reduce it",
                0.0 if not left else math.pi if right == math.pi else (left + right) / 2,
            )
    for end in (plan.marks[name] for name in ("alpha", "beta") if name in plan.marks):
        if not any(abs(end - c.centre) < 0.95 * c.radius for c in circles):
            yield Fault(
                "at this radius the circle no longer holds both α and β; choose a larger one", end
            )


def _of_paths(lenses: list[Lens], circles: tuple[Circle, ...], poles: Complex) -> Iterator[Fault]:
    for lens in lenses:
        start, *_, end = lens.vertices
        if start.real == 0 and start.imag < _THINNEST:
            yield Fault("the lens crosses the unit circle; keep it inside", start)
        for p, q in pairwise(lens.vertices):
            if q.imag < _THINNEST:
                place = p + (q - p) * p.imag / max(p.imag - q.imag, _THINNEST)
                yield Fault("the lens crosses the unit circle; keep it inside", place)
            if q != end and not _THINNEST < q.real < math.pi - _THINNEST:
                axis = 0.0 if q.real < 1 else math.pi
                place = p + (q - p) * (axis - p.real) / (q.real - p.real or 1)
                yield Fault("the lens crosses the real axis, and so its own mirror image", place)

    segments = [(lens, *ends) for lens in lenses for ends in pairwise(lens.vertices)]
    for (one, p, q), (other, r, s) in combinations(segments, 2):
        if (meeting := _crossing(p, q, r, s)) is not None:
            what = "the lens crosses itself" if one is other else "the two lenses cross each other"
            yield Fault(what, meeting)
    if len(lenses) == 2 and lenses[0].vertices[0] == lenses[1].vertices[0]:
        ldu, mp = (np.angle(lens.vertices[1] - lens.vertices[0]) for lens in lenses)
        if ldu <= mp:
            yield Fault("the two lenses cross each other", lenses[0].vertices[0])

    for lens in lenses:
        for circle in circles:
            outside = lens.leaving(circle) if circle.holds(lens.vertices[0]) else lens
            for p, q in pairwise(outside.vertices):
                place = p + (q - p) * min(max(((circle.centre - p) / (q - p)).real, 0), 1)
                if abs(place - circle.centre) < circle.radius * (1 - 1e-9):
                    yield Fault("the lens runs into a circle; it may only leave its own", place)
        for pole in poles[lens.distance(poles) < _POLE_CLEARANCE * poles.imag * lens.by_hand]:
            yield Fault("the lens runs into a pole; pass it on either side", complex(pole))


def _crossing(p: complex, q: complex, r: complex, s: complex) -> complex | None:
    """Where two segments meet, other than end to end."""
    start, end = (r - p) / (q - p), (s - p) / (q - p)  # the first is now [0, 1]
    if abs(start.imag) < 1e-9 and abs(end.imag) < 1e-9:
        low, high = max(min(start.real, end.real), 0), min(max(start.real, end.real), 1)
        return p + (q - p) * (low + high) / 2 if high - low > 1e-9 else None
    if r in (p, q) or start.imag * end.imag > 0:
        return None
    x = start.real + (end - start).real * start.imag / (start - end).imag
    return p + (q - p) * x if 0 <= x <= 1 else None
