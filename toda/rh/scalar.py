"""Scalar problems G₊ − G₋ = h on the real line, for real h that is even and of period 2π."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import zeta

from toda.arrays import EPS, Complex, Mask, Real
from toda.rh.legendre import rule

_ORDER = 20  # even: a node at the middle of a panel would often be hit exactly
_LONGEST = 0.4
_MAX_PANELS = 2500
_MOMENTS = 8  # each is a hundredth of the last
_BLOCK = 15_000  # numbers
# ½ cot(x/2) = 1/x − x Σ cₘ x²ᵐ
_COTANGENT = 2 * zeta(2.0 * np.arange(1, 8)) / (2 * np.pi) ** (2.0 * np.arange(1, 8))


@dataclass(frozen=True)
class Density:
    """h on 0 ≤ k ≤ π: a polynomial on each panel, the panels in rising order, and 0 elsewhere.

    `error` estimates ∫ (h − the function that it stands for) dk against any weight of size 1. The
    panels err with unrelated signs, so their errors add in squares.
    """

    lower: Real
    upper: Real
    values: Real
    error: float = 0.0

    @classmethod
    def zero(cls) -> "Density":
        return cls(np.zeros(0), np.zeros(0), np.zeros((0, _ORDER)))

    @classmethod
    def of(
        cls, function: Callable[[Real], Real], start: float, end: float, graded: bool = False
    ) -> "Density":
        """Resolve a function to rounding, in the mean. `graded` expects logarithms at the ends."""
        edges = np.linspace(start, end, int((end - start) / _LONGEST) + 2)
        if graded:
            near = (edges[1] - start) * 0.25 ** np.arange(1, 6)
            edges = np.unique(np.concatenate([edges, start + near, end - near]))
        lower, upper = edges[:-1], edges[1:]
        gauss, done, error = rule(_ORDER), [], 0.0
        count = len(lower)
        while len(lower):
            k = (lower + upper)[:, None] / 2 + (upper - lower)[:, None] / 2 * gauss.nodes
            values = function(k.ravel()).reshape(k.shape)
            tails = np.abs(values @ gauss.to_coefficients[-2:].T).max(axis=1)
            mass = tails * (upper - lower)
            rough = (
                (mass > 4e-15)
                & (tails > 30 * EPS * np.abs(values).max(axis=1))
                & (upper - lower > 1e-12)
            )
            count += int(rough.sum())
            rough &= count <= _MAX_PANELS
            done.append((lower[~rough], upper[~rough], values[~rough]))
            error = float(np.linalg.norm([error, *mass[~rough]]))
            lower, upper = lower[rough], upper[rough]
            where = np.where(
                graded & (lower == start), 0.2, np.where(graded & (upper == end), 0.8, 0.5)
            )
            cut = lower + where * (upper - lower)
            lower, upper = np.concatenate([lower, cut]), np.concatenate([cut, upper])
        lower, upper, values = (np.concatenate(part) for part in zip(*done, strict=True))
        rank = np.argsort(lower)
        return cls(lower[rank], upper[rank], values[rank], error)

    def mirrored(self) -> "Density":
        """h(π − k)."""
        return Density(
            np.pi - self.upper[::-1], np.pi - self.lower[::-1], self.values[::-1, ::-1], self.error
        )

    def until(self, end: float) -> "Density":
        """h on k < end."""
        count = int(np.searchsorted(self.lower, end))
        lower, upper, values = (
            self.lower[:count],
            self.upper[:count].copy(),
            self.values[:count].copy(),
        )
        if count and upper[-1] > end:
            gauss = rule(_ORDER)
            share = (end - lower[-1]) / (upper[-1] - lower[-1])
            values[-1] = gauss.interpolation(share * (gauss.nodes + 1) - 1) @ values[-1]
            upper[-1] = end
        return Density(lower, upper, values, self.error)

    def times(self, factor: float) -> "Density":
        return Density(self.lower, self.upper, factor * self.values, self.error)

    def then(self, other: "Density") -> "Density":
        """The sum of two densities. Only `transform` serves unless the other lies to the right."""
        return Density(
            np.concatenate([self.lower, other.lower]),
            np.concatenate([self.upper, other.upper]),
            np.concatenate([self.values, other.values]),
            self.error + other.error,
        )

    @cached_property
    def nodes(self) -> Real:
        middle, half = (self.lower + self.upper) / 2, (self.upper - self.lower) / 2
        return middle[:, None] + half[:, None] * rule(_ORDER).nodes

    @cached_property
    def _charges(self) -> tuple[Real, Real]:
        """At each node, h times the weight for dk, and sin²(k/2)."""
        weights = rule(_ORDER).weights * (self.upper - self.lower)[:, None] / 2
        return self.values * weights, np.sin(self.nodes / 2) ** 2

    @property
    def at_infinity(self) -> float:
        """G as Im k → ∞, which is the mean of h/2."""
        return float(self._charges[0].sum()) / (2 * np.pi)

    def roughly(self, k: Real | float) -> Real:
        """h, interpolated linearly between the nodes."""
        return np.asarray(np.interp(k, self.nodes.ravel(), self.values.ravel()))

    def transform(self, k: Complex) -> Complex:
        """G(k) = (1/2πi) ∫₀^π h(k′) sin k/(cos k − cos k′) dk′ for 0 ≤ Re k ≤ π, Im k ≥ 0; G₊ if
        Im k = 0.
        """
        if not len(self.lower):
            return np.zeros(len(k), dtype=complex)
        step = max(1, 400_000 // self.values.size)
        if len(k) > step:
            return np.concatenate([self.transform(k[i : i + step]) for i in range(0, len(k), step)])
        gauss = rule(_ORDER)
        middle, half = (self.lower + self.upper) / 2, (self.upper - self.lower) / 2
        masses, sources = self._charges
        k = k + 1e-300j
        square = np.sin(k / 2) ** 2
        # Most panels crowd at k = 0, and are seen from afar by their moments alone.
        least = float(np.abs(square).min(initial=1))
        inner = sources[:, -1] < least / 100
        (outer,) = (~inner).nonzero()
        s = (k[:, None] - middle[outer]) / half[outer]
        near = gauss.is_near(s)

        total = _far(square, near, sources[outer].ravel(), masses[outer].ravel())
        if inner.any():
            moments = _powers(sources[inner].ravel() / least) @ masses[inner].ravel()
            total -= moments @ _powers(least / square) / square
        total *= np.sin(k) / 2
        target, panel = near.nonzero()
        if len(target):
            panel = outer[panel]
            np.add.at(total, target, self._near(k[target], s[near], panel, masses[panel]))
        return total / (2j * np.pi)

    def _near(self, k: Complex, s: Complex, panel: np.ndarray, masses: Real) -> Complex:
        """∫ h [½ cot((k′ − k)/2) − ½ cot((k′ + k)/2)] dk′ over a panel close to k."""
        gauss = rule(_ORDER)
        middle, half = (self.lower + self.upper)[panel] / 2, (self.upper - self.lower)[panel] / 2
        x = half[:, None] * (gauss.nodes - s[:, None])
        square = x * x
        series = _COTANGENT[-1] * square
        for coefficient in _COTANGENT[-2:0:-1]:
            series += coefficient
            series *= square
        source, target = np.tan(self.nodes / 2)[panel], np.tan(k / 2)[:, None]
        smooth = x * (series + _COTANGENT[0]) + (1 - source * target) / (2 * (source + target))
        total = -(smooth * masses).sum(axis=1)

        image = np.where(middle > np.pi / 2, 2 * np.pi, 0) - k
        close = gauss.is_near((image - middle) / half)
        k, panel = np.concatenate([k, image[close]]), np.concatenate([panel, panel[close]])
        ends = k - np.array([self.lower[panel], self.upper[panel]])
        ends /= np.concatenate([half, half[close]])
        at, values = np.concatenate([s, ends[:, len(s) :].sum(axis=0) / 2]), self.values[panel]
        weights = gauss.correction(at, ends)
        total[close] -= (weights[len(s) :] * values[len(s) :]).sum(axis=1)

        # The value at the nearest node is integrated exactly, so that its large weight drops out.
        values, weights, ends = values[: len(s)], weights[: len(s)], ends[:, : len(s)]
        nearest = values[np.arange(len(s)), np.abs(x.real).argmin(axis=1)]
        weights += gauss.weights / (gauss.nodes - s[:, None])
        total += (weights * (values - nearest[:, None])).sum(axis=1)
        return total - nearest * np.log(ends[0] / ends[1])


def _powers(x: np.ndarray) -> np.ndarray:
    """A row for each moment. `np.vander` takes twice as long."""
    powers = np.ones((_MOMENTS, len(x)), dtype=x.dtype)
    for m in range(1, _MOMENTS):
        np.multiply(powers[m - 1], x, out=powers[m])
    return powers


def _far(square: Complex, near: Mask, sources: Real, masses: Real) -> Complex:
    """Σ masses/(sources − square) off the `near` panels, in blocks that stay in the cache.

    Both are values of sin²(k/2), whose differences are exact near 0. The arithmetic is real.
    """
    heights, sums = square.imag**2 + 1e-300, np.empty((2, len(square)))
    step = max(1, _BLOCK // (len(sources) + 1))
    for start in range(0, len(square), step):
        rows = slice(start, start + step)
        gaps = sources - square.real[rows, None]
        inverse = gaps * gaps
        inverse += heights[rows, None]
        np.reciprocal(inverse, out=inverse)
        inverse.reshape(*near[rows].shape, _ORDER)[near[rows]] = 0
        gaps *= inverse
        sums[:, rows] = gaps @ masses, inverse @ masses
    return np.asarray(sums[0] + 1j * square.imag * sums[1])
