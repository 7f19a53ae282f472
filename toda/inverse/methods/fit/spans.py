"""A span: the sites that one series covers, with the slow coordinate and the phase along it."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev

from toda.arrays import EPS, Index, Real
from toda.inverse.methods.fit.waves import Wave
from toda.scattering.bound_states import EXTENDED_EPS

_LONGEST = 3.2  # in the logit: the distance to a border changes by at most a factor of 25
_MODEL_NODES = 48  # enough for extended precision on the longest span
_PI = 4 * np.arctan(np.longdouble(1))


@dataclass(frozen=True)
class Span:
    """The sites from `first` to `last` of one wave, to be fitted to the relative error `accuracy`.

    Its coordinate u runs from −1 to 1. In a uniform wave u is linear in n. In the others it is
    linear in the logit, log (n − start)/(end − n), in which a wave is smooth up to its borders.
    """

    wave: Wave
    first: int
    last: int
    accuracy: float

    def part_of(self, sites: Index) -> slice:
        """Where its own sites are among these, which rise."""
        return slice(*np.searchsorted(sites, [self.first, self.last + 1]))

    def coordinate(self, sites: np.ndarray) -> np.ndarray:
        """u at these sites, in the precision of their type."""
        offsets = sites - self.first
        if self.wave.is_uniform:
            return 2 * offsets / (self.last - self.first) - 1
        behind, ahead = self._room
        return 2 * (np.log1p(offsets / behind) - np.log1p(-offsets / ahead)) / self.length - 1

    def site(self, u: np.ndarray) -> np.ndarray:
        """The inverse of `coordinate`. The results are not whole."""
        if self.wave.is_uniform:
            return self.first + (u + 1) / 2 * (self.last - self.first)
        behind, ahead = self._room
        growth = np.expm1((u + 1) / 2 * self.length)
        return self.first + growth / (1 / (u.dtype.type(behind)) + (growth + 1) / ahead)

    @property
    def _room(self) -> tuple[float, float]:
        return self.first - self.wave.start, self.wave.end - self.first

    @cached_property
    def length(self) -> float:
        """In the logit. It is 0 in a uniform wave."""
        if self.wave.is_uniform:
            return 0.0
        (behind, ahead), sites = self._room, self.last - self.first
        return math.log1p(sites / behind) - math.log1p(-sites / ahead)

    @cached_property
    def ratio(self) -> float:
        """About how much smaller each harmonic is than the one before, where they fall slowest."""
        return max(self.wave.ratio(self.first), self.wave.ratio(self.last))

    @cached_property
    def period(self) -> float:
        """The longest wavelength, in sites. A wave of period 1 looks as long as any."""
        starts = np.array([self.first, self.last - 1], dtype=np.longdouble)
        turns = np.array([self.wave.model(n + 1)[0] - self.wave.model(n)[0] for n in starts])
        turns /= 2 * _PI
        return float(1 / max(np.abs(turns - np.rint(turns)).min(), 1e-9))

    def phase(self, sites: Index) -> Real:
        """The wave's Θ, up to a constant and modulo 2π."""
        turns = self._evaluate(self._series[0], sites)
        return 2 * np.pi * (turns - np.rint(turns)).astype(float)

    def trend(self, sites: Index) -> np.ndarray:
        """The wave's trend, in extended precision if it needs that."""
        return self._evaluate(self._series[1], sites)

    def _evaluate(self, series: np.ndarray, sites: Index) -> np.ndarray:
        return chebyshev.chebval(self.coordinate(sites.astype(series.dtype)), series)

    @cached_property
    def _series(self) -> tuple[np.ndarray, np.ndarray]:
        """Chebyshev series of Θ in turns and of the trend, which are far quicker than the model."""
        count = 2 if self.wave.is_uniform else _MODEL_NODES  # in a uniform wave both are linear
        angles = _PI * (np.arange(count) + 0.5) / count
        values = np.array([self.wave.model(site) for site in self.site(np.cos(angles))])
        middle = values[count // 2]  # taken out, so that its rounding spoils no other term
        series = np.cos(np.outer(np.arange(count), angles)) @ (values - middle) * 2 / count
        series[0] = 0, series[0, 1] / 2 + middle[1]
        # An error in the phase counts in proportion to the height of the wave.
        return (
            _shortened(series[:, 0] / (2 * _PI), self.accuracy / (1000 * self.ratio + EPS)),
            _shortened(series[:, 1], self.accuracy / 10),
        )


def _shortened(series: np.ndarray, negligible: float) -> np.ndarray:
    """Without terms that are negligible or noise, and in doubles if their rounding is too."""
    size = np.abs(series).sum()
    series = chebyshev.chebtrim(series, max(negligible, EXTENDED_EPS * size))
    return series.astype(float) if EPS * size < negligible else series


def cuts(wave: Wave, margin: float) -> list[float]:
    """Where the first spans of a wave meet. They keep `margin` sites from its borders."""
    start, end = wave.start + margin, wave.end - margin
    if start >= end:
        return []
    if wave.is_uniform:
        return [start, end]
    furthest = math.log((end - wave.start) / margin)
    # An odd number of equal spans, so that one lies across the middle, where most sites are.
    logits = _LONGEST * (np.arange(math.ceil(furthest / _LONGEST - 0.5)) + 0.5)
    shares = 1 / (1 + np.exp(-np.concatenate([-logits[::-1], logits])))
    return [start, *(wave.start + shares * (wave.end - wave.start)).tolist(), end]


def spans_of(wave: Wave, sites: Index, margin: float, accuracy: float) -> list[Span]:
    """The first spans to try for these rising sites. Each starts and ends at one of them."""
    places = np.searchsorted(sites, np.ceil(np.clip(cuts(wave, margin), -1e15, 1e15)).astype(int))
    return [
        Span(wave, int(sites[start]), int(sites[stop - 1]), accuracy)
        for start, stop in pairwise(places)
        if stop - start > 1
    ]
