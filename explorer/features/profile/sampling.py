"""Which sites of a window to solve, in what order, and how to draw more of them than pixels."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from explorer.scene.geometry import Reals
from explorer.scene.spectrum import Spectrum

Sites = NDArray[np.int64]

EVERY_SITE = 40_000
"""A window of up to this many sites is solved in full. A wider one is sampled."""

_AT_ONCE = 6000  # sites, and twice the |t|, up to which one call for the window is the quickest
_SLICES = 16  # at most, and at least half as many
_SHORTEST = 256  # sites in a slice. One solve on contours serves about so many.
_SAMPLE = 8192  # sites of a sampled slice, which is about a hundred for each pixel
_FEWEST = 24  # values that show the range of a wave


def plan(window: tuple[int, int], t: float, spectrum: Spectrum) -> list[range]:
    """Slices that cover the window, ordered so that the first few are spread over it.

    A slice with a step above 1 is to be sampled: see `sites_of`.
    """
    low, high = window
    if max(high - low, 2 * spectrum.geometry.sound_speed * abs(t)) < _AT_ONCE:
        return [range(low, high + 1)]
    # The length is a power of two from a fixed origin, so a pan meets slices that are cached.
    length = max(2 ** math.ceil(math.log2((high - low + 1) / _SLICES)), _SHORTEST)
    step = 1 if high - low < EVERY_SITE else max(length // _SAMPLE, 2)
    slices = [
        range(max(start, low), min(start + length, high + 1), step)
        for start in range(low - low % length, high + 1, length)
    ]
    # Every fourth slice goes first, then those halfway between, then the rest. The two at the ends
    # go last, since they hold the fronts, which take longest.
    inner = sorted(range(1, len(slices) - 1), key=lambda k: -math.gcd(k - 2, 4))
    return [slices[k] for k in [*inner, *sorted({0, len(slices) - 1})]]


def sites_of(part: range) -> Sites:
    """One site from each step of a slice, at random: even steps could keep pace with the wave."""
    starts = np.arange(part.start, part.stop, part.step, dtype=np.int64)
    offsets = np.random.default_rng(0).integers(part.step, size=len(starts))
    return np.minimum(starts + offsets, part.stop - 1)


@dataclass(frozen=True, eq=False)
class Outline:
    """A line through `low` if `high` is None, else the band between them. NaN breaks either."""

    n: Reals
    low: Reals
    high: Reals | None


def outline(n: Sites, values: Reals, window: tuple[int, int], pixels: int) -> Outline:
    """A line through the sites, up to three a pixel; beyond that, their range in each two pixels.

    Neither bridges a part of the window that is not solved yet.
    """
    width = window[1] - window[0]
    if width <= 3 * pixels:
        breaks = np.flatnonzero(np.diff(n) > 1) + 1
        line = np.insert([n.astype(float), values], breaks, np.nan, axis=1)
        return Outline(line[0], line[1], None)
    if not len(n):
        return Outline(values, values, values)
    column = 2 * width / pixels
    is_after_gap = np.diff(n, prepend=-np.inf) > width / (2 * _SLICES)
    is_first = np.diff((n - window[0]) // column, prepend=-1) > 0
    starts = np.flatnonzero(is_first)
    # A column with too few values would show a chance part of the range, so it joins the last.
    counts = np.diff(starts, append=len(n))
    starts = starts[(counts >= min(_FEWEST, column / 2)) | is_after_gap[starts]]
    middles = (n[starts] + n[np.append(starts[1:], len(n)) - 1]) / 2
    band = [middles, np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)]
    return Outline(*np.insert(band, np.flatnonzero(is_after_gap[starts])[1:], np.nan, axis=1))
