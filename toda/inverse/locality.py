"""How wide the data is, and how far it spreads: to rounding, the lattice has a light cone."""

import math
from functools import lru_cache

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal

from toda.lattice import Background, Lattice

_COMPACT = 20  # sites, for the part of the data that is far from rest
_NARROW = 10  # sites, for a step
_EARLY = 6  # times the width
_FAR = 0.02  # from a background, in its own units; weak data counts from a twentieth of its peak
_PADDING = 400  # sites; an eigenvector that is wider has an eigenvalue within 1e-5 of the band


def is_wide(data: Lattice) -> bool:
    """Whether R has so many oscillations that contours are costly until t is large."""
    first, last = core(data)
    return last - first >= _COMPACT


def is_narrow(data: Lattice) -> bool:
    """Whether a step is over within a few sites."""
    first, last = core(data)
    return last - first < _NARROW


def is_early(data: Lattice, t: float) -> bool:
    """Whether the data is wide, and its waves have yet to spread far beyond it."""
    first, last = core(data)
    return is_wide(data) and abs(t) < _EARLY * (last - first)


@lru_cache(maxsize=32)
def core(data: Lattice) -> tuple[int, int]:
    """The first site that is far from the left background, and the last far from the right."""
    left, right = (
        np.abs(np.log(data.a / a)) / 2 + np.abs(data.b - b) / (2 * a)
        for a, b in (data.left, data.right)
    )
    least = min(_FAR, max(left.max(initial=0), right.max(initial=0)) / 20)
    first, last = np.flatnonzero(left > least), np.flatnonzero(right > least)
    return (
        (data.first + int(first[0]), data.first + int(last[-1]))
        if len(first) and len(last)
        else (0, 0)
    )


def front(t: float) -> int:
    """How far waves of speed 1 have reached, their Airy tail included."""
    return int(abs(t) + 8 * abs(t) ** (1 / 3)) + 8


def influence(data: Lattice, t: float) -> int:
    """From how far away a site can be affected. No signal outruns half the spectrum's width."""
    lowest, highest = extremes(data)
    return front(t * (highest - lowest) / 2)


def radius(data: Lattice) -> float:
    """The spectral radius of the Jacobi matrix, less the mean b of the backgrounds."""
    return max(abs(end - (data.left.b + data.right.b) / 2) for end in extremes(data))


def shock_height(data: Lattice, t: float) -> float:
    """About the range of b in the shock that a step makes by this time, or 0 if it makes none.

    A shock opens wherever an edge of the left band lies below the same edge of the right one.
    Backwards in time it is the other way round.
    """
    rises = np.subtract(data.right.band, data.left.band)
    return max(float((np.sign(t) * rises).max()), 0.0)


def disturbed(data: Lattice, t: float) -> range:
    """The sites that the waves and the fastest soliton on each side can disturb by time t."""
    lowest, highest = extremes(data)
    leftward, rightward = (highest, lowest) if t > 0 else (lowest, highest)
    left, right = _reach(data.left, leftward, abs(t)), _reach(data.right, rightward, abs(t))
    return range(data.first - left, data.first + data.a.size + right)


@lru_cache(maxsize=32)
def extremes(data: Lattice) -> tuple[float, float]:
    """The ends of the spectrum. For eigenvalues, the matrix is cut off far from the support."""
    a, b = data.at(np.arange(data.first - _PADDING, data.first + data.a.size + _PADDING))
    scale = max(a.max(), np.abs(b).max())
    a, b = a / scale, b / scale
    lowest, highest = (
        float(scale * eigvalsh_tridiagonal(b, a[:-1], select="i", select_range=(k, k))[0])
        for k in (0, b.size - 1)
    )
    edges = *data.left.band, *data.right.band
    return min(lowest, *edges), max(highest, *edges)


def _reach(background: Background, eigenvalue: float, t: float) -> int:
    """How far a disturbance above about e^-40 gets, with solitons up to this eigenvalue.

    In the units of rest, a tail e^(-2κn) moves at speed sinh(κ)/κ. That bounds the front for any κ
    from the fastest soliton's, cosh κ = |eigenvalue|, upwards: take the best.
    """
    eigenvalue, t = abs(eigenvalue - background.b) / (2 * background.a), 2 * background.a * t
    kappa = np.geomspace(max(math.acosh(max(eigenvalue, 1)), 1e-3), 700, 400)
    with np.errstate(over="ignore"):
        return math.ceil(min(np.min((t * np.sinh(kappa) + 20) / kappa), 1e18)) + 4
