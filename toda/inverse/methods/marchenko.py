"""Whole profiles by Marchenko's equation: the Riemann–Hilbert problem on a ring, mode by mode.

    F(j) = (1/2πi) ∮ R(z) exp(t(z − 1/z)) zʲ⁻¹ dz  over |z| = exp(−δ),    δ(l, m) + F(l + m) = U Uᵀ,

with U upper triangular, gives aₙ = Uₙₙ/(2Uₙ₊₁,ₙ₊₁), and bₙ from the next diagonal. That is the
lattice without the poles inside the ring, which double commutation puts back. The columns of U
obey the lattice's own three-term recurrence, so they are found from the right in O(size²) steps.

The method loses about 1/τ at the most opaque frequency that lies beyond a site. To measure that,
it is run three times, with other rings and other roundings of the data.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal, localcontext
from functools import cached_property
from typing import Any

import numpy as np
from scipy import fft

from toda.arrays import EPS, Index, Mask, Real, nearby_peak
from toda.cancel import checkpoint
from toda.inverse.frame import Frame, halves
from toda.inverse.locality import front
from toda.inverse.methods.method import Answer, Note, Request
from toda.inverse.motion import Motion
from toda.inverse.results import MARCHENKO
from toda.scattering import SpectralData, scatter_decaying
from toda.scattering.bound_states import EXTENDED_EPS
from toda.scattering.commutation import add_soliton, place, tail_length
from toda.scattering.exact import CONTEXT

_MAX_SPAN = 9000  # sites from the first wanted to the front
EXTENDED_GAIN = EPS / EXTENDED_EPS

_TRIALS = 3  # with different roundings, whose spread is the estimate
_RANGE = 1e5  # of 1/T on the ring; beyond it, the polynomials of R cancel and a sweep is better
_LONG = 3000  # sites, for which even the polynomials are costly
_SAFETY = 8.0  # the estimate over that spread
_TRIES_ACROSS = 4  # for one success
_CAUSE = "rounding errors are amplified, because the data reflects some waves almost wholly"
_NEIGHBOURS = 8  # errors oscillate, so each site takes the largest of those this near


@dataclass(frozen=True)
class Marchenko:
    """In doubles or `extended` precision, from each site's side of the data or from `across`."""

    extended: bool = False
    across: bool = False
    name = MARCHENKO

    def serves(self, request: Request) -> Mask:
        """The sites near enough to a front. Going across helps until the waves leave the data."""
        data, sites, t = request.data, request.sites, request.t
        near = np.zeros(len(sites), dtype=bool)
        for frame, where, own in halves(scatter_decaying(data), sites, t):
            near[where] = frame.spectral.ahead.site + front(t) - own < _MAX_SPAN
        if self.across:
            near &= np.minimum(sites - data.first, data.first + len(data.a) - sites) > abs(t) / 2
        return near & (EXTENDED_GAIN > 1 or not self.extended)

    def seconds(self, request: Request) -> float:
        """The factors are measured times: of Python's loops, and of the arithmetic within them."""
        total, extended = 0.0, self.extended
        for frame, _, _, ring in self._halves(request):
            sizes, support = ring.solitons[1], len(frame.spectral.ahead)
            if ring.length > 2 * _MAX_SPAN or sizes.max(initial=0) > 50 * _MAX_SPAN:
                return math.inf  # the memory would not do
            arithmetic = 1e-5 * ring.span + 6e-9 * ring.length**2 + 1e-8 * support**2
            total += 1e-3 + 1e-5 * (ring.length + 2 * support) + arithmetic * (9 if extended else 1)
            if not extended and (support > _LONG or ring.range > _RANGE):
                total += 5e-7 * support / ring.clearance
            total += sizes.sum() * (6e-6 if ring.is_crowded(extended) else 1e-6)
        return total * (_TRIES_ACROSS if self.across else 1)

    def runs(self, request: Request) -> list[Index]:
        return [request.sites]

    def solve(self, request: Request) -> Answer:
        a, b, error, shift, shift_error = np.empty((5, len(request.sites)))
        with np.errstate(all="ignore"):
            for frame, where, own, ring in self._halves(request):
                values, error[where], shift_error[where] = _solve_half(ring, own, self.extended)
                a[where], b[where] = frame.restore(values)
                shift[where] = frame.shift(own, values[3])
        motion = Motion.of(a, error, shift, shift_error + 2 * EPS * np.abs(shift))
        return Answer(a, b, error, motion, note=Note(_CAUSE))

    def _halves(self, request: Request) -> Iterator[tuple[Frame, Index, Index, "_Ring"]]:
        scattering, t = scatter_decaying(request.data), request.t
        for frame, where, own in halves(scattering, request.sites, t, self.across):
            yield frame, where, own, _Ring.of(frame.spectral, own, abs(t))


@dataclass(frozen=True)
class _Ring:
    """The ring |z| = exp(−`depth`) for the `span` sites from `first` to the front.

    `clearance` is its distance from the unit circle or the nearest pole. The poles inside it leave
    tails in F, which so covers `length` sites.
    """

    spectral: SpectralData
    t: float
    first: int
    span: int
    depth: float
    clearance: float
    length: int

    @classmethod
    def of(cls, spectral: SpectralData, sites: Index, t: float) -> "_Ring":
        """F has an error that grows like exp(2δ · span), but a shallow ring needs many points."""
        last = spectral.ahead.site + front(t)
        first = int(sites.min()) - 2
        span = max(last - first, front(t) - int(t))
        kappa, depths = spectral.poles.imag, np.linspace(0.4, 3.6, 33) / span
        places = (spectral.log_weights(first, t).astype(float) + 46) / (2 * kappa)
        tails = np.minimum(places, span + 23 / kappa)
        lengths = np.where(kappa > depths[:, None], tails, 0).max(axis=1, initial=span)
        clearances = np.abs(depths[:, None] - np.append(kappa, 0.0)).min(axis=1)
        best = (clearances * np.exp(-depths * span) / lengths**2).argmax()
        return cls(spectral, t, first, span, depths[best], clearances[best], int(lengths[best]))

    @cached_property
    def solitons(self) -> tuple[Index, Index]:
        """The poles inside whose solitons reach `first`, from the smallest, and the sites that the
        lattice needs from there on as each is added.
        """
        states, kappa = self.spectral.states, self.spectral.poles.imag
        logs = self.spectral.log_weights(self.first, self.t).astype(float)
        chosen = np.flatnonzero((kappa > self.depth) & (logs > -100))
        chosen = chosen[np.lexsort((states.offset[chosen], states.rounded[chosen]))]
        ends = (place(kappa, logs) + tail_length(kappa))[chosen]
        return chosen, np.maximum.accumulate(ends.clip(self.span, 1e15)).astype(np.int64)

    @cached_property
    def range(self) -> float:
        """The largest |1/T| on the ring over the smallest, roughly."""
        with np.errstate(all="ignore"):
            incident = self.spectral.ahead.polynomials(np.float64)[1]
            scales = np.exp(-self.depth * np.arange(len(incident)))
            moduli = np.abs(fft.rfft(incident * scales, fft.next_fast_len(8 * len(incident))))
            return float(np.nan_to_num(moduli.max() / moduli.min(), nan=np.inf))

    def is_crowded(self, extended: bool) -> bool:
        """Whether two of those poles are too close for floats."""
        chosen = self.solitons[0]
        closest = self.spectral.log_blaschke[np.ix_(chosen, chosen)].min(initial=0)
        return bool(closest < math.log(1e-3 if extended else 1e-4))


def _solve_half(ring: _Ring, sites: Index, extended: bool) -> tuple[Real, Real, Real]:
    """(a before, a, b, log Aₙ) at these sites of a frame, the error, and that of the shift.

    Aₙ is the product of 2a from n on.
    """
    rest, unknown = np.array([[0.5], [0.5], [0.0], [0.0]]), np.full(len(sites), np.inf)
    kernels = []
    for trial in range(_TRIALS):
        checkpoint()
        kernel = _kernel(ring, np.longdouble if extended else np.float64, trial)
        if kernel is None:
            return rest.repeat(len(sites), axis=1), unknown, unknown
        kernels.append(kernel)
    runs = _with_solitons(ring, _factor(kernels), extended)

    # The first site only lends its a to the solitons, and beyond the last all is at rest.
    a, b = np.sqrt(runs[:, 0, 1:]) / 2, runs[:, 1, 2:] / 2
    logs = np.cumsum(np.log(runs[:, 0, :1:-1]), axis=1, dtype=np.longdouble)[:, ::-1] / 2
    trials = np.stack([a[:, :-1], a[:, 1:], b, logs.astype(float)], axis=1)
    trials = np.concatenate([trials, np.broadcast_to(rest, (_TRIALS, 4, 1))], axis=2)
    spreads = np.abs(trials - trials[0]).max(axis=0)
    spread = spreads[:3].max(axis=0)
    spread = np.where(spread < 1e-4, spread, np.inf)
    beyond = np.maximum.accumulate(spread[::-1])[::-1]
    error = _SAFETY * np.maximum(nearby_peak(spread, _NEIGHBOURS), beyond / 100)
    values = np.where(np.isinf(error), rest, trials[0])
    error += 16 * EPS * np.abs(values[:3]).max(axis=0, initial=0.5)
    # A sum from the right carries the errors of all its terms, and a sum that has failed is NaN.
    summed = np.maximum.accumulate(np.fmin(spreads[3], np.inf)[::-1])[::-1]
    shift_error = 2 * _SAFETY * summed + 2 * error + 4 * EPS * np.abs(values[3])
    values[3, np.isinf(shift_error)] = 0
    index = np.minimum(sites - ring.first - 2, len(error) - 1)
    return values[:, index], error[index], shift_error[index]


def _kernel(ring: _Ring, kind: type, trial: int) -> Real | None:
    """F(j) from j = 2 · first − 1 to where it ends, or None if it cannot be had."""
    spectral, t, clearance = ring.spectral, ring.t, ring.clearance
    unit = EPS if kind is np.float64 else EXTENDED_EPS
    degrees = np.arange(2 * len(spectral.ahead) + 3)
    size = max(int((6 - math.log(unit)) / clearance) + 2 * ring.span, len(degrees))
    for _ in range(trial + 1):
        size = 2 * fft.next_fast_len(size // 2 + 1, real=True)
    delta = kind(ring.depth + 0.03 * trial * clearance)
    half = np.arange(size // 2 + 1) * (4 * np.arctan(kind(1)) / size)  # φ/2
    if kind is np.float64 and ring.range > _RANGE:
        waves = spectral.ahead(spectral.sign * np.exp(-delta - 2j * half))
        reflected, incident = waves.reflected, waves.incident
    else:
        scales = np.exp(-delta * degrees) * spectral.sign**degrees
        reflected, incident = fft.rfft(spectral.ahead.polynomials(kind, trial) * scales, size)
        if not unit * np.abs(incident).max() < 1e-4 * np.abs(incident).min():
            return None

    # On the ring, t(z − 1/z) = 2t (i cosh δ sin φ − sinh δ cos φ).
    sine, cosine = np.sin(half), np.sin(half[::-1])
    wave = np.exp(4 * t * cosine * (1j * np.cosh(delta) * sine - np.sinh(delta) * cosine))
    modes = fft.irfft((reflected / incident).conj() * wave, size)
    powers = 2 * (ring.first - spectral.ahead.site) - 1 + np.arange(min(size, 2 * ring.length))
    kernel = modes[powers % size] * np.exp(2 * t * np.sinh(delta) - delta * powers)
    if not np.isfinite(kernel).all():
        return None
    ends = np.flatnonzero(np.abs(kernel) > unit * 4**trial / 8)
    return kernel[: ends[-1] + 1 if len(ends) else 0]


def _factor(kernels: list[Real]) -> Real:
    """4a² and 2b at each site, of shape (trials, 2, sites), by Schur's recurrence.

    Sₙ[d] = Uₙₙ U(n − d, n) is a column of U, and Eₙ = Sₙ − Sₙ₊₁ keeps weak data from cancelling:

        Eₙ₋₁[d] = Eₙ[d + 2] − 2bₙ Sₙ[d + 1] − (4aₙ² − 1) Sₙ₊₁[d + 2],    and 0 for d = −2 and −1.
    """
    count = max(map(len, kernels)) // 2 + 3
    table = np.zeros((2 * count + 2, len(kernels)), dtype=kernels[0].dtype)
    for trial, kernel in enumerate(kernels):
        table[: len(kernel), trial] = kernel
    later, column = table[::-1][:-2].copy(), table[::-1][2:].copy()
    change = column - later
    later[0] += 1
    column[0] += 1
    for array in (later, column, change):  # any scale will do, and each rounds in its own way
        array *= 1 + np.arange(len(kernels)) / math.pi
    lattice = np.empty((count, 2, len(kernels)), dtype=table.dtype)
    for n in range(count - 1, -1, -1):
        checkpoint()
        stretch = lattice[n, 0] = change[0] / later[0]
        later *= stretch
        change -= later
        kick = lattice[n, 1] = change[1] / column[0]
        change, later = change[2:], column[:-2]
        change -= kick * column[1:-1]
        column = later + change
    lattice[:, 0] += 1
    return lattice.transpose(2, 1, 0).astype(float)


def _with_solitons(ring: _Ring, backgrounds: Real, extended: bool) -> Real:
    """Each later trial rounds the lattice anew, and moves every soliton by its uncertainty."""
    spectral, (chosen, sizes) = ring.spectral, ring.solitons
    if not len(chosen):
        return backgrounds
    number: Any = Decimal if ring.is_crowded(extended) else float
    logs, kappa = spectral.log_weights(ring.first, ring.t), spectral.kappa
    noise = spectral.weight_errors(ring.first + place(kappa, logs).astype(float), ring.t)
    sound = (np.isfinite(backgrounds).all(axis=1) & (backgrounds[:, 0] > 0))[:, None]
    runs = []
    with localcontext(CONTEXT):
        for trial, background in enumerate(np.where(sound, backgrounds, [[1.0], [0.0]])):
            background *= 1 + EPS * np.sin(trial * np.arange(background.shape[1]) ** 2)
            squares, entries = (list(map(number, row.tolist())) for row in background)
            for j, size in zip(chosen.tolist(), sizes.tolist(), strict=True):
                squares += [number(1)] * (size - len(squares))
                entries += [number(0)] * (size - len(entries))
                # The second trial moves all the solitons one way, and the third alternate ways.
                sign = (0, 1, (-1) ** (j + 1))[trial]
                zeta = number(spectral.exact_zeta[j])
                if number is float:
                    zeta *= 1 + sign * EPS
                weight = logs[j] + sign * noise[j] - 2 * kappa[j] * (len(entries) - 1)
                try:
                    squares, entries = add_soliton((squares, entries), zeta, weight)
                except ArithmeticError:  # the background has broken down
                    return backgrounds * np.nan
            runs.append(np.array([squares, entries], dtype=float))
    result = np.array(runs)
    result[..., : backgrounds.shape[2]] += np.where(sound, 0, np.nan)
    return result
