"""What the page says in words is so."""

import re
from itertools import combinations
from urllib.parse import parse_qsl

import numpy as np
import pytest

import toda
from explorer.features.spectrum.editing import with_band
from explorer.figures.palette import PALETTES
from explorer.kit import exports
from explorer.page.about import about
from explorer.scene import guide, links
from explorer.scene.geometry import geometry_of
from explorer.scene.potential import with_epsilon
from explorer.scene.settings import Scene, Source
from explorer.scene.spectrum import ZONES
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


def layer(view, label):
    return next(one for one in view.figure.legend if one.label == label)


@pytest.mark.parametrize("key", ["eigenvalues", "reflection"])
def test_x_is_that_of_the_new_data_before_any_solve(open_session, key):
    session = open_session(preset="piston", n=50, t=100)
    view = shown(session, key)
    old = layer(view, "x").x[0]
    session.enter("p", "-tanh(n/3)")
    session.loop.run_until(lambda: not session.loading)
    solved = toda.examine(session.spectrum.data, 50, 100, 1e-3).marks["x"].real
    assert layer(view, "x").x[0] == pytest.approx(solved) != old
    assert session.counts["points solved"] == 0


def lit_buttons(view):
    return re.findall(r'aria-pressed="true"[^>]*>([^<]*)<', view.box.parts["rays"])


def test_a_step_opens_on_the_ray_of_its_point(open_session):
    chosen = open_session()
    chosen.enter("preset", "dam-break")
    chosen.loop.run_until(lambda: not chosen.loading)
    assert (chosen.scene.ray, chosen.scene.speed) == ("custom", 0.9)
    assert open_session(preset="dam-break", n=-175, t=100).scene.speed == -1.75
    for stored in ({"ray": "custom", "speed": 0.5}, {"speed": 0.2}):  # a link keeps its ray
        assert open_session(preset="dam-break", **stored).scene.speed == stored["speed"]


@pytest.mark.parametrize(
    ("speed", "lit", "predicted"),
    [(0.5, [], False), (0.501, ["modulated"], False), (0.2, ["plateau"], True)],
)
def test_a_ray_predicts_a_slope_only_inside_a_zone_that_has_one(
    open_session, monkeypatch, speed, lit, predicted
):
    monkeypatch.setattr("explorer.features.rays.model._JOBS", 1)
    query = {"preset": "dam-break", "ray": "custom", "span": "101,1e4", "tol": 1e-5}
    session = open_session(**query, speed=speed)
    ray, decay = shown(session, "solution"), shown(session, "decay")
    assert lit_buttons(ray) == lit
    assert ("border between two zones" in ray.box.parts["note"]) == (not lit)
    assert ("predicted" in decay.box.parts["legend"]) == predicted


def test_how_it_works_speaks_of_the_data_in_hand():
    circle, line = (about(geometry_of(toda.preset(name))) for name in ("weak", "piston"))
    method = line.partition("How it is solved")[2]
    assert "unit circle" in circle and "band" not in circle
    assert "band" in method and not re.search(r"circle|\brest\b|<i>z</i>|θ", method)


def test_a_wrong_x_is_shown_beside_the_automatic_one(open_session):
    session = open_session(preset="piston", n=400, t=400, x=-1.3, nodes_per_piece=8)
    view = shown(session, "contours")
    automatic = toda.examine(toda.preset("piston"), 400, 400).marks["x"].real
    assert layer(view, "automatic x").x == pytest.approx([automatic])
    why = shown(session, "readout").box.parts["why"]
    assert f"the automatic x is {automatic:.4g}" in why and "nodes" not in why
    session.change(x=1.5)
    diagnostics = shown(session, "whole").box.parts["diagnostics"]
    assert re.search("Discretisation</th><td>(.*?)<", diagnostics)[1] == "∞"


def test_each_band_of_a_step_has_its_own_printed_jump(open_session):
    session = open_session(preset="vacuum", n=50, t=100, tab="deformation")
    formulas = shown(session, "stages").box.parts["formulas"]
    assert "on the right band" in formulas and "on the left band" in formulas
    waves = shown(session, "jump").figure.charts[0]
    assert max(abs(one.y).max() for one in waves.layers if one.kind == "area") < waves.y.range[1]


def test_the_pistons_scene_describes_its_pictures():
    piston = toda.preset("piston")
    _, text = part_of_tour("A piston makes a shock", "Fast")
    assert "b is beyond ±1" in text and "amplitude ⅔" in text and not re.search(r"\bp\b", text)
    critical = piston.scaled(2 / 3)
    assert critical.right.b == pytest.approx(1)
    assert critical.left.band[1] == pytest.approx(critical.right.band[0])

    scene, text = part_of_tour("A piston makes a shock", "Space and time")
    times = np.linspace(scene.t, scene.t + 2, 12)
    swing = np.ptp(toda.evolution(piston, [0, 8], times, 1e-4).a, axis=0)
    assert "stripe is the defect" in text and swing[0] < swing[1] / 5

    scene, text = part_of_tour("A piston makes a shock", "Three shocks")
    assert scene.axes == "scaled" and "scaled axes widen" in text
    regions = toda.region_map(np.linspace(0, 1e6, 10**4), 1e6)
    assert 0 < np.mean(regions == list(toda.Region).index("collisionless-shock")) < 0.05


def test_the_perturbed_scene_stops_where_the_eigenvalue_has_drifted():
    scene, _ = part_of_tour("The spectrum stands still, and then moves", "Another force")
    potential = with_epsilon(scene.potential, scene.epsilon)
    run = toda.perturbed(scene.source.build(1), [0, 6, scene.t], potential)
    start, deepest, shown = run.eigenvalues[:, ~run.newborn].ravel()
    assert abs(shown - start) > 0.5 * abs(deepest - start)


def test_dragged_bands_are_called_a_step_and_not_no_sites():
    source = Source(table=with_band(toda.preset("dam-break"), 0, -1, 2), name="dragged bands")
    caption = exports.Order("bands", "svg", None, Scene(source), ()).caption
    assert not len(source.table.n) and "dragged bands (a sharp step at n = 0)" in caption


@pytest.mark.parametrize("theme", PALETTES)
def test_a_colour_has_one_meaning(theme):
    meanings = [("left",), ("right",), ("eigenvalue", "pole"), ("first",), ("second",), ("alarm",)]
    meanings += [tuple("PMLU"), (*ZONES, *(set(toda.Region) - {"undeformed"}))]
    colours = [{PALETTES[theme][name] for name in names} for names in meanings]
    assert all(one.isdisjoint(other) for one, other in combinations(colours, 2))


# For each symbol, the words by which the tour introduces it
INTRODUCED = {
    "n": "site n", "t": "time t", "a": "a is above ½", "b": "b is −½", "ζ₁": "solitons ζ₁",
    "z": "z on the unit circle", "R": "reflection coefficient R", "ζ": "eigenvalues ζ",
    "J": "matrix J", "θ": "phase θ", "z₀": "stationary points of θ, z₀", "D": "D is diagonal",
    "Δ": "Δ is a function", "g": "phase g", "α": "points, α and β", "λ": "eigenvalue λ =",
    "T": "T is the share", "m₁": "m₁(z), the first entry", "V": "V is a spring's energy",
    "ε": "ε is the size", "x": "turning point x", "Ω": "angle Ω",
}  # fmt: skip


@pytest.mark.parametrize("symbol", INTRODUCED)
def test_the_tour_defines_a_symbol_where_it_first_appears(symbol):
    texts = (part.text for stop in TOUR for part in stop.parts)
    first = next(text for text in texts if re.search(rf"(?<![\w']){symbol}(?![\w'])", text))
    assert INTRODUCED[symbol] in first
