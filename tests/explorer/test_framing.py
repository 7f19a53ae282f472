"""Views open on what they are meant to show, and say nothing that is not so."""

import re
from itertools import combinations

import numpy as np
import pytest

import toda
from explorer.common.contour_figure import contour_figure
from explorer.common.contours import picture_of
from explorer.common.point import PointModel, examine
from explorer.features.deformation.model import trace_stage
from explorer.features.profile import sampling
from explorer.features.profile.masses import place_masses
from explorer.features.profile.masses_figure import funnel, stretch_shown
from explorer.features.rays.figure import decay_figure, ray_figure
from explorer.features.rays.model import RayModel
from explorer.features.regions.model import RegionAxes, region_map
from explorer.features.spectrum.handles import EditableEigenvalueView
from explorer.features.spectrum.view import EigenvalueView
from explorer.page.playback import Playback
from explorer.scene.spectrum import analyse
from tests.explorer.test_views import Tab

DATA = toda.preset("two-solitons")
HARSH = toda.InitialData.from_formulas(b="0.6 sech(n/3) cos(n)")


def test_a_bare_address_opens_on_the_right_and_a_link_where_it_always_did(open_session):
    assert open_session().scene.point == open_session(utm_source="mail").scene.point == (11, 30)
    for query in ({"v": 1}, {"t": 30}, {"preset": "shock"}, {"b": "delta(n)"}, {"theme": "dark"}):
        assert open_session(**query).scene.point == (-11, 30)


def test_a_preset_opens_on_its_event_and_others_keep_the_point(open_session):
    session = open_session(n=3, t=7, map_view="0,1,0,1")

    def choose(name):
        session.enter("preset", name)
        session.loop.run_until(lambda: not session.loading)
        return session.scene

    assert choose("weak").point == (3, 7) and session.scene.map_view is None
    for name, count in (("collision", 2), ("overtaking", 2), ("shock", 6)):
        scene = choose(name)
        a = toda.profile(toda.preset(name), range(*scene.window), scene.t, 1e-4).a
        tops = np.flatnonzero((a[1:-1] > np.maximum(a[2:], a[:-2])) & (a[1:-1] > 0.53))
        assert len(tops) == count and np.diff(tops).max() < 12
    assert choose("weak").point == (11, 30) and session.scene.window is None


@pytest.mark.parametrize("sites", [321, 1200, 5000, 30_000])
def test_a_soliton_is_no_wider_than_two_pixels_make_it(sites):
    n, pixel = np.arange(sites), sites / 420
    shown = sampling.outline(n, 1 / np.cosh(np.clip(n - 200, -99, 99)), (0, sites), 420)
    top = shown.low if shown.high is None else shown.high
    assert top.max() == 1 and np.diff(shown.n).max() < max(1.1, 2.3 * pixel)


@pytest.mark.parametrize("height", [110, 330])
def test_fitted_contours_say_why_and_their_names_stay_apart_and_in_view(height):
    solved = examine(HARSH, -11, -100.0, 1e-10, ())
    picture = picture_of(solved, "truncation", False, None, 1.6)
    figure = contour_figure(picture, height=height)
    assert picture.stage.exponent_name == "Re g" and "g-function is fitted" in figure.note
    assert examine(DATA, 9750, 1e4, 1e-10, ()).departure == ""
    texts = [layer for layer in figure.charts[0].layers if layer.kind == "text"]
    assert {"α", "β", "z₀"} <= {x for one in texts for x in ", ".join(one.values).split(", ")}
    pixel = np.ptp(picture.frame.box[2:]) / height
    places = np.concatenate([one.x + 1j * one.y for one in texts]) / pixel
    assert abs(places.imag).max() < height / 2 - 8
    assert all(abs(one - other) > 9 for one, other in combinations(places, 2))


def test_one_piece_shows_the_entries_that_it_speaks_of(open_session):
    tab = Tab(open_session(tab="debug", a="1/2 + 0.1 exp(-(n/8)^2)", n=50000, t=1e5))
    parts = tab.views["PieceView"].box.parts
    size = float(re.search(r"reaches (\S+),", parts["about"])[1])
    cells = re.findall("<td>(.*?)</td>", parts["jump"].replace("−", "-"))
    entries = [complex(cell.replace(" ", "").replace("i", "j")) for cell in cells]
    assert max(map(abs, entries)) == pytest.approx(size, rel=0.1)


@pytest.mark.parametrize("t", [100.0, -100.0])
def test_no_ray_of_a_soliton_turns_back(t):
    for data in (HARSH, toda.preset("shock")):
        shown = region_map(RegionAxes(False, 0), (-200, 200, 0, 100), None, data, t < 0)
        assert all((np.diff(ray.path[0]) * ray.speed * t > 0).all() for ray in shown.rays)


def test_rays_run_backward_when_t_is_negative(open_session, monkeypatch):
    monkeypatch.setattr("explorer.features.rays.model._JOBS", 1)
    session = open_session(tab="rays", t=-30, span="10,100", path="ray", asymptotic=1)
    model = RayModel.of(session, "rays")
    session.loop.run_until(lambda: model.progress == 1)
    ray, last = model.result, toda.solve(DATA, 70, -100)
    figure = ray_figure(ray, -30)
    assert (ray.points[-1].t, ray.points[-1].b) == pytest.approx((-100, last.b), abs=1e-9)
    assert "Backward" in figure.note and figure.charts[0].x.label == "−t"
    for layer in figure.legend + decay_figure(ray, False).legend:
        assert np.all((layer.x > 9.99) & (layer.x < 100.01))
    assert Playback(PointModel.of(session))._next()["t"] < -30


@pytest.mark.parametrize("n", [9750, -9930, 9985, 10030])
def test_near_a_front_the_jump_plot_closes_in(n):
    solved = examine(DATA, n, 1e4, 1e-10, ())
    low, high = trace_stage(solved, "lenses", False, None).window
    assert high - low < 0.6 and low <= abs(np.angle(solved.examination.marks["z0"])) <= high


def test_a_click_on_an_eigenvalue_goes_to_its_soliton(open_session):
    session = open_session(preset="four-solitons", t=2000)
    view, handles = EigenvalueView(session, "explore"), EditableEigenvalueView(session, "data")
    zeta, eigenvalues = session.spectrum.zeta, session.spectrum.eigenvalues
    peaks = toda.asymptotic(session.spectrum.data, [], 2000).peaks
    clicks = [
        lambda: view._clicked("plane", zeta[0] + 0.03, 0.03),
        lambda: view._clicked("band", eigenvalues[1], 0.5),
        lambda: view.box.actions["go"]("2"),
        lambda: (handles._grab("eigenvalue", 3), handles._release("eigenvalue")),
    ]
    for click, peak in zip(clicks, peaks, strict=True):
        click()
        low, high = session.scene.window
        assert session.scene.n == round(peak) and low < peak < high < low + 600
    view._clicked("plane", 0, 0.9)
    assert session.scene.n == round(peaks[-1])


def test_the_masses_point_to_their_sites_in_the_profile():
    hung = place_masses(analyse(DATA), 20, 30.0)
    ends = stretch_shown(hung).x
    assert ends == pytest.approx([9, 31], abs=2)
    right, left = map(float, re.findall(r"100% - (\d+)px", funnel(hung, (-40, 40), 800)))
    assert 40 - (np.array([left, right]) - 12) / 10 == pytest.approx(ends, abs=0.1)
    assert funnel(hung, (100, 200), 800) == ""
