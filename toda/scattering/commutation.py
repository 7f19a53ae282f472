"""Double commutation: a soliton is added to a lattice, and R and the other γ stay as they were.

With φ the right Jost solution at ζ and cₙ = 1 + γ Σ(m ≥ n) φₘ²,

    aₙ → aₙ √(cₙ cₙ₊₂)/cₙ₊₁,    bₙ → bₙ − (fₙ − fₙ₋₁),    fₙ = γ aₙ φₙ φₙ₊₁/cₙ₊₁.

Only ratios are carried, so nothing overflows. The lattice is two lists, of 4a² and 2b, whose
numbers are floats, or decimals where eigenvalues are so close that floats would blur them.
"""

import math
from decimal import Decimal
from typing import Any

import numpy as np

from toda.cancel import checkpoint

Lists = tuple[list[Any], list[Any]]

_STRIDE = 200  # the logarithm of the factors that are kept out of a tiny weight


def place(kappa: Any, log_weight: Any) -> Any:
    """How far a lone soliton lies beyond the site at which log γζ²ⁿ is `log_weight`."""
    return (log_weight - np.log(-np.expm1(-2 * kappa))) / (2 * kappa)


def tail_length(kappa: Any) -> Any:
    """The distance from a soliton at which it has fallen below rounding."""
    return (20 + np.log(np.sinh(np.minimum(kappa, 300)))).clip(min=3) / kappa + 3


def add_soliton(lattice: Lists, zeta: Any, log_weight: Any) -> Lists:
    """The lattice is at rest from its last site on, where γζ²ⁿ = exp(`log_weight`) is small.

    The first site only lends its a, and comes back unchanged.
    """
    checkpoint()
    number = type(zeta)
    one, tiny, stride = number(1), number(1e-100), number(math.exp(-_STRIDE))
    squares, entries = lattice[0][::-1], lattice[1][::-1]
    energy, ratio = zeta + one / zeta, zeta  # the ratio is 2aₙφₙ₊₁/φₙ
    owed = max(0, int(-log_weight / _STRIDE))
    weight = number(float(np.exp(log_weight + owed * _STRIDE)))  # γφₙ²/cₙ₊₁ = cₙ/cₙ₊₁ − 1
    after = one
    for i in range(len(entries) - 1):
        inverse = energy - entries[i] - ratio or tiny
        square = squares[i + 1]
        next_ratio = square / inverse
        if owed:
            weight *= inverse / next_ratio
            while owed and weight > one:
                weight, owed = weight * stride, owed - 1
        else:
            growth = one + weight
            next_weight = weight / growth * inverse / next_ratio
            squares[i] *= growth / after
            entries[i] += next_weight * next_ratio - weight * ratio
            weight, after = next_weight, growth
        ratio = next_ratio
    return squares[::-1], entries[::-1]


def remove_soliton(lattice: Lists, zeta: Decimal, vector: list[Decimal]) -> Lists:
    """The same step with −γ, from the unit eigenvector ψ: cₙ = Σ(m < n) ψₘ² does not cancel.

    The lattice must be at rest at both ends, and ψ negligible at the right one.
    """
    checkpoint()
    psi = [vector[0] * zeta, *vector, vector[-1] * zeta]
    sums = [psi[0] ** 2 * zeta**2 / (1 - zeta**2)]
    for value in psi:
        sums.append(sums[-1] + value * value)
    links = [Decimal(1), *(square.sqrt() for square in lattice[0])]
    flux = [link * psi[i] * psi[i + 1] / sums[i + 1] for i, link in enumerate(links)]
    return (
        [x * sums[i] * sums[i + 2] / sums[i + 1] ** 2 for i, x in enumerate(lattice[0], 1)],
        [x + flux[i + 1] - flux[i] for i, x in enumerate(lattice[1])],
    )
