"""Which sites of a window to solve, in what order, and how to draw more of them than pixels."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from explorer.scene.geometry import Reals
from explorer.scene.spectrum import Spectrum

Sites = NDArray[np.int64]

RUN = 200
"""Consecutive sites share a solve, so a run of this many is cheap, and shows the envelope."""

EVERY_SITE = 40_000
"""A window of up to this many sites is solved in full; a wider one is sampled in runs."""

_PROBES = 100
_AT_ONCE = 6000  # sites, and twice the |t|, up to which one call for the window is the quickest


def plan(window: tuple[int, int], t: float, spectrum: Spectrum) -> list[range]:
    """Disjoint runs of sites, ordered so that any first few are spread over the window."""
    low, high = window
    if max(high - low, 2 * spectrum.geometry.sound_speed * abs(t)) < _AT_ONCE:
        return [range(low, high + 1)]
    size = RUN
    if high - low < EVERY_SITE:
        cells = _coarse_first(range(low // size, high // size + 1))
    else:
        # Strides are powers of two from a fixed origin, so a zoom or a pan meets the same runs.
        stride = 2 ** max(0, math.floor(math.log2((high - low) / size / _PROBES)))
        probes = [
            k * stride
            for k in _coarse_first(range(low // size // stride, high // size // stride + 1))
        ]
        features = [math.floor(n / size) for n in _features(t, spectrum, (high - low) / 600)]
        cells = list(
            dict.fromkeys([*probes[:16], *features, low // size, high // size, *probes[16:]])
        )
    runs = [range(max(cell * size, low), min((cell + 1) * size, high + 1)) for cell in cells]
    return [run for run in runs if run]


def _coarse_first(cells: range) -> list[int]:
    return sorted(
        cells,
        key=lambda k: -((k - cells.start) & -(k - cells.start)) if k != cells.start else -math.inf,
    )


def _features(t: float, spectrum: Spectrum, pixel: float) -> list[float]:
    """What even sampling would miss: each soliton and front, and a pixel of calm beside it."""
    first, last = spectrum.extent
    spread = min((last - first) / 2 + RUN / 2, 10 * RUN)
    places = []
    for speed, zeta, gamma in zip(spectrum.speeds, spectrum.zeta, spectrum.gamma, strict=True):
        # A soliton stands where its norming constant says, up to the shifts from the others.
        middle = (first + last) / 2 + speed * t
        width = -1 / math.log(abs(zeta))
        places += [
            *np.arange(middle - spread, middle + spread + RUN, RUN / 2),
            middle - pixel,
            middle + pixel,
        ]
        if 0 < gamma < math.inf:
            places.append(spectrum.centre + speed * t + width * math.log(gamma / (1 - zeta**2)) / 2)
    places += [spectrum.centre + zone.end * abs(t) for zone in spectrum.geometry.zones(t)[1:-2]]
    for side, speed in zip((-1, 1), spectrum.geometry.fronts(t), strict=True):
        front = spectrum.centre + speed * abs(t)
        behind = np.geomspace(max(abs(t) ** (1 / 3), 1), max(6 * pixel, 1), 8)
        places += [front, front + side * pixel, *(front - side * behind)]
    return places


@dataclass(frozen=True, eq=False)
class Outline:
    """A line through `low` if `high` is None, else the band between them."""

    n: Reals
    low: Reals
    high: Reals | None


def pooled(band: Outline, centre: int, t: float) -> Outline:
    """A band through separate runs, each inside the fronts widened to its neighbours' range.

    Near the fronts and the middle, a wave or a beat is longer than a run, so one run shows a chance
    part of the range. Several show all of it. Where the runs are close enough to trace the wave
    itself, they are left alone.
    """
    if band.high is None or len(band.n) < 2 or not t:
        return band
    wavenumber = 2 * np.arccos(np.minimum(abs(band.n - centre) / abs(t), 1))
    unresolved = wavenumber * np.gradient(band.n) > 0.7
    low = minimum_filter1d(np.where(unresolved, band.low, np.inf), 7)
    high = maximum_filter1d(np.where(unresolved, band.high, -np.inf), 7)
    return Outline(
        band.n, np.where(unresolved, low, band.low), np.where(unresolved, high, band.high)
    )


def outline(n: Sites, values: Reals, window: tuple[int, int], pixels: int) -> Outline:
    """Every site up to three a pixel, with gaps left open; else the range over each two pixels."""
    per_pixel = (window[1] - window[0]) / pixels
    breaks = np.flatnonzero(np.diff(n) > 1) + 1
    if per_pixel <= 3:
        return Outline(
            np.insert(n.astype(float), breaks, np.nan), np.insert(values, breaks, np.nan), None
        )
    if not len(n):
        return Outline(values, values, values)
    # No stretch is cut short at the end of a run, where it would have too few sites for a range.
    length = 2 * per_pixel
    starts = np.concatenate(
        [
            np.linspace(start, stop, max(1, int((stop - start) / length)), endpoint=False).astype(
                int
            )
            for start, stop in zip([0, *breaks], [*breaks, len(n)], strict=True)
        ]
    )
    middles = (n[starts] + n[np.append(starts[1:], len(n)) - 1]) / 2
    return Outline(
        middles, np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)
    )
