"""The dispersive region: a slowly modulated wave, from the cross at the stationary point.

With z₀ = exp(iφ₀), cos φ₀ = −n/t, ν = −log τ(z₀)/2π and Bⱼ(z) = |ζⱼ| (z − 1/ζⱼ)/(z − ζⱼ),

    Ψ = 2(t sin φ₀ + nφ₀) − ν log(8t sin³φ₀) + π/4 + arg R(z₀) + arg Γ(iν) + χ − 2 Σ arg Bⱼ(z₀),
    χ = (sin φ₀/π) ∫(φ₀ to π) log(τ(φ)/τ(φ₀))/(cos φ₀ − cos φ) dφ,

the sum being over ζⱼ < 0. The terms in 1/t of a and b are an ansatz that the solver confirms.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import loggamma

from toda.arrays import Mask, Real
from toda.rh.legendre import rule
from toda.scattering import SpectralData

_BATCH = 1_000_000  # entries of a matrix of sites and nodes


class Wave(NamedTuple):
    values: Real  # a before, a and b
    angle: Real
    nu: Real
    phase: Real


def has_formed(spectral: SpectralData, sites: Real, t: float) -> Mask:
    """Where the terms left out, which grow like ν(1 + ν)/(t sin³φ₀), are small."""
    k = np.arccos(sites / t)
    nu = spectral.opacity.roughly(k) / (2 * np.pi)
    return np.asarray(nu * (1 + nu) < 0.15 * t * np.sin(k) ** 3)


def wave(spectral: SpectralData, sites: Real, t: float) -> Wave:
    k = np.arccos(sites / t)  # π − φ₀
    sine, cosine, z = np.sin(k), -np.cos(k), -np.exp(-1j * k)
    reflection, log_tau = spectral.on_circle(k)
    nu = np.maximum(-log_tau / (2 * np.pi), 1e-300)
    batches = np.array_split(k, 1 + k.size * spectral.opacity.values.size // _BATCH)
    phase = 2 * (t * sine - sites * k) - nu * np.log(8 * t * sine**3) + np.pi / 4
    phase += loggamma(1j * nu).imag - np.angle(reflection)
    phase += np.concatenate([_chi(spectral, batch) for batch in batches])
    for zeta in -np.exp(-spectral.poles.imag[spectral.pole_signs < 0]):
        phase -= 2 * np.angle((z - 1 / zeta) / (z - zeta))
    phase %= 2 * np.pi
    turned = phase + np.pi + np.array([k, -k])  # Ψ ∓ φ₀
    size, square = np.sqrt(nu * sine / (2 * t)), nu / (2 * t * sine)
    a = 0.5 + size * np.sin(turned) - square * (1 + cosine**2) * np.cos(turned) ** 2
    b = 2 * size * np.sin(phase) - 4 * square * cosine * np.cos(phase) ** 2
    return Wave(np.vstack([a, b]), np.pi - k, nu, phase)


def _chi(spectral: SpectralData, k: Real) -> Real:
    """Over the panels of −log τ that end before k, and then what is left of the next."""
    opacity, gauss = spectral.opacity, rule(spectral.opacity.values.shape[1])
    own = -spectral.on_circle(k)[1][:, None]

    def integral(nodes: Real, values: Real, weights: Real) -> Real:
        gaps = 2 * np.sin((k[:, None] + nodes) / 2) * np.sin((k[:, None] - nodes) / 2)
        terms = weights * (own - values) / np.where(gaps > 0, gaps, np.inf)
        return np.asarray(terms.sum(axis=1))

    whole = opacity.upper < k[:, None]
    weights = (whole * (opacity.upper - opacity.lower) / 2)[..., None] * gauss.weights
    total = integral(opacity.nodes.ravel(), opacity.values.ravel(), weights.reshape(len(k), -1))
    half = (k - opacity.lower[whole.sum(axis=1)])[:, None] / 2
    nodes = k[:, None] - half * (1 - gauss.nodes)
    values = -spectral.on_circle(nodes.ravel())[1].reshape(nodes.shape)
    return np.sin(k) / np.pi * (total + integral(nodes, values, half * gauss.weights))
