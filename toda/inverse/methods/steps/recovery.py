"""From the solution Z = I + A/k + B/k² + … to a and b.

Z takes the model's Jost solutions to the true ones, and the ratio of such a solution at two sites
holds a and b in its series at ∞. With a⁰ and b⁰ for the model, α = a⁰ + A₁₂ and β = a⁰ + A₂₁,

    aₙ² = αβ,    bₙ = (a⁰ (b⁰ₙ + A₂₂) + B₂₁)/β − A₁₁,    bₙ₊₁ = (a⁰ (b⁰ₙ₊₁ + A₁₁) + B₁₂)/α − A₂₂.

Z at the next site is T Z T⁰⁻¹, for the transfer matrices of the lattice and of the model. So the
density on the contour can be carried from site to site, with no further solve.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from toda.arrays import Complex, Real
from toda.rh import Reading
from toda.steps.deformation import Deformation
from toda.steps.frames import inverse

A, B, NEXT_B = range(3)
LOG_WEIGHT = 0.1  # a shift is wanted to one digit less than a and b


@dataclass(frozen=True)
class Link:
    """The query for aₙ, bₙ, bₙ₊₁, |β|, |α| and the deviation from the model.

    aₙ is negative if αβ is. Each of the first three that is `wanted` has two terms of error. The
    last term, if a b is wanted, is `LOG_WEIGHT` times the error in the logarithm of its β or α,
    which gives that site's shift. The contour also serves `reach` sites each way.
    """

    deformation: Deformation
    wanted: tuple[int, ...]
    reach: int = 0

    def backgrounds(self, k: Complex) -> Complex:
        return np.broadcast_to(np.eye(2, dtype=complex), (len(k), 2, 2))

    def weights(self, k: Complex) -> Complex:
        weights = np.zeros((len(k), 2, 2, 2), dtype=complex)
        weights[:, [0, 1], :, [0, 1]] = 1j / np.pi * np.stack([np.ones_like(k), k], axis=1)
        return weights.reshape(-1, 2, 4)

    def gain(self, k: Complex) -> Real:
        gain = np.full(k.shape, (self.deformation.scaling.frame**2).sum() / 2)
        if self.reach and k.size:
            green = self.deformation.g(k.ravel())[2].real.reshape(k.shape)
            gain *= np.exp(np.minimum(2 * self.reach * green, 650))
        return gain

    @cached_property
    def _model(self) -> tuple[Real, Real]:
        return self.deformation.model.lattice(0, 1)

    def read(self, moments: Real) -> Reading | None:
        frame, ((a, _), entries) = self.deformation.scaling.frame, self._model
        undone, zero = inverse(frame), np.zeros(2)
        first, second = frame @ moments.reshape(2, 2, 2).swapaxes(1, 2) @ undone
        links = a + first[[1, 0], [0, 1]]  # β and α
        sizes = np.abs(links) + 1e-300
        values = [np.sign(links.prod()) * np.sqrt(sizes).prod()]
        left = [[undone[:, i] * np.sqrt(sizes[1 - i] / sizes[i]) / 2, zero] for i in (0, 1)]
        for i, j in ((0, 1), (1, 0)):
            b = (a * (entries[i] + first[j, j]) + second[j, i]) / links[i]
            values.append(b - first[i, i] + self.deformation.x)
            left.append([undone[:, i], zero])
            left.append([(a * undone[:, j] - b * undone[:, i]) / links[i], undone[:, i] / links[i]])
        left += [[undone[:, i] * LOG_WEIGHT / sizes[i], zero] for i in (0, 1)]
        terms = [2 * which + j for which in self.wanted for j in (0, 1)]
        terms += [6 + which - B for which in self.wanted if which != A]
        return Reading(
            np.array([*values, *sizes, _deviation(a, first)]),
            np.reshape(left, (8, 4))[terms].T,
            frame[[1, 0, 0, 1, 1, 0, 1, 0]][terms].T,
        )


def march(k: Complex, masses: Complex, a: Real, b: Real) -> Real:
    """Rows aⱼ, bⱼ₊₁ − x and the deviation, from j = 0 on, given the model's aⱼ and bⱼ₊₁.

    `masses` is (2, 2, nodes), and sums to A. With rows and columns swapped, this goes to the left.
    """
    k, a, b = k.astype(masses.dtype), a.astype(masses.real.dtype), b.astype(masses.real.dtype)
    powers, rows = np.stack([np.ones_like(k), k], axis=1), np.empty((3, len(a) - 1))
    for j, (link, entry, after) in enumerate(
        zip(a.tolist(), b.tolist(), a[1:].tolist(), strict=False)
    ):
        ((a11, _), (a12, b12)), ((a21, _), (a22, _)) = moments = (masses @ powers).real
        alpha = link + a12
        found = (link * (entry + a11) + b12) / alpha - a22
        rows[:, j] = alpha * (link + a21), found, _deviation(link, moments[..., 0])
        top, bottom = masses
        rising = np.array([((k - found) * top - alpha * bottom) / after, top * (link / alpha)])
        masses[:, 0] = rising[:, 1] * (-after / link)
        masses[:, 1] = rising[:, 0] + rising[:, 1] * ((k - entry) / link)
    rows[0] = np.sqrt(rows[0])
    return rows


def _deviation(a: float, first: Real) -> float:
    """How far the lattice is from its model near this link, whatever the scales of the rows."""
    (a11, a12), (a21, _) = first.tolist()
    return max(abs(a11), abs(abs((a + a12) * (a + a21)) ** 0.5 - abs(a)))
