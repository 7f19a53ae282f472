"""Cauchy matrices: from a density at the nodes to (1/2πi) ∫ u(k′) K(k′, k) dk′ at any points.

K is 1/(k′ − k), or its periodic sum ½ cot((k′ − k)/2) for a symmetric problem.
"""

import numpy as np

from toda.arrays import Complex, Index
from toda.rh.mesh import Mesh
from toda.rh.shapes import Pole


def sources(mesh: Mesh, poles: Complex) -> tuple[Complex, Complex]:
    """Positions and weights of the panels' nodes, then of the poles.

    A pole's weight makes its unknown the residue. In a symmetric problem it is its own mirror
    image, and so counts for half.
    """
    weight = -1j * np.pi * (1 if mesh.problem.symmetric else 2)
    return (
        np.concatenate([mesh.nodes.ravel(), poles]),
        np.concatenate([mesh.weights.ravel(), np.full(len(poles), weight)]),
    )


def cauchy_matrix(
    mesh: Mesh, poles: Complex, targets: Complex, own: Index | None = None
) -> Complex:
    """The matrix of shape (targets, sources).

    Where own[i] ≥ 0, target i is that very source: a node gets the principal value, and a pole
    nothing from itself.
    """
    points, weights = sources(mesh, poles)
    rule, on_panels = mesh.rule, mesh.nodes.size
    own = np.full(len(targets), -1) if own is None else own
    rows = np.flatnonzero(own >= 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        if mesh.problem.symmetric:
            source = np.exp(1j * points)
            matrix = source - np.exp(1j * targets)[:, None]
            np.divide(source * weights / (2 * np.pi), matrix, out=matrix)
            matrix -= weights / (4 * np.pi)
        else:
            matrix = np.divide(weights / (2j * np.pi), points - targets[:, None])
    matrix[rows, own[rows]] = 0
    if not on_panels:
        return matrix

    rows = rows[own[rows] < on_panels]
    panel, node = np.divmod(own[rows], rule.order)
    s = mesh.preimages(targets)
    near = rule.is_near(s)
    near[rows, panel] = False
    blocks = matrix[:, :on_panels].reshape(len(targets), len(mesh), rule.order)
    blocks[near] += rule.correction(s[near]) / (2j * np.pi)
    blocks[rows, panel] += rule.own_correction[node] / (2j * np.pi)
    blocks[rows, panel, node] += rule.weights[node] * mesh.turn[panel] / (4 * np.pi)  # curvature
    return matrix


def transform(mesh: Mesh, poles: Complex, density: Complex, k: Complex | None = None) -> Complex:
    """Cu at k, with the images of a symmetric problem, or else its principal value at nodes."""
    own = mirrored = None
    if k is None:
        k, own = mesh.nodes.ravel(), np.arange(mesh.nodes.size)
        mirrored = np.where(np.repeat(mesh.is_real, mesh.rule.order), own, -1)
    total = cauchy_matrix(mesh, poles, k, own) @ density
    if mesh.problem.real:
        total += (cauchy_matrix(mesh, poles, k.conj()) @ density).conj()
    if mesh.problem.symmetric:
        total += (cauchy_matrix(mesh, poles, -k.conj()) @ density).conj()
        total += (cauchy_matrix(mesh, poles, -k) @ density)[:, ::-1]
        total += (cauchy_matrix(mesh, poles, k.conj(), mirrored) @ density).conj()[:, ::-1]
    return total


def between_poles(poles: tuple[Pole, ...]) -> Complex:
    """The block from poles to poles in a symmetric problem, exact however close they are."""
    parts = np.array([pole.anchor or (pole.centre, 0) for pole in poles], dtype=complex).reshape(
        -1, 2
    )
    gaps = (parts - parts[:, None]).sum(axis=2)
    np.fill_diagonal(gaps, 1)
    block = -0.25 / np.tan(gaps / 2)
    np.fill_diagonal(block, 0)
    return block
