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
from toda.steps.lenses import GROWTH, TALLEST, Lens, arch, penalties
from toda.steps.spectrum import Spectrum
from toda.steps.weyl import RIGHT

_NEGLIGIBLE = -40.0  # the logarithm of a jump that no tolerance can see
_ROUNDING = -35.0  # and that of one which rounding alone may leave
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

    def split(self, lens: Lens) -> tuple[list[Lens], BoundStates] | None:
        """A lens round the other side's band, as a part near x with the best site, and the rest.

        That site's solution has poles, which are returned too. They are the resonances and the
        solitons that lie behind the site, in the other side's band. None if the lens will do.
        """
        chain, sign = self.spectrum.chain, _sign(lens)
        near, far = self._distances(lens, lens.low, lens.high)
        near = max(near, 0)
        step = min(self.scale, (far - near) / 3)
        k = sign * (near + step * np.array([1, 2])) + 0j
        costs = penalties(chain.at(k, self.x, np.arange(len(chain))).logs[lens.side])
        if costs[lens.site] < costs.min() + GROWTH:
            return None
        # Among sites that are nearly as good, the outermost has the fewest poles.
        good = np.flatnonzero(costs < costs.min() + GROWTH / 2)
        site = int(good[-1] if lens.side == RIGHT else good[0])

        first, last = self._distances(lens, *lens.vertices[[0, -1]].real)
        start = max(first, near / 2)
        rungs = start + step * 2.0 ** np.arange(np.log2((far - start) / step))
        matters = np.flatnonzero(~(self._log_jump(lens, rungs + 0j) < _NEGLIGIBLE))
        if not len(matters):
            return None
        cut = max(2 * rungs[matters[-1]] - start, near + 4 * step)
        parts = [self._part(lens, near=first, far=last if cut > 0.8 * far else cut)]
        if cut <= 0.8 * far:
            parts.append(self._part(lens, near=cut, far=last))
        parts[0] = replace(parts[0], site=site)
        low, high = parts[0].vertices[[0, -1]].real
        low, high = (max(low, self.x), high) if lens.side == RIGHT else (low, min(high, self.x))
        return parts[::sign], half_line_states(chain, lens.side, site, low, high)

    def raised(self, lens: Lens) -> Lens:
        """A lens round its own band, with each corner as high as keeps its jump small."""
        first, last = self._distances(lens, *lens.vertices[[0, -1]].real)
        if first > self.scale / 2:  # the lens starts apart from x, just before its band
            start, step = first, self._distances(lens, *self.spectrum.bands[lens.side])[0] - first
        else:
            start, step = max(first, 0), self.scale / 2
        count = int(np.log(0.7 * (last - start) / step) / np.log(_RUNG)) + 1
        if count < 2:
            return lens
        rungs = step * _RUNG ** np.arange(count)[:, None]
        tallest = np.minimum(TALLEST * self.spectrum.width, last - start - rungs)
        grid = start + rungs + 1j * np.minimum(rungs * _SLOPES, tallest)
        sizes = np.nan_to_num(self._log_jump(lens, grid.ravel()), nan=np.inf).reshape(grid.shape)

        # The side that leads to a corner is judged by that height at the rung before, too.
        costs = sizes[:, 1:].copy()
        costs[1:] = np.maximum(costs[1:], sizes[:-1, :-1])
        allowed = np.maximum(costs.min(axis=1) + 1, _ROUNDING)
        corners = grid[np.arange(count), 1 + (costs <= allowed[:, None]).argmax(axis=1)]
        feet, sign = lens.vertices[[0, -1]], _sign(lens)
        corners = (self.x + sign * corners.real + 1j * corners.imag)[::sign]
        return replace(lens, vertices=np.concatenate([feet[:1], corners, feet[1:]]))

    def _distances(self, lens: Lens, low: float, high: float) -> Real:
        """Of two values of λ, the nearer first."""
        return np.sort(_sign(lens) * (np.array([low, high]) - self.x))

    def _part(self, lens: Lens, near: float, far: float) -> Lens:
        start, end = np.sort(self.x + _sign(lens) * np.array([near, far]))
        low, high = max(lens.low, start), min(lens.high, end)
        return Lens(lens.side, low, high, arch(self.spectrum, start, end), lens.site)

    def _log_jump(self, lens: Lens, points: Complex) -> Real:
        """log |the jump's entry|, at points whose real parts are distances."""
        k = _sign(lens) * points.real + 1j * points.imag
        sites = [] if lens.site is None else [lens.site]
        solutions = self.spectrum.chain.at(k, self.x, sites, across=lens.site is None)
        exponent = self.exponent(k, self.exponent.g(k)[0], solutions)
        return lens.log_jump(solutions, exponent).real


def _sign(lens: Lens) -> int:
    return 1 if lens.side == RIGHT else -1
