"""Time stepping by Taylor series: the last resort, where inverse scattering loses its digits.

In A = 4a² and B = 2b the lattice is Ȧₙ = Aₙ(Bₙ₊₁ − Bₙ), Ḃₙ = Aₙ − Aₙ₋₁, so each order of the series
costs one convolution. Steps are as long as leaves the last terms below rounding. Only the sites
that the data has reached, and that can still affect those wanted, are stepped.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from toda.arrays import EPS, Index, Real, nearby_peak
from toda.initial import InitialData
from toda.inverse.locality import disturbed, influence, radius

_ORDER = 30
_POWERS = np.arange(1, _ORDER + 1)
_SECOND_DIFFERENCE = np.array([1.0, -2.0, 1.0])
_LAST_TERM = 1e-16
_STEPS_PER_WINDOW = 24
_NEIGHBOURS = 6


def solve_sites(data: InitialData, requests: Sequence[tuple[float, Index]]) -> Iterator[Real]:
    """Rows a, b and error for each (t, rising sites). The times have one sign, and rise in size."""
    end = requests[-1][0]
    sign = math.copysign(1, end)
    wanted = min(int(n[0]) for _, n in requests), max(int(n[-1]) for _, n in requests)
    whole = _window(data, wanted, 0.0, end, end)
    a, b = data.at(np.arange(whole.start, whole.stop))
    state = np.array([4 * a * a, 2 * sign * b])
    now, steps, length = 0.0, 0, 0.25 / radius(data)
    for t, sites in requests:
        while now < abs(t) and state.shape[1] > 2:
            if not steps % _STEPS_PER_WINDOW:
                horizon = min(now + 2 * _STEPS_PER_WINDOW, abs(end))
                window = _window(data, wanted, now, sign * horizon, end)
                start = min(max(window.start - whole.start, 0), len(whole) - 3)
                series = _Series(state[:, start : max(window.stop - whole.start, start + 3)])
            ratio = min((_LAST_TERM / series.expand(length)) ** (1 / _ORDER), 2.0, 2 / length)
            mantissa, exponent = math.frexp(ratio * length)  # few digits, so that times add exactly
            step = min(math.ldexp(int(mantissa * 256), exponent - 8), abs(t) - now)
            series.advance(step, length)
            length = 2.0 ** (exponent - 1)
            now, steps = abs(t) if step == abs(t) - now else now + step, steps + 1
        yield _read(state, np.clip(sites - whole.start + 1, 0, len(whole) + 1), sign, now, steps)


def seconds(data: InitialData, sites: Index, t: float) -> float:
    """A guess at the cost."""
    wanted = int(sites[0]), int(sites[-1])
    widths = [len(_window(data, wanted, abs(s), s, t)) for s in (t / 6, t / 2, 5 * t / 6)]
    return 2 * abs(t) * radius(data) * (1.8e-4 + 2.5e-7 * sum(widths) / 3)


def _window(data: InitialData, wanted: tuple[int, int], now: float, t: float, end: float) -> range:
    """The sites disturbed by time t that from |time| `now` can affect those wanted."""
    reached, margin = disturbed(data, t), influence(data, abs(end) - now)
    start = max(reached.start, wanted[0] - margin)
    return range(start, max(min(reached.stop, wanted[1] + margin + 1), start))


class _Series:
    """The Taylor series of A on a window of the state. The force on both ends is held constant."""

    def __init__(self, state: Real) -> None:
        self._state = state
        self._forces = forces = np.zeros((_ORDER + 1, state.shape[1]))
        self._slopes = slopes = np.empty((_ORDER + 1, state.shape[1] - 2))  # of B, highest first
        links = forces[:, 1:-1]
        # A narrow window costs more in slicing than in arithmetic, so the views are kept.
        self._views = [
            (links[: m + 1], slopes[-1 - m :], links[m + 1], forces[m], slopes[-2 - m])
            for m in range(_ORDER)
        ]

    def expand(self, length: float) -> float:
        """Find the coefficients in time/`length`, and return the size of the last."""
        self._forces[0] = self._state[0]
        np.subtract(self._state[1, 2:], self._state[1, 1:-1], out=self._slopes[-1])
        factors = length / _POWERS
        for views, factor, stencil in zip(
            self._views, factors, factors[:, None] * _SECOND_DIFFERENCE, strict=True
        ):
            links, slopes, next_links, forces, next_slopes = views
            np.einsum("ij,ij->j", links, slopes, out=next_links)
            next_links *= factor
            next_slopes[:] = np.correlate(forces, stencil)
        return float(
            max(np.abs(self._forces[-2:]).max(), np.abs(self._slopes[:2]).max() / 2, 1e-300)
        )

    def advance(self, step: float, length: float) -> None:
        powers = (step / length) ** _POWERS
        self._state[0] += powers @ self._forces[1:]
        self._state[1, 1:] += (powers * length / _POWERS) @ np.diff(self._forces[:-1])


def _read(state: Real, index: Index, sign: float, t: float, steps: int) -> Real:
    """Rounding makes the conserved quantities walk at random, and each phase drift with them.

    So the error is a multiple of √steps, times the size of the solution and t times its rate.
    """
    a, b = np.pad(np.sqrt(state[0]) / 2, 1, constant_values=0.5), np.pad(state[1] / 2, 1)
    rate = np.maximum(np.abs(a[:-1] * np.diff(b)), 2 * np.abs(np.diff(a * a)))
    rate = nearby_peak(np.append(rate, 0.0), _NEIGHBOURS)
    size = max(a.max(), np.abs(b).max())
    error = EPS * math.sqrt(steps + 1) * (4 * size + 0.25 * t * rate)
    return np.stack([a, sign * b + 0.0, error])[:, index]
