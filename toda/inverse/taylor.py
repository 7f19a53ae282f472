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

_ORDER = 24
_LAST_TERM = 1e-17
_STEPS_PER_WINDOW = 12
_NEIGHBOURS = 6


def solve_sites(data: InitialData, requests: Sequence[tuple[float, Index]]) -> Iterator[Real]:
    """Rows a, b and error for each (t, rising sites). The times have one sign, and rise in size."""
    end = requests[-1][0]
    sign = math.copysign(1, end)
    wanted = min(int(n[0]) for _, n in requests), max(int(n[-1]) for _, n in requests)
    whole = _window(data, wanted, 0.0, end, end)
    a, b = data.at(np.arange(whole.start, whole.stop))
    state = np.array([4 * a * a, 2 * sign * b])
    now, steps, length, live = 0.0, 0, 0.25 / radius(data), slice(0)
    for t, sites in requests:
        while now < abs(t) and state.shape[1] > 1:
            if not steps % _STEPS_PER_WINDOW:
                horizon = min(now + 2 * _STEPS_PER_WINDOW, abs(end))
                window = _window(data, wanted, now, sign * horizon, end)
                live = slice(max(window.start - whole.start, 0), max(window.stop - whole.start, 0))
            series = _series(state[:, live], length)
            last = np.abs(series[:, -2:]).max(initial=1e-300)
            ratio = min((_LAST_TERM / last) ** (1 / _ORDER), 2.0, 2 / length)
            mantissa, exponent = math.frexp(ratio * length)  # few digits, so that times add exactly
            step = min(math.ldexp(int(mantissa * 256), exponent - 8), abs(t) - now)
            state[:, live] += (step / length) ** np.arange(1, _ORDER + 1) @ series[:, 1:]
            length = 2.0 ** (exponent - 1)
            now, steps = abs(t) if step == abs(t) - now else now + step, steps + 1
        yield _read(state, np.clip(sites - whole.start + 1, 0, len(whole) + 1), sign, now, steps)


def seconds(data: InitialData, sites: Index, t: float) -> float:
    """A guess at the cost."""
    wanted = int(sites[0]), int(sites[-1])
    widths = [len(_window(data, wanted, abs(s), s, t)) for s in (t / 6, t / 2, 5 * t / 6)]
    return 2.5 * abs(t) * radius(data) * (1.8e-4 + 2e-7 * sum(widths) / 3)


def _window(data: InitialData, wanted: tuple[int, int], now: float, t: float, end: float) -> range:
    """The sites disturbed by time t that from |time| `now` can affect those wanted."""
    reached, margin = disturbed(data, t), influence(data, abs(end) - now)
    start = max(reached.start, wanted[0] - margin)
    return range(start, max(min(reached.stop, wanted[1] + margin + 1), start))


def _series(state: Real, length: float) -> Real:
    """The Taylor coefficients in time/`length`. The force on both ends is held constant."""
    series = np.zeros((2, _ORDER + 1, state.shape[1]))
    series[:, 0] = state
    forces, speeds = series
    slopes = np.empty_like(forces[1:, 1:])
    links = forces[:, 1:-1]
    for m in range(_ORDER):
        np.subtract(speeds[m, 1:], speeds[m, :-1], out=slopes[-1 - m])
        np.einsum("ij,ij->j", links[: m + 1], slopes[-1 - m :, 1:], out=links[m + 1])
        np.subtract(forces[m, 1:], forces[m, :-1], out=speeds[m + 1, 1:])
        series[:, m + 1] *= length / (m + 1)
    return series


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
