"""The scattering data of a lattice that has the same background on both sides."""

import math
from copy import copy
from functools import cached_property, lru_cache, partial

import numpy as np
from numpy.typing import ArrayLike

from toda import checks, progress
from toda.arrays import Complex, Real, are_rounded
from toda.errors import TodaError
from toda.lattice import AT_REST, Background, Lattice
from toda.rh.scalar import Density
from toda.scattering.base import Scattering
from toda.scattering.bound_states import MAX_STATES, bound_states
from toda.scattering.growth import growth_table
from toda.scattering.jost import Jost, Waves
from toda.scattering.spectral_data import SpectralData
from toda.units import Units, normalised

_NEAR_ORIGIN = 8


class DecayingScattering(Scattering):
    """Of data at rest. `scatter_decaying` gives it the units of any other background."""

    def __init__(self, data: Lattice) -> None:
        a, b = np.array(data.a), np.array(data.b)
        self.centre = centre(data)
        first = data.first - self.centre if len(a) else 0
        self._centred = a, b, first
        self._from_left = Jost(a, b, first)
        self._states = bound_states(a, b, first)
        self._by_frame: dict[tuple[bool, bool], SpectralData] = {}
        self._units = Units()

    @property
    def bands(self) -> tuple[tuple[float, float], tuple[float, float]]:
        band = Background(*self._units.values(*AT_REST)).band
        return band, band

    @property
    def zeta(self) -> Real:
        return self._states.sign * np.exp(-self._states.kappa).astype(float)

    @property
    def gamma(self) -> Real:
        with np.errstate(over="ignore"):
            return np.exp(self._states.log_right + 2 * self.centre * self._states.kappa).astype(
                float
            )

    @property
    def eigenvalues(self) -> Real:
        at_rest = self._states.sign * np.cosh(self._states.kappa).astype(float)
        return self._units.scale * at_rest + self._units.offset

    @property
    def speeds(self) -> Real:
        kappa = self._states.kappa
        return -self._units.scale * self._states.sign * (np.sinh(kappa) / kappa).astype(float)

    @property
    def positions(self) -> Real:
        return self.centre + self._states.position

    @property
    def soliton_energies(self) -> Real:
        x = 2 * self._states.kappa
        # sinh x − x cancels for a weak soliton, so its series is used there.
        series = x**3 / 6 * (1 + x**2 / 20 * (1 + x**2 / 42 * (1 + x**2 / 72)))
        return self._units.scale**2 * np.where(x < 0.05, series, np.sinh(x) - x).astype(float)

    @property
    def radiation_energy(self) -> float:
        # By the trace formula, which no resonance is too sharp for, as one can be for a quadrature.
        a, b = (x.astype(np.longdouble) for x in self._centred[:2])
        stretch = -2 * np.log(2 * a)
        total = self._units.scale**2 * (2 * b**2 + np.expm1(-stretch) + stretch).sum()
        return max(float(total - self.soliton_energies.sum()), 0.0)

    def reflection(self, z: ArrayLike, side: str = "right") -> Complex:
        on_right = checks.side(side) == "right"
        points, waves = self._waves(z, self._from_left if on_right else self._from_right)
        origin = waves.site + (self.centre if on_right else -self.centre)
        with np.errstate(all="ignore"):
            value = waves.reflected / waves.incident * np.exp(-origin * np.log(points**2))
        return np.where(waves.reflected == 0, 0, value).reshape(np.shape(z))[()]

    def transmission(self, z: ArrayLike) -> Complex:
        points, waves = self._waves(z, self._from_left)
        with np.errstate(all="ignore"):
            value = (points - 1) * (points + 1) / waves.incident * np.exp(-waves.scale)
        return value.reshape(np.shape(z))[()]

    def inverse_transmission(self, z: ArrayLike) -> Complex:
        points, waves = self._waves(z, self._from_left)
        with np.errstate(all="ignore"):
            value = waves.incident * np.exp(waves.scale) / ((points - 1) * (points + 1))
        return value.reshape(np.shape(z))[()]

    @staticmethod
    def _waves(z: ArrayLike, sweep: Jost) -> tuple[Complex, Waves]:
        points = checks.points(z).ravel()
        points[points**2 == 1] += 1e-30j  # the limit, where a resonance leaves 0/0
        with np.errstate(all="ignore"):
            return points, sweep(points)

    def _spectral(self, mirrored: bool, reversed: bool) -> SpectralData:
        """The centred data, with n → −n and t → −t as asked."""
        if (mirrored, reversed) not in self._by_frame:
            sign = -1 if mirrored != reversed else 1
            ahead, behind = self._from_left, self._from_right
            if mirrored:
                ahead, behind = behind, ahead
            states = self._states
            self._by_frame[mirrored, reversed] = SpectralData(
                ahead=ahead,
                behind=behind,
                sign=sign,
                states=states,
                log_gamma=states.log_left if mirrored else states.log_right,
                make_opacity=partial(self._opacity_for, sign),
                make_growth=partial(self._growth_for, mirrored),
                rounded_data=are_rounded(self._centred[:2]),
            )
        return self._by_frame[mirrored, reversed]

    def _opacity_for(self, sign: int) -> Density:
        return self._opacity if sign < 0 else self._opacity.mirrored()

    def _growth_for(self, mirrored: bool) -> Real:
        return self._growth[:, [0, 2, 1]] if mirrored else self._growth

    @cached_property
    def _from_right(self) -> Jost:
        a, b, first = self._centred
        return Jost(np.append(a[::-1], 0.5), np.append(0.0, b[::-1]), -first - len(a))

    @cached_property
    def _opacity(self) -> Density:
        """−log τ at z = e^(ik)."""

        def opacity(k: Real) -> Real:
            return -self._from_left(np.exp(1j * k)).on_circle(k)[1]

        return Density.of(opacity, 0.0, np.pi, graded=True)

    @cached_property
    def _growth(self) -> Real:
        return growth_table((self._from_left, self._from_right), self.zeta, *self._centred)


@lru_cache(maxsize=32)
def centre(data: Lattice) -> int:
    """The median site of the disturbance. R carries z^(−2·centre), which would spoil the lenses."""
    a, b, first = data.a, data.b, data.first
    if not len(a):
        return 0
    weight = np.cumsum(np.abs(np.log(2 * a)) + np.log1p(np.abs(b)))
    median = first + int(np.searchsorted(weight, weight[-1] * np.array([0.4, 0.6])).mean())
    return median if abs(median) > _NEAR_ORIGIN else 0


@lru_cache(maxsize=32)
def scattering_seconds(data: Lattice) -> float:
    """From the semiclassical count of the solitons; infinite if `scatter` would refuse so many."""
    counts = [
        np.arccos(((1 - sign * data.b) / (2 * data.a)).clip(-1, 1)).sum() / np.pi
        for sign in (1, -1)
    ]
    return math.inf if max(counts) > MAX_STATES else 2e-6 * len(data.a) * (2 + sum(counts))


@lru_cache(maxsize=32)
def _scatter(data: Lattice, units: Units) -> DecayingScattering:
    if units.are_own:
        with progress.task("scattering"):
            return DecayingScattering(data)
    scaled = copy(_scatter(data, Units()))
    scaled._units = units
    return scaled


def scatter_decaying(data: Lattice) -> DecayingScattering:
    """Recent results are kept, so a second call costs nothing."""
    data, units = normalised(data)
    if data.is_step:
        raise TodaError("this needs the same background on both sides, but the data is a step")
    return _scatter(data, units)
