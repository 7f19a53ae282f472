import numpy as np
import pytest

import toda
from explorer.features.profile import sampling
from explorer.features.profile.known import Instant
from explorer.features.profile.model import ProfileModel, solve_sample
from explorer.features.profile.view import ProfileView
from explorer.figures.palette import ENVELOPE_LABEL
from explorer.jobs import Batch
from explorer.scene.spectrum import analyse, soliton_peaks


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


def test_a_second_visitor_gets_the_first_one_s_sites(open_session):
    filled(ProfileModel(open_session(window="-10,10"), ("explore",)))
    second = open_session(window="-10,10")
    assert len(filled(ProfileModel(second, ("explore",))).rows) == 21
    assert (second.counts["sites solved"], second.counts["sites reused"]) == (0, 21)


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
    parts = sampling.plan(window, t, spectrum)
    sites = np.concatenate([sampling.sites_of(part) for part in parts])
    assert len(set(sites)) == len(sites) < 140_000
    assert np.diff(np.sort([*window, *sites])).max() < np.ptp(window) / 10_000
    assert np.diff(sorted(part.start for part in parts[:4])).max() < np.ptp(window) / 2
    for peak, eigenvalue in zip(soliton_peaks(data, t), spectrum.eigenvalues, strict=True):
        around = range(int(peak) - 4_000, int(peak) + 5_000, 2000)
        rows = solve_sample(Instant(data, t, 1e-4), around)
        assert rows["a"].max() > 0.5 + 0.25 * (abs(eigenvalue) - 1)


def test_a_sample_shows_the_whole_range_where_the_wave_beats():
    # Here the wavelength is all but two sites, so a run of neighbours sees only a part of it.
    data, t, window = toda.preset("piston"), 1e9, (270_000_000, 300_000_000)
    rows = solve_sample(Instant(data, t, 1e-6), range(*window, 4096))
    band = sampling.outline(rows["n"], rows["b"], window, pixels=100)
    envelope = toda.asymptotic(data, band.n.astype(int), t).envelope
    assert band.high == pytest.approx(envelope.b_high, abs=0.02)
    assert band.low == pytest.approx(envelope.b_low, abs=0.02)


def test_runs_stand_in_where_no_wave_fits():
    rows = solve_sample(Instant(toda.preset("impurity"), 500, 1e-10), range(-3000, 3000, 2))
    assert np.diff(rows["n"]).max() < 200 and rows["error"].max() < 1e-10


def test_the_zones_and_the_envelope_are_drawn_before_any_site_is_solved(open_session, monkeypatch):
    monkeypatch.setattr(Batch, "submit", lambda self, jobs: None)  # so no site ever arrives
    session = open_session(preset="piston", t=1e6)
    view = ProfileView(session, "explore")
    session.loop.run_until(lambda: not view.stale)
    layers = view.figure.charts[0].layers
    assert view.figure.legend[0].label == ENVELOPE_LABEL
    assert view.figure.note.startswith("Solving the sites")
    (middle,) = [one for one in layers if one.label and one.kind == "strip" and one.x.prod() < 0]
    assert middle.colour == "two-band" and middle.x == pytest.approx([-248_724, 248_724], rel=0.01)
    (envelope,) = [one for one in layers if one.kind == "line" and len(one.x)]
    assert set(envelope.y[abs(envelope.x) < 200_000].round(9)) == {1, 1.5}


def test_a_wave_finer_than_the_pixels_is_drawn_as_its_envelope():
    n = np.arange(30_000)
    band = sampling.outline(n, np.cos(2 * np.pi * n / 50.2), (0, 30_000), pixels=600)
    assert band.high.min() > 0.99
    assert band.low.max() < -0.99


def test_a_band_does_not_bridge_slices_that_are_not_solved():
    n = np.r_[0:5000, 20_000:25_000]
    band = sampling.outline(n, np.cos(n), (0, 30_000), pixels=600)
    (gap,) = np.flatnonzero(np.isnan(band.n))
    assert band.n[gap - 1] < 5000 and band.n[gap + 1] > 20_000


def test_a_line_does_not_bridge_sites_that_are_not_solved():
    line = sampling.outline(np.array([0, 1, 5]), np.ones(3), (0, 5), pixels=600)
    assert line.high is None
    assert np.isnan(line.low).tolist() == [False, False, True, False]
