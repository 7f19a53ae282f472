"""Gauss–Legendre rules on [−1, 1], and what they miss of a Cauchy integral near the interval."""

from functools import cached_property, lru_cache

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
        self._scale = self.weights / self._q_forward(self.nodes.astype(complex)).real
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
        q = np.empty_like(x)
        if close.any():
            q[close] = self._q_forward(x[close], None if ends is None else ends[:, close])
        nodes, weights = self._fine
        q[~close] = np.reciprocal(x[~close, None] - nodes) @ weights
        return q[:, None] * self._scale / (x[:, None] - self.nodes)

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
        return legvander(s, self.order - 1) @ self.to_coefficients

    def _q_forward(self, x: Complex, ends: Complex | None = None) -> Complex:
        """Qₙ by its recurrence, which is stable only close to the interval."""
        ratio = (x + 1) / (x - 1) if ends is None else ends[0] / ends[1]
        before: Complex = np.asarray(np.log(ratio) / 2, dtype=complex)
        current: Complex = np.asarray(x * before - 1, dtype=complex)
        for m in range(1, self.order):
            before, current = current, (2 * m + 1) / (m + 1) * x * current - m / (m + 1) * before
        return current

    @cached_property
    def _fine(self) -> tuple[Real, Complex]:
        """A rule for Qₙ(x) = ½ ∫ Pₙ(s) ds/(x − s), good wherever the recurrence is not."""
        nodes, weights = _gauss(5 * self.order)
        return nodes, weights * eval_legendre(self.order, nodes) / 2 + 0j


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
