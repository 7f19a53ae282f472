"""Fitted waves against points that are solved one by one."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import toda
from tests.steps.cases import between, random_step


def compare(data, profile, indices):
    """Each site is within ten times its estimate, in a and b, the stretch and the shift."""
    for i in indices:
        with warnings.catch_warnings(action="ignore", category=toda.AccuracyWarning):
            point = toda.solve(data, profile.n[i], profile.t, profile.tol / 100)
        apart = max(abs(point.a - profile.a[i]), abs(point.b - profile.b[i]))
        assert apart <= 10 * profile.error[i] + point.error
        fitted, solved = toda.Motion(*(x[i] for x in profile.motion)), point.motion
        assert abs(fitted.stretch - solved.stretch) <= 10 * fitted[1] + solved.stretch_error
        assert abs(fitted.shift - solved.shift) <= 10 * fitted[3] + solved.shift_error


def fitted(data, sites, t, tol):
    with warnings.catch_warnings(action="ignore", category=toda.AccuracyWarning):
        profile = toda.profile(data, sites, t, tol, method="wave-fit")
    return profile, np.flatnonzero(np.isfinite(profile.error))


def bump(rng, count, size, side=(0.5, 0.0)):
    a, b = side[0] * np.exp(rng.uniform(-size, size, count)), rng.uniform(-size, size, count)
    first = rng.choice([-2, 900])
    return toda.InitialData.from_arrays(a, b + side[1], first, left=side, right=side)


KINDS = {
    "compact": lambda rng: bump(rng, 4, 0.4),
    "moving": lambda rng: bump(rng, 3, 0.3, (rng.uniform(0.3, 1), rng.uniform(-1, 1))),
    "wide": lambda rng: bump(rng, 25, 0.03),
    "slow soliton": lambda rng: bump(rng, 2, 0.2).with_solitons([rng.uniform(0.97, 0.99)], [0.05]),
    "resonance": lambda rng: between(
        [0.5, rng.uniform(0.04, 0.1), 0.5, rng.uniform(0.04, 0.1), 0.5], [0, 0, 0.1, 0, 0]
    ),
    "apart": lambda rng: random_step(rng, "apart"),
    "overlapping": lambda rng: random_step(rng, "overlapping"),
    "sharing an edge": lambda rng: random_step(rng, "sharing an edge"),
}


@pytest.mark.sampled
@pytest.mark.parametrize("kind", KINDS)
def test_random_data_across_a_border(kind, exhaustive):
    for seed in range(6 if exhaustive else 1):
        rng = np.random.default_rng([seed, *kind.encode()])
        data, t = KINDS[kind](rng), rng.choice([-1, 1]) * rng.choice([1e6, 3e7])
        speeds = [zone.end for zone in toda.zones(data, backwards=t < 0)[:-1]]
        border = rng.choice(speeds if data.is_step else [-2 * data.left.a, 2 * data.left.a])
        rays = border + rng.uniform(-0.15, 0.15, 1500)
        sites = np.unique(toda.scatter(data).centre + (rays * abs(t)).astype(int))
        profile, found = fitted(data, sites, t, 1e-7)
        assert len(found) > len(sites) / 3
        beside_a_gap = found[np.flatnonzero(np.diff(found) > 1)[:2]]
        compare(data, profile, [*rng.choice(found, 5), *beside_a_gap, found[0], found[-1]])


@pytest.mark.filterwarnings("error")
def test_a_long_run_is_fitted_by_default_and_named_so():
    data, sites = toda.preset("two-solitons"), range(-50_100_000, -50_000_000)
    profile = toda.profile(data, sites, 1e8)
    assert set(profile.method) == {"wave-fit"} and profile.mechanical_error.max() <= 1e-10
    compare(data, profile, [0, 777, 54_321, -1])
    assert np.diff(profile.shift) == pytest.approx(profile.stretch[:-1], abs=1e-10)
    with ThreadPoolExecutor(2) as executor:
        again = toda.profile(data, sites, 1e8, method="inverse-scattering", executor=executor)
    assert_array_equal(again.a, profile.a)


@pytest.mark.sampled
@pytest.mark.parametrize(
    "data",
    [
        toda.InitialData.from_solitons(zeta=[-0.98], position=[0]),
        between([0.5, 0.5, 0.375, 0.5], [-1.5, 0.25, 1.5, 1.5], -1),
    ],
    ids=["faint, at rest", "in the gap of a shock"],
)
def test_a_soliton_between_the_runs_is_not_missed(data):
    t = 1e9 if not data.is_step else 1e6
    peak = int(min(toda.asymptotic(data, [], t).peaks, key=abs))
    sites = np.union1d(range(peak - 23_456, peak + 31_000, 200), [peak])
    profile, found = fitted(data, sites, t, 1e-6)
    assert len(found) > 0.6 * len(sites) and peak not in sites[found]
    compare(data, profile, found[np.argsort(abs(sites[found] - peak))[:4]])


@pytest.mark.sampled
@pytest.mark.parametrize("t", [1e6, 1e9])
def test_a_fit_is_not_refused_for_the_noise_of_its_own_runs(t):
    """Each solve rounds its phase anew, by a fifth of this tolerance or by far more."""
    data, sites = toda.preset("piston"), np.linspace(1.35 * t, 1.45 * t, 2000).astype(int)
    profile, found = fitted(data, sites, t, 1e-10)
    assert len(found) == len(sites)
    with warnings.catch_warnings(action="ignore", category=toda.AccuracyWarning):
        assert profile.error.max() < max(1e-10, 10 * toda.solve(data, sites[0], t).error)
    compare(data, profile, [0, 777, 1234, -1])


def test_the_fit_alone_leaves_what_it_cannot_do_and_says_so():
    data = toda.preset("impurity")
    with pytest.warns(toda.AccuracyWarning, match="unbounded"):
        profile = toda.profile(data, range(20), 10, method="wave-fit")
    assert np.isinf(profile.error).all() and np.isfinite([profile.a, profile.b]).all()
    with pytest.raises(toda.TodaError, match="'auto' or 'inverse-scattering', not"):
        toda.solve(data, 0, 10, method="wave-fit")
