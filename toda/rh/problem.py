"""A Riemann–Hilbert problem Φ₊ = Φ₋ J for a row vector Φ, as plain data."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from toda.arrays import Complex, Index
from toda.rh.shapes import Arc, Pole, Segment


@dataclass(frozen=True)
class Piece:
    """A curve on which the jump is analytic.

    `columns` lists the columns in which J differs from I: a triangular jump has half the unknowns.
    In a `real` problem, one column stands for any J − I that is nilpotent.
    `breaks` are fractions along the curve at which the first mesh is cut.
    """

    shape: Segment | Arc
    columns: tuple[int, ...] = (0, 1)
    breaks: tuple[float, ...] = ()

    @property
    def is_real(self) -> bool:
        shape = self.shape
        return isinstance(shape, Segment) and shape.start.imag == 0 and shape.end.imag == 0


@dataclass(frozen=True)
class Problem:
    """Pieces that meet only at their ends, poles, and `excess(k, piece)`, which is J − I.

    That has the shape (len(k), 2, 2). It is stated in place of J so that a tiny jump keeps its
    digits, which matter when a solution is carried on to other sites.

    A `symmetric` problem has period 2π and the symmetries Φ(−k) = Φ(k)σ₁ and Φ(−k̄) = conj Φ(k).
    Only its quarter 0 ≤ Re k ≤ π, Im k ≥ 0 is stated, with poles on the two upright edges, and Φ
    is normalised so that its Cauchy part takes opposite values at +i∞ and −i∞.

    A `real` problem has Φ(k̄) = conj Φ(k). Only its upper half is stated, and it has no poles and
    no piece on the real line.

    `ripple` bounds the frequency of any faint oscillation in the jumps, and `noise` is their
    rounding error, in units in the last place.
    """

    pieces: tuple[Piece, ...]
    excess: Callable[[Complex, Index], Complex]
    poles: tuple[Pole, ...] = ()
    symmetric: bool = False
    real: bool = False
    ripple: float = math.inf
    noise: float = 1.0

    def jump(self, k: Complex, piece: Index) -> Complex:
        """J at points of these pieces."""
        return np.eye(2) + self.excess(k, piece)
