"""Where the lenses lie: one round each band, on each side of x. Nothing here depends on n or t.

Inside a lens on the right, φ/W gives way to a solution that is regular there. Round the right
band that is ψ̄/y₊. Round the rest of the left band, where ψ̄ would be huge, it is the solution that
vanishes at a chosen site. The left side is the mirror image.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from toda.arrays import Complex, Mask, Real
from toda.steps.spectrum import Spectrum
from toda.steps.weyl import LEFT, Solutions

GROWTH = 3.5  # the most that a lens's shape or site may add to the logarithm of its jump
TALLEST = 0.15  # of the spectrum's width

_DEPTHS = 0.8 * 0.75 ** np.arange(32)
_ANGLES = (np.arange(24) + 0.5) * np.pi / 24
_RIPPLE = 6.0  # depth × sites, at which the rounding of a tail shows as a ripple of 1e-11
_RIPPLE_AT_FEET = 15.0  # and at which it shows as one of 1e-3
_LOW = 0.1  # the depth below which a lens is too low to serve as it is
_RESONANT = 1e3  # Green's function at an edge, times the width, that shows a pole close by
_FOOT_FACTORS = np.array([1.0, 0.75, 1.3, 0.55])  # tried in turn, to keep clear of the spectrum
# Of a lens's spectrum, at which its site is judged. A bump is most opaque at the very ends.
_SHARES = np.linspace(1e-6, 1 - 1e-6, 9)


@dataclass(frozen=True, eq=False)
class Lens:
    """Round the spectrum from `low` to `high`, on a polygon in the upper half-plane.

    `site` is where its solution vanishes, and None for the lens of this side's own band. That
    solution may gain exp(`log_constant`) times the Jost solution, so that the jump vanishes at an
    edge. A lens that `needs_fitting` is sound, but its jump is needlessly large unless it is fitted
    to the point x.
    """

    side: int
    low: float
    high: float
    vertices: Complex
    site: int | None = None
    log_constant: complex | None = None
    needs_fitting: bool = False

    def log_jump(self, solutions: Solutions, exponent: Complex) -> Complex:
        """The logarithm of the one entry of the jump from the lens's pair to the outer pair."""
        return self._log_multiple(solutions) + 2 * self.own_exponent(solutions, exponent)

    def own_exponent(self, solutions: Solutions, exponent: Complex) -> Complex:
        """S for the right side, and its mirror image log W − S for the left."""
        return solutions.log_wronskian - exponent if self.side == LEFT else exponent

    def _log_multiple(self, solutions: Solutions) -> Complex:
        """Of this side's Jost solution, that the lens takes from the other side's over W."""
        if self.site is None:
            factor, exponent = solutions.reflection(self.side)
        else:
            factor, exponent = solutions.remainder(self.side, self.site)
        if self.log_constant is not None:
            larger = np.maximum(exponent.real, self.log_constant.real)  # so that nothing overflows
            factor = factor * np.exp(exponent - larger) - np.exp(self.log_constant - larger)
            exponent = larger
        return np.log(factor + 1e-300) + exponent


@lru_cache(maxsize=64)
def depth(spectrum: Spectrum, side: int) -> float:
    """Of the lens round one side's band, in −log |w|: as deep as the growth of R allows."""
    chain = spectrum.chain
    sites = (chain.centre, len(chain) - chain.centre)[side] - 2
    low, high = spectrum.bands[side]
    most = _RIPPLE / max(sites, 1)
    if most < _LOW:  # only the feet will stay as they are, and the further out the better
        most = min(_RIPPLE_AT_FEET / sites, _LOW)
    for depth in _DEPTHS[np.flatnonzero(most > _DEPTHS)].tolist():
        ellipse = (high + low + (high - low) * np.cosh(depth + 1j * _ANGLES)) / 2
        solutions = chain.at(ellipse, across=True)
        factor, exponent = solutions.reflection(side)
        sizes = np.log(np.abs(factor * solutions.y[side]) + 1e-300) + exponent.real
        if sizes.max() < GROWTH and not _covers_a_barrier(spectrum, side, depth):
            break
    return depth


def _covers_a_barrier(spectrum: Spectrum, side: int, depth: float) -> bool:
    """Whether a lens so deep would cover a λ of the other band at which a bump is far more opaque
    than at this band's edge. That λ needs the other kind of lens, with a site behind the bump.
    """
    edges, (low, high) = spectrum.bands[side], spectrum.bands[1 - side]
    margin = (edges[1] - edges[0]) / 2 * (math.cosh(depth) - 1)
    outwards = np.array([-1, 1])
    feet = np.clip(edges + outwards * margin, low, high)  # or the nearest λ of the other band
    beyond = outwards * (feet - edges)
    is_covered = (beyond > 0) & (beyond < 1.001 * margin)
    if not is_covered.any():
        return False
    chain = spectrum.chain
    logs = chain.at(np.append(feet, edges) + 0j, sites=np.arange(len(chain))).logs[side].real
    at_feet, at_edges = 2 * (logs.max(axis=0) - logs[chain.centre]).reshape(2, 2)
    return bool((at_feet - at_edges > GROWTH)[is_covered].any())


@lru_cache(maxsize=64)
def lenses(spectrum: Spectrum, side: int, depth: float) -> tuple[Lens, ...]:
    """All that one side can need, in rising order. With no depth, x has passed its own band."""
    found = [_band_lens(spectrum, side, depth)] if depth else []
    start, end = found[0].vertices[[0, -1]].real if found else spectrum.bands[side]
    low, high = spectrum.bands[1 - side]
    parts = []
    if low < start:
        parts.append((low, min(high, start)))
    if high > end:
        parts.append((max(low, end), high))
    # A foot goes less than half way to the next eigenvalue, or to this side's own lens.
    neighbours = np.concatenate([[-np.inf, start, end, np.inf], spectrum.eigenvalues])
    for low, high in parts:
        room = (
            low - neighbours[neighbours <= low].max(),
            neighbours[neighbours >= high].min() - high,
        )
        margins = np.minimum(0.45 * np.array(room), spectrum.width / 12)
        found.append(_other_lens(spectrum, side, low, high, margins))
    return tuple(sorted(found, key=lambda lens: lens.low))


def _band_lens(spectrum: Spectrum, side: int, depth: float) -> Lens:
    """An ellipse, on which |w| = e^−depth. It ends clear of the rest of the spectrum."""
    low, high = spectrum.bands[side]
    half = (high - low) / 2
    margins = half * (math.cosh(depth) - 1) * _FOOT_FACTORS
    ends = np.array([low - margins, high + margins])
    room = np.abs(ends[..., None] - spectrum.marks).min(axis=2) / margins
    start, end = ends[[0, 1], room.clip(max=0.4).argmax(axis=1)]
    inside = spectrum.marks[(spectrum.marks > start) & (spectrum.marks < end)]
    other = spectrum.bands[1 - side]
    low = start if other[0] < start < other[1] else inside[0]
    high = end if other[0] < end < other[1] else inside[-1]
    vertices = _ellipse(start, end, half * math.sinh(depth))
    return Lens(side, low, high, vertices, needs_fitting=depth < _LOW)


def _other_lens(spectrum: Spectrum, side: int, low: float, high: float, margins: Real) -> Lens:
    """Of the sites at which the Jost solution has no zero in or near the lens, take the one that
    leaves the smallest jump. The last on this side always serves.
    """
    start, end = low - margins[0], high + margins[1]
    vertices = _ellipse(start, end, min((end - start) / 2, TALLEST * spectrum.width))
    to_band = np.abs(spectrum.bands[side, ::-1] - [start, end])
    pads = np.minimum(min(spectrum.width / 50, (end - start) / 4), to_band / 2)
    points = [start - pads[0], end + pads[1]], vertices[1:-1], low + _SHARES * (high - low)
    solutions = spectrum.chain.at(np.concatenate(points), sites=np.arange(len(spectrum.chain)))
    beside, above, within = np.split(solutions.logs[side], [2, len(vertices)], axis=1)

    sizes = np.log(np.abs(solutions.green[:, 2 : len(vertices)])) - 2 * above.real
    site = int(np.where(has_zeros(beside)[:, 0], np.inf, sizes.max(axis=1)).argmin())
    needs_fitting = bool(penalties(within)[site] > GROWTH)
    return Lens(side, low, high, vertices, site, needs_fitting=needs_fitting)


def has_zeros(logs: Complex) -> Mask:
    """Whether a real solution vanishes between one real λ and the next, which turns its phase."""
    return np.abs(np.diff(logs.imag)) > np.pi / 2


def penalties(logs: Complex) -> Real:
    """By site, how much larger log |jump| is than at the best site, from the logarithm of a Jost
    solution at every site and some real λ. The jump is least where that solution is greatest.
    """
    return 2 * (logs.real.max(axis=0) - logs.real).max(axis=1)


@lru_cache(maxsize=64)
def vanishing_at_edge(spectrum: Spectrum, lens: Lens) -> Lens:
    """The same lens, for a small disc at the near edge of the other band, if it starts there.

    The jump there is divided by that band's y, so it is made to vanish like y.
    """
    other = 1 - lens.side
    edge = spectrum.chain.edges[other, [other]]
    if lens.site is None or float(edge[0]) != (lens.high, lens.low)[lens.side]:
        return lens
    solutions = spectrum.chain.at(edge + 0j, sites=[lens.site])
    factor, exponent = (x[0] for x in solutions.remainder(lens.side, lens.site))
    if abs(factor) * spectrum.width > _RESONANT:
        return lens
    return replace(lens, log_constant=np.log(factor + 1e-300) + exponent)


def _ellipse(start: float, end: float, height: float) -> Complex:
    """Its upper half, with more sides the flatter it is."""
    half = (end - start) / 2
    sides = min(max(math.ceil(2.4 * half / height), 3), 24)
    angles = np.linspace(0, np.pi, sides + 1)
    vertices = start + half * (1 - np.cos(angles)) + 1j * height * np.sin(angles)
    vertices[[0, -1]] = start, end
    return vertices
