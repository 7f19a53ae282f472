import numpy as np
import pytest

import toda
from explorer.features.profile import sampling
from explorer.features.profile.model import ProfileModel
from explorer.scene.spectrum import analyse


def filled(model):
    model.session.loop.run_until(lambda: model.progress == 1)
    return model.result


def test_widening_solves_only_new_sites_even_while_filling(open_session, expected):
    session = open_session(window="-10,10")
    model = ProfileModel(session, ("explore",))
    session.change(window=(-20, 30))
    rows = filled(model).rows
    assert rows["n"].tolist() == list(range(-20, 31))
    assert session.counts["sites solved"] == 51
    assert (rows["a"][8], rows["b"][8]) == expected("two-solitons", -12, 30)
    session.change(window=(-10, 10))
    assert model.progress == 1
    assert session.counts["sites solved"] == 51


def test_the_profile_follows_a_moving_t_and_says_when_it_is_behind(open_session):
    session = open_session(t=5, window="-20,20")
    model, seen = ProfileModel(session, ("explore",)), []
    filled(model)
    model.param.watch(lambda _: seen.append((model.result.instant.t, model.stale)), "result")
    session.change(t=6.0)
    arrival = session.loop.callbacks.get(timeout=60)
    session.change(t=7.0)
    assert (model.result.instant.t, model.stale) == (5, True)
    arrival()
    assert len(filled(model).rows) == 41
    assert seen == [(6, True), (7, False)]


def test_a_profile_fills_even_when_the_cache_keeps_nothing(open_session):
    session = open_session(window="-70,70")
    session.runner.cache = type(session.runner.cache)(0)
    try:
        assert len(filled(ProfileModel(session, ("explore",))).rows) == 141
    finally:
        session.runner.cache.capacity = 2**28


@pytest.mark.parametrize("t", [1e6, -1e9])
def test_a_sampled_profile_is_bounded_spread_out_and_meets_each_soliton(t):
    data = toda.preset("four-solitons")
    spectrum = analyse(data)
    window = spectrum.reach(t)
    runs = sampling.plan(window, t, spectrum)
    sites = np.concatenate(runs)
    assert len(set(sites)) == len(sites) < 60_000
    first = sorted(run[0] for run in runs[:16])
    assert np.diff(first).max() < (window[1] - window[0]) / 7
    for speed, eigenvalue in zip(spectrum.speeds, spectrum.eigenvalues, strict=True):
        near = sites[abs(sites - speed * t) < 1000]
        peak = toda.profile(data, near, t, tol=1e-4).a.max()
        assert peak > 0.5 + 0.25 * (abs(eigenvalue) - 1)


def test_a_wave_finer_than_the_pixels_is_drawn_as_its_envelope():
    n = np.arange(30_000)
    band = sampling.outline(n, np.cos(2 * np.pi * n / 50.2), (0, 30_000), pixels=600)
    assert band.high.min() > 0.99
    assert band.low.max() < -0.99


def test_runs_shorter_than_the_wave_still_give_its_envelope():
    t = 1e9
    n = np.concatenate([start + np.arange(sampling.RUN) for start in range(0, 1_000_000, 6400)])
    beat = np.cos(np.pi * n) * np.cos(n**2 / t + n / 3001)  # as at the middle of the lattice
    band = sampling.outline(n, beat, (0, 1_000_000), pixels=600)
    assert np.percentile(band.high, 10) < 0.5
    assert np.percentile(sampling.pooled(band, 0, t).high, 10) > 0.85


def test_a_line_does_not_bridge_sites_that_are_not_solved():
    line = sampling.outline(np.array([0, 1, 5]), np.ones(3), (0, 5), pixels=600)
    assert line.high is None
    assert np.isnan(line.low).tolist() == [False, False, True, False]
