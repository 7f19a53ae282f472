"""The one fast wave of each part of the lattice: where it lies, its phase and its harmonics.

Nothing here has to be accurate, for the fit corrects it and checks itself. But the phase and the
trend must be smooth, and free of noise although they grow like t. So they are taken in extended
precision.

Sites are counted from the centre of the data, and t is positive.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from toda.lattice import Lattice
from toda.scattering import decaying
from toda.steps.bands import LocalSpectrum
from toda.steps.infinity import growth_of_g
from toda.steps.spectrum import Spectrum, spectrum
from toda.steps.zones import ZoneName, zones

_FURTHEST = 28.0  # a logit: 1e-12 of a zone from its end, which is less than a site at any t


@dataclass(frozen=True)
class Wave:
    """The part of the lattice between two borders. This base class is the lattice at rest."""

    start: float
    end: float

    @property
    def is_uniform(self) -> bool:
        """Whether it is the same all along, but for solitons. Others change fast at the borders."""
        return True

    def model(self, site: np.longdouble) -> tuple[float | np.floating, float | np.floating]:
        """The phase Θ, and the trend: the part of the position qₙ(t) that grows with t.

        The site need not be whole.
        """
        return 0.0, 0.0

    def ratio(self, site: float) -> float:
        """About how much smaller each harmonic is than the one before; 0 if nothing oscillates."""
        return 0.0


@dataclass(frozen=True)
class Ripple(Wave):
    """Dispersive waves on a constant state. They have gone as far to the left as to the right."""

    @property
    def is_uniform(self) -> bool:
        return False

    def model(self, site: np.longdouble) -> tuple[np.floating, float]:
        root = np.sqrt((self.end - site) * (self.end + site))
        return 2 * (root + site * np.arctan2(root, -site)), 0.0

    def ratio(self, site: float) -> float:
        sine = math.sqrt(1 - (site / self.end) ** 2)
        return min(0.5 / math.sqrt(self.end * sine**3), 0.5)


@dataclass(frozen=True)
class ZoneWave(Wave):
    """A zone of a step, across which the turning point x runs from `high` down to `low`."""

    name: ZoneName
    known: Spectrum
    low: float
    high: float
    t: float

    @property
    def is_uniform(self) -> bool:
        return self.name in (ZoneName.BACKGROUND, ZoneName.TWO_BAND)

    def model(self, site: np.longdouble) -> tuple[float | np.floating, np.floating]:
        """Both come from the g-function. They are stationary in x, which needs half the digits."""
        local = self._local(float(site))
        numerator = -np.array([self.t, site]) @ local.polynomials
        constant = growth_of_g(local, numerator)[0] + np.longdouble(local.x) * self.t
        trend = -2 * (constant + site * np.log(np.longdouble(2)))
        if local.count == 2:
            return 2 * numerator @ local.top, trend
        return self._ripple(local).model(site)[0] if self.name == ZoneName.PLATEAU else 0.0, trend

    def ratio(self, site: float) -> float:
        local = self._local(site)
        if local.count == 2:  # the nome of the wave's theta functions
            return math.exp(-math.pi * float(local.top[0] / local.gap[0]))
        return self._ripple(local).ratio(site) if self.name == ZoneName.PLATEAU else 0.0

    def _ripple(self, local: LocalSpectrum) -> Ripple:
        reach = self.t * float(local.edges[1] - local.edges[0]) / 2
        return Ripple(-reach, reach)

    def _local(self, site: float) -> LocalSpectrum:
        def at(logit: float) -> LocalSpectrum:
            return self.known.local(self.low + (self.high - self.low) / (1 + math.exp(-logit)))

        def lead(logit: float) -> float:
            return at(logit).speed - site / self.t

        if self.name not in (ZoneName.FAN, ZoneName.MODULATED):  # x is no edge, so any will do
            return at(0.0)
        if lead(_FURTHEST) * lead(-_FURTHEST) > 0:  # the zone is as thin as rounding
            return at(0.0)
        return at(brentq(lead, -_FURTHEST, _FURTHEST, xtol=1e-10))


def centre(data: Lattice) -> int:
    return spectrum(data).centre if data.is_step else decaying.centre(data)


def waves(data: Lattice, t: float) -> list[Wave]:
    """From left to right, for `normalised` data and either sign of t."""
    backwards, t = t < 0, abs(t)
    if not data.is_step:
        return [Wave(-math.inf, -t), Ripple(-t, t), Wave(t, math.inf)]
    known, found = spectrum(data, backwards), []
    beyond = known.bands.min() - known.width, known.bands.max() + known.width
    for zone in zones(data, backwards=backwards):
        low, high = np.sort(np.clip(known.sign * np.array(zone.spectrum), *beyond)).tolist()
        found.append(ZoneWave(zone.start * t, zone.end * t, zone.name, known, low, high, t))
    return list(found)
