"""The tour: its texts hold, its keys step, and stored links find their place in it."""

import re
from urllib.parse import parse_qsl

import pytest

import toda
from explorer.common.point import PointModel, examine
from explorer.page.playback import Playback
from explorer.scene import guide, links
from explorer.scene.tour import TOUR
from explorer.views import TABS


def scenes(title):
    number = 1 + [stop.title for stop in TOUR].index(title)
    return [guide.scene_at(place) for place in guide.PLACES if place[0] == number]


def data_of(scene):
    return scene.source.build(scene.amplitude)


def points(title):
    return [
        examine(data_of(one), one.n, one.t, one.tol, one.overrides).point for one in scenes(title)
    ]


def test_the_tour_tells_the_truth():
    assert len({point.region for point in points("Through all five regions")}) == 5
    pieces = [point.pieces for point in points("What is left is a formula")]
    assert pieces[0] > pieces[1] > pieces[2]
    automatic, moved, *bad = points("Good contours and bad")
    assert (moved.a, moved.b) == pytest.approx((automatic.a, automatic.b), abs=1e-10, rel=0)
    assert max(automatic.error, moved.error) <= 1e-10 < 1e-6 < min(one.error for one in bad)
    assert not any(re.search(r"\b(inf|nan)\b", one.warning) for one in bad)
    born = [len(toda.scatter(data_of(one)).zeta) for one in scenes("An eigenvalue is born")]
    assert born == [1, 1, 2, 2]


def test_each_part_has_a_picture_and_a_text_of_its_own_at_a_site_on_the_right():
    pictures = [guide.scene_at(place).replace(tour=None, part=None) for place in guide.PLACES]
    assert len(set(pictures)) == len({part.text for stop in TOUR for part in stop.parts})
    assert len(set(pictures)) == len(pictures)
    assert all(one.n >= 0 or data_of(one).is_step for one in pictures)  # a fan runs left


def test_the_lenses_are_faint_when_the_tour_says_so():
    for scene in scenes("What is left is a formula")[:3]:
        curves = toda.examine(data_of(scene), *scene.point).stages[-1].curves
        cut = {curve.label for curve in curves if not curve.kept} - {"pole"}
        assert cut == (set() if scene.t == 30 else set("MPLU"))


@pytest.mark.parametrize("place", [(1, 1), (2, 2), (2, 4), (3, 1), (4, 5), (5, 3), (7, 1), (8, 3)])
def test_what_a_text_names_is_named_on_its_figure(open_session, place):
    scene = guide.scene_at(place)
    session = open_session(**dict(parse_qsl(links.to_query(scene))))
    entries = [entry for entry in TABS[scene.tab].views if entry.key in scene.spotlight]
    views = [entry.build(session, scene.tab) for entry in entries]
    for view in views:
        if view.key == "contours":
            view._resized("", 500, 330)
    session.loop.run_until(lambda: not any(view.stale for view in views))
    session.loop.run_until(lambda: all(one.progress == 1 for v in views for one in v.models))
    layers = [layer for view in views for chart in view.figure.charts for layer in chart.layers]
    shown = {word for one in layers if one.kind == "text" for word in " ".join(one.values).split()}
    text = TOUR[place[0] - 1].parts[place[1] - 1].text
    named = set(re.findall(r"ζ[₁-₄]|(?:1/)?z₀|[αβ]|\b[MP]\b", text))
    assert named and named <= shown


def test_quick_presses_each_step_one_part_and_keep_the_layout(open_session):
    session = open_session(tour=1, part=1, presenter=1, theme="dark")
    playback = Playback(PointModel(session))
    playback.step_part(-1)
    for _ in TOUR[0].parts:
        playback.step_part(1)
    session.loop.run_until(lambda: not session.loading)
    assert session.scene == guide.scene_at((2, 1)).replace(presenter=True, theme="dark")
    playback.step_part(-1)
    session.loop.run_until(lambda: not session.loading)
    assert guide.place_of(session.scene) == (1, len(TOUR[0].parts))


@pytest.mark.parametrize(
    ("query", "label"),
    [
        ("tour=1&tab=data", "The spectrum"),
        ("tour=1&tab=data&preset=no-solitons", "No solitons"),
        ("tour=2&preset=four-solitons&n=-700&t=2000&window=1950,2280", "Four at t = 2000"),
        ("tour=3&tab=deformation&stage=circle", "On the circle"),
        ("tour=3&tab=deformation&stage=lenses", "On the lenses"),
        ("tour=3&tab=deformation", "As solved"),
        ("tour=4&tab=deformation&n=-1100&t=3000", "t = 3000"),
        ("tour=5&preset=no-solitons&n=9930&t=10000&axes=scaled&follow=1", "Transition"),
        ("tour=6&preset=no-solitons&tab=rays&n=700&t=1000&path=ray", "Decay and cost"),
        ("tour=7&preset=near-edge&tab=data", "1/T"),
        ("tour=8&preset=resonant&tab=data&amplitude=1.01", "× 1.01"),
        ("tour=9&tab=debug&n=-110&t=300&region=soliton", "Wrong region"),
        ("tour=9&tab=debug&n=-110&t=300&lens_width=0.005", "Thin lenses"),
        ("tour=9&tab=debug&n=-110&t=300", "Automatic"),
    ],
)
def test_a_link_to_the_released_tour_gets_the_text_of_its_picture(query, label):
    scene = links.from_query(dict(parse_qsl(f"stage=truncation&{query}")))  # its default then
    number, part = guide.place_of(scene)
    assert TOUR[number - 1].parts[part - 1].label == label
