"""The scattering data of an initial condition."""

import math
from copy import copy
from functools import cached_property, lru_cache, partial

import numpy as np
from numpy.typing import ArrayLike

from toda import checks, progress
from toda.arrays import Complex, Real, are_rounded
from toda.errors import TodaError
from toda.export import html_table
from toda.lattice import AT_REST, Background, Lattice
from toda.rh.scalar import Density
from toda.scattering.bound_states import MAX_STATES, bound_states
from toda.scattering.growth import growth_table
from toda.scattering.jost import Jost, Waves
from toda.scattering.spectral_data import SpectralData
from toda.units import Units, normalised

_NEAR_ORIGIN = 8


class Scattering:
    """R, T and the bound states of L, in the paper's conventions: R is R₊ and γ is γ₊.

    Build one with `toda.scatter`. The arrays run by rising ζ. On a background (a, b), z is given
    by λ = b + a (z + 1/z).
    """

    def __init__(self, data: Lattice) -> None:
        a, b = np.array(data.a), np.array(data.b)
        self.centre: int = centre(data)
        """The site that the solver takes as its origin: 0, unless the data lies far from it."""
        first = data.first - self.centre if len(a) else 0
        self._centred = a, b, first
        self._from_left = Jost(a, b, first)
        self._states = bound_states(a, b, first)
        self._by_frame: dict[tuple[bool, bool], SpectralData] = {}
        self._units = Units()

    @property
    def bands(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """The lowest and highest λ of the left background's spectrum, and of the right's."""
        band = Background(*self._units.values(*AT_REST)).band
        return band, band

    @property
    def zeta(self) -> Real:
        """The poles of T in the unit disc."""
        return self._states.sign * np.exp(-self._states.kappa).astype(float)

    @property
    def gamma(self) -> Real:
        """The norming constants 1/‖φ₊(ζ)‖². Far from the origin they may overflow, harmlessly."""
        with np.errstate(over="ignore"):
            return np.exp(self._states.log_right + 2 * self.centre * self._states.kappa).astype(
                float
            )

    @property
    def eigenvalues(self) -> Real:
        """λ at each ζ: (ζ + 1/ζ)/2, if the background is rest."""
        at_rest = self._states.sign * np.cosh(self._states.kappa).astype(float)
        return self._units.scale * at_rest + self._units.shift

    @property
    def speeds(self) -> Real:
        """The solitons' velocities in sites per unit time: to the right for ζ < 0."""
        kappa = self._states.kappa
        return -self._units.scale * self._states.sign * (np.sinh(kappa) / kappa).astype(float)

    @property
    def positions(self) -> Real:
        """Where each soliton is at t = 0, in sites: the centre of its eigenvector."""
        return self.centre + self._states.position

    def reflection(self, z: ArrayLike, side: str = "right") -> Complex:
        """R(z), on the unit circle or off it. That of the "left" `side` is the paper's R₋."""
        on_right = checks.side(side) == "right"
        points, waves = self._waves(z, self._from_left if on_right else self._from_right)
        origin = waves.site + (self.centre if on_right else -self.centre)
        with np.errstate(all="ignore"):
            value = waves.reflected / waves.incident * np.exp(-origin * np.log(points**2))
        return np.where(waves.reflected == 0, 0, value).reshape(np.shape(z))[()]

    def transmission(self, z: ArrayLike) -> Complex:
        """T(z), on the unit circle or off it."""
        points, waves = self._waves(z, self._from_left)
        with np.errstate(all="ignore"):
            value = (points - 1) * (points + 1) / waves.incident * np.exp(-waves.scale)
        return value.reshape(np.shape(z))[()]

    def inverse_transmission(self, z: ArrayLike) -> Complex:
        """1/T(z), whose zeros in the disc are the ζ."""
        points, waves = self._waves(z, self._from_left)
        with np.errstate(all="ignore"):
            value = waves.incident * np.exp(waves.scale) / ((points - 1) * (points + 1))
        return value.reshape(np.shape(z))[()]

    def __repr__(self) -> str:
        lines = [
            f"Scattering data with {len(self.zeta)} soliton{'' if len(self.zeta) == 1 else 's'}"
        ]
        for zeta, eigenvalue, gamma, speed in zip(
            self.zeta, self.eigenvalues, self.gamma, self.speeds, strict=True
        ):
            lines.append(
                f"  zeta = {zeta:+.12f}  lambda = {eigenvalue:+.12f}  "
                f"gamma = {gamma:<12.6g} speed = {speed:+.6f}"
            )
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        columns = self.zeta, self.eigenvalues, self.gamma, self.speeds, self.positions
        rows = [[f"{x:.10g}" for x in row] for row in zip(*columns, strict=True)]
        return html_table(repr(self).split("\n")[0], ["ζ", "λ", "γ", "speed", "position"], rows)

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
            sweeps = self._from_left, self._from_right
            states = self._states
            self._by_frame[mirrored, reversed] = SpectralData(
                ahead=sweeps[mirrored],
                behind=sweeps[not mirrored],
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
def _scatter(data: Lattice, units: Units) -> Scattering:
    if units.are_own:
        with progress.task("scattering"):
            return Scattering(data)
    scaled = copy(_scatter(data, Units()))
    scaled._units = units
    return scaled


def scatter(data: Lattice) -> Scattering:
    """For data with one background. Recent results are kept, so a second call costs nothing."""
    data, units = normalised(data)
    if data.is_step:
        raise TodaError("this needs the same background on both sides, but the data is a step")
    return _scatter(data, units)
