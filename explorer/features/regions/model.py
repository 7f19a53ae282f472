"""The map of regions in the (n, t)-plane, in plain or scaled axes."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

import toda
from explorer.jobs import Job
from explorer.kit.models import JobModel
from explorer.scene.geometry import Reals, clip_site
from explorer.scene.session import Session
from explorer.scene.settings import Scene
from explorer.scene.spectrum import Spectrum, soliton_peaks
from toda import MAX_TIME

Box = tuple[float, float, float, float]  # x0, x1, y0, y1
Ring = tuple[Reals, Reals]  # the x and y of a closed outline
_BEYOND = 0.4  # how much the scaled axis shrinks outside the fronts
_ROWS = 120  # times at which the edges are found
_PROBES = 4  # rows between the times at which the solitons are placed
SCALED_BOX: Box = (-1.48, 1.48, 0.0, 9.0)


def to_scaled(n: ArrayLike, t: ArrayLike) -> Reals:
    """0 at n = 0 and ±1 at n = ±t, and logarithmic in the distance from there over t^(1/3)."""
    front = np.maximum(t, 1.0)
    x = np.arcsinh((np.abs(n) - front) / np.cbrt(front)) / np.arcsinh(front ** (2 / 3))
    return np.sign(n) * (1 + np.where(x > 0, _BEYOND * x, x))


def from_scaled(x: ArrayLike, t: ArrayLike) -> Reals:
    """The inverse of `to_scaled`."""
    front, past = np.maximum(t, 1.0), np.minimum(np.abs(x), 3) - 1
    distance = np.sinh(np.where(past > 0, past / _BEYOND, past) * np.arcsinh(front ** (2 / 3)))
    return np.sign(x) * (front + np.cbrt(front) * distance)


@dataclass(frozen=True)
class Axes(ABC):
    """The map's coordinates: n and |t| themselves, or `scaled` so as to hold all times at once.

    The data is at the site `centre`, and its faster front has the speed `front_speed`.
    """

    scaled: bool
    centre: int
    front_speed: float = 1.0

    @staticmethod
    def around(spectrum: Spectrum, t: float, scaled: bool = False) -> Axes:
        """The axes for this data and this sign of t."""
        geometry = spectrum.geometry
        speed = max(map(abs, geometry.fronts(t)))
        if zones := geometry.zones(t):
            return ZoneAxes(scaled, spectrum.centre, speed, zones)
        return RegionAxes(scaled, spectrum.centre, speed)

    @staticmethod
    def of(scene: Scene, spectrum: Spectrum) -> Axes:
        return Axes.around(spectrum, scene.t, scene.axes == "scaled")

    @abstractmethod
    def scaled_x(self, n: ArrayLike, t: ArrayLike) -> Reals:
        """The scaled x of a site at this |t|. The faster front is at 1 or −1."""

    @abstractmethod
    def site(self, x: ArrayLike, t: ArrayLike) -> Reals:
        """The site of a scaled x at this |t|."""

    @abstractmethod
    def divide(
        self, box: Box, times: Reals, constants: toda.RegionConstants | None
    ) -> tuple[Reals, list[Ring]]:
        """The `edges` and `outlines` of a `RegionMap`."""

    @property
    def middle(self) -> float:
        """The x of the data."""
        return 0 if self.scaled else self.centre

    def place(self, n: ArrayLike, t: ArrayLike) -> tuple[Reals, Reals]:
        """The map's x and y for (n, t). When scaled, a far site stays just inside the edge."""
        n, t = np.asarray(n, float), np.abs(np.asarray(t, float))
        if self.scaled:
            return np.clip(self.scaled_x(n, t), -1.46, 1.46), np.log10(np.maximum(t, 1))
        return np.asarray(n), np.asarray(t)

    def locate(self, x: ArrayLike, y: ArrayLike) -> tuple[Reals, Reals]:
        """n and |t| for the map's x and y."""
        if self.scaled:
            t = 10 ** np.clip(np.asarray(y, float), 0, math.log10(MAX_TIME))
            return self.site(x, t), t
        return np.asarray(x, float), np.clip(np.asarray(y, float), 0, MAX_TIME)

    def pick(self, x: float, y: float, box: Box) -> tuple[int, float]:
        """The point that a click means, with t rounded to what a pixel can tell."""
        t = float(self.locate(x, y)[1])
        pixel = (box[3] - box[2]) / 300 * (t if self.scaled else 1)  # the map is about 300 high
        t = min(round(t, -math.floor(math.log10(pixel))), MAX_TIME)
        return clip_site(float(self.site(x, t)) if self.scaled else x), t


@dataclass(frozen=True)
class RegionAxes(Axes):
    """For the paper's regions. Scaled, they open out the thin regions at the two fronts."""

    def scaled_x(self, n: ArrayLike, t: ArrayLike) -> Reals:
        return to_scaled(np.subtract(n, self.centre), self.front_speed * np.asarray(t, float))

    def site(self, x: ArrayLike, t: ArrayLike) -> Reals:
        return self.centre + from_scaled(x, self.front_speed * np.asarray(t, float))

    def divide(
        self, box: Box, times: Reals, constants: toda.RegionConstants | None
    ) -> tuple[Reals, list[Ring]]:
        edges = _edges(self.front_speed * times, constants)
        first, last = min(box[0], self.middle), max(box[1], self.middle)
        left = np.vstack([self.place(self.centre - edges, times)[0], np.full(_ROWS, first)])
        right = np.vstack([self.place(self.centre + edges, times)[0], np.full(_ROWS, last)])
        sides, y = (left.clip(min=first), right.clip(max=last)), self.place(0, times)[1]
        # On each side, a region's outline goes up its own edge and down that of the next.
        outlines = [
            (
                np.concatenate([part for x in sides for part in (x[k], x[k + 1, ::-1])]),
                np.tile(np.r_[y, y[::-1]], 2),
            )
            for k in range(len(edges))
        ]
        return edges, outlines


@dataclass(frozen=True)
class ZoneAxes(Axes):
    """For the `zones` of a step. They are wedges, so the scaled x is proportional to n/|t|."""

    zones: tuple[toda.Zone, ...] = ()

    def scaled_x(self, n: ArrayLike, t: ArrayLike) -> Reals:
        return np.subtract(n, self.centre) / (self.front_speed * np.maximum(t, 1.0))

    def site(self, x: ArrayLike, t: ArrayLike) -> Reals:
        return self.centre + np.asarray(x, float) * (self.front_speed * np.maximum(t, 1.0))

    def divide(
        self, box: Box, times: Reals, constants: toda.RegionConstants | None
    ) -> tuple[Reals, list[Ring]]:
        edges = np.outer([zone.start for zone in self.zones[1:]], times)
        x, y = self.place(self.centre + edges, times)
        x = np.vstack([np.full(_ROWS, box[0]), x.clip(*box[:2]), np.full(_ROWS, box[1])])
        return edges, [(np.r_[start, end[::-1]], np.r_[y, y[::-1]]) for start, end in pairwise(x)]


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
    outlines: list[Ring]
    rays: list[Track]

    @property
    def nbytes(self) -> int:
        return (4 * len(self.rays) + 9 * len(self.edges)) * self.times.nbytes


def region_map(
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
    edges, outlines = axes.divide(box, times, constants)
    rays = [] if data is None else _tracks(data, axes, -times if backward else times)
    return RegionMap(axes, box, times, edges, outlines, rays)


def _tracks(data: toda.InitialData, axes: Axes, times: Reals) -> list[Track]:
    """The path of each soliton: a straight line, plus the shifts from its meetings so far."""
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
    for _ in range(44):  # halvings, which place an edge to well within a site at any t
        middle = (low + high) / 2
        past = toda.region_map(middle, times, constants) >= index
        low, high = np.where(past, low, middle), np.where(past, middle, high)
    return low


def half_width(t: float, spectrum: Spectrum | None = None) -> float:
    """The sites on each side of the data that hold the fronts and the solitons up to time t."""
    reach = 1.15 * abs(t)
    if spectrum is not None:
        reach *= Axes.around(spectrum, t).front_speed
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
    """The next round number, of five in each decade."""
    decade = 10.0 ** math.floor(math.log10(value))
    return decade * next(step for step in (1.5, 2.5, 4, 6, 10) if step * decade >= value)


class RegionModel(JobModel[RegionMap]):
    """The map in the scene's axes and zoom."""

    def __init__(self, session: Session, tabs: tuple[str, ...]) -> None:
        super().__init__(session, tabs, counted_as="maps")
        self.refresh()

    def request(self, scene: Scene, spectrum: Spectrum) -> Job:
        axes = Axes.of(scene, spectrum)
        box = scene.map_view or home_box(scene, spectrum)
        return Job(region_map, axes, box, scene.constants, spectrum.data, scene.t < 0)
