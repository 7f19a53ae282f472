"""Lenses fitted to one (n, t), for wide steps and for steps with a soliton or a bump far off.

The lenses of `lenses` serve at every x, and for such data they pay for it. A lens round the other
side's band must vanish at a site beyond every bound state, which can make its jump huge. A lens
round its own band must stay low, where its jump oscillates. Both matter only near x, before e^G
has decayed, and there the jump itself shows what will do.
"""

from dataclasses import dataclass, replace

import numpy as np

from toda.arrays import Complex, Real
from toda.steps.bound_states import BoundStates, half_line_states
from toda.steps.exponent import Exponent
from toda.steps.lenses import GROWTH, TALLEST, Lens, has_zeros, penalties
from toda.steps.poles import NEGLIGIBLE
from toda.steps.spectrum import Spectrum
from toda.steps.weyl import RIGHT

_ROUNDING = -35.0  # the logarithm of a jump that rounding alone may leave
_SLACK = 5.0  # in log |jump|. A low lens costs many nodes, so a higher one is worth this much.
_RUNG = 3.0  # from each corner of a raised lens to the next, in distance from its start
_SLOPES = 2.1 / _RUNG ** np.arange(9)  # the first is only looked at; the second is the rays' own


@dataclass(frozen=True)
class Fitter:
    """For the contour at x, whose jumps change over the distance `scale`.

    Its methods measure distances from x towards the lens's own side.
    """

    spectrum: Spectrum
    exponent: Exponent
    x: float
    scale: float

    def resited(self, lens: Lens) -> tuple[Lens, BoundStates] | None:
        """A lens round the other side's band, with the site that is best near x, or None if its own
        will do.

        That site's solution has poles, and those that can matter are returned too. They are the
        resonances and the solitons that lie behind the site, in the other side's band.
        """
        chain, sign = self.spectrum.chain, _sign(lens)
        near, far = self._distances(lens, lens.low, lens.high).clip(0)
        first, last = self._distances(lens, *lens.vertices[[0, -1]].real).clip(0)
        step = min(self.scale, (far - near) / 3)
        half = (last - first) / 2
        rungs = np.concatenate(
            [first + _ladder(step / 8, half, 2), last - _ladder(half * 1e-7, half, 5)[::-1], [last]]
        )
        k = sign * np.append(near + step * np.array([1, 2]), rungs).astype(complex)
        solutions = chain.at(k, self.x, np.arange(len(chain)))
        at_x, logs = np.split(solutions.logs[lens.side], [2], axis=1)
        costs = penalties(at_x)
        if costs[lens.site] < costs.min() + GROWTH:
            return None
        # Among sites that are nearly as good, the outermost has the fewest poles.
        good = np.flatnonzero(costs < costs.min() + GROWTH / 2)
        site = int(good[-1] if lens.side == RIGHT else good[0])

        # Between two rungs, the jump of any site that has no pole there bounds the residues.
        exponent = self.exponent(k, self.exponent.g(k)[0], solutions)
        sizes = 2 * (lens.own_exponent(solutions, exponent)[2:] - logs).real
        bounds = np.where(has_zeros(logs), np.inf, np.maximum(sizes[:, :-1], sizes[:, 1:]))
        matters = ~(bounds.min(axis=0) < NEGLIGIBLE)
        rungs[0] = first
        changes = np.flatnonzero(np.diff(matters, prepend=False, append=False))
        intervals = np.sort(self.x + sign * rungs[changes]).reshape(-1, 2).tolist()
        resited = replace(lens, site=site, log_constant=None)
        return resited, half_line_states(chain, lens.side, site, intervals)

    def raised(self, lens: Lens) -> Lens:
        """A lens round its own band, with each corner as high as keeps its jump small."""
        feet, sign = lens.vertices[[0, -1]], _sign(lens)
        first, last = self._distances(lens, *feet.real)
        near, far = self._distances(lens, *self.spectrum.bands[lens.side])
        if first > self.scale / 2:  # the lens starts apart from x, just before its band
            start, step = first, near - first
        else:
            start, step = max(first, 0), self.scale / 2
        half = (last - start) / 2
        if half < _RUNG * step:
            return lens
        corners = self._corners(lens, start, _ladder(step, half, _RUNG))
        # The far end needs the same care only if e^G has yet to decay at its foot.
        if abs(self.exponent.g(np.array([sign * last + 0j]))[0, 0].real) < -_ROUNDING:
            back = self._corners(lens, last, -_ladder(min(last - far, half / 2), half, _RUNG))
            corners = np.append(corners, back[::-1])
        corners = (self.x + sign * corners.real + 1j * corners.imag)[::sign]
        return replace(lens, vertices=np.concatenate([feet[:1], corners, feet[1:]]))

    def _corners(self, lens: Lens, start: float, rungs: Real) -> Complex:
        """One above each rung, at the steepest slope from `start` whose jump is not far larger."""
        heights = np.minimum(np.abs(rungs)[:, None] * _SLOPES, TALLEST * self.spectrum.width)
        grid = (start + rungs)[:, None] + 1j * heights
        sizes = np.nan_to_num(self._log_jump(lens, grid.ravel()), nan=np.inf).reshape(grid.shape)

        # The side that leads to a corner is judged by that height at the rung before, too.
        costs = sizes[:, 1:].copy()
        costs[1:] = np.maximum(costs[1:], sizes[:-1, :-1])
        least = costs.min(axis=1)
        allowed = np.where(least < _ROUNDING, _ROUNDING, least + _SLACK)
        return grid[np.arange(len(rungs)), 1 + (costs <= allowed[:, None]).argmax(axis=1)]

    def _distances(self, lens: Lens, low: float, high: float) -> Real:
        """Of two values of λ, the nearer first."""
        return np.sort(_sign(lens) * (np.array([low, high]) - self.x))

    def _log_jump(self, lens: Lens, points: Complex) -> Real:
        """log |the jump's entry|, at points whose real parts are distances."""
        k = _sign(lens) * points.real + 1j * points.imag
        solutions = self.spectrum.chain.at(k, self.x, across=True)
        exponent = self.exponent(k, self.exponent.g(k)[0], solutions)
        return lens.log_jump(solutions, exponent).real


def _ladder(first: float, below: float, factor: float) -> Real:
    """A geometric series, which stays below a bound."""
    return first * float(factor) ** np.arange(np.log(below / first) / np.log(factor) - 1e-9)


def _sign(lens: Lens) -> int:
    return 1 if lens.side == RIGHT else -1
