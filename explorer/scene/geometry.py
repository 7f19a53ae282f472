"""The geometry of a problem: its spectral variable, its spectrum, its regions and their names.

Data with one background is solved in the z-plane, about the unit circle. A step has two
backgrounds, and is solved in the λ-plane, along the real axis. Views ask `geometry_of(data)` for
whatever differs between the two, so that one view serves both.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

import toda

Reals = NDArray[np.float64]
Points = NDArray[np.complex128]
Interval = tuple[float, float]

_OFF_AXIS = 1e-14  # a smaller imaginary part is rounding


@dataclass(frozen=True)
class Geometry(ABC):
    """What the views need to know of the plane in which `data` is solved."""

    data: toda.InitialData

    variable: ClassVar[str]  # the spectral variable
    eigenvalue_symbol: ClassVar[str]  # an eigenvalue, as a value of that variable
    focus_symbol: ClassVar[str]  # the point at which the lenses meet the spectrum
    position_label: ClassVar[str]  # the coordinate along the spectrum: see `position`
    spectrum_title: ClassVar[str]
    region_noun: ClassVar[str]  # what a part of the (n, t)-plane is called
    unused_settings: ClassVar[tuple[str, ...]]  # the overrides that mean nothing here
    rays: ClassVar[tuple[str, ...]]  # the values of the setting `ray` that mean something
    jump_size: ClassVar[int]  # how large an entry of J − I is where the jump only oscillates
    cost: ClassVar[int]  # roughly, of a solve, in units of a solve in the z-plane

    @property
    def sound_speed(self) -> float:
        """2a, on the side where it is greater. At rest it is 1."""
        return 2 * max(self.data.left.a, self.data.right.a)

    @property
    @abstractmethod
    def rest(self) -> tuple[float, float] | None:
        """The (a, b) to which every site returns in the end, if there is one such state."""

    # The (n, t)-plane

    @abstractmethod
    def zones(self, t: float) -> tuple[toda.Zone, ...]:
        """The wedges into which the plane divides for this sign of t; none if it has regions."""

    @abstractmethod
    def fronts(self, t: float) -> Interval:
        """The speeds n/|t| of the left front and of the right."""

    @abstractmethod
    def region(self, n: int, t: float) -> toda.Region | None:
        """The paper's region for this point, or None if the plane has zones."""

    # The complex plane

    @abstractmethod
    def eigenvalues(self, examination: toda.Examination) -> Reals:
        """The eigenvalues as points of the plane, in the order of their names."""

    @abstractmethod
    def poles(self, eigenvalues: Reals) -> Reals:
        """The poles of the unknown: a row of the eigenvalues, and one for each of their images."""

    @abstractmethod
    def window(self, examination: toda.Examination, aspect: float) -> tuple[complex, float]:
        """The centre and half-size of a window that holds the spectrum, at this width / height."""

    @abstractmethod
    def baseline(self, centre: complex, reach: float) -> Points:
        """The curve that the spectrum lies on, at least as far as `reach` from `centre`."""

    # Along the spectrum

    @abstractmethod
    def position(self, z: Points) -> Reals:
        """Where points lie along the spectrum, by the coordinate `position_label`."""

    @abstractmethod
    def positions(self) -> Interval:
        """A range of that coordinate that holds the whole spectrum."""

    @abstractmethod
    def close_positions(self, focus: complex, half: float, wanted: bool) -> Interval | None:
        """The range within `half` of the focus; None if the whole spectrum serves better."""

    @abstractmethod
    def focus_position(self, marks: Mapping[str, complex]) -> float | None:
        """That coordinate of the focus among an examination's marks, if it is on the spectrum."""

    @abstractmethod
    def is_principal(self, z: Points) -> NDArray[np.bool_]:
        """Which points of one curve are in the part of the plane that determines the rest.

        The jumps elsewhere follow by symmetry, so a plot of the jump shows only this part.
        """


class CircleGeometry(Geometry):
    """Data with one background. Its continuous spectrum is the unit circle in z."""

    variable = "z"
    eigenvalue_symbol = "ζ"
    focus_symbol = "z₀"
    position_label = "arg z"
    spectrum_title = "Eigenvalues"
    region_noun = "region"
    unused_settings = ("x",)
    rays = ("dispersive", "shock", "painleve", "custom")
    jump_size = 1
    cost = 1

    @property
    def rest(self) -> tuple[float, float]:
        return self.data.left

    def zones(self, t: float) -> tuple[toda.Zone, ...]:
        return ()

    def fronts(self, t: float) -> Interval:
        return -self.sound_speed, self.sound_speed

    def region(self, n: int, t: float) -> toda.Region:
        return toda.region(*standard_point(self.data, n, t))

    def eigenvalues(self, examination: toda.Examination) -> Reals:
        return examination.poles

    def poles(self, eigenvalues: Reals) -> Reals:
        return np.array([eigenvalues, 1 / eigenvalues])

    def window(self, examination: toda.Examination, aspect: float) -> tuple[complex, float]:
        # Show the poles 1/ζ too, unless the circle would then be too small to read.
        farthest = max(1 / abs(examination.poles), default=0)
        return 0j, float(np.clip(1.17 * farthest / max(aspect, 1), 1.55, 2.6))

    def baseline(self, centre: complex, reach: float) -> Points:
        spread = min(np.pi, 6 * reach)  # with room to pan before the next picture comes
        return np.exp(1j * (np.angle(centre) + np.linspace(-spread, spread, 129)))

    def position(self, z: Points) -> Reals:
        return abs(np.angle(z))

    def positions(self) -> Interval:
        return 0.0, np.pi

    def close_positions(self, focus: complex, half: float, wanted: bool) -> Interval | None:
        # Near a front all that happens is close to z = ±1, so close in even if it is not wanted.
        near_front = abs(focus.imag) < 0.5
        if half >= 1 or not (wanted or near_front):
            return None
        middle = abs(float(np.angle(focus)))
        return max(middle - half, 0.0), min(middle + half, np.pi)

    def focus_position(self, marks: Mapping[str, complex]) -> float | None:
        z0 = marks.get("z0")
        on_circle = z0 is not None and abs(abs(z0) - 1) < 1e-9
        return float(np.angle(marks["z0"])) if on_circle else None

    def is_principal(self, z: Points) -> NDArray[np.bool_]:
        """The upper half of the closed unit disc."""
        if abs(z).max() > 1 + 1e-12 or not (z.imag > _OFF_AXIS).any():
            return np.zeros(len(z), bool)
        return z.imag > -_OFF_AXIS


class LineGeometry(Geometry):
    """A step. Its continuous spectrum is a band of the real λ axis for each side."""

    variable = "λ"
    eigenvalue_symbol = "λ"
    focus_symbol = "x"
    position_label = "Re λ"
    spectrum_title = "Bands"
    region_noun = "zone"
    unused_settings = ("region", "c1", "c2", "c3", "c0")
    rays = ("custom",)
    jump_size = 2
    cost = 2

    @property
    def rest(self) -> None:
        return None

    def zones(self, t: float) -> tuple[toda.Zone, ...]:
        return toda.zones(self.data, backwards=t < 0)

    def fronts(self, t: float) -> Interval:
        zones = self.zones(t)
        return zones[0].end, zones[-1].start

    def region(self, n: int, t: float) -> None:
        return None

    def eigenvalues(self, examination: toda.Examination) -> Reals:
        return toda.scatter(self.data).eigenvalues

    def poles(self, eigenvalues: Reals) -> Reals:
        return np.array([eigenvalues])

    def window(self, examination: toda.Examination, aspect: float) -> tuple[complex, float]:
        # The spectrum fills most of the width, and a wide plot keeps some height for the lenses.
        low, high = self._ends()
        return complex(low + high) / 2, (high - low) * max(0.57 / max(aspect, 1), 0.2)

    def baseline(self, centre: complex, reach: float) -> Points:
        return np.array([centre.real - reach, centre.real + reach], complex)

    def position(self, z: Points) -> Reals:
        return z.real

    def positions(self) -> Interval:
        low, high = self._ends()
        margin = 0.07 * (high - low)
        return low - margin, high + margin

    def close_positions(self, focus: complex, half: float, wanted: bool) -> Interval | None:
        return (focus.real - half, focus.real + half) if wanted else None

    def focus_position(self, marks: Mapping[str, complex]) -> float:
        return marks["x"].real

    def is_principal(self, z: Points) -> NDArray[np.bool_]:
        """The real axis, and the curves that lie above it."""
        return np.full(len(z), not (z.imag < -_OFF_AXIS).any())

    def _ends(self) -> Interval:
        """The least and the greatest λ of the spectrum."""
        data = self.data
        marks = [*data.left.band, *data.right.band, *toda.scatter(data).eigenvalues.tolist()]
        return min(marks), max(marks)


def geometry_of(data: toda.InitialData) -> Geometry:
    return LineGeometry(data) if data.is_step else CircleGeometry(data)


def clip_site(n: float) -> int:
    """The nearest site that can be solved."""
    return round(min(max(n, -toda.MAX_SITE), toda.MAX_SITE))


def standard_point(data: toda.InitialData, n: int, t: float) -> tuple[int, float]:
    """(n, t) as the regions count them: n from the data's centre, and t in the units of rest."""
    time = geometry_of(data).sound_speed * t
    return clip_site(n - toda.scatter(data).centre), min(max(time, -toda.MAX_TIME), toda.MAX_TIME)
