"""The phase θ = t (z − 1/z) + 2n log z = −2i (t sin k − nk), without the rounding of its size."""

import math
from decimal import Context, Decimal, localcontext

import numpy as np

from toda.arrays import Complex, Real

_CONTEXT = Context(prec=34)
_PI = Decimal("3.141592653589793238462643383279502884")
# sin x − x = x³ Σ cₘ x²ᵐ, highest term first
_SINE = [(-1) ** (m + 1) / math.factorial(2 * m + 3) for m in reversed(range(6))]


class Phase:
    """θ for t ≥ 0.

    `stationary` is the real k₀ with cos k₀ = n/t, or 0 unless 0 ≤ n < t. `scale` is the distance
    from it over which θ changes by about 1. The constants of the expansion about k₀ are taken to
    34 digits, once.
    """

    def __init__(self, n: int, t: float) -> None:
        self.n, self.t = n, t
        self.stationary = k0 = 2 * math.asin(math.sqrt((t - n) / (2 * t))) if 0 <= n < t else 0.0
        self.scale = (1 + (t * math.sin(k0)) ** 2 + (t / 3) ** (4 / 3)) ** -0.25
        with localcontext(_CONTEXT):
            sine, cosine = _sine_and_cosine(Decimal(k0))
            self._constant = float((Decimal(t) * sine - n * Decimal(k0)) % _PI)
            self._slope = float(Decimal(t) * cosine - n)

    def __call__(self, k: Complex) -> Complex:
        k0, t = self.stationary, self.t
        x = k - k0
        cubic = np.where(np.abs(x) < 0.3, x * x * x * np.polyval(_SINE, x * x), np.sin(x) - x)
        return -2j * (
            self._constant
            + self._slope * x
            + t * math.cos(k0) * cubic
            - 2 * t * math.sin(k0) * np.sin(x / 2) ** 2
        )

    def real_part(self, k: Complex) -> Real:
        """Re θ, to the accuracy that a picture needs."""
        return 2 * (self.t * np.cos(k.real) * np.sinh(k.imag) - self.n * k.imag)


def _sine_and_cosine(x: Decimal) -> tuple[Decimal, Decimal]:
    """For 0 ≤ x ≤ π/2."""
    sine = cosine = Decimal(1)
    square = x * x
    for m in range(32, 0, -2):
        sine = 1 - sine * square / (m * (m + 1))
        cosine = 1 - cosine * square / (m * (m - 1))
    return x * sine, cosine
