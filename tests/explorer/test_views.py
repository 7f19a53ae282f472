"""What the views say, read from their boxes without a browser."""

import csv
import gc
import io
import json
import threading
import weakref
from itertools import takewhile
from types import SimpleNamespace

import pytest
from PIL import Image

import toda
from explorer.common import point
from explorer.common.point import PointModel
from explorer.features.convergence.model import reference_values
from explorer.features.profile.view import ProfileView
from explorer.features.readout.view import Readout
from explorer.features.spectrum.view import EigenvalueView
from explorer.kit.card import FigureCard
from explorer.scene import links
from explorer.scene.session import Session
from explorer.views import TABS
from tests.taylor import evolve


class Tab:
    """The readout and the views of a session's tab, by the names of their classes."""

    def __init__(self, session):
        self.session, self.point, tab = session, PointModel.of(session), session.scene.tab
        entries = filter(None, [TABS[tab].toolbar, *TABS[tab].views])
        views = [Readout(session), *(entry.build(session, tab) for entry in entries)]
        self.views = {type(view).__name__: view for view in views}
        self.settle()

    def settle(self):
        models = [model for view in self.views.values() for model in view.models]
        self.session.loop.run_until(
            lambda: not self.stale and all(model.progress == 1 for model in models)
        )

    @property
    def stale(self):
        return {name for name, view in self.views.items() if "stale" in view.box.parts["class"]}

    def text(self, name):
        return " ".join(self.views[name].box.parts.values())

    def download(self, name, kind):
        view, files = self.views[name], {}
        view.box.download = files.__setitem__
        view.box.actions[kind]("")
        self.session.loop.run_until(lambda: "Preparing" not in view.box.parts["saving"])
        assert view.box.parts["saving"] == ""
        return files


@pytest.mark.parametrize(
    ("tab", "behind"),
    [
        ("explore", {"ContourView"}),
        ("deformation", {"Stepper", "ContourView", "StoryView", "JumpView"}),
        ("debug", {"ChoicesView", "ContourView", "WholeView", "PieceView"}),
    ],
)
def test_an_old_result_is_marked_until_the_new_one_is_drawn(open_session, tab, behind):
    page = Tab(open_session(tab=tab, t=12))
    page.session.change(nodes_per_piece=4)
    assert page.stale == behind | {"Readout"}
    page.settle()
    assert "above the tolerance" in page.text("Readout")
    page.session.enter("amplitude", "0.5")
    assert page.stale == set(page.views)


def test_the_whole_problem_is_of_one_solve_at_a_time(open_session):
    page = Tab(open_session(tab="debug", n=11, lens_angle=30))
    page.session.change(lens_angle=None)
    page.settle()
    shown = set()
    box = page.views["WholeView"].box
    write = box.write
    box.write = lambda *flags, **parts: (write(*flags, **parts), shown.add(page.text("WholeView")))
    before = page.views["WholeView"].box.parts["diagnostics"]
    page.session.change(nodes_per_piece=4)
    page.settle()
    assert "differ by" in page.text("WholeView")
    assert not [
        text for text in shown if '"gap">0<' in text or ("Yours" in text and before in text)
    ]
    page.session.change(nodes_per_piece=None, c0=2.0)
    page.settle()
    assert "leave the answer as it was" in page.text("WholeView")


def test_a_solve_that_broke_down_shows_no_digits(open_session):
    page = Tab(open_session(tab="debug", n=1100, t=3000, region="soliton"))
    assert not point.has_digits(page.point.result.point.error)
    assert page.text("Readout").count('class="value">—<') == 2
    assert "no answer to compare" in page.text("WholeView")


@pytest.fixture
def patient(open_session):
    """A session whose delayed calls wait in `session.later` for the test to make them."""
    session = open_session(n=3, t=4)
    at_once, session.later = session.loop.call, []
    session.loop.call = lambda call, delay=0: session.later.append(call) if delay else at_once(call)
    return session


def test_an_ordinary_point_is_solved_once(patient):
    answer = PointModel(patient).answer
    patient.loop.run_until(lambda: not answer.stale)
    for call in patient.later:
        call()
    assert not answer.busy
    assert (patient.counts["points solved"], patient.counts["values solved"]) == (1, 0)


def test_a_point_that_waits_for_its_turn_is_solved_once(patient, monkeypatch):
    """A second solve for each would keep a busy server busy."""
    turns = []
    threads = SimpleNamespace(submit=lambda *call: turns.append(call))
    monkeypatch.setattr(patient.runner, "_threads", threads)
    answer = PointModel(patient).answer
    for _ in range(3):
        patient.later.pop()()
    ((run, *arguments),) = turns
    run(*arguments)
    patient.loop.run_until(lambda: not answer.stale)
    assert (patient.counts["points solved"], patient.counts["values solved"]) == (1, 0)


def test_the_values_do_not_wait_for_a_slow_examination(patient, monkeypatch):
    release, examine = threading.Event(), point.examine
    monkeypatch.setattr(point, "examine", lambda *place: release.wait(60) and examine(*place))
    try:
        model = PointModel(patient)
        answer = model.answer
        while not answer.busy:
            patient.later.pop()()
        for n in (3, 4):
            patient.change(n=n)
            patient.loop.run_until(lambda: not answer.stale)
            assert answer.result == toda.solve(patient.spectrum.data, n, 4)
        assert model.stale
    finally:
        release.set()


def test_wide_data_is_solved_apart_at_once_and_its_methods_are_named(patient, monkeypatch):
    release = threading.Event()
    monkeypatch.setattr(point, "examine", lambda *place: release.wait(60))
    patient.enter("a", "1/2 - exp(-n^2/400)/10")
    patient.loop.run_until(lambda: not patient.loading)
    model, readout, card = PointModel.of(patient), Readout(patient), ProfileView(patient, "explore")
    try:
        patient.loop.run_until(lambda: not (readout.stale or card.stale))
    finally:
        release.set()
    assert model.answer.result == toda.solve(patient.spectrum.data, 3, 4)
    assert 'id="method" class="alarm">time stepping' in readout.box.parts["values"]
    assert "time stepping" in card.box.parts["note"]
    assert "inverse scattering" not in card.box.parts["legend"]


def test_the_values_are_solved_apart_where_the_contours_miss(open_session, monkeypatch):
    examine = toda.examine
    monkeypatch.setattr(toda, "examine", lambda *place: examine(*place, nodes_per_piece=4))
    page = Tab(open_session(window="-3,3"))
    assert "above the tolerance" not in page.text("Readout")
    assert "These contours reach only" in page.text("ContourView")


@pytest.mark.parametrize(
    "tab",
    ["explore", "deformation", "data", "debug", "rays", "convergence"],
)
@pytest.mark.sampled
def test_every_plot_downloads_as_a_figure_and_a_table_of_numbers(open_session, tab):
    page = Tab(open_session(tab=tab, preset="impurity", n=1, t=3, span="1,1.5", tol=1e-4))
    seen = {entry for other in takewhile(tab.__ne__, TABS) for entry in TABS[other].views}
    keys = {entry.key for entry in TABS[tab].views if entry not in seen}
    for name, view in page.views.items():
        if isinstance(view, FigureCard) and view.key in keys:
            (figure,) = page.download(name, "pdf").values()
            assert b"/FontFile2" in figure
            table, record = page.download(name, "csv").values()
            head, *rows = csv.reader(io.StringIO(table.decode()))
            assert rows
            assert {len(row) for row in rows} == {len(head)}
            assert links.from_file(record) == page.session.scene


@pytest.mark.parametrize(
    ("tab", "name"), [("data", "EditableEigenvalueView"), ("rays", "DecayView")]
)
def test_a_plot_with_nothing_to_show_downloads_as_its_axes(open_session, tab, name):
    page = Tab(open_session(tab=tab, a="1/2", b="0", span="1,2", tol=1e-4))
    (figure,) = page.download(name, "svg").values()
    assert b"matplotlib.axis" in figure


def test_the_reference_of_a_study_knows_that_stepping_loses_digits_at_a_soliton():
    data, sites = toda.preset("overtaking"), range(-70, 70)
    a, b = evolve(data, sites, 30)
    k = abs(toda.time_step(data, sites, 30).b - b).argmax()
    reference = reference_values(data, sites[k], 30)
    error = max(abs(reference.a - a[k]), abs(reference.b - b[k]))
    assert 1e-12 < error <= reference.floor < 2 * error


def test_nothing_shared_holds_on_to_the_views_of_a_closed_page(open_session):
    other = open_session()
    session = Session(other.runner, other.loop, {"t": "2"})
    session.loop.run_until(lambda: not session.loading)
    page = Tab(session)
    page.download("RegionView", "csv")
    held = [weakref.ref(one) for one in (session, *page.views.values())]
    session.close()
    session = page = None

    def freed():
        other.loop.call(gc.collect)
        return not any(one() for one in held)

    other.loop.run_until(freed)


def test_a_download_waits_for_the_scene_that_it_records(open_session):
    page = Tab(open_session(window="-3,3", lens_angle=30, mechanical=1))
    page.session.change(t=7.0)
    table, _ = page.download("ProfileView", "csv").items()
    assert table[0] == "toda-profile-two-solitons_t7.csv"
    assert table[1].decode() == toda.profile(toda.preset("two-solitons"), range(-3, 4), 7).to_csv()

    page.session.change(n=2)
    (content,) = page.download("ContourView", "png").values()
    about = Image.open(io.BytesIO(content)).text
    assert json.loads(about["Description"]) == json.loads(links.to_file(page.session.scene))
    for words in ("two-solitons", "n = 2, t = 7", "lens_angle = 30"):
        assert words in about["Title"]


def test_the_table_of_eigenvalues_says_where_the_energy_goes(open_session):
    view = EigenvalueView(open_session(), "explore")
    found = toda.scatter(toda.preset("two-solitons"))
    assert all(f">{energy:.3g}<" in view.box.parts["table"] for energy in found.soliton_energies)
    assert f"energy {found.radiation_energy:.3g}," in view.box.parts["note"]
    assert view.figure.numbers()["energy"] == pytest.approx(found.soliton_energies)
    alone = EigenvalueView(open_session(preset="collision"), "explore")
    assert alone.box.parts["note"].startswith("The radiation has no energy.")
