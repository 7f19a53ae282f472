"""The lattice that has the local spectrum and nothing else, and its Jost solutions.

On one band that is a background, and on two a wave of Jacobi's theta functions. Its pair of
solutions N swaps across the bands just as the true pair does inside a lens, so dividing by N
removes the constant jump that steepest descent leaves.
"""

from functools import cached_property

import numpy as np

from toda.arrays import Complex, Index, Real
from toda.steps.bands import PI
from toda.steps.g_function import GFunction
from toda.steps.weyl import ABOVE

_HALVES = np.arange(-4, 5) + 0.5


class Model:
    """Sites are counted from the one that is solved for. The a of the wave may have either sign."""

    def __init__(self, g: GFunction) -> None:
        self._g, self._edges = g, g.edges
        local = g.local
        self.count = local.count
        self.gap = float(g.edges[2] - g.edges[1]) if self.count == 2 else 0.0
        if self.count == 2:
            # Abel's map takes the upper half-plane to a rectangle, and ∞ to β − iτ/2.
            self._scale, self._tau = 0.5 / local.gap[0], local.top[0] / local.gap[0]
            self._beta = (1 - local.polynomials[1] @ local.top / PI) / 2
            self._phase = (self._beta - g.exact @ local.top / PI) % 2

    def lattice(self, first: int, last: int) -> tuple[Real, Real]:
        """a, and b less x, at these sites and those between."""
        count = last - first + 1
        if self.count < 2:
            low, high = self._edges if self.count else (0.0, 0.0)
            return np.full(count, (high - low) / 4), np.full(count, (low + high) / 2)
        _, w, y = self._probe
        waves, sizes, dirichlet = self._at_probe(np.arange(first, last + 2))
        poles = self._poles(w)[:, 0]
        behind, ahead = waves.T / np.sqrt(np.abs(sizes))
        wronskian = (
            behind[1:] * ahead[:-1] / poles[1] ** 2 - ahead[1:] * behind[:-1] / poles[0] ** 2
        )
        return (np.sign(sizes[1:]) * y / wronskian).real, self._edges.sum() / 2 - dirichlet[:-1]

    def pair(self, k: Complex, abel: Complex) -> Complex:
        """N: rows for the sites 1 and 0, and columns for φ and ψ, without their exponentials."""
        if not self.count:
            return np.broadcast_to(np.eye(2, dtype=complex), (len(k), 2, 2))
        if self.count == 1:
            grown = np.exp(abel / 2)
            rows = np.array([[grown, 1 / grown], [1 / grown, grown]])
        else:
            w = abel * self._scale.astype(abel.real.dtype)
            poles = self._poles(w)
            rows = self._waves(np.array([1, 0]), w) / np.array([poles[::-1], poles]) / self._norms
        quartic = np.exp(np.log(k[:, None] + ABOVE - self._edges).sum(axis=1) / 4)
        return (rows / quartic).transpose(2, 0, 1)

    @cached_property
    def _probe(self) -> tuple[complex, Complex, complex]:
        """A point clear of the bands, its image in the rectangle, and y there."""
        k = np.array([0.5j * (self._edges[-1] - self._edges[0])])
        return (
            complex(k[0]),
            self._g(k)[1] * float(self._scale),
            complex(np.sqrt(k - self._edges).prod()),
        )

    @cached_property
    def _norms(self) -> Real:
        return np.sqrt(np.abs(self._at_probe(np.array([1, 0]))[1]))[:, None, None]

    def _at_probe(self, sites: Index) -> tuple[Complex, Real, Real]:
        """The waves, and c and μ in φψ = c (k − μ). The trace formula gives b from μ."""
        k, w, _ = self._probe
        waves = self._waves(sites, w)[..., 0]
        products = waves.prod(axis=1) / self._poles(w).prod()
        sizes = products.imag / k.imag
        return waves, sizes, k.real - products.real / sizes

    def _waves(self, sites: Index, w: Complex) -> Complex:
        """θ₁(∓w − α) by site. The phase α falls by 2β from each site to the next."""
        phases = ((self._phase - 2 * self._beta * sites + 1) % 2 - 1).astype(w.real.dtype)
        return _theta(np.array([-w, w]) - phases[:, None, None], self._tau, odd=True)

    def _poles(self, w: Complex) -> Complex:
        """θ₄(∓w − β), of which the second vanishes at ∞."""
        return _theta(np.array([-w, w]) - self._beta.astype(w.real.dtype), self._tau, odd=False)


def _theta(z: Complex, tau: float, odd: bool) -> Complex:
    """θ₁(πz) or θ₄(πz) of nome e^(−πτ), up to a constant, by the series that does not cancel."""
    turns, tau, pi = np.rint(z.real), z.real.dtype.type(tau), z.real.dtype.type(PI)
    z = (z - turns)[..., None]
    terms: np.ndarray
    if tau < 1:  # a sum of Gaussians
        signs = (-1.0) ** (_HALVES - 0.5) if odd else np.ones(len(_HALVES))
        terms = np.exp(-pi / tau * (z - _HALVES) ** 2) @ signs
    else:  # a Fourier series, whose largest term is scaled to 1
        modes = _HALVES if odd else _HALVES - 0.5
        sizes = np.exp(-pi * tau * (modes**2 - (modes**2).min())) * (-1.0) ** np.floor(modes)
        terms = np.exp(2j * pi * z * modes) @ sizes / (1j if odd else 1)
    return np.asarray((-1.0) ** turns * terms if odd else terms)
