import json
from urllib.parse import parse_qsl

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import toda
from explorer.scene import links
from explorer.scene.settings import SETTINGS, Scene, Source

EVERYTHING = Scene(
    Source(a="1/2 + exp(-n^2)/5", b="n & <b>", without=("solitons",)),
    amplitude=0.1 + 0.2,
    n=-(10**12),
    t=-1e9,
    tol=1e-13,
    region="painleve",
    lens_angle=30.5,
    lens_width=0.2,
    radius=2.0,
    nodes_per_piece=12,
    x=-0.5,
    truncation=0.0,
    c1=0.9,
    c2=0.3,
    c3=2.0,
    c0=4.0,
    variables="qp",
    shape="mp:0.2,0.3,1,0.4;ldu:1,0.25;radii:1.5",
    partway=0.4,
    unknown="m2",
    sweep="radius",
    spacetime=True,
    asymptotic=True,
    chain=True,
    mechanical=True,
    tab="debug",
    stage="lenses",
    piece=3,
    follow=True,
    nodes=True,
    view=(0.1, -0.2, 1e-3),
    axes="scaled",
    map_view=(-1.0, 1.0, 2.0, 3.0),
    window=(-5, 10**11),
    overlay=True,
    ray="custom",
    speed=-0.25,
    span=(10.0, 1e8),
    path="ray",
    potential="r^2/2 + ε r^4",
    epsilon=-0.05,
    tour=2,
    part=3,
    about=True,
    presenter=True,
    spotlight=("map", "profile"),
    enlarged="map",
    theme="dark",
)
TABLE = Source(table=toda.InitialData([0.6, 1 / 3], [0.1, -1e-17], 10**9), name="mine.csv")


def test_a_link_holds_every_setting():
    assert EVERYTHING.settings.items().isdisjoint(Scene().settings.items())
    for scene in (EVERYTHING, Scene()):
        query = dict(parse_qsl(links.to_query(scene)))
        assert query.keys() >= {"v", *SETTINGS}
        assert links.from_query(query) == scene


def test_a_short_link_takes_defaults_and_passes_over_strangers():
    query = {"preset": "weak", "n": "\N{MINUS SIGN}3", "t": "1e3", "utm_source": "x"}
    assert links.from_query(query) == Scene(Source(preset="weak"), n=-3, t=1000.0)


@pytest.mark.parametrize(
    "scene",
    [EVERYTHING.replace(source=one) for one in (EVERYTHING.source, TABLE, Source(q="n", p="0"))],
)
def test_a_file_holds_the_scene_exactly(scene):
    assert links.from_file(links.to_file(scene).encode()) == scene


def test_a_link_with_a_momentum_opens_on_q_and_p():
    assert links.from_query({"p": "sech(n)"}) == Scene(Source(q="0", p="sech(n)"), variables="qp")


def test_a_file_of_version_1_keeps_opening():
    stored = b"""{"format": "toda-explorer-scene", "version": 1, "settings": {"n": "4", "t": 2.5},
                  "table": {"name": "x", "first": -1, "a": [0.75], "b": [0.25]}}"""
    source = Source(table=toda.InitialData([0.75], [0.25], -1), name="x")
    assert links.from_file(stored) == Scene(source, n=4, t=2.5)


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ({"v": "2"}, "version"),
        ({"n": "1.5"}, "n: .*whole"),
        ({"t": "nan"}, "t: .*finite"),
        ({"t": "2e9"}, "t: "),
        ({"preset": "nope"}, "preset: .*two-solitons"),
        ({"window": "5,1"}, "low to high"),
        ({"c1": "2"}, "c1"),
        ({"a": "1/2", "p": "0"}, "both"),
    ],
)
def test_a_bad_link_names_its_fault(query, cause):
    with pytest.raises(toda.TodaError, match=cause):
        links.from_query(query)


TEXT = st.text(max_size=12) | st.floats().map(repr) | st.sampled_from(["auto", "1,2", "1,2,3"])
JSON = st.recursive(
    st.none() | st.floats() | st.integers() | TEXT,
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["a", "b", "first", "name", "n"]), inner)
    ),
    max_leaves=8,
)


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(st.dictionaries(st.sampled_from([*SETTINGS, "preset", "a"]), TEXT, max_size=2), JSON)
def test_any_link_or_file_gives_a_scene_or_a_refusal(query, table):
    stored = {"format": links.FORMAT, "version": 1, "settings": query, "table": table}
    for read, content in (
        (links.from_query, query),
        (links.from_file, json.dumps(stored).encode()),
    ):
        try:
            scene = read(content)
        except toda.TodaError:
            continue
        assert links.from_file(links.to_file(scene).encode()) == scene
