"""Where there is no reference: deformations against each other, and against the lattice
equations.
"""

import math

import numpy as np
import pytest

import toda
from tests.solver.tables import distance

pytestmark = pytest.mark.filterwarnings("error")

RAYS = {
    "dispersive": lambda t: 0.7 * t,
    "painleve": lambda t: t - t ** (1 / 3),
    "shock": lambda t: t - t ** (1 / 3) * math.log(t) ** (2 / 3),
    "transition": lambda t: t - 2.5 * t ** (1 / 3),
}


def boundaries(t):
    """The n after which the region changes."""
    n = np.unique(
        np.round(
            np.concatenate([0.96 * t + np.arange(-3, 4), t - np.arange(-2, 40 * t ** (1 / 3))])
        )
    )
    n = n[n > 0]
    return n[np.flatnonzero(np.diff(toda.region_map(n, t)))].astype(int).tolist()


@pytest.mark.parametrize("name", ["two-solitons", "no-solitons"])
@pytest.mark.parametrize("t", [1e2, 1e4, 1e6, 1e8])
@pytest.mark.sampled
def test_neighbouring_deformations_agree(name, t):
    data, edges = toda.preset(name), boundaries(t)
    assert len(edges) == (2 if t == 1e2 else 4)
    for edge in edges:
        regions = toda.region(edge, t), toda.region(edge + 1, t)
        for n in (edge, edge + 1, -edge):
            first, second = (toda.solve(data, n, t, region=region) for region in regions)
            assert (first.region, second.region) == regions
            assert distance(first, second.a, second.b) < 2e-10


@pytest.mark.parametrize("name", ["two-solitons", "no-solitons"])
@pytest.mark.parametrize("ray", RAYS)
@pytest.mark.parametrize("t", [1e4, 1e9 - 1])
@pytest.mark.sampled
def test_lattice_equations_hold(name, ray, t):
    data, n, step = toda.preset(name), math.floor(RAYS[ray](t)), 2.0**-5
    before, here, after = (toda.solve(data, n + j, t, 1e-12) for j in (-1, 0, 1))
    rate = np.zeros(2)
    for j, weight in ((1, 3 / 4), (2, -3 / 20), (3, 1 / 60)):
        late, early = (toda.solve(data, n, t + side * j * step, 1e-12) for side in (1, -1))
        rate += weight / step * np.array([late.a - early.a, late.b - early.b])
    terms = np.array([here.a * (after.b - here.b), 2 * (here.a**2 - before.a**2)])
    assert np.abs(rate - terms).max() < min(1e-8, 0.01 * np.abs(terms).max())


@pytest.mark.parametrize("name", ["two-solitons", "no-solitons"])
@pytest.mark.parametrize("ray", RAYS)
@pytest.mark.parametrize("tol", [1e-10, 1e-12])
def test_nodes_do_not_grow(name, ray, tol):
    early, late = (
        toda.solve(toda.preset(name), math.floor(RAYS[ray](t)), t, tol) for t in (1e4, 1e9)
    )
    assert late.nodes <= 1.5 * early.nodes


def test_truncation_bites():
    points = [
        toda.solve(toda.preset("two-solitons"), -11 * scale, 30 * scale) for scale in (1, 10, 100)
    ]
    assert points[0].pieces > points[1].pieces > points[2].pieces
    assert points[0].nodes > points[1].nodes > points[2].nodes


def test_far_ahead_of_everything_the_lattice_is_at_rest():
    for n, t in ((10**12, 1e9), (-(10**12), 0), (10**12, -1e-300)):
        point = toda.solve(toda.preset("large"), n, t)
        assert (point.a, point.b, point.nodes) == (0.5, 0, 0)


@pytest.mark.parametrize("t", [0.0, 1e3, 1e6, 1e9])
def test_the_estimate_covers_a_solitons_position(t):
    kappa = np.longdouble(1) / 2

    def soliton(n, t):
        x = kappa * n - np.longdouble(t) * np.sinh(kappa)
        a = np.sqrt(1 + (np.sinh(kappa) / np.cosh(x)) ** 2) / 2
        return a.astype(float), (
            -(np.sinh(kappa) ** 2) / (2 * np.cosh(x) * np.cosh(x - kappa))
        ).astype(float)

    data = toda.InitialData.from_arrays(*soliton(np.arange(-50, 51), 0), first=-50)
    peak = round(t * float(np.sinh(kappa) / kappa))
    for n in range(peak - 2, peak + 3):
        point = toda.examine(data, n, t).point
        assert distance(point, *soliton(np.array(n), t)) <= max(10 * point.error, 1e-13)
        assert point.error < max(1e-10, 1e-16 * t)
        assert point.warning is None or "soliton's position" in point.warning
