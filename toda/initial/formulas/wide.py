"""Floating-point arrays that never overflow and know their own rounding error.

Formulas such as cosh(n+1) cosh(n-1) / cosh(n)^2 are inf/inf in doubles far out, and rounding noise
well before. A separate exponent cures the first; a running first-order error bound tells the noise
from data. Within the range of doubles the values are those that NumPy gives.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from toda.arrays import Mask, Real

EPS = 2.0**-53
_HUGE = 1e300  # stands for infinity in exponents and errors, so that their sums stay finite
_MAX_SHIFT = 2200  # a shift by this many bits takes any double to 0 or to infinity
_PLAIN_EXPONENT = 1000  # numbers with a smaller exponent fit in a double
_PLAIN_ARGUMENT = 700  # and so does exp of a smaller argument
_SATURATED = 20  # beyond this, tanh rounds to ±1
_LN2 = float(np.log(2))
# log 2 in two parts. The head has 21 bits, so its product with a power below 2^32 is exact.
_LN2_HEAD, _LN2_TAIL = 1453635 / 2**21, -1.904654299957768e-09


def _shift(x: Real, exponent: Real) -> Real:
    return np.ldexp(x, np.minimum(np.maximum(exponent, -_MAX_SHIFT), _MAX_SHIFT).astype(np.int32))


def _bounded(x: Real) -> Real:
    return np.minimum(np.maximum(x, -_HUGE), _HUGE)


@dataclass(frozen=True, slots=True)
class Wide:
    """The numbers (mantissa ± noise) 2^exponent."""

    mantissa: Real
    noise: Real
    exponent: Real

    @classmethod
    def of(cls, value: ArrayLike, noise: ArrayLike = 0.0, exponent: ArrayLike = 0.0) -> "Wide":
        """Normalise (value ± noise) 2^exponent."""
        value = np.atleast_1d(np.asarray(value, dtype=float))
        bound = np.fmin(noise, _HUGE)
        size = np.where(value == 0, bound, value)
        power = np.frexp(size)[1]
        total = np.where(size == 0, -_HUGE, _bounded(np.add(exponent, power)))
        return cls(np.ldexp(value, -power), np.fmin(np.ldexp(bound, -power), _HUGE), total)

    @property
    def value(self) -> Real:
        """The nearest doubles."""
        return _shift(self.mantissa, self.exponent)

    @property
    def error(self) -> Real:
        """The bound on the absolute rounding error."""
        return _shift(self.noise, self.exponent)

    @property
    def sign(self) -> Real:
        """The sign, or 0 where rounding leaves it in doubt."""
        return np.where(np.abs(self.mantissa) <= self.noise, 0.0, np.sign(self.mantissa))

    @property
    def whole(self) -> Mask:
        """Where the number is exactly an integer."""
        value = self.value
        return (self.noise == 0) & (self.exponent > 0) & (value == np.rint(value))

    def __getitem__(self, index: slice) -> "Wide":
        return Wide(self.mantissa[index], self.noise[index], self.exponent[index])

    def __neg__(self) -> "Wide":
        return Wide(-self.mantissa, self.noise, self.exponent)

    def __abs__(self) -> "Wide":
        return Wide(np.abs(self.mantissa), self.noise, self.exponent)

    def __add__(self, other: "Wide") -> "Wide":
        top = np.maximum(self.exponent, other.exponent)
        p, q = _shift(np.ones(1), self.exponent - top), _shift(np.ones(1), other.exponent - top)
        x, y = self.mantissa * p, other.mantissa * q
        total = x + y
        part = total - x
        lost = np.abs((x - (total - part)) + (y - part))  # exactly what the sum rounded away
        return Wide.of(total, self.noise * p + other.noise * q + lost, top)

    def __sub__(self, other: "Wide") -> "Wide":
        return self + -other

    def __mul__(self, other: "Wide") -> "Wide":
        x, y = np.abs(self.mantissa), np.abs(other.mantissa)
        exponent = self.exponent + other.exponent
        # A mantissa of 1/2 is a power of two. Whole numbers are exact up to 53 bits.
        exact = (x == 0.5) | (y == 0.5) | (self.whole & other.whole & (exponent <= 53))
        rounding = np.where(exact, 0, EPS * x * y)
        noise = self.noise * y + other.noise * np.where(x == 0, self.noise, x) + rounding
        return Wide.of(self.mantissa * other.mantissa, noise, exponent)

    def __truediv__(self, other: "Wide") -> "Wide":
        cancelled = (other.mantissa == 0) & (other.noise > 0)  # unknown, not undefined
        divisor = np.where(cancelled, EPS * other.noise, other.mantissa)
        ratio, y = self.mantissa / divisor, np.abs(divisor)
        rounding = np.where(y == 0.5, 0, EPS * np.abs(ratio))  # a power of two divides exactly
        noise = (self.noise + np.abs(ratio) * other.noise) / y + rounding
        return Wide.of(ratio, noise, self.exponent - other.exponent)

    def __pow__(self, other: "Wide") -> "Wide":
        """NumPy's power where it fits in a double, and exp(y log x) beyond."""
        x, y = self.value, _bounded(other.value)
        y = np.where(np.abs(y - np.rint(y)) <= other.error, np.rint(y), y)
        base = np.where((self.sign == 0) & (y != np.rint(y)), np.abs(x), x)
        plain = np.power(base, y)
        size = log(abs(self))
        far = exp(size * other)
        far = Wide(far.mantissa * np.power(np.copysign(1, base), y), far.noise, far.exponent)
        exact = self.whole & other.whole & (y > 0) & (np.abs(plain) < 2**53)
        exact |= np.abs(x) == 1
        inherited = np.abs(y * self.noise / self.mantissa) + np.abs(size.value) * other.error
        noise = np.abs(plain) * (inherited + np.where(exact, 0, 2 * EPS))
        in_range = np.maximum(np.abs(self.exponent), np.abs(far.exponent)) < _PLAIN_EXPONENT
        result = select(in_range, Wide.of(plain, noise), far)
        at_zero = Wide.of(plain, np.where(y > 0, np.power(self.error, y), 0))
        return select(self.mantissa == 0, at_zero, result)


def select(condition: Mask, x: Wide, y: Wide) -> Wide:
    return Wide(
        np.where(condition, x.mantissa, y.mantissa),
        np.where(condition, x.noise, y.noise),
        np.where(condition, x.exponent, y.exponent),
    )


def exp(x: Wide) -> Wide:
    value = _bounded(x.value)
    far = np.abs(value) > _PLAIN_ARGUMENT
    power = np.where(far, np.rint(value / _LN2), 0)
    reduced = np.clip(value - power * _LN2_HEAD - power * _LN2_TAIL, -1, 1)
    mantissa = np.exp(np.where(far, reduced, value))
    rounding = 2 * EPS * np.where(np.abs(power) < 2**32, 1 + np.abs(power) / 2**20, np.abs(value))
    # A first-order bound fails if the error could bring the argument within 60 of 0, where the
    # value is no longer negligible.
    error = x.error
    relative = np.where(np.abs(value) < error + 60, np.expm1(error), error) + rounding
    return Wide.of(mantissa, mantissa * relative, power)


def log(x: Wide) -> Wide:
    mantissa = np.where(
        x.sign == 0, np.where(x.mantissa == 0, EPS * x.noise, abs(x.mantissa)), x.mantissa
    )
    near = np.abs(x.exponent) < _PLAIN_EXPONENT
    value = np.where(
        near, np.log(_shift(mantissa, x.exponent)), np.log(mantissa) + x.exponent * _LN2
    )
    return Wide.of(value, x.noise / np.abs(mantissa) + 2 * EPS * np.abs(value))


def sqrt(x: Wide) -> Wide:
    half = np.floor(x.exponent / 2)
    odd = 1 + x.exponent - 2 * half
    root = np.sqrt(odd * np.where(x.sign == 0, np.abs(x.mantissa), x.mantissa))
    noise = np.fmin(odd * x.noise / root, np.sqrt(odd * x.noise))
    return Wide.of(root, noise + EPS * root, half)


def _smooth(f: Callable[[Real], Real], slope: Callable[[Real], Real]) -> Callable[[Wide], Wide]:
    """Lift a function of doubles, given a bound on its slope in terms of its value."""

    def lifted(x: Wide) -> Wide:
        value = f(_bounded(x.value))
        return Wide.of(value, slope(value) * np.fmin(x.error, _HUGE) + 2 * EPS * np.abs(value))

    return lifted


sin = _smooth(np.sin, np.ones_like)
cos = _smooth(np.cos, np.ones_like)
tan = _smooth(np.tan, lambda y: 1 + y * y)
atan = _smooth(np.arctan, lambda y: np.where(np.abs(y) < np.pi / 2, np.cos(y) ** 2, 0))
_near_tanh = _smooth(np.tanh, lambda y: 1 - y * y)
_near_cosh = _smooth(np.cosh, np.abs)
_near_sinh = _smooth(np.sinh, lambda y: 1 + np.abs(y))


def cosh(x: Wide) -> Wide:
    return select(np.abs(x.value) < _PLAIN_ARGUMENT, _near_cosh(x), exp(abs(x)) * Wide.of(0.5))


def sinh(x: Wide) -> Wide:
    far = exp(abs(x)) * Wide.of(np.sign(x.mantissa) / 2)
    return select(np.abs(x.value) < _PLAIN_ARGUMENT, _near_sinh(x), far)


def tanh(x: Wide) -> Wide:
    size = np.abs(x.value)  # once it rounds to ±1, the error is the tail itself
    saturated = Wide.of(np.sign(x.mantissa), 2 * np.exp(-2 * np.minimum(size, 300)))
    return select(size > _SATURATED, saturated, _near_tanh(x))


def sech(x: Wide) -> Wide:
    return Wide.of(1.0) / cosh(x)


def sign(x: Wide) -> Wide:
    return Wide.of(x.sign)


def step(x: Wide) -> Wide:
    """1 for x >= 0, and 0 for x < 0."""
    return Wide.of(np.heaviside(x.sign, 1))


def heaviside(x: Wide, middle: Wide | None = None) -> Wide:
    """A step that is `middle` at 0, as in NumPy, or else 1/2, as in MATLAB."""
    return where(delta(x), middle or Wide.of(0.5), step(x))


def delta(x: Wide) -> Wide:
    """The Kronecker delta: 1 where x = 0, to rounding."""
    return Wide.of(1 - np.abs(x.sign))


def less(x: Wide) -> Wide:
    """1 for x < 0, and 0 for x >= 0."""
    return Wide.of(np.heaviside(-x.sign, 0))


def where(condition: Wide, x: Wide, y: Wide) -> Wide:
    """x where the condition is not 0, and y elsewhere. The other one need not be defined there."""
    return select(np.isfinite(condition.mantissa), select(condition.sign != 0, x, y), condition)


def maximum(x: Wide, y: Wide) -> Wide:
    return select(((x - y).mantissa >= 0) | np.isnan(x.mantissa), x, y)


def minimum(x: Wide, y: Wide) -> Wide:
    return -maximum(-x, -y)
