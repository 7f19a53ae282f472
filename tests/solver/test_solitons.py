"""Data made from its spectrum."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import toda
from tests.wide import wide

solitons = toda.InitialData.from_solitons


@pytest.mark.parametrize("seed", range(5))
def test_scattering_returns_the_spectrum(seed):
    rng = np.random.default_rng(seed)
    zeta = np.sort(rng.choice([-1, 1], 2 * seed + 1) * rng.uniform(0.1, 0.97, 2 * seed + 1))
    gamma = 10 ** rng.uniform(-12, 12, len(zeta))
    s = toda.scatter(solitons(zeta, gamma))
    assert_allclose((s.zeta, s.gamma), (zeta, gamma), rtol=1e-9)
    assert np.abs(s.reflection(np.exp(1j * np.linspace(0.1, 3, 20)))).max() < 1e-9


@pytest.mark.parametrize(
    ("zeta", "position"),
    [([-0.5, 0.4, 0.7], [-20, 30.5, 5]), ([-0.5] * 3, [-40, 0, 60]), ([0.2], [10**6])],
)
def test_solitons_are_where_they_are_put(zeta, position):
    s = toda.scatter(solitons(zeta, position=position))
    assert_allclose(s.zeta, zeta, rtol=1e-9)
    assert_allclose(np.sort(s.positions), np.sort(position), rtol=0, atol=0.01)


@pytest.mark.parametrize("far", [10**9, -(10**11)])
def test_distant_solitons_lose_no_digits(far):
    def built(origin):
        base = toda.InitialData([0.6], [0.1], origin + 9)
        alone = solitons([0.5], position=[origin])
        return alone, base.with_solitons([0.5, -0.3], position=[origin + 0.25, origin - 30])

    for there, here in zip(built(far), built(0), strict=True):
        assert_allclose(there.at(here.n + far), here.at(here.n), rtol=0, atol=1e-15)


@pytest.mark.parametrize(
    ("zeta", "gap"), [(np.linspace(0.2, 0.7, 30), 21), ([-0.4] * 16, 45), ([0.3, -0.5] * 9, 26)]
)
def test_a_long_train_is_built_in_tiles_to_the_same_numbers(zeta, gap, monkeypatch):
    position = gap * np.arange(len(zeta)) + 0.3
    add, counts = toda.scattering.solitons._add, []
    monkeypatch.setattr(
        "toda.scattering.solitons._add", lambda *x: counts.append(len(x[1])) or add(*x)
    )
    tiled = solitons(zeta, position=position)
    assert len(counts) > 2 and min(counts) < len(zeta)
    monkeypatch.setattr("toda.scattering.solitons._TILE", 10**4)
    whole = solitons(zeta, position=position)
    assert_allclose(tiled.at(whole.n), whole.at(whole.n), rtol=0, atol=2e-15)


@pytest.mark.parametrize(
    "name", ["two-solitons", "four-solitons", "large", "weak", "wide collision"]
)
def test_removing_and_restoring_returns_the_data(name):
    data = wide("collision") if name.startswith("wide") else toda.preset(name)
    s, bare = toda.scatter(data), data.without_solitons()
    z = np.exp(1j * np.linspace(0.1, 3, 20))
    assert len(toda.scatter(bare).zeta) == 0
    assert_allclose(toda.scatter(bare).reflection(z), s.reflection(z), rtol=0, atol=1e-9)
    again = bare.with_solitons(s.zeta, s.gamma)
    assert_allclose(again.at(again.n), data.at(again.n), rtol=0, atol=1e-9)


@pytest.mark.parametrize("zeta", [(-0.4, 0.55), (-0.2, -0.5)], ids=["head-on", "overtaking"])
def test_a_collision_shifts_the_phases(zeta):
    """Each moves by log |(1 − ζ₁ζ₂)/(ζ₁ − ζ₂)|/κ: to the right if it came from the left."""
    start, t = np.array([-25, 25]), 400
    kappa = -np.log(np.abs(zeta))
    shift = np.log(abs((1 - zeta[0] * zeta[1]) / (zeta[0] - zeta[1]))) / kappa * [1, -1]
    data = solitons(zeta, position=start)
    places = start - np.sign(zeta) * np.sinh(kappa) / kappa * t + shift
    for expected, rate in zip(places, kappa, strict=True):
        wave = toda.profile(data, range(int(expected) - 25, int(expected) + 25), t)
        # The momentum up to site n is the share (1 + tanh κ(n + ½ − position))/2 of the whole.
        share = wave.b[:25].sum() / wave.b.sum()
        found = wave.n[24] + 0.5 - np.arctanh(2 * share - 1) / rate
        assert found == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"zeta": [0.5]}, "either gamma or position"),
        ({"zeta": [1.2], "gamma": [1]}, "between −1 and 1"),
        ({"zeta": [0.5j], "gamma": [1]}, "real numbers"),
        ({"zeta": [0.5], "gamma": [-1]}, "positive"),
        ({"zeta": [0.5], "gamma": [1, 2]}, "1 values of zeta and 2 of gamma"),
        ({"zeta": [0.5, 0.5], "gamma": [1, 2]}, "simple"),
        ({"zeta": [0.5, 0.5], "position": [0, 9]}, "so near"),
        ({"zeta": [0.99999], "gamma": [1]}, "limit is 20,000"),
    ],
)
def test_refusals_name_the_cause(arguments, message):
    with pytest.raises(toda.DataError, match=message):
        solitons(**arguments)
