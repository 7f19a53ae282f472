"""Steps by inverse scattering, against time stepping and against the lattice equations."""

import subprocess
import sys
import warnings
from dataclasses import replace

import numpy as np
import pytest

import toda
from tests.solver.tables import assert_right, distance
from tests.steps import cases
from tests.steps.cases import IN_A_VACUUM, IN_THE_GAP, OUTSIDE, reference
from tests.taylor import evolve
from toda.deformations import Choices
from toda.inverse.methods.method import Request
from toda.inverse.methods.steps import blocks
from toda.inverse.methods.taylor import Stepping
from toda.steps.spectrum import spectrum

pytestmark = pytest.mark.filterwarnings("error")

HAS_EXTENDED = np.finfo(np.longdouble).eps < 1e-17


def scattered(function, *arguments):
    """Any warning is left to the estimate, which the tests check."""
    with warnings.catch_warnings(action="ignore", category=toda.AccuracyWarning):
        return function(*arguments, method="inverse-scattering")


@pytest.mark.parametrize("name", cases.NAMES)
def test_the_reference_rows(name, exhaustive):
    for t, n, a, b in cases.rows(name, "solution.csv")[:: 1 if exhaustive else -23]:
        point = toda.solve(reference(name), int(n), t, method="inverse-scattering")
        assert_right(point, a, b, 1e-10, uncertainty=1e-10)
        assert point.method == "riemann-hilbert"
    for t, n, a, b in cases.rows(name, "far.csv")[:: 1 if exhaustive else -3]:
        assert distance(scattered(toda.solve, reference(name), int(n), t), a, b) < 1e-7


@pytest.mark.parametrize("kind", cases.KINDS)
def test_random_steps_at_the_borders_of_their_zones(kind, exhaustive):
    for seed in range(24 if exhaustive else 1):
        rng = np.random.default_rng([seed, cases.KINDS.index(kind)])
        data, t = cases.random_step(rng, kind), rng.choice([-1, 1]) * rng.choice([0.4, 3, 9, 20])
        borders = [zone.start * abs(t) for zone in toda.zones(data, backwards=t < 0)[1:]]
        sites = toda.scatter(data).centre + np.unique(np.rint([*borders, -1, 0])).astype(int)
        for n, a, b in zip(sites, *evolve(data, sites, t), strict=True):
            assert_right(scattered(toda.solve, data, n, t), a, b, 1e-9)


@pytest.mark.parametrize("t", [0, 0.5, 20])
def test_lone_particles_in_a_vacuum(t):
    sites = np.arange(-1, 3)
    result = toda.profile(IN_A_VACUUM, sites, t, method="inverse-scattering")
    assert_right(result, *evolve(IN_A_VACUUM, sites, t), 1e-10)


@pytest.mark.parametrize("x", [0.0, 0.2])
def test_any_x_is_right_within_its_estimate_beside_a_vacuum(x):
    data, sites = reference("vacuum"), [-2, 0]
    for n, a, b in zip(sites, *evolve(data, sites, 12), strict=True):
        point = toda.examine(data, n, 12, 1e-6, x=x).point
        assert distance(point, a, b) < point.error < a / 10


@pytest.mark.parametrize("b", [1, 1.25])
def test_the_fans_reach_a_vacuum(b):
    """Each link is 1/2t stronger than the one before, whether the bands touch or not."""
    data = cases.between([0.5, 0.5], [b, -b], -1)
    near, far = (toda.solve(data, n, 1e9).a for n in (-3, -4))
    assert (far - near) * 2e9 == pytest.approx(1, abs=0.1)


def test_the_particles_of_a_vacuum_keep_the_eigenvalues():
    result = toda.profile(IN_A_VACUUM, range(-1, 3), 1e9, method="inverse-scattering")
    lower, upper = np.sort(toda.scatter(IN_A_VACUUM).eigenvalues)
    assert result.b == pytest.approx([1, upper, lower, -1], abs=1e-8)
    assert result.b[1:3] == pytest.approx([upper, lower], abs=1e-10)
    assert (result.a[:3] > 0).all() and (result.a[:3] < 1e-100).all()


@pytest.mark.parametrize(("data", "first", "t"), [(IN_THE_GAP, -26, 150), (OUTSIDE, 30, -100)])
def test_runs_of_sites_share_their_solves(data, first, t, monkeypatch):
    solves, solve = [], blocks.best_values
    monkeypatch.setattr(blocks, "best_values", lambda *x: solves.append(x) or solve(*x))
    sites = first + np.r_[:20, 23, 25]
    result = toda.profile(data, sites, t, method="inverse-scattering")
    stepped = Stepping().solve(Request(data, sites, t))
    assert_right(result, stepped.a, stepped.b, 1e-10, stepped.error)
    assert set(result.method) == {"riemann-hilbert"} and len(solves) < len(sites) / 2


def test_a_sample_takes_one_solve_and_agrees_with_checked_sites(monkeypatch):
    request = Request(reference("strong-shock"), np.arange(10_000, 10_101), 1e4)
    checked = blocks.solve_sites(request)
    solves, solve = [], blocks.best_values
    monkeypatch.setattr(blocks, "best_values", lambda *x: solves.append(x) or solve(*x))
    sample = blocks.solve_sites(replace(request, is_sample=True))
    assert len(solves) == 1
    for name in "ab":
        assert getattr(sample, name) == pytest.approx(getattr(checked, name), abs=1e-11, rel=0)
    assert sample.motion.shift == pytest.approx(checked.motion.shift, abs=1e-10, rel=0)


def test_a_solution_keeps_its_digits_far_behind_its_site():
    """That takes the digits of jumps which are the identity to rounding."""
    data, t = reference("strong-shock"), 3000.0
    attempt = blocks.best_values(spectrum(data), 5000, t, 1e-10, Choices(), 400).a.attempt
    a, b, _ = attempt.neighbours(-58, np.float64)
    point = toda.solve(data, 5000 - 58 + spectrum(data).centre, t, tol=1e-12)
    assert (a[0], b[0]) == pytest.approx((point.a, point.b), abs=1e-10, rel=0)


@pytest.mark.skipif(not HAS_EXTENDED, reason="it needs extended precision")
def test_only_a_soliton_itself_pays_for_the_rounding_of_the_core():
    """The piston's backgrounds are exact, and the soliton in its gap stays at n = 0."""
    data, t = toda.preset("piston"), 1e6
    border = int(toda.zones(data)[2].end * t)
    assert toda.profile(data, np.r_[30:200, border - 200 : border], t).error.max() < 1e-10
    with pytest.warns(toda.AccuracyWarning, match="phase"):
        toda.solve(data, 0, t)


LATE = {
    "modulated": (reference("strong-shock"), 1.1, -1),
    "the first solitons": (reference("dam-break"), 1.3151907222040506, -9),
    "two-band": (IN_THE_GAP, 0.1, 0),
    "a soliton in the gap": (IN_THE_GAP, None, 0),
    "a soliton ahead": (OUTSIDE, None, 0),
    "fan": (reference("smooth-rarefaction"), -0.8, 0),
    "plateau": (reference("weak-shock"), 0.3, 0),
    "a border": (reference("weak-shock"), 0.625, 0),
}


@pytest.mark.parametrize("case", LATE)
@pytest.mark.parametrize("t", [1e6, 1e9 - 1])
def test_the_lattice_equations_hold_late(case, t):
    """A stretch of the solution is stepped a little, and must meet the solution then."""
    data, ray, offset = LATE[case]
    n = round((ray or toda.scatter(data).speeds[0]) * t) + offset
    before = scattered(toda.profile, data, range(n - 4, n + 5), t)
    after = scattered(toda.solve, data, n, t + 2**-6)
    a, b = evolve(cases.between(before.a, before.b, n - 4), [n], 2**-6)
    assert distance(after, a[0], b[0]) < after.error + 2 * before.error.max()
    assert after.error < (1e-10 + 2e-15 * t if HAS_EXTENDED else 1e-12 * t)


@pytest.mark.parametrize("t", [1e6, 1e9])
def test_the_estimate_counts_the_rounding_of_the_data(t):
    left, right = (0.5, -1.3), (0.6, 1.3)
    one, other = (
        scattered(toda.solve, toda.InitialData.from_arrays([], [], 0, left=left, right=x), t / 2, t)
        for x in (right, (0.6, np.nextafter(1.3, 2)))
    )
    assert 1e-18 * t < distance(one, other.a, other.b) < 2 * one.error < 1e-14 * t
    assert "phase of the wave" in one.warning


@pytest.mark.sampled
@pytest.mark.parametrize("b", ["3 step(n) - 1.5", "4.1 step(n) - 1"], ids=["exact", "rounded"])
def test_doubles_alone_give_an_honest_estimate(b):
    """As on Windows and Apple silicon, where `longdouble` is a double."""
    code = f"""
import numpy as np, scipy.fft, scipy.interpolate, scipy.linalg, scipy.optimize, scipy.special
np.longdouble, np.clongdouble = np.float64, np.complex128
import toda
for n in range(12_256, 18_000, 499):
    point = toda.solve(toda.InitialData.from_formulas(b="{b}"), n, 1e4, tol=1e-9)
    print(n, point.a, point.b, point.error)
"""
    printed = subprocess.run([sys.executable, "-c", code], check=True, capture_output=True).stdout
    for n, *doubles, error in np.loadtxt(printed.splitlines()):
        point = toda.solve(toda.InitialData.from_formulas(b=b), int(n), 1e4, tol=1e-9)
        assert distance(point, *doubles) < error + point.error < 2e-9


def test_a_point_of_a_narrow_step_is_never_stepped():
    with pytest.warns(toda.AccuracyWarning):
        assert toda.solve(toda.preset("piston"), 0, 0.2, tol=1e-15).method == "riemann-hilbert"
    assert set(toda.profile(toda.preset("piston"), range(-90, 90), 40).method) == {"time-stepping"}


def test_a_wide_step_is_stepped_early_and_scattered_late():
    data = toda.InitialData.from_formulas(b="0.4 tanh(n/8)")
    assert toda.solve(data, 5, 20).method == "time-stepping"
    assert toda.solve(data, 800_000, 1e6, tol=1e-8).method == "riemann-hilbert"


def test_far_sites_have_their_background():
    data = reference("rough-shock")
    for n, t, side in (10**12, 0, data.right), (-(10**12), -1e9, data.left), (40, 1e-9, data.right):
        point = toda.solve(data, n, t)
        assert distance(point, *side) < 1e-14 and point.region == "background"


@pytest.mark.parametrize("scale", [2.0**-12, 50.0])
def test_a_step_in_other_units(scale):
    t, n, a, b = cases.rows("dam-break", "solution.csv")[50]
    data = cases.between([scale, scale / 2], [7 * scale, 7 * scale], -1)
    point = toda.solve(data, n, t / scale, tol=1e-10 * scale)
    assert distance(point, scale * a, scale * (b + 7)) < 2e-10 * scale


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"region": "dispersive"}, "do not apply to a step"),
        ({"constants": toda.RegionConstants(c1=0.9)}, "do not apply to a step"),
        ({"lens_angle": 100}, "below 90"),
        ({"shape": toda.Shape(mp=[(0.5, -0.1)])}, "crosses the real axis"),
        ({"x": 1e9}, "too far"),
        ({"x": "1"}, "real number"),
    ],
)
def test_what_does_not_apply_is_refused(choice, message):
    with pytest.raises(toda.TodaError, match=message):
        toda.solve(toda.preset("piston"), 3, 10, **choice)


def test_only_a_step_has_an_x():
    with pytest.raises(toda.TodaError, match="one background"):
        toda.solve(toda.preset("impurity"), 3, 10, x=0.2)
    with pytest.raises(toda.TodaError, match="equal backgrounds"):
        OUTSIDE.without_solitons()
