"""The zones of a step: the wedges of the (n, t) plane between the speeds of its four band edges."""

import math
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import lru_cache
from itertools import pairwise

import numpy as np

from toda.arrays import Index
from toda.lattice import Lattice, require_data
from toda.steps.bands import LocalSpectrum
from toda.steps.spectrum import spectrum


class ZoneName(StrEnum):
    BACKGROUND = "background"
    MODULATED = "modulated"
    TWO_BAND = "two-band"
    FAN = "fan"
    PLATEAU = "plateau"


@dataclass(frozen=True)
class Zone:
    """The rays with `start` ≤ n/|t| < `end`. Across them the turning point x passes through
    `spectrum`, a range of λ.
    """

    name: ZoneName
    start: float
    end: float
    spectrum: tuple[float, float]

    def __repr__(self) -> str:
        return f"Zone({self.name.value!r}, from {self.start:.9g} to {self.end:.9g})"


def zones(data: Lattice, *, backwards: bool = False) -> tuple[Zone, ...]:
    """From left to right, for t > 0 or with `backwards` for t < 0.

    n is counted from `toda.scatter(data).centre`.
    """
    require_data(data)
    if not backwards:
        return _zones(data, False)
    return tuple(replace(z, spectrum=(-z.spectrum[1], -z.spectrum[0])) for z in _zones(data, True))


@lru_cache(maxsize=64)
def _zones(data: Lattice, backwards: bool) -> tuple[Zone, ...]:
    """Backwards, `spectrum` is that of the data with −b."""
    bands = spectrum(data, backwards).chain.edges
    edges = np.unique(bands)[::-1]
    speeds = np.maximum.accumulate([LocalSpectrum.of(bands, x).speed + 0.0 for x in edges])
    ends = zip([math.inf, *edges, -math.inf], [-math.inf, *speeds, math.inf], strict=True)
    return tuple(
        Zone(_name(bands, (low + high) / 2), float(start), float(end), (float(low), float(high)))
        for (high, start), (low, end) in pairwise(ends)
        if start < end
    )


def _name(bands: np.ndarray, x: float) -> ZoneName:
    within = int(((bands[:, 0] < x) & (x < bands[:, 1])).sum())
    if within == 2:
        return ZoneName.PLATEAU
    if math.isfinite(x) and LocalSpectrum.of(bands, x).count == 2:
        return ZoneName.MODULATED if within else ZoneName.TWO_BAND
    return ZoneName.FAN if within else ZoneName.BACKGROUND


def places(data: Lattice, sites: Index, t: float) -> tuple[tuple[Zone, ...], Index]:
    """The zones at this time, and the place among them of each site."""
    found = _zones(data, t < 0)
    borders = abs(t) * np.array([zone.start for zone in found[1:]])
    return found, np.searchsorted(borders, sites - spectrum(data).centre, side="right")


def names(data: Lattice, sites: Index, t: float) -> np.ndarray:
    found, index = places(data, sites, t)
    return np.array([zone.name for zone in found], dtype=str)[index]
