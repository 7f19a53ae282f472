"""Data that the paper sets aside, against time stepping in extended precision."""

import numpy as np
import pytest

import toda
from tests.solver.tables import assert_right
from tests.taylor import evolve

HARD = {
    "free": ("1/2", "0"),
    "one weak site": ("1/2", "1e-9 delta(n)"),
    "one strong site": ("1/2", "8 delta(n)"),
    "eigenvalue just born": ("1/2", "-delta(n)/2 + (1/4 + 1e-8) delta(n - 1)"),
    "resonance near the edge": ("1/2", "-delta(n)/2 + (1/4 - 1e-8) delta(n - 1)"),
    "reflectionless": ("sqrt(1 + (sinh(1) sech(n))^2)/2", "sinh(1)^2 sech(n) sech(n - 1)/2"),
    "sixteen solitons": ("1/2 + 3 exp(-n^2/25)", "0"),
    "nineteen solitons, opaque": ("1/2", "3 exp(-n^2/60)"),
    "nearly total reflection": ("1/2 - 0.45 exp(-n^2/16)", "0"),
    "far from the origin": ("1/2 + exp(-(n - 5000)^2)/5", "sech(n - 5001)/3"),
    "slow decay": ("1/2", "sech(n/3)/2"),
    "twin bumps": ("1/2", "2 delta(n - 9) + 2 delta(n + 9)"),
    "faint and distant": ("1/2", "sech(n)/5 + 1e-9 delta(n - 40) + 1e-10 delta(n + 70)"),
    "cavity": ("1/2 - 0.45 (delta(n - 3) + delta(n + 3))", "0"),
}


def check(data, exhaustive, seed):
    """A few points, or with --exhaustive many, drawn over the light cone."""
    rng = np.random.default_rng(seed)
    centre = toda.scatter(data).centre
    for t in (0.0, 0.7, -3.0, 12.0, 50.0) if exhaustive else (0.7, 20.0):
        sites = centre + np.round(
            rng.uniform(-1.1, 1.1, 6 if exhaustive else 1) * (abs(t) + 4)
        ).astype(int)
        for n, a, b in zip(sites, *evolve(data, sites, t), strict=True):
            assert_right(toda.examine(data, n, t).point, a, b, 1e-9)
            point = toda.solve(data, n, t, 1e-9)
            assert_right(point, a, b, 1e-9)
            assert len(data.a) > 15 or point.method != "time-stepping"


@pytest.mark.parametrize("name", HARD)
@pytest.mark.sampled
def test_hard_data(name, exhaustive):
    check(toda.InitialData.from_formulas(*HARD[name]), exhaustive, len(name))


@pytest.mark.parametrize(
    ("name", "amplitude"),
    [
        *(("two-solitons", x) for x in (1e-6, 1e-3, 0.3, 1.69)),
        *(("no-solitons", x) for x in (1e-6, 1e-3, 0.3, 1.98)),
        *(("four-solitons", x) for x in (1e-6, 1e-3, 0.3, 1.5, 5)),
    ],
)
@pytest.mark.sampled
def test_amplitude_sweep(name, amplitude, exhaustive):
    if name == "four-solitons":  # its absolute value keeps a positive at any amplitude
        data = toda.InitialData.from_formulas(
            f"abs(1/2 - {amplitude} n exp(-n^2 + n))", f"{amplitude} n sech(n)"
        )
    else:
        data = toda.preset(name).scaled(amplitude)
    check(data, exhaustive, 1)


def test_random_data(exhaustive):
    for seed in range(40 if exhaustive else 3):
        rng = np.random.default_rng(seed)
        size = rng.integers(1, 16)
        a, b = rng.uniform(0.2, 0.9, size), rng.uniform(-0.7, 0.7, size)
        check(toda.InitialData.from_arrays(a, b, int(rng.integers(-12, 5))), exhaustive, seed)


def test_no_exceptional_time_as_a_soliton_passes():
    data = toda.InitialData.from_formulas(*HARD["reflectionless"])
    for t in np.linspace(3.4, 5.1, 35):
        x = -5 + t * np.sinh(1)
        a, b = (
            np.sqrt(1 + (np.sinh(1) / np.cosh(x)) ** 2) / 2,
            np.sinh(1) ** 2 / (2 * np.cosh(x) * np.cosh(x - 1)),
        )
        assert_right(toda.solve(data, -5, t), a, b, 1e-10)


def test_an_unreachable_tolerance_warns_and_says_why():
    with pytest.warns(toda.AccuracyWarning, match="above the tolerance 1e-15: rounding"):
        point = toda.solve(toda.preset("barrier"), 0, 1, tol=1e-15)
    assert point.tol < point.error < 1e-10
