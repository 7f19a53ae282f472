"""Shapes, sweeps, portraits and edits of the spectrum, without a browser."""

import threading
from urllib.parse import parse_qsl

import numpy as np
import pytest

import toda
from explorer.common import point
from explorer.features.convergence.figure import sweep_figure
from explorer.features.convergence.sweep import VALUES, SweepModel
from explorer.figures.files import of_figure
from explorer.kit import exports
from explorer.scene import links, solitons
from explorer.scene.script import script
from explorer.scene.settings import Scene, Source
from tests.explorer.test_views import Tab

DATA = toda.preset("two-solitons")


def layers(view):
    return {one.label or one.grip: one for one in reversed(view.figure.charts[0].layers) if one}


def gesture(view, name, grip, *values):
    view.plot.on_message({"gesture": name, "chart": grip, "values": list(values)})


def run(scene):
    names = {}
    exec(script(scene), names)
    return names


@pytest.mark.parametrize(
    ("tab", "choice", "cause"),
    [
        ("explore", {"lens_angle": 120}, "cross each other"),
        ("deformation", {"radius": 50, "unknown": "m1"}, "circles cross"),
        ("debug", {"shape": "mp:1,0.3497"}, "pole"),
    ],
)
def test_an_impossible_choice_is_drawn_with_its_fault(open_session, tab, choice, cause):
    page = Tab(open_session(tab=tab, **choice))
    shown = layers(page.views["ContourView"])
    assert {"automatic", "impossible", "fault"} <= set(shown)
    assert not {"P", "M", "m₁"} & set(shown)
    assert cause in page.text("ContourView")
    assert page.views["ContourView"].box.parts["empty"] == ""
    if cause == "pole":
        assert abs(shown["fault"].x - toda.scatter(DATA).zeta[0]).min() < 1e-12
    page.session.change(**dict.fromkeys(choice))
    page.settle()
    assert not {"automatic", "impossible"} & set(layers(page.views["ContourView"]))


def test_a_circle_is_resized_and_a_shape_follows_z0_into_the_script(open_session):
    page = Tab(open_session(tab="debug", n=-110, t=300))
    view = page.views["ContourView"]

    def circle():
        handles = layers(view)["handle"]
        return complex(handles.x[-1], handles.y[-1])

    z = circle() / abs(circle()) * abs(circle()) ** 1.5
    gesture(view, "grab", "handle", len(layers(view)["handle"].x) - 1)
    gesture(view, "drag", "handle", z.real, z.imag)
    gesture(view, "release", "handle")
    page.settle()
    assert page.session.scene.shape.radii == pytest.approx([1.5], abs=1e-3)
    page.session.change(n=200)
    page.settle()
    assert np.angle(circle()) == pytest.approx(np.arccos(-2 / 3))
    scene = page.session.scene
    assert run(scene)["point"].nodes == page.point.result.point.nodes
    assert "shape = radii:1.5" in exports.Order("", "svg", None, scene, view.shows).caption


def test_a_slow_shape_does_not_hold_up_a_drag(open_session, monkeypatch):
    page, free, examine = Tab(open_session(tab="debug")), threading.Event(), toda.examine
    view, shapes = page.views["ContourView"], []

    def slow_at_first(*arguments, **choices):
        shapes.append(choices.get("shape"))
        if len(shapes) == 1:
            free.wait(60)
        return examine(*arguments, **choices)

    monkeypatch.setattr(point.toda, "examine", slow_at_first)
    gesture(view, "grab", "handle", 4)
    steps = iter(np.linspace(0.7, 0.6, 10**5))

    def answered():
        gesture(view, "drag", "handle", -0.1, next(steps))  # the pointer never rests
        return bool(page.point.result.overrides)

    try:
        page.session.loop.run_until(answered)
        assert dict(page.point.result.overrides)["shape"] != shapes[0]
    finally:
        free.set()


def test_the_portrait_is_the_unknown_of_the_stage_shown(open_session):
    page = Tab(open_session(tab="deformation", stage="lenses", unknown="m2", t=14, n=-5))
    view = page.views["ContourView"]
    page.session.loop.run_until(lambda: "m₂" in layers(view))
    image = layers(view)["m₂"]
    stage = next(s for s in toda.examine(DATA, -5, 14).in_data_plane().stages if s.key == "lenses")
    assert image.values[40, ::25] == pytest.approx(stage.m(image.x[::25] + 1j * image.y[40])[:, 1])
    assert b"/Subtype /Image" in of_figure(view.figure, "pdf", "", "")
    page.session.change(stage="circle")
    page.session.loop.run_until(lambda: view._pictures.result.stage.key == "circle")
    assert "m₂" not in layers(view)


def test_a_sweep_has_each_value_solved_or_refused(open_session):
    session = open_session(tab="convergence", sweep="radius", radius=0.5)
    model = SweepModel(session, ("convergence",))
    model.refresh()
    session.loop.run_until(lambda: model.progress == 1)
    study = model.result
    assert list(study.trials) == list(VALUES["radius"])
    assert study.trials[1].point.nodes == study.automatic.point.nodes
    assert study.reference.error(study.trials[0.5].point) < 1e-10
    assert "cross" in study.trials[VALUES["radius"][-1]].refusal
    assert (study.nearest(0.21), study.automatic_value) == (0.2, 1)
    figure = sweep_figure(study, 0.5)
    rules = {one.label: one.x.tolist() for one in figure.charts[1].layers if one.kind == "rule"}
    assert rules == {"automatic": [1], "yours": [0.5]}
    assert "refused" in figure.numbers()["series"]


@pytest.mark.parametrize("shift", [0, 5000])
def test_an_edit_changes_one_soliton_and_leaves_the_radiation(shift):
    data = toda.InitialData(DATA.a, DATA.b, DATA.first + shift)
    before, z = toda.scatter(data), np.exp(1j * np.linspace(0.1, 3, 7))
    for index, soliton, zeta in [
        (0, (-0.4, shift - 9.0), [-0.4, before.zeta[1]]),
        (None, (0.3, shift + 12.0), [before.zeta[0], 0.3, before.zeta[1]]),
        (1, None, [before.zeta[0]]),
    ]:
        after = toda.scatter(solitons.edited(data, index, soliton))
        assert after.zeta == pytest.approx(zeta, abs=1e-10)
        assert after.reflection(z) == pytest.approx(before.reflection(z), abs=1e-9)
        if soliton:
            assert after.positions[zeta.index(soliton[0])] == pytest.approx(soliton[1], abs=0.05)


@pytest.mark.parametrize("without", [("solitons",), ("radiation",), ("radiation", "solitons")])
def test_what_is_switched_off_goes_into_links_files_and_the_script(without):
    far = toda.InitialData(DATA.a, DATA.b, DATA.first + 900)
    preset = Scene(Source("two-solitons", without=without), amplitude=0.8)
    table = Scene(Source(table=far, without=without), n=905)
    assert links.from_query(dict(parse_qsl(links.to_query(preset)))) == preset
    for scene in (preset, table):
        data = scene.source.build(scene.amplitude)
        assert links.from_file(links.to_file(scene).encode()) == scene
        assert np.array_equal(run(scene)["data"].at(data.n), data.at(data.n))
        found = toda.scatter(data)
        assert bool(len(found.zeta)) == ("solitons" not in without)
        assert (abs(found.reflection(1j)) < 1e-10) == ("radiation" in without)


def test_a_refused_edit_is_explained_and_changes_nothing(open_session):
    def refusal(page, edit):
        session, view = page.session, page.views["EditableEigenvalueView"]
        before = session.scene, session.draft
        edit(view)
        session.loop.run_until(lambda: not view._editor.busy)
        assert (session.scene, session.draft) == before
        return view.box.parts["hint"]

    page = Tab(open_session(tab="data", preset="near-edge", t=1))
    assert "weakest soliton" in refusal(page, lambda view: view.box.actions["solitons"](""))
    assert "weakest soliton" in refusal(page, lambda view: view.box.actions["remove"](""))
    page.session.set_data(Source(table=toda.InitialData.from_solitons([0.5], [1])), 1.0)
    page.settle()
    assert "Not changed" not in page.text("EditableEigenvalueView")
    assert "are simple" in refusal(page, lambda view: view._add(0.5, 8))
    assert "between −1 and 1" in refusal(page, lambda view: view._add(1.02, 8))
