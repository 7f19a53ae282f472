"""The Jost solution φ₋, carried across the data from left to right.

Write φ₋(z; n) = z⁻ⁿ qₙ / ∏_{j<n} 2aⱼ and Eₙ = qₙ₊₁ − qₙ. Then Lφ = ½(z + 1/z) φ reads

    Eₙ = z² Eₙ₋₁ + (1 − 4aₙ₋₁²) z² qₙ₋₁ − 2bₙ z qₙ,

which cancels neither at z = ±1 nor for weak data. Right of the data, zⁿ φ₋ = 1/T + (R/T) z²ⁿ.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from toda.arrays import Complex, Index, Real
from toda.cancel import checkpoint
from toda.scattering.bound_states import EXTENDED_EPS

_BLOCK = 24  # sites whose transfer matrices are multiplied out into one matrix of polynomials
_BLOCK_STRENGTH = 3.0  # bounds their range on the circle, and so how much they can cancel


@dataclass(frozen=True)
class Waves:
    """R/T = reflected · z^(−2·site) · e^scale/(z² − 1) and 1/T = incident · e^scale/(z² − 1)."""

    reflected: Complex
    incident: Complex
    scale: Real
    site: int

    def on_circle(self, k: Real | Complex) -> tuple[Real, Real]:
        """log |R/T| and log τ, for z = ±e^(ik) with k real.

        τ = 1/(1 + |R/T|²) cancels for neither weak nor strong data.
        """
        log_ratio = np.log(np.abs(self.reflected) / np.abs(2 * np.sin(k)) + 1e-300) + self.scale
        return log_ratio, -np.logaddexp(0, 2 * log_ratio)


class Jost:
    """For data whose a[0] and b[0] are at the site `first`."""

    def __init__(self, a: Real, b: Real, first: int) -> None:
        self.site = first + len(a)
        self._a, self._b = a, b
        self._polynomials: dict[tuple[type, int], tuple[Real, Real]] = {}
        self._log_product = float(np.log(2 * a).sum())
        before = np.concatenate([[0.5], a])
        self._blocks = _blocks((1 - 2 * before) * (1 + 2 * before), np.append(b, 0.0))
        self._count = self._blocks.shape[0] // 6

    def __len__(self) -> int:
        return len(self._a)

    def log_products(self, sites: Index) -> Real:
        """log Aₙ at each site, where Aₙ is the product of 2a over all links from n on."""
        return self._log_products[np.clip(sites - self.site + len(self), 0, len(self))]

    @cached_property
    def _log_products(self) -> Real:
        logs = np.log(2 * np.append(self._a, 0.5).astype(np.longdouble))
        return np.cumsum(logs[::-1])[::-1].astype(float)

    def polynomials(self, kind: type, trial: int = 0) -> tuple[Real, Real]:
        """The coefficients of `reflected` and `incident`, up to a factor, in this float type.

        Each `trial` after the first rounds the data, and the sums, in another way.
        """
        if (kind, trial) not in self._polynomials:
            before: Real = np.concatenate([[0.5], self._a]).astype(kind)
            terms = np.stack([(1 - 2 * before) * (1 + 2 * before), 2 * np.append(self._b, 0.0)])
            if trial:
                unit = max(float(np.finfo(kind).eps), EXTENDED_EPS)
                terms += terms * unit * np.random.default_rng(trial).integers(-1, 2, terms.shape)
            self._polynomials[kind, trial] = _polynomials(terms, 1 + trial / np.pi)
        return self._polynomials[kind, trial]

    def __call__(self, z: Complex) -> Waves:
        checkpoint()
        step = max(1, 250_000 // self._count)
        if len(z) > step:
            parts = [self(z[i : i + step]) for i in range(0, len(z), step)]
            return Waves(
                np.concatenate([part.reflected for part in parts]),
                np.concatenate([part.incident for part in parts]),
                np.concatenate([part.scale for part in parts]),
                self.site,
            )
        powers = np.empty((self._blocks.shape[1], len(z)), dtype=complex)
        powers[0], powers[1:] = 1, z
        np.cumprod(powers, axis=0, out=powers)
        matrices = (
            (self._blocks @ powers.view(float)).view(complex).reshape(self._count, 3, 2, len(z))
        )
        state = matrices[0, :, 0]
        state[2] += (z - 1) * (z + 1)
        scale = np.full(len(z), -self._log_product)
        inside = np.abs(z) < 1 + 1e-9

        def settle() -> None:
            """In the disc, the running sum would cancel where opaque data lets a wave through."""
            np.copyto(state[2], (z - 1) * (z + 1) * state[0] - z * z * state[1], where=inside)

        for index, matrix in enumerate(matrices[1:], 1):
            before, state = state, matrix[:, 0] * state[0] + matrix[:, 1] * state[1]
            state[2] += before[2]
            if index % 8 == 0:
                checkpoint()
                settle()
                size = np.abs(state).max(axis=0) + 1e-300
                state, scale = state / size, scale + np.log(size)
        settle()
        return Waves(state[1], state[2], scale, self.site)


def _polynomials(terms: Real, scale: float) -> tuple[Real, Real]:
    """The whole sweep in coefficients. E is kept from its far end, so that z² moves nothing."""
    defects, kicks = terms
    size = 2 * len(kicks) + 1
    q, e = np.zeros((2, size), dtype=kicks.dtype)
    q[0] = scale
    for n, (defect, kick) in enumerate(zip(defects, kicks, strict=True)):
        checkpoint()
        top = 2 * n + 3
        live = e[-top:]
        if defect or kick:
            change = np.zeros_like(live)
            change[2:] = defect * (q[: top - 2] - live[2:])
            change[1:] -= kick * q[: top - 1]
            live += change
        q[:top] += live
    return e, np.append([0, 0], (q - e)[:-2]) - q


def _blocks(defects: Real, b: Real) -> Real:
    """Coefficients in z, of shape (6 · blocks, degree + 1), of the 3×2 matrices that take (qₙ,
    Eₙ₋₁) to its next value and to the change in (z² − 1) qₙ − z² Eₙ₋₁. That ends as the incident
    wave, and would cancel outside the disc if it were formed at the end.
    """
    starts, length, strength = [0], 0, 0.0
    for n, weight in enumerate((np.abs(defects) + 2 * np.abs(b)).tolist()):
        if length == _BLOCK or (length and (strength + weight) * (length + 1) > _BLOCK_STRENGTH):
            starts.append(n)
            length, strength = 0, 0.0
        length, strength = length + 1, strength + weight
    first = np.array(starts)
    lengths = np.diff(first, append=len(b))
    matrices = np.zeros((len(first), 3, 2, 2 * lengths.max() + 1))
    matrices[:, 0, 0, 0] = matrices[:, 1, 1, 0] = 1
    for step in range(lengths.max()):
        live = np.flatnonzero(lengths > step)
        site = (first[live] + step)[:, None, None]
        q, old = matrices[live, 0], matrices[live, 1]
        new = np.zeros_like(q)
        new[..., 2:] = defects[site] * (q - old)[..., :-2]
        new[..., 1:] -= 2 * b[site] * q[..., :-1]
        matrices[live, 2] -= new
        new[..., 2:] += old[..., :-2]
        matrices[live, 0], matrices[live, 1] = q + new, new
    return matrices.reshape(6 * len(first), -1)
