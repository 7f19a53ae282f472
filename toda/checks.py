"""Checks on the numbers that callers pass in."""

import math
from collections.abc import Iterable, Mapping
from itertools import islice
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from toda.arrays import Complex, Index
from toda.errors import TodaError

MAX_SITE = 10**12
MAX_TIME = 1e9
MAX_SITES = 5_000_000
MAX_TIMES = 100_000


def unmasked(values: Any, name: str) -> NDArray[Any]:
    """Any array-like as an array. NumPy would drop a mask, and show what lies under it."""
    try:
        array = np.asarray(values)
    except (TypeError, ValueError):
        raise TodaError(f"{name} must be an array of numbers, with rows of one length") from None
    rows = values if array.ndim > 1 and isinstance(values, list | tuple) else [values]
    if any(map(np.ma.is_masked, rows)):
        raise TodaError(f"{name} must hold real numbers, but has masked entries")
    return array


def flat(array: NDArray[Any], name: str) -> NDArray[Any]:
    """A row or a column, such as MATLAB's or a table's, in one dimension."""
    if sum(length != 1 for length in array.shape) > 1:
        raise TodaError(f"{name} must be one-dimensional, not of shape {array.shape}")
    return array.ravel()


def number(value: object, name: str) -> float:
    """A finite real number, or an array of one."""
    if hasattr(value, "__array__") and (array := unmasked(value, name)).size == 1:
        value = str(value) if array.dtype.kind in "mM" else array.item(0)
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
    array = _sequence(values, "sites", MAX_SITES, "range(-10, 11)")
    if array.dtype.kind not in "iuf":
        return np.array([site(n) for n in array], dtype=np.int64)
    for n in array[~(np.abs(array.astype(float)) <= MAX_SITE) | (array != np.round(array))][:1]:
        site(n)
    return array.astype(np.int64)


def time(t: object) -> float:
    value = number(t, "t")
    if abs(value) > MAX_TIME:
        raise TodaError(f"t = {value:.15g} is beyond the limit |t| ≤ 1e9")
    return value


def times(values: Iterable[float]) -> NDArray[np.float64]:
    array = _sequence(values, "times", MAX_TIMES, "numpy.linspace(0, 50, 101)")
    return np.array([time(t) for t in array], dtype=float)


def point(n: object, t: object) -> tuple[int, float]:
    """One site and one time."""
    for name, value in (("n", n), ("t", t)):
        if _is_several(value):
            raise TodaError(
                f"{name} must be one number; use toda.profile for several sites, and "
                "toda.evolution for several times"
            )
    return site(n), time(t)


def count(size: int, name: str = "sites", limit: int = MAX_SITES) -> None:
    if size > limit:
        raise TodaError(
            f"the request is for more than {limit:,} {name}, which is the limit; "
            "take a narrower range or a longer step"
        )


def points(z: ArrayLike) -> Complex:
    """A copy, as finite complex numbers."""
    array = unmasked(z, "z")
    try:
        array = array.astype(complex)
    except (TypeError, ValueError):
        raise TodaError("z must be a complex number or an array of them") from None
    if not np.isfinite(array).all():
        raise TodaError("z must be finite")
    return array


def method(name: object, *further: str) -> str:
    """The name of a method that every call takes, or of one of the `further` ones."""
    if not isinstance(name, str) or name not in ("auto", "inverse-scattering", *further):
        others = "".join(f" or {one!r}" for one in further)
        raise TodaError(f"method must be 'auto' or 'inverse-scattering'{others}, not {name!r:.40}")
    return name


def side(name: object) -> str:
    if not isinstance(name, str) or name not in ("left", "right"):
        raise TodaError(f"side must be 'left' or 'right', not {name!r:.40}")
    return name


def tolerance(tol: object) -> float:
    return between(tol, "tol", 1e-15, 1e-1)


def _is_several(value: object) -> bool:
    if hasattr(value, "__array__"):
        return bool(np.size(value) != 1)  # type: ignore[arg-type]
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _sequence(values: Any, name: str, limit: int, example: str) -> NDArray[Any]:
    """The entries of an array-like or an iterable. Too many are refused before they are listed.

    An array-like is never iterated: a table would give the labels of its columns.
    """
    if hasattr(values, "__array__") and np.ndim(values):
        count(np.size(values), name, limit)
    elif isinstance(values, Mapping) or not _is_several(values):
        raise TodaError(f"{name} must be a sequence of numbers, such as {example}")
    elif isinstance(values, range):
        count(len(values[: limit + 1]), name, limit)
        if max(abs(values.start), abs(values.stop), abs(values.step)) < 2**53:
            return np.arange(values.start, values.stop, values.step)
    else:
        values = list(islice(values, limit + 1))
    array = flat(unmasked(values, name), name)
    count(array.size, name, limit)
    return array
