"""Checks on a problem and on its solution that the solver itself does not use."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import svdvals

from toda.arrays import Complex, Real
from toda.rh.adaptive import Solution
from toda.rh.cauchy import transform
from toda.rh.problem import Problem
from toda.rh.query import Query
from toda.rh.shapes import Arc, Segment
from toda.rh.system import System

_DENSE = 800
_SWAP = np.array([[0, 1], [1, 0]])


def junction_products(problem: Problem) -> tuple[Complex, Complex]:
    """The junctions, and the anticlockwise product of the jumps around each, which should be I.

    Of a problem with symmetries, the junctions in its stated part, with the images that meet there.
    """
    ends = np.array([0.0, 1.0])
    count = len(problem.pieces)
    if not count:
        return np.zeros(0, dtype=complex), np.zeros((0, 2, 2), dtype=complex)
    points = np.concatenate([piece.shape.at(ends) for piece in problem.pieces])
    leaving = np.concatenate([_tangents(piece.shape) * [1, -1] for piece in problem.pieces])
    reach = np.abs(leaving)
    with np.errstate(all="ignore"):
        jumps = problem.jump(
            (points + 1e-14 * leaving).astype(complex), np.repeat(np.arange(count), 2)
        )
    jumps[1::2] = _inverse(jumps[1::2])
    stated = len(points)
    if problem.real:
        points, leaving = (np.concatenate([x, x.conj()]) for x in (points, leaving))
        jumps = np.concatenate([jumps, _inverse(jumps.conj())])
    if problem.symmetric:
        off = np.repeat([not piece.is_real for piece in problem.pieces], 2)
        points = np.concatenate([points, points[off].conj()])
        leaving = np.concatenate([leaving, leaving[off].conj()])
        jumps = np.concatenate([jumps, _SWAP @ _inverse(jumps[off].conj()) @ _SWAP])
        points = np.concatenate(
            [points, np.where(points.real > np.pi / 2, 2 * np.pi, 0) - points.conj()]
        )
        leaving = np.concatenate([leaving, -leaving.conj()])
        jumps = np.concatenate([jumps, _inverse(jumps.conj())])

    seen = np.zeros(len(points), dtype=bool)
    places, products = [], []
    for i in range(stated):
        if seen[i]:
            continue
        meeting = np.flatnonzero(np.abs(points - points[i]) < 1e-9 * reach[i] + 2e-15)
        seen[meeting] = True
        product = np.eye(2, dtype=complex)
        for j in meeting[np.argsort(np.angle(leaving[meeting]))]:
            product = product @ jumps[j]
        places.append(points[i])
        products.append(product)
    return np.array(places), np.array(products)


def singular_values(solution: Solution) -> tuple[float, float]:
    """The smallest and the largest singular value of the collocation matrix."""
    if not solution.nodes:
        return 1.0, 1.0
    system = System(solution.mesh, solution.excess, solution.cut.poles)
    if not np.isfinite(system.matrix).all():
        return 0.0, np.inf
    if len(system.matrix) <= _DENSE:
        values = svdvals(system.matrix)
        return float(values[-1]), float(values[0])
    inverse = _norm(lambda x: system.solve(system.solve(x), adjoint=True), len(system.matrix))
    return 1 / inverse, _norm(lambda x: system.matrix.T @ (system.matrix @ x), len(system.matrix))


def _norm(gram: Callable[[Real], Real], size: int) -> float:
    """‖A‖ from products with AᵀA, by subspace iteration."""
    basis = np.random.default_rng(0).standard_normal((size, 6))
    for _ in range(12):
        basis, triangle = np.linalg.qr(gram(basis))
    return float(np.sqrt(svdvals(triangle)[0])) if np.isfinite(triangle).all() else np.inf


def residuals(solution: Solution, query: Query, which: int = 0) -> Real:
    """The largest |Φ₊ − Φ₋ J| on each panel, at points between the nodes, for one solution."""
    mesh = solution.mesh
    if not len(mesh):
        return np.zeros(0)
    system = System(mesh, solution.excess, solution.cut.poles)
    density = system.density(query, which)
    halves = mesh.split(np.full(len(mesh), 0.5))
    nodes = mesh.rule.nodes
    values = density[: mesh.nodes.size].reshape(len(mesh), -1, 2)
    u = np.concatenate(
        [mesh.rule.interpolation((nodes + side) / 2) @ values for side in (-1, 1)]
    ).reshape(-1, 2)
    finer = np.concatenate([u, density[mesh.nodes.size :]])
    k = halves.nodes.ravel()
    mean = query.backgrounds(k)[:, :, which] + transform(halves, system.centres, finer)
    real = np.repeat(halves.is_real, mesh.rule.order)
    u[real, 1] = -u[real, 0].conj()
    excess = halves.excess((nodes, slice(None)))[0].reshape(-1, 2, 2)
    defect = u - np.einsum("id,ide->ie", mean - u / 2, excess)
    return np.abs(defect).reshape(2, len(mesh), -1).max(axis=(0, 2))


def _tangents(shape: Segment | Arc) -> Complex:
    """dk/d(fraction) at the two ends."""
    span = shape.end - shape.start
    if isinstance(shape, Arc):
        return 1j * span * (shape.at(np.array([0.0, 1.0])) - shape.centre)
    return np.full(2, span, dtype=complex)


def _inverse(jumps: Complex) -> Complex:
    """For determinant 1."""
    return np.trace(jumps, axis1=1, axis2=2)[:, None, None] * np.eye(2) - jumps
