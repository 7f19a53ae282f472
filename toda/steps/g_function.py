"""G = −∫ (t p + n q) dk/y, Abel's integral ∫ dk/y and Green's function ∫ q dk/y.

All are integrated outwards from x, so nothing of size t is summed where G is small.
"""

import math

import numpy as np

from toda.arrays import Complex, Real
from toda.rh.legendre import rule
from toda.steps.bands import LocalSpectrum
from toda.steps.weyl import ABOVE, root

_ORDER = 16
_STRIDE = 0.7  # of the distance to the nearest edge


def local_root(edges: Real, k: Complex) -> Complex:
    """y, which is positive to the right of all edges."""
    y = np.ones_like(k)
    for low, high in zip(edges[::2], edges[1::2], strict=True):
        y *= root(k - low, k - high)
    return y


def scale(local: LocalSpectrum, t: float, n: float, most: float) -> float:
    """The distance from x over which G changes by about 1."""
    heights = most * 1.25 ** np.arange(-160.0, 1)
    coefficients = (np.array([t, n]) @ local.polynomials).astype(float)
    slopes = np.polyval(coefficients[::-1], 1j * heights)
    slopes /= local_root(local.edges.astype(float), (1j * heights).astype(complex))
    change = np.cumsum(np.abs(slopes) * heights) * math.log(1.25)
    return float(np.exp(np.interp(1.0, change, np.log(heights))))


class GFunction:
    """Tabulated straight above x, at heights that double from `lowest` to `highest`."""

    def __init__(
        self, local: LocalSpectrum, t: np.longdouble, n: float, lowest: float, highest: float
    ) -> None:
        self.local, self.edges = local, local.edges.astype(float)
        self.exact = -np.array([t, n], dtype=np.longdouble) @ local.polynomials
        numerators = np.array([self.exact, [1, 0, 0], local.polynomials[1]])
        self._numerators = numerators.astype(float)
        self._anchors: np.ndarray = (
            1j * lowest * 2.0 ** np.arange(max(math.log2(highest / lowest), 1) + 1)
        )
        first = local.to_x(numerators) + self._sums(*local.upright(lowest))
        rest = self._between(self._anchors[:-1], self._anchors[1:])
        self._table = np.cumsum(np.column_stack([first, rest]), axis=1)

    def __call__(self, k: Complex, kind: type = np.complex128, order: int = _ORDER) -> Complex:
        """The three integrals as rows, from the base edge to points of the upper half-plane."""
        k = k + ABOVE
        levels = np.rint(np.log2(np.abs(k / self._anchors[0]))).clip(0, len(self._anchors) - 1)
        here = self._anchors[levels.astype(int)]
        total: Complex = self._table.astype(kind)[:, levels.astype(int)]
        active = np.arange(len(k))
        while len(active):
            room = np.abs(here[:, None] - self.edges).min(axis=1, initial=np.inf)
            rest = k[active] - here
            stride = _STRIDE * room + 1e-15 * np.abs(here) + 1e-30
            further = np.abs(rest) > stride
            there = k[active]
            there[further] = (here + rest * stride / (np.abs(rest) + 1e-300))[further]
            total[:, active] += self._between(here, there, order)
            active, here = active[further], there[further]
        return total

    def roughly(self, k: Complex) -> Real:
        """Re G, for a picture."""
        return self(k, order=4)[0].real

    def _between(self, start: np.ndarray, end: np.ndarray, order: int = _ORDER) -> Complex:
        gauss, half = rule(order), (end - start)[:, None] / 2
        return self._sums(start[:, None] + half * (1 + gauss.nodes), half * gauss.weights)

    def _sums(self, k: Complex, weights: Complex) -> Complex:
        masses = weights / local_root(self.edges, k)
        moments = [
            masses.sum(axis=-1),
            np.vecdot(masses.conj(), k),
            np.vecdot(masses.conj(), k * k),
        ]
        return self._numerators @ np.array(moments)
