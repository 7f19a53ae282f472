"""The map of regions in the (n, t)-plane, in plain or scaled axes."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

import toda
from toda import MAX_TIME

from .derived import Quick
from .scene import Scene
from .session import Session
from .spectrum import Reals, Spectrum, clip_site
from .workers import Job, job

Box = tuple[float, float, float, float]
_BEYOND = 0.4  # how much the scaled axis shrinks outside the fronts
SCALED_BOX: Box = (-1.48, 1.48, 0.0, 9.0)


def to_scaled(n: ArrayLike, t: ArrayLike) -> Reals:
    """0 at n = 0 and ±1 at the fronts n = ±t, logarithmic in the distance from the front in units
    of t^(1/3).
    """
    front = np.maximum(t, 1.0)
    x = np.arcsinh((np.abs(n) - front) / np.cbrt(front)) / np.arcsinh(front ** (2 / 3))
    return np.sign(n) * (1 + np.where(x > 0, _BEYOND * x, x))


def from_scaled(x: ArrayLike, t: ArrayLike) -> Reals:
    front, past = np.maximum(t, 1.0), np.minimum(np.abs(x), 3) - 1
    distance = np.sinh(np.where(past > 0, past / _BEYOND, past) * np.arcsinh(front ** (2 / 3)))
    return np.sign(x) * (front + np.cbrt(front) * distance)


@dataclass(frozen=True)
class Axes:
    """The map's coordinates. They show |t|, as the regions do not depend on its sign."""

    scaled: bool
    centre: int

    def place(self, n: ArrayLike, t: ArrayLike) -> tuple[Reals, Reals]:
        n, t = np.asarray(n, float), np.abs(np.asarray(t, float))
        if self.scaled:
            return np.clip(to_scaled(n - self.centre, t), -1.46, 1.46), np.log10(np.maximum(t, 1))
        return np.asarray(n), np.asarray(t)

    def locate(self, x: ArrayLike, y: ArrayLike) -> tuple[Reals, Reals]:
        if self.scaled:
            t = 10 ** np.clip(np.asarray(y, float), 0, math.log10(MAX_TIME))
            return from_scaled(x, t) + self.centre, t
        return np.asarray(x, float), np.clip(np.asarray(y, float), 0, MAX_TIME)

    def pick(self, x: float, y: float, box: Box) -> tuple[int, float]:
        """The point that a click means, with t rounded to what a pixel can tell."""
        t = float(self.locate(x, y)[1])
        pixel = (box[3] - box[2]) / 300 * (t if self.scaled else 1)
        t = min(round(t, -math.floor(math.log10(pixel))), MAX_TIME)
        return clip_site(float(from_scaled(x, t)) + self.centre if self.scaled else x), t


@dataclass(frozen=True, eq=False)
class RegionMap:
    """`image` holds indices into `list(toda.Region)`, over `box`."""

    axes: Axes
    box: Box
    image: NDArray[np.uint8]
    rays: list[tuple[Reals, Reals]]


def paint(
    axes: Axes, box: Box, constants: toda.RegionConstants, speeds: tuple[float, ...]
) -> RegionMap:
    x = box[0] + (box[1] - box[0]) * (np.arange(640) + 0.5) / 640
    y = box[2] + (box[3] - box[2]) * (np.arange(360) + 0.5) / 360
    n, t = axes.locate(x[None, :], y[:, None])
    image = toda.region_map(n - axes.centre, t, constants).astype(np.uint8)
    times = axes.locate(0, np.linspace(box[2], box[3], 60))[1]
    return RegionMap(
        axes, box, image, [axes.place(axes.centre + speed * times, times) for speed in speeds]
    )


def home_box(scene: Scene, spectrum: Spectrum) -> Box:
    """The whole map. In plain axes it grows in steps, so that the point moves across a map that
    stands still.
    """
    if scene.axes == "scaled":
        return SCALED_BOX
    top = _round_up(1.1 * max(abs(scene.t), 2))
    half = 1.15 * max(1.15, *abs(spectrum.speeds), 0) * top
    if (away := abs(scene.n - spectrum.centre)) > 0.97 * half:
        half = _round_up(1.1 * away)
    return spectrum.centre - half, spectrum.centre + half, 0.0, top


def _round_up(value: float) -> float:
    decade = 10.0 ** math.floor(math.log10(value))
    return decade * next(step for step in (1.5, 2.5, 4, 6, 10) if step * decade >= value)


class RegionModel(Quick[RegionMap]):
    def __init__(self, session: Session, tabs: tuple[str, ...]) -> None:
        super().__init__(session, tabs)
        self.refresh()

    def request(self, scene: Scene, spectrum: Spectrum) -> Job:
        speeds = tuple((math.copysign(1, scene.t) * spectrum.speeds).tolist())
        box = scene.map_view or home_box(scene, spectrum)
        return job(
            paint, Axes(scene.axes == "scaled", spectrum.centre), box, scene.constants, speeds
        )
