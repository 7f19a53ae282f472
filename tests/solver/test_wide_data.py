"""Wide data, and the choice of a method, against time stepping in extended precision."""

import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import toda
from tests.solver.tables import assert_right, distance
from tests.taylor import evolve
from tests.wide import NAMES, wide
from toda.inverse.choice import STEPPING
from toda.inverse.locality import disturbed
from toda.inverse.methods.marchenko import Marchenko
from toda.inverse.methods.method import Request

pytestmark = pytest.mark.filterwarnings("error")

TRANSPARENT = ("collision", "far collision", "twins", "wide hump", "packet")
HAS_EXTENDED = np.finfo(np.longdouble).eps < 1e-17


@pytest.mark.parametrize("name", NAMES)
def test_every_site_is_right_by_default(name, exhaustive):
    data = wide(name)
    for t in (0, 3, -50) if exhaustive else (3 if "very" in name else 9,):
        sites = np.array(disturbed(data, t))
        a, b = evolve(data, sites, t)
        result = toda.profile(data, sites, t)
        assert_right(result, a, b, 1e-10)
        middle = len(sites) // 2 + 2
        assert_right(toda.solve(data, sites[middle], t), a[middle], b[middle], 1e-10)
        if name in TRANSPARENT:
            result = toda.profile(data, sites, t, 1e-8, method="inverse-scattering")
            assert_right(result, a, b, 1e-8)
            assert set(result.method) == {"marchenko"}


@pytest.mark.parametrize("name", NAMES)
def test_late_points_are_right_by_default(name, exhaustive):
    if not exhaustive and name != "two dips":
        pytest.skip("needs --exhaustive")
    data, t = wide(name), 2000 if exhaustive else 300
    sites = np.array(disturbed(data, t))
    result, (a, b, *_) = toda.profile(data, sites, t), STEPPING.solve(Request(data, sites, t))
    assert distance(result, a, b).max() < 1e-10

    # Stepped sites need another witness. DOP853 is no fit one for the rest: its solitons drift.
    witness, stepped = toda.time_step(data, sites, t), result.method == "time-stepping"
    assert (distance(result, witness.a, witness.b)[stepped] < 1e-10 + 2e-12 * t).all()


@pytest.mark.parametrize(
    ("name", "n", "t", "a", "b"),
    [
        ("collision", 3, 40, 0.5810010934, -0.0583299521),
        ("twins", 15, 10, 0.6157436323, 0.0628312381),
    ],
)
def test_known_values_by_inverse_scattering(name, n, t, a, b):
    point = toda.solve(
        wide(name), n, t, 1e-10 if HAS_EXTENDED else 1e-8, method="inverse-scattering"
    )
    assert distance(point, a, b) < 1e-10 + point.error
    assert point.method == "marchenko" and "marchenko" in repr(point)


def test_opaque_data_is_stepped_only_if_that_is_allowed():
    data = toda.InitialData.from_formulas(a="1/2 - 0.4 step(n + 15) step(15 - n)")
    assert toda.solve(data, 0, 2).method == "time-stepping"
    assert toda.solve(data, 40, 2).method == "marchenko"
    with pytest.warns(toda.AccuracyWarning):
        assert toda.solve(data, 0, 2, nodes_per_piece=8).method == "riemann-hilbert"
    assert toda.examine(data, 0, 2, nodes_per_piece=8).point.method == "riemann-hilbert"


def test_a_miss_on_wide_data_names_its_cause(monkeypatch):
    monkeypatch.setattr("toda.inverse.methods.contours.strategy.MAX_UNKNOWNS", 60)
    monkeypatch.setattr("toda.inverse.methods.contours.strategy._FIRST_LIMIT", 60)
    with pytest.warns(toda.AccuracyWarning, match="so wide that R has more oscillations"):
        point = toda.solve(wide("twins"), 14_000, 30_000, method="inverse-scattering")
    assert point.method == "riemann-hilbert"


def test_the_estimates_are_honest(exhaustive):
    """Two or three bumps of any width, height and distance, by each method on its own."""
    for seed in range(60 if exhaustive else 3):
        rng = np.random.default_rng(seed)
        n, a, b = np.arange(-130, 131), 0.5, 0.0
        for centre in rng.uniform(-50, 50, rng.integers(2, 4)):
            bump = np.exp(-(((n - centre) / rng.uniform(0.5, 9)) ** 2))
            a, b = a * np.exp(rng.uniform(-0.4, 0.5) * bump), b + rng.uniform(-0.6, 0.6) * bump
        data, t = toda.InitialData.from_arrays(a, b, -130), rng.uniform(-20, 20)
        a, b = evolve(data, n, t)
        for method in STEPPING, Marchenko(), Marchenko(extended=True), Marchenko(across=True):
            assert_right(method.solve(Request(data, n, t)), a, b, np.inf)


@pytest.mark.parametrize("places", [(-30, 30), (-100, -30, 0, 30, 70), (-2000, 2000)])
@pytest.mark.parametrize("t", [1e4, 1e6])
def test_equal_solitons_stay_equal(places, t):
    """Each is the same travelling wave, on contours and by Marchenko's equation alike."""
    data = toda.InitialData.from_formulas(b=" + ".join(f"2 delta(n - {x})" for x in places))
    kappa, tol = np.arcsinh(2), 1e-10 if HAS_EXTENDED else 1e-8
    assert np.sort(toda.scatter(data).positions) == pytest.approx(places, abs=0.01)
    for x in places[-2:] if places[0] > -2000 else places[:1]:
        sites = np.arange(-10, 19) + round(x - 2 * t / kappa)
        wave = toda.profile(data, sites, t, tol, method="inverse-scattering")
        assert wave.b.sum() == pytest.approx(2, abs=1e-6)
        peak = wave.b.argmax()
        point = toda.examine(data, sites[peak], t).point
        assert distance(point, wave.a[peak], wave.b[peak]) < point.error + wave.error[peak]
        assert point.error < tol or places[0] == -2000


@pytest.mark.parametrize("name", ["twins", "collision"])
@pytest.mark.parametrize(("n", "t"), [(3000, 1e4), (9970, 1e4), (-700_000, 1e6), (999_900, 1e6)])
def test_wide_data_at_late_times(name, n, t):
    point = toda.solve(wide(name), n, t, method="inverse-scattering")
    assert point.error <= 1e-10
    other = toda.profile(wide(name), range(n - 3, n + 9), t, method="inverse-scattering")
    assert distance(point, other.a[3], other.b[3]) < 2e-10


@pytest.mark.parametrize(
    ("name", "n", "t", "a", "b"),
    [
        ("two dips", 9881, 1e4, 0.5004800104337, -0.0008979502285),  # by Taylor stepping
        ("far collision", 3e6, 1e7, 0.5000159124554, -0.0000015605086),  # from a coarser log τ
    ],
)
def test_ripples_and_resonances_need_few_nodes(name, n, t, a, b):
    point = toda.examine(wide(name), n, t).point
    assert point.error <= 1e-10 and point.nodes < 450
    assert_right(point, a, b, 1e-10, uncertainty=2e-13)


@pytest.mark.parametrize("change", ["np.longdouble = np.float64", "np.finfo = quadruple"])
def test_close_eigenvalues_with_any_long_double(change):
    """With a long double of 64 bits, and with one that claims 128."""
    code = f"""
import types, numpy as np, scipy.fft, scipy.linalg, scipy.optimize, scipy.special
def quadruple(kind, finfo=np.finfo):
    return types.SimpleNamespace(eps=2.0**-112) if kind is np.longdouble else finfo(kind)
{change}
import toda
data = toda.InitialData.from_formulas(b="delta(n - 22) + delta(n + 22)")
for point in toda.examine(data, 22, 0).point, toda.solve(data, 22, 0, method="inverse-scattering"):
    assert abs(point.b - 1) <= max(10 * point.error, 1e-13) < 1e-8, point
"""
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("name", ["collision", "wide dip"])
def test_an_evolution_is_its_profiles(name):
    data, sites, times = wide(name), [7, -60, 7, *range(20)], [6, -2.5, 0, 6, 11]
    result = toda.evolution(data, sites, times)
    assert result.a.shape == result.method.shape == (5, 23)
    assert_array_equal(result.t, times)
    for row, t in enumerate(times):
        assert_allclose((result.a[row], result.b[row]), evolve(data, sites, t), rtol=0, atol=1e-10)
    assert set(result.method[:, 0]) == {"marchenko" if name == "collision" else "time-stepping"}
    table = result.to_pandas()
    assert (table.n[24], table.t[24], table.b[24]) == (-60, -2.5, result.b[1, 1])
    assert "<table>" in result._repr_html_() and result.method[0, 0] in repr(result)


@pytest.mark.parametrize(
    ("times", "message"),
    [(3, "sequence"), (["1"], "real number"), ([2e9], "limit"), (range(10**4), "5,000,000 points")],
)
def test_bad_times_are_refused(times, message):
    with pytest.raises(toda.TodaError, match=message):
        toda.evolution(wide("twins"), range(1000), times)
