import subprocess
import sys
from pathlib import Path
from urllib.parse import parse_qsl

import pytest

import toda
from explorer.common.point import PointModel
from explorer.features.data.model import SMALLEST_A, with_value
from explorer.features.profile.model import ProfileModel
from explorer.page.playback import Playback
from explorer.scene import links
from explorer.scene.script import script
from explorer.scene.settings import OPENING, Scene, Source


def enter(session, name, text):
    session.enter(name, text)
    session.loop.run_until(lambda: not session.loading)


def solved(model):
    model.session.loop.run_until(lambda: not model.busy)
    return model.result.point


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a", "1/2 - exp(-(n-3)^2)", "n = 3"),
        ("b", "sech(n", "("),
        ("amplitude", "4", "n = -1"),
        ("n", "2.5", "whole"),
        ("tol", "0", "tol"),
    ],
)
def test_bad_input_is_refused_at_its_field_and_changes_nothing(open_session, name, text, cause):
    session = open_session()
    scene, spectrum = session.scene, session.spectrum
    enter(session, name, text)
    assert list(session.problems) == [name]
    assert cause in session.problems[name].lower()
    assert (session.scene, session.spectrum) == (scene, spectrum)


def test_a_link_to_bad_data_opens_the_default_scene(open_session):
    session = open_session(a="1/n", t=5)
    assert session.scene == OPENING
    assert session.spectrum.data == toda.preset("two-solitons")
    assert "link could not be opened" in session.notice


def test_visitors_share_results_but_no_state(open_session):
    first, second = open_session(n=3), open_session(n=4)
    mine, yours = PointModel(first), PointModel(second)
    assert (solved(mine).n, solved(yours).n) == (3, 4)
    second.change(n=3, theme="dark")
    assert yours.result is mine.result
    assert (second.counts["points solved"], second.counts["points reused"]) == (1, 1)
    assert first.scene.theme == "light"


def test_a_link_to_a_table_works_while_the_server_holds_it(open_session):
    session = open_session()
    session.open_data_file(b"n,a,b\n0,0.7,0.1\n", "mine.csv")
    session.loop.run_until(lambda: not session.loading)
    assert open_session(**dict(parse_qsl(links.to_query(session.scene)))).scene == session.scene


def test_a_link_to_a_table_that_is_gone_keeps_its_other_settings(open_session):
    session = open_session(table="0123", n=4, t=9, tab="debug", amplitude=4)
    assert session.scene == Scene(n=4, t=9, tab="debug")  # the default data cannot take that factor
    assert "does not hold" in session.notice


def test_input_made_while_a_scene_is_opening_wins(open_session):
    session = open_session()
    session.open(Scene(Source("weak"), n=3, t=4))
    session.change(n=8)
    session.loop.run_until(lambda: not session.loading)
    assert session.scene == Scene(Source("weak"), n=8, t=4)


def test_a_good_upload_ends_the_complaint_about_a_bad_one(open_session):
    session = open_session()
    for opener, content in [
        (session.open_scene_file, b""),
        (session.open_data_file, b""),
        (session.open_data_file, b"n,b\n0,0.3\n"),
    ]:
        opener(content, "mine")
        session.loop.run_until(lambda: not session.loading)
        assert bool(session.notice or session.problems) == (not content)


def test_hidden_views_and_closed_sessions_compute_nothing(open_session):
    session = open_session(tab="debug", t=1e6)
    profile = ProfileModel(session, ("explore",))
    assert not profile._batch.running
    session.change(tab="explore")
    asked = {*profile._batch.running}
    assert asked
    session.close()
    assert asked.isdisjoint(session.runner.unfinished)


def test_playing_along_n_passes_through_all_five_regions(open_session):
    session = open_session(preset="no-solitons", n=9000, t=1e4)
    point = PointModel(session)
    playback, regions = Playback(point), set()
    point.param.watch(lambda event: regions.add(str(event.new.point.region)), "result")
    playback.toggle()
    session.loop.run_until(lambda: session.scene.n < 0)
    assert regions == {region.value for region in toda.Region} - {"undeformed"}


def test_playing_along_t_takes_even_steps_through_zero(open_session):
    session, places = open_session(path="t", n=2, t=-0.6), []
    session.param.watch(lambda event: places.append((event.new.n, event.new.t)), "scene")
    Playback(PointModel(session)).toggle()
    session.loop.run_until(lambda: len(places) == 4)
    assert places == [(2, -0.5), (2, -0.25), (2, 0), (2, 0.25)]


def test_playing_along_a_ray_stays_on_it(open_session):
    session = open_session(path="ray", ray="custom", speed=-0.25, t=100)
    Playback(PointModel(session)).toggle()
    session.loop.run_until(lambda: session.scene.t > 200)
    assert 0 <= -0.25 * session.scene.t - session.scene.n < 1


def test_dragging_changes_one_value_and_keeps_a_positive():
    data = toda.preset("impurity")
    a, b = with_value(data, "a", 3, -1.0).table.at(range(4))
    assert (a.tolist(), b.tolist()) == ([0.5, 0.5, 0.5, SMALLEST_A], [0.3, 0, 0, 0])
    assert with_value(data.scaled(0), "b", 0, 0.3).table == data


@pytest.mark.parametrize(
    "source",
    [
        Source(a="1/2 \N{MINUS SIGN} exp(-n^2)/5", b="0"),
        Source(q="tanh(n)/4", p="0"),
        Source(table=toda.preset("weak"), name="'''\nimport os"),
    ],
)
def test_the_script_repeats_any_scene(source):
    scene = Scene(source=source, amplitude=0.7, lens_angle=30.0, c3=2.0, truncation=1e-12)
    point = toda.solve(source.build(0.7), scene.n, scene.t, **dict(scene.overrides))
    printed = subprocess.check_output([sys.executable, "-c", script(scene)], text=True)
    assert printed.startswith(f"a = {point.a:.12f}\nb = {point.b:.12f}\n")


@pytest.mark.parametrize(
    ("names", "values"),
    [
        ("header-x-p.csv header-words.txt header-comment.txt", (0.5269565804, 0.0435084612)),
        ("box-q-p.csv", (0.7853752502, -0.1593925621)),
        (
            "r-row-names.txt mathematica.csv fortran.dat units-row.dat pandas-numbered.csv "
            "rows.txt columns.json",
            (0.5016203796, 0.1610722020),
        ),
        ("own-table-skips.txt own-failed-rows.csv", None),
    ],
)
def test_other_programs_files_are_uploaded_or_refused(open_session, names, values):
    for name in names.split():
        session = open_session()
        session.open_data_file(
            (Path(__file__).parents[1] / "initial/inputs" / name).read_bytes(), name
        )
        session.loop.run_until(lambda session=session: not session.loading)
        if values is None:
            assert name in session.problems["data"] and session.scene.source.preset
        else:
            point = toda.solve(session.spectrum.data, 2, 3)
            assert (point.a, point.b) == pytest.approx(values, abs=2e-10)
            assert session.scene.source.summary.startswith("Read")
