"""Checks on the numbers that callers pass in."""

import math
from collections.abc import Iterable
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike

from toda.arrays import Complex, Index
from toda.errors import TodaError

MAX_SITE = 10**12
MAX_TIME = 1e9


def number(value: object, name: str) -> float:
    """A finite real number."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TodaError(f"{name} must be a real number, not {value!r:.40}")
    try:
        result = float(value)
    except OverflowError:
        result = math.inf
    if not math.isfinite(result):
        raise TodaError(f"{name} must be finite, not {result}")
    return result


def between(value: object, name: str, low: float, high: float) -> float:
    result = number(value, name)
    if not low <= result <= high:
        raise TodaError(f"{name} must be between {low:g} and {high:g}, not {result:g}")
    return result


def site(n: object) -> int:
    value = number(n, "n")
    if not isinstance(n, Integral) and not value.is_integer():
        raise TodaError(f"n must be a whole number, not {value!r}")
    if abs(value) > MAX_SITE:
        raise TodaError(f"n = {value:.15g} is beyond the limit |n| ≤ 1e12")
    return int(value)


def sites(values: Iterable[int]) -> Index:
    if isinstance(values, range):
        for end in (*values[:1], *values[-1:]):
            site(end)
        return np.arange(values.start, values.stop, values.step, dtype=np.int64)
    try:
        array = values if isinstance(values, np.ndarray) else np.array(list(values))
    except (TypeError, ValueError):
        raise TodaError(
            "sites must be a sequence of whole numbers, such as range(-10, 11)"
        ) from None
    if array.ndim != 1:
        raise TodaError("sites must be a flat sequence of whole numbers")
    if array.dtype.kind not in "iuf":
        return np.array([site(n) for n in array.tolist()], dtype=np.int64)
    for n in array[~(np.abs(array.astype(float)) <= MAX_SITE) | (array != np.round(array))][
        :1
    ].tolist():
        site(n)
    return array.astype(np.int64)


def time(t: object) -> float:
    value = number(t, "t")
    if abs(value) > MAX_TIME:
        raise TodaError(f"t = {value:.15g} is beyond the limit |t| ≤ 1e9")
    return value


def points(z: ArrayLike) -> Complex:
    """A copy, as finite complex numbers."""
    try:
        array = np.array(z, dtype=complex)
    except (TypeError, ValueError):
        raise TodaError("z must be a complex number or an array of them") from None
    if not np.isfinite(array).all():
        raise TodaError("z must be finite")
    return array


def method(name: object) -> bool:
    """Whether time stepping is allowed."""
    if not isinstance(name, str) or name not in ("auto", "inverse-scattering"):
        raise TodaError(f"method must be 'auto' or 'inverse-scattering', not {name!r:.40}")
    return name == "auto"


def tolerance(tol: object) -> float:
    return between(tol, "tol", 1e-15, 1e-1)
