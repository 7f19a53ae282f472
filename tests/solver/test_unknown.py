"""m(z) against the Jost solutions of the time-stepped lattice, and each stage against its jumps."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import toda
from tests.solver.test_examination import CASES, DATA
from tests.taylor import evolve
from toda.inverse.locality import disturbed

FAR = toda.InitialData.from_formulas("1/2 + exp(-(n - 90)^2)/5", "sech(n - 91)/3")


def from_jost_solutions(data, n, t, z):
    """(T φ₋ zⁿ, φ₊ z⁻ⁿ), each by its own recurrence."""
    reached = disturbed(data, t)
    sites = np.arange(min(reached.start, n) - 2, max(reached.stop, n) + 2)
    a, b = evolve(data, sites, t)
    i = n - sites[0]

    def sweep(behind, ahead, entries):
        before = here = np.ones_like(z)
        for back, forth, entry in zip(behind, ahead, entries, strict=True):
            before, here = (
                here,
                (((z * z + 1) / 2 - entry * z) * here - back * z * z * before) / forth,
            )
        return here

    left = sweep(a[: i - 1], a[1:i], b[1:i])
    right = sweep(a[:i:-1], a[i:-1][::-1], b[:i:-1])
    return np.stack([toda.scatter(data).transmission(z) * left, right], axis=-1)


@pytest.mark.parametrize(
    ("data", "n", "t", "region"),
    [
        *((DATA, n, t, region) for region, (n, t, _) in CASES.items()),
        (toda.preset("large"), -7, 5, None),
        (toda.preset("barrier"), 1, 2, None),
        (FAR, 86, -9, None),
        (DATA, 60, 3, None),
    ],
)
def test_m_is_made_of_the_jost_solutions(data, n, t, region):
    examination = toda.examine(data, n, t, region=region)
    radius, angle = np.random.default_rng(0).uniform([0, -np.pi], [1, np.pi], (150, 2)).T
    z = np.append(np.sqrt(radius) * np.exp(1j * angle), [0, 0.1, -0.95])
    contour = np.concatenate(
        [c.sample(np.linspace(0, 1, 200))[0] for c in examination.in_data_plane().stages[-1].curves]
    )
    z = z[np.abs(z[:, None] - contour).min(axis=1) > 0.03]
    expected = from_jost_solutions(data, n, t, z)
    assert_allclose(examination.m(z), expected, rtol=1e-8, atol=1e-8)
    assert_allclose(examination.m(1 / z[z != 0]), expected[z != 0, ::-1], rtol=1e-8, atol=1e-8)
    assert examination.m(0.3j).shape == (2,) and examination.m(np.eye(3) / 9).shape == (3, 3, 2)


@pytest.mark.parametrize("region", CASES)
def test_each_stage_and_each_frame_between_satisfies_its_jumps(region):
    examination = toda.examine(DATA, *CASES[region][:2], 1e-13, region=region).in_data_plane()
    for stage in (s.partway(fraction) for s in examination.stages for fraction in (0.6, 1)):
        curves = [curve for curve in stage.curves if len(curve.z) > 1]
        z, jumps = map(np.array, zip(*(c.sample([0.37, 0.3701]) for c in curves), strict=True))
        left = 1e-10j * np.exp(1j * np.angle(z[:, 1] - z[:, 0]))
        plus, minus = stage.m([z[:, 0] + left, z[:, 0] - left])
        assert_allclose(plus, np.einsum("ij,ijk->ik", minus, jumps[:, 0]), rtol=1e-6, atol=1e-6)


def test_the_oscillation_dies_as_the_lenses_rise():
    stage = toda.examine(DATA, 11, 30).stages[3]
    sizes = []
    for fraction in (0, 0.1, 0.4, 1):
        lens = max(
            (c for c in stage.partway(fraction).curves if c.label == "P"),
            key=lambda c: c.z.real.max(),
        )
        z, jumps = lens.sample([0.5])
        sizes.append(abs(jumps[0, 1, 0]))
        assert (abs(abs(z[0]) - 1) < 1e-8) == (fraction == 0)
    assert np.all(np.diff(np.log(sizes)) < -1)
