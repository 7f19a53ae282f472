"""Steps and other backgrounds on the page: what is drawn of them, and what keeps them."""

import json
from urllib.parse import parse_qsl

import numpy as np
import pytest

import toda
from explorer import plots
from explorer.common.point import examine
from explorer.features.data.model import with_value
from explorer.features.deformation.model import trace_stage
from explorer.features.profile.formula import approximate
from explorer.features.regions.model import Axes, region_map
from explorer.features.regions.spacetime import Grid, paint_rows
from explorer.features.spectrum.editing import with_band
from explorer.features.spectrum.model import survey
from explorer.scene import guide, links, solitons
from explorer.scene.script import script
from explorer.scene.settings import Scene, Source
from explorer.scene.spectrum import analyse, band_parts, sample_count
from explorer.scene.tour import TOUR

DAM = toda.preset("dam-break")
ROUGH = toda.InitialData([0.7, 0.4], [0.3, -0.6], 40, (0.6, -1.2), (0.5, 1.3))
FAST = toda.InitialData([1.4, 0.8], [1.5, 0.2], 7, (1, 0.5), (1, 0.5))


@pytest.mark.parametrize("t", [3000.0, -3000.0])
def test_the_lit_bands_the_survey_and_the_map_agree_with_the_solver(t):
    spectrum, shown = analyse(ROUGH), survey(ROUGH, t < 0)
    axes = Axes.around(spectrum, t)
    edges = region_map(axes, (-1e4, 1e4, 0, abs(t)), None).edges[:, -1]
    assert spectrum.reach(t)[0] < spectrum.centre + edges[0] < spectrum.reach(t)[1] - edges[-1]
    for zone, start, end in zip(axes.zones[1:], edges, edges[1:], strict=False):
        n = spectrum.centre + round(0.3 * start + 0.7 * end)
        examination = toda.examine(ROUGH, n, t, 1e-4)
        assert examination.point.region == zone.name
        x = np.interp((n - spectrum.centre) / abs(t), shown.speeds, shown.x)
        lit = sorted(band_parts(ROUGH, x, t < 0).values())
        assert np.ravel(lit) == pytest.approx(np.ravel(examination.bands), abs=0.01)


def test_the_jump_grows_until_g_is_right():
    def largest(stage, *overrides):
        solved = examine(DAM, 90, 100, 1e-4, overrides)
        return max(one.size.max() for one in trace_stage(solved, stage, False, None).traces)

    assert largest("g") < 3 and largest("lenses") < 3
    assert largest("bands") > 1e10 and largest("lenses", ("x", -0.5)) > 100


def test_the_formula_gives_a_value_or_an_envelope_that_holds_the_solution():
    rows = approximate(DAM, 100, range(-220, 150)).rows
    value, low, high = rows["a"]
    exact, wave = toda.time_step(DAM, range(-220, 150), 100).a, np.isfinite(low)
    assert (wave != np.isfinite(value)).all() and np.nanmedian(abs(value - exact)) < 0.01
    assert np.percentile(np.maximum(low - exact, exact - high)[wave], 90) < 0.01


@pytest.mark.parametrize(("data", "quantity"), [(DAM, "a"), (FAST, "b")])
def test_the_map_is_painted_with_the_solution(data, quantity):
    spectrum = analyse(data)
    grid = Grid.over(Axes.around(spectrum, -1), (-40, 40, 0, 4), -1.0)
    exact = toda.time_step(data, range(-40, 41), -grid.y[90])
    values = paint_rows(spectrum, grid, (10, 90)).values[1]
    assert values == pytest.approx(getattr(exact, quantity), abs=2e-3)


def test_equal_backgrounds_have_the_regions_of_their_own_time():
    spectrum = analyse(FAST)
    edges = region_map(Axes.around(spectrum, 1), (-99, 99, 0, 30), None).edges
    assert edges[-1, -1] == pytest.approx(60, abs=5)
    solved = examine(FAST, spectrum.centre + 40, 30, 1e-6, ())
    z0 = np.angle(solved.examination.marks["z0"])
    assert spectrum.stationary_angles(spectrum.centre + 40, 30).max() == pytest.approx(z0)
    assert solved.departure == ""


def test_edits_keep_the_backgrounds():
    slower = with_band(with_band(toda.preset("piston"), 0, -2, 0), 1, 0, 2)
    assert slower.at(range(-9, 9))[1] == pytest.approx(np.tanh(np.arange(-9, 9)))
    assert with_band(DAM, 1, 0, 1).right == (0.25, 0.5)
    dragged = with_value(DAM, "b", 3, 0.2).table
    assert dragged.at([-1, 0, 3, 4])[0].tolist() == [1, 0.5, 0.5, 0.5]
    fewer = solitons.edited(FAST, 0, None)
    assert fewer.left == FAST.left
    assert toda.scatter(fewer).zeta == pytest.approx(toda.scatter(FAST).zeta[1:])


@pytest.mark.parametrize(
    "source", [Source(table=DAM), Source(table=FAST, without=("radiation",))], ids=["step", "equal"]
)
def test_files_and_the_script_keep_the_backgrounds(source, capsys):
    scene = Scene(source, n=90, t=100, tol=1e-6)
    text = links.to_file(scene)
    assert links.from_file(text.encode()) == scene and json.loads(text)["version"] == 2
    table, names = source.table, {}
    bare = toda.InitialData(table.a, table.b, table.first)
    assert links.fingerprint(table) != links.fingerprint(bare)
    exec(script(scene), names)
    assert names["data"] == source.build(1) and "a = " in capsys.readouterr().out


def test_choices_that_do_not_apply_go_with_the_data(open_session):
    session = open_session(preset="dam-break", region="soliton", c1=0.5, sweep="c1", x=0.2)
    assert (session.scene.overrides, session.scene.sweep) == ((("x", 0.2),), "lens_angle")
    assert links.from_query(dict(parse_qsl(links.to_query(session.scene)))) == session.scene
    session.enter("preset", "weak")
    session.loop.run_until(lambda: not session.loading)
    assert session.scene.overrides == ()


def test_the_tour_is_in_the_zones_that_it_names():
    def zones(title):
        number = 1 + [stop.title for stop in TOUR].index(title)
        for scene in (guide.scene_at(place) for place in guide.PLACES if place[0] == number):
            spectrum = analyse(scene.source.build(scene.amplitude))
            ray = (scene.n - spectrum.centre) / scene.t
            yield next((one.name for one in spectrum.geometry.zones(1) if ray < one.end), None)

    assert list(zones("A piston makes a shock"))[1:7] == ["plateau", "two-band", *["modulated"] * 4]
    assert list(zones("A dam breaks"))[1:4] == ["fan", "plateau", "modulated"]


def test_the_public_plots_take_steps():
    examination = toda.examine(DAM, 90, 100, 1e-4)
    reflection = plots.reflection(DAM)
    left = next(one for one in reflection if one.label == "|R|, left")
    assert left["value"][abs(left["λ"]) > 1] == pytest.approx(1)
    assert (left["value"][abs(left["λ"]) < 0.99] < 0.9).all()
    figures = {
        "Re λ": [plots.contours(examination), plots.jump(examination, "bands")],
        "λ": [plots.eigenvalues(ROUGH)],
        "n/|t|": [plots.local_spectrum(ROUGH)],
        "n": [plots.regions(50, DAM), plots.initial_data(DAM)],
    }
    for label, some in figures.items():
        assert [one.opts.get(backend="bokeh").kwargs["xlabel"] for one in some] == [label] * len(
            some
        )
    with pytest.raises(toda.TodaError, match="step"):
        plots.transmission(DAM)


@pytest.mark.parametrize(
    ("formulas", "least", "most"),
    [
        ({"p": "-tanh(n/21)"}, 400, 700),
        ({"p": "-tanh(n/100)"}, 400, 400),
        ({"b": "0.1 (abs(n) < 300)"}, 2300, 2500),
    ],
)
def test_r_is_sampled_as_finely_as_it_varies_and_a_wide_step_can_afford(formulas, least, most):
    assert least <= sample_count(toda.InitialData.from_formulas(**formulas), 0) <= most
