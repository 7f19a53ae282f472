"""The parts of an `Explorer`, with no browser: its panes, its results and Panel's widgets."""

import numpy as np
import panel as pn
import pytest
from bokeh.document import Document

import toda
from explorer import Explorer
from explorer.common import point
from explorer.scene.settings import SETTINGS
from explorer.views import VIEWS

pytestmark = pytest.mark.usefixtures("show")


@pytest.fixture
def examined(monkeypatch):
    """The site of each examination that is made."""
    sites, examine = [], toda.examine

    def counted(data, n, *rest, **choices):
        sites.append(n)
        return examine(data, n, *rest, **choices)

    monkeypatch.setattr(point.toda, "examine", counted)
    monkeypatch.setattr("explorer.jobs.queues.SLOW", 600)  # a worker's would not be counted
    return sites


def finish(show, *pages):
    def done():
        return not any(page.working or page.session.busy for page in pages)

    show.loop.run_until(done)


def test_a_bad_key_lists_the_good_ones():
    with pytest.raises(ValueError, match="no view 'contour'; the keys are .*contours.*readout"):
        Explorer().pane("contour")
    assert {*VIEWS} == {*Explorer.param.spotlight.options, "readout"}


def test_a_pane_takes_panels_own_sizes():
    def size(**layout):
        pane = Explorer().pane("map", **layout)
        return pane.sizing_mode, pane.width, pane.height

    assert size() == ("stretch_width", None, 400)
    assert size(width=300, height=200) == ("fixed", 300, 200)
    assert size(sizing_mode="stretch_both") == ("stretch_both", None, None)


def test_panes_and_results_share_a_scene_and_each_solve(show, examined):
    app = Explorer(n=3, t=4)
    pages = [show(app.pane(key)) for key in ("contours", "readout", "map")]
    finish(show, *pages)
    seen = pn.bind(lambda point: point.n, app.point)
    pages[-1].session.change(n=5)  # as a click on the map does
    assert (app.n, seen(), app.examination().point.n) == (5, 5, 5)
    finish(show, *pages)
    assert "n = 5, t = 4" in pages[1].snapshot()
    app.theme = "dark"
    finish(show, *pages)
    assert all("pane dark" in page.snapshot() for page in pages)
    assert examined == [3, 5]


def test_only_what_a_visible_pane_needs_is_solved(show, examined):
    app = Explorer(n=3, t=4)
    finish(show, show(app.pane("reflection")), show(app.pane("eigenvalues")))
    assert examined == []
    readout = show(app.pane("readout"))
    finish(show, readout)
    readout.session.set_visible(False)
    for n in (4, 5):
        app.n = n
        finish(show, readout)
    readout.session.set_visible(True)
    finish(show, readout)
    assert examined == [3, 5] and "n = 5, t = 4" in readout.snapshot()


@pytest.mark.parametrize("preset", ["two-solitons", "piston"])
def test_the_results_are_the_librarys_own_with_no_page(preset):
    app, data = Explorer(preset, n=3, t=4, amplitude=0.5, window=(-5, 5)), toda.preset(preset)
    truth = toda.time_step(data.scaled(0.5), range(-5, 6), 4)
    assert app.scattering() is toda.scatter(data.scaled(0.5))
    assert isinstance(app.point(), toda.Point) and isinstance(app.examination(), toda.Examination)
    assert app.point().a == app.examination().point.a == pytest.approx(truth.a[8], abs=1e-10)
    assert isinstance(profile := app.profile(), toda.Profile)
    assert profile.n.tolist() == truth.n.tolist()
    np.testing.assert_allclose(profile.b, truth.b, atol=1e-10, rtol=0)
    assert profile.shift[8] == pytest.approx(app.point().shift, abs=1e-8)


def test_each_result_follows_only_its_own_parameters():
    app, calls = Explorer(n=3, t=4, window=(0, 3)), []
    for name in ("scattering", "point", "examination", "profile"):
        pn.bind(lambda _, name=name: calls.append(name), getattr(app, name), watch=True)

    def recomputed(**change):
        calls.clear()
        app.param.update(**change)
        return set(calls)

    assert recomputed(theme="dark", tab="rays") == set()
    assert recomputed(n=4) == recomputed(lens_angle=30) == {"point", "examination"}
    assert recomputed(window=(0, 4)) == {"profile"}
    assert recomputed(t=5) == {"point", "examination", "profile"}
    assert len(recomputed(data="impurity")) == 4
    assert app.profile() is app.profile()


def test_a_profile_that_a_pane_shows_is_not_solved_again(show, runner, monkeypatch):
    app = Explorer(t=4, window=(-9, 9))
    finish(show, show(app.pane("profile")))
    monkeypatch.setattr(runner, "run_in_pool", None)
    assert len(app.profile()) == 19


def test_a_result_that_misses_the_tolerance_warns_and_one_that_is_refused_raises():
    app = Explorer(n=11, t=30, nodes_per_piece=2)
    with pytest.warns(toda.AccuracyWarning):
        assert app.point().error > app.tol
    app.param.update(nodes_per_piece=None, region="collisionless-shock", n=0, t=0)
    with pytest.raises(toda.TodaError):
        app.examination()


def test_data_that_cannot_be_scattered_is_not_replaced(show, monkeypatch):
    def refuse(data):
        raise toda.TodaError("this data is too wide")

    monkeypatch.setattr("explorer.scene.session.analyse", refuse)
    app = Explorer("weak", n=3)
    pane = show(app.pane("map"))
    show.loop.run_until(lambda: not pane.session.loading)
    assert "This data is too wide." in pane.snapshot()
    with pytest.raises(toda.TodaError, match="too wide"):
        app.point()
    assert (app.data, app.n) == (toda.preset("weak"), 3)


OTHER_VALUES = {
    "shape": toda.Shape.parse("radii:1.5"),
    "view": (0.5, 0.5, 0.1),
    "map_view": (-9.0, 9.0, 0.0, 5.0),
    "window": (-9, 9),
    "span": (1.0, 100.0),
    "spotlight": ("map", "contours"),
    "potential": "r^2/2",
    "tol": 1e-6,
    "truncation": 1e-6,
}


@pytest.mark.parametrize("name", SETTINGS)
def test_a_setting_drives_panels_widget_and_follows_it(name):
    app = Explorer()
    (widget,) = pn.Param(app, parameters=[name], show_name=False).layout
    first, model = getattr(app, name), widget.get_root(Document())
    if name in OTHER_VALUES:
        other = OTHER_VALUES[name]
    elif isinstance(widget, pn.widgets.Select):
        other = widget.values[-1]
    elif isinstance(widget, pn.widgets.Checkbox):
        other = not first
    else:
        other = widget.start + widget.step if first is None else widget.end
        assert first is None or (widget.end - widget.start) / widget.step <= 2000  # a usable slider
    twin = type(widget).from_param(app.param[name])
    widget.value = other
    assert getattr(app, name) == twin.value == other != first
    setattr(app, name, first)
    assert widget.value == first
    if isinstance(widget, pn.widgets.LiteralInput):
        widget.value = other
        widget.value = ""  # what the browser sends for an empty field
        assert (getattr(app, name), model.value) == (None, "")
