"""Eigenvalues ζ = ±e^(−κ) and their norming constants.

Outside the data an eigenvector is a multiple of ζ^|n|. So λ is an eigenvalue of L exactly when
it is one of the finite matrix L(ζ): L on the support, with ζ/2 added at both ends of the
diagonal. The eigenvalues of L(ζ) rise with ζ while λ(ζ) falls, so each one of L(1) above 1 gives
one bound state, however close to the band. Newton's method, in extended precision, then polishes
κ.
"""

from dataclasses import dataclass
from decimal import Decimal, localcontext
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigvalsh_tridiagonal
from scipy.optimize import brentq

from toda.arrays import Mask, Real
from toda.cancel import checkpoint
from toda.errors import TodaError
from toda.scattering import exact

Extended = NDArray[np.longdouble]

MAX_STATES = 400
_EDGE = 1e-14  # a smaller κ is within rounding of no eigenvalue at all, and changes nothing
# A long double of more than 80 bits is trusted no further: the guesses are doubles in any case.
EXTENDED_EPS = max(float(np.finfo(np.longdouble).eps), 2.0**-63)
CLUSTER_GAP = 1e13 * EXTENDED_EPS


@dataclass(frozen=True)
class BoundStates:
    """By rising ζ = sign · e^(−κ), with log γ₊ and log γ₋.

    κ is `rounded` + `offset`. The members of a cluster share the first, so that their gaps are
    exact. `tilted` marks them.
    """

    sign: Real
    rounded: Real
    offset: Real
    log_right: Real
    log_left: Real
    tilted: Mask
    position: Real

    @property
    def kappa(self) -> Extended:
        return self.rounded.astype(np.longdouble) + self.offset


def bound_states(a: Real, b: Real, first: int) -> BoundStates:
    a, b = np.append(a, 0.5), np.append(b, 0.0)
    below, above = _decay_rates(a, -b), _decay_rates(a, b)
    sign = np.repeat([-1.0, 1.0], [len(below), len(above)])
    guesses = np.array(below + above[::-1])
    if not len(guesses):
        return BoundStates(sign, guesses, guesses, guesses, guesses, sign > 0, guesses)
    kappa = guesses.astype(np.longdouble)
    with np.errstate(all="ignore"):
        for _ in range(6):
            step, logs = _newton(a, b, sign, kappa)
            kappa = kappa + step
            if (np.abs(step) <= 4 * EXTENDED_EPS * (1 + np.abs(kappa))).all():
                break
    rounded = kappa.astype(float)
    offset = (kappa - rounded).astype(float)

    tilted = np.zeros(len(sign), dtype=bool)
    for side in (-1, 1):
        falling = np.flatnonzero(sign == side)[::side]
        for ranks in np.split(
            np.arange(len(falling)), np.flatnonzero(np.diff(guesses[falling]) < -CLUSTER_GAP) + 1
        ):
            if len(ranks) > 1:
                members = falling[ranks]
                found = _resolve(a, side * b, guesses[members].tolist(), int(ranks[0]))
                rounded[members], tilted[members] = guesses[members[0]], True
                offset[members], logs[:, members] = found

    kappa = rounded.astype(np.longdouble) + offset
    log_right, log_left = logs[-1] + 2 * kappa * (first + len(a) - 1), logs[0] - 2 * kappa * first
    real = kappa > _EDGE
    return BoundStates(
        sign[real],
        rounded[real],
        offset[real],
        log_right[real].astype(float),
        log_left[real].astype(float),
        tilted[real],
        first + _positions(np.exp(logs.astype(float)), sign * np.exp(-guesses))[real],
    )


def _positions(squares: Real, zeta: Real) -> Real:
    """The centre of each ψ², from the first site. Nearly equal states may each lie on all of their
    solitons, so their sum is shared out among them.
    """
    centres = np.empty(len(zeta))
    alike = np.diff(zeta) < 1e-3 * (1 - zeta[1:] * zeta[:-1])
    for group in np.split(np.arange(len(zeta)), np.flatnonzero(~alike) + 1):
        tail = 1 / max(1 - zeta[group[0]] ** 2, _EDGE)  # the mean distance of what lies outside
        sites = np.concatenate([[-tail], np.arange(len(squares)), [len(squares) - 1 + tail]])
        weights = np.pad(squares[:, group], ((1, 1), (0, 0)), mode="edge")
        weights[[0, -1]] *= tail - 1
        weights /= weights.sum(axis=0)
        total = weights.sum(axis=1)
        mass, moment = (np.append(0, np.cumsum(x)) for x in (total, total * sites))
        shares = np.diff(np.interp(np.arange(len(group) + 1), mass, moment))
        centres[group[np.argsort(sites @ weights)]] = shares
    return centres


def _resolve(a: Real, b: Real, guesses: list[float], rank: int) -> tuple[Real, Real]:
    """κ − guesses[0], and log ψ²/‖ψ‖² at each site, for a cluster."""
    with localcontext(exact.CONTEXT):
        states = exact.Jacobi.of(a, b).tilted(guesses[0]).states(guesses, rank)
        offsets = [float(-zeta.ln() - Decimal(guesses[0])) for zeta, _ in states]
        logs = 2 * np.log(np.abs(np.array([vector for _, vector in states], dtype=float)) + 1e-300)
        logs[:, [0, -1]] = [[2 * float(abs(v[end]).ln()) for end in (0, -1)] for _, v in states]
    return np.array(offsets), logs.T


def _decay_rates(a: Real, b: Real) -> list[float]:
    """κ for each eigenvalue above the band, in rising order."""
    if len(b) == 1:
        return []

    @cache
    def spectrum(zeta: float, select: str, limits: tuple[float, float]) -> Real:
        checkpoint()
        diagonal = b.copy()
        diagonal[[0, -1]] += zeta / 2
        return eigvalsh_tridiagonal(
            diagonal, a[:-1], select=select, select_range=limits, check_finite=False
        )

    top = float(np.abs(b).max() + 2 * a.max() + 2)
    highest = spectrum(1.0, "v", (1.0, top))
    if len(highest) > MAX_STATES:
        raise TodaError(
            f"the data holds {len(highest)} solitons of one direction; the limit is {MAX_STATES}"
        )
    rates = []
    for index, bound in enumerate(np.arccosh(highest).tolist(), len(b) - len(highest)):

        def mismatch(kappa: float, index: int = index) -> float:
            return float(spectrum(np.exp(-kappa), "i", (index, index))[0] - np.cosh(kappa))

        if mismatch(bound) >= -1e-15 and bound > 1e-3:
            rates.append(bound)
        elif mismatch(0.0) > 0:
            rates.append(brentq(mismatch, 0.0, bound + 1e-6, xtol=1e-16))
    return [rate for rate in rates if rate > 0]


def _newton(a: Real, b: Real, sign: Real, kappa: Extended) -> tuple[Extended, Extended]:
    """A Newton step for κ, and log ψ²/‖ψ‖² at each site.

    The ratios of neighbouring entries of ψ are swept in from both ends and matched at its peak, so
    that its tails keep their relative accuracy. They are held as offsets from 1, for small κ.
    """
    wide = a[:-1].astype(np.longdouble)
    defects = np.append(0, (1 - 2 * wide) * (1 + 2 * wide))
    defects = np.stack([defects, np.append(0, defects[:0:-1])], axis=1)[..., None]
    energy = 4 * np.sinh(kappa / 2) ** 2 - 2 * sign * b[:, None]
    energies = np.stack([energy, energy[::-1]], axis=1)
    offsets = np.empty_like(energies)
    one = np.ones_like(energies[0])
    for guarded in (False, True):  # an entry of ψ is seldom exactly 0, and the guard is costly
        offset = np.expm1(kappa)
        for n in range(len(b)):
            checkpoint()
            offset = energies[n] + (offset + defects[n]) / (one + offset)
            if guarded:
                offset[offset == -1] += EXTENDED_EPS
            offsets[n] = offset
        if not (offsets == -1).any():
            break
    forward, backward = offsets[:, 0], offsets[::-1, 1]
    residual = energy - forward - backward
    peak = np.abs(residual).argmin(axis=0)

    links = np.arange(len(wide))[:, None]
    log_link = np.log(2 * wide)[:, None]
    rise = np.where(
        links < peak,
        np.log(np.abs(1 + forward[:-1])) - log_link,
        log_link - np.log(np.abs(1 + backward[1:])),
    )
    logs = np.concatenate([np.zeros((1, len(kappa))), np.cumsum(rise, axis=0)])
    states = np.arange(len(kappa))
    logs = 2 * (logs - logs[peak, states])
    squares = np.exp(logs)
    norm = squares.sum(axis=0) + (squares[0] + squares[-1]) / np.expm1(2 * kappa)
    step = residual[peak, states] / (2 * norm * np.sinh(kappa))
    return step, logs - np.log(norm)
