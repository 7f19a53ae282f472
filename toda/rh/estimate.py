"""One solve on one mesh, with an estimate of the error in each term of the result.

The adjoint system gives the response of a term to a residual at each node. The residual is taken to
be the last Legendre coefficients of the density (discretisation), a few units in the last place of
what is summed in each equation (rounding), and the jumps that were dropped (truncation).
"""

from dataclasses import dataclass

import numpy as np

from toda.arrays import EPS, Complex, Real
from toda.rh.mesh import Mesh
from toda.rh.query import Query, Reading
from toda.rh.shapes import Pole
from toda.rh.system import System

_LEAST_SHARE = 0.03  # calibrated against time stepping, with a wide margin


@dataclass(frozen=True)
class Estimate:
    """A reading, or None if the solve failed, and errors by term: `by_panel` is (panels, terms).

    `coefficients` holds the size of the density's Legendre coefficients, (panels, order), for
    one term. `densities` is u at the sources for each solution, (sources, solutions, 2), if the
    problem is `real`.
    """

    coefficients: Real
    reading: Reading | None
    by_panel: Real
    rounding: Real
    poles: Real
    response: Real
    densities: Complex | None = None

    @property
    def discretisation(self) -> Real:
        return self.by_panel.sum(axis=0)


def estimate(
    mesh: Mesh, excess: Complex, missed: Real, poles: tuple[Pole, ...], query: Query
) -> Estimate:
    if not len(mesh) and not poles:
        nowhere = np.zeros(0, dtype=complex)
        shape = query.weights(nowhere).shape[2], query.backgrounds(nowhere).shape[2]
        reading = query.read(np.zeros(shape))
        zero = np.zeros(reading.left.shape[1] if reading else 1)
        return Estimate(
            np.zeros((0, mesh.rule.order)), reading, zero[None][:0], zero, zero, zero + 1
        )

    system = System(mesh, excess, poles)
    sides = system.right_hand_sides(query.backgrounds(system.points))
    functionals = system.functionals(query.weights(system.points))
    unknowns = system.solve(sides)
    # The equations of poles differ in scale, which pivoting alone does not respect. And the density
    # of a real problem is carried on to other sites, which magnifies its rounding errors.
    if len(poles) > 1 or mesh.problem.real:
        unknowns += system.solve(sides - system.matrix @ unknowns)
    densities = None
    if mesh.problem.real:
        densities = np.stack([system.densities(solution) for solution in unknowns.T], axis=1)
    moments = functionals.T @ unknowns
    reading = query.read(moments) if np.isfinite(moments).all() else None
    if reading is None:
        unknown = np.full(1, np.inf)
        coefficients = _coefficients(system, unknowns[:, 0])
        by_panel = np.zeros((len(mesh), 1))
        return Estimate(coefficients, None, by_panel, unknown, unknown, unknown, densities)

    size, order = len(system.node), mesh.rule.order
    on_panels = size - len(poles)
    combined = unknowns @ reading.right
    primal = combined.reshape(size, 2, -1)
    adjoint = np.abs(system.solve(functionals @ reading.left, adjoint=True))
    influence, density = _modulus(adjoint.reshape(size, 2, -1)), _modulus(primal)

    terms = primal.shape[2]
    series = mesh.rule.to_coefficients @ primal[:on_panels].reshape(-1, order, 2 * terms)
    peaks = np.abs(excess + np.eye(2)).max(axis=(1, 2, 3), initial=1.0)[system.panel]
    noise = 1000 * EPS * np.maximum(peaks, mesh.problem.noise)
    tails = _tails(_modulus(series.reshape(-1, order, 2, terms)), missed[system.panel], noise)
    totals = influence[:on_panels].reshape(-1, order, terms).sum(axis=1)
    by_panel = np.zeros((len(mesh), terms))
    np.add.at(by_panel, system.panel, tails * totals)
    coefficients = _coefficients(system, combined[:, 0])

    right = np.abs(reading.right)
    magnitudes = np.abs(unknowns) @ right
    reached, summed = system.products(combined, magnitudes)
    residual = sides @ reading.right - reached
    summed = np.maximum(summed + np.abs(sides) @ right, np.abs(residual) / (4 * EPS))
    cancelled = np.abs(reading.left) * (np.abs(functionals).T @ magnitudes)
    rounding = EPS * ((adjoint * summed).sum(axis=0) + cancelled.sum(axis=0))
    from_poles = np.array([pole.noise for pole in poles]) @ (influence * density)[on_panels:]
    # The noise of the jumps differs from node to node, so it adds up as a random walk.
    if mesh.problem.noise != 1:
        rounding += EPS * (mesh.problem.noise - 1) * np.linalg.norm(adjoint * summed, axis=0)

    # What a unit jump of unit length would do: the mean size of the adjoint times that of Φ.
    nodes = system.node[:on_panels]
    felt = (influence * np.maximum(density, 1))[:on_panels] / query.gain(system.points[nodes])[
        :, None
    ]
    response = felt.sum(axis=0) / (np.abs(system.weights[nodes]).sum() + 1e-300)
    response = np.maximum(response, 1)
    return Estimate(coefficients, reading, by_panel, rounding, from_poles, response, densities)


def _coefficients(system: System, unknowns: Real) -> Real:
    mesh = system.mesh
    density = system.densities(unknowns)[: mesh.nodes.size].reshape(*mesh.nodes.shape, 2)
    return np.fmax(np.abs(mesh.rule.to_coefficients @ density).max(axis=2), 0)  # 0 for NaN


def _tails(coefficients: Real, missed: Real, noise: Real) -> Real:
    """The residual that counts on each panel, from coefficients of shape (panels, order, terms).

    Collocation at Gauss nodes leaves a residual nearly orthogonal to the smooth adjoint. So
    where the coefficients are small and still falling fast, or are rounding `noise`, which
    grows with the jump, only a part of the last counts.
    """
    last = coefficients[:, -2:].max(axis=1)
    peak = coefficients.max(axis=1) + 1e-300
    fall = last / (coefficients[:, -8:].max(axis=1) + 1e-300)
    fall[last < noise[:, None] * peak] = 0
    share = np.clip(30 * np.maximum(np.sqrt(last / peak), fall / 3), _LEAST_SHARE, 1)
    return last * share + missed[:, None] * peak


def _modulus(parts: Real) -> Real:
    """From the real and imaginary parts, on the last axis but one."""
    return np.sqrt(parts[..., 0, :] ** 2 + parts[..., 1, :] ** 2)
