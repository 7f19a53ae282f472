"""The scalar function s that removes the diagonal of the jumps, as Δ does for decaying data.

Re s is 0 on the local spectrum right of x, and −log |T| on that left of it. So s and s + log T are
the two sides of y times a Cauchy integral of log T/y, up the wall Re k = 0. The trapezoid rule in
log |k| sums it, and one more term cancels the poles of that sum.

Left of the wall e^s has the zeros of 1/T, which moves each pole there to the other column. A pole
that is *flipped* is treated as if it lay on the other side of the wall. Its zero is divided out of
1/T by a Blaschke factor of its own side's band. If that side is the right, e^s gains the factor.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from toda.arrays import Complex
from toda.steps.bands import LocalSpectrum
from toda.steps.g_function import local_root
from toda.steps.weyl import ABOVE, LEFT, RIGHT, Chain

_STEP = 0.26  # the error is exp(−π²/step)
_OPAQUE = 2.0  # −log |T|


class Wall(NamedTuple):
    """Nodes straight above x, and −log T at them. No node is near the height `gate`, so the contour
    may cross there. The branch of log T is read at the node `anchor`.
    """

    nodes: Complex
    log_opacity: Complex
    gate: float
    anchor: int

    @classmethod
    def of(cls, chain: Chain, x: float, heights: tuple[float, float, float], kind: type) -> "Wall":
        """From the heights of its foot, its gate and its top."""
        foot, gate, top = heights
        lowest, highest = (round(math.log(height / gate) / _STEP) for height in (foot, top))
        nodes = 1j * gate * np.exp(_STEP * (np.arange(lowest, highest) + 0.5))
        logs = chain.at(nodes.astype(kind), x).log_opacity.astype(complex)
        # A wall that starts high has a disc to hide its foot, and the disc's rim is at the gate.
        return cls(nodes, logs, gate, 0 if foot < gate / 100 else -lowest)


@dataclass(frozen=True)
class Szego:
    """`flipped` holds the k of each flipped pole.

    s grows like `delay` · k − `shift` · log k, which G makes up for.
    """

    chain: Chain
    local: LocalSpectrum
    wall: Wall
    fixed_shift: float | None = None
    flipped: tuple[float, ...] = ()

    @cached_property
    def shift(self) -> float:
        """The branch of log T, over π. Unless it is fixed, it keeps s bounded at the foot."""
        if self.fixed_shift is not None:
            return self.fixed_shift
        offset = 0.0 if self.local.count == 1 else 0.5
        return round(self._on_wall[self.wall.anchor].imag / np.pi - offset) + offset

    @cached_property
    def delay(self) -> float:
        return -2 * float(self._sources[1].real.sum()) if self.local.count == 2 else 0.0

    def __call__(self, k: Complex, log_opacity: Complex) -> Complex:
        k = k + ABOVE
        factors = self._factors(k)
        turn = 2j * np.pi / _STEP * np.log(k / (1j * self.wall.gate))
        jump = log_opacity - factors.sum(axis=0) - 1j * np.pi * self.shift
        return jump / (1 + np.exp(turn)) + self._integral(k) + factors[RIGHT]

    def beside(self, k: np.ndarray) -> Complex:
        """At real k: s right of the wall, and −log T − s left of it. Neither needs T itself.

        Each vanishes at a flipped pole, and the logarithm of the slope of e^s is then given.
        """
        factors, integral = self._factors(k + ABOVE, slopes=True), self._integral(k + ABOVE)
        left = factors[LEFT] - integral + 1j * np.pi * self.shift
        return np.where(k > 0, factors[RIGHT] + integral, left)

    @cached_property
    def _on_wall(self) -> Complex:
        return self.wall.log_opacity - self._factors(self.wall.nodes).sum(axis=0)

    @cached_property
    def _sources(self) -> tuple[Complex, Complex]:
        """The nodes and the masses of the trapezoid sum.

        What a disc hides of the wall is free, but to leave it out changes s on the rim by about
        log |T| √(foot/radius). So for opaque data log |T| is carried further down, as a constant.
        """
        nodes, logs = self.wall.nodes, self._on_wall - 1j * np.pi * self.shift
        if self.wall.anchor and (opacity := abs(logs[0].real)) > _OPAQUE and math.isfinite(opacity):
            steps = np.arange(-math.ceil(2 * math.log(opacity) / _STEP), 0)
            nodes = np.append(nodes[0] * np.exp(_STEP * steps), nodes)
            logs = np.append(np.full(len(steps), logs[0].real), logs)
        return nodes, -_STEP / (2 * np.pi) * logs * nodes.imag / self._root(nodes)

    def _root(self, k: Complex) -> Complex:
        return local_root(self.local.edges.astype(float), k)

    def _integral(self, k: Complex) -> Complex:
        """The trapezoid sum, over the wall and its mirror image."""
        nodes, masses = self._sources
        numerators = np.stack([masses.real, (masses * nodes).real], axis=1)
        even, odd = (1 / (k[:, None] ** 2 + nodes.imag**2) @ numerators).T
        return -2 * self._root(k) * (k * even + odd)

    def _factors(self, k: Complex, slopes: bool = False) -> Complex:
        """By side, the logarithm of the Blaschke factors of the poles that are flipped from it.

        The factor (w − w₀)/(1 − w w₀) is made positive at ∞, and is written so that nothing cancels
        near its zero. With `slopes`, a point that is the zero gets the factor's slope.
        """
        logs = np.zeros((2, len(k)), dtype=complex)
        if not self.flipped:
            return logs
        places, x = np.array(self.flipped), self.local.x
        w, at_poles = self.chain.roots(k, x)[1], self.chain.roots(places + 0j, x)[1].real
        for j, place in enumerate(self.flipped):
            side = RIGHT if place > 0 else LEFT
            a, zero = self.chain.links[-side], at_poles[side, j]
            distance = np.where(k.real == place, 1, k - place) if slopes else k - place
            logs[side] += np.log(distance * w[side] * (abs(zero) / a))
            logs[side] -= 2 * np.log(1 - w[side] * zero)
        return logs
