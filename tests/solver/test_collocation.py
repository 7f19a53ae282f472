"""The Riemann–Hilbert solver on problems that have nothing to do with Toda."""

import numpy as np
import pytest
from scipy.integrate import quad

from toda import rh
from toda.rh.cauchy import cauchy_matrix
from toda.rh.legendre import rule
from toda.rh.mesh import Mesh
from toda.rh.scalar import Density


class Residue:
    """lim z Φ₁₂(z), as real and imaginary parts, for Φ → I."""

    def backgrounds(self, k):
        return np.broadcast_to(np.array([[1], [0j]]), (len(k), 2, 1))

    def weights(self, k):
        return np.broadcast_to(np.array([[0, 0], [1j, 1]]) / (2 * np.pi), (len(k), 2, 2))

    def gain(self, k):
        return np.ones(k.shape)

    def read(self, moments):
        return rh.Reading(moments[:, 0], np.eye(2), np.ones((1, 2)))


def residue(solution):
    return complex(*solution.estimate.reading.values)


def painleve(stokes):
    stokes = np.array([*stokes, *(-s for s in stokes)])
    ends = 3 * np.exp(1j * np.pi * (np.arange(1, 7) / 3 - 1 / 6))

    def excess(z, ray):
        lower = ray % 2 == 0
        entry = stokes[ray] * np.exp(np.where(lower, 1, -1) * 8j * z**3 / 3)
        found = np.zeros((len(z), 2, 2), dtype=complex)
        found[lower, 1, 0], found[~lower, 0, 1] = entry[lower], entry[~lower]
        return found

    pieces = [
        rh.Piece(rh.Segment(0j, end), (ray % 2,), (0.5, 0.85)) for ray, end in enumerate(ends)
    ]
    return rh.Problem(tuple(pieces), excess)


# From the tests of S. Olver's RHPackage.
PAINLEVE = [
    ((1j, 0, -1j), -0.3670615515480784),
    ((1, 2, 1 / 3), -0.500684038196442 + 0.11748452476102944j),
]
# Without any Riemann–Hilbert solver: Newton's method on (u, u′) until the Lax equation in z,
# summed as a Taylor series with 50 digits, has these Stokes multipliers.
CORRECTED = ((1, 2, 1 / 3), -0.500684038200167407 + 0.117484524773925235j)


def test_painleve_two_published_values():
    """The second published value is itself 1.3e-11 from the true one; see `CORRECTED`."""
    found = [2 * residue(rh.solve(painleve(stokes), Residue(), 1e-13)) for stokes, _ in PAINLEVE]
    assert abs(found[0] - PAINLEVE[0][1]) < 1e-11
    assert abs(found[1] - PAINLEVE[1][1]) == pytest.approx(
        abs(CORRECTED[1] - PAINLEVE[1][1]), abs=1e-13
    )


@pytest.mark.parametrize(("stokes", "expected"), [PAINLEVE[0], CORRECTED])
def test_painleve_two(stokes, expected):
    solution = rh.solve(painleve(stokes), Residue(), 1e-13, threshold=1e-16)
    assert abs(2 * residue(solution) - expected) < 1e-13
    assert solution.error.max() < 1e-12
    assert len(solution.cut.panels) >= 6
    assert rh.residuals(solution, Residue()).max() < 1e-9


def test_convergence_is_geometric():
    stokes, expected = PAINLEVE[0]
    errors = [
        abs(
            2
            * residue(
                rh.solve(painleve(stokes), Residue(), 1, threshold=1e-16, order=n, adaptive=False)
            )
            - expected
        )
        for n in (8, 16, 24)
    ]
    assert errors[1] < errors[0] / 100
    assert errors[2] < errors[1] / 100


def test_junction_products_expose_inconsistent_jumps():
    def defect(stokes):
        return np.abs(rh.junction_products(painleve(stokes))[1] - np.eye(2)).max()

    assert defect((1, 2, 1 / 3)) < 1e-13
    assert defect((1, 2, 0.4)) > 0.01


def test_a_circle_of_arcs_equals_its_pole():
    pole = rh.Pole(0.3j, 0.5, column=1, residue=0.7 - 0.2j)

    def excess(z, _):
        return -pole.matrix / (z - pole.centre)[:, None, None]

    circle = rh.Problem((rh.Piece(rh.Arc(pole.centre, pole.radius, 0, 2 * np.pi)),), excess)
    for problem in (circle, rh.Problem((), excess, (pole,))):
        assert abs(residue(rh.solve(problem, Residue(), 1e-13)) - pole.residue) < 1e-13


@pytest.mark.parametrize("target", [0.3 + 1e-9j, 0.3 - 0.2j, 1 + 1e-6, -1.4, 2j, 40.0])
def test_cauchy_transform_is_exact_for_polynomials_at_any_distance(target):
    mesh = Mesh.first(rh.Problem((rh.Piece(rh.Segment(-1 + 0j, 1 + 0j)),), None), rule(16))
    z = np.array([target], dtype=complex)
    value = cauchy_matrix(mesh, np.zeros(0), z) @ mesh.nodes[0] ** 2
    exact = 2 * z + z**2 * (
        np.log1p(-1 / z) - np.log1p(1 / z) if abs(target) > 1.1 else np.log((z - 1) / (z + 1))
    )
    assert abs(value - exact / (2j * np.pi)) < 1e-13


def test_scalar_problem_on_the_whole_circle():
    density = Density.of(lambda k: -2 * np.log(2 * np.sin(k / 2)), 0, np.pi, graded=True)
    k = np.array([0.5, 3.1, 0.01j, 1 + 1e-7j, np.pi + 0.2j, 2 + 3j])
    assert np.abs(density.transform(k) + np.log(1 - np.exp(1j * k))).max() < 1e-11


def test_scalar_problem_on_an_arc():
    k = 0.7 + 0.1j
    exact = quad(
        lambda x: np.exp(x) * np.sin(k) / (np.cos(k) - np.cos(x)), 0, 0.8, complex_func=True
    )[0]
    value = Density.of(np.exp, 0, np.pi).until(0.8).transform(np.array([k]))
    assert abs(value - exact / (2j * np.pi)) < 1e-12


def test_scalar_problem_beside_its_own_nodes():
    density = Density.of(lambda k: 50 + 30 * np.cos(k), 0, np.pi)
    k = density.nodes[2, 5] + np.geomspace(1e-12, 1e-2, 30) + 0j
    assert np.abs(density.transform(k) - 25 - 15 * np.exp(1j * k)).max() < 1e-10
