"""The Jost solutions φ and ψ of step-like data at t = 0, for λ in the upper half-plane.

A background (a, b) has y = √((λ − b)² − 4a²) and the small root w = 2a/(λ − b + y). With n counted
from the centre, φ ~ w₋⁻ⁿ on the far left, and ψ ~ w₊ⁿ on the far right. Only the ratios of
neighbours are swept. Each lies in one half-plane, so their logarithms need no unwrapping.

Arrays with a first axis of two have the left side (φ) first, and then the right (ψ).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from toda.arrays import Complex, Real

LEFT, RIGHT = 0, 1
ABOVE = 1e-100j  # takes a real λ to the upper side of a band


def root(below: Complex, above: Complex) -> Complex:
    """y for one band, from λ less each of its edges."""
    return 1j * np.sqrt(-below * above)


@dataclass(frozen=True)
class Chain:
    """Sites whose first and last belong to the backgrounds. `links[i]` is the a before site i."""

    links: Real
    diagonal: Real
    centre: int

    @cached_property
    def edges(self) -> np.ndarray:
        """Of the two bands, by side, in extended precision."""
        a, b = (x[[0, -1], None].astype(np.longdouble) for x in (self.links, self.diagonal))
        return b + 2 * a * np.array([-1, 1])

    def at(self, k: np.ndarray, origin: float = 0.0) -> "Solutions":
        """At λ = `origin` + k. The distances to the edges keep the precision of k, and the
        arithmetic is that of its type.
        """
        k = k + ABOVE
        edges = (self.edges - origin).astype(k.real.dtype)
        y = root(k - edges[:, :1], k - edges[:, 1:])
        links, diagonal = (
            np.stack([x, x[::-1]], axis=1, dtype=edges.dtype)[..., None]
            for x in (self.links, self.diagonal)
        )
        free = 2 * links[0] ** 2 / (k + (origin - diagonal[0]) + y)

        # Each sweep also carries its distance from the far background's, which would cancel.
        squares, target = links[1:] ** 2, free[::-1]
        sources = (links[1:] - links[-1]) * (links[1:] + links[-1])
        energies, kicks = k + (origin - diagonal), diagonal - diagonal[-1]
        ratios = np.empty((len(links), 2, len(k)), dtype=k.dtype)
        ratios[0], excess, near = free, free - target, np.abs(target) / 8
        for i in range(len(diagonal) - 1):
            inverse = 1 / (energies[i] - ratios[i])
            ratios[i + 1] = squares[i] * inverse
            small, excess = (
                (sources[i] + target * (kicks[i] + excess)) * inverse,
                ratios[i + 1] - target,
            )
            np.copyto(excess, small, where=np.abs(excess) < near)
        inward = ratios[:-1, LEFT], ratios[-2::-1, RIGHT]
        green = 1 / (energies[:, LEFT] - inward[LEFT] - inward[RIGHT])
        return Solutions(self, y, ratios[:-1] / links[:-1], green, excess[::-1])


@dataclass(frozen=True)
class Solutions:
    """`ratios[i, side]` is that side's solution one site further out, over its value i sites in.

    `green` is φψ/W(φ, ψ) at each site. `excess` is how far the other side's sweep ends from this
    side's background.
    """

    chain: Chain
    y: Complex
    ratios: Complex
    green: Complex
    excess: Complex

    @cached_property
    def logs(self) -> Complex:
        """log φ and log ψ, of shape (2, sites, points)."""
        free, size = self.ratios[0], len(self.ratios)
        logs = np.zeros_like(self.ratios)
        np.cumsum(np.log(self.ratios[1:] / free), axis=0, out=logs[1:])
        inner = np.array([self.chain.centre, size - 1 - self.chain.centre])
        logs = (inner - np.arange(size)[:, None])[..., None] * np.log(free) - logs
        return np.stack([logs[:, LEFT], logs[::-1, RIGHT]])

    @cached_property
    def log_wronskian(self) -> Complex:
        centre = self.chain.centre
        return self.logs[:, centre].sum(axis=0) - np.log(self.green[centre])

    @cached_property
    def log_opacity(self) -> Complex:
        """log W/√(y₋y₊), which is −log T. It is real at ∞."""
        return self.log_wronskian - np.log(self.y).sum(axis=0) / 2

    def reflection(self, side: int) -> tuple[Complex, Complex]:
        """ρ, as (factor, exponent), in φ/W = ψ̄/y₊ + ρψ for the right side, or its mirror image."""
        y, excess = self.y[side], self.excess[side]
        return excess / (y * (y - excess)), -2 * self.logs[side, -side]

    def remainder(self, side: int, site: int) -> tuple[Complex, Complex]:
        """The same with, in place of ψ̄/y₊, the solution that vanishes at this site."""
        return self.green[site], -2 * self.logs[side, site]

    def pair(self, exponent: Complex, site: int) -> Complex:
        """The columns φ e^S/W and ψ e^−S, at this site and the one before it."""
        growth = np.exp(exponent - self.logs[RIGHT, site])
        left, right = self.green[site] * growth, 1 / growth
        below = left * self.ratios[site, LEFT], right / self.ratios[-site, RIGHT]
        return np.array([[left, right], below]).transpose(2, 0, 1)
