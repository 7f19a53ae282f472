"""How far a mass has moved, from the Jost solutions at λ = ∞.

There, time multiplies ψₙ by exp(−λt − shiftₙ/2), and φₙ by the reciprocal. The unknown of a
deformation holds ψₙ e^−S and φₙ₊₁ e^S/W, whose limits its solution gives up to the factors β and α
of `recovery`. All else is known before the solve, and is found here.
"""

from typing import NamedTuple

import numpy as np

from toda.arrays import EPS
from toda.scattering.bound_states import EXTENDED_EPS
from toda.steps.bands import LocalSpectrum
from toda.steps.deformation import Deformation
from toda.steps.weyl import Chain

# A function that is analytic outside the spectrum has, on a circle four times as wide, a mean that
# is its constant term at ∞. With these points and their conjugates the error is 4⁻³².
_RADIUS = 4
_CIRCLE = np.exp(1j * np.pi * (np.arange(16) + 0.5) / 16)
_TERMS = 36  # of a series whose terms fall by 4


class Offsets(NamedTuple):
    """For the link from n to n + 1: shiftₙ = `here` + log |β|, and shiftₙ₊₁ = `next` − log |α|."""

    here: float
    next: float
    error: float


def offsets(deformation: Deformation) -> Offsets:
    site, t, chain = deformation.site, deformation.t, deformation.spectrum.chain
    k = np.asarray(_RADIUS * deformation.span * _CIRCLE, dtype=complex)
    solutions = deformation.solutions(k)

    # S ~ −tk − n log k + constant. G is as large as t, so its constant is found apart.
    rest = deformation.exponent_at(k, np.zeros_like(k), solutions).real
    constant, power = growth_of_g(deformation.local, deformation.g.exact)
    constant += rest.mean() + (site - power) * np.log(np.longdouble(abs(k[0])))
    model = deformation.model.pair(k, deformation.g(k)[1])
    constant += np.log(np.abs(model[:, 1, 1] / model[:, 0, 0])).mean() / 2

    constant += np.longdouble(deformation.x) * t
    here, after = (float(2 * (_log_psi(chain, n) - constant)) for n in (site, site + 1))

    # What has cancelled: terms of the size of tk and n log k, and in doubles those of `rest`.
    logs = np.abs(np.log([abs(k[0]), chain.links[0], chain.links[-1]])).max()
    cancelled = t * (abs(k[0]) + abs(deformation.x)) + abs(site) * (1 + logs)
    error = 16 * EXTENDED_EPS * cancelled + 32 * EPS * (1 + np.abs(rest).max()) + EPS * abs(here)
    return Offsets(here, after, float(error))


def growth_of_g(local: LocalSpectrum, numerator: np.ndarray) -> tuple[np.longdouble, np.longdouble]:
    """The constant and the power in Re G ~ −tk − power · log k + constant, for G′ = numerator/y.

    Re G is 0 at the highest edge. It is integrated from there to a point far off, beyond which the
    series of G′ in 1/k converges quickly.
    """
    if not local.count:
        return np.longdouble(0), np.longdouble(0)
    far = _RADIUS * np.abs(local.edges).max()
    # 1/y is k^−count times a binomial series for each edge. k is in units of `far`.
    orders = np.arange(1, _TERMS, dtype=np.longdouble)
    series = numerator[::-1] * far ** np.arange(2, -1, -1) / far ** (local.count - 1)
    for edge in local.edges:
        binomial = np.cumprod(np.append(1, (orders - 0.5) / orders * edge / far))
        series = np.convolve(series, binomial)[:_TERMS]
    exponents = 3 - local.count - np.arange(_TERMS)  # of the terms of the integral
    is_power = exponents != 0
    power = -series[~is_power][0]
    beyond = (series[is_power] / exponents[is_power]).sum() - power * np.log(far)
    return numerator @ local.moments(local.edges[-1], far) - beyond, power


def _log_psi(chain: Chain, site: int) -> np.longdouble:
    """The constant in log ψₙ ~ −n log k + constant, at t = 0. From n to n + 1 it gains log aₙ."""
    logs = np.log(chain.links.astype(np.longdouble))
    index, last = chain.centre + site, len(chain) - 1
    at_last = (max(index, last) - chain.centre) * logs[-1]
    return at_last - logs[max(index, 0) + 1 : last + 1].sum() - max(-index, 0) * logs[0]
