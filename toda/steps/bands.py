"""The local spectrum: the left band below a point x, and the right band above it.

With y = √∏(k − edge) and k = λ − x, the g-function is G = −∫ (t p + n q) dk/y. Its periods grow
like t, so they are taken in extended precision.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from toda.steps.weyl import LEFT, RIGHT

PI = 4 * np.arctan(np.longdouble(1))


def _rule() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Nodes s and 1 − s on (0, 1), with weights: the trapezoid rule in log s/(1 − s).

    It is as good with a branch point 1e-17 beyond an end as with one on it.
    """
    step = np.longdouble(7) / 32
    v = step * np.arange(-200, 201)
    scale = 2 * np.exp(np.longdouble(-39.5))
    u, slope = v + scale * np.sinh(v), 1 + scale * np.cosh(v)
    rising, falling = 1 / (1 + np.exp(-u)), 1 / (1 + np.exp(u))
    return rising, falling, step * slope * rising * falling


_RISING, _FALLING, _WEIGHTS = _rule()


@dataclass(frozen=True)
class LocalSpectrum:
    """No band, one or two. `edges` are measured from x, and rise."""

    x: float
    edges: np.ndarray

    @classmethod
    def of(cls, bands: np.ndarray, x: float, least: float = 0.0) -> "LocalSpectrum":
        """From the edges of the two backgrounds. A band no wider than `least` is left out."""
        (low, high), (start, end) = bands[LEFT] - x, bands[RIGHT] - x
        edges = []
        if low < -least:
            edges += [low, min(high, 0)]
        if end > least:
            edges += [max(start, 0), end]
        if len(edges) == 4 and edges[1] == edges[2]:  # x is in both bands, so they join
            del edges[1:3]
        return cls(x, np.array(edges, dtype=np.longdouble))

    @property
    def count(self) -> int:
        return len(self.edges) // 2

    @property
    def holds_x(self) -> bool:
        return bool(((self.edges[::2] <= 0) & (self.edges[1::2] >= 0)).any())

    def moments(self, low: np.longdouble, high: np.longdouble) -> np.ndarray:
        """∫ (1, k, k²) dk/|y| over an interval with no edge inside it."""
        after, before = (high - low) * _RISING, (high - low) * _FALLING
        square = np.ones_like(after)
        for edge in self.edges:
            square *= low - edge + after if edge <= low else edge - high + before
        masses, k = (high - low) * _WEIGHTS / np.sqrt(square), low + after
        return np.array([masses.sum(), masses @ k, masses @ (k * k)])

    @cached_property
    def gap(self) -> np.ndarray:
        """The moments of the gap between two bands."""
        return self.moments(*self.edges[1:3])

    @cached_property
    def top(self) -> np.ndarray:
        """The moments of the highest band."""
        return self.moments(*self.edges[-2:])

    @cached_property
    def polynomials(self) -> np.ndarray:
        """The coefficients of p and of q, constants first. Neither has an integral over the gap."""
        slope = -self.edges.sum() / 2
        if self.count < 2:
            rows = [[slope, 1, 0], [1, 0, 0]] if self.count else [[1, 0, 0], [0, 0, 0]]
            return np.array(rows, dtype=np.longdouble)
        _, first, second = self.gap / self.gap[0]
        return np.array([[-second - slope * first, slope, 1], [-first, 1, 0]])

    @cached_property
    def speed(self) -> float:
        """The n/t that has this x: a group velocity, Whitham's speed, or that of a soliton."""
        if not self.count:
            return 0.0
        if self.holds_x:
            p, q = self.polynomials[:, 0]
        else:
            edge = self.edges[np.abs(self.edges).argmin()]
            p, q = self.polynomials @ self.moments(*np.sort([edge, 0]))
        return float(-p / q)

    def to_x(self, polynomials: np.ndarray) -> np.ndarray:
        """∫ polynomial dk/y along the top of the real line, from the base edge to x, modulo 4πi.

        The base is the highest edge of one band, and the third of two.
        """
        base = self.edges[self.count] if self.count else 0
        stops = np.union1d(self.edges, 0)
        stops = stops[(stops >= min(base, 0)) & (stops <= max(base, 0))]
        total = np.zeros(len(polynomials), dtype=np.clongdouble)
        for low, high in zip(stops, stops[1:], strict=False):
            above = int((self.edges >= high).sum())
            total += (1, -1j, -1, 1j)[above % 4] * (polynomials @ self.moments(low, high))
        total *= -np.sign(base)
        return total - 4j * PI * np.trunc(total.imag / (4 * PI))

    def upright(self, height: float) -> tuple[np.ndarray, np.ndarray]:
        """Nodes and weights from x straight up to this height."""
        return 1j * height * _RISING.astype(float), 1j * height * _WEIGHTS.astype(float)
