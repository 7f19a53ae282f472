"""A step's contours as something to drag."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from toda import checks
from toda.arrays import Complex
from toda.deformations import Shape
from toda.deformations.shape import MAX_DEPTH, MAX_HANDLES, RADII
from toda.errors import TodaError
from toda.examination.outline import Handle, Outline, rounded
from toda.examination.steps.stage import Plane
from toda.steps import contours
from toda.steps.deformation import Deformation

_FIELDS = "ldu", "mp"
_CORNERS = 4  # of an automatic lens, to take hold of


class StepOutline(Outline):
    """The lens nearest to x on each side has handles. Each is (along, height), both as shares of
    that lens's length, and its two feet stay on the real axis.
    """

    def __init__(self, deformation: Deformation, plane: Plane) -> None:
        shape, self._plane, self._radius = deformation.shape, plane, deformation.radius
        fault = contours.fault(shape)
        reason = fault.reason if fault else None
        if deformation.angle >= 90:
            reason = "the lenses cross each other"
        sound = replace(deformation.choices, shape=Shape(radii=shape.radii))
        sound = replace(sound, lens_angle=min(deformation.angle, 89))
        paths = replace(deformation, choices=sound).lens_paths

        self._feet: dict[str, Complex] = {}
        self._drawn: dict[str, list[complex]] = {}
        lines, crossings = [], []
        for path in paths:
            name, sign = _FIELDS[path.lens.side], 2 * path.lens.side - 1
            k = sign * path.whole.real + 1j * path.whole.imag
            if name not in self._feet:
                self._feet[name] = k[[0, -1]].real
                shares = (path.whole[1:-1] - path.whole[0]) / (path.whole[-1] - path.whole[0])
                automatic = shares[:: math.ceil(len(shares) / _CORNERS)].tolist()
                given = [complex(*handle) for handle in getattr(shape, name)]
                self._drawn[name] = given or automatic
                k = self._place(name, [0, *given, 1]) if given else k
                if fault and any(x.real == fault.place.real for x in given):
                    crossings += [self._place(name, [fault.place])[0]]
            lines.append(k)
        if self._radius:
            lines.append(self._radius * np.exp(1j * np.linspace(0, np.pi, 33)))

        self._places = [(name, i) for name, drawn in self._drawn.items() for i in range(len(drawn))]
        handles = [
            Handle(name, self._shown(self._place(name, self._drawn[name])[i]))
            for name, i in self._places
        ]
        if self._radius:
            handles.append(Handle("circle", self._shown(1j * self._radius)))
        super().__init__(
            shape,
            curves=tuple(plane.z(image) for k in lines for image in (k, k.conj())),
            handles=tuple(handles),
            midpoints=np.array([self._shown(k) for _, _, k in self._middles()], dtype=complex),
            fault=reason,
            crossings=plane.z(np.array(crossings, dtype=complex)),
        )

    def moved(self, handle: int, z: complex) -> Shape:
        name, index = self._held(handle)
        if name is None:
            factor = math.prod(self.shape.radii[:1]) * abs(self._at(z)) / self._radius
            return replace(self.shape, radii=(rounded(min(max(factor, RADII[0]), RADII[1])),))
        drawn = self._drawn[name].copy()
        drawn[index] = self._share(name, z)
        return self._redrawn(name, drawn)

    def added(self, z: complex) -> Shape:
        if not (middles := self._middles()):
            raise TodaError("this deformation has no lens")
        name, index, _ = min(middles, key=lambda middle: abs(middle[2] - self._at(z)))
        drawn = self._drawn[name]
        return self._redrawn(name, [*drawn[:index], self._share(name, z), *drawn[index:]])

    def removed(self, handle: int) -> Shape:
        name, index = self._held(handle)
        if name is None:
            return replace(self.shape, radii=())
        return self._redrawn(name, [x for i, x in enumerate(self._drawn[name]) if i != index])

    def _held(self, handle: int) -> tuple[str | None, int]:
        index = self._checked(handle)
        return self._places[index] if index < len(self._places) else (None, 0)

    def _middles(self) -> list[tuple[str, int, complex]]:
        return [
            (name, index, (start + end) / 2)
            for name, drawn in self._drawn.items()
            for index, (start, end) in enumerate(pairwise(self._place(name, [0, *drawn, 1])))
        ]

    def _place(self, name: str, shares: list[complex]) -> Complex:
        (start, end), points = self._feet[name].real, np.array(shares, dtype=complex)
        return start + points.real * (end - start) + 1j * points.imag * abs(end - start)

    def _share(self, name: str, z: complex) -> complex:
        (start, end), k = self._feet[name].real, self._at(z)
        height = min(max(k.imag / abs(end - start), -MAX_DEPTH), MAX_DEPTH)
        return complex((k.real - start) / (end - start), height)

    def _redrawn(self, name: str, drawn: list[complex]) -> Shape:
        handles = tuple((rounded(x.real), rounded(x.imag)) for x in drawn[: MAX_HANDLES + 1])
        return replace(self.shape, mp=handles) if name == "mp" else replace(self.shape, ldu=handles)

    def _shown(self, k: complex) -> complex:
        """Handles are in the upper half-plane, for either sign of t."""
        return complex(self._plane.sign * (self._plane.x + k.real), k.imag)

    def _at(self, z: complex) -> complex:
        z = complex(checks.points(z))
        return complex(self._plane.k(z.real), z.imag)
