"""Many sites from few solves: every site against time stepping."""

import numpy as np
import pytest

import toda
from tests.solver.tables import assert_right, distance
from tests.taylor import evolve
from toda.inverse.choice import QUICK, THOROUGH
from toda.inverse.methods.marchenko import Marchenko
from toda.inverse.methods.method import Request

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("name", "t"),
    [
        ("two-solitons", 0),
        ("two-solitons", 70),
        ("no-solitons", -60),
        ("large", 25),
        ("barrier", 40),
        ("near-edge", 9),
    ],
)
@pytest.mark.sampled
def test_every_site_by_default_and_on_contours(name, t, exhaustive):
    data, t = toda.preset(name), t if exhaustive else t / 2
    reach = int(abs(t) * np.abs(toda.scatter(data).speeds).max(initial=1)) + 30
    sites = np.arange(-reach, reach + 1)
    a, b = evolve(data, sites, t)
    assert_right(toda.profile(data, sites, t), a, b, 1e-10)
    assert_right(THOROUGH.solve(Request(data, sites, t)), a, b, 1e-10)


@pytest.mark.parametrize("name", [x for x in toda.PRESETS if not toda.preset(x).is_step])
def test_every_site_of_each_preset(name, exhaustive):
    data = toda.preset(name)
    late = 1000 if name in ("two-solitons", "no-solitons") else 150
    t = late if exhaustive else 8
    reach = int(t * np.abs(toda.scatter(data).speeds).max(initial=1)) + 60
    sites = np.arange(-reach, reach + 1)
    result = toda.profile(data, sites, t)
    assert_right(result, *evolve(data, sites, t), 1e-10)
    assert "time-stepping" not in result.method


def harsh(seed, index):
    """Fifteen sites that reflect some waves almost wholly."""
    rng = np.random.default_rng(seed)
    tables = [(rng.uniform(0.1, 0.9, 15), rng.uniform(-1, 1, 15)) for _ in range(index)]
    return toda.InitialData.from_arrays(*tables[-1], first=-7)


@pytest.mark.parametrize(("index", "t"), [(5, 0), (5, 2), (5, 9), (11, 9), (41, 9)])
@pytest.mark.sampled
def test_a_block_on_harsh_data_knows_its_error_at_both_ends(index, t):
    data, sites = harsh(5, index), np.arange(-25, 26)
    a, b, error, *_ = QUICK.solve(Request(data, sites, t))
    true_a, true_b = evolve(data, sites, t)
    assert error.max() > 1e-10
    assert (np.maximum(abs(a - true_a), abs(b - true_b)) <= error).all()


def test_harsh_data_is_stepped_only_where_no_other_method_meets_the_tolerance():
    data, sites = harsh(5, 5), np.arange(-20, 21)
    result = toda.profile(data, sites, 2)
    assert_right(result, *evolve(data, sites, 2), 1e-10)
    stepped = result.method == "time-stepping"
    assert stepped.any()
    assert (Marchenko().solve(Request(data, sites, 2)).error[stepped] > 1e-10).all()


@pytest.mark.parametrize("first", [7 * 10**7, 10**8 - 9000, -(10**8) + 300])
def test_a_window_at_a_late_time_matches_single_points(first):
    data = toda.preset("two-solitons")
    profile = toda.profile(data, range(first, first + 400), 1e8)
    for i in (0, 137, 320, 399):
        assert distance(toda.solve(data, first + i, 1e8), profile.a[i], profile.b[i]) < 1e-10
