"""What the page says in words is so."""

import re
from urllib.parse import parse_qsl

import numpy as np

import toda
from explorer.scene import guide, links
from explorer.scene.tour import TOUR
from explorer.views import VIEWS


def part_of_tour(title, label):
    """The scene and the text of a part."""
    number, stop = next((k, stop) for k, stop in enumerate(TOUR, 1) if stop.title == title)
    index, part = next((k, part) for k, part in enumerate(stop.parts, 1) if part.label == label)
    return guide.scene_at((number, index)), part.text


def settings_of(scene):
    return dict(parse_qsl(links.to_query(scene)))


def shown(session, key):
    """The view of that key, alone, once it has drawn everything."""
    view = VIEWS[key].build(session, "pane")
    session.loop.run_until(lambda: not view.stale and all(m.progress == 1 for m in view.models))
    return view


def test_under_a_shock_the_note_says_what_the_formula_was_compared_with(open_session):
    scene, _ = part_of_tour("A piston makes a shock", "A band grows")
    note = shown(open_session(**settings_of(scene)), "profile").box.parts["note"]
    assert re.search(r"differs by up to \S+ where it gives values \(background\)", note)
    data, sites = toda.preset("piston"), range(scene.window[0], scene.window[1] + 1)
    exact = toda.time_step(data, sites, scene.t)
    a0, a1, b0, b1 = toda.asymptotic(data, sites, scene.t).envelope
    beyond = np.nanmax([a0 - exact.a, exact.a - a1, b0 - exact.b, exact.b - b1])
    assert f"leave their envelope by up to {beyond:.1e}" in note
