"""Wide steps, and steps with a soliton or a bump far to one side."""

import numpy as np
import pytest

import toda
from tests.solver.tables import distance
from tests.steps import cases
from tests.steps.cases import SOLITON_AND_FAN, smooth_shock
from tests.taylor import evolve
from toda.inverse.methods.method import Request
from toda.inverse.methods.taylor import Stepping
from toda.steps.weyl import Chain

pytestmark = pytest.mark.filterwarnings("error")

HAS_EXTENDED = np.finfo(np.longdouble).eps < 1e-17
SCATTERED = {"tol": 1e-8, "method": "inverse-scattering"}


def sites_of_interest(data, t, rng):
    """One in each zone, one near each border, and one near each of two solitons."""
    borders = np.array([zone.start for zone in toda.zones(data, backwards=t < 0)[1:]])
    inside = rng.uniform(borders[:-1], borders[1:])
    solitons = rng.permutation(toda.asymptotic(data, [0], t).peaks)[:2]
    near = abs(t) * borders + rng.uniform(-150, 150, len(borders))
    sites = np.append(abs(t) * inside, near) + toda.scatter(data).centre
    return np.unique(np.append(sites, solitons).astype(int))


def assert_stepping_agrees(data, sites, t):
    stepped = Stepping().solve(Request(data, np.asarray(sites), t))
    for j, n in enumerate(sites):
        point = toda.solve(data, n, t, **SCATTERED)
        assert distance(point, stepped.a[j], stepped.b[j]) < 2 * point.error + stepped.error[j]
        shift, error = stepped.motion.shift[j], stepped.motion.shift_error[j]
        assert abs(point.shift - shift) < 2 * point.shift_error + error


def assert_lattice_equations_hold(data, n, t):
    """A stretch of the solution is stepped a little, and must meet the solution then."""
    before = toda.profile(data, range(n - 3, n + 4), t, **SCATTERED)
    after = toda.solve(data, n, t + 2**-6, **SCATTERED)
    a, b = evolve(cases.between(before.a, before.b, n - 3), [n], 2**-6)
    assert distance(after, a[0], b[0]) < after.error + 2 * before.error.max() + 1e-11


@pytest.mark.parametrize(
    ("data", "n", "a", "b"),
    [
        (SOLITON_AND_FAN, 9000, 0.45009308056, -0.20013626577),
        (smooth_shock(20), 12800, 0.53650825757, 0.47679024195),
    ],
)
def test_values_from_stepping_to_ten_thousand(data, n, a, b):
    point = toda.solve(data, n, 1e4, method="inverse-scattering")
    assert distance(point, a, b) < point.error + 1e-11 < 2e-10


@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize("rise", [-0.6, 0.6])
def test_a_soliton_that_starts_far_from_the_step(side, rise, exhaustive):
    """It is trapped in the fan or the shock, or else outruns them, far from its own ray."""
    n = np.arange(-150, 150)
    a, b = cases.with_soliton(0.5, rise * (n >= 0), n, 0.9, 40 * side, 0.5 * side)
    sites = np.sort(-side * np.arange(370, 700, 40 if exhaustive else 110))
    assert_stepping_agrees(cases.between(a, b, -150), sites, 600.0)


@pytest.mark.parametrize("kind", cases.FAR_KINDS)
def test_random_data_against_stepping(kind, exhaustive):
    for seed, t in ((0, 1000), (1, -1500), (2, 4000)) if exhaustive else ((0, 1000),):
        rng = np.random.default_rng([seed, cases.FAR_KINDS.index(kind)])
        data = cases.random_far_step(rng, kind, widest=abs(t) / 100)
        assert_stepping_agrees(data, sites_of_interest(data, t, rng)[:: 1 if exhaustive else 3], t)


@pytest.mark.parametrize("kind", cases.FAR_KINDS)
@pytest.mark.parametrize("t", [1e5, 1e7] if HAS_EXTENDED else [1e5])
def test_random_data_late(kind, t, exhaustive):
    for seed in range(4 if exhaustive else 1):
        rng = np.random.default_rng([seed, cases.FAR_KINDS.index(kind), 7])
        data, time = cases.random_far_step(rng, kind), t * (-1) ** seed
        sites = sites_of_interest(data, time, rng)
        for n in sites[:: 1 if exhaustive else 3]:
            assert toda.solve(data, n, time, **SCATTERED).error <= 1e-8
        whole = sites[np.abs(sites) > 1000]  # near the centre, the lattice may have torn
        assert_lattice_equations_hold(data, int(rng.choice(whole)), time)


@pytest.mark.parametrize(
    ("data", "n"),
    [(SOLITON_AND_FAN, 91_000), (SOLITON_AND_FAN, 92_000), (smooth_shock(20), 128_000)],
)
def test_the_lattice_equations_hold_in_a_fan_and_at_a_front(data, n):
    assert_lattice_equations_hold(data, n, 1e5)


@pytest.mark.parametrize("site", [-70, 70])
def test_a_far_soliton_is_left_in_a_vacuum_with_its_eigenvalue(site):
    n = np.arange(-250, 250)
    a, b = cases.with_soliton(0.5, np.where(n < 0, 1.4, -1.4), n, 0.8, site, 0.5 * np.sign(site))
    data = cases.between(a, b, -250)
    (eigenvalue,), (peak,) = toda.scatter(data).eigenvalues, toda.asymptotic(data, [0], 1e5).peaks
    assert toda.solve(data, round(peak), 1e5).b == pytest.approx(eigenvalue, abs=1e-10)


def test_a_step_as_wide_as_any_data_may_be():
    data = smooth_shock(500)
    assert len(data.a) > 18_000
    point = toda.solve(data, 30_000, 1e5)
    assert distance(point, 0.75, 0) < 1e-10 and point.method == "riemann-hilbert"


def test_an_opaque_bump_on_the_plateau():
    """|T| is 3e-5 at x. The two sides of the lattice's mirror image must agree."""
    n = np.arange(-150, 150)
    b = 0.7 * np.exp(-(((n + 60) / 6) ** 2)) - 0.2 * (n >= 0)
    data, mirror = cases.between(0.5 + 0 * n, b, -150), cases.between(0.5 + 0 * n, -b[::-1], -149)
    one, other = toda.solve(data, 74_000, 1e5, **SCATTERED), toda.solve(mirror, -74_000, 1e5, 1e-8)
    assert abs(one.b + other.b) < one.error + other.error


@pytest.mark.parametrize("rise", [-0.02, 0.02])
def test_a_weak_wide_step_in_a_reflects_nothing(rise):
    """The sweeps pass hundreds of sites that are near the far background, but not at it."""
    data = toda.InitialData.from_formulas(a=f"0.52 + {rise} tanh(n/60)", b="0")
    z = np.exp(1j * np.array([0.8, 1.3, 1.6, 2.0]))
    for side in "left", "right":
        assert np.abs(toda.scatter(data).reflection(z, side)).max() < 1e-13
    assert distance(toda.solve(data, 30_000, 1e5, **SCATTERED), 0.52, 2 * rise) < 1e-10


@pytest.mark.skipif(not HAS_EXTENDED, reason="the phases need extended precision at t = 1e7")
@pytest.mark.sampled
@pytest.mark.parametrize(("seed", "n"), [(31, 12_938_275), (33, -306_122)])
def test_a_bump_that_is_opaque_at_the_edge_of_a_band(seed, n):
    """At the front of a shock, and at the border of a plateau. The mirror image must agree."""
    data = cases.random_far_step(np.random.default_rng([seed, 99]), "bump")
    sites = np.arange(-300, 300)
    mirror = cases.between(data.at(-sites - 1)[0], -data.at(-sites)[1], -300)
    one, other = toda.solve(data, n, 1e7, **SCATTERED), toda.solve(mirror, -n, 1e7, **SCATTERED)
    assert abs(one.b + other.b) < one.error + other.error < 2e-8


def test_too_many_solitons_are_named_and_can_be_stepped():
    data = toda.InitialData.from_formulas(p="-16 tanh(n/250)")
    with pytest.raises(toda.TodaError, match="solitons in one gap.* 400"):
        toda.scatter(data)
    assert toda.solve(data, 0, 1).method == "time-stepping"


def test_a_sweep_keeps_the_branch_of_its_logarithms():
    rng = np.random.default_rng(0)
    chain = Chain(np.r_[0.5, rng.uniform(0.3, 0.8, 199), 0.7], rng.uniform(-1, 1, 200), 90)
    k = np.linspace(-3, 3, 61) + np.array([[0], [1e-3j], [2j]])
    every, few = chain.at(k.ravel(), sites=range(200)), chain.at(k.ravel()[::9], sites=[170])
    left, right = every.logs
    assert np.allclose(left[:-1] - left[1:], np.log(every.ratios[0, 1:]), atol=1e-9)
    assert np.allclose(right[1:] - right[:-1], np.log(every.ratios[1, :-1]), atol=1e-9)
    assert np.allclose(few.logs, every.logs[:, [90, 170], ::9], atol=1e-9)


def test_the_sweeps_can_be_cancelled():
    calls = []
    with (
        pytest.raises(toda.Cancelled),
        toda.cancellable(lambda: calls.append(0) or len(calls) > 50),
    ):
        toda.scatter(smooth_shock(100)).reflection(1j)


@pytest.mark.parametrize(
    ("data", "n"), [(SOLITON_AND_FAN, 1740), (SOLITON_AND_FAN, 1770), (smooth_shock(20), 2500)]
)
def test_every_stage_has_the_jumps_of_its_own_solution(data, n):
    examination = toda.examine(data, n, 2000)
    assert examination.point.warning is None and examination.outline().handles
    for stage in examination.stages[2:-1]:
        for curve in [curve for curve in stage.curves if 1e-3 < curve.size < 1e3][-8:]:
            z, jumps = curve.sample([0.4, 0.4001])
            side = 1e-11j * np.exp(1j * np.angle(z[1] - z[0]))
            plus, minus = stage.m([z[0] + side, z[0] - side])
            assert np.abs(plus - minus @ jumps[0]).max() < 1e-5 * np.abs(plus).max()
