"""The handles of the lenses and circles in the z-plane."""

import cmath
import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from toda import checks
from toda.arrays import Complex
from toda.deformations import Deformation, Shape
from toda.deformations.contours import Lens
from toda.deformations.shape import MAX_DEPTH, RADII, Handles
from toda.errors import TodaError
from toda.examination.outline import Handle, Outline, rounded

_FIELDS = {"P": "mp", "U": "ldu"}
_ALONG = np.union1d(np.linspace(0, 1, 41), np.geomspace(1e-5, 0.02, 6))


class DecayingOutline(Outline):
    def __init__(self, deformation: Deformation, shape: Shape, turn: int) -> None:
        self._deformation, self._turn = deformation, turn
        circles, fault = deformation.circles, deformation.fault
        self._lenses = lenses = [_with_a_middle(lens) for lens in deformation.lenses]
        self._owners: list[tuple[Lens | None, int]] = []
        handles = []
        for lens in lenses:
            for index, k in enumerate(self._corners(lens)):
                self._owners.append((lens, index))
                handles.append(Handle(_FIELDS[lens.factor], self._z(k)))
        for index, circle in enumerate(circles):
            self._owners.append((None, index))
            handles.append(Handle("circle", self._z(complex(circle.centre, -circle.radius))))
        middles = [(p + q) / 2 for lens in lenses for p, q in pairwise(lens.vertices)]

        paths = [
            np.concatenate([p + (q - p) * _ALONG for p, q in pairwise(lens.vertices)])
            for lens in lenses
        ]
        paths += [c.centre + c.radius * np.exp(1j * np.linspace(0, np.pi, 33)) for c in circles]
        super().__init__(
            shape,
            curves=tuple(z for k in paths for z in self._images(k)),
            handles=tuple(handles),
            midpoints=np.array([self._z(k) for k in middles], dtype=complex),
            fault=fault.reason if fault else None,
            crossings=self._images(np.array([fault.place] if fault else [])).ravel(),
        )

    def moved(self, handle: int, z: complex) -> Shape:
        lens, index = self._owners[self._checked(handle)]
        if lens is None:
            circle = self._deformation.circles[index]
            radii = [*self.shape.radii, 1.0, 1.0][: max(index + 1, len(self.shape.radii))]
            factor = radii[index] * abs(self._k(z) - circle.centre) / circle.radius
            radii[index] = rounded(min(max(factor, RADII[0]), RADII[1]))
            return replace(self.shape, radii=tuple(radii))
        corners, k = self._corners(lens), self._k(z)
        if corners[index] in (lens.vertices[0], lens.vertices[-1]):
            axis = corners[index].real
            k = complex(axis, self._k(max((z / self._z(axis)).real, 1e-3)).imag)
        corners[index] = k
        return self._with(lens, corners)

    def added(self, z: complex) -> Shape:
        k, lenses = self._k(z), self._lenses
        if not lenses:
            raise TodaError("this deformation has no lens")
        _, lens, index = min(
            (
                (Lens(lens.factor, ends).distance(np.array([k]))[0], lens, index)
                for lens in lenses
                for index, ends in enumerate(pairwise(lens.vertices))
            ),
            key=lambda found: found[0],
        )
        corners = self._corners(lens)
        corners.insert(index + len(corners) + 1 - len(lens.vertices), k)
        return self._with(lens, corners)

    def removed(self, handle: int) -> Shape:
        lens, index = self._owners[self._checked(handle)]
        if lens is None:
            radii = [1.0 if i == index else x for i, x in enumerate(self.shape.radii)]
            return replace(self.shape, radii=tuple(radii) if set(radii) - {1.0} else ())
        corners = self._corners(lens)
        is_end = corners.pop(index) in (lens.vertices[0], lens.vertices[-1])
        return self._with(lens, [] if is_end else corners)

    def _corners(self, lens: Lens) -> list[complex]:
        """The vertices that can move. A ring's start can, and another lens's cannot."""
        is_ring = self._deformation.plan.lift > 0
        return list(lens.vertices if is_ring else lens.vertices[1:])

    def _with(self, lens: Lens, corners: list[complex]) -> Shape:
        handles: Handles = tuple(
            (rounded(along), rounded(depth)) for along, depth in map(lens.handle, corners)
        )
        if lens.factor == "P":
            return replace(self.shape, mp=handles)
        return replace(self.shape, ldu=handles)

    def _z(self, k: complex) -> complex:
        z = -cmath.exp(1j * k)
        return z.conjugate() if self._turn > 0 else -z

    def _k(self, z: complex) -> complex:
        """Below the real axis, Re k leaves the range from 0 to π."""
        z = complex(checks.points(z))
        w = -z.conjugate() if self._turn > 0 else z
        depth = min(max(-math.log(abs(w) + 1e-300), -MAX_DEPTH), MAX_DEPTH)
        return complex(cmath.phase(-1j * w) + math.pi / 2, depth)

    def _images(self, k: np.ndarray) -> Complex:
        z = -self._turn * np.exp(1j * k)
        return np.array([z, z.conj(), 1 / z, 1 / z.conj()], dtype=complex)


def _with_a_middle(lens: Lens) -> Lens:
    """A straight lens gets a corner to take hold of."""
    start, *corners, end = lens.vertices
    return replace(lens, vertices=(start, *(corners or [(start + end) / 2]), end))
