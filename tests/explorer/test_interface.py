"""What the explorer promises: the released links, files and flags, `Explorer`, and its imports."""

import ast
import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import parse_qsl

import param
import pytest
from bokeh.server.util import check_allowlist

import toda
from explorer import Explorer, server
from explorer.common.point import PointModel
from explorer.scene import links
from explorer.scene.settings import SETTINGS, Scene, Settings

ROOT = Path(__file__).parents[2]
RELEASED = ROOT / "tests" / "released"
LINK = dict(parse_qsl((RELEASED / "link.txt").read_text().strip().removeprefix("?")))


def value_of_a(session):
    model = PointModel(session)
    session.loop.run_until(lambda: not (session.loading or model.busy))
    return model.result.point.a


def test_the_released_link_opens_whole(open_session):
    session = open_session(**LINK)
    assert session.notice == ""
    assert LINK.items() <= dict(parse_qsl(links.to_query(session.scene))).items()
    assert value_of_a(session) == pytest.approx(0.5050103839, abs=1e-10)


def test_the_released_scene_file_opens_whole(open_session):
    session = open_session()
    session.open_scene_file((RELEASED / "scene.json").read_bytes(), "scene.json")
    assert value_of_a(session) == pytest.approx(0.5000930325, abs=1e-10)
    assert session.scene == Scene(session.scene.source, n=4, t=2.5, stage="truncation")


@pytest.mark.parametrize("name", ["lens_angle", "lens_width", "radius"])
def test_a_stored_override_out_of_range_costs_nothing_else(open_session, name):
    whole = open_session(**LINK | {name: "auto"}).scene
    by_link, by_file = open_session(**LINK | {name: "5000"}), open_session()
    stored = links.to_file(whole).replace(f'"{name}": "auto"', f'"{name}": "5000"')
    by_file.open_scene_file(stored.encode(), "scene.json")
    by_file.loop.run_until(lambda: not by_file.loading)
    for session in (by_link, by_file):
        assert session.scene == whole
        assert "5000 is not between" in session.problems[name]
        assert f"{name} = 5000" in session.notice


def test_a_stored_formula_that_is_now_refused_costs_no_setting(open_session):
    session = open_session(**LINK | {"b": "(1.23e -2) sech(n)"})
    session.loop.run_until(lambda: session.problems)
    assert session.scene.settings == open_session(**LINK).scene.settings
    assert "default data" in session.notice
    assert session.draft[0].b == "(1.23e -2) sech(n)"
    assert list(session.problems) == ["b"]


@pytest.mark.parametrize(
    ("name", "values"),
    {
        "region": "undeformed dispersive collisionless-shock transition painleve soliton none",
        "tab": "explore deformation rays data debug convergence share",
        "stage": "circle poles q lenses delta g psi balance circles truncation",
        "axes": "linear scaled",
        "ray": "dispersive shock painleve custom",
        "path": "n ray",
        "theme": "light dark",
        "follow": "0 1 true False",
        "tour": "1 9",
        "c1": "auto 0.5",
        "enlarged": "reflection eigenvalues map contours profile stages jump solution decay cost "
        "data transmission piece convergence singular",
    }.items(),
)
def test_the_released_values_of_a_parameter_still_open(name, values):
    read = {getattr(links.from_query({name: text}), name) for text in values.split()}
    assert len(read) == (2 if name == "follow" else len(values.split()))


def test_the_released_flags():
    words = "--port 81 --address 0.0.0.0 --allow-websocket-origin x --workers 3 --show"
    released = {"port": 81, "address": "0.0.0.0", "allow_websocket_origin": ["x"], "workers": 3}
    assert vars(server._arguments(words.split())).items() >= (released | {"show": True}).items()
    assert (server._arguments([]).port, server._arguments([]).address) == (5006, "127.0.0.1")


@pytest.mark.parametrize(
    ("named", "origin"),
    [
        ("labpc", "labpc:5006"),
        ("labpc", "labpc"),
        ("Lab-PC.local:5006", "lab-pc.local:5006"),
        ("https://Toda.example/", "toda.example"),
        ("https://toda.example/toda/", "toda.example"),
        ("toda.example:443", "toda.example"),
        ("http://toda.example:8080/toda", "toda.example:8080"),
        ("*.example", "toda.example"),
        ("fd00::7", "[fd00::7]:5006"),
        ("https://[fd00::7]/toda/", "[fd00::7]"),
    ],
)
def test_a_named_origin_admits_its_visitors_only(named, origin):
    allowed = server._origins(server._arguments(["--allow-websocket-origin", named]))
    assert check_allowlist(origin, allowed)
    assert not check_allowlist("other:5006", allowed)


@pytest.mark.parametrize("named", ["host:port", "https:///toda", "host:99999", ""])
def test_an_origin_that_could_admit_nobody_is_refused(named, capsys):
    with pytest.raises(SystemExit):
        server._arguments(["--allow-websocket-origin", named])
    assert "is not HOST[:PORT] or a URL" in capsys.readouterr().err


def test_every_setting_has_help_and_is_documented():
    manual = (ROOT / "docs" / "explorer.md").read_text(encoding="utf-8")
    assert [name for name in SETTINGS if not Settings.param[name].doc] == []
    assert [name for name in SETTINGS if f"`{name}`" not in manual] == []


@pytest.mark.parametrize(
    "bad",
    [
        {"n": 2.5},
        {"t": float("nan")},
        {"tol": 0},
        {"window": (5, 1)},
        {"tab": "nowhere"},
        {"amplitude": 4, "n": 0},
        {"data": None},
    ],
)
def test_a_bad_parameter_of_an_explorer_raises_and_changes_nothing(bad):
    app = Explorer(toda.preset("two-solitons"), n=11, t=30)
    before = app.param.values()
    with pytest.raises(ValueError):
        app.param.update(**bad)
    assert app.param.values() == before
    assert isinstance(app.param.t, param.Number)


def test_an_explorer_and_its_pages_keep_in_step_and_the_newest_value_wins(show):
    app = Explorer("weak", tab="data")
    for _ in range(2):
        show(app)
    first, second = app._sessions

    def both(holds):
        show.loop.run_until(lambda: all(holds(page) and not page.loading for page in app._sessions))

    app.param.update(data=toda.preset("impurity"), t=100)
    app.t = 200
    first.change(n=5)
    both(lambda page: (page.scene.n, page.scene.t) == (5, 200))
    assert (app.n, app.t, second.spectrum.data) == (5, 200, toda.preset("impurity"))

    second.enter("b", "delta(n)/4")
    second.enter("amplitude", "2")
    both(lambda page: page.scene.amplitude == 2)
    assert (app.data.b.tolist(), app.amplitude) == ([0.25], 2)
    assert first.scene == second.scene

    first.enter("preset", "weak")  # still on its way when the parameters change
    app.data, app.t, app.t = toda.preset("impurity"), 100, 200
    both(lambda page: page.spectrum.data == toda.preset("impurity").scaled(2))
    assert (app.data, app.amplitude, first.scene.t) == (toda.preset("impurity"), 2, 200)

    app.param.update(tab="explore", spotlight=("map",))
    second.change(tab="share")
    assert (app.tab, app.spotlight, first.scene) == ("share", None, second.scene)
    first.close(), second.close()


def test_the_explorer_imports_only_the_public_interface_of_toda():
    used = set()
    for path in (ROOT / "explorer").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and not node.level:
                used |= {f"{node.module}.{alias.name}" for alias in node.names}
            elif isinstance(node, ast.Import):
                used |= {alias.name for alias in node.names}
            elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
                used.add(f"{node.value.id}.{node.attr}")
    ours = {name.removeprefix("toda.") for name in used if name.startswith("toda.")}
    assert "examine" in ours
    assert ours - {*toda.__all__, "__version__"} == set()


def test_workers_load_no_web_library():
    code = "import sys, explorer.server, explorer.jobs, explorer.page.frame; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert re.findall(r"\b(?:panel|bokeh|holoviews|matplotlib)\b", loaded) == []
