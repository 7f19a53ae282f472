"""The links and scene files of the releases keep their meaning: see `tests/released/README.md`."""

import json
from pathlib import Path
from urllib.parse import parse_qsl

import pytest

import toda
from explorer import Explorer
from explorer.scene import links

RELEASED = Path(__file__).parents[1] / "released"
PARAMETERS = json.loads((RELEASED / "8cf07a2" / "parameters.json").read_text())


def written(scene):
    return dict(parse_qsl(links.to_query(scene)))


@pytest.mark.parametrize(
    ("name", "a"),
    {
        "link.txt": 0.5050103839,
        "scene.json": 0.5000930325,
        "8cf07a2/link.txt": 0.5003725552,
        "8cf07a2/scene.json": 0.5204292714,
        "2f8f122/link.txt": 0.6877472959,
        "2f8f122/scene.json": 0.7684432620,
    }.items(),
)
def test_what_was_stored_opens_whole(open_session, name, a):
    content = (RELEASED / name).read_text().strip()
    if name.endswith("txt"):
        stored = dict(parse_qsl(content.removeprefix("?")))
        session = open_session(**stored)
        assert session.notice == ""
    else:
        stored, session = json.loads(content)["settings"], open_session()
        session.open_scene_file(content.encode(), "scene.json")
        session.loop.run_until(lambda: not session.loading)
    scene = session.scene
    assert stored.items() <= written(scene).items() and not session.problems
    request = (session.spectrum.data, *scene.point, scene.tol)
    assert toda.solve(*request).a == pytest.approx(a, abs=1e-10)
    point = toda.examine(*request, **dict(scene.overrides)).point  # a dragged lens may lose digits
    assert abs(point.a - a) < 1e-10 + point.error < 1e-4


@pytest.mark.parametrize("name", PARAMETERS)
def test_a_parameter_keeps_its_values_and_its_default(name):
    default, *others = PARAMETERS[name].split()
    assert written(links.from_query({"preset": "weak"}))[name] == default
    for text in (default, *others):
        scene = links.from_query({name: text})
        assert written(scene)[name] == text
        Explorer.param[name]._validate(getattr(scene, name))


def test_an_explorer_keeps_its_own_parameters():
    app = Explorer("weak", height=500, n=3)
    assert (app.data, app.height, app.n, app.t) == (toda.preset("weak"), 500, 3, 30)
