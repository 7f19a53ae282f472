"""The poles: their strengths, the set that Q inverts, and where a lens may cross between them.

The strength of a pole is c = γ e^θ d²/(2 sinh κ), with d the diagonal conjugation so far. It is
1 at the soliton's peak. In k the residue condition has the entry 2i sinh κ · c, or 2i sinh κ/c
once inverted.
"""

import numpy as np

from toda.arrays import EPS, Mask, Real
from toda.deformations.phase import Phase
from toda.rh import Pole
from toda.scattering import SpectralData

_LARGEST_EXPONENT = 600.0


def log_strengths(spectral: SpectralData, phase: Phase) -> Real:
    """log c before any conjugation."""
    logs = spectral.log_weights(phase.n, phase.t) - np.log(2 * np.sinh(spectral.kappa))
    return logs.astype(float)


def choose_flipped(spectral: SpectralData, strengths: Real) -> Mask:
    """A set for Q that no flip or exchange improves: every residue, and pair, is small.

    The paper flips each pole with γe^θ > 1. But Q changes the strengths of the others, by many
    orders when solitons are many, so the choice must be made together.
    """
    coupling = 2 * spectral.log_blaschke
    flipped = np.zeros(len(strengths), dtype=bool)
    for _ in range(20 * len(strengths)):
        sign = np.where(flipped, -1, 1)
        gains = sign * (strengths + coupling @ flipped)
        if gains.max() > 1e-9:
            flipped[gains.argmax()] ^= True
            continue
        exchanges = np.where(flipped[:, None] & ~flipped, gains[:, None] + gains - coupling, 0)
        if exchanges.max() <= 0.1:
            break
        flipped[list(np.unravel_index(exchanges.argmax(), exchanges.shape))] ^= True
    return flipped


def crossing(kappa: Real, absorbable: Mask, wanted: float) -> float:
    """A height near `wanted` at which a lens can cross an axis that holds these poles.

    It stays clear of them all, and below any that the lens cannot absorb.
    """
    if not len(kappa):
        return wanted
    ceiling = kappa[~absorbable].min(initial=np.inf)
    edges = np.sort(np.append(kappa, 0.0))
    heights = np.concatenate(
        [wanted * np.array([1, 1.15, 0.85, 0.7, 0.5]), (edges[1:] + edges[:-1]) / 2, 0.75 * kappa]
    )
    heights = heights[(heights < ceiling) & (heights <= 1.2 * wanted)]
    clearance = np.minimum(np.abs(heights[:, None] - kappa).min(axis=1) / heights, 0.3)
    return float(
        heights[(clearance * np.sqrt(np.minimum(heights / wanted, wanted / heights))).argmax()]
    )


def make_poles(
    spectral: SpectralData, phase: Phase, strengths: Real, flipped: Mask, radii: Real
) -> list[Pole]:
    """The residue conditions, from log c under every conjugation but Q."""
    kappa = spectral.kappa.astype(float)
    logs = np.where(flipped, -1, 1) * (strengths + 2 * spectral.log_blaschke @ flipped)
    residues = 2j * np.sinh(kappa) * np.exp(np.minimum(logs, _LARGEST_EXPONENT))

    noise = spectral.weight_errors(phase.n, phase.t) + EPS * np.abs(strengths)
    anchors = zip(
        (spectral.poles.real + 1j * spectral.states.rounded).tolist(),
        (1j * spectral.states.offset).tolist(),
        strict=True,
    )
    columns = (
        spectral.poles.tolist(),
        radii.tolist(),
        flipped.astype(int).tolist(),
        residues.tolist(),
        noise.tolist(),
    )
    return [Pole(*fields) for fields in zip(*columns, anchors, strict=True)]
