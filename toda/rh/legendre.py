"""Gauss–Legendre rules on [−1, 1], and what they miss of a Cauchy integral near the interval."""

from functools import cached_property, lru_cache
from math import comb

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy.special import eval_legendre, roots_legendre

from toda.arrays import Complex, Mask, Real

_STABLE_GROWTH = 50.0


class Rule:
    """The nodes sⱼ and weights wⱼ of one order n.

    For a polynomial u of degree below n, exactly,
    ∫ u(s) ds/(s − x) = Σ wⱼ u(sⱼ)/(sⱼ − x) · (1 − Qₙ(x)/Qₙ(sⱼ)),
    with Qₙ the Legendre function of the second kind. The Qₙ part is the `correction`.
    """

    def __init__(self, order: int) -> None:
        self.order = order
        self.nodes, self.weights = _gauss(order)
        vandermonde = legvander(self.nodes, order - 1)
        self.to_coefficients: Real = np.linalg.inv(vandermonde).astype(float)
        self._leading = comb(2 * order, order) / 2**order  # of Pₙ
        gaps = self.nodes[:, None] - self.nodes.astype(np.longdouble) + np.eye(order)
        self._scale = (-2 / (self._leading * gaps.prod(axis=1))).astype(float)  # wⱼ/Qₙ(sⱼ)
        self._near = _focal_sum(min(1e19 ** (0.5 / order), 6.0))
        self._very_near = _focal_sum(_STABLE_GROWTH ** (1 / order))

    def is_near(self, x: Complex) -> Mask:
        """Where the correction is above rounding."""
        return np.abs(x - 1) + np.abs(x + 1) < self._near

    def correction(self, x: Complex, ends: Complex | None = None) -> Complex:
        """Weights to add to wⱼ/(sⱼ − x). On the interval, a tiny Im x picks the side.

        `ends` is (x + 1, x − 1), for a caller who knows them better than x does.
        """
        close = np.abs(x - 1) + np.abs(x + 1) < self._very_near
        gaps = x[:, None] - self.nodes
        inverse, q = np.reciprocal(gaps), np.empty_like(x)
        # Qₙ is Pₙ times the rule's error for ½ ∫ ds/(x − s), which cancels unless x is close.
        after, before = (x[close] + 1, x[close] - 1) if ends is None else ends[:, close]
        error = np.log(after / before) - inverse[close] @ self.weights
        q[close] = self._leading / 2 * gaps[close].prod(axis=1) * error
        far, (squares, weights) = x[~close], self._fine
        q[~close] = np.reciprocal((far * far)[:, None] - squares) @ weights
        q[~close] *= 1 if self.order % 2 else far
        return q[:, None] * self._scale * inverse

    @cached_property
    def own_correction(self) -> Real:
        """The principal-value correction at the nodes, for Gauss sums that omit the diagonal."""
        gaps = self.nodes - self.nodes[:, None]
        np.fill_diagonal(gaps, np.inf)
        block = -(self.weights / self._scale)[:, None] * self._scale / gaps
        exact = np.log((1 - self.nodes) / (1 + self.nodes))
        np.fill_diagonal(block, exact - (block + self.weights / gaps).sum(axis=1))
        return block

    def interpolation(self, s: Real) -> Real:
        """The matrix from values at the nodes to values at s."""
        return eval_legendre(np.arange(self.order), s[:, None]) @ self.to_coefficients

    @cached_property
    def _fine(self) -> tuple[Real, Complex]:
        """A rule for Qₙ(x) = ½ ∫ Pₙ(s) ds/(x − s), good unless x is close to the interval.

        Its nodes ±s are taken together, as s².
        """
        nodes, weights = (part[-(5 * self.order // 2) :] for part in _gauss(5 * self.order))
        return nodes**2, weights * eval_legendre(self.order, nodes) * nodes ** (self.order % 2) + 0j


def _gauss(order: int) -> tuple[Real, Real]:
    """SciPy's nodes, with weights recomputed in extended precision: its own lose two digits."""
    x = roots_legendre(order)[0].astype(np.longdouble)
    for _ in range(2):
        before, current = np.ones_like(x), x
        for m in range(1, order):
            before, current = current, ((2 * m + 1) * x * current - m * before) / (m + 1)
        slope = order * (before - x * current) / (1 - x * x)
        x = x - current / slope
    return x.astype(float), (2 / ((1 - x * x) * slope**2)).astype(float)


def _focal_sum(radius: float) -> float:
    """|x − 1| + |x + 1| on the Bernstein ellipse of this radius."""
    return radius + 1 / radius


@lru_cache(maxsize=32)
def rule(order: int) -> Rule:
    return Rule(order)
