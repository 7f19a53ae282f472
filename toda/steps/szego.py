"""The scalar function s that removes the diagonal of the jumps, as Δ does for decaying data.

Re s is 0 on the local spectrum right of x, and −log |T| on that left of it. So s and s + log T are
the two sides of y times a Cauchy integral of log T/y, up the wall Re k = 0. The trapezoid rule in
log |k| sums it, and one more term cancels the poles of that sum.
"""

import math

import numpy as np

from toda.arrays import Complex
from toda.steps.bands import LocalSpectrum
from toda.steps.g_function import local_root
from toda.steps.weyl import ABOVE, Chain

_STEP = 0.26  # the error is exp(−π²/step)


class Szego:
    """The wall runs between the first and the last of the `heights`. The contour may cross it at
    the second, where there is no node.

    The branch of log T is `shift`, a multiple of π/2 that keeps s bounded at the foot. s then
    grows like `delay` · k − `shift` · log k, which G makes up for.
    """

    def __init__(
        self,
        chain: Chain,
        local: LocalSpectrum,
        heights: tuple[float, float, float],
        shift: float | None,
        kind: type,
    ) -> None:
        foot, radius, top = heights
        self._edges, self._radius = local.edges.astype(float), radius
        lowest, highest = (round(math.log(x / radius) / _STEP) for x in (foot, top))
        self._nodes = 1j * radius * np.exp(_STEP * (np.arange(lowest, highest) + 0.5))
        logs = chain.at(self._nodes.astype(kind), local.x).log_opacity.astype(complex)
        offset = 0.5 * (local.count != 1)
        turns = logs[0 if foot < radius / 100 else -lowest].imag / np.pi
        self.shift = round(turns - offset) + offset if shift is None else shift
        logs -= 1j * np.pi * self.shift
        self._masses = logs * self._nodes.imag / local_root(self._edges, self._nodes)
        self._masses *= -_STEP / (2 * np.pi)
        self.delay = -2 * float(self._masses.real.sum()) if local.count == 2 else 0.0

    def __call__(self, k: Complex, log_opacity: Complex) -> Complex:
        k = k + ABOVE
        nodes, masses = self._nodes, self._masses
        numerators = np.stack([masses.real, (masses * nodes).real], axis=1)
        even, odd = (1 / (k[:, None] ** 2 + nodes.imag**2) @ numerators).T
        turn = 2j * np.pi / _STEP * np.log(k / (1j * self._radius))
        left = (log_opacity - 1j * np.pi * self.shift) / (1 + np.exp(turn))
        return left - 2 * local_root(self._edges, k) * (k * even + odd)
