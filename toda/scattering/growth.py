"""How R₊ and R₋ grow into the unit disc, which limits how wide a lens may open."""

import numpy as np

from toda.arrays import EPS, Real
from toda.scattering.jost import Jost

_DEPTHS = 0.6 * 0.82 ** np.arange(55)
_ANGLES = (np.arange(48) + 0.5) * np.pi / 48
_RIPPLE = 1e-12  # a ripple of this size in R counts as a growth of 1


def growth_table(sweeps: tuple[Jost, Jost], zeta: Real, a: Real, b: Real, first: int) -> Real:
    """Rows of a depth −log |z| and the growth there of log |R₊| and of log |R₋|, poles aside.

    The rows rise in depth, and stop well inside the annulus in which R is analytic.
    """

    def log_sizes(depth: float) -> Real:
        z = np.exp(1j * _ANGLES - depth)
        blaschke = np.log(np.abs((z[:, None] - zeta) / (1 - z[:, None] * zeta))).sum(axis=1)
        sizes = [
            np.log(np.abs(waves.reflected / waves.incident) + 1e-300) + 2 * waves.site * depth
            for waves in (sweep(z) for sweep in sweeps)
        ]
        return (np.array(sizes) + blaschke).max(axis=1)

    base = np.maximum(log_sizes(0.0), np.log(1e-13))
    rows: list[list[float]] = []
    for depth in _DEPTHS.tolist():
        growth = log_sizes(depth) - base
        # Growth that is faster than exponential marks the edge of the annulus.
        if rows or (log_sizes(1.8 * depth) - base).max() < 2 * max(*growth, 0) + 3 < 60:
            growth = np.maximum(growth, _ripples(a, b, first, depth))
            rows.append([depth, *growth])
            if growth.max() < 1 and depth < 0.1:
                break
    return np.array(rows[::-1] or [[_DEPTHS[-1], 0.0, 0.0]])


def _ripples(a: Real, b: Real, first: int, depth: float) -> Real:
    """Rounding a, and cutting off b's tail, leave terms z^(∓2n) in R± for nodes to resolve."""
    noise = np.where(a == 0.5, 0, EPS / 2)
    if len(b):
        noise[[0, -1]] += np.minimum(np.abs(b[[0, -1]]), EPS)
    sites = first + np.flatnonzero(noise)
    logs = np.log(noise[noise > 0] / _RIPPLE)
    return np.array([(logs + 2 * side * sites * depth).max(initial=-np.inf) for side in (1, -1)])
