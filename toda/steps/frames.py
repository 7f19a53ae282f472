"""Constant real matrices that keep a problem well scaled, and the algebra of 2 × 2 matrices.

At a soft edge or a soliton, the two columns of a pair are all but parallel. The jumps are then of
order one only in a frame that pulls them apart.
"""

import math

import numpy as np

from toda.arrays import Complex, Real


def determinant(m: np.ndarray) -> np.ndarray:
    return m[..., 0, 0] * m[..., 1, 1] - m[..., 0, 1] * m[..., 1, 0]


def inverse(m: np.ndarray) -> np.ndarray:
    adjugate = m[..., ::-1, ::-1].swapaxes(-1, -2) * np.array([[1, -1], [-1, 1]])
    return adjugate / determinant(m)[..., None, None]


def spread(matrices: Complex) -> Real:
    """The triangle of determinant 1 whose columns span these matrices' columns evenly."""
    columns = np.concatenate([*matrices.real, *matrices.imag], axis=1, dtype=float)
    triangle = np.linalg.qr(columns.T, mode="r").T
    return triangle / math.sqrt(abs(determinant(triangle)))


def matched(first: Complex, second: Complex) -> tuple[Real, Real]:
    """C and P for which (C⁻¹ first)(P⁻¹ second)⁻¹ is as near I as may be, at all the samples."""
    start = frame = np.eye(2)
    for _ in range(3):
        start = start @ spread(inverse(start) @ first @ inverse(inverse(frame) @ second))
        frame = frame @ spread(inverse(frame) @ second @ inverse(inverse(start) @ first))
    ratios = (inverse(start) @ first @ inverse(inverse(frame) @ second)).astype(complex)
    if not np.isfinite(ratios).all():
        return np.eye(2), np.eye(2)
    left, _, right = np.linalg.svd(ratios.real.sum(axis=0))
    size = float(determinant(ratios[0]).real)
    turn = left @ np.diag([1, np.sign(determinant(left @ right) * size)]) @ right
    return start @ turn * math.sqrt(abs(size)), frame
