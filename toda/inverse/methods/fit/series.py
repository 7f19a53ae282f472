"""The series Σₖ cₖ(u) exp(i k Θ) on a span, by least squares. Each cₖ is a Chebyshev series."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebfit, chebval, chebvander
from scipy.linalg import qr, solve_triangular

from toda.arrays import Index, Real
from toda.cancel import checkpoint
from toda.inverse.methods.fit.spans import Span

_BATCH = 4096  # sites at a time, which stay in the cache


class Size(NamedTuple):
    """The highest harmonic of a series, and the degree of its coefficients."""

    harmonics: int
    degree: int

    @property
    def terms(self) -> int:
        return (2 * self.harmonics + 1) * (self.degree + 1)


class Series:
    """Fitted to `values`, which has a row for each quantity and a column for each of the sites.

    `bend` is a Chebyshev series that is added to the span's phase.
    """

    def __init__(self, span: Span, size: Size, bend: Real, sites: Index, values: Real) -> None:
        self.span, self.size, self.bend, count = span, size, bend, size.terms
        self._means = values.mean(axis=1, keepdims=True)
        # With the values as further columns, one QR factorisation does the whole fit.
        matrix = np.zeros((len(sites) + count, count + len(values)), order="F")
        matrix[: len(sites), :count] = self._terms(sites).T
        matrix[: len(sites), count:] = (values - self._means).T
        np.fill_diagonal(matrix[len(sites) :], self._ridge())
        checkpoint()
        _, triangle = qr(matrix, mode="raw", overwrite_a=True, check_finite=False)
        self._triangle = triangle[:count, :count]
        solution = solve_triangular(self._triangle, triangle[:count, count:], check_finite=False)
        self._coefficients = solution.T.reshape(len(values), -1, size.degree + 1)

    def __call__(self, sites: Index) -> Real:
        """The quantities at these sites, as rows."""
        quantities, waves, _ = self._coefficients.shape
        flat = self._coefficients.reshape(quantities * waves, -1)
        values = np.empty((quantities, len(sites)))
        for start in range(0, len(sites), _BATCH):
            checkpoint()
            fast, slow = self._factors(sites[start : start + _BATCH])
            amplitudes = (flat @ slow).reshape(quantities, waves, -1)
            np.einsum("qwn,wn->qn", amplitudes, fast, out=values[:, start : start + _BATCH])
        return values + self._means

    def leverage(self, sites: Index) -> Real:
        """By how much an error in the fitted values is magnified at each of these sites."""
        return np.linalg.norm(
            solve_triangular(self._triangle, self._terms(sites), trans="T", check_finite=False),
            axis=0,
        )

    def tails(self, weights: Real) -> tuple[float, float]:
        """The sizes of the highest harmonic and of the last two degrees, with these weights."""
        sizes = (np.abs(self._coefficients) * weights[:, None, None]).max(axis=0)
        top = sizes[-2:].max() if self.size.harmonics else 0.0
        return float(top), float(sizes[:, -2:].max())

    def straightened(self) -> Real:
        """The bend that would leave the first harmonic of the first quantity with a steady phase.

        Wide data delays its waves by many periods, and by a different amount along each ray. Left
        in the coefficients, that would make them oscillate, and the k-th k times as fast.
        """
        u = np.cos(np.linspace(0, np.pi, 8 * self.size.degree))
        cosine, sine = chebval(u, self._coefficients[0, 1:3].T)
        angles = np.unwrap(np.arctan2(-sine, cosine)) + chebval(u, self.bend)
        return np.asarray(chebfit(u, angles, self.size.degree // 2))

    def _ridge(self) -> Real:
        """A small penalty on each coefficient, which rises with the harmonic as its size falls.

        Where the wavelength is a simple fraction of a site, harmonics cannot be told apart. The
        penalty then gives the wave to the lowest of them.
        """
        orders = np.arange(1, 2 * self.size.harmonics + 2) // 2
        expected = self.span.accuracy ** (0.8 * orders / max(self.size.harmonics, 1))
        return np.repeat(self.span.accuracy / (100 * expected), self.size.degree + 1)

    def _terms(self, sites: Index) -> Real:
        fast, slow = self._factors(sites)
        return (fast[:, None] * slow).reshape(-1, len(sites))

    def _factors(self, sites: Index) -> tuple[Real, Real]:
        """The rows 1, cos Θ, sin Θ, cos 2Θ, …, and those of the Chebyshev polynomials."""
        u = self.span.coordinate(sites.astype(float))
        fast = np.ones((2 * self.size.harmonics + 1, len(sites)))
        if self.size.harmonics:
            power = first = np.exp(1j * (self.span.phase(sites) + chebval(u, self.bend)))
            for row in range(1, len(fast), 2):
                fast[row], fast[row + 1] = power.real, power.imag
                power = power * first
        return fast, chebvander(u, self.size.degree).T
