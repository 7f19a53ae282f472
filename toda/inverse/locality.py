"""How far a disturbance can travel: to rounding, the lattice has a light cone."""

import math
from functools import lru_cache

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal

from toda.initial import InitialData


def front(t: float) -> int:
    """How far waves of speed 1 have reached, their Airy tail included."""
    return int(abs(t) + 8 * abs(t) ** (1 / 3)) + 8


def influence(data: InitialData, t: float) -> int:
    """From how far away a site can be affected. No signal outruns half the spectrum's width."""
    lowest, highest = extremes(data)
    return front(t * max((highest - lowest) / 2, 1))


def radius(data: InitialData) -> float:
    """The spectral radius of the Jacobi matrix."""
    return max(1.0, *map(abs, extremes(data)))


def disturbed(data: InitialData, t: float) -> range:
    """The sites that the waves and the fastest soliton on each side can disturb by time t."""
    lowest, highest = extremes(data)
    rightward, leftward = (-lowest, highest) if t > 0 else (highest, -lowest)
    left, right = _reach(leftward, abs(t)), _reach(rightward, abs(t))
    return range(data.first - left, data.first + data.a.size + right)


@lru_cache(maxsize=32)
def extremes(data: InitialData) -> tuple[float, float]:
    """The extreme eigenvalues of the Jacobi matrix, cut off well outside the support."""
    a, b = data.at(np.arange(data.first - 400, data.first + data.a.size + 400))
    scale = max(a.max(), np.abs(b).max())
    a, b = a / scale, b / scale
    lowest, highest = (
        float(scale * eigvalsh_tridiagonal(b, a[:-1], select="i", select_range=(k, k))[0])
        for k in (0, b.size - 1)
    )
    return lowest, highest


def _reach(eigenvalue: float, t: float) -> int:
    """How far a disturbance above about e^-40 gets, with solitons up to this eigenvalue.

    A tail e^(-2κn) moves at speed sinh(κ)/κ. That bounds the front for any κ from the fastest
    soliton's, cosh κ = eigenvalue, upwards: take the best.
    """
    kappa = np.geomspace(max(math.acosh(max(eigenvalue, 1)), 1e-3), 700, 400)
    with np.errstate(over="ignore"):
        return math.ceil(min(np.min((t * np.sinh(kappa) + 20) / kappa), 1e18)) + 4
