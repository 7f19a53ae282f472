"""The narrow features of a potential, which a long time step could jump over unawares.

An adaptive stepper samples the force a dozen times in a step. If a contact lies between two of the
samples, nothing warns it, and two runs at different tolerances miss the contact alike. So the
features are found from the formula instead, and a step that takes a spring past one too quickly is
taken again, shorter.

A feature can lie only where the argument of some function in V changes sign or turns. Each such
place gets a width: the largest distance around it over which V looks like a polynomial.
"""

import math

import numpy as np

from toda.arrays import Real
from toda.cancel import checkpoint
from toda.errors import TodaError
from toda.perturbation.potential import Potential

# The r axis is searched a block at a time, as the springs reach it. Block 0 is centred on r = 0.
_BLOCK = 32.0
_PROBES = 1025  # in a block, before any gap between them is halved
_MAX_PROBES = 200_000

_NARROWEST = 2.0**-23  # the width given to a corner, and the precision of every place
_WIDTHS = _NARROWEST * 2.0 ** np.arange(28)  # the widths that are tried, up to half a block
_FAINT = 1e-11  # a bump with less energy than this is not a feature
_ROUNDING = 1e-13  # nor is one below this fraction of V
_REACH = 6  # in widths; the tail of a Gaussian bump has vanished by then

# Chebyshev points of [-1, 1], and the weights that interpolate from them to 0, which is not one.
_ANGLES = np.pi * (np.arange(16) + 0.5) / 16
_NODES = np.cos(_ANGLES)
_WEIGHTS = (-1.0) ** np.arange(1, 17) * np.tan(_ANGLES) / 16


class Obstacles:
    """The places and widths of the features of V, among the stretches met so far."""

    def __init__(self, potential: Potential) -> None:
        self._potential = potential
        self._searched: set[int] = set()
        self._places, self._widths = np.empty(0), np.empty(0)

    def safe_fraction(self, start: Real, lowest: Real, highest: Real) -> float:
        """How much of a step is safe, if the springs swept these ranges of r from `start`.

        A spring may go up to a feature at any pace, but on by no more than its width in a step.
        """
        first, last = (math.floor(r / _BLOCK + 0.5) for r in (lowest.min(), highest.max()))
        for block in range(first, last + 1):
            if block not in self._searched:
                self._search(block)
        travel = highest - lowest
        narrow = self._widths < travel.max()
        if not narrow.any():
            return 1.0
        places, widths = self._places[narrow], self._widths[narrow]
        fast = travel > widths.min()
        start, lowest, highest, travel = (x[fast, None] for x in (start, lowest, highest, travel))
        reach = _REACH * widths
        near = (lowest < places + reach) & (highest > places - reach)
        allowed = np.maximum(np.abs(start - places) - reach, 0) + widths
        return float((allowed / travel)[near].min(initial=1))

    def _search(self, block: int) -> None:
        places = _places(self._potential, (block - 0.5) * _BLOCK, (block + 0.5) * _BLOCK)
        widths = [_width(self._potential, place) for place in places]
        self._places = np.append(self._places, places)
        self._widths = np.append(self._widths, widths)
        self._searched.add(block)


def _places(potential: Potential, start: float, stop: float) -> Real:
    """Where an argument in V changes sign or turns, by halving each gap in which one does."""
    r = np.linspace(start, stop, _PROBES)
    while r.size < _MAX_PROBES:
        checkpoint()
        changes = np.zeros(r.size - 1, dtype=bool)
        for signal in potential.signals(r):
            sign = np.nan_to_num(np.sign(signal), nan=2)  # "undefined" counts as a fourth sign
            changes |= sign[1:] != sign[:-1]
        middles = (r[1:] + r[:-1]) / 2
        wide = changes & (np.diff(r) > _NARROWEST / 8)
        if not wide.any():
            return middles[changes]
        r = np.union1d(r, middles[wide])
    raise TodaError(f"V has too many corners or bumps to follow, from r = {start:g} to {stop:g}")


def _width(potential: Potential, place: float) -> float:
    """The largest distance from which V and V′ at `place` can be told by interpolation."""
    checkpoint()
    value, slope = potential.evaluate(np.array([place]))
    values, slopes = potential.evaluate(place + np.outer(_WIDTHS, _NODES))
    misfit = np.abs(values @ _WEIGHTS - value) + _WIDTHS * np.abs(slopes @ _WEIGHTS - slope)
    size = np.abs(values).max(axis=1) + (abs(place) + _WIDTHS) * np.abs(slopes).max(axis=1)
    smooth = misfit <= _FAINT + _ROUNDING * size
    return float(_WIDTHS[np.logical_and.accumulate(smooth)].max(initial=_NARROWEST))
