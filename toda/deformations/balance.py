"""A g-function fitted to the data, for reflection so strong that the usual contours lose digits.

After a conjugation with G₊ − G₋ = h, the jump has the diagonal (τeʰ, e⁻ʰ) and off it the phase
Φ = arg(R e^θ B²) + 2 Im G₊. The problem is well conditioned if 0 ≤ h ≤ −log τ, with Φ′ ≥ 0 where
h = 0, Φ′ ≤ 0 where h = −log τ, and Φ′ = 0 between. With those on the poles, that no inversion
leaves a residue large, these conditions form a monotone complementarity problem, solved here on
a grid. Δ and the paper's g are its limits for large t. The result need not be accurate: any h
gives an exact deformation.
"""

import math

import numpy as np
from numpy.polynomial import Chebyshev

from toda.arrays import Real
from toda.deformations import poles
from toda.deformations.phase import Phase
from toda.deformations.plan import Circle, Plan
from toda.deformations.planners import stationary_mark
from toda.rh.scalar import Density
from toda.scattering import SpectralData

_CELLS = 160
_DEGREES = (12, 20, 30)
_SLACK = 1.0  # h may miss a bound by this much and still count as on it


def balanced(spectral: SpectralData, phase: Phase, width: float) -> Plan:
    k0, scale = phase.stationary, phase.scale
    spread = 4 * scale
    k = k0 + spread * np.sinh(
        np.linspace(math.asinh(-k0 / spread), math.asinh((np.pi - k0) / spread), _CELLS + 1)
    )
    k[0], k[-1] = 0.0, np.pi
    h, ceiling = _equilibrium(spectral, phase, k)

    # The band is the hull of the stationary point and of all that suits neither lens.
    lower = min(k[np.flatnonzero(ceiling - h > _SLACK)[:1]].min(initial=k0), k0 - scale) - scale / 2
    upper = max(k[np.flatnonzero(h > _SLACK / 2)[-1:]].max(initial=k0), k0 + scale) + scale / 2
    lower = 0.0 if lower < scale else float(lower)
    upper = math.pi if upper > math.pi - 2 * scale else float(upper)

    samples = lower + (upper - lower) * np.linspace(0, 1, 300)
    x, heights = np.sin(samples / 2) ** 2, np.interp(samples, k, h)
    for degree in _DEGREES:
        shape = Chebyshev.fit(x, heights, degree)
        if np.abs(shape(x) - heights).max() < _SLACK:
            break
    band = Density.of(lambda s: shape(np.sin(s / 2) ** 2), lower, upper)
    radius = min(0.5 * scale, 0.3 * (upper - lower), 0.3 * width)
    ends = {name: end for name, end in (("alpha", lower), ("beta", upper)) if 0 < end < math.pi}
    return Plan(
        lower,
        upper,
        conjugations=(("balance", spectral.opacity.until(lower).then(band)),),
        circles=tuple(Circle(end, radius) for end in ends.values()),
        marks={**stationary_mark(phase), **ends},
    )


def _equilibrium(spectral: SpectralData, phase: Phase, k: Real) -> tuple[Real, Real]:
    """The piecewise linear h on the grid k, and its upper bound."""
    edges = np.concatenate([[0], (k[1:] + k[:-1]) / 2, [np.pi]])
    widths = np.diff(edges)
    inner = edges[:-1, None] + widths[:, None] * np.array([0.125, 0.375, 0.625, 0.875])
    ceiling = spectral.opacity.roughly(inner).mean(axis=1)

    # Slopes of phases, smoothed over a cell, are read from moduli a cell's width above the line.
    above = inner.mean(axis=1) + 1j * np.minimum(widths, spectral.growth[0, 0])
    factor, exponent = spectral.reflection(above)
    slope = 2 * (phase.n - phase.t + 2 * phase.t * np.sin(k / 2) ** 2)
    slope -= (np.log(np.abs(factor) + 1e-300) + exponent.real) / above.imag
    centres = spectral.poles
    blaschke = np.abs(
        np.sin((above[:, None] - centres) / 2) / np.sin((above[:, None] + centres) / 2)
    )
    pole_slopes = -2 * np.log(blaschke) / above.imag[:, None]
    poisson = pole_slopes * widths[:, None]
    poisson /= poisson.sum(axis=0)

    # Each pole may be inverted in part. Its own term is that of a charge spread over its spacing.
    own = 3.7 - 2 * spectral.log_blaschke.min(axis=1, initial=0.0)
    matrix = np.block(
        [
            [_stiffness(k), widths[:, None] * pole_slopes],
            [-poisson.T, np.diag(own) - 2 * spectral.log_blaschke],
        ]
    )
    force = np.concatenate([widths * slope, -poles.log_strengths(spectral, phase) - own / 2])
    x = _complementarity(matrix, force, np.concatenate([ceiling + 1e-3, np.ones(len(own))]))
    return x[: len(k)], ceiling


def _stiffness(k: Real) -> Real:
    """∫ h · (2 Im G₊)′ dk = (1/π) ∬ h′(x) h′(y) log |sin((x + y)/2)/sin((x − y)/2)| dx dy."""
    middles = (k[1:] + k[:-1]) / 2
    apart = np.abs(np.sin((middles[:, None] - middles) / 2))
    np.fill_diagonal(
        apart, np.diff(k) / 2 * math.exp(-1.5)
    )  # the mean of the logarithm over a cell
    kernel = np.log(np.sin((middles[:, None] + middles) / 2) / apart) / np.pi
    return np.diff(np.diff(np.pad(kernel, 1), axis=0), axis=1)


def _complementarity(matrix: Real, force: Real, ceiling: Real) -> Real:
    """By interior points: x with Ax + f ≥ 0 where x is 0, ≤ 0 at the ceiling, and 0 between."""
    x = ceiling / 2
    gaps = np.stack([x, x])
    duals = np.ones((2, 1)) * (1 + np.abs(matrix @ x + force))
    sides = np.array([[1.0], [-1.0]])
    for _ in range(80):
        target = 0.2 * float(np.median(gaps * duals))
        pull = (sides * target / gaps).sum(axis=0) - matrix @ gaps[0] - force
        step = np.linalg.solve(matrix + np.diag((duals / gaps).sum(axis=0)), pull)
        changes = sides * step, (target - duals * sides * step) / gaps - duals
        length = 1 / max(1.0, -1.02 * min((changes[0] / gaps).min(), (changes[1] / duals).min()))
        gaps, duals = gaps + length * changes[0], duals + length * changes[1]
        if (gaps * duals).max() < 1e-5:
            break
    return gaps[0]
