"""The Jost solutions φ and ψ of step-like data at t = 0, for λ in the upper half-plane.

A background (a, b) has y = √((λ − b)² − 4a²) and the small root w = 2a/(λ − b + y). With n counted
from the centre, φ ~ w₋⁻ⁿ on the far left, and ψ ~ w₊ⁿ on the far right. Each is swept inwards from
its own end by the pivots of λ − L, which are ratios of neighbours and so cannot overflow.

Arrays with a first axis of two have the left side (φ) first, and then the right (ψ).
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from toda.arrays import Complex, Index, Real
from toda.cancel import checkpoint

LEFT, RIGHT = 0, 1
ABOVE = 1e-100j  # takes a real λ to the upper side of a band

_CHUNK = 32  # sites swept at a time; so few pivots can be multiplied with no overflow
_MANY = 100  # numbers at each site


def root(below: Complex, above: Complex) -> Complex:
    """y for one band, from λ less each of its edges."""
    return 1j * np.sqrt(-below * above)


@dataclass(frozen=True)
class Chain:
    """Sites whose first and last belong to the backgrounds. `links[i]` is the a before site i."""

    links: Real
    diagonal: Real
    centre: int

    def __len__(self) -> int:
        return len(self.diagonal)

    @cached_property
    def edges(self) -> np.ndarray:
        """Of the two bands, by side, in extended precision."""
        a, b = (x[[0, -1], None].astype(np.longdouble) for x in (self.links, self.diagonal))
        return b + 2 * a * np.array([-1, 1])

    def roots(self, k: np.ndarray, origin: float = 0.0) -> tuple[Complex, Complex]:
        """y and w of both backgrounds at λ = `origin` + k.

        The distances to the edges keep the precision of k, and the arithmetic is that of its type.
        """
        k = k + ABOVE
        edges = (self.edges - origin).astype(k.real.dtype)
        y = root(k - edges[:, :1], k - edges[:, 1:])
        a, b = (x[0].astype(edges.dtype) for x in self._inwards)
        return y, 2 * a / (k + (origin - b) + y)

    def at(
        self, k: np.ndarray, origin: float = 0.0, sites: ArrayLike = (), across: bool = False
    ) -> "Solutions":
        """The solutions at λ = `origin` + k, at these sites and the centre.

        With `across`, each is swept on to the far end, which the reflection coefficients need.
        """
        y, w = self.roots(k, origin)
        is_kept = np.zeros(len(self), dtype=bool)
        is_kept[np.asarray(sites, dtype=np.int64)] = is_kept[self.centre] = True
        (kept,), (depths,) = is_kept.nonzero(), (is_kept | is_kept[::-1]).nonzero()
        by_side = np.array([kept, len(self) - 1 - kept])  # how far each site is from each end
        ratios, logs, excess = self._sweep(k + ABOVE, origin, w, depths, across)
        rows = np.searchsorted(depths, by_side), np.array([[LEFT], [RIGHT]])
        ratios, logs = ratios[rows], logs[rows]

        links = self._inwards[0][by_side, rows[1]].astype(w.real.dtype)
        diagonal = self.diagonal[kept, None].astype(links.dtype)
        green = 1 / (k + ABOVE + (origin - diagonal) - ratios.sum(axis=0))
        logs += np.array([self.centre - kept, kept - self.centre])[..., None] * np.log(w)[:, None]
        logs -= self._log_links[by_side, rows[1]].astype(links.dtype)
        return Solutions(self, kept, y, w, logs, ratios / links, green, excess)

    @cached_property
    def _inwards(self) -> tuple[Real, Real]:
        """The links and the diagonal as each sweep meets them, of shape (sites, 2, 1)."""
        links, diagonal = (np.stack([x, x[::-1]], axis=1) for x in (self.links, self.diagonal))
        return links[..., None], diagonal[..., None]

    @cached_property
    def _log_links(self) -> np.ndarray:
        """The running sum of log (a over the background's a) along each sweep."""
        links = self._inwards[0].astype(np.longdouble)
        return np.cumsum(np.log(links / links[0]), axis=0)

    def _sweep(
        self, k: Complex, origin: float, w: Complex, depths: Index, across: bool
    ) -> tuple[Complex, Complex, Complex | None]:
        """At so many sites in from each end: a times the solution's ratio to its neighbour, and the
        sum of log (pivot over the background's pivot) so far. Last comes the `excess`.
        """
        links, diagonal = (x.astype(k.real.dtype) for x in self._inwards)
        squares = (links[1:] ** 2).astype(k.dtype)
        free = links[0] * w
        ratios, logs = np.zeros((2, len(depths), *w.shape), dtype=k.dtype)
        ratios[0] = ratio = free
        log, excess = np.zeros_like(free), free - free[::-1]
        end = len(self) - 1 if across else int(depths[-1])
        for start in range(0, end, _CHUNK):
            checkpoint()
            chunk = slice(start, min(start + _CHUNK, end))
            pivots = k + (origin - diagonal[chunk])
            swept = np.empty_like(pivots)
            for pivot, square, after in zip(pivots, squares[chunk], swept, strict=True):
                pivot -= ratio
                ratio = np.divide(square, pivot, out=after)
            if across:
                excess = self._carry_excess(excess, free[::-1], chunk, pivots, swept)

            first, last = np.searchsorted(depths, [start + 1, chunk.stop + 1])
            if first == len(depths):
                continue
            rows = depths[first:last] - start - 1
            sums = log + _log_products(pivots * (w / links[0]), np.append(rows, -1))
            ratios[first:last], logs[first:last], log = swept[rows], sums[:-1], sums[-1]
        return ratios, logs, excess[::-1] if across else None

    def _carry_excess(
        self, excess: Complex, target: Complex, chunk: slice, pivots: Complex, swept: Complex
    ) -> Complex:
        """How far each sweep is from the `target` of the far background, after one more chunk.

        Subtraction would cancel once the two are near. From then on the distance has its own
        recurrence, which keeps a weak reflection accurate. But that magnifies its errors along
        sites whose a is below the far background's, so there the subtraction is kept.
        """
        distance = swept - target
        near = np.abs(distance) < np.abs(target) / 8
        subtracted: Complex = distance[-1].copy()
        if not near[-1].any():
            return subtracted
        links, diagonal = self._inwards
        a, b = links[1:][chunk].astype(target.real.dtype), diagonal[chunk].astype(target.real.dtype)
        sources = (a - links[-1]) * (a + links[-1]) + target * (b - diagonal[-1])
        inverses = near / pivots
        np.copyto(distance, sources * inverses, where=near)
        factors = target * inverses
        for factor, term in zip(factors, distance, strict=True):
            excess = factor * excess + term
        return np.where(np.abs(factors.prod(axis=0)) > 1, subtracted, excess)


def _log_products(factors: Complex, rows: Index) -> Complex:
    """The running sums of the factors' logarithms, at these rows, which end with the last.

    Logarithms are slow, so the factors are multiplied, and the product's turns round 0 are counted.
    It crosses the negative axis when it leaves the half-plane in which the next factor lies.
    """
    if factors[0].size < _MANY:
        products = np.cumprod(factors, axis=0)
    else:  # `cumprod` works a column at a time, which is then far slower
        products = factors.copy()
        for earlier, product in pairwise(products):
            product *= earlier
    is_below = np.signbit(products.imag)
    before = is_below[:-1]
    crosses = (before != is_below[1:]) & (before == np.signbit(factors.imag[1:]))
    turns = np.zeros(factors.shape, dtype=np.int8)
    turns[1:] = crosses.view(np.int8) - 2 * (crosses & before).view(np.int8)
    pi = np.arccos(-np.ones(1, dtype=factors.real.dtype))
    if len(rows) == 1:  # just the last
        return _log(products[-1:]) + 2j * pi * turns.sum(axis=0, dtype=np.int8)
    return _log(products[rows]) + 2j * pi * np.cumsum(turns, axis=0, dtype=np.int8)[rows]


def _log(z: Complex) -> Complex:
    """To absolute accuracy. `np.log` takes far longer near |z| = 1, to keep its relative one."""
    logs = np.empty_like(z)
    logs.real, logs.imag = np.log(np.abs(z)), np.arctan2(z.imag, z.real)
    return logs


@dataclass(frozen=True)
class Solutions:
    """φ and ψ at some `sites`, for many λ. `logs` and `ratios` have the axes (side, site, λ).

    A ratio is the solution one site further out on its own side, over its value at the site.
    `green` is φψ/W(φ, ψ). `excess` is how far the other side's sweep ends from this side's
    background, if the sweeps went across.
    """

    chain: Chain
    sites: Index
    y: Complex
    w: Complex
    logs: Complex
    ratios: Complex
    green: Complex
    excess: Complex | None

    def row(self, site: int) -> int:
        """Where a site is on the axis of sites."""
        row = int(np.searchsorted(self.sites, site))
        assert self.sites[row] == site
        return row

    @cached_property
    def log_wronskian(self) -> Complex:
        centre = self.row(self.chain.centre)
        return self.logs[:, centre].sum(axis=0) - np.log(self.green[centre])

    @cached_property
    def log_opacity(self) -> Complex:
        """log W/√(y₋y₊), which is −log T. It is real at ∞."""
        return self.log_wronskian - np.log(self.y).sum(axis=0) / 2

    def reflection(self, side: int) -> tuple[Complex, Complex]:
        """ρ, as (factor, exponent), in φ/W = ψ̄/y₊ + ρψ for the right side, or its mirror image."""
        assert self.excess is not None
        y, excess, chain = self.y[side], self.excess[side], self.chain
        to_end = (chain.centre, len(chain) - 1 - chain.centre)[side]
        return excess / (y * (y - excess)), -2 * to_end * np.log(self.w[side])

    def remainder(self, side: int, site: int) -> tuple[Complex, Complex]:
        """The same with, in place of ψ̄/y₊, the solution that vanishes at this site."""
        row = self.row(site)
        return self.green[row], -2 * self.logs[side, row]

    def pair(self, exponent: Complex, site: int) -> Complex:
        """The columns φ e^S/W and ψ e^−S, at this site and the one before, which must be known."""
        row = self.row(site)
        growth = np.exp(exponent - self.logs[RIGHT, row])
        left, right = self.green[row] * growth, 1 / growth
        below = left * self.ratios[LEFT, row], right / self.ratios[RIGHT, self.row(site - 1)]
        return np.array([[left, right], below]).transpose(2, 0, 1)
