"""The map of regions in the (n, t)-plane, in plain or scaled axes."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

import toda
from explorer.jobs import Job
from explorer.kit.models import JobModel
from explorer.scene.session import Session
from explorer.scene.settings import Scene
from explorer.scene.spectrum import Reals, Spectrum, clip_site, soliton_peaks
from toda import MAX_TIME

Box = tuple[float, float, float, float]
_BEYOND = 0.4  # how much the scaled axis shrinks outside the fronts
_ROWS = 120
_PROBES = 4  # rows between the times at which the solitons are placed
SCALED_BOX: Box = (-1.48, 1.48, 0.0, 9.0)


def to_scaled(n: ArrayLike, t: ArrayLike) -> Reals:
    """0 at n = 0 and ±1 at n = ±t, and logarithmic in the distance from there over t^(1/3)."""
    front = np.maximum(t, 1.0)
    x = np.arcsinh((np.abs(n) - front) / np.cbrt(front)) / np.arcsinh(front ** (2 / 3))
    return np.sign(n) * (1 + np.where(x > 0, _BEYOND * x, x))


def from_scaled(x: ArrayLike, t: ArrayLike) -> Reals:
    front, past = np.maximum(t, 1.0), np.minimum(np.abs(x), 3) - 1
    distance = np.sinh(np.where(past > 0, past / _BEYOND, past) * np.arcsinh(front ** (2 / 3)))
    return np.sign(x) * (front + np.cbrt(front) * distance)


@dataclass(frozen=True)
class Axes:
    """The map's coordinates. They show |t|, and the faster front has the speed `pace`.

    A step has `zones` in place of regions. They are wedges, so its scaled x is simply a share of
    that speed.
    """

    scaled: bool
    centre: int
    pace: float = 1.0
    zones: tuple[toda.Zone, ...] = ()

    @classmethod
    def around(cls, spectrum: Spectrum, t: float, scaled: bool = False) -> Axes:
        return cls(scaled, spectrum.centre, max(map(abs, spectrum.fronts(t))), spectrum.zones(t))

    @classmethod
    def of(cls, scene: Scene, spectrum: Spectrum) -> Axes:
        return cls.around(spectrum, scene.t, scene.axes == "scaled")

    @property
    def middle(self) -> float:
        """The x of the data."""
        return 0 if self.scaled else self.centre

    def opened(self, n: ArrayLike, t: ArrayLike) -> Reals:
        """The scaled x of a site at this |t|."""
        n, front = np.subtract(n, self.centre), self.pace * np.asarray(t, float)
        return n / np.maximum(front, self.pace) if self.zones else to_scaled(n, front)

    def closed(self, x: ArrayLike, t: ArrayLike) -> Reals:
        """The site of a scaled x."""
        front = self.pace * np.asarray(t, float)
        n = (
            np.asarray(x, float) * np.maximum(front, self.pace)
            if self.zones
            else from_scaled(x, front)
        )
        return self.centre + n

    def place(self, n: ArrayLike, t: ArrayLike) -> tuple[Reals, Reals]:
        n, t = np.asarray(n, float), np.abs(np.asarray(t, float))
        if self.scaled:
            return np.clip(self.opened(n, t), -1.46, 1.46), np.log10(np.maximum(t, 1))
        return np.asarray(n), np.asarray(t)

    def locate(self, x: ArrayLike, y: ArrayLike) -> tuple[Reals, Reals]:
        if self.scaled:
            t = 10 ** np.clip(np.asarray(y, float), 0, math.log10(MAX_TIME))
            return self.closed(x, t), t
        return np.asarray(x, float), np.clip(np.asarray(y, float), 0, MAX_TIME)

    def pick(self, x: float, y: float, box: Box) -> tuple[int, float]:
        """The point that a click means, with t rounded to what a pixel can tell."""
        t = float(self.locate(x, y)[1])
        pixel = (box[3] - box[2]) / 300 * (t if self.scaled else 1)
        t = min(round(t, -math.floor(math.log10(pixel))), MAX_TIME)
        return clip_site(float(self.closed(x, t)) if self.scaled else x), t


@dataclass(frozen=True, eq=False)
class Track:
    """A soliton's `path` on the map, and the straight one that it set out on if it has left it."""

    zeta: float
    speed: float
    path: tuple[Reals, Reals]
    unshifted: tuple[Reals, Reals] | None


@dataclass(frozen=True, eq=False)
class RegionMap:
    """The regions over `box`, in the order of `toda.Region`, which is that of rising |n|.

    Each begins at its row of `edges`, the distance from the data at each of `times`. `outlines`
    are their rings and `rays` the solitons', by rising ζ, in the coordinates of `axes`.

    A step's zones go from left to right, and the `edges` are the signed distances between them.
    """

    axes: Axes
    box: Box
    times: Reals
    edges: Reals
    outlines: list[tuple[Reals, Reals]]
    rays: list[Track]

    @property
    def nbytes(self) -> int:
        return (4 * len(self.rays) + 9 * len(self.edges)) * self.times.nbytes


def paint(
    axes: Axes,
    box: Box,
    constants: toda.RegionConstants | None,
    data: toda.InitialData | None = None,
    backward: bool = False,
) -> RegionMap:
    """The map, with the solitons of any `data` as t rises or, if `backward`, falls."""
    # The rows crowd towards the bottom, where the regions meet.
    rows = box[2] + (box[3] - box[2]) * np.linspace(0, 1, _ROWS) ** 1.6
    times = axes.locate(0, rows)[1]
    edges, outlines = (
        _wedges(axes, box, times) if axes.zones else _pairs(axes, box, times, constants)
    )
    rays = [] if data is None else _tracks(data, axes, -times if backward else times)
    return RegionMap(axes, box, times, edges, outlines, rays)


def _pairs(
    axes: Axes, box: Box, times: Reals, constants: toda.RegionConstants | None
) -> tuple[Reals, list[tuple[Reals, Reals]]]:
    """The edges and outlines of the regions, each of which has a part on both sides."""
    edges = _edges(axes.pace * times, constants)
    left, right = (
        np.vstack([axes.place(axes.centre + side * edges, times)[0], np.full(_ROWS, end)])
        for side, end in ((-1, min(box[0], axes.middle)), (1, max(box[1], axes.middle)))
    )
    sides = left.clip(left[-1]), right.clip(max=right[-1])
    y = axes.place(0, times)[1]
    return edges, [
        (
            np.concatenate([part for x in sides for part in (x[k], x[k + 1, ::-1])]),
            np.tile(np.r_[y, y[::-1]], 2),
        )
        for k in range(len(edges))
    ]


def _wedges(axes: Axes, box: Box, times: Reals) -> tuple[Reals, list[tuple[Reals, Reals]]]:
    edges = np.outer([zone.start for zone in axes.zones[1:]], times)
    x, y = axes.place(axes.centre + edges, times)
    x = np.vstack([np.full(_ROWS, box[0]), x.clip(*box[:2]), np.full(_ROWS, box[1])])
    return edges, [(np.r_[start, end[::-1]], np.r_[y, y[::-1]]) for start, end in pairwise(x)]


def _tracks(data: toda.InitialData, axes: Axes, times: Reals) -> list[Track]:
    scattering = toda.scatter(data)
    if not len(scattering.zeta):
        return []
    probes = np.r_[times[:-1:_PROBES], times[-1]]
    starts, tracks = np.array([soliton_peaks(data, t) - scattering.speeds * t for t in probes]), []
    firsts = soliton_peaks(data, 0)
    for k, (zeta, speed) in enumerate(zip(scattering.zeta, scattering.speeds, strict=True)):
        start, first = np.interp(abs(times), abs(probes), starts[:, k]), firsts[k]
        shifted = abs(start[-1] - first) > 0.5
        unshifted = axes.place(first + speed * times, times) if shifted else None
        tracks.append(Track(zeta, speed, axes.place(start + speed * times, times), unshifted))
    return tracks


def _edges(times: Reals, constants: toda.RegionConstants | None) -> Reals:
    """For each region and time, the least |n| that is in it or a later one, by bisection."""
    index = np.arange(len(toda.Region))[:, None]
    low = np.zeros((len(index), len(times)))
    high = low + times + math.sqrt((constants or toda.RegionConstants()).c0) + 1
    for _ in range(44):
        middle = (low + high) / 2
        past = toda.region_map(middle, times, constants) >= index
        low, high = np.where(past, low, middle), np.where(past, middle, high)
    return low


def half_width(t: float, spectrum: Spectrum | None = None) -> float:
    """The sites on each side of the data that hold the fronts and the solitons up to time t."""
    reach = 1.15 * abs(t)
    if spectrum is not None:
        reach *= Axes.around(spectrum, t).pace
        starts = spectrum.positions - spectrum.centre
        reach = abs(np.r_[reach, starts, starts + spectrum.speeds * t]).max()
    return 1.15 * float(reach)


def home_box(scene: Scene, spectrum: Spectrum) -> Box:
    """The whole map. In plain axes it grows in steps, so that it stands still under the point."""
    if scene.axes == "scaled":
        return SCALED_BOX
    top = _round_up(1.1 * max(abs(scene.t), 2))
    half = half_width(math.copysign(top, scene.t), spectrum)
    if (away := abs(scene.n - spectrum.centre)) > 0.97 * half:
        half = _round_up(1.1 * away)
    return spectrum.centre - half, spectrum.centre + half, 0.0, top


def _round_up(value: float) -> float:
    decade = 10.0 ** math.floor(math.log10(value))
    return decade * next(step for step in (1.5, 2.5, 4, 6, 10) if step * decade >= value)


class RegionModel(JobModel[RegionMap]):
    def __init__(self, session: Session, tabs: tuple[str, ...]) -> None:
        super().__init__(session, tabs, counted_as="maps")
        self.refresh()

    def request(self, scene: Scene, spectrum: Spectrum) -> Job:
        axes = Axes.of(scene, spectrum)
        box = scene.map_view or home_box(scene, spectrum)
        return Job(paint, axes, box, scene.constants, spectrum.data, scene.t < 0)
