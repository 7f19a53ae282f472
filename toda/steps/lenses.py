"""Where the lenses lie: one round each part of the spectrum, on each side of x.

Inside a lens on the right, φ/W gives way to a solution that is regular there. Round the right
band that is ψ̄/y₊. Round an eigenvalue or the rest of the left band, where ψ̄ would be huge, it is
the solution that vanishes at a chosen site. The left side is the mirror image.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from toda.arrays import Complex, Real
from toda.steps.spectrum import Spectrum
from toda.steps.weyl import Solutions

_DEPTHS = 0.8 * 0.75 ** np.arange(30)
_ANGLES = (np.arange(24) + 0.5) * np.pi / 24
_GROWTH = 3.5  # the largest log |R| on a lens
_RIPPLE = 6.0  # depth × sites, at which the rounding of a tail shows as a ripple of 1e-11
_RESONANT = 1e3
_FACTORS = np.array([1.0, 0.75, 1.3, 0.55])


@dataclass(frozen=True)
class Lens:
    """Round the spectrum from `low` to `high`, on a polygon in the upper half-plane.

    `site` is where its solution vanishes, and None for the lens of this side's own band. That
    solution then gains `constant` times the Jost solution, so that the jump vanishes at an edge.
    """

    side: int
    low: float
    high: float
    vertices: Complex
    site: int | None = None
    constant: float = 0.0

    def entry(self, solutions: Solutions) -> tuple[Complex, Complex]:
        """What multiple of this side's Jost solution the lens takes from the other's over W."""
        if self.site is None:
            return solutions.reflection(self.side)
        factor, exponent = solutions.remainder(self.side, self.site)
        return factor - self.constant * np.exp(-exponent) if self.constant else factor, exponent


@lru_cache(maxsize=64)
def depth(spectrum: Spectrum, side: int) -> float:
    """Of the lens round one side's band, in −log |w|: as deep as the growth of R allows."""
    chain = spectrum.chain
    sites = (chain.centre, len(chain.diagonal) - chain.centre)[side] - 2
    low, high = spectrum.bands[side]
    for depth in _DEPTHS[min((_DEPTHS * sites > _RIPPLE).sum(), len(_DEPTHS) - 1) :].tolist():
        ellipse = (high + low + (high - low) * np.cosh(depth + 1j * _ANGLES)) / 2
        solutions = spectrum.chain.at(ellipse)
        factor, exponent = solutions.reflection(side)
        sizes = np.log(np.abs(factor * solutions.y[side]) + 1e-300) + exponent.real
        if sizes.max() < _GROWTH:
            break
    return depth


@lru_cache(maxsize=64)
def lenses(spectrum: Spectrum, side: int, depth: float) -> tuple[Lens, ...]:
    """All that one side can need. With no depth, its own band has none: x has passed that."""
    found = [_band_lens(spectrum, side, depth)] if depth else []
    start, end = found[0].vertices[[0, -1]].real if found else spectrum.bands[side]
    low, high = spectrum.bands[1 - side]
    parts = [(low, min(high, start))] * bool(low < start) + [(max(low, end), high)] * bool(
        high > end
    )
    parts += [(x, x) for x in spectrum.eigenvalues if not start < x < end]
    parts = sorted([*parts, (start, end)])
    for i, (low, high) in enumerate(parts):
        if (low, high) != (start, end):
            before = low - parts[i - 1][1] if i else math.inf
            after = parts[i + 1][0] - high if i + 1 < len(parts) else math.inf
            margins = np.minimum(0.45 * np.array([before, after]), spectrum.width / 12)
            found += _other_lenses(spectrum, side, low, high, margins)
    return tuple(sorted(found, key=lambda lens: lens.low))


def _band_lens(spectrum: Spectrum, side: int, depth: float) -> Lens:
    """An ellipse, on which |w| = e^−depth. It ends clear of the rest of the spectrum."""
    low, high = spectrum.bands[side]
    half = (high - low) / 2
    margins = half * (math.cosh(depth) - 1) * _FACTORS
    ends = np.array([low - margins, high + margins])
    room = np.abs(ends[..., None] - spectrum.marks).min(axis=2) / margins
    start, end = ends[[0, 1], room.clip(max=0.4).argmax(axis=1)]
    inside = spectrum.marks[(spectrum.marks > start) & (spectrum.marks < end)]
    other = spectrum.bands[1 - side]
    low = start if other[0] < start < other[1] else inside[0]
    high = end if other[0] < end < other[1] else inside[-1]
    return Lens(side, low, high, _polygon(start, end, half * math.sinh(depth)))


def _other_lenses(
    spectrum: Spectrum, side: int, low: float, high: float, margins: Real
) -> list[Lens]:
    """One lens, or several in a row where a wide step's best site moves with λ."""
    whole, _ = _other_lens(spectrum, side, low, high, margins)
    if high - low < spectrum.width / 200:
        return [whole]
    middle = (low + high) / 2
    halves = (low, middle, margins * [1, 0]), (middle, high, margins * [0, 1])
    tried = [_other_lens(spectrum, side, *half) for half in halves]
    if all(sizes[whole.site] < sizes[lens.site] + _GROWTH for lens, sizes in tried):
        return [whole]
    return [lens for half in halves for lens in _other_lenses(spectrum, side, *half)]


def _other_lens(
    spectrum: Spectrum, side: int, low: float, high: float, margins: Real
) -> tuple[Lens, Real]:
    """Of the sites at which the Jost solution has no zero in or near the lens, take the one that
    leaves the smallest jump. The last on this side always serves. Also, log |jump| for each site.
    """
    start, end = low - margins[0], high + margins[1]
    vertices = _polygon(start, end, min((end - start) / 2, 0.15 * spectrum.width))
    to_band = np.abs(spectrum.bands[side, ::-1] - [start, end])
    pads = np.minimum(min(spectrum.width / 50, (end - start) / 4), to_band / 2)
    solutions = spectrum.chain.at(np.array([start - pads[0], end + pads[1], *vertices]))
    logs = solutions.logs[side]
    zeros = np.abs(logs[:, 0].imag - logs[:, 1].imag) > 1
    sizes = (np.log(np.abs(solutions.green)) - 2 * logs.real)[:, 3:-1].max(axis=1)
    return Lens(side, low, high, vertices, int(np.where(zeros, np.inf, sizes).argmin())), sizes


@lru_cache(maxsize=64)
def from_edge(spectrum: Spectrum, side: int, depth: float) -> tuple[Lens, ...]:
    """The same lenses, for a small disc at the near edge of the other band. The jump there is
    divided by that band's y, so it is made to vanish like y.
    """
    edge, found = spectrum.chain.edges[1 - side, [1 - side]], []
    for lens in lenses(spectrum, side, depth):
        if lens.site is not None and float(edge[0]) == (lens.high, lens.low)[side]:
            factor, exponent = (x[0] for x in lens.entry(spectrum.chain.at(edge + 0j)))
            if abs(factor) * spectrum.width < _RESONANT:
                lens = replace(lens, constant=float((factor * np.exp(exponent)).real))
        found.append(lens)
    return tuple(found)


def _polygon(start: float, end: float, height: float) -> Complex:
    half = (end - start) / 2
    angles = np.linspace(0, np.pi, 1 + min(max(math.ceil(2.4 * half / height), 3), 24))
    vertices = start + half * (1 - np.cos(angles)) + 1j * height * np.sin(angles)
    vertices[[0, -1]] = start, end
    return vertices
